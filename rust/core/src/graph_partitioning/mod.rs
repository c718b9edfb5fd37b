//! Balanced partitioning of graphs, which chooses good folds among all that have the same split.
//!
//! Vertices have sizes, and maybe counts of classes. Each *part* has a window for its size and for
//! each class. A vertex may be fixed to a part, which no step then takes it from. The cost of a
//! partition is the weight of the edges between parts, or else that of the *nets* (sets of
//! vertices) that reach into more than one part. The problem is NP-hard, and nothing here proves
//! anything.
//!
//! The method is multilevel (Hendrickson and Leland, 1995). Neighbours are merged, level by level,
//! until few vertices are left. Parts are grown on that graph, and then carried back through the
//! levels, on each of which simulated annealing moves vertices. Later attempts start from
//! the best partition so far, and merge only within its parts (Walshaw, 2004).
//!
//! - `demands` holds the sizes, the classes and the fixed parts of the vertices.
//! - `balance` holds the windows and the loads of the parts, and `prices` what it costs to break a
//!   window.
//! - `adjacency` and `nets` are the two costs, between which `cost` chooses. `level` joins a cost
//!   with the demands.
//! - `coarsening`, `growing` and `annealing` are the steps of one attempt in `multilevel`.
//! - `evolution` runs many attempts, and keeps the best.
//! - `evening` uses the moves that cost nothing to bring the loads near their targets.
//! - `repair` looks for any labels within the windows.

mod adjacency;
mod annealing;
mod balance;
mod coarsening;
mod cost;
mod demands;
mod evening;
mod evolution;
mod growing;
mod level;
mod multilevel;
mod nets;
mod prices;
mod repair;
#[cfg(test)]
mod tests;
mod tuning;

pub(crate) use adjacency::Adjacency;
pub(crate) use balance::{Loads, PartLimits, fills_all};
pub(crate) use cost::Charge;
#[cfg(test)]
pub(crate) use demands::NO_CLASS;
pub(crate) use demands::{Demands, FREE};
pub(crate) use evening::{deal, even_by_swaps, even_out};
pub(crate) use evolution::{Effort, Outcome, evolve};
pub(crate) use level::GraphLevel;
pub(crate) use multilevel::attempt;
pub(crate) use nets::Nets;
pub(crate) use prices::WindowPrices;
pub(crate) use repair::repair;

use crate::control::{Budget, Control, Stage};
use crate::error::Result;

/// Parts that are grown one after another, if they are valid. On a line, those are runs.
pub(crate) fn grown(
    level: &GraphLevel,
    limits: &PartLimits,
    control: &Control,
) -> Result<Option<Vec<u32>>> {
    let labels =
        growing::grow(level, limits, vec![FREE; level.vertices()], &mut control.rng(), control)?;
    Ok((Loads::new(&level.demands, limits.parts, &labels).violation(limits) == 0.0)
        .then_some(labels))
}

/// The best partition that is found, which is no worse than the `start`.
pub(crate) fn improve(
    level: &GraphLevel,
    limits: &PartLimits,
    start: &[u32],
    effort: Effort,
    budget: &mut Budget,
) -> Result<Outcome> {
    let first = level.outcome(limits, start.to_vec());
    let best = evolve(first, level.size(), effort, budget, &|parent, work, rng, budget| {
        attempt(level, limits, Some(start), parent, work, rng, budget)
    })?;
    // Around one heavy vertex, annealing may never find its way back to valid loads. A descent that
    // does not leave them still makes every plain gain. Without it, 3 % more rows leak.
    let control = budget.control;
    if !control.runs(Stage::LastDescent) {
        return Ok(best);
    }
    let work = tuning::DESCENT_WORK_PER_SIZE * level.size() as u64;
    let budget = &mut Budget::unlimited(control);
    annealing::anneal(level, limits, best.labels, 0.0, work, &mut control.rng(), budget)
}
