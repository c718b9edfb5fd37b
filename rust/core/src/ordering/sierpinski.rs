//! The order along Sierpinski's closed space-filling curve, in any dimension (after Bartholdi and
//! Platzman).
//!
//! The curve visits the orthants of a cube in the order of a Gray code, and passes the centre
//! between each two. Inside an orthant it is a copy of itself, folded so that its start lies at
//! that centre, and run backwards in every other orthant.

use crate::control::{Budget, Control, NUMBERS_PER_TASK};
use crate::error::Result;
use crate::sizes::power_of_two_scale;
use crate::sort;
use crate::space::Space;

/// One round finds this many bits of a row's place along the curve. Each axis takes at least one,
/// so only the widest this many axes are used.
const BITS: usize = 48;

/// Returns indices into `rows`, in their order along the curve through their bounding cube. The
/// space must have axes.
pub(super) fn sierpinski(space: &Space, rows: &[u32], control: &Control) -> Result<Vec<u32>> {
    // Each row's place along the curve, and its index.
    let mut places = control.tabulate(rows.len(), 1, |index| (0_u64, index as u32))?;
    let mut point = vec![0.0; space.axes().unwrap_or(0)];
    // Rows that the curve cannot tell apart, as beside a far outlier, get a cube of their own.
    let mut tied = vec![&mut places[..]];
    let mut budget = Budget::unlimited(control);
    while let Some(run) = tied.pop() {
        let mut ends = vec![[f64::INFINITY, f64::NEG_INFINITY]; point.len()];
        for &(_, index) in run.iter() {
            budget.charge(point.len())?;
            space.coordinates(rows[index as usize] as usize, &mut point);
            ends.iter_mut()
                .zip(&point)
                .for_each(|(ends, &value)| *ends = [ends[0].min(value), ends[1].max(value)]);
        }
        let scale =
            power_of_two_scale(ends.iter().flatten().fold(0.0, |most, end| end.abs().max(most)), 0);
        let width = |axis: usize| ends[axis][1] * scale - ends[axis][0] * scale;
        let mut axes: Vec<usize> = (0..point.len()).filter(|&axis| width(axis) > 0.0).collect();
        sort::stably(&mut axes, |&axis| (!width(axis).to_bits()).into());
        let Some(side) = axes.first().map(|&axis| width(axis)) else { continue };
        axes.truncate(BITS);
        axes.sort_unstable();
        let share = NUMBERS_PER_TASK / (BITS + point.len()) + 1;
        control.for_each(run.chunks_mut(share), |chunk| {
            let mut point = vec![0.0; ends.len()];
            let mut unit = Vec::new();
            for (place, index) in chunk {
                space.coordinates(rows[*index as usize] as usize, &mut point);
                unit.clear();
                unit.extend(
                    axes.iter().map(|&axis| (point[axis] * scale - ends[axis][0] * scale) / side),
                );
                *place = along(&mut unit);
            }
            Ok(())
        })?;
        sort::ascending(run, control)?;
        let length = run.len();
        tied.extend(
            run.chunk_by_mut(|(a, _), (b, _)| a == b)
                .filter(|part| (2..length).contains(&part.len())),
        );
    }
    control.tabulate(places.len(), 1, |position| places[position].1)
}

/// How far along the curve a point of the unit cube lies, as a fraction of 2⁶⁴.
fn along(point: &mut [f64]) -> u64 {
    let axes = point.len();
    if axes == 1 {
        return (point[0] * u64::MAX as f64) as u64;
    }
    // For each halving of the cube, the rank in the Gray code of the orthant that holds the point.
    let mut ranks = [0; BITS / 2];
    let ranks = &mut ranks[..BITS / axes];
    for rank in ranks.iter_mut() {
        for value in point.iter_mut() {
            *rank = *rank << 1 | (*rank & 1 ^ u64::from(*value > 0.5));
            *value = (2.0 * *value - 1.0).abs();
        }
    }
    // The curve starts at the origin, which in the first orthant's copy is the corner of all ones.
    let ones = 0xAAAA_AAAA_AAAA_AAAA_u64 >> (64 - axes);
    let start = if axes.is_multiple_of(2) {
        ones << (64 - axes)
    } else {
        ((u128::from(ones + 1) << 64) / ((1 << axes) + 2)) as u64
    };
    ranks.iter().rev().fold(1 << 62, |inner: u64, &rank| {
        let inner = if rank & 1 == 1 { !inner } else { inner };
        (rank << (64 - axes) | inner >> axes).wrapping_sub(start >> axes)
    })
}
