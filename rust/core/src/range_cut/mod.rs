//! The range cut: clusters that are narrow in value and weakly joined to each other.
//!
//! Each vertex of a graph has a value, and each edge's weight is a similarity. The objective is the
//! sum of the clusters' ranges plus the weight of the edges between clusters. The source is D. S.
//! Hochbaum, "Algorithms and complexity of range clustering", sections 5, 6, 7.3 and 7.5.
//!
//! For two clusters, fixing the two ranges leaves a minimum cut problem, so a search over the
//! ranges finds the optimum in polynomial time. A limit can still end that search early, and the
//! result then has a gap. More clusters, or normalized ranges, are NP-hard. They get a local
//! search, and then branch and bound.
//!
//! Without a local search from the second start too, the objective is up to 25 % higher.
//!
//! A vertex's *rank* is the index of its value among the distinct values, from the lowest up. A
//! *seed* is a label that the caller has fixed for a vertex.
//!
//! The files, in reading order:
//!
//! - [`instance`] holds the input, and turns all costs into integers.
//! - [`starts`] finds first solutions and lower bounds.
//! - [`two_clusters`] is the exact search for two clusters, by parametric cuts.
//! - [`local_search`] improves a solution by expansion moves and by moving single vertices.
//! - [`branch_and_bound`] proves the other cases on small graphs.
//! - [`tuning`] holds the tuning constants.

mod branch_and_bound;
mod instance;
mod local_search;
mod starts;
mod tuning;
mod two_clusters;

use crate::control::{Budget, Control, Stage};
use crate::error::{Error, Result, ensure_memory, refuse};
use crate::flow::{LARGEST, RESCALING_GAIN};
use crate::graph::Graph;
use crate::partition::{Partition, renumber};
use crate::range::{Normalizer, RangeObjective, min_range};
use crate::sizes::{Amount, SizeBounds, Weights, Window};
use crate::space::{Line, Values};
use instance::{CostedLabels, Extent, FREE, RangeCutInput, ScaledInstance};

/// Divides the vertices of a graph into exactly `clusters`, so as to minimise the sum of the
/// clusters' ranges plus the weight of the edges between clusters. With a `norm`, each range is
/// first divided by that function of its cluster's count.
///
/// `seeds` is empty, or gives each vertex a fixed label, or -1 to leave it free.
///
/// The result's bound is always proven. Two clusters without a norm take polynomial time to solve,
/// but the result has a gap if the [`Limit`](crate::Limit) ends the search first. The other cases
/// are NP-hard, and are usually proven only on small graphs. Memory is linear in the graph, except
/// that branch and bound takes 16 bytes for each vertex and cluster.
///
/// # Errors
/// [`Error::Input`] if the graph is directed, if it, the count or the seeds do not fit the values,
/// or if a value or the objective is not finite. [`Error::Infeasible`] if the seeds leave too few
/// vertices for the other labels. [`Error::Memory`] if the graph is too large.
pub fn min_range_cut(
    values: Values,
    graph: Graph,
    clusters: usize,
    norm: Option<Normalizer>,
    seeds: &[i64],
    control: &Control,
) -> Result<Partition> {
    let problem = checked_input(values, graph, clusters, norm, seeds, control)?;
    // The values alone give a start, and a bound on the ranges.
    let objective = norm.map_or(RangeObjective::Sum, RangeObjective::Normalized);
    let intervals =
        min_range(values, clusters, objective, SizeBounds::default(), control)?.partition.labels;
    control.report("searching", None, None);
    let budget = &mut Budget::new(control);
    let whole_range =
        problem.real_term(Extent { low: 0, high: problem.line.len() as u32 - 1, count: 1 });
    let finite =
        graph.edges().map(|(_, weight)| weight.to_f64()).filter(|weight| weight.is_finite());
    // No optimal solution pays more than this for any one edge or range.
    let mut cap = (2.0 * (finite.sum::<f64>() + clusters as f64 * whole_range))
        .clamp(f64::MIN_POSITIVE, LARGEST);
    let mut previous = None;
    let (mut labels, values) = loop {
        let instance = ScaledInstance::new(&problem, cap, control)?;
        let (CostedLabels { labels, cost }, bound) =
            solve(&instance, &intervals, previous, budget)?;
        if problem.is_whole() {
            break (labels, (Amount::Whole(cost as u128), Amount::Whole(bound as u128)));
        }
        let objective = problem.real_objective(&labels);
        if objective >= LARGEST && cap == LARGEST {
            refuse!("the objective is too large for float64; rescale the values and the weights");
        }
        // Terms far above the objective made the unit coarse. Capping them gives a finer unit, and
        // they still rule out the same solutions.
        if cost < tuning::PRECISE_COST && 0.0 < objective && RESCALING_GAIN * objective < cap {
            cap = 2.0 * objective;
            previous = Some(labels);
            continue;
        }
        // Each edge and each gap was rounded by less than a unit, and counts at most once for each
        // cluster.
        let rounding = (graph.ends().len() + graph.vertices) as i128 * clusters as i128;
        let safe = instance.scale.undo((bound - rounding).max(0) as f64) * (1.0 - 1e-12);
        let bound = if bound == cost { objective } else { safe.min(objective) };
        break (labels, (Amount::Real(objective), Amount::Real(bound)));
    };
    if problem.seeds.iter().all(|&seed| seed == FREE) {
        renumber(&mut labels, control)?;
    }
    let rows = graph.vertices;
    Partition::new(
        labels,
        &Weights::ones(rows),
        |_| Window { min: 1, max: rows as u128 },
        values,
        control,
    )
}

/// The best solution found, and a lower bound that is at most its cost.
///
/// `intervals` are the best labels for the values alone. `previous` are the labels that a search on
/// a coarser scale found.
fn solve(
    instance: &ScaledInstance,
    intervals: &[i64],
    previous: Option<Vec<u32>>,
    budget: &mut Budget,
) -> Result<(CostedLabels, i128)> {
    let problem = instance.problem;
    let control = instance.control;
    let mut best = match control.runs(Stage::ValueStart) {
        true => starts::from_intervals(instance, intervals)?,
        false => starts::complete(instance, vec![0; intervals.len()])?,
    };
    if let Some(labels) = previous {
        best.keep_better(instance.solution(labels)?);
    }
    if problem.clusters == 1 {
        let cost = best.cost;
        return Ok((best, cost));
    }
    if problem.clusters == 2 && problem.divisors.is_none() {
        best.keep_better(starts::complete(instance, vec![0; intervals.len()])?);
        let bound = two_clusters::search(instance, &mut best, budget)?;
        return Ok((best, bound));
    }
    let (mut other, least_cut) = starts::from_cuts(instance, budget)?;
    let ranges = |labels: &[u32]| -> i128 {
        let spare = labels.iter().filter(|&&label| label == FREE).count();
        let full = |extent: Extent| Extent { count: extent.count + spare, ..extent };
        problem.extents(labels).into_iter().map(|extent| instance.term(full(extent))).sum()
    };
    let intervals: Vec<u32> = intervals.iter().map(|&label| label as u32).collect();
    let bound = least_cut + ranges(&intervals).max(ranges(&problem.seeds));
    let has_two_starts = control.runs(Stage::CutStart);
    if has_two_starts && other.cost < best.cost {
        std::mem::swap(&mut best, &mut other);
    }
    local_search::improve(instance, &mut best, bound, budget)?;
    if has_two_starts && control.runs(Stage::SecondStart) && best.cost > bound && !budget.is_spent()
    {
        local_search::improve(instance, &mut other, bound, budget)?;
        best.keep_better(other);
    }
    let is_proven = best.cost <= bound
        || (instance.vertices() * problem.clusters <= tuning::MOST_BRANCHING_PAIRS.get(control)
            && budget
                .attempt(u64::MAX, |budget| {
                    branch_and_bound::search(instance, &mut best, bound, budget)
                })?
                .is_some());
    let bound = if is_proven { best.cost } else { bound.min(best.cost) };
    Ok((best, bound))
}

/// Checks the arguments, and ranks the values.
fn checked_input<'a>(
    values: Values<'a>,
    graph: Graph<'a>,
    clusters: usize,
    norm: Option<Normalizer>,
    seeds: &[i64],
    control: &Control,
) -> Result<RangeCutInput<'a>> {
    let mut line = Line::new(values, "values", control)?;
    let vertices = line.len();
    if graph.vertices != vertices {
        refuse!(
            "graph has {} vertices, but there are {vertices} values; set its n_vertices",
            graph.vertices
        );
    } else if graph.directed {
        refuse!("graph must be undirected, as its weights are similarities");
    } else if !(1..=vertices).contains(&clusters) {
        refuse!("n_clusters={clusters} must be from 1 to the {vertices} values");
    } else if !seeds.is_empty() && seeds.len() != vertices {
        refuse!("seeds has {} entries, but there are {vertices} values", seeds.len());
    } else if let Some(vertex) = seeds.iter().position(|seed| !(-1..clusters as i64).contains(seed))
    {
        refuse!(
            "seeds holds {} at vertex {vertex}, but labels run from 0 to {}, and -1 leaves a vertex free",
            seeds[vertex],
            clusters - 1
        );
    }
    ensure_memory(500 * vertices as u128 + 250 * graph.ends().len() as u128, "the range cut")?;
    line.keys.dedup();
    if !line.amount(line.width(0, line.len() - 1)).to_f64().is_finite() {
        refuse!("the range of the values overflows float64; rescale them");
    }
    let ranks =
        values.map_keys(control, |key| line.keys.partition_point(|&rank| rank < key) as u32)?;
    let seeds = control
        .tabulate(vertices, 1, |vertex| seeds.get(vertex).map_or(FREE, |&seed| seed as u32))?;
    let divisors = norm.map(|norm| norm.tabulate(vertices - clusters + 1, control)).transpose()?;
    let problem = RangeCutInput { graph, line, ranks, seeds, clusters, divisors };
    let unseeded =
        problem.extents(&problem.seeds).iter().filter(|extent| extent.count == 0).count();
    let free = problem.seeds.iter().filter(|&&seed| seed == FREE).count();
    if free < unseeded {
        return Err(Error::Infeasible(format!(
            "seeds leave {free} vertices free, but {unseeded} of the n_clusters={clusters} labels \
             have no seed and need one each; freeing {} more with -1 would work",
            unseeded - free
        )));
    }
    Ok(problem)
}
