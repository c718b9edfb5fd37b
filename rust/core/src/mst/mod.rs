//! Minimum spanning trees, which hold all of single-linkage clustering.
//!
//! The shortest pair between any two sets of rows is an edge of the tree, so `max_split` needs no
//! other distance. This file picks the fastest exact method for the input:
//!
//! - `line` sorts values;
//! - `prim` serves small inputs;
//! - `kruskal` serves lists of pairs;
//! - `boruvka` serves few dimensions and the sphere, on a k-d tree;
//! - `all_pairs` serves everything else, in one pass over all pairs.
//!
//! `near_graph` adds each row's nearest rows to the tree, and `blocks` lets several machines share
//! the pass over all pairs.

mod all_pairs;
pub mod blocks;
mod boruvka;
mod kruskal;
mod line;
mod near_graph;
mod prim;
#[cfg(test)]
mod tests;
mod tuning;

pub(crate) use near_graph::NearGraph;

use crate::control::{Control, STRIDE};
use crate::error::Result;
use crate::graph::Edge;
use crate::space::kernels::SEQUENTIAL;
use crate::space::{Distances, Kind, Matrix, Norm, PairList, Points, RowView, Space, Sphere};

/// A minimum spanning tree of the rows, or a forest where some are infinitely far apart.
///
/// The edges ascend by weight, then by their ends. Every weight is the direct float64 distance,
/// and the result is the same for any number of threads. It takes about n log n time in a few
/// dimensions and n² otherwise, in linear memory.
///
/// # Errors
/// If a distance of the tree overflows float64, or the memory does not suffice.
pub fn minimum_spanning_tree(space: &Space, control: &Control) -> Result<Vec<Edge>> {
    Ok(NearGraph::new(space, 0, control)?.tree)
}

/// The way to the tree of some space.
enum Method<'a> {
    Line(&'a Points<'a>),
    Prim,
    /// For a view whose keys are exact.
    VectorPrim(RowView<'a>),
    KdTree(&'a Points<'a>, Norm),
    Sphere(&'a Sphere<'a>),
    Tiles,
    Matrix(&'a Matrix<'a>),
    Kruskal(&'a PairList<'a>),
}

impl<'a> Method<'a> {
    fn choose(space: &'a Space<'a>, control: &Control) -> Result<Self> {
        let work = space.rows().saturating_pow(2).saturating_mul(16 + space.cost());
        let is_small = work <= tuning::PRIM_WORK.get(control);
        if let Kind::Points(points) = &space.kind
            && points.rows() <= tuning::PRIM_ROWS.get(control)
            && (2..=SEQUENTIAL).contains(&points.columns())
        {
            let view = RowView::of_all(space, control)?;
            if view.is_exact() {
                return Ok(Self::VectorPrim(view));
            }
        }
        Ok(match &space.kind {
            Kind::PairList(pairs) => Self::Kruskal(pairs),
            Kind::Points(points) if points.columns() == 1 && points.metric.norm().is_some() => {
                Self::Line(points)
            }
            _ if is_small => Self::Prim,
            Kind::Points(points) => match points.metric.norm() {
                Some(norm) if boruvka::points::suits(points) => Self::KdTree(points, norm),
                _ => Self::Tiles,
            },
            Kind::Sphere(sphere) => Self::Sphere(sphere),
            Kind::Matrix(matrix) => Self::Matrix(matrix),
            Kind::Bits(_) | Kind::Sparse(_) => Self::Tiles,
        })
    }
}

/// Gives edges that were chosen by some other key their direct distances.
fn weigh(edges: &mut [Edge], space: &impl Distances, control: &Control) -> Result<()> {
    let share = (16 * STRIDE / (32 + space.cost())).max(1);
    control.for_each(edges.chunks_mut(share), |edges| {
        for block in edges.chunks_mut(128) {
            space.warm(block.iter().flat_map(|edge| [edge.low, edge.high]));
            for edge in block {
                edge.weight = space.distance(edge.low as usize, edge.high as usize);
            }
        }
        Ok(())
    })
}
