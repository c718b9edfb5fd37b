//! The exact range cut into two clusters, by a search over windows of levels.
//!
//! The *second* cluster lies at or above some level `a`. Either the first lies at or below some
//! level `b` (they cross or lie apart), or the second does (they nest). That pins all vertices
//! outside the window, and a minimum cut places the rest. One parametric sweep gives the cuts for
//! one `b` and every `a`. A wider window cuts no more, so those cuts, with the narrowest ranges,
//! bound all lower `b` too, and most are never swept.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::instance::{Extent, FREE, Instance, Solution};
use super::tuning::{FREE_SWEEPS, SWEEPS_AT_ONCE, UNINTERRUPTED_ARCS};
use crate::control::Budget;
use crate::error::Result;
use crate::flow::SourceSweep;
use crate::sort;

/// One way in which the two ranges can lie.
#[derive(Clone, Copy)]
struct Layout {
    /// The label of the first cluster.
    first: u32,
    is_nested: bool,
    /// Whether seeds keep the first and the second cluster from being empty.
    is_seeded: [bool; 2],
}

/// The windows with `a` in `lows` and `b` in `highs`.
#[derive(Clone)]
struct Block {
    layout: Layout,
    lows: RangeInclusive<usize>,
    highs: RangeInclusive<usize>,
    /// Lower bounds on the cuts, from some first `a` on; none before the first sweep.
    cuts: Option<Arc<(usize, Vec<i128>)>>,
    bound: i128,
}

struct Windows<'a> {
    instance: &'a Instance<'a>,
    /// The vertices by level; those of level `l` begin at `starts[l]`.
    order: Vec<u32>,
    starts: Vec<usize>,
}

/// Improves `best`, and returns a bound that equals its cost unless the budget ends first.
pub(super) fn search(
    instance: &Instance,
    best: &mut Solution,
    budget: &mut Budget,
) -> Result<i128> {
    let (levels, control) = (&instance.problem.levels, instance.control);
    let mut order: Vec<u32> = (0..levels.len() as u32).collect();
    sort::by_key(&mut order, |&vertex| (levels[vertex as usize], vertex), control)?;
    let mut starts = vec![0; instance.heights.len() + 1];
    levels.iter().for_each(|&level| starts[level as usize + 1] += 1);
    (1..starts.len()).for_each(|level| starts[level] += starts[level - 1]);
    let windows = Windows { instance, order, starts };
    let mut open = windows.roots();
    let mut sweeps = 0;
    loop {
        open = open.into_iter().filter_map(|block| windows.trim(block, best.cost)).collect();
        open.sort_by_key(|block| std::cmp::Reverse(block.bound));
        let bound = open.last().map_or(best.cost, |block| block.bound);
        instance.report(best.cost, bound);
        if open.is_empty()
            || (sweeps > 0 && budget.is_late())
            || (sweeps >= FREE_SWEEPS.get(control) && budget.is_spent())
        {
            return Ok(bound);
        }
        let wave = open.split_off(open.len().saturating_sub(SWEEPS_AT_ONCE));
        let mut outcomes: Vec<_> = wave.iter().map(|_| None).collect();
        let cost = best.cost;
        control.for_each(wave.iter().zip(&mut outcomes), |(block, outcome)| {
            *outcome = Some(windows.sweep(block, cost)?);
            Ok(())
        })?;
        for (block, swept) in wave.into_iter().zip(outcomes.into_iter().flatten()) {
            sweeps += 1;
            budget.charge(swept.work)?;
            if let Some(labels) = swept.labels {
                best.keep_better(instance.solution(labels)?);
            }
            // An abandoned sweep settles no window, so its whole block stays open.
            let Some(cuts) = swept.cuts else {
                open.push(block);
                continue;
            };
            let (first, last) = block.highs.clone().into_inner();
            if swept.high > first {
                let cuts = Some(Arc::new((*block.lows.start(), cuts)));
                open.push(Block { highs: first..=swept.high - 1, cuts, ..block.clone() });
            }
            open.push(Block { highs: swept.high + 1..=last, ..block });
        }
    }
}

/// What one sweep found.
struct Swept {
    high: usize,
    /// A lower bound for each `a` of the block; exact where the window could win. There are none
    /// if a deadline stopped the sweep.
    cuts: Option<Vec<i128>>,
    /// The best window's labels, if it beat the cost to beat.
    labels: Option<Vec<u32>>,
    work: usize,
}

impl Windows<'_> {
    fn top(&self) -> usize {
        self.starts.len() - 2
    }

    fn at_level(&self, level: usize) -> &[u32] {
        &self.order[self.starts[level]..self.starts[level + 1]]
    }

    fn roots(&self) -> Vec<Block> {
        let (problem, top) = (self.instance.problem, self.top());
        let seeded = problem.extents(&problem.seeds);
        let mut roots = Vec::new();
        // Without seeds, the labels can be swapped.
        for first in 0..if seeded.iter().all(|extent| extent.count == 0) { 1 } else { 2 } {
            let [own, other]: [Extent; 2] = [seeded[first], seeded[1 - first]];
            let last_low = top.min(other.low as usize);
            let mut add = |is_nested, lows, highs| {
                let layout = Layout {
                    first: first as u32,
                    is_nested,
                    is_seeded: [own.count > 0, other.count > 0],
                };
                roots.push(Block { layout, lows, highs, cuts: None, bound: 0 });
            };
            // The top level is apart, because its sweep may have no vertex pinned to begin with.
            add(true, 0..=last_low, top..=top);
            if top > 0 {
                add(true, 0..=last_low, other.high as usize..=top - 1);
                add(false, 1..=last_low, own.high as usize..=top - 1);
            }
        }
        roots
    }

    /// The sum of the two ranges, with `high` raised as far as `low` needs.
    fn ranges(&self, layout: Layout, low: usize, high: usize) -> i128 {
        let heights = &self.instance.heights;
        heights[self.top()] + heights[high.max(low - usize::from(!layout.is_nested))] - heights[low]
    }

    /// The last `a` that leaves every level to some cluster, given `b`.
    fn last_low(block: &Block, high: usize) -> usize {
        (*block.lows.end()).min(high + usize::from(!block.layout.is_nested))
    }

    /// The part of a block that might beat `cost`, with its bound.
    fn trim(&self, block: Block, cost: i128) -> Option<Block> {
        let (first, last) = block.highs.clone().into_inner();
        let cut = |low: usize| block.cuts.as_ref().map_or(0, |cuts| cuts.1[low - cuts.0]);
        let lows = (*block.lows.start()..=Self::last_low(&block, last)).filter(|_| first <= last);
        let hopeful = lows
            .map(|low| (low, self.ranges(block.layout, low, first) + cut(low)))
            .filter(|&(_, bound)| bound < cost);
        let (lowest, highest, bound) = hopeful.fold(None, |so_far, (low, bound)| {
            Some(so_far.map_or((low, low, bound), |(lowest, _, least): (_, _, i128)| {
                (lowest, low, least.min(bound))
            }))
        })?;
        // Past some `b`, the ranges alone are too much.
        let room = cost
            - (lowest..=highest).map(|low| cut(low) - self.instance.heights[low]).min()?
            - self.instance.heights[self.top()];
        let last =
            last.min(self.instance.heights.partition_point(|&height| height < room).max(1) - 1);
        let first = first.max(lowest - usize::from(!block.layout.is_nested));
        Some(Block { lows: lowest..=highest, highs: first..=last.max(first), bound, ..block })
    }

    fn sweep(&self, block: &Block, cost: i128) -> Result<Swept> {
        let (first, last) = block.highs.clone().into_inner();
        let high = if block.cuts.is_none() { last } else { first.midpoint(last) };
        let swept = Swept { high, cuts: None, labels: None, work: 4 * self.instance.size() };
        match block.layout {
            Layout { is_nested: true, is_seeded: [_, false], .. } => {
                self.sweep_sources(block, swept, cost)
            }
            _ => self.sweep_pins(block, swept, cost),
        }
    }

    /// Both sides have pinned vertices, and raising `a` pins more to the first.
    fn sweep_pins(&self, block: &Block, mut swept: Swept, mut cost: i128) -> Result<Swept> {
        let (instance, layout, high) = (self.instance, block.layout, swept.high);
        let (seeds, levels) = (&instance.problem.seeds, &instance.problem.levels);
        let (lowest, highest) = (*block.lows.start(), Self::last_low(block, high));
        let mut flow =
            instance.pinned_flow(|vertex| match (seeds[vertex], levels[vertex] as usize) {
                (FREE, level) if level < lowest || (level > high && layout.is_nested) => 1,
                (FREE, level) => -i8::from(level > high),
                (seed, _) => {
                    if seed == layout.first {
                        1
                    } else {
                        -1
                    }
                }
            })?;
        let ranges = (lowest..=highest).map(|low| self.ranges(layout, low, *block.highs.start()));
        let narrowest = ranges.min().unwrap_or(0);
        let (mut cut, mut best_step) = (0, None);
        let cuts = swept.cuts.insert(Vec::new());
        for (step, low) in (0..).zip(lowest..=highest) {
            // Cuts only grow, so once one is too heavy it stands in for the later ones.
            if narrowest + cut < cost {
                let newly_pinned = if step == 0 { &[] } else { self.at_level(low - 1) };
                for &vertex in newly_pinned.iter().filter(|&&vertex| seeds[vertex as usize] == FREE)
                {
                    flow.add(vertex, instance.pin(vertex as usize));
                }
                flow.solve()?;
                cut = flow.absorbed();
                let has_first = layout.is_seeded[0] || low > 0 || high < self.top();
                if has_first && self.ranges(layout, low, high) + cut < cost {
                    (cost, best_step) = (self.ranges(layout, low, high) + cut, Some(step));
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

    /// Nothing is pinned to the inner cluster, so each vertex takes a turn as its lowest.
    fn sweep_sources(&self, block: &Block, mut swept: Swept, mut cost: i128) -> Result<Swept> {
        let (instance, layout, high) = (self.instance, block.layout, swept.high);
        let (seeds, levels) = (&instance.problem.seeds, &instance.problem.levels);
        let (lowest, highest) = (*block.lows.start(), Self::last_low(block, high));
        let is_pinned = |(&seed, &level): (&u32, &u32)| {
            seed != FREE || !(lowest..=high).contains(&(level as usize))
        };
        let mut outside: Vec<bool> = seeds.iter().zip(levels).map(is_pinned).collect();
        if !outside.contains(&true) {
            // A cluster with this vertex either is the outer one or ends below the top.
            outside[self.order[0] as usize] = true;
        }
        let mut sweep =
            SourceSweep::new(instance.network.copy(instance.control)?, outside, instance.control);
        let mut inner = Vec::new();
        let mut cuts = Vec::new();
        let uninterrupted = UNINTERRUPTED_ARCS.get(instance.control);
        'levels: for low in lowest..=highest {
            let mut least = i128::MAX / 2;
            for &vertex in self.at_level(low) {
                if sweep.work > uninterrupted && instance.control.is_late(1) {
                    break 'levels;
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
