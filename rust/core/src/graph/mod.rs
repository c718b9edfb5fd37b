//! Graphs and hypergraphs, as the solvers read them.
//!
//! - [`Edge`] is one edge between two rows, such as a spanning tree is made of.
//! - [`edges`] checks a caller's weighted graph, and reads it in place.
//! - [`hypergraph`] does the same for nets, which join any number of vertices.
//! - [`image`] builds the graph of an image's neighbouring pixels.
//! - [`names`] numbers vertices that are given by name.
//! - [`components`] tracks connected components by union-find.

mod components;
mod edges;
mod hypergraph;
mod image;
mod names;

pub(crate) use components::Components;
pub use edges::{EdgeWeights, Graph};
pub use hypergraph::Hypergraph;
pub use image::image_graph;
pub use names::number_names;

/// An undirected edge with `low < high` and a finite or infinite weight that is not negative.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Edge {
    /// The end with the smaller number.
    pub low: u32,
    /// The end with the larger number.
    pub high: u32,
    /// The distance between the ends.
    pub weight: f64,
}

impl Edge {
    #[inline]
    pub(crate) fn new(a: u32, b: u32, weight: f64) -> Self {
        // Adding zero turns -0.0, whose bits would sort last, into 0.0.
        Self { low: a.min(b), high: a.max(b), weight: weight + 0.0 }
    }

    /// A number that orders edges by weight, and then by their ends, so that no two edges tie.
    #[inline]
    pub(crate) fn rank(&self) -> u128 {
        let ends = u64::from(self.low) << 32 | u64::from(self.high);
        u128::from(self.weight.to_bits()) << 64 | u128::from(ends)
    }
}
