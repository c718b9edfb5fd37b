//! Upper bounds: searches for narrower clusters, or for fewer.
//!
//! - `ejection/` is the local search of both solvers. It looks for a given number of clusters
//!   within a given diameter and the size bounds.
//! - `dp_rp.rs` gives `min_diameter` its first clusters, by splitting an ordering of the sites.
//! - `multilevel.rs` narrows them, by running the local search with an ever lower diameter.
//! - `cover.rs` gives `fewest_clusters` its first clusters, greedily.
//! - `regrouping.rs` makes them fewer, by running the local search with one cluster less.
//! - `many_clusters.rs` serves both solvers where the clusters are many: it starts from k-means.
//!   `chains.rs` then narrows small ones under size bounds.

mod chains;
pub(super) mod cover;
pub(super) mod dp_rp;
mod ejection;
pub(super) mod many_clusters;
pub(super) mod multilevel;
pub(super) mod regrouping;
