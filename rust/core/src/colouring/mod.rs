//! Exact colouring of small, dense graphs.

mod conflicts;
mod dsatur;
mod kernel;
mod sat;
mod tabu;
#[cfg(test)]
mod tests;

pub(crate) use conflicts::Conflicts;
use dsatur::Loading;

use crate::control::{Budget, Cutoff, Stoppable};
use kernel::Kernel;

/// Each vertex's colour.
pub(crate) type Colours = Vec<u32>;

const UNCOLOURED: u32 = u32::MAX;

/// The work after which backtracking gives way to clause learning.
const BACKTRACKING: Cutoff = Cutoff { usual: 300_000, lowered: 0 };

/// A colouring with at most so many `colours`, if there is one. The `hint` colours the first
/// vertices, properly or not.
pub(crate) fn colour(
    graph: &Conflicts,
    colours: usize,
    hint: &[u32],
    budget: &mut Budget,
) -> Stoppable<Option<Colours>> {
    let mut hint: Colours = hint.iter().map(|&colour| colour % colours as u32).collect();
    if tabu::mend(graph, colours, &mut hint, 3 * graph.len(), budget)? {
        return Ok(Some(hint));
    }
    let kernel = Kernel::new(graph, colours, budget)?;
    let small = &kernel.graph;
    let clique = small.clique(colours + 1, budget)?;
    if clique.len() > colours {
        return Ok(None);
    }
    let own = match budget.attempt(BACKTRACKING.get(budget.control) as u64, |budget| {
        dsatur::search(small, colours, &clique, None, budget)
    })? {
        Some(answer) => answer,
        None => {
            let mut own: Colours = kernel.vertices.iter().map(|&vertex| hint[vertex]).collect();
            match tabu::mend(small, colours, &mut own, 30 * small.len(), budget)? {
                true => Some(own),
                false => sat::search(small, colours, &clique, budget)?,
            }
        }
    };
    Ok(own.map(|own| kernel.extend(graph, &own, colours, &hint)))
}

/// The same where the weight of every colour, used or not, must lie in a window.
pub(crate) fn colour_within(
    graph: &Conflicts,
    colours: usize,
    loading: Loading,
    budget: &mut Budget,
) -> Stoppable<Option<Colours>> {
    let clique = graph.clique(colours + 1, budget)?;
    dsatur::search(graph, colours, &clique, Some(loading), budget)
}
