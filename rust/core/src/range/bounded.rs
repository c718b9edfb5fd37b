//! Partitions into intervals whose length and width are both bounded.
//!
//! An interval that lies between two allowed ones is allowed. So where an interval of one partition
//! lies within one of another, the two partitions can swap their tails. That makes the possible
//! counts a range, and the least cost convex in the count, so Lagrangian relaxation of the count is
//! exact.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::request::Lengths;
use crate::control::Control;
use crate::error::{Result, ensure_memory};
use crate::partition::Boundaries;
use crate::space::Line;

/// Each end from 1 on, with the first start that makes an interval short and narrow enough.
fn earliest_starts(
    line: &Line,
    lengths: Lengths,
    width: u64,
) -> impl Iterator<Item = (usize, usize)> {
    let mut start = 0;
    (1..line.len() + 1).map(move |end| {
        start = start.max(end.saturating_sub(lengths.max));
        while line.width(start, end - 1) > width {
            start += 1;
        }
        (end, start)
    })
}

/// A prefix of the line that allowed intervals can cover exactly.
struct Reached {
    /// The number of its values.
    end: u32,
    /// The fewest intervals that cover it.
    fewest: u32,
    /// The most intervals that cover it.
    most: u32,
}

/// The numbers of intervals that can cover the line, or `None` if none can. It takes linear time.
pub(super) fn counts(
    line: &Line,
    lengths: Lengths,
    width: u64,
    control: &Control,
) -> Result<Option<RangeInclusive<usize>>> {
    // Both counts rise with the end, so the earliest start gives the fewest intervals, and the
    // latest start the most.
    let mut reached: VecDeque<Reached> = VecDeque::from([Reached { end: 0, fewest: 0, most: 0 }]);
    // How many of those lie far enough back to start the current interval.
    let mut usable = 0;
    for (end, start) in earliest_starts(line, lengths, width) {
        control.tick(end)?;
        usable += usize::from(
            reached.get(usable).is_some_and(|next| next.end as usize + lengths.min <= end),
        );
        while reached.front().is_some_and(|first| (first.end as usize) < start) {
            reached.pop_front();
            usable = usable.saturating_sub(1);
        }
        if reached.is_empty() {
            return Ok(None);
        } else if usable > 0 {
            reached.push_back(Reached {
                end: end as u32,
                fewest: reached[0].fewest + 1,
                most: reached[usable - 1].most + 1,
            });
        }
    }
    let whole = reached.back().filter(|last| last.end as usize == line.len());
    Ok(whole.map(|last| last.fewest as usize..=last.most as usize))
}

/// The partition into exactly `clusters` whose cuts have the least total `cost`. One must exist,
/// and the magnitudes of all costs, times the number of values, must add up to under 2¹²⁶.
///
/// A penalty on every interval, the Lagrange multiplier, trades the count against the cost. Each
/// round sets it to the slope between the best partitions with too few and too many clusters, which
/// ends in a logarithmic number of linear passes.
pub(super) fn cheapest(
    line: &Line,
    clusters: usize,
    lengths: Lengths,
    width: u64,
    cost: impl Fn(usize) -> i128,
    control: &Control,
) -> Result<Boundaries> {
    ensure_memory(100 * line.len() as u128, "clustering within size bounds")?;
    let costs = &mut Vec::with_capacity(line.len() + 1);
    for position in 0..=line.len() {
        control.tick(position)?;
        costs.push(if position == 0 || position == line.len() { 0 } else { cost(position) });
    }
    let pass = |penalty| with_penalty(line, lengths, width, costs, penalty, control);
    let total = |cuts: &Boundaries| cuts.iter().map(|&cut| costs[cut]).sum::<i128>();
    let prohibitive = 1 + costs.iter().map(|cost| cost.abs()).sum::<i128>();
    let mut few = pass(prohibitive)?;
    if few.len() == clusters + 1 {
        return Ok(few);
    }
    let mut many = pass(-prohibitive)?;
    while many.len() != clusters + 1 {
        let slope = (total(&few) - total(&many)).div_euclid((many.len() - few.len()) as i128);
        let between = pass(slope)?;
        if between.len() <= few.len() {
            // Both are best at this penalty, and so is any splice of the two.
            let extra = clusters + 1 - few.len();
            let mut nested = (1..few.len()).filter(|&index| many[index + extra] <= few[index]);
            let index = nested.next().expect("the last interval of `few` ends the line");
            return Ok([&many[..index + extra], &few[index..]].concat());
        }
        if between.len() <= clusters {
            few = between;
        } else {
            many = between;
        }
    }
    Ok(many)
}

/// The cheapest partition with any count if each interval costs a `penalty` more. Of equally cheap
/// ones, it has the fewest intervals.
fn with_penalty(
    line: &Line,
    lengths: Lengths,
    width: u64,
    costs: &[i128],
    penalty: i128,
    control: &Control,
) -> Result<Boundaries> {
    /// The cheapest partition of the values before some end.
    #[derive(Clone, Copy)]
    struct Prefix {
        /// Its cost, with the penalties.
        cost: i128,
        /// The number of its intervals.
        count: u32,
        /// The number of values that it covers.
        end: u32,
    }
    let mut previous = control.filled(line.len() + 1, 0_u32)?;
    // Prefixes too recent to be extended, and the best of the others, whose costs ascend.
    let mut recent = VecDeque::from([Prefix { cost: 0, count: 0, end: 0 }]);
    let mut usable: VecDeque<Prefix> = VecDeque::new();
    for (end, start) in earliest_starts(line, lengths, width) {
        control.tick(end)?;
        if recent.front().is_some_and(|next| next.end as usize + lengths.min <= end)
            && let Some(next) = recent.pop_front()
        {
            while usable
                .back()
                .is_some_and(|last| (last.cost, last.count) >= (next.cost, next.count))
            {
                usable.pop_back();
            }
            usable.push_back(next);
        }
        while usable.front().is_some_and(|first| (first.end as usize) < start) {
            usable.pop_front();
        }
        if let Some(best) = usable.front() {
            previous[end] = best.end;
            recent.push_back(Prefix {
                cost: best.cost + costs[end] + penalty,
                count: best.count + 1,
                end: end as u32,
            });
        }
    }
    let back = |&end: &usize| (end > 0).then(|| previous[end] as usize);
    let mut cuts: Boundaries = std::iter::successors(Some(line.len()), back).collect();
    cuts.reverse();
    Ok(cuts)
}
