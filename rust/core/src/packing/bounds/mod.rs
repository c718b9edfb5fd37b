//! Lower bounds on the number of bins, and proofs that items do not fit.
//!
//! - `quick.rs` has the bounds that take about linear time: L2, cardinality and dual feasible
//!   functions.
//! - `counting.rs` has quick proofs for bins with windows of their own.
//! - `reduction.rs` fixes bins by dominance, and builds the bound L3 on that.
//! - `gilmore_gomory.rs` has the strongest bound, from a linear program that `simplex.rs` solves.

pub(super) mod counting;
pub(super) mod gilmore_gomory;
pub(super) mod quick;
pub(super) mod reduction;
mod simplex;
