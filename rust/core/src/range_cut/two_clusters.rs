//! The exact range cut into two clusters, by a search over intervals of ranks.
//!
//! The *second* cluster lies at or above some rank `low`. Either the first lies at or below some
//! rank `high` (the ranges cross or lie apart), or the second does (they nest). That pins all
//! vertices outside the interval from `low` to `high`, and a minimum cut places the rest.
//!
//! One parametric *sweep* gives the cuts for one `high` and every `low`. A wider interval pins
//! fewer vertices, and so its cut is no heavier. Those cuts, added to the narrowest ranges,
//! therefore bound all lower values of `high` too, and most of those are never swept.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::instance::{CostedLabels, CutSide, Extent, FREE, ScaledInstance};
use super::tuning::{FREE_SWEEPS, SWEEPS_AT_ONCE, UNINTERRUPTED_ARCS};
use crate::control::Budget;
use crate::error::Result;
use crate::flow::HaoOrlin;
use crate::lists::Lists;

/// One way in which the two ranges can lie.
#[derive(Clone, Copy)]
struct Layout {
    /// The label of the first cluster.
    first: u32,
    /// Whether the second cluster's range lies within the first's.
    is_nested: bool,
    /// Whether seeds keep the first and the second cluster from being empty.
    is_seeded: [bool; 2],
}

/// A set of intervals that is still open: those with `low` in `lows` and `high` in `highs`.
#[derive(Clone)]
struct IntervalBlock {
    /// How the two ranges lie.
    layout: Layout,
    /// The lower ends of the intervals.
    lows: RangeInclusive<usize>,
    /// Their upper ends.
    highs: RangeInclusive<usize>,
    /// Lower bounds on the cuts, once a sweep has given some.
    cuts: Option<Arc<CutBounds>>,
    /// No interval of the block costs less than this.
    bound: i128,
}

/// Lower bounds on the cuts of a block, from a sweep at a higher `high`.
struct CutBounds {
    /// The `low` of the first bound.
    first_low: usize,
    /// One bound for each `low` from there on.
    cuts: Vec<i128>,
}

/// The instance, with its vertices grouped by rank.
struct IntervalSearch<'a> {
    /// The problem.
    instance: &'a ScaledInstance<'a>,
    /// The vertices of each rank, ascending.
    by_rank: Lists<u32>,
}

/// Improves `best`, and returns a bound that equals its cost unless the budget ends first.
pub(super) fn search(
    instance: &ScaledInstance,
    best: &mut CostedLabels,
    budget: &mut Budget,
) -> Result<i128> {
    let ranks = &instance.problem.ranks;
    let control = instance.control;
    let ranked = ranks.iter().zip(0..).map(|(&rank, vertex)| (rank as usize, vertex));
    let by_rank = Lists::grouped(instance.scaled_values.len(), ranked, control)?;
    let search = IntervalSearch { instance, by_rank };
    let mut open = search.roots();
    let mut sweeps = 0;
    loop {
        open = open.into_iter().filter_map(|block| search.trim(block, best.cost)).collect();
        open.sort_by_key(|block| std::cmp::Reverse(block.bound));
        let bound = open.last().map_or(best.cost, |block| block.bound);
        instance.report(best.cost, bound);
        if open.is_empty()
            || (sweeps > 0 && budget.is_late())
            || (sweeps >= FREE_SWEEPS.get(control) && budget.is_spent())
        {
            return Ok(bound);
        }
        let batch = open.split_off(open.len().saturating_sub(SWEEPS_AT_ONCE));
        let mut outcomes: Vec<_> = batch.iter().map(|_| None).collect();
        let cost = best.cost;
        control.for_each(batch.iter().zip(&mut outcomes), |(block, outcome)| {
            *outcome = Some(search.sweep(block, cost)?);
            Ok(())
        })?;
        for (block, swept) in batch.into_iter().zip(outcomes.into_iter().flatten()) {
            sweeps += 1;
            budget.charge(swept.work)?;
            if let Some(labels) = swept.labels {
                best.keep_better(instance.solution(labels)?);
            }
            // An abandoned sweep settles no interval, so its whole block stays open.
            let Some(cuts) = swept.cuts else {
                open.push(block);
                continue;
            };
            let (first, last) = block.highs.clone().into_inner();
            if swept.high > first {
                let cuts = Some(Arc::new(CutBounds { first_low: *block.lows.start(), cuts }));
                open.push(IntervalBlock { highs: first..=swept.high - 1, cuts, ..block.clone() });
            }
            open.push(IntervalBlock { highs: swept.high + 1..=last, ..block });
        }
    }
}

/// What one sweep found.
struct SweepOutcome {
    /// The upper end of the intervals that were swept.
    high: usize,
    /// A lower bound on the cut for each `low` of the block, which is exact if the interval could
    /// be the best. There are none if a deadline stopped the sweep.
    cuts: Option<Vec<i128>>,
    /// The best interval's labels, if they cost less than the best solution so far.
    labels: Option<Vec<u32>>,
    /// The work that the sweep took.
    work: usize,
}

impl IntervalSearch<'_> {
    /// The highest rank.
    fn top(&self) -> usize {
        self.by_rank.len() - 1
    }

    /// The vertices of one rank.
    fn at_rank(&self, rank: usize) -> &[u32] {
        self.by_rank.of(rank)
    }

    /// Blocks that together hold every interval that the seeds allow.
    fn roots(&self) -> Vec<IntervalBlock> {
        let problem = self.instance.problem;
        let top = self.top();
        let seeded = problem.extents(&problem.seeds);
        let mut roots = Vec::new();
        // Without seeds, the labels can be swapped.
        for first in 0..if seeded.iter().all(|extent| extent.count == 0) { 1 } else { 2 } {
            let [leading, other]: [Extent; 2] = [seeded[first], seeded[1 - first]];
            let last_low = top.min(other.low as usize);
            let mut add = |is_nested, lows, highs| {
                let layout = Layout {
                    first: first as u32,
                    is_nested,
                    is_seeded: [leading.count > 0, other.count > 0],
                };
                roots.push(IntervalBlock { layout, lows, highs, cuts: None, bound: 0 });
            };
            // The top rank gets a block of its own, because its sweep may have no vertex pinned to
            // begin with.
            add(true, 0..=last_low, top..=top);
            if top > 0 {
                add(true, 0..=last_low, other.high as usize..=top - 1);
                add(false, 1..=last_low, leading.high as usize..=top - 1);
            }
        }
        roots
    }

    /// The sum of the two ranges, with `high` raised as far as `low` needs.
    fn ranges(&self, layout: Layout, low: usize, high: usize) -> i128 {
        let scaled_values = &self.instance.scaled_values;
        scaled_values[self.top()] + scaled_values[high.max(low - usize::from(!layout.is_nested))]
            - scaled_values[low]
    }

    /// The last `low` that leaves every rank to some cluster, given `high`.
    fn last_low(block: &IntervalBlock, high: usize) -> usize {
        (*block.lows.end()).min(high + usize::from(!block.layout.is_nested))
    }

    /// The part of a block that might cost less than `cost`, with its bound, if there is any.
    fn trim(&self, block: IntervalBlock, cost: i128) -> Option<IntervalBlock> {
        let (first, last) = block.highs.clone().into_inner();
        let cut =
            |low: usize| block.cuts.as_ref().map_or(0, |known| known.cuts[low - known.first_low]);
        let lows = (*block.lows.start()..=Self::last_low(&block, last)).filter(|_| first <= last);
        let promising = lows
            .map(|low| (low, self.ranges(block.layout, low, first) + cut(low)))
            .filter(|&(_, bound)| bound < cost);
        let (lowest, highest, bound) = promising.fold(None, |so_far, (low, bound)| {
            Some(so_far.map_or((low, low, bound), |(lowest, _, least): (_, _, i128)| {
                (lowest, low, least.min(bound))
            }))
        })?;
        // Past some `high`, the ranges alone are too much.
        let room = cost
            - (lowest..=highest).map(|low| cut(low) - self.instance.scaled_values[low]).min()?
            - self.instance.scaled_values[self.top()];
        let last = last
            .min(self.instance.scaled_values.partition_point(|&height| height < room).max(1) - 1);
        let first = first.max(lowest - usize::from(!block.layout.is_nested));
        Some(IntervalBlock {
            lows: lowest..=highest,
            highs: first..=last.max(first),
            bound,
            ..block
        })
    }

    /// Sweeps one `high` of a block: the last if nothing is known of its cuts, else the middle one.
    fn sweep(&self, block: &IntervalBlock, cost: i128) -> Result<SweepOutcome> {
        let (first, last) = block.highs.clone().into_inner();
        let high = if block.cuts.is_none() { last } else { first.midpoint(last) };
        let swept = SweepOutcome { high, cuts: None, labels: None, work: 4 * self.instance.size() };
        match block.layout {
            Layout { is_nested: true, is_seeded: [_, false], .. } => {
                self.sweep_hao_orlin(block, swept, cost)
            }
            _ => self.sweep_parametric(block, swept, cost),
        }
    }

    /// The sweep for when both sides have pinned vertices. Raising `low` pins more of them to the
    /// first cluster, so one parametric flow gives all the cuts.
    fn sweep_parametric(
        &self,
        block: &IntervalBlock,
        mut swept: SweepOutcome,
        mut cost: i128,
    ) -> Result<SweepOutcome> {
        let instance = self.instance;
        let layout = block.layout;
        let high = swept.high;
        let seeds = &instance.problem.seeds;
        let ranks = &instance.problem.ranks;
        let lowest = *block.lows.start();
        let highest = Self::last_low(block, high);
        let mut flow =
            instance.pinned_flow(|vertex| match (seeds[vertex], ranks[vertex] as usize) {
                (FREE, rank) if rank < lowest || (rank > high && layout.is_nested) => {
                    CutSide::Source
                }
                (FREE, rank) if rank > high => CutSide::Sink,
                (FREE, _) => CutSide::Either,
                (seed, _) if seed == layout.first => CutSide::Source,
                _ => CutSide::Sink,
            })?;
        let ranges = (lowest..=highest).map(|low| self.ranges(layout, low, *block.highs.start()));
        let narrowest = ranges.min().unwrap_or(0);
        let mut cut = 0;
        let mut best_step = None;
        let cuts = swept.cuts.insert(Vec::new());
        for (step, low) in (0..).zip(lowest..=highest) {
            // Cuts only grow, so once one is too heavy it stands in for the later ones.
            if narrowest + cut < cost {
                let newly_pinned = if step == 0 { &[] } else { self.at_rank(low - 1) };
                for &vertex in newly_pinned.iter().filter(|&&vertex| seeds[vertex as usize] == FREE)
                {
                    flow.add(vertex, instance.pin(vertex as usize));
                }
                flow.solve()?;
                cut = flow.absorbed();
                let has_first = layout.is_seeded[0] || low > 0 || high < self.top();
                if has_first && self.ranges(layout, low, high) + cut < cost {
                    cost = self.ranges(layout, low, high) + cut;
                    best_step = Some(step);
                }
            }
            cuts.push(cut);
        }
        let label =
            |step: u32, entry: u32| if entry <= step { layout.first } else { 1 - layout.first };
        swept.labels =
            best_step.map(|step| flow.entries.iter().map(|&entry| label(step, entry)).collect());
        swept.work += 2 * flow.work();
        Ok(swept)
    }

    /// The sweep for when nothing is pinned to the inner cluster, which must still not be empty.
    /// Each vertex takes a turn as its lowest.
    fn sweep_hao_orlin(
        &self,
        block: &IntervalBlock,
        mut swept: SweepOutcome,
        mut cost: i128,
    ) -> Result<SweepOutcome> {
        let instance = self.instance;
        let layout = block.layout;
        let high = swept.high;
        let seeds = &instance.problem.seeds;
        let ranks = &instance.problem.ranks;
        let lowest = *block.lows.start();
        let highest = Self::last_low(block, high);
        let is_pinned = |(&seed, &rank): (&u32, &u32)| {
            seed != FREE || !(lowest..=high).contains(&(rank as usize))
        };
        let mut outside: Vec<bool> = seeds.iter().zip(ranks).map(is_pinned).collect();
        if !outside.contains(&true) {
            // A cluster with this vertex either is the outer one or ends below the top.
            outside[self.by_rank.entries()[0] as usize] = true;
        }
        let mut sweep =
            HaoOrlin::new(instance.network.copy(instance.control)?, outside, instance.control);
        let mut inner = Vec::new();
        let mut cuts = Vec::new();
        let uninterrupted = UNINTERRUPTED_ARCS.get(instance.control);
        'ranks: for low in lowest..=highest {
            let mut least = i128::MAX / 2;
            for &vertex in self.at_rank(low) {
                if sweep.work > uninterrupted && instance.control.is_late(1) {
                    break 'ranks;
                } else if !sweep.is_outside[vertex as usize] {
                    let enough = least.min(cost - self.ranges(layout, low, *block.highs.start()));
                    let (cut, side) = sweep.cut(vertex, enough)?;
                    least = least.min(cut);
                    if !side.is_empty() && self.ranges(layout, low, high) + cut < cost {
                        cost = self.ranges(layout, low, high) + cut;
                        side.clone_into(&mut inner);
                    }
                }
            }
            cuts.push(least);
        }
        swept.cuts = (cuts.len() == (lowest..=highest).count()).then_some(cuts);
        if !inner.is_empty() {
            let labels = swept.labels.insert(vec![layout.first; seeds.len()]);
            inner.into_iter().for_each(|vertex| labels[vertex as usize] = 1 - layout.first);
        }
        swept.work += 20 * sweep.work;
        Ok(swept)
    }
}
