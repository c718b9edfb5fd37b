//! Maximum-split clustering under size bounds (Hansen, Jaumard and Musitu, 1990).
//!
//! Clusters are at least some distance apart exactly if they are unions of the single-linkage
//! clusters below that distance. So the best split is the highest level of the dendrogram whose
//! clusters can be packed within the bounds, and a level that cannot be packed bounds it.

mod classes;
mod dendrogram;
mod levels;
mod outside;
mod request;

pub use classes::balance_classes;
pub use outside::nearest_outside;
pub use request::ClusterCount;
pub(crate) use request::Request;

use crate::control::{Budget, Control};
use crate::error::{Error, Result};
use crate::graph::Edge;
use crate::mst::minimum_spanning_tree;
use crate::partition::{Partition, renumber};
use crate::sizes::{Amount, SizeBounds, Weights};
use crate::space::Space;
use dendrogram::Dendrogram;
use levels::Levels;

/// Maximises the smallest distance between two rows in different clusters.
///
/// `bounds` holds one entry for all clusters, or with [`ClusterCount::Exactly`] one for each.
///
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
    let rows = space.rows();
    weights.ensure_rows(rows)?;
    let request = Request::new(count, weights, bounds, control)?;
    let edges = minimum_spanning_tree(space, control)?;
    control.report("packing", None, None);
    let (mut labels, bound) = if count == ClusterCount::Exactly(1) {
        (vec![0; rows], f64::INFINITY)
    } else if count == ClusterCount::Any && request.window(0).min == 0 {
        largest_that_fit(&edges, &request, control)?
    } else {
        packed(&edges, &request, control)?
    };
    if !request.has_own_bounds() {
        renumber(&mut labels, control)?;
    }
    // The shortest pair between two clusters is always an edge of the tree.
    let mut split = f64::INFINITY;
    for (index, edge) in edges.iter().enumerate() {
        control.tick(index)?;
        if labels[edge.low as usize] != labels[edge.high as usize] {
            split = edge.weight;
            break;
        }
    }
    let values = (Amount::Real(split), Amount::Real(bound));
    Partition::new(labels, weights, |cluster| request.window(cluster), values, control)
}

/// The split of the clusters at `level`, if it does not part tied edges; else of the level below.
fn split_at(edges: &[Edge], level: usize) -> f64 {
    edges.get(level).map_or(f64::INFINITY, |edge| edge.weight)
}

/// The paper's third problem, with every cluster as large as it can be.
fn largest_that_fit(
    edges: &[Edge],
    request: &Request,
    control: &Control,
) -> Result<(Vec<u32>, f64)> {
    let (weights, max) = (request.weights, request.window(0).max);
    let rows = weights.rows();
    let tree = Dendrogram::new(edges, weights, weights.total(), control)?;
    let fitting =
        (0..rows + edges.len()).filter(|&node| tree.size(node) <= max && tree.is_proper(node));
    let labels = tree.labels(fitting.map(|node| (node as u32, node as u32)), control)?;
    let too_heavy = (0..edges.len()).find(|edge| tree.size(rows + edge) > max);
    Ok((labels, split_at(edges, too_heavy.unwrap_or(edges.len()).min(rows - 2))))
}

/// The paper's first two problems, and all with a lower bound.
fn packed(edges: &[Edge], request: &Request, control: &Control) -> Result<(Vec<u32>, f64)> {
    let tree = Dendrogram::new(edges, request.weights, request.heaviest_cluster(), control)?;
    let highest = tree.height().min(request.weights.rows() - request.counts.start());
    let mut levels = Levels::new(edges, &tree, highest, request);
    levels.search(&mut Budget::new(control))?;
    match (levels.bound(), levels.best) {
        (Some(bound), Some(best)) => Ok((tree.labels(best.into_iter(), control)?, bound)),
        (None, _) => Err(request.unpackable(control)),
        (Some(_), None) => Err(Error::undecided()),
    }
}
