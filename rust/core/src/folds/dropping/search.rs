//! The local search for a light separator: many attempts, each annealed and then trimmed.
//!
//! If attempts start from grown folds and not from partitions, 15 % more is dropped.

use super::{ConflictGraph, annealing, bulky, dropped_weight, growing, trimming, tuning};
use crate::control::{Budget, Control, Stage};
use crate::error::Result;
use crate::folds::cells::weighted_edges;
use crate::graph::Edge;
use crate::graph_partitioning::{self, Adjacency, Charge, Effort, GraphLevel, Loads, Outcome};
use crate::partition::DROPPED;
use crate::sizes::{Size, real};
use crate::sort;

/// Labels without a conflict for the vertices of the graph of some `pairs`. Their cost is what is
/// dropped beyond a `bound`, trimming included. The search takes a `share` of the caller's limit.
pub(super) fn separator(
    conflicts: &ConflictGraph,
    pairs: &[Edge],
    bound: Size,
    share: f64,
    budget: &mut Budget,
) -> Result<Outcome> {
    let control = budget.control;
    let ConflictGraph { problem, groups, cells, .. } = conflicts;
    let demands = conflicts.demands.contract(&groups.of_row, groups.count);
    let limits = problem.shares.limits(&demands.totals());
    let is_bulky = groups.count < problem.demands.len() && bulky::is_any_bulky(&demands, &limits);
    // Cut edges are quicker to count than dropped rows, and lead to separators as small.
    let amounts: Vec<f64> =
        conflicts.demands.sizes[..cells.count].iter().copied().map(real).collect();
    let between = pairs.iter().copied().filter(|pair| groups.between(pair).is_some());
    let (edges, _) = weighted_edges(groups, between, &amounts, control)?;
    let level = GraphLevel {
        graph: Adjacency::new(groups.count, &edges, control)?,
        charge: Charge::Edges,
        demands,
    };
    drop(edges);
    let size = level.size().max(conflicts.graph.arcs());
    // Each attempt also trims the rows.
    let most = tuning::SEARCH_WORK_PER_SIZE * (size + problem.demands.len() / 8) as u64;
    let effort = Effort::Share { share, most };
    let nothing = Outcome { violation: f64::INFINITY, cost: Size::MAX, labels: Vec::new() };
    let best =
        graph_partitioning::evolve(nothing, size, effort, budget, &|parent, work, rng, budget| {
            let began = budget.used();
            let mut labels = match parent {
                Some(best) if !best.is_empty() => best.to_vec(),
                _ if !control.runs(Stage::PartitionStart) => growing::grow(conflicts, budget)?,
                _ => {
                    let work = (work as f64 * tuning::PARTITION_SHARE) as u64;
                    let found = graph_partitioning::attempt(
                        &level, &limits, None, None, work, rng, budget,
                    )?;
                    cover(conflicts, groups.spread(&found.labels), control)?
                }
            };
            let work = work.saturating_sub(budget.used() - began).max(work / 4);
            let anneal =
                if is_bulky && control.runs(Stage::Bulky) && rng.f64() < tuning::BULKY_SHARE {
                    bulky::anneal
                } else {
                    annealing::anneal
                };
            if control.runs(Stage::SeparatorAnnealing) {
                anneal(conflicts, &mut labels, work, rng, budget)?;
            }
            outcome(conflicts, labels, bound, budget)
        })?;
    if best.violation == 0.0 {
        return Ok(best);
    }
    let budget = &mut Budget::unlimited(control);
    let grown = growing::grow(conflicts, budget)?;
    outcome(conflicts, grown, bound, budget)
}

/// Measures some `labels` of the vertices.
pub(super) fn outcome(
    conflicts: &ConflictGraph,
    labels: Vec<u32>,
    bound: Size,
    budget: &mut Budget,
) -> Result<Outcome> {
    let problem = conflicts.problem;
    let mut of_rows = conflicts.cells.spread(&labels);
    let violation = match trimming::trim(problem, &mut of_rows, budget)? {
        true => 0.0,
        false => {
            let loads = Loads::new(&conflicts.demands, problem.shares.parts(), &labels);
            1.0 + loads.violation(&problem.shares.limits(&loads.totals()))
        }
    };
    Ok(Outcome {
        violation,
        cost: dropped_weight(problem.weights, &of_rows).saturating_sub(bound),
        labels,
    })
}

/// Labels for all vertices, given those of the cells. It drops cells until none conflict, those
/// with the most conflicts for their weight first.
fn cover(conflicts: &ConflictGraph, labels: Vec<u32>, control: &Control) -> Result<Vec<u32>> {
    let mut labels = conflicts.with_hubs(labels);
    let weight = |cell: usize| real(conflicts.demands.sizes[cell]).max(0.5);
    let rivals = |labels: &[u32], cell: usize| {
        let is_rival = |other: &usize| labels[*other] != DROPPED && labels[*other] != labels[cell];
        conflicts.neighbours(cell).filter(is_rival).count()
    };
    let urgency = |cell: usize| rivals(&labels, cell) as f64 / weight(cell);
    let mut order = control.tabulate(conflicts.cells.count, 64, |cell| (urgency(cell), cell))?;
    order.retain(|&(urgency, _)| urgency > 0.0);
    sort::stably(&mut order, |(urgency, _)| (!urgency.to_bits()).into());
    control.each(order.into_iter(), |(_, cell)| {
        if rivals(&labels, cell) > 0 {
            labels[cell] = DROPPED;
        }
    })?;
    Ok(labels)
}
