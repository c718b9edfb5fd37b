//! The tuning constants of graph colouring. None of them affects whether a colouring is found,
//! only how soon.

use crate::control::Cutoff;

/// Steps of tabu search for each vertex, before any exact method. More of them repair more hints,
/// and are wasted on a graph that has no colouring.
pub const FIRST_TABU_STEPS_PER_VERTEX: usize = 3;

/// The same after backtracking has given up. The SAT solver comes next and is costly to set up,
/// so a longer search pays here.
pub const SECOND_TABU_STEPS_PER_VERTEX: usize = 30;

/// The fewest steps for which a vertex may not return to its former colour. A longer tenure
/// prevents more cycles, and forbids more good moves.
pub const LEAST_TABU_TENURE: usize = 2;

/// A random number below this is added to each tenure. A wider spread breaks longer cycles, at the
/// same price.
pub const TABU_TENURE_SPREAD: usize = 10;

/// The number of vertices from which a greedy clique is grown. More starts take longer, and may
/// find a larger clique, which fixes more colours.
pub const CLIQUE_STARTS: usize = 16;

/// The work after which backtracking gives way to the SAT solver. Backtracking is quicker on small
/// geometric graphs, and clause learning on the hardest ones.
pub const BACKTRACKING_WORK: Cutoff = Cutoff { usual: 300_000, lowered: 0 };
