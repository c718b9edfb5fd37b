//! Far pairs among sites that have no useful bounding boxes.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{NO_LIMIT, STRIP, Side, Tiles, tuning};
use crate::control::{Budget, Control};
use crate::error::Result;
use crate::space::{Kind, RowView};

/// Questions about the pairs of some sites that lie farther apart than a distance.
pub(crate) struct FarPairs<'a> {
    view: &'a RowView<'a>,
    sites: &'a [u32],
    rows: Vec<u32>,
}

impl<'a> FarPairs<'a> {
    /// Nothing where a tree, or for a few `sites` a plain scan, is quicker than tiles.
    pub fn new(view: &'a RowView, sites: &'a [u32], control: &Control) -> Option<Self> {
        let suits = view.axes == 0 && sites.len() >= tuning::FARTHEST_SITES.get(control);
        suits.then(|| Self { view, sites, rows: view.rows_of(sites) })
    }

    /// Prepares tiles, and charges for a pass over all pairs.
    fn tiles(&self, budget: &mut Budget) -> Result<Tiles<'_>> {
        let tiles = Tiles::new(self.view.space, &self.rows, Side::Far, budget.control)?;
        let count = self.sites.len();
        budget.charge(tiles.work(count * count / 2) + 16 * count * self.view.cost())?;
        Ok(tiles)
    }

    /// The largest distance and a pair that has it, if that is above a `known` distance.
    pub fn farthest(&self, known: f64, budget: &mut Budget) -> Result<Option<(f64, [u32; 2])>> {
        // Fingerprints often share nothing, and all those pairs would tie.
        if known >= 1.0 && matches!(self.view.space.kind, Kind::Bits(_)) {
            return Ok(None);
        }
        let control = budget.control;
        let tiles = self.tiles(budget)?;
        let indices: Vec<u32> = (0..self.sites.len() as u32).collect();
        let blocks: Vec<_> = tiles.blocks(0..indices.len()).collect();
        // Each block keeps a record of its own, so that ties fall alike on any threads.
        let cost = tiles.work(tiles.block_length() * indices.len());
        let records = control.map(blocks.len(), cost, |block| {
            let range = blocks[block].clone();
            let mut scanner = tiles.scanner(&indices[range.clone()]);
            let mut record = (known, [0; 2]);
            for strip in indices[..range.end].chunks(STRIP) {
                control.check()?;
                let mut limit = tiles.limit(record.0.next_up());
                for pair in scanner.scan(strip, |_| limit) {
                    let a = strip[pair.down as usize];
                    let b = (range.start + pair.across as usize) as u32;
                    if a < b
                        && let Some(distance) = tiles.measure(a, b, pair.floor, limit)
                        && distance > record.0
                    {
                        record = (distance, [a, b].map(|index| self.sites[index as usize]));
                        limit = tiles.limit(distance.next_up());
                    }
                }
            }
            Ok(record)
        })?;
        let widest = records.into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
        Ok(widest.filter(|record| record.0 > known))
    }

    /// Those of the sites that lie beyond a `distance` from another of them, in their order.
    pub fn violators(&self, distance: f64, budget: &mut Budget) -> Result<Vec<u32>> {
        let control = budget.control;
        let tiles = self.tiles(budget)?;
        let limit = tiles.limit(distance.next_up());
        let marks = control.tabulate(self.sites.len(), 1, |_| AtomicBool::new(false))?;
        let is_marked = |index: u32| marks[index as usize].load(Relaxed);
        let limit_of = |index: u32| if is_marked(index) { NO_LIMIT } else { limit };
        tiles.for_each_strip(control, &|scanner, block, strip| {
            scanner.set_limits(|across| limit_of(block[across]));
            for pair in scanner.scan(strip, |down| limit_of(strip[down])) {
                let a = strip[pair.down as usize];
                let b = block[pair.across as usize];
                if a < b
                    && !(is_marked(a) && is_marked(b))
                    && tiles
                        .measure(a, b, pair.floor, limit)
                        .is_some_and(|measured| measured > distance)
                {
                    marks[a as usize].store(true, Relaxed);
                    marks[b as usize].store(true, Relaxed);
                }
            }
            Ok(())
        })?;
        Ok((0..)
            .zip(self.sites)
            .filter(|&(index, _)| is_marked(index))
            .map(|(_, &site)| site)
            .collect())
    }

    /// Offers `take` each site in turn that lies within a `distance` of all that it took before.
    pub fn gather(
        &self,
        distance: f64,
        budget: &mut Budget,
        mut take: impl FnMut(u32) -> bool,
    ) -> Result<()> {
        let tiles = Tiles::new(self.view.space, &self.rows, Side::Far, budget.control)?;
        let limit = tiles.limit(distance.next_up());
        let is_far = |a, b, floor| {
            tiles.measure(a, b, floor, limit).is_some_and(|measured| measured > distance)
        };
        let indices: Vec<u32> = (0..self.sites.len() as u32).collect();
        let length = tiles.block_length();
        let mut taken: Vec<u32> = Vec::new();
        // One for each full block of the sites that were taken.
        let mut scanners = Vec::new();
        for strip in indices.chunks(STRIP) {
            while (scanners.len() + 1) * length <= taken.len() {
                scanners.push(tiles.scanner(&taken[scanners.len() * length..][..length]));
            }
            let mut open = strip.to_vec();
            for (scanner, block) in scanners.iter_mut().zip(taken.chunks(length)) {
                if open.is_empty() {
                    break;
                }
                budget.charge(tiles.work(open.len() * length))?;
                let mut fits = [true; STRIP];
                for pair in scanner.scan(&open, |_| limit) {
                    let down = pair.down as usize;
                    fits[down] =
                        fits[down] && !is_far(open[down], block[pair.across as usize], pair.floor);
                }
                let mut fits = fits.into_iter();
                open.retain(|_| fits.next() == Some(true));
            }
            for index in open {
                let unpacked = &taken[scanners.len() * length..];
                budget.charge(unpacked.len() * self.view.cost() / 4)?;
                let fits = !unpacked.iter().any(|&other| is_far(index, other, f32::NEG_INFINITY));
                if fits && take(self.sites[index as usize]) {
                    taken.push(index);
                }
            }
        }
        Ok(())
    }
}
