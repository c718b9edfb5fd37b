//! Lower bounds: proofs that no clusters are narrower, or fewer.
//!
//! - `subset.rs` decides one count and one distance, by colouring a growing subset of the sites.
//! - `prover.rs` chooses the distances to decide for `min_diameter`.
//! - `many_clusters.rs` holds two bounds that stay strong where the clusters are many.
//! - `size_bounds.rs` derives two quick bounds from `min_size` and `max_size`.

pub(super) mod many_clusters;
pub(super) mod prover;
pub(super) mod size_bounds;
pub(super) mod subset;
