//! Local search for the range cut.
//!
//! It takes turns between two kinds of move. In an expansion move (Boykov, Veksler and Zabih), one
//! minimum cut chooses any number of vertices to join one cluster. In the other, single vertices
//! move to the cluster where they cost least.
//!
//! Without expansions, the objective is up to 47 % higher.
//! Without moves of single vertices, it is up to 19 % higher.

use std::collections::BTreeMap;

use super::instance::{CostedLabels, Extent, FREE, ScaledInstance};
use super::tuning::{FEW_CLUSTERS, FREE_FLOWS};
use crate::control::{Budget, Stage};
use crate::error::Result;
use crate::flow::{NEVER, Pseudoflow};

/// Improves `solution` until no move does, it meets the `bound`, or the budget is spent.
pub(super) fn improve(
    instance: &ScaledInstance,
    solution: &mut CostedLabels,
    bound: i128,
    budget: &mut Budget,
) -> Result<()> {
    let clusters = instance.problem.clusters;
    let mut failures = 0;
    for turn in 0.. {
        let is_over =
            budget.is_late() || (turn >= FREE_FLOWS.get(budget.control) && budget.is_spent());
        if is_over || failures > clusters || solution.cost <= bound {
            break;
        }
        let mut has_improved = false;
        if turn % (clusters + 1) == clusters {
            if instance.control.runs(Stage::VertexMoves) {
                budget.charge(8 * instance.size())?;
                has_improved =
                    solution.keep_better(instance.solution(move_vertices(instance, solution)?)?);
            }
        } else if instance.control.runs(Stage::Expansions) {
            let (labels, work) =
                expand(instance, &solution.labels, (turn % (clusters + 1)) as u32)?;
            budget.charge(work)?;
            has_improved = solution.keep_better(instance.solution(labels)?);
        }
        failures = if has_improved { 0 } else { failures + 1 };
        instance.report(solution.cost, bound);
    }
    Ok(())
}

/// An expansion move: the labels of least cut in which any free vertices have joined `label`. Also
/// returns the work that it took.
fn expand(instance: &ScaledInstance, labels: &[u32], label: u32) -> Result<(Vec<u32>, usize)> {
    let problem = instance.problem;
    let control = instance.control;
    let mut may_join: Vec<bool> = (0..labels.len())
        .map(|vertex| labels[vertex] != label && problem.seeds[vertex] == FREE)
        .collect();
    // Each cluster keeps a vertex: one that cannot move anyway, or else its lightest.
    let mut staying = vec![(i128::MAX, 0); problem.clusters];
    for (vertex, &current) in labels.iter().enumerate() {
        let weight = if may_join[vertex] { instance.network.degree(vertex) } else { -1 };
        staying[current as usize] = staying[current as usize].min((weight, vertex));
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
        .map(|(&current, &entry)| if entry == NEVER { current } else { label });
    Ok((joined.collect(), flow.work() + 4 * instance.size()))
}

/// One pass that moves each free vertex to the cluster where it costs least.
fn move_vertices(instance: &ScaledInstance, solution: &CostedLabels) -> Result<Vec<u32>> {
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
        let current = labels[vertex] as usize;
        let rank = problem.ranks[vertex];
        if problem.seeds[vertex] != FREE || extents[current].count == 1 {
            continue;
        }
        let mut without = Extent { count: extents[current].count - 1, ..extents[current] };
        if (rank == without.low || rank == without.high) && tallies[current][&rank] == 1 {
            let mut others = tallies[current].keys().copied().filter(|&other| other != rank);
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
        let others =
            few.chain(neighbours().filter(|_| !tries_all)).filter(|&label| label != current);
        let cheapest = others.map(|label| (cost_in(label, extents[label]), label)).min();
        let target = cheapest.filter(|&(cost, _)| cost < cost_in(current, without));
        neighbours().for_each(|label| weight_to[label] = 0);
        if let Some((_, target)) = target {
            extents[current] = without;
            extents[target] = extents[target].with(rank);
            *tallies[target].entry(rank).or_default() += 1;
            if tallies[current]
                .get_mut(&rank)
                .is_some_and(|tally| std::mem::replace(tally, *tally - 1) == 1)
            {
                tallies[current].remove(&rank);
            }
            labels[vertex] = target as u32;
        }
    }
    Ok(labels)
}
