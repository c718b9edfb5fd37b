//! DP-RP: the dynamic program that serves any cost of an interval.
//!
//! Ends are taken in turn, so only the costs of the intervals up to one end exist at a time. On
//! a cycle the program runs once for each place of the first cut, several of them sharing a pass.

use std::ops::Range;

use super::sequence::{Boundaries, Sequence};
use crate::control::{Budget, Control, Cutoff};
use crate::error::{Result, ensure_memory};
use crate::space::kernels::least_joined;

/// Table entries that the first cuts of one pass may take together.
const SHARED_ENTRIES: Cutoff = Cutoff { usual: 1 << 21, lowered: 40 };

/// How the costs of the clusters make up the objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Combine {
    /// Their sum.
    Sum,
    /// The largest.
    Max,
}

/// The cost of intervals, which rolls on from one end to the next.
pub(super) trait Cost {
    /// Turns `costs[start]` from that of `start..end - 1` into that of `start..end`, for each
    /// `start` from `first` on. Only the `wanted` ones are read, and costs begin at zero.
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

/// The best intervals after one first cut.
struct Table {
    first_cut: usize,
    /// For each count of intervals, where the last may end, and for each of those ends the best
    /// value and the last interval's start.
    layers: Vec<(Range<usize>, Vec<f64>, Vec<u32>)>,
}

impl Table {
    fn new(first_cut: usize, sequence: &Sequence) -> Self {
        let layers = bands(first_cut, sequence).into_iter();
        let blank = |band: Range<usize>| {
            (band.clone(), vec![f64::INFINITY; band.len()], vec![0; band.len()])
        };
        Self { first_cut, layers: layers.map(blank).collect() }
    }

    /// The layers that may end at `end`, each with the `starts` that the layer before may end at.
    fn steps(
        &self,
        end: usize,
        starts: Range<usize>,
    ) -> impl Iterator<Item = (usize, Range<usize>)> {
        let first = self.layers.partition_point(|layer| layer.0.end <= end).max(1);
        (first..self.layers.len())
            .take_while(move |&layer| self.layers[layer].0.start <= end)
            .filter_map(move |layer| {
                let before = &self.layers[layer - 1].0;
                let starts = starts.start.max(before.start)..starts.end.min(before.end);
                (!starts.is_empty()).then_some((layer, starts))
            })
    }

    fn best(&self) -> Option<(f64, Boundaries)> {
        let value = *self.layers.last()?.1.first().filter(|&&value| value < f64::INFINITY)?;
        let mut cuts = vec![self.layers.last()?.0.start; self.layers.len()];
        for (layer, (band, _, starts)) in self.layers.iter().enumerate().skip(1).rev() {
            cuts[layer - 1] = starts[cuts[layer] - band.start] as usize;
        }
        Some((value, cuts))
    }
}

/// Where each cut may lie, going by the sizes alone. Nothing, if the first cut cannot.
fn bands(first_cut: usize, sequence: &Sequence) -> Vec<Range<usize>> {
    let (clusters, last_cut) = (sequence.clusters, first_cut + sequence.rows);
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

/// The best value and cuts over some `first_cuts`.
fn pass(
    mut cost: impl Cost,
    combine: Combine,
    sequence: &Sequence,
    first_cuts: Range<usize>,
    control: &Control,
) -> Result<Option<(f64, Boundaries)>> {
    let mut tables: Vec<Table> = first_cuts.clone().map(|cut| Table::new(cut, sequence)).collect();
    tables.retain(|table| !table.layers.is_empty());
    let nothing = if combine == Combine::Sum { 0.0 } else { f64::NEG_INFINITY };
    tables.iter_mut().for_each(|table| table.layers[0].1[0] = nothing);
    let Some(last_end) = tables.last().map(|table| table.first_cut + sequence.rows) else {
        return Ok(None);
    };
    let (mut costs, mut steps) = (vec![0.0; last_end], Vec::new());
    let mut budget = Budget::unlimited(control);
    for end in first_cuts.start + 1..=last_end {
        let starts = sequence.starts(end);
        steps.clear();
        for (index, table) in tables.iter().enumerate() {
            steps.extend(
                table.steps(end, starts.clone()).map(|(layer, starts)| (index, layer, starts)),
            );
        }
        let hull = steps
            .iter()
            .map(|step| step.2.clone())
            .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        let first = starts.start.max(first_cuts.start);
        cost.extend(first, end, hull.unwrap_or(end..end), &mut costs)?;
        budget.charge(20 * tables.len() + (end - first) * cost.work())?;
        for (index, layer, starts) in steps.drain(..) {
            budget.charge(starts.len())?;
            let layers = &mut tables[index].layers;
            let (band, values, _) = &layers[layer - 1];
            let (values, costs) =
                (&values[starts.start - band.start..][..starts.len()], &costs[starts.clone()]);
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
            let (band, values, chosen) = &mut layers[layer];
            (values[end - band.start], chosen[end - band.start]) =
                (value, (starts.start + offset) as u32);
        }
    }
    Ok(first_least(tables.iter().filter_map(Table::best)))
}

fn first_least(answers: impl Iterator<Item = (f64, Boundaries)>) -> Option<(f64, Boundaries)> {
    answers.reduce(|best, next| if next.0 < best.0 { next } else { best })
}

/// The least value and its cuts; nothing if every value is infinite. Unless `is_shared`, only the
/// calling thread works.
pub(super) fn solve<C: Cost>(
    cost: impl Fn() -> C + Sync,
    (combine, is_shared): (Combine, bool),
    sequence: &Sequence,
    control: &Control,
) -> Result<Option<(f64, Boundaries)>> {
    let (rows, clusters) = (sequence.rows, sequence.clusters);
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
    if is_shared && rows > 64 {
        share = share.min(first_cuts.div_ceil(4));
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
