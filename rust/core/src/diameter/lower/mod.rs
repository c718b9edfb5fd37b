//! Lower bounds: proofs that no clusters are narrower, or fewer.
//!
//! - `subset.rs` decides one count and one distance, by colouring a growing subset of the sites.
//! - `prover.rs` chooses the distances to decide for `min_diameter`.
//! - `size_bounds.rs` derives two quick bounds from `min_size` and `max_size`.

pub(super) mod prover;
pub(super) mod size_bounds;
pub(super) mod subset;
