//! Compact clusters: the least diameter for a count, and the least count for a diameter.

mod baselines;
mod bracket;
mod fewest_clusters;
mod instance;
mod lower;
mod min_diameter;
mod pool;
mod tuning;
mod upper;

pub use fewest_clusters::fewest_clusters;
pub use min_diameter::{DiameterMethod, min_diameter};
