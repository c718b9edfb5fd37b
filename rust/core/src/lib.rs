//! Clustering with hard guarantees: every answer carries a proven bound.
//!
//! This crate holds the algorithms of the Python package `partita`, and works without Python.
//! Describe the rows as a [`Space`], choose threads and limits in a [`Control`], and call a
//! solver such as [`max_split`].

mod colouring;
mod control;
mod diameter;
mod error;
mod flow;
mod graph;
mod max_split;
mod mst;
mod ordering;
mod packing;
mod partition;
mod range;
mod range_cut;
mod sizes;
mod sort;
mod space;
mod split_ordering;

pub use control::{Control, Limit, Status, Watcher, Workers};
pub use diameter::{DiameterMethod, fewest_clusters, min_diameter};
pub use error::{Error, Result, ensure_memory};
pub use flow::{AnyTerminals, Cuts, Slopes, Terminals, cut_breakpoints, min_cut, parametric_cut};
pub use graph::{Edge, EdgeWeights, Graph, Hypergraph, image_graph};
pub use max_split::{ClusterCount, balance_classes, max_split, nearest_outside};
#[doc(hidden)]
pub use mst::blocks;
pub use mst::minimum_spanning_tree;
pub use ordering::{OrderingMethod, ordering};
pub use packing::{PackingMethod, pack_bins};
pub use partition::Partition;
pub use range::{Normalizer, RangeObjective, Ranges, fewest_ranges, min_range};
pub use range_cut::min_range_cut;
pub use sizes::{Amount, SizeBounds, Sizes, Weights};
pub use space::{Metric, Numbers, Space, SparseTable, Table, Values};
pub use split_ordering::{
    ClusterCost, Combine, NetObjective, Objective, Order, score, split_ordering, widest_pair,
};
