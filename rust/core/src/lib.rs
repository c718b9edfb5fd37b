//! Clustering with hard guarantees: every answer carries a proven bound.
//!
//! This crate holds the algorithms of the Python package `partita`, and works without Python.
//! Describe the rows as a [`Space`], choose threads and limits in a [`Control`], and call a
//! solver such as [`max_split`].

mod control;
mod error;
mod graph;
mod mst;
mod packing;
mod partition;
mod range;
mod sizes;
mod space;
mod split;

pub use control::{Control, Limit, Status, Watcher, Workers};
pub use error::{Error, Result, ensure_memory};
pub use graph::Edge;
pub use mst::minimum_spanning_tree;
pub use packing::{PackingMethod, pack_bins};
pub use partition::Partition;
pub use range::{Normalizer, RangeObjective, Ranges, fewest_ranges, min_range};
pub use sizes::{Amount, SizeBounds, Sizes, Weights};
pub use space::{Metric, Numbers, Space, SparseTable, Table, Values};
pub use split::{ClusterCount, max_split};
