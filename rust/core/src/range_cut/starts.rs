//! First solutions, and the bounds that come with them.

use super::instance::{FREE, Instance, Solution};
use super::tuning::{FREE_CUTS, HUB_DEGREE, SOURCES_BETWEEN_CHECKS};
use crate::control::Budget;
use crate::error::Result;
use crate::flow::{NEVER, SourceSweep};
use crate::sort;

/// Overrides `labels` with the seeds, then gives each empty cluster the free vertex that is
/// cheapest to cut off from a cluster that can spare it.
pub(super) fn complete(instance: &Instance, mut labels: Vec<u32>) -> Result<Solution> {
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
        sort::by_key(&mut spare, |&pair| pair, instance.control)?;
        for (_, vertex) in spare {
            let own = labels[vertex] as usize;
            if problem.seeds[vertex] == FREE && counts[own] > 1 {
                let Some(label) = empty.pop() else { break };
                (labels[vertex], counts[own]) = (label, counts[own] - 1);
            }
        }
    }
    instance.solution(labels)
}

/// The clusters of the values alone, whose labels ascend, renamed after the seeds that they hold.
pub(super) fn from_intervals(instance: &Instance, intervals: &[i64]) -> Result<Solution> {
    let problem = instance.problem;
    let mut votes: Vec<(i64, u32)> =
        intervals.iter().copied().zip(problem.seeds.iter().copied()).collect();
    votes.retain(|&(_, seed)| seed != FREE);
    sort::by_key(&mut votes, |&vote| vote, instance.control)?;
    let mut tallies: Vec<_> = votes.chunk_by(PartialEq::eq).collect();
    tallies.sort_by_key(|tally| std::cmp::Reverse(tally.len()));
    let (mut names, mut is_taken) = (vec![FREE; problem.clusters], vec![false; problem.clusters]);
    for (interval, seed) in tallies.into_iter().map(|tally| tally[0]) {
        if names[interval as usize] == FREE && !is_taken[seed as usize] {
            (names[interval as usize], is_taken[seed as usize]) = (seed, true);
        }
    }
    let unused = (0..).zip(is_taken).filter(|(_, is_taken)| !is_taken);
    names
        .iter_mut()
        .filter(|name| **name == FREE)
        .zip(unused)
        .for_each(|(name, (label, _))| *name = label);
    complete(instance, intervals.iter().map(|&interval| names[interval as usize]).collect())
}

/// A solution that looks at the graph alone, and a bound on the cut of every solution.
///
/// The cut is half the sum of the clusters' boundaries. A seeded cluster's boundary is at least
/// the cut that isolates its seeds, and any other's at least the least cut around free vertices.
pub(super) fn from_cuts(instance: &Instance, budget: &mut Budget) -> Result<(Solution, i128)> {
    let (problem, seeds) = (instance.problem, &instance.problem.seeds);
    let extents = problem.extents(seeds);
    let (seeded, unseeded): (Vec<u32>, Vec<u32>) =
        (0..problem.clusters as u32).partition(|&label| extents[label as usize].count > 0);
    let mut labels = vec![FREE; seeds.len()];
    let (mut boundaries, mut heaviest) = (0, (-1, seeded.first().copied().unwrap_or(0)));
    for (wave, group) in seeded.chunks(2).enumerate().filter(|_| seeded.len() > 1) {
        if wave > 0
            && (budget.is_late()
                || (2 * wave >= FREE_CUTS.get(budget.control) && budget.is_spent()))
        {
            break;
        }
        let mut isolated: Vec<_> = group.iter().map(|&label| (label, 0, Vec::new(), 0)).collect();
        instance.control.for_each(isolated.iter_mut(), |(label, cut, entries, work)| {
            let side = |vertex: usize| {
                if seeds[vertex] == *label { 1 } else { -i8::from(seeds[vertex] != FREE) }
            };
            let mut flow = instance.pinned_flow(side)?;
            flow.solve()?;
            (*cut, *work) = (flow.absorbed(), flow.work() + instance.size());
            *entries = flow.entries;
            Ok(())
        })?;
        for (label, cut, entries, work) in isolated {
            budget.charge(work)?;
            boundaries += cut;
            heaviest = heaviest.max((cut, label));
            labels
                .iter_mut()
                .zip(entries)
                .filter(|(_, entry)| *entry != NEVER)
                .for_each(|(own, _)| *own = label);
        }
    }
    labels.iter_mut().filter(|label| **label == FREE).for_each(|label| *label = heaviest.1);
    if let Some(&label) = unseeded.last() {
        let (cut, side) = least_free_cut(instance)?;
        // With one seeded cluster, or none, every boundary is a cut around free vertices.
        boundaries +=
            cut * if seeded.len() > 1 { unseeded.len() } else { problem.clusters } as i128;
        side.into_iter().for_each(|vertex| labels[vertex as usize] = label);
    }
    Ok((complete(instance, labels)?, (boundaries + 1) / 2))
}

/// The least cut around some, but not all, vertices, none of them a seed. After a deadline, its
/// value is given as zero.
fn least_free_cut(instance: &Instance) -> Result<(i128, Vec<u32>)> {
    let mut outside: Vec<bool> = instance.problem.seeds.iter().map(|&seed| seed != FREE).collect();
    let free = (0..outside.len()).filter(|&vertex| !outside[vertex]);
    let (mut least, lightest) =
        free.map(|vertex| (instance.network.degree(vertex), vertex)).min().unwrap_or((0, 0));
    let mut best = vec![lightest as u32];
    outside[0] |= !outside.contains(&true);
    let mut sweep =
        SourceSweep::new(instance.network.copy(instance.control)?, outside, instance.control);
    // A random order leaves no vertex far from the outside for long.
    let mut order: Vec<u32> = (0..instance.vertices() as u32).collect();
    fastrand::Rng::with_seed(0).shuffle(&mut order);
    // Every search would pass through a hub, so those go first.
    let hub_degree = HUB_DEGREE.get(instance.control);
    order.sort_by_key(|&vertex| instance.network.span(vertex as usize).len() < hub_degree);
    let period = SOURCES_BETWEEN_CHECKS.get(instance.control);
    for (turn, vertex) in order.into_iter().enumerate() {
        if (turn + 1) % period == 0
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
