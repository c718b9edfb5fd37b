//! The least sum of ranges, each divided by a function of its count: Hochbaum's dynamic program.
//!
//! The best clusters for a prefix of the values are found by trying every start for the last
//! cluster, with the best for one cluster fewer before it. A run of starts is skipped where its
//! cheapest prefix, its narrowest range and its largest divisor together cannot beat the best so
//! far. Rounding is monotone, so that bound holds in floating point as it stands.

use std::ops::Range;

use super::tuning::{FAN_BITS, FEWEST_ENDS_PER_TASK, MOST_ENDS_PER_TASK, PAIRS_PER_TASK};
use super::{sizes, widths};
use crate::control::Control;
use crate::error::{Result, ensure_memory, refuse};
use crate::partition::Boundaries;
use crate::sizes::{Amount, accurate_sum};
use crate::space::Line;
use crate::space::kernels::vectorised;

/// The number of bounds that one bound of the level above covers.
const FAN: usize = 1 << FAN_BITS;

/// What a cluster's range is divided by, as a function of its count.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Normalizer<'a> {
    /// The count.
    Linear,
    /// Its square root.
    Sqrt,
    /// The natural logarithm of one more than the count.
    Log,
    /// Positive values that never fall, for the counts from 1 to the largest possible.
    Table(&'a [f64]),
}

impl Normalizer<'_> {
    /// The divisors for the counts from 1 to `most`.
    pub(crate) fn tabulate(self, most: usize, control: &Control) -> Result<Vec<f64>> {
        if let Self::Table(table) = self {
            if table.len() < most {
                refuse!("norm has {} values, but a cluster can hold {most}", table.len());
            }
            if let Some(index) = table.iter().position(|value| !(value.is_finite() && *value > 0.0))
            {
                refuse!("norm({}) is {}, but must be positive and finite", index + 1, table[index]);
            }
            if let Some(index) = table.windows(2).position(|pair| pair[1] < pair[0]) {
                refuse!(
                    "norm({}) is below norm({}), but norm must never fall",
                    index + 2,
                    index + 1
                );
            }
        }
        control.tabulate(most, 4, |index| match (self, (index + 1) as f64) {
            (Self::Linear, count) => count,
            (Self::Sqrt, count) => count.sqrt(),
            (Self::Log, count) => count.ln_1p(),
            (Self::Table(table), _) => table[index],
        })
    }
}

/// The cuts with the least sum of normalized ranges, and that sum.
pub(super) fn solve(
    line: &Line,
    clusters: usize,
    norm: Normalizer,
    control: &Control,
) -> Result<(Boundaries, Amount)> {
    let slots = line.len() - clusters + 1;
    let bytes = 56 * line.len() as u128 + 4 * slots as u128 * clusters as u128;
    ensure_memory(bytes, "the table of the normalized objective")?;
    let mut divisors = norm.tabulate(slots, control)?;
    if !line.amount(line.width(0, line.len() - 1)).to_f64().is_finite() {
        refuse!("the range of the values overflows float64; rescale them");
    }
    divisors.reverse();
    let part =
        |index: usize| control.tabulate(line.len(), 1, |position| line.parts(position)[index]);
    let program =
        NormalizedProgram { line, clusters, parts: [part(0)?, part(1)?], divisors, control };
    let value = |cuts: &Boundaries| {
        let term = |(width, size)| line.amount(width).to_f64() / program.divisors[slots - size];
        accurate_sum(widths(line, cuts).zip(sizes(cuts)).map(term))
    };
    let Some(mut cuts) = program.run(true)? else {
        refuse!("the objective overflows float64; rescale the values or the norm");
    };
    // Equal values stay together if that is as good, up to the rounding of the two sums.
    if cuts[1..clusters].iter().any(|&cut| line.gap(cut) == 0)
        && let Some(together) = program.run(false)?
        && value(&together) <= value(&cuts) * (1.0 + 2.0 * f64::EPSILON)
    {
        cuts = together;
    }
    let value = value(&cuts);
    Ok((cuts, Amount::Real(value)))
}

/// The input of the dynamic program.
///
/// The layer for `c` clusters has a *slot* for each prefix that leaves room for the other clusters:
/// slot `s` is the first `c + s` values. A cluster from slot `from` of one layer to slot `to` of
/// the next holds `to - from + 1` values.
struct NormalizedProgram<'a> {
    /// The sorted values.
    line: &'a Line<'a>,
    /// The number of clusters.
    clusters: usize,
    /// Each value as a sum of two floats; see [`Line::parts`].
    parts: [Vec<f64>; 2],
    /// The divisors from the largest count down, so that they run in the order of the starts.
    divisors: Vec<f64>,
    /// The control of the call.
    control: &'a Control<'a>,
}

/// One finished layer, with a tree of minima over it.
struct PrefixCosts {
    /// The number of clusters in each of its prefixes.
    clusters: usize,
    /// The cost of each slot, then the least of each [`FAN`] of those, and so on up to one.
    levels: Vec<Vec<f64>>,
}

/// A choice of where the last cluster of a prefix starts.
#[derive(Clone, Copy)]
struct Start {
    /// The cost of the whole prefix with this choice.
    cost: f64,
    /// The slot of the previous layer that the cluster follows.
    from: usize,
}

impl NormalizedProgram<'_> {
    /// The best cuts, if any have a finite cost. Unless `may_part_ties`, no cut lies between equal
    /// values.
    fn run(&self, may_part_ties: bool) -> Result<Option<Boundaries>> {
        let slots = self.divisors.len();
        let control = self.control;
        let is_barred =
            |end: usize| !may_part_ties && end < self.line.len() && self.line.gap(end) == 0;
        let mut costs = control.tabulate(slots, 4, |slot| {
            if is_barred(slot + 1) { f64::INFINITY } else { self.term(0, 0, 0, slot) }
        })?;
        let mut choices: Vec<Vec<u32>> = Vec::with_capacity(self.clusters);
        for clusters in 1..self.clusters {
            let mut levels = vec![costs];
            while let Some(top) = levels.last().filter(|top| top.len() > 1) {
                levels.push(
                    top.chunks(FAN)
                        .map(|run| run.iter().copied().fold(f64::INFINITY, f64::min))
                        .collect(),
                );
            }
            let layer = PrefixCosts { clusters, levels };
            // Only the whole line matters in the last layer, so two clusters take linear time.
            let first = if clusters + 1 == self.clusters { slots - 1 } else { 0 };
            costs = control.filled(slots, f64::INFINITY)?;
            let mut chosen = control.filled(slots, 0)?;
            let task = (PAIRS_PER_TASK / slots).clamp(FEWEST_ENDS_PER_TASK, MOST_ENDS_PER_TASK);
            let tasks = costs[first..].chunks_mut(task).zip(chosen[first..].chunks_mut(task));
            control.for_each(tasks.enumerate(), |(index, (costs, chosen))| {
                let mut hint = 0;
                let mut stack = Vec::new();
                vectorised(
                    #[inline(always)]
                    || {
                        for (slot, (cost, chosen)) in
                            (first + index * task..).zip(costs.iter_mut().zip(chosen))
                        {
                            if !is_barred(clusters + 1 + slot) {
                                let best = self.best_start(&layer, slot, hint, &mut stack);
                                *cost = best.cost;
                                hint = best.from;
                                *chosen = hint as u32;
                            }
                        }
                    },
                );
                Ok(())
            })?;
            choices.push(chosen);
        }
        let mut slot = slots - 1;
        let is_finite = costs[slot].is_finite();
        let mut cuts = vec![self.line.len()];
        for (index, chosen) in choices.iter().enumerate().rev() {
            slot = chosen[slot] as usize;
            cuts.push(index + 1 + slot);
        }
        cuts.push(0);
        cuts.reverse();
        Ok(is_finite.then_some(cuts))
    }

    /// The cost of the cluster that follows so many `clusters` and ends at slot `to`, with its
    /// range measured from slot `narrow` and its count from slot `long`. If the two differ, that is
    /// a lower bound for all starts between them.
    #[inline(always)]
    fn term(&self, clusters: usize, long: usize, narrow: usize, to: usize) -> f64 {
        let [coarse, fine] = &self.parts;
        let first = clusters + narrow;
        let last = clusters + to;
        let range = (coarse[last] - coarse[first]) + (fine[last] - fine[first]);
        range / self.divisors[self.divisors.len() - 1 - to + long]
    }

    /// The best start for slot `to` of the next layer. `hint` is a good guess, and `stack` is
    /// scratch space for pairs of a level and a run in it.
    #[inline(always)]
    fn best_start(
        &self,
        layer: &PrefixCosts,
        to: usize,
        hint: usize,
        stack: &mut Vec<(usize, usize)>,
    ) -> Start {
        let costs = &layer.levels[0];
        let through = |from: usize| Start {
            cost: costs[from] + self.term(layer.clusters, from, from, to),
            from,
        };
        let mut best = [hint, 0]
            .map(through)
            .into_iter()
            .fold(through(to), |a, b| if b.cost < a.cost { b } else { a });
        stack.push((layer.levels.len() - 1, 0));
        while let Some((level, run)) = stack.pop() {
            if level == 1 {
                self.scan(layer, run * FAN..(to + 1).min((run + 1) * FAN), to, &mut best);
            } else if level > 1 {
                let bits = FAN_BITS * (level - 1);
                for child in run * FAN..((to >> bits) + 1).min((run + 1) * FAN) {
                    let first = child << bits;
                    let last = to.min(((child + 1) << bits) - 1);
                    if layer.levels[level - 1][child] + self.term(layer.clusters, first, last, to)
                        < best.cost
                    {
                        stack.push((level - 1, child));
                    }
                }
            }
        }
        best
    }

    /// Tries each of at most [`FAN`] `starts` with vector instructions, and updates `best`.
    #[inline(always)]
    fn scan(&self, layer: &PrefixCosts, starts: Range<usize>, to: usize, best: &mut Start) {
        let [coarse, fine] = &self.parts;
        let count = starts.len();
        let first = layer.clusters + starts.start;
        let last = layer.clusters + to;
        let values = coarse[first..][..count].iter().zip(&fine[first..][..count]);
        let divisors = &self.divisors[self.divisors.len() - 1 - to + starts.start..][..count];
        let mut totals = [f64::INFINITY; FAN];
        let terms = values.zip(divisors).zip(&layer.levels[0][starts.clone()]);
        for (total, (((start_coarse, start_fine), divisor), cost)) in totals.iter_mut().zip(terms) {
            *total = cost + ((coarse[last] - start_coarse) + (fine[last] - start_fine)) / divisor;
        }
        if totals.iter().fold(false, |any, &total| any | (total < best.cost)) {
            for (from, total) in starts.zip(totals) {
                if total < best.cost {
                    *best = Start { cost: total, from };
                }
            }
        }
    }
}
