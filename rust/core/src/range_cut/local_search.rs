//! Local search for the range cut.
//!
//! It takes turns between two kinds of move. In an expansion move (Boykov, Veksler and Zabih), one
//! minimum cut chooses any number of vertices to join one cluster. In the other, single vertices
//! move to the cluster where they cost least.

use std::collections::BTreeMap;

use super::instance::{Extent, FREE, Labelling, ScaledInstance};
use super::tuning::{FEW_CLUSTERS, FREE_EXPANSIONS};
use crate::control::Budget;
use crate::error::Result;
use crate::flow::{NEVER, Pseudoflow};

/// Improves `solution` until no move does, it meets the `bound`, or the budget is spent.
pub(super) fn improve(
    instance: &ScaledInstance,
    solution: &mut Labelling,
    bound: i128,
    budget: &mut Budget,
) -> Result<()> {
    let clusters = instance.problem.clusters;
    let mut failures = 0;
    for turn in 0.. {
        let is_over =
            budget.is_late() || (turn >= FREE_EXPANSIONS.get(budget.control) && budget.is_spent());
        if is_over || failures > clusters || solution.cost <= bound {
            break;
        }
        let mut has_improved = false;
        if turn % (clusters + 1) == clusters {
            budget.charge(8 * instance.size())?;
            has_improved =
                solution.keep_better(instance.solution(move_vertices(instance, solution)?)?);
        } else {
            // Within its own range a cluster grows at no cost. Beyond it, the saving in the cut may
            // pay for the wider range, so both intervals of ranks are tried.
            let label = (turn % (clusters + 1)) as u32;
            let own = instance.problem.extents(&solution.labels)[label as usize];
            let mut tries = vec![
                (own.low..=own.high, None),
                (0..=instance.scaled_values.len() as u32 - 1, None),
            ];
            tries.dedup_by_key(|(interval, _)| interval.clone());
            instance.control.for_each(tries.iter_mut(), |(interval, outcome)| {
                let (labels, work) =
                    expand(instance, &solution.labels, label, |rank| interval.contains(&rank))?;
                *outcome = Some((instance.solution(labels)?, work));
                Ok(())
            })?;
            for (expanded, work) in tries.into_iter().filter_map(|(_, outcome)| outcome) {
                budget.charge(work)?;
                has_improved |= solution.keep_better(expanded);
            }
        }
        failures = if has_improved { 0 } else { failures + 1 };
        instance.report(solution.cost, bound);
    }
    Ok(())
}

/// An expansion move: the labels of least cut in which any free vertices of `allowed` ranks have
/// joined `label`. Also returns the work that it took.
fn expand(
    instance: &ScaledInstance,
    labels: &[u32],
    label: u32,
    allowed: impl Fn(u32) -> bool,
) -> Result<(Vec<u32>, usize)> {
    let problem = instance.problem;
    let control = instance.control;
    let mut may_join: Vec<bool> = (0..labels.len())
        .map(|vertex| {
            labels[vertex] != label
                && problem.seeds[vertex] == FREE
                && allowed(problem.ranks[vertex])
        })
        .collect();
    // Each cluster keeps a vertex: one that cannot move anyway, or else its lightest.
    let mut staying = vec![(i128::MAX, 0); problem.clusters];
    for (vertex, &own) in labels.iter().enumerate() {
        let weight = if may_join[vertex] { instance.network.degree(vertex) } else { -1 };
        staying[own as usize] = staying[own as usize].min((weight, vertex));
    }
    staying.into_iter().for_each(|(_, vertex)| may_join[vertex] = false);
    let mut network = instance.network.copy(control)?;
    let mut excess = control.filled(labels.len(), 0)?;
    for (vertex, excess) in excess.iter_mut().enumerate() {
        control.tick(vertex)?;
        let span = network.span(vertex);
        for arc in &mut network.arcs_mut()[span] {
            let other = arc.head as usize;
            let weight = std::mem::take(&mut arc.capacity);
            let is_together = labels[other] == labels[vertex];
            match (may_join[vertex], may_join[other]) {
                (false, _) => {}
                (true, false) if labels[other] == label => *excess += weight,
                (true, false) if is_together => *excess -= weight,
                (true, true) if is_together => arc.capacity = weight,
                // An edge that is cut now is saved only if both ends join.
                (true, true) if vertex < other => {
                    *excess += weight;
                    arc.capacity = weight;
                }
                (true, _) => {}
            }
        }
    }
    let mut flow = Pseudoflow::new(network, excess, control)?;
    flow.solve()?;
    let joined = labels
        .iter()
        .zip(&flow.entries)
        .map(|(&own, &entry)| if entry == NEVER { own } else { label });
    Ok((joined.collect(), flow.work() + 4 * instance.size()))
}

/// One pass that moves each free vertex to the cluster where it costs least.
fn move_vertices(instance: &ScaledInstance, solution: &Labelling) -> Result<Vec<u32>> {
    let problem = instance.problem;
    let mut labels = solution.labels.clone();
    let mut extents = problem.extents(&labels);
    // How many vertices of each rank each cluster has.
    let mut tallies = vec![BTreeMap::<u32, u32>::new(); problem.clusters];
    for (vertex, (&label, &rank)) in labels.iter().zip(&problem.ranks).enumerate() {
        instance.control.tick(vertex)?;
        *tallies[label as usize].entry(rank).or_default() += 1;
    }
    let tries_all = problem.clusters <= FEW_CLUSTERS.get(instance.control);
    let mut weight_to = vec![0; problem.clusters];
    for vertex in 0..labels.len() {
        instance.control.tick(vertex)?;
        let own = labels[vertex] as usize;
        let rank = problem.ranks[vertex];
        if problem.seeds[vertex] != FREE || extents[own].count == 1 {
            continue;
        }
        let mut without = Extent { count: extents[own].count - 1, ..extents[own] };
        if (rank == without.low || rank == without.high) && tallies[own][&rank] == 1 {
            let mut others = tallies[own].keys().copied().filter(|&other| other != rank);
            without.low = others.next().unwrap_or(rank);
            without.high = others.next_back().unwrap_or(without.low);
        }
        let arcs = instance.network.leaving(vertex);
        let neighbours = || arcs.iter().map(|arc| labels[arc.head as usize] as usize);
        neighbours().zip(arcs).for_each(|(label, arc)| weight_to[label] += arc.capacity);
        let cost_in = |label: usize, before: Extent| {
            instance.term(before.with(rank)) - instance.term(before) - weight_to[label]
        };
        let few = 0..if tries_all { problem.clusters } else { 0 };
        let others = few.chain(neighbours().filter(|_| !tries_all)).filter(|&label| label != own);
        let cheapest = others.map(|label| (cost_in(label, extents[label]), label)).min();
        let target = cheapest.filter(|&(cost, _)| cost < cost_in(own, without));
        neighbours().for_each(|label| weight_to[label] = 0);
        if let Some((_, target)) = target {
            extents[own] = without;
            extents[target] = extents[target].with(rank);
            *tallies[target].entry(rank).or_default() += 1;
            if tallies[own]
                .get_mut(&rank)
                .is_some_and(|tally| std::mem::replace(tally, *tally - 1) == 1)
            {
                tallies[own].remove(&rank);
            }
            labels[vertex] = target as u32;
        }
    }
    Ok(labels)
}
