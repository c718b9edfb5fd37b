//! DP-RP, Alpert and Kahng's dynamic program, which serves any cost of an interval.
//!
//! The best way to cover the positions up to some end with `c` intervals is the best, over all
//! starts, of `c - 1` intervals up to that start and one more from there. Ends are taken in turn,
//! so only the costs of the intervals up to one end exist at a time. On a cycle the program runs
//! once for each position of the first cut, and several of those share a pass over the costs.

use std::ops::Range;

use super::sequence::{Optimum, Sequence};
use super::tuning::{MOST_SERIAL_ROWS, PARALLEL_PASSES, SHARED_ENTRIES};
use crate::control::{Budget, Control};
use crate::error::{Result, ensure_memory};
use crate::space::kernels::least_joined;

/// How the costs of the clusters make up the objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Combine {
    /// Their sum.
    Sum,
    /// The largest.
    Max,
}

/// The costs of the intervals up to one end, which are updated as that end moves on.
pub(super) trait IntervalCost {
    /// Turns `costs[start]` from the cost of `start..end - 1` into that of `start..end`, for each
    /// `start` from `first` on. The caller reads only the `wanted` ones, and all costs begin at
    /// zero.
    fn extend(
        &mut self,
        first: usize,
        end: usize,
        wanted: Range<usize>,
        costs: &mut [f64],
    ) -> Result<()>;

    /// About the nanoseconds that one start takes.
    fn work(&self) -> usize {
        2
    }
}

/// The threads on which a cost may be computed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Threads {
    /// Any thread of the call.
    All,
    /// The calling thread alone.
    Calling,
}

/// The best partial solutions with one number of intervals.
struct IntervalLayer {
    /// The positions at which the last interval may end.
    ends: Range<usize>,
    /// The best value for each of those ends.
    values: Vec<f64>,
    /// For each of those ends, where the last interval of the best solution starts.
    starts: Vec<u32>,
}

/// The program's table for one position of the first cut.
struct CostTable {
    /// Where the first interval starts.
    first_cut: usize,
    /// One layer for each number of intervals from zero up; none if the sizes rule this cut out.
    layers: Vec<IntervalLayer>,
}

/// An entry that the current end lets the program fill.
struct Transition {
    /// The index of the entry's table.
    table: usize,
    /// The index of the entry's layer.
    layer: usize,
    /// Where the last interval may start.
    starts: Range<usize>,
}

impl CostTable {
    fn new(first_cut: usize, sequence: &Sequence) -> Self {
        let blank = |ends: Range<usize>| IntervalLayer {
            values: vec![f64::INFINITY; ends.len()],
            starts: vec![0; ends.len()],
            ends,
        };
        Self { first_cut, layers: bands(first_cut, sequence).into_iter().map(blank).collect() }
    }

    /// The layers that may end at `end`, each with the `starts` that the layer before may end at.
    fn steps(
        &self,
        end: usize,
        starts: Range<usize>,
    ) -> impl Iterator<Item = (usize, Range<usize>)> {
        let first = self.layers.partition_point(|layer| layer.ends.end <= end).max(1);
        (first..self.layers.len())
            .take_while(move |&layer| self.layers[layer].ends.start <= end)
            .filter_map(move |layer| {
                let before = &self.layers[layer - 1].ends;
                let starts = starts.start.max(before.start)..starts.end.min(before.end);
                (!starts.is_empty()).then_some((layer, starts))
            })
    }

    /// Traces the best cuts back through the filled table, unless their value is infinite.
    fn best(&self) -> Option<Optimum> {
        let last = self.layers.last()?;
        let value = *last.values.first().filter(|&&value| value < f64::INFINITY)?;
        let mut cuts = vec![last.ends.start; self.layers.len()];
        for (index, layer) in self.layers.iter().enumerate().skip(1).rev() {
            cuts[index - 1] = layer.starts[cuts[index] - layer.ends.start] as usize;
        }
        Some(Optimum { value, cuts })
    }
}

/// The positions at which each cut may lie, going by the sizes alone. The list is empty if the
/// sizes rule out this `first_cut`.
fn bands(first_cut: usize, sequence: &Sequence) -> Vec<Range<usize>> {
    let clusters = sequence.clusters;
    let last_cut = first_cut + sequence.rows;
    let mut bands = vec![last_cut..last_cut + 1; clusters + 1];
    for index in (0..clusters).rev() {
        let later = &bands[index + 1];
        let end = sequence.starts(later.end.saturating_sub(1)).end.min(sequence.rows);
        bands[index] = sequence.earliest(0, later.start)..end;
    }
    bands[0] = bands[0].start.max(first_cut)..bands[0].end.min(first_cut + 1);
    for index in 0..clusters {
        if bands[index].is_empty() {
            return Vec::new();
        }
        bands[index + 1].start = sequence.soonest(bands[index].start, bands[index + 1].start);
    }
    if bands[clusters].is_empty() { Vec::new() } else { bands }
}

/// Fills the tables of some `first_cuts` in one pass over the ends, and returns their best.
fn pass(
    mut cost: impl IntervalCost,
    combine: Combine,
    sequence: &Sequence,
    first_cuts: Range<usize>,
    control: &Control,
) -> Result<Option<Optimum>> {
    let mut tables: Vec<CostTable> =
        first_cuts.clone().map(|cut| CostTable::new(cut, sequence)).collect();
    tables.retain(|table| !table.layers.is_empty());
    let empty_value = if combine == Combine::Sum { 0.0 } else { f64::NEG_INFINITY };
    tables.iter_mut().for_each(|table| table.layers[0].values[0] = empty_value);
    let Some(last_end) = tables.last().map(|table| table.first_cut + sequence.rows) else {
        return Ok(None);
    };
    let mut costs = vec![0.0; last_end];
    let mut steps = Vec::new();
    let mut budget = Budget::unlimited(control);
    for end in first_cuts.start + 1..=last_end {
        let starts = sequence.starts(end);
        steps.clear();
        for (index, table) in tables.iter().enumerate() {
            steps.extend(table.steps(end, starts.clone()).map(|(layer, starts)| Transition {
                table: index,
                layer,
                starts,
            }));
        }
        let hull = steps
            .iter()
            .map(|step: &Transition| step.starts.clone())
            .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        let first = starts.start.max(first_cuts.start);
        cost.extend(first, end, hull.unwrap_or(end..end), &mut costs)?;
        budget.charge(20 * tables.len() + (end - first) * cost.work())?;
        for Transition { table, layer, starts } in steps.drain(..) {
            budget.charge(starts.len())?;
            let layers = &mut tables[table].layers;
            let before = &layers[layer - 1];
            let values = &before.values[starts.start - before.ends.start..][..starts.len()];
            let costs = &costs[starts.clone()];
            let (value, offset) = match combine {
                Combine::Sum => least_joined(values, costs, |value, cost| value + cost),
                Combine::Max => {
                    least_joined(
                        values,
                        costs,
                        |value, cost| if cost > value { cost } else { value },
                    )
                }
            };
            let layer = &mut layers[layer];
            layer.values[end - layer.ends.start] = value;
            layer.starts[end - layer.ends.start] = (starts.start + offset) as u32;
        }
    }
    Ok(first_least(tables.iter().filter_map(CostTable::best)))
}

/// The answer of least value, and of several such the first.
fn first_least(answers: impl Iterator<Item = Optimum>) -> Option<Optimum> {
    answers.reduce(|best, next| if next.value < best.value { next } else { best })
}

/// The cuts of least combined cost, or `None` if every cost is infinite. Each pass calls `cost` for
/// a fresh state.
pub(super) fn solve<C: IntervalCost>(
    cost: impl Fn() -> C + Sync,
    combine: Combine,
    threads: Threads,
    sequence: &Sequence,
    control: &Control,
) -> Result<Option<Optimum>> {
    let rows = sequence.rows;
    let clusters = sequence.clusters;
    let is_shared = threads == Threads::All;
    let entries = match sequence.cyclic {
        true => (rows - clusters + 8) * (clusters + 1),
        false => bands(0, sequence).iter().map(|band| band.len() + 8).sum(),
    };
    ensure_memory(
        12 * entries as u128 * if sequence.cyclic { 2 } else { 1 },
        "splitting the order",
    )?;
    // The first cut is the end of the interval that holds the last position.
    let is_near = |cut: &usize| sequence.earliest(0, cut + rows) < rows;
    let first_cuts =
        if sequence.cyclic { (0..=rows - clusters).take_while(is_near).count() } else { 1 };
    let mut share = (SHARED_ENTRIES.get(control) / entries.max(1)).max(1);
    if is_shared && rows > MOST_SERIAL_ROWS {
        share = share.min(first_cuts.div_ceil(PARALLEL_PASSES));
    }
    let answers = control.map(
        first_cuts.div_ceil(share),
        if is_shared { usize::MAX } else { 0 },
        |task| {
            pass(
                cost(),
                combine,
                sequence,
                task * share..first_cuts.min((task + 1) * share),
                control,
            )
        },
    )?;
    Ok(first_least(answers.into_iter().flatten()))
}
