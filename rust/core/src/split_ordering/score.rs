//! The objectives of splitting an order, and the value that they give to any labels.

use super::costs::ClusterCost;
use super::dp_rp::Combine;
use super::max_sum::{LONGEST_SUM, ScaledLoads};
use super::nets::{self, NetObjective};
use crate::control::{Budget, Control};
use crate::error::{Result, ensure_indexable, ensure_memory, refuse};
use crate::graph::{Edge, Hypergraph};
use crate::message::{self, X};
use crate::mst::minimum_spanning_tree;
use crate::partition::checked_members;
use crate::sizes::{Amount, accurate_sum};
use crate::space::boxtree::farthest_pair;
use crate::space::{RowView, Space, Values};

/// What to optimise, with the rows that it measures. It is minimised unless said otherwise.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Objective<'a> {
    /// The largest distance within a cluster.
    MaxDiameter(&'a Space<'a>),
    /// The sum of each cluster's largest distance.
    SumDiameters(&'a Space<'a>),
    /// The smallest distance between clusters, which is maximised.
    Split(&'a Space<'a>),
    /// An objective of a hypergraph.
    Nets(&'a Hypergraph<'a>, NetObjective),
    /// The largest sum of a cluster's loads, which must not be negative.
    MaxSum(Values<'a>),
    /// The number of rows, the caller's own cost, and how the clusters' costs are combined. The
    /// cost is called on the calling thread alone.
    Custom(usize, ClusterCost<'a>, Combine),
}

impl Objective<'_> {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        match *self {
            Self::MaxDiameter(space) | Self::SumDiameters(space) | Self::Split(space) => {
                space.rows()
            }
            Self::Nets(graph, _) => graph.vertices,
            Self::MaxSum(loads) => loads.rows(),
            Self::Custom(rows, ..) => rows,
        }
    }

    /// The number of rows, after checking that there are some, and not too many.
    pub(super) fn ensure_rows(&self) -> Result<usize> {
        if self.rows() == 0 {
            refuse!("{X} has no rows");
        }
        ensure_indexable(self.rows(), format_args!("rows of {X}")).map(|()| self.rows())
    }
}

/// The value of `labels` under an `objective`. The clusters need not be intervals of any order.
///
/// The objectives of distances take O(n²) time at worst, and the others about linear time.
///
/// # Errors
/// [`Input`](crate::Error::Input) unless there is one label a row and every number from zero to the
/// largest is used, for [`Objective::Custom`], or if the value overflows.
pub fn score(objective: Objective, labels: &[u32], control: &Control) -> Result<Amount> {
    let rows = objective.ensure_rows()?;
    ensure_memory(48 * rows as u128, "the score")?;
    let clusters = checked_members(labels, rows, control)?;
    let diameters = |space| {
        widest_pairs(space, &clusters, control)
            .map(|pairs| pairs.into_iter().map(|(diameter, _)| diameter))
    };
    finite(match objective {
        Objective::MaxDiameter(space) => Amount::Real(diameters(space)?.fold(0.0, f64::max)),
        Objective::SumDiameters(space) => Amount::Real(accurate_sum(diameters(space)?)),
        Objective::Split(space) => {
            return Ok(split(&minimum_spanning_tree(space, control)?, labels));
        }
        Objective::Nets(graph, objective) => {
            nets::value(graph, labels, clusters.len(), objective, control)?
        }
        Objective::MaxSum(values) => {
            let loads = ScaledLoads::new(values, control)?;
            let sum = |rows: &Vec<u32>| {
                rows.chunks(LONGEST_SUM)
                    .map(|rows| loads.sum(rows.iter().map(|&row| row as usize)))
                    .sum()
            };
            loads.amount(clusters.iter().map(sum).max().unwrap_or(0))
        }
        Objective::Custom(..) => refuse!("score takes a named objective, not a function"),
    })
}

/// The largest distance within a cluster, and two rows of one cluster that are that far apart. It
/// takes O(n²) time at worst.
///
/// # Errors
/// [`Input`](crate::Error::Input) unless there is one label a row and every number from zero to the
/// largest is used.
pub fn widest_pair(space: &Space, labels: &[u32], control: &Control) -> Result<(f64, [u32; 2])> {
    let pairs = widest_pairs(space, &checked_members(labels, space.rows(), control)?, control)?;
    Ok(pairs.into_iter().max_by(|(a, _), (b, _)| a.total_cmp(b)).unwrap_or_default())
}

/// Each cluster's diameter, and two of its rows that are that far apart.
fn widest_pairs(
    space: &Space,
    clusters: &[Vec<u32>],
    control: &Control,
) -> Result<Vec<(f64, [u32; 2])>> {
    let view = RowView::of_all(space, control)?;
    control.map(clusters.len(), 64 * space.rows() / clusters.len(), |cluster| {
        let rim = view.nested_rim(&clusters[cluster], control)?;
        farthest_pair(&view, &rim, &mut Budget::unlimited(control))
    })
}

/// The least distance between two clusters. It is always that of one of the minimum spanning tree's
/// `edges`, which must ascend.
pub(super) fn split(edges: &[Edge], labels: &[u32]) -> Amount {
    let is_cut = |edge: &&Edge| labels[edge.low as usize] != labels[edge.high as usize];
    Amount::Real(edges.iter().find(is_cut).map_or(f64::INFINITY, |edge| edge.weight))
}

/// Returns an objective's `value`, or refuses it if it has overflowed.
pub(crate) fn finite(value: Amount) -> Result<Amount> {
    if !value.to_f64().is_finite() {
        refuse!(
            "the objective overflows float64; {}",
            message::remedy("finite_objective", message::rescale())
        );
    }
    Ok(value)
}
