//! Maximum-split clustering under size bounds (Hansen, Jaumard and Musitu, 1990).
//!
//! The *split* of a partition is the least distance between two rows in different clusters. The
//! problem is to make it large while the total weight of each cluster stays within given bounds.
//!
//! Clusters are at least some distance apart exactly if they are unions of the single-linkage
//! clusters below that distance. Those are the clusters of one level of the dendrogram that a
//! minimum spanning tree defines. Whether they can be united within the bounds is a bin packing
//! problem. So the best split belongs to the highest level whose clusters can be packed, and a
//! level that cannot be packed is a proven bound on it.
//!
//! The files, in reading order, are:
//!
//! - `request.rs` checks the number of clusters and the size bounds, and explains a conflict.
//! - `dendrogram.rs` builds the hierarchy, with the weight of every cluster.
//! - `levels.rs` searches for the highest level that can be packed.
//! - `blocks.rs` holds sets of rows that stay together.
//! - `refinement.rs` chooses, among the packings of that level, one that keeps near rows together.
//!   On a map, `far_links.rs` keeps neighbouring areas together too.
//! - `outside.rs` measures how far each row lies from the other clusters.
//! - `tuning.rs` holds the tuning constants of all of these.

mod blocks;
mod dendrogram;
mod far_links;
mod levels;
mod outside;
pub(crate) mod refinement;
mod request;
mod tuning;

pub(crate) use blocks::Blocks;
pub(crate) use dendrogram::Dendrogram;
pub(crate) use levels::LevelSearch;
pub use outside::nearest_outside;
pub use request::ClusterCount;
pub(crate) use request::SizeRequest;

use crate::control::{Budget, Control};
use crate::error::{Error, Result};
use crate::graph::Edge;
use crate::graph_partitioning::{Demands, PartLimits};
use crate::mst::NearGraph;
use crate::packing::Items;
use crate::partition::{Partition, renumber};
use crate::sizes::{Amount, Size, SizeBounds, Weights, Window, real};
use crate::space::Space;
use dendrogram::LabelledNode;

/// Maximises the smallest distance between two rows in different clusters.
///
/// `bounds` holds one entry for all clusters, or with [`ClusterCount::Exactly`] one for each.
///
/// Every cluster keeps its size bounds. The objective is that smallest distance, and the bound is
/// proven: no valid partition has a larger one. The cost is one minimum spanning tree and a few bin
/// packings. Packing is NP-hard, so the limit of `control` may end the search with a gap, though
/// most inputs are proven at once.
///
/// # Errors
/// - [`Error::Input`] if the rows cannot fill `count` clusters, if `weights` are not one for each
///   row, or if the bounds are malformed.
/// - [`Error::Infeasible`] if it is proven that the size bounds cannot be met.
/// - [`Error::SearchLimit`] if no clusters within the size bounds were found, nor ruled out.
/// - [`Error::Memory`] or [`Error::Cancelled`] if the call cannot finish.
///
/// # Example
/// ```
/// use partita_core::*;
///
/// let control = Control::default();
/// let values = Table::new(Numbers::F64(&[0.0, 1.0, 2.0, 10.0, 14.0, 15.0]), 1)?;
/// let space = Space::dense(values, Metric::Euclidean, &control)?;
/// let bounds = [SizeBounds::new(None, Some(Amount::Whole(3)))];
/// let result = max_split(&space, ClusterCount::Exactly(3), &Weights::ones(6), &bounds, &control)?;
/// assert_eq!(result.labels, [0, 0, 0, 1, 2, 2]);
/// assert_eq!((result.objective, result.bound), (Amount::Real(4.0), Amount::Real(4.0)));
/// # Ok::<(), Error>(())
/// ```
pub fn max_split(
    space: &Space,
    count: ClusterCount,
    weights: &Weights,
    bounds: &[SizeBounds],
    control: &Control,
) -> Result<Partition> {
    solve(space, count, weights, bounds, false, control)
}

/// [`max_split`], which then chooses among the optimal answers one whose rows lie far from the
/// other clusters, so that the clusters look like regions.
///
/// The sizes stay between the least and the greatest of the plain answer, give or take one per cent
/// of their mean. It takes a fixed amount of work more, whatever the limit of `control`.
///
/// # Errors
/// Those of [`max_split`].
pub fn max_split_refined(
    space: &Space,
    count: ClusterCount,
    weights: &Weights,
    bounds: &[SizeBounds],
    control: &Control,
) -> Result<Partition> {
    solve(space, count, weights, bounds, true, control)
}

fn solve(
    space: &Space,
    count: ClusterCount,
    weights: &Weights,
    bounds: &[SizeBounds],
    refines: bool,
    control: &Control,
) -> Result<Partition> {
    let rows = space.rows();
    weights.ensure_rows(rows)?;
    let request = SizeRequest::new(count, weights, bounds, control)?;
    let needs_packing = count != ClusterCount::Any || request.window(0).min > 0;
    let refines = refines && needs_packing && count != ClusterCount::Exactly(1);
    let near = NearGraph::new(
        space,
        if refines { refinement::neighbour_count(space) } else { 0 },
        control,
    )?;
    let edges = &near.tree;
    control.report("packing", None, None);
    let Clustering { mut labels, bound } = if count == ClusterCount::Exactly(1) {
        Clustering { labels: vec![0; rows], bound: f64::INFINITY }
    } else if !needs_packing {
        largest_that_fit(edges, &request, control)?
    } else {
        highest_packed_level(edges, &request, control)?
    };
    if refines {
        refine(&mut labels, space, &near, &request, control)?;
    }
    if !request.has_own_bounds() {
        renumber(&mut labels, control)?;
    }
    let split = split_at(edges, uncut_edges(edges, &labels, control)?);
    let values = (Amount::Real(split), Amount::Real(bound));
    Partition::new(labels, weights, |cluster| request.window(cluster), values, control)
}

/// How many of a spanning tree's ascending `edges` come before the first between two clusters,
/// which is always a shortest pair between clusters.
pub(crate) fn uncut_edges(edges: &[Edge], labels: &[u32], control: &Control) -> Result<usize> {
    for (index, edge) in edges.iter().enumerate() {
        control.tick(index)?;
        if labels[edge.low as usize] != labels[edge.high as usize] {
            return Ok(index);
        }
    }
    Ok(edges.len())
}

/// The ascending `edges` that are shorter than a `distance`.
pub(crate) fn shorter_than(edges: &[Edge], distance: f64) -> &[Edge] {
    &edges[..edges.partition_point(|edge| edge.weight < distance)]
}

/// Refines valid `labels`, and keeps their sizes about as even as they are.
fn refine(
    labels: &mut Vec<u32>,
    space: &Space,
    near: &NearGraph,
    request: &SizeRequest,
    control: &Control,
) -> Result<()> {
    let split = split_at(&near.tree, uncut_edges(&near.tree, labels, control)?);
    let blocks = Blocks::linked(labels.len(), [shorter_than(&near.tree, split)], control)?;
    let demands =
        Demands::new(request.weights.loads(&blocks.of_row, blocks.count, control)?, &[], &[]);
    let block_labels = blocks.gather(labels);
    let clusters = block_labels.iter().max().map_or(0, |&last| last as usize + 1);
    if blocks.count == clusters {
        return Ok(());
    }
    let loads = demands.contract(&block_labels, clusters).sizes;
    let slack = request.weights.total() / (100 * clusters as Size);
    let least =
        loads.iter().min().map_or(0, |&least| least.saturating_sub(slack).max(least.min(1)));
    let greatest = loads.iter().max().map_or(0, |greatest| greatest + slack);
    let window = |cluster: usize| {
        let asked = request.window(cluster);
        Window { min: asked.min.max(least), max: asked.max.min(greatest) }
    };
    let mean = real(request.weights.total()) / clusters as f64;
    let target = |&load: &Size| if request.has_own_bounds() { real(load) } else { mean };
    let limits = PartLimits::new(
        1,
        (0..clusters).map(window).collect(),
        loads.iter().map(target).collect(),
        labels.len(),
    );
    refinement::refine(labels, blocks, demands, &limits, space, near, control)
}

/// Clusters within the size bounds, and what is proven about all such clusters.
struct Clustering {
    /// Each row's cluster.
    labels: Vec<u32>,
    /// No clusters within the size bounds have a larger split.
    bound: f64,
}

/// The split of the clusters at `level`, which is the length of the first edge not yet merged.
pub(crate) fn split_at(edges: &[Edge], level: usize) -> f64 {
    edges.get(level).map_or(f64::INFINITY, |edge| edge.weight)
}

/// Solves the paper's third problem, which has an upper size bound and any number of clusters.
/// No packing is needed: the answer is the largest clusters of the dendrogram that fit.
fn largest_that_fit(
    edges: &[Edge],
    request: &SizeRequest,
    control: &Control,
) -> Result<Clustering> {
    let weights = request.weights;
    let max = request.window(0).max;
    let rows = weights.rows();
    let tree = Dendrogram::new(edges, weights, weights.total(), control)?;
    let fitting = (0..rows + edges.len())
        .filter(|&node| tree.size(node) <= max && tree.is_proper(node))
        .map(|node| LabelledNode { node: node as u32, label: node as u32 });
    let labels = tree.labels(fitting, control)?;
    let too_heavy = (0..edges.len()).find(|edge| tree.size(rows + edge) > max);
    // The last edge is never merged, because there must be two clusters.
    let level = too_heavy.unwrap_or(edges.len()).min(rows - 2);
    Ok(Clustering { labels, bound: split_at(edges, level) })
}

/// Solves the paper's first two problems, which limit the number of clusters, and every problem
/// with a lower size bound.
fn highest_packed_level(
    edges: &[Edge],
    request: &SizeRequest,
    control: &Control,
) -> Result<Clustering> {
    let tree = Dendrogram::new(edges, request.weights, request.heaviest_cluster(), control)?;
    let highest = tree.height().min(request.weights.rows() - request.counts.start());
    let fit = |level: usize, budget: &mut Budget| {
        let items = Items::new(tree.clusters(level), control)?;
        Ok(request.fit(&items, budget)?.map(|labels| items.ids.into_iter().zip(labels)))
    };
    let mut levels = LevelSearch::new(edges, highest, &fit);
    levels.run(&mut Budget::new(control))?;
    match (levels.bound(), levels.best) {
        (Some(bound), Some(best)) => {
            let labelled = best.map(|(node, label)| LabelledNode { node, label });
            Ok(Clustering { labels: tree.labels(labelled, control)?, bound })
        }
        (None, _) => Err(request.unpackable(control)),
        (Some(_), None) => Err(Error::undecided()),
    }
}
