//! Minimum spanning trees: a front function that picks the fastest exact method for the input.

mod all_pairs;
mod boruvka;
mod kruskal;
mod line;
mod prim;
#[cfg(test)]
mod tests;

use crate::control::{Control, Cutoff, STRIDE};
use crate::error::{Result, ensure_memory, refuse};
use crate::graph::Edge;
use crate::sort;
use crate::space::kernels::SEQUENTIAL;
use crate::space::{Distances, Kind, Metric, Points, RowView, Space};

/// Up to this many narrow rows, all pairs on vectors are quicker than any index.
const FEW: Cutoff = Cutoff { usual: 400, lowered: 2 };

/// Up to this much work for all pairs, setting up anything better costs more than it saves.
const SMALL_WORK: Cutoff = Cutoff { usual: 1 << 17, lowered: 0 };

/// A minimum spanning tree of the rows, or a forest where some are infinitely far apart.
///
/// The edges ascend by weight, then by their ends. Every weight is the direct float64 distance,
/// and the result is the same for any number of threads.
pub fn minimum_spanning_tree(space: &Space, control: &Control) -> Result<Vec<Edge>> {
    let mut edges = unchecked_tree(space, control)?;
    sort::by_key(&mut edges, Edge::rank, control)?;
    if let Some(Edge { low, high, .. }) = edges.last().filter(|edge| edge.weight.is_infinite()) {
        refuse!("the distance between rows {low} and {high} of X overflows float64; rescale X");
    }
    Ok(edges)
}

/// The same in any order, and maybe with weights that overflowed.
fn unchecked_tree(space: &Space, control: &Control) -> Result<Vec<Edge>> {
    control.report("spanning tree", None, None);
    ensure_memory(190 * space.rows() as u128, "the spanning tree")?;
    match &space.kind {
        Kind::Points(points) => of_points(space, points, control),
        Kind::Sphere(sphere) if is_small(sphere, control) => prim::tree(sphere, control),
        Kind::Sphere(sphere) => boruvka::points::of_sphere(sphere, control),
        Kind::Bits(bits) if is_small(bits, control) => prim::tree(bits, control),
        Kind::Bits(bits) => all_pairs::direct::tree(bits, control),
        Kind::Sparse(rows) if is_small(rows, control) => prim::tree(rows, control),
        Kind::Sparse(rows) if rows.metric == Metric::Chebyshev => {
            all_pairs::direct::tree(rows, control)
        }
        Kind::Sparse(rows) => all_pairs::sparse::tree(rows, control),
        Kind::Matrix(matrix) if is_small(matrix, control) => prim::tree(matrix, control),
        Kind::Matrix(matrix) => all_pairs::matrix::tree(matrix, control),
        Kind::PairList(pair_list) => kruskal::forest(space.rows(), pair_list.edges(), control),
    }
}

/// Whether looking at all pairs costs less than setting up anything better.
fn is_small(space: &impl Distances, control: &Control) -> bool {
    space.rows().saturating_pow(2).saturating_mul(16 + space.cost()) <= SMALL_WORK.get(control)
}

fn of_points(space: &Space, points: &Points, control: &Control) -> Result<Vec<Edge>> {
    if points.rows() <= FEW.get(control) && (2..=SEQUENTIAL).contains(&points.columns()) {
        let view = RowView::of_all(space, control)?;
        if view.is_exact() {
            return Ok(prim::of_view(&view));
        }
    }
    match points.metric.norm() {
        Some(_) if points.columns() == 1 => line::tree(points, control),
        _ if is_small(points, control) => prim::tree(points, control),
        Some(norm) if boruvka::points::suits(points) => {
            boruvka::points::of_points(points, norm, control)
        }
        norm => match (all_pairs::repeats::tree(points, control)?, norm) {
            (Some(edges), _) => Ok(edges),
            (None, Some(norm)) => all_pairs::dense::tree(points, norm, control),
            (None, None) => all_pairs::direct::tree(points, control),
        },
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
