//! First solutions, and the lower bounds that come with them.
//!
//! One solution looks at the values alone. The other looks at the graph alone, by the isolating
//! cuts of the multiway cut problem.
//!
//! Without the start from the values, the objective is up to 8 % higher, where edges are faint.
//! The start from the cuts gains at most 0.2 % on the benchmark.

use super::instance::{CostedLabels, CutSide, FREE, ScaledInstance};
use super::tuning::{FREE_FLOWS, HIGH_DEGREE, UNINTERRUPTED_ARCS};
use crate::control::Budget;
use crate::error::Result;
use crate::flow::{HaoOrlin, NEVER};
use crate::sort;

/// Overrides `labels` with the seeds, then gives each empty cluster the free vertex that is
/// cheapest to cut off from a cluster that can spare it.
pub(super) fn complete(instance: &ScaledInstance, mut labels: Vec<u32>) -> Result<CostedLabels> {
    let problem = instance.problem;
    for (label, &seed) in labels.iter_mut().zip(&problem.seeds).filter(|(_, seed)| **seed != FREE) {
        *label = seed;
    }
    let mut counts: Vec<usize> =
        problem.extents(&labels).iter().map(|extent| extent.count).collect();
    let mut empty: Vec<u32> =
        (0..).zip(&counts).filter(|(_, count)| **count == 0).map(|(label, _)| label).collect();
    if !empty.is_empty() {
        let mut spare = instance
            .control
            .tabulate(labels.len(), 8, |vertex| (instance.network.degree(vertex), vertex))?;
        sort::ascending(&mut spare, instance.control)?;
        for (_, vertex) in spare {
            let current = labels[vertex] as usize;
            if problem.seeds[vertex] == FREE && counts[current] > 1 {
                let Some(label) = empty.pop() else { break };
                labels[vertex] = label;
                counts[current] -= 1;
            }
        }
    }
    instance.solution(labels)
}

/// A solution from the best clusters of the values alone, which are `intervals`. Each takes, if it
/// can, the label of the seeds that it holds most of.
pub(super) fn from_intervals(instance: &ScaledInstance, intervals: &[i64]) -> Result<CostedLabels> {
    let problem = instance.problem;
    let mut votes: Vec<(i64, u32)> =
        intervals.iter().copied().zip(problem.seeds.iter().copied()).collect();
    votes.retain(|&(_, seed)| seed != FREE);
    sort::ascending(&mut votes, instance.control)?;
    let mut tallies: Vec<_> = votes.chunk_by(PartialEq::eq).collect();
    sort::stably(&mut tallies, |tally| !(tally.len() as u128));
    let mut new_labels = vec![FREE; problem.clusters];
    let mut is_taken = vec![false; problem.clusters];
    for (interval, seed) in tallies.into_iter().map(|tally| tally[0]) {
        if new_labels[interval as usize] == FREE && !is_taken[seed as usize] {
            new_labels[interval as usize] = seed;
            is_taken[seed as usize] = true;
        }
    }
    let unused = (0..).zip(is_taken).filter(|(_, is_taken)| !is_taken);
    new_labels
        .iter_mut()
        .filter(|new_label| **new_label == FREE)
        .zip(unused)
        .for_each(|(new_label, (label, _))| *new_label = label);
    complete(instance, intervals.iter().map(|&interval| new_labels[interval as usize]).collect())
}

/// The minimum cut between the seeds of one cluster and all other seeds.
struct IsolatingCut {
    /// The cluster whose seeds are on the source side.
    label: u32,
    /// The weight of the cut.
    cut: i128,
    /// [`NEVER`] for each vertex on the sink side.
    entries: Vec<u32>,
    /// The work that finding it took.
    work: usize,
}

impl IsolatingCut {
    fn new(instance: &ScaledInstance, label: u32) -> Result<Self> {
        let mut flow = instance.pinned_flow(|vertex| match instance.problem.seeds[vertex] {
            FREE => CutSide::Either,
            seed if seed == label => CutSide::Source,
            _ => CutSide::Sink,
        })?;
        flow.solve()?;
        let work = flow.work() + instance.size();
        Ok(Self { label, cut: flow.absorbed(), entries: flow.entries, work })
    }
}

/// A solution that looks at the graph alone, and a bound on the cut of every solution.
///
/// The cut is half the sum of the clusters' boundaries. A seeded cluster's boundary is at least
/// the cut that isolates its seeds, and any other's at least the least cut around free vertices.
pub(super) fn from_cuts(
    instance: &ScaledInstance,
    budget: &mut Budget,
) -> Result<(CostedLabels, i128)> {
    let problem = instance.problem;
    let seeds = &instance.problem.seeds;
    let extents = problem.extents(seeds);
    let (seeded, unseeded): (Vec<u32>, Vec<u32>) =
        (0..problem.clusters as u32).partition(|&label| extents[label as usize].count > 0);
    let mut labels = vec![FREE; seeds.len()];
    let mut boundaries = 0;
    let mut heaviest = (-1, seeded.first().copied().unwrap_or(0));
    for (batch, group) in seeded.chunks(2).enumerate().filter(|_| seeded.len() > 1) {
        if batch > 0
            && (budget.is_late()
                || (2 * batch >= FREE_FLOWS.get(budget.control) && budget.is_spent()))
        {
            break;
        }

        let mut isolated: Vec<_> = group.iter().map(|_| None).collect();
        instance.control.for_each(group.iter().zip(&mut isolated), |(&label, slot)| {
            IsolatingCut::new(instance, label).map(|cut| *slot = Some(cut))
        })?;
        for IsolatingCut { label, cut, entries, work } in isolated.into_iter().flatten() {
            budget.charge(work)?;
            boundaries += cut;
            heaviest = heaviest.max((cut, label));
            labels
                .iter_mut()
                .zip(entries)
                .filter(|(_, entry)| *entry != NEVER)
                .for_each(|(current, _)| *current = label);
        }
    }
    // The cluster with the heaviest cut takes the vertices that no cut isolated.
    let (_, rest) = heaviest;
    labels.iter_mut().filter(|label| **label == FREE).for_each(|label| *label = rest);
    if let Some(&label) = unseeded.last() {
        let (cut, side) = least_free_cut(instance)?;
        // With one seeded cluster, or none, every boundary is a cut around free vertices.
        boundaries +=
            cut * if seeded.len() > 1 { unseeded.len() } else { problem.clusters } as i128;
        side.into_iter().for_each(|vertex| labels[vertex as usize] = label);
    }
    Ok((complete(instance, labels)?, (boundaries + 1) / 2))
}

/// The weight and the vertices of the least cut around a set that has no seed, and is neither empty
/// nor everything. If a deadline stops the search, the weight is given as zero, which is still a
/// lower bound.
fn least_free_cut(instance: &ScaledInstance) -> Result<(i128, Vec<u32>)> {
    let mut outside: Vec<bool> = instance.problem.seeds.iter().map(|&seed| seed != FREE).collect();
    let free = (0..outside.len()).filter(|&vertex| !outside[vertex]);
    let (mut least, lightest) =
        free.map(|vertex| (instance.network.degree(vertex), vertex)).min().unwrap_or((0, 0));
    let mut best = vec![lightest as u32];
    outside[0] |= !outside.contains(&true);
    let mut sweep =
        HaoOrlin::new(instance.network.copy(instance.control)?, outside, instance.control);
    // A random order leaves no vertex far from the outside for long.
    let mut order: Vec<u32> = (0..instance.vertices() as u32).collect();
    fastrand::Rng::with_seed(0).shuffle(&mut order);
    // Most searches would pass through a vertex of high degree, so those go first.
    let high_degree = HIGH_DEGREE.get(instance.control);
    let (high, low): (Vec<u32>, Vec<u32>) = order
        .iter()
        .partition(|&&vertex| instance.network.span(vertex as usize).len() >= high_degree);
    let order = [high, low].concat();
    let uninterrupted = UNINTERRUPTED_ARCS.get(instance.control);
    for (turn, vertex) in order.into_iter().enumerate() {
        instance.control.tick(turn)?;
        if sweep.work > uninterrupted
            && instance.control.is_late(std::mem::take(&mut sweep.work) as u64)
        {
            return Ok((0, best));
        }
        if !sweep.is_outside[vertex as usize]
            && let (cut, side @ [_, ..]) = sweep.cut(vertex, least)?
        {
            least = cut;
            side.clone_into(&mut best);
        }
    }
    Ok((least, best))
}
