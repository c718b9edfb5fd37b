//! The least sum of ranges.
//!
//! The sum is the range of all values less the gaps that are cut, so the best cuts lie at the
//! largest gaps. If those break a size bound, [`bounded::cheapest`] finds the best that do not.

use std::cmp::Reverse;

use super::request::Lengths;
use super::tuning::{RESCALING_GAIN, SPARE_GAPS};
use super::{bounded, sizes, widths};
use crate::control::Control;
use crate::error::Result;
use crate::partition::Boundaries;
use crate::sizes::{Amount, accurate_sum, power_of_two_scale};
use crate::sort;
use crate::space::Line;

/// Adds cuts at the largest gaps, the earliest of equal ones, until there are so many `clusters`.
/// The gaps are selected in linear time.
pub(super) fn subdivide(
    line: &Line,
    mut cuts: Boundaries,
    clusters: usize,
    control: &Control,
) -> Result<Boundaries> {
    let wanted = clusters + 1 - cuts.len();
    if wanted == 0 {
        return Ok(cuts);
    }
    let mut held: Vec<(Reverse<u64>, u32)> = Vec::new();
    let keep_largest = |held: &mut Vec<_>| {
        sort::select(held, wanted - 1, |&entry| entry, control)?;
        held.truncate(wanted);
        Ok(held[wanted - 1])
    };
    // A later gap must beat this one to matter.
    let mut least = None;
    for ends in cuts.windows(2) {
        for position in ends[0] + 1..ends[1] {
            control.tick(position)?;
            let gap = line.gap(position);
            if Some(gap) > least {
                held.push((Reverse(gap), position as u32));
                if held.len() == 2 * wanted + SPARE_GAPS {
                    let (Reverse(gap), _) = keep_largest(&mut held)?;
                    least = Some(gap);
                }
            }
        }
    }
    keep_largest(&mut held)?;
    cuts.extend(held.into_iter().map(|(_, position)| position as usize));
    sort::ascending(&mut cuts, control)?;
    Ok(cuts)
}

/// The sum of the clusters' ranges.
fn total(line: &Line, cuts: &[usize]) -> Amount {
    match line.is_real() {
        true => Amount::Real(accurate_sum(widths(line, cuts).map(f64::from_bits))),
        false => Amount::Whole(widths(line, cuts).map(u128::from).sum()),
    }
}

/// The cuts with the least sum of ranges, and that sum.
pub(super) fn solve(
    line: &Line,
    clusters: usize,
    lengths: Lengths,
    control: &Control,
) -> Result<(Boundaries, Amount)> {
    let mut cuts = subdivide(line, vec![0, line.len()], clusters, control)?;
    if !sizes(&cuts).all(|size| (lengths.min..=lengths.max).contains(&size)) {
        cuts = within_lengths(line, clusters, lengths, control)?;
    }
    let value = total(line, &cuts);
    Ok((cuts, value))
}

/// The best cuts whose clusters all have one of the allowed `lengths`.
fn within_lengths(
    line: &Line,
    clusters: usize,
    lengths: Lengths,
    control: &Control,
) -> Result<Boundaries> {
    // A unit of gap outweighs all cuts through equal values, which only break ties.
    let best = |units: &dyn Fn(u64) -> i128| {
        let cost = |position| match line.gap(position) {
            0 => 1,
            gap => -units(gap) * clusters as i128,
        };
        bounded::cheapest(line, clusters, lengths, u64::MAX, cost, control)
    };
    if !line.is_real() {
        return best(&i128::from);
    }
    // Floats become integers on the finest scale that fits. A gap above the objective is cut
    // anyway, so where such gaps made the scale coarse, they are capped and the search repeats.
    let bits = 122 - (line.len().ilog2() + clusters.ilog2()) as i32;
    let mut cap = f64::MAX;
    let mut cuts = Vec::new();
    let mut last_sum = f64::INFINITY;
    loop {
        let capped = |gap: u64| f64::from_bits(gap).min(cap);
        let sum =
            (1..line.len()).map(|position| capped(line.gap(position))).sum::<f64>().min(f64::MAX);
        if !cuts.is_empty() && sum > last_sum / RESCALING_GAIN {
            return Ok(cuts);
        }
        let scale = [power_of_two_scale(sum, 0), 2_f64.powi(bits - 3)];
        cuts = best(&|gap| (capped(gap) * scale[0] * scale[1]).ceil() as i128)?;
        cap = cap.min(2.0 * total(line, &cuts).to_f64());
        last_sum = sum;
        if cap == 0.0 {
            return Ok(cuts);
        }
    }
}
