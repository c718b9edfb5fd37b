//! The spread inside clusters: the sum of the squared distances from their centres.
//!
//! A diameter is set by one pair, so very many answers tie. [`refine`] chooses among them one of
//! little spread. Clusters of little spread are also narrow, so [`start`] gives the search for many
//! clusters its best start. Nothing here proves anything. Under size bounds, sites count by weight,
//! which makes the best borders straight lines, with no enclaves behind them.
//!
//! - `centres.rs` measures how far a site lies from a cluster, with or without coordinates.
//! - `kmeans.rs` lowers the spread with no regard to the diameter.
//! - `exchange.rs` lowers it within the diameter and the size bounds.
//! - `prices.rs` steers the loads into their bounds, for both.
//!
//! Without moving the borders freely, the spread is mostly the same, but up to 26 % higher.

mod centres;
mod exchange;
mod kmeans;
mod prices;

use super::instance::{DiameterInstance, Labels, fill_empty};
use super::tuning;
use super::upper::multilevel::repair;
use crate::control::{Budget, Stage};
use crate::error::{Result, ensure_memory};
use crate::space::near::Neighbours;
use centres::{Centres, masses};

/// Clusters of little spread, given some `valid` ones. They may break the size bounds a little.
pub(super) fn start(
    instance: &DiameterInstance,
    clusters: usize,
    valid: &[u32],
    budget: &mut Budget,
) -> Result<Labels> {
    let mut labels = valid.to_vec();
    fill_empty(&mut labels, clusters);
    if instance.is_bounded()
        && instance.len() < tuning::PRICED_CLUSTER_SITES.get(budget.control) * clusters
    {
        exchange::improve(instance, clusters, &mut labels, f64::INFINITY, None, budget)?;
    } else {
        kmeans::improve(instance, clusters, &mut labels, true, budget)?;
    }
    Ok(labels)
}

/// Lowers the spread of valid `labels` that use all `clusters`, within the size bounds and a
/// `diameter`. The `near` pairs, if they are listed, are all those within it.
///
/// It takes a fixed amount of work, which is less once the deadline of the `search` has passed.
pub(super) fn refine(
    instance: &DiameterInstance,
    clusters: usize,
    labels: &mut Labels,
    diameter: f64,
    near: Option<&Neighbours>,
    search: &Budget,
) -> Result<()> {
    let control = search.control;
    let sites = instance.len() as u64;
    // Setting up so many clusters, nearly all of one site, would take seconds and gain next to nothing.
    let is_futile = clusters >= tuning::FUTILE_CLUSTERS
        && clusters as f64 > tuning::FUTILE_SHARE * sites as f64;
    if clusters == 1 || clusters as u64 == sites || diameter == 0.0 || is_futile {
        return Ok(());
    }
    control.report("refining", None, None);
    let per_site = tuning::REFINING_WORK_PER_SITE * instance.view.cost().isqrt() as u64;
    let mut work = (tuning::SMALL_REFINING_WORK * sites.pow(2).min(1 << 40))
        .min(tuning::REFINING_WORK)
        + per_site * sites;
    if search.is_late() {
        work = work.min(tuning::REFINING_WORK / tuning::MAIN_STEP_DIVISOR);
        if work < per_site * sites / tuning::SIDE_STEP_DIVISOR {
            return Ok(());
        }
    }
    ensure_memory(
        100 * u128::from(sites) + tuning::cluster_bytes(instance.len(), clusters),
        "refining",
    )?;
    let budget = &mut Budget::fixed(control, work);
    // The spread before refinement, if the borders are to be straightened after it.
    let mut first = None;
    if !instance.weights.is_sorted_by(|a, b| a == b) && control.runs(Stage::Straightening) {
        let masses = masses(instance);
        let centres = Centres::new(&instance.view, &masses, labels, clusters, budget)?;
        first = Some(centres.spreads(&masses, budget)?.iter().sum::<f64>());
    }
    let mut least = budget.within(work / tuning::MAIN_STEP_DIVISOR, |budget| {
        exchange::improve(instance, clusters, labels, diameter, near, budget)
    })?;
    let has_room = instance.len() >= tuning::PRICED_CLUSTER_SITES.get(control) * clusters;
    if near.is_some() || !has_room {
        return Ok(());
    }
    // Outlying sites can pin a border in the wrong place. So k-means moves the borders freely,
    // first from where they are and then with whole centres too, and the limits are restored.
    for (turn, moves_centres) in (0..).zip([false, true]) {
        if budget.is_spent() || !control.runs(Stage::FreeBorders) {
            break;
        }
        let share = budget.left() / (2 - turn);
        let mut other = labels.clone();
        budget.within(share / tuning::START_DIVISOR, |budget| {
            kmeans::improve(instance, clusters, &mut other, moves_centres, budget)
        })?;
        if other == *labels {
            continue;
        }
        let repaired = budget.within(share / tuning::MAIN_STEP_DIVISOR, |budget| {
            repair(instance, clusters, other, diameter, budget)
        })?;
        let Some(mut other) = repaired else { continue };
        fill_empty(&mut other, clusters);
        let spread = budget.within(share / tuning::MAIN_STEP_DIVISOR, |budget| {
            exchange::improve(instance, clusters, &mut other, diameter, None, budget)
        })?;
        if spread < least {
            least = spread;
            *labels = other;
        }
    }
    if let Some(first) = first {
        let budget = &mut Budget::fixed(control, work / tuning::MAIN_STEP_DIVISOR);
        let straight = exchange::straighten(instance, clusters, labels.clone(), diameter, budget)?;
        let most = first.min(least * (1.0 + tuning::STRAIGHTENING_ALLOWANCE));
        if let Some((straight, _)) = straight.filter(|&(_, spread)| spread <= most) {
            *labels = straight;
        }
    }
    Ok(())
}
