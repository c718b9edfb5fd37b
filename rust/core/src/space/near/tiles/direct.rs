//! The screen that measures every pair. A floor is the distance, rounded to float32.

use super::{CandidatePair, PackedBlock, Screen, Side, TileLimits, larger};
use crate::space::{Distances, Space};

pub(super) struct Direct<'a> {
    pub space: &'a Space<'a>,
    pub rows: &'a [u32],
    pub side: Side,
}

impl Screen for Direct<'_> {
    fn block_length(&self) -> usize {
        (4096 / self.space.cost()).clamp(8, 128)
    }

    /// Rounding keeps the order, so it needs no allowance. Neither may a floor be infinite.
    fn limit(&self, distance: f64) -> f32 {
        self.side.sign() * (distance as f32).min(f32::MAX)
    }

    fn pack<'a>(&'a self, block: &[u32]) -> Box<dyn PackedBlock + 'a> {
        let rows = block.iter().map(|&index| self.rows[index as usize] as usize).collect();
        Box::new(Listed { screen: self, rows })
    }

    fn cost(&self) -> usize {
        1000 * (12 + self.space.cost() / 3)
    }
}

struct Listed<'a> {
    screen: &'a Direct<'a>,
    rows: Vec<usize>,
}

impl PackedBlock for Listed<'_> {
    fn scan(&self, strip: &[u32], limits: TileLimits, found: &mut Vec<CandidatePair>) {
        let screen = self.screen;
        for (down, (&index, &row_limit)) in (0..).zip(strip.iter().zip(limits.down)) {
            let row = screen.rows[index as usize] as usize;
            for (across, (&other, &other_limit)) in (0..).zip(self.rows.iter().zip(limits.across)) {
                let floor = screen.limit(screen.space.distance(row, other));
                if floor <= larger(row_limit, other_limit) {
                    found.push(CandidatePair { down, across, floor });
                }
            }
        }
    }
}
