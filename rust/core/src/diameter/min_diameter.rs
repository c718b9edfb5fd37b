//! The least diameter for a number of clusters: the choice of method, and the first steps.
//!
//! Every method starts with a farthest-first traversal, which proves a first bound. The default
//! method then finds first clusters within the size bounds, adds the bounds that sizes give, and
//! leaves the remaining gap to `bracket.rs`, to `pool.rs` and to the searches for many clusters.

use std::str::FromStr;

use super::baselines::farthest_first::Traversal;
use super::baselines::{complete_linkage, divisive};
use super::bracket::Bracket;
use super::instance::{DiameterInstance, Labels, Solution, fill_empty};
use super::lower::{self, size_bounds};
use super::upper::dp_rp::{self, Shape};
use super::upper::many_clusters;
use super::{pairs, pool, spread, tuning};
use crate::control::{Budget, Control, Stage};
use crate::error::{Error, Result, ensure_memory, refuse};
use crate::max_split::{ClusterCount, SizeRequest};
use crate::message::Argument;
use crate::packing::{Items, Verdict};
use crate::partition::{Partition, renumber};
use crate::sizes::{Amount, SizeBounds, Weights};
use crate::space::boxtree::BoxTree;
use crate::space::{RowView, Space};
use crate::split_ordering::finite;

/// How [`min_diameter`] finds its clusters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DiameterMethod {
    /// Local search and exact colouring, until they meet or the limit ends them.
    #[default]
    Auto,
    /// The best split of the orderings that suit the input.
    DpRp,
    /// Complete linkage, in quadratic memory.
    Complete,
    /// Repeatedly splits the widest cluster into the two of least diameter.
    Divisive,
    /// Gonzalez's traversal from the first row.
    FarthestFirst,
}

impl FromStr for DiameterMethod {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Ok(match name {
            "auto" => Self::Auto,
            "dp_rp" => Self::DpRp,
            "complete" => Self::Complete,
            "divisive" => Self::Divisive,
            "farthest_first" => Self::FarthestFirst,
            _ => refuse!(
                "method={name:?} is unknown; use auto, dp_rp, complete, divisive or farthest_first"
            ),
        })
    }
}

/// Groups the rows into so many `clusters` that the largest distance within one is least.
///
/// Every cluster keeps the size `bounds`. The objective is that largest distance, and the bound is
/// proven under every `method`: no valid partition is narrower. The problem is NP-hard, so
/// [`DiameterMethod::Auto`] ends when the two meet or when the limit of `control` is reached. For n
/// rows and k clusters, farthest-first takes O(kn) time, complete linkage O(n²), and the divisive
/// method O(kn²).
///
/// # Errors
/// - [`Error::Input`] if `clusters` is not from one to the number of rows, if `weights` are not one
///   for each row, if the bounds are malformed or the method takes none, or if the diameter
///   overflows.
/// - [`Error::Infeasible`] if it is proven that the size bounds cannot be met.
/// - [`Error::SearchLimit`] if no clusters within the size bounds were found, nor ruled out.
/// - [`Error::Memory`] or [`Error::Cancelled`] if the call cannot finish.
///
/// # Example
/// ```
/// use partita_core::*;
///
/// let control = Control::default();
/// let points = Table::new(Numbers::F64(&[0.0, 0.0, 3.0, 4.0, 20.0, 0.0, 21.0, 0.0]), 2)?;
/// let space = Space::dense(points, Metric::Euclidean, &control)?;
/// let (weights, bounds) = (Weights::ones(4), SizeBounds::default());
/// let result = min_diameter(&space, 2, &weights, bounds, DiameterMethod::Auto, &control)?;
/// assert_eq!(result.labels, [0, 0, 1, 1]);
/// assert_eq!((result.objective, result.bound), (Amount::Real(5.0), Amount::Real(5.0)));
/// # Ok::<(), Error>(())
/// ```
pub fn min_diameter(
    space: &Space,
    clusters: usize,
    weights: &Weights,
    bounds: SizeBounds,
    method: DiameterMethod,
    control: &Control,
) -> Result<Partition> {
    solve(space, clusters, weights, bounds, method, false, control)
}

/// [`min_diameter`] by [`DiameterMethod::Auto`], which then chooses among the clusters within the
/// diameter that it found some with a low sum of squares, so that they look compact.
///
/// That takes a fixed amount of work more, whatever the limit of `control`.
///
/// # Errors
/// Those of [`min_diameter`].
pub fn min_diameter_refined(
    space: &Space,
    clusters: usize,
    weights: &Weights,
    bounds: SizeBounds,
    control: &Control,
) -> Result<Partition> {
    solve(space, clusters, weights, bounds, DiameterMethod::Auto, true, control)
}

fn solve(
    space: &Space,
    clusters: usize,
    weights: &Weights,
    bounds: SizeBounds,
    method: DiameterMethod,
    refines: bool,
    control: &Control,
) -> Result<Partition> {
    use DiameterMethod::*;
    weights.ensure_rows(space.rows())?;
    if !matches!(method, Auto | DpRp) && bounds != SizeBounds::default() {
        refuse!(
            "this method takes no {} or {}; use auto or dp_rp",
            Argument("min_size"),
            Argument("max_size")
        );
    }
    let rows = space.rows() as u128;
    // The default search keeps lists and a tree for each cluster.
    let for_search =
        if method == Auto { 200 * rows + tuning::cluster_bytes(space.rows(), clusters) } else { 0 };
    ensure_memory(200 * rows + for_search, "the search")?;
    let all_bounds = [bounds];
    let request = SizeRequest::new(ClusterCount::Exactly(clusters), weights, &all_bounds, control)?;
    let instance = DiameterInstance::new(space, weights, request.window(0), control)?;
    let tree = BoxTree::new(&instance.view, instance.view.sites());
    let first = instance.view.rows.iter().position(|&row| row == 0).unwrap_or(0);
    let mut traversal = Traversal::new(&tree, first as u32, &mut Budget::unlimited(control))?;
    traversal.extend_to(clusters, &mut Budget::unlimited(control))?;
    let mut bound = traversal.bound(control)?;
    let mut budget = Budget::new(control);
    budget.grant(tuning::WORK_PER_ROW * instance.len() as u64);
    // Two baselines break ties by row number, so they get the rows in their original order.
    let by_rows = |labels: fn(&RowView, usize, &Control) -> Result<Labels>| -> Result<Labels> {
        let labels = labels(&RowView::of_all(space, control)?, clusters, control)?;
        Ok(instance.view.rows.iter().map(|&row| labels[row as usize]).collect())
    };
    let is_only_partition = method == Auto && clusters == 1;
    let mut labels = match method {
        Complete => by_rows(complete_linkage::labels)?,
        Divisive => by_rows(divisive::labels)?,
        FarthestFirst => traversal.labels,
        DpRp => match dp_rp::best(&instance, clusters, &mut budget)? {
            Some(best) => best.labels,
            None => {
                return Err(Error::SearchLimit(format!(
                    "none of the orderings that were tried has a split that meets {bounds}; use method=\"auto\""
                )));
            }
        },
        Auto if is_only_partition => traversal.labels,
        // On a line with equal weights, two clusters that overlap can swap rows until they do not,
        // and become no wider. So the best split of the sorted order is optimal.
        Auto if instance.view.axes == 1 && instance.weights.is_sorted_by(|a, b| a == b) => {
            let best = dp_rp::sorted(&instance, clusters, &mut budget)?
                .map_or_else(|| packed(&instance, &request, &mut budget), Ok)?;
            bound = best.diameter;
            best.labels
        }
        Auto => {
            let bracket = search(&instance, &request, traversal, &mut budget)?;
            bound = bracket.bound;
            bracket.best.labels
        }
    };
    fill_empty(&mut labels, clusters);
    // The objective is measured on the final labels, whatever the search believed.
    let mut diameter = instance.diameter(&labels, control)?;
    if refines && diameter.is_finite() {
        spread::refine(&instance, clusters, &mut labels, diameter, None, &budget)?;
        let narrower = instance.diameter(&labels, control)?;
        assert!(narrower <= diameter, "refinement has widened a cluster");
        diameter = narrower;
    }
    let objective = finite(Amount::Real(diameter))?;
    assert!(bound <= diameter, "the clusters are narrower than their proven bound");
    if is_only_partition {
        bound = diameter;
    }
    let mut labels = instance.by_row(&labels);
    renumber(&mut labels, control)?;
    Partition::new(labels, weights, |_| instance.window, (objective, Amount::Real(bound)), control)
}

/// Searches and proves, starting from a `traversal` with as many centres as there are clusters.
fn search(
    instance: &DiameterInstance,
    request: &SizeRequest,
    mut traversal: Traversal,
    budget: &mut Budget,
) -> Result<Bracket> {
    let control = budget.control;
    let view = &instance.view;
    let clusters = traversal.centres.len();
    let mut bound = traversal.bound(control)?;
    let best = match instance.fits(&traversal.labels, clusters) {
        true => Some(instance.measured(traversal.labels.clone(), control)?),
        false => dp_rp::along(instance, &view.sites(), clusters, Shape::Path, None, budget)?,
    };
    let best = best.map_or_else(|| packed(instance, request, budget), Ok)?;
    if bound == best.diameter {
        return Ok(Bracket { best, bound });
    }
    bound = budget.within(tuning::ISOLATION_WORK, |budget| {
        let outliers = tuning::OUTLIERS_PER_CLUSTER * clusters;
        while !budget.is_spent() && traversal.centres.len() < view.len().min(outliers) {
            traversal.extend_to(traversal.centres.len() + 1, budget)?;
        }
        let sites = if control.runs(Stage::WeightBound) { &traversal.centres[..] } else { &[] };
        size_bounds::by_weight(instance, clusters, sites, bound, budget)
    })?;
    let most_sites = match view.axes {
        1..=tuning::KD_TREE_AXES => tuning::COMPONENT_BOUND_SITES_IN_FEW_AXES,
        _ => tuning::COMPONENT_BOUND_SITES,
    };
    let is_cheap = view.len() <= most_sites.get(control) && control.runs(Stage::ComponentBound);
    if instance.is_bounded() && is_cheap && best.diameter.is_finite() && !budget.is_late() {
        bound = bound.max(size_bounds::by_components(instance, clusters, control)?);
    }
    let mut bracket = Bracket { best, bound };
    if pairs::suit(instance, clusters) {
        budget.grant(tuning::MATCHING_WORK_PER_SITE * view.len() as u64);
        budget
            .attempt(u64::MAX, |budget| pairs::close(instance, clusters, &mut bracket, budget))?;
    } else {
        narrow(instance, clusters, &mut bracket, &traversal.centres, budget)?;
    }
    Ok(bracket)
}

/// Runs the searches that suit the instance, the most promising first. The `outliers` are the first
/// sites of a farthest-first traversal.
fn narrow(
    instance: &DiameterInstance,
    clusters: usize,
    bracket: &mut Bracket,
    outliers: &[u32],
    budget: &mut Budget,
) -> Result<()> {
    let control = budget.control;
    let has_many = clusters >= tuning::MANY_CLUSTERS.get(control);
    let is_large = instance.len() >= tuning::POOL_SITES.get(control);
    if has_many && !is_large && clusters < tuning::VERY_MANY_CLUSTERS.get(control) {
        budget.within(tuning::FIRST_SEARCH_WORK.get(control) as u64, |budget| {
            bracket.close(instance, clusters, outliers, f64::INFINITY, budget)
        })?;
    }
    if has_many && !bracket.is_closed() {
        search_many(instance, clusters, bracket, budget)?;
    }
    let has_pool = !instance.is_bounded()
        && is_large
        && clusters <= tuning::POOL_CLUSTERS
        && control.runs(Stage::Pool);
    if has_pool && !bracket.is_closed() {
        budget.attempt(u64::MAX, |budget| {
            pool::close(instance, clusters, bracket, outliers, budget)
        })?;
    }
    bracket.close(instance, clusters, outliers, f64::INFINITY, budget)
}

/// The steps that pay only where the `clusters` are many. They get extra work, and leave some of
/// it to the search that follows.
fn search_many(
    instance: &DiameterInstance,
    clusters: usize,
    bracket: &mut Bracket,
    budget: &mut Budget,
) -> Result<()> {
    let sites = instance.len() as u64;
    let work = tuning::many_clusters_work(sites, clusters as u64, budget.seconds_left());
    let control = budget.control;
    budget.grant(2 * work);
    if !budget.is_spent() && control.runs(Stage::LeastSpread) {
        let Bracket { best, bound } = &*bracket;
        let found = budget.within(work, |budget| {
            many_clusters::from_least_spread(instance, clusters, &best.labels, *bound, budget)
        })?;
        if let Some(found) = found.filter(|found| found.diameter < best.diameter) {
            bracket.best = found;
        }
    }
    if !bracket.is_closed() && control.runs(Stage::FarSitesBound) {
        budget.attempt(work / tuning::SIDE_STEP_DIVISOR, |budget| {
            lower::many_clusters::by_far_sites(instance, clusters, bracket, budget)
        })?;
    }
    if instance.is_bounded() && control.runs(Stage::CliqueBound) {
        budget.attempt(work / tuning::SIDE_STEP_DIVISOR, |budget| {
            lower::many_clusters::by_cliques(instance, clusters, bracket, budget)
        })?;
    }
    Ok(())
}

/// Finds clusters within the size bounds by bin packing, whatever their distances.
fn packed(
    instance: &DiameterInstance,
    request: &SizeRequest,
    budget: &mut Budget,
) -> Result<Solution> {
    let control = budget.control;
    let items = Items::new(instance.weights.iter().copied().zip(0..), control)?;
    match request.fit(&items, budget)? {
        Verdict::Fits(groups) => {
            let mut labels = vec![0; instance.len()];
            items.ids.iter().zip(groups).for_each(|(&site, group)| labels[site as usize] = group);
            instance.measured(labels, control)
        }
        Verdict::Impossible => Err(request.unpackable(control)),
        Verdict::Undecided => Err(Error::undecided()),
    }
}
