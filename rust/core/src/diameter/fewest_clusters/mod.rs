//! The fewest clusters within a diameter.
//!
//! Call two sites *near* if they lie within the diameter. No cluster can hold sites that no chain
//! of near pairs links, so each connected component is solved by itself. A greedy cover gives its
//! first clusters, and a set of sites of which no two are near gives its first bound. Then rounds
//! of growing work raise the bound by exact colouring, and lower the count by regrouping.
//!
//! - `components.rs` finds the components, with their first clusters and bounds.
//! - `infeasibility.rs` proves that `min_size` cannot be met, and says why.
//! - `listed.rs` serves inputs in which some pairs have no distance.
//! - `rounds.rs` improves the components, and `counts.rs` solves them afresh.

mod components;
mod counts;
mod infeasibility;
mod listed;
mod rounds;

use super::instance::{DiameterInstance, labels_of};
use super::upper::regrouping::Clusters;
use super::{spread, tuning};
use crate::control::{Budget, Control};
use crate::error::{Error, Result, ensure_memory, refuse};
use crate::message::{self, Argument};
use crate::partition::{Partition, renumber};
use crate::sizes::{Amount, SizeBounds, Weights};
use crate::space::near::{self, Neighbours};
use crate::space::{RowView, Space, Threshold};
use components::Component;

/// The input of one call.
struct CoverProblem<'a> {
    /// All rows, as sites.
    instance: DiameterInstance<'a>,
    /// The largest diameter that a cluster may have.
    limit: Threshold,
    /// The pairs within that diameter, unless a tree finds them quickly or they are too many.
    near: Option<Neighbours>,
    /// The caller's weights, for error messages.
    weights: &'a Weights<'a>,
    /// The caller's size bounds, for error messages.
    bounds: SizeBounds,
}

impl CoverProblem<'_> {
    /// Whether none of the `clusters` is too light.
    fn meets_min_size(&self, clusters: &Clusters) -> bool {
        let min = self.instance.window.min;
        min == 0 || clusters.iter().all(|sites| self.instance.load(sites) >= min)
    }

    /// Whether a component's clusters are not yet both valid and proven to be the fewest.
    fn is_open(&self, component: &Component) -> bool {
        component.clusters.len() > component.bound || !self.meets_min_size(&component.clusters)
    }
}

fn near_lists(view: &RowView, distance: f64, control: &Control) -> Result<Option<Neighbours>> {
    if near::suits_a_tree(view, control) {
        return Ok(None);
    }
    control.report("near pairs", None, None);
    let most = tuning::LISTED_PAIRS_PER_SITE.get(control) * view.len()
        + tuning::extra_listed_pairs(view.len());
    let pairs = near::pairs_within(view, distance, most, control)?;
    let Some(pairs) = pairs else { return Ok(None) };
    ensure_memory(32 * pairs.len() as u128, "the search for near pairs")?;
    Neighbours::of_pairs(view.len(), pairs.iter().copied(), control).map(Some)
}

fn total_clusters(components: &[Component]) -> usize {
    components.iter().map(|component| component.clusters.len()).sum()
}

fn total_bound(components: &[Component]) -> usize {
    components.iter().map(|component| component.bound).sum()
}

/// Groups the rows into the fewest clusters in which no two lie over `max_diameter` apart.
///
/// Every cluster keeps the diameter and the size `bounds`. The objective is the number of clusters,
/// and the bound is proven: no valid partition has fewer. The problem is NP-hard, so the search
/// ends when the two meet or when the limit of `control` is reached. A greedy pass and at most two
/// searches for near pairs come first, whatever the limit.
///
/// A pair that is missing or infinite in the `space` is too far for any `max_diameter`. A list of
/// pairs is so covered by cliques, in memory linear in the pairs.
///
/// # Errors
/// - [`Error::Input`] if `max_diameter` is negative or NaN, if `weights` are not one for each row,
///   or if the bounds are malformed.
/// - [`Error::Infeasible`] if it is proven that the size bounds cannot be met.
/// - [`Error::SearchLimit`] if no clusters that meet the lower size bound were found in time.
/// - [`Error::Memory`] or [`Error::Cancelled`] if the call cannot finish.
pub fn fewest_clusters(
    space: &Space,
    max_diameter: f64,
    weights: &Weights,
    bounds: SizeBounds,
    control: &Control,
) -> Result<Partition> {
    solve(space, max_diameter, weights, bounds, false, control)
}

/// [`fewest_clusters`], which then chooses among the answers with as many clusters one with a low
/// sum of squares, so that they look compact.
///
/// That takes a fixed amount of work more, whatever the limit of `control`.
///
/// # Errors
/// Those of [`fewest_clusters`].
pub fn fewest_clusters_refined(
    space: &Space,
    max_diameter: f64,
    weights: &Weights,
    bounds: SizeBounds,
    control: &Control,
) -> Result<Partition> {
    solve(space, max_diameter, weights, bounds, true, control)
}

fn solve(
    space: &Space,
    max_diameter: f64,
    weights: &Weights,
    bounds: SizeBounds,
    refines: bool,
    control: &Control,
) -> Result<Partition> {
    if max_diameter.is_nan() || max_diameter < 0.0 {
        refuse!(
            "{} is {max_diameter}, but must be a number that is not negative",
            Argument("max_diameter")
        );
    }
    weights.ensure_rows(space.rows())?;
    ensure_memory(400 * space.rows() as u128, "the search")?;
    let window = weights.window(bounds)?;
    let row = weights.heaviest();
    if weights.get(row) > window.max {
        let weight = weights.amount(weights.get(row));
        return Err(Error::Infeasible(format!(
            "{bounds} cannot be met: {} weighs {weight}; {} must be at least that",
            message::row(row),
            Argument("max_size")
        )));
    }
    let max_diameter =
        if space.has_missing_pairs() { max_diameter.min(f64::MAX) } else { max_diameter };
    let (indexed, listed) = listed::pairs_within(space, max_diameter, control)?.unzip();
    let space = indexed.as_ref().unwrap_or(space);
    let instance = DiameterInstance::new(space, weights, window, control)?;
    let limit = instance.view.threshold(max_diameter);
    let near = match listed {
        Some(_) => listed,
        None => near_lists(&instance.view, max_diameter, control)?,
    };
    let problem = CoverProblem { instance, limit, near, weights, bounds };
    let mut components = problem.components(control)?;
    let mut budget = Budget::new(control);
    budget.attempt(tuning::ISOLATION_WORK, |budget| {
        problem.ensure_no_isolated_site(&components, budget)
    })?;
    problem.improve(&mut components, &mut budget)?;
    let clusters = components.iter().flat_map(|component| &component.clusters);
    let mut labels = labels_of(clusters, space.rows());
    if refines {
        let count = total_clusters(&components);
        spread::refine(
            &problem.instance,
            count,
            &mut labels,
            max_diameter,
            problem.near.as_ref(),
            &budget,
        )?;
    }
    // As with the sizes, a loud failure is better than an answer that breaks its limit.
    let diameter = problem.instance.diameter(&labels, control)?;
    assert!(diameter <= max_diameter, "a cluster is wider than max_diameter");
    let mut labels = problem.instance.by_row(&labels);
    renumber(&mut labels, control)?;
    let count = total_clusters(&components) as u128;
    let bound = total_bound(&components) as u128;
    assert!(bound <= count, "there are fewer clusters than their proven bound");
    let values = (Amount::Whole(count), Amount::Whole(bound));
    Partition::new(labels, weights, |_| window, values, control)
}
