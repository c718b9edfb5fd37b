//! The least sum of ranges, each over a function of its count: the paper's dynamic program.
//!
//! A run of starts is skipped where its cheapest prefix, its narrowest range and its largest
//! divisor together cannot beat the best so far. Rounding is monotone, so that bound holds in
//! floating point as it stands.

use std::ops::Range;

use super::{Boundaries, sizes, widths};
use crate::control::Control;
use crate::error::{Result, ensure_memory, refuse};
use crate::sizes::{Amount, accurate_sum};
use crate::space::Line;
use crate::space::kernels::vectorised;

/// Each level of bounds covers `1 << FAN_BITS` runs of the level below.
const FAN_BITS: usize = 4;
const FAN: usize = 1 << FAN_BITS;

/// What a cluster's range is divided by, as a function of its count.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Normalizer<'a> {
    /// The count.
    Linear,
    /// Its square root.
    Sqrt,
    /// The logarithm of one more than it.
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

pub(super) fn solve(
    line: &Line,
    clusters: usize,
    norm: Normalizer,
    control: &Control,
) -> Result<(Boundaries, Amount)> {
    let spread = line.len() - clusters + 1;
    let bytes = 56 * line.len() as u128 + 4 * spread as u128 * clusters as u128;
    ensure_memory(bytes, "the table of the normalized objective")?;
    let mut divisors = norm.tabulate(spread, control)?;
    if !line.amount(line.width(0, line.len() - 1)).to_f64().is_finite() {
        refuse!("the range of the values overflows float64; rescale them");
    }
    divisors.reverse();
    let part =
        |index: usize| control.tabulate(line.len(), 1, |position| line.parts(position)[index]);
    let program = Program { line, clusters, parts: [part(0)?, part(1)?], divisors, control };
    let value = |cuts: &Boundaries| {
        let term = |(width, size)| line.amount(width).to_f64() / program.divisors[spread - size];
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

/// The layer for `c` clusters has a slot for each prefix that leaves room for the others: slot
/// `s` is the first `c + s` values. A cluster from slot `from` to slot `to` has `to - from + 1`.
struct Program<'a> {
    line: &'a Line<'a>,
    clusters: usize,
    /// See [`Line::parts`].
    parts: [Vec<f64>; 2],
    /// From the largest count down, so that they run in the order of the starts.
    divisors: Vec<f64>,
    control: &'a Control<'a>,
}

/// The costs of the slots of a layer, then the least of each run of those, and so on.
struct Layer {
    clusters: usize,
    levels: Vec<Vec<f64>>,
}

impl Program<'_> {
    /// The best cuts, if any have a finite cost.
    fn run(&self, may_part_ties: bool) -> Result<Option<Boundaries>> {
        let (spread, control) = (self.divisors.len(), self.control);
        let is_barred =
            |end: usize| !may_part_ties && end < self.line.len() && self.line.gap(end) == 0;
        let mut costs = control.tabulate(spread, 4, |slot| {
            if is_barred(slot + 1) { f64::INFINITY } else { self.term(0, (0, 0), slot) }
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
            let layer = Layer { clusters, levels };
            // Only the whole line matters in the last layer, so two clusters take linear time.
            let first = if clusters + 1 == self.clusters { spread - 1 } else { 0 };
            costs = control.filled(spread, f64::INFINITY)?;
            let mut chosen = control.filled(spread, 0)?;
            let task = ((1 << 23) / spread).clamp(16, 1024);
            let tasks = costs[first..].chunks_mut(task).zip(chosen[first..].chunks_mut(task));
            control.for_each(tasks.enumerate(), |(index, (costs, chosen))| {
                let (mut hint, mut stack) = (0, Vec::new());
                vectorised(
                    #[inline(always)]
                    || {
                        for (slot, (cost, chosen)) in
                            (first + index * task..).zip(costs.iter_mut().zip(chosen))
                        {
                            if !is_barred(clusters + 1 + slot) {
                                (*cost, hint) = self.best_start(&layer, slot, hint, &mut stack);
                                *chosen = hint as u32;
                            }
                        }
                    },
                );
                Ok(())
            })?;
            choices.push(chosen);
        }
        let mut slot = spread - 1;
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

    /// The range of the cluster after so many `clusters`, from slot `narrow` to slot `to`, over
    /// the divisor of the one from slot `long`.
    #[inline(always)]
    fn term(&self, clusters: usize, (long, narrow): (usize, usize), to: usize) -> f64 {
        let [coarse, fine] = &self.parts;
        let (first, last) = (clusters + narrow, clusters + to);
        let range = (coarse[last] - coarse[first]) + (fine[last] - fine[first]);
        range / self.divisors[self.divisors.len() - 1 - to + long]
    }

    /// The least cost of slot `to` of the next layer, and the slot that it comes from.
    #[inline(always)]
    fn best_start(
        &self,
        layer: &Layer,
        to: usize,
        hint: usize,
        stack: &mut Vec<(usize, usize)>,
    ) -> (f64, usize) {
        let costs = &layer.levels[0];
        let through =
            |from: usize| (costs[from] + self.term(layer.clusters, (from, from), to), from);
        let mut best = [hint, 0]
            .map(through)
            .into_iter()
            .fold(through(to), |a, b| if b.0 < a.0 { b } else { a });
        stack.push((layer.levels.len() - 1, 0));
        while let Some((level, run)) = stack.pop() {
            if level == 1 {
                self.scan(layer, run * FAN..(to + 1).min((run + 1) * FAN), to, &mut best);
            } else if level > 1 {
                let bits = FAN_BITS * (level - 1);
                for child in run * FAN..((to >> bits) + 1).min((run + 1) * FAN) {
                    let ends = (child << bits, to.min(((child + 1) << bits) - 1));
                    if layer.levels[level - 1][child] + self.term(layer.clusters, ends, to) < best.0
                    {
                        stack.push((level - 1, child));
                    }
                }
            }
        }
        best
    }

    /// Tries each of at most [`FAN`] `starts`, as vectors.
    #[inline(always)]
    fn scan(&self, layer: &Layer, starts: Range<usize>, to: usize, best: &mut (f64, usize)) {
        let ([coarse, fine], count) = (&self.parts, starts.len());
        let (first, last) = (layer.clusters + starts.start, layer.clusters + to);
        let values = coarse[first..][..count].iter().zip(&fine[first..][..count]);
        let divisors = &self.divisors[self.divisors.len() - 1 - to + starts.start..][..count];
        let mut totals = [f64::INFINITY; FAN];
        let terms = values.zip(divisors).zip(&layer.levels[0][starts.clone()]);
        for (total, (((own_coarse, own_fine), divisor), cost)) in totals.iter_mut().zip(terms) {
            *total = cost + ((coarse[last] - own_coarse) + (fine[last] - own_fine)) / divisor;
        }
        if totals.iter().fold(false, |any, &total| any | (total < best.0)) {
            for (from, total) in starts.zip(totals) {
                if total < best.0 {
                    *best = (total, from);
                }
            }
        }
    }
}
