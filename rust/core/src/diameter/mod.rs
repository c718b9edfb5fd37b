//! Compact clusters: the least diameter for a count, and the least count for a diameter.
//!
//! A cluster's *diameter* is the largest distance between two of its rows. [`min_diameter()`] makes
//! the largest diameter small for a given number of clusters, and [`fewest_clusters()`] makes the
//! number small for a given diameter. Both problems are NP-hard. So each solver searches for good
//! clusters, which are an upper bound on the optimum, and separately proves a lower bound. The
//! result is optimal when the two meet. No step relies on the triangle inequality.
//!
//! The proofs rest on one observation (Hansen and Delattre, 1978). Join every two rows that lie
//! farther apart than some distance. Then k clusters within that distance are exactly a proper
//! colouring of this graph with k colours. If a small subset of the rows has no such colouring,
//! the whole input has none either (Aloise and Contardo, 2018).
//!
//! The files, in reading order, are:
//!
//! - `instance.rs` holds the input that all the others work on: sites, weights and size bounds.
//! - `min_diameter.rs` picks the method, and finds the first clusters and the first bound.
//! - `bracket.rs` then runs proof and local search side by side until they meet.
//! - `lower/` holds the proofs, and `upper/` the searches for better clusters.
//! - `pairs.rs` solves clusters of two sites exactly, as a matching.
//! - `spread/` chooses compact clusters among those that tie, and starts the search for many.
//! - `pool.rs` solves a large input through a growing sample of it.
//! - `assignment.rs` extends the clusters of a few sites to the others, for proofs and the pool.
//! - `fewest_clusters/` solves the second problem, with the same proofs and local search.
//! - `baselines/` holds three classic heuristics, as compared by Alpert and Kahng (1997).
//! - `tuning.rs` holds the tuning constants of all of these.

mod assignment;
mod baselines;
mod bracket;
mod fewest_clusters;
mod instance;
mod lower;
mod min_diameter;
mod pairs;
mod pool;
mod spread;
#[cfg(test)]
mod tests;
mod tuning;
mod upper;

pub use fewest_clusters::{fewest_clusters, fewest_clusters_refined};
pub use min_diameter::{DiameterMethod, min_diameter, min_diameter_refined};
