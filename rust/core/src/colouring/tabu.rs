//! TabuCol (Hertz and de Werra, 1987): repairs a colouring that is nearly proper.
//!
//! Each step recolours one vertex that clashes with a neighbour, so as to leave the fewest clashes.
//! For some steps afterwards, the vertex may not return to its former colour.
//!
//! Without it, the proof of a small diameter problem takes 12 % more work.

use super::conflicts::Conflicts;
use super::{Colours, tuning};
use crate::control::{Budget, Stage, Stoppable};

/// A new colour for one vertex. The best move is the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Recolouring {
    /// The change in the number of edges whose ends share a colour.
    change: i32,
    /// A random number that decides between equal changes.
    tie_break: u32,
    /// The vertex to recolour.
    vertex: usize,
    /// Its new colour.
    colour: usize,
}

/// Extends `assigned` greedily to all vertices, and then changes it for at most so many `steps`.
/// Returns whether it has become proper.
pub(super) fn repair(
    graph: &Conflicts,
    colours: usize,
    assigned: &mut Colours,
    steps: usize,
    budget: &mut Budget,
) -> Stoppable<bool> {
    let count = graph.len();
    budget.spend(count * (count + colours))?;
    // For each colour and vertex, the number of its neighbours of that colour.
    let mut clashes = vec![0_i32; count * colours];
    // For each colour and vertex, the first step at which the vertex may take that colour.
    let mut tabu_until = vec![0; count * colours];
    for vertex in 0..count {
        if assigned.len() == vertex {
            let best = (0..colours).min_by_key(|colour| clashes[colour * count + vertex]);
            assigned.push(best.unwrap_or(0) as u32);
        }
        graph
            .neighbours(vertex)
            .for_each(|other| clashes[assigned[vertex] as usize * count + other] += 1);
    }
    let mut rng = fastrand::Rng::with_seed(budget.used());
    // Without any step, the first turn only tells whether the greedy colouring is proper.
    let takes_steps = budget.control.runs(Stage::Tabu);
    for step in 0..steps {
        let mut best: Option<Recolouring> = None;
        let mut clashing_vertices = 0;
        for vertex in 0..count {
            let now = clashes[assigned[vertex] as usize * count + vertex];
            if now == 0 {
                continue;
            }
            clashing_vertices += 1;
            for colour in (0..colours).filter(|&colour| colour != assigned[vertex] as usize) {
                let change = clashes[colour * count + vertex] - now;
                if tabu_until[colour * count + vertex] <= step
                    && best.is_none_or(|best| change <= best.change)
                {
                    let candidate = Recolouring { change, tie_break: rng.u32(..), vertex, colour };
                    best = Some(best.map_or(candidate, |best| candidate.min(best)));
                }
            }
        }
        if clashing_vertices == 0 || !takes_steps {
            return Ok(clashing_vertices == 0);
        }
        budget.spend(3 * count + 3 * clashing_vertices * colours)?;
        let Some(Recolouring { vertex, colour, .. }) = best else { continue };
        let former = std::mem::replace(&mut assigned[vertex], colour as u32) as usize;
        let tenure =
            tuning::LEAST_TABU_TENURE + clashing_vertices + rng.usize(..tuning::TABU_TENURE_SPREAD);
        tabu_until[former * count + vertex] = step + tenure;
        for other in graph.neighbours(vertex) {
            clashes[former * count + other] -= 1;
            clashes[colour * count + other] += 1;
        }
    }
    Ok(false)
}
