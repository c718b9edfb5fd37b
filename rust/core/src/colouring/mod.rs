//! Exact colouring of small, dense graphs.
//!
//! The problem is to give each vertex one of k colours so that the two ends of every edge differ,
//! or to prove that this cannot be done. Such a colouring is called *proper*. The diameter solvers
//! need it, because clusters within a distance are a proper colouring of the graph that joins all
//! pairs of rows that lie farther apart.
//!
//! The problem is NP-hard, so [`colour`] tries cheap methods before costly ones. The files, in the
//! order in which it uses them, are:
//!
//! - `conflicts.rs` holds the graph, and finds a large clique. A clique of more than k vertices
//!   refutes k colours at once.
//! - `tabu.rs` repairs a colouring that is nearly proper (Hertz and de Werra, 1987).
//! - `kernel.rs` removes the vertices that can always be coloured last.
//! - `dsatur.rs` backtracks over what remains (Brélaz, 1979). It alone can also bound the weight of
//!   each colour, for [`colour_within`].
//! - `sat.rs` hands the hardest graphs to a SAT solver.
//! - `tuning.rs` holds the constants that decide when one method gives way to the next.

mod conflicts;
mod dsatur;
mod kernel;
mod sat;
mod tabu;
#[cfg(test)]
mod tests;
mod tuning;

pub(crate) use conflicts::Conflicts;

use crate::control::{Budget, Stoppable};
use crate::sizes::{Size, Window};
use dsatur::WeightLimits;
use kernel::Kernel;

/// Each vertex's colour.
pub(crate) type Colours = Vec<u32>;

const UNCOLOURED: u32 = u32::MAX;

/// The answer of an exact search that ran to its end.
pub(crate) enum Colouring {
    /// A proper colouring.
    Found(Colours),
    /// It is proven that there is none.
    Refuted,
}

/// Decides whether the graph has a proper colouring with at most so many `colours`.
///
/// The search starts from the `hint`, which colours the first vertices and need not be proper.
pub(crate) fn colour(
    graph: &Conflicts,
    colours: usize,
    hint: &[u32],
    budget: &mut Budget,
) -> Stoppable<Colouring> {
    let mut hint: Colours = hint.iter().map(|&colour| colour % colours as u32).collect();
    let steps = tuning::FIRST_TABU_STEPS_PER_VERTEX * graph.len();
    if tabu::repair(graph, colours, &mut hint, steps, budget)? {
        return Ok(Colouring::Found(hint));
    }
    let kernel = Kernel::new(graph, colours, budget)?;
    let reduced = &kernel.graph;
    let clique = reduced.clique(colours + 1, budget)?;
    if clique.len() > colours {
        return Ok(Colouring::Refuted);
    }
    let work = tuning::BACKTRACKING_WORK.get(budget.control) as u64;
    let backtracked =
        budget.attempt(work, |budget| dsatur::search(reduced, colours, &clique, None, budget))?;
    let answer = match backtracked {
        Some(answer) => answer,
        None => {
            let mut start: Colours = kernel.vertices.iter().map(|&vertex| hint[vertex]).collect();
            let steps = tuning::SECOND_TABU_STEPS_PER_VERTEX * reduced.len();
            match tabu::repair(reduced, colours, &mut start, steps, budget)? {
                true => Colouring::Found(start),
                false => sat::search(reduced, colours, &clique, budget)?,
            }
        }
    };
    Ok(match answer {
        Colouring::Found(found) => Colouring::Found(kernel.extend(graph, &found, colours, &hint)),
        Colouring::Refuted => Colouring::Refuted,
    })
}

/// Decides whether the graph has a proper colouring in which the `weights` of each of the
/// `colours`, used or not, add up to a total within the `window`.
pub(crate) fn colour_within(
    graph: &Conflicts,
    colours: usize,
    weights: &[Size],
    window: Window,
    budget: &mut Budget,
) -> Stoppable<Colouring> {
    let clique = graph.clique(colours + 1, budget)?;
    dsatur::search(graph, colours, &clique, Some(WeightLimits { weights, window }), budget)
}
