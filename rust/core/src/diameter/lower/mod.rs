//! Lower bounds: proofs that no clusters are narrower, or fewer.

pub(crate) mod prover;
pub(crate) mod size_bounds;
pub(crate) mod subset;
