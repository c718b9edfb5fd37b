//! The search for many clusters, in which moving single sites is too slow to get anywhere.
//!
//! Without it, small groups of one size are 51 % wider.

use super::chains;
use super::multilevel::{descend, repair};
use crate::control::{Budget, Stage};
use crate::diameter::instance::{DiameterInstance, Solution};
use crate::diameter::{spread, tuning};
use crate::error::Result;

/// Narrows clusters of little spread, down to a `goal` at most. `valid` are any valid clusters.
pub(crate) fn from_least_spread(
    instance: &DiameterInstance,
    clusters: usize,
    valid: &[u32],
    goal: f64,
    budget: &mut Budget,
) -> Result<Option<Solution>> {
    let control = budget.control;
    let work = budget.left();
    let mut labels = budget.within(work / tuning::START_DIVISOR, |budget| {
        spread::start(instance, clusters, valid, budget)
    })?;
    if budget.is_late() {
        return Ok(None);
    } else if !(chains::suit(instance, clusters) && control.runs(Stage::Chains)) {
        return descend(instance, clusters, &mut labels, goal, control.rng().u64(..), budget);
    } else if !instance.fits(&labels, clusters) {
        let repaired = budget.within(work / tuning::SIDE_STEP_DIVISOR, |budget| {
            repair(instance, clusters, labels, f64::INFINITY, budget)
        })?;
        labels = repaired.unwrap_or_else(|| valid.to_vec());
    }
    chains::narrow(instance, clusters, &mut labels, goal, budget)?;
    instance.measured(labels, control).map(Some)
}
