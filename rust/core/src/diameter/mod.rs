//! Compact clusters: the least diameter for a count, and the least count for a diameter.

mod bounds;
mod bracket;
mod cover;
mod crowd;
mod divisive;
mod farthest;
mod fewest;
mod instance;
mod intervals;
mod least;
mod linkage;
mod narrowing;
mod pool;
mod prover;
mod regrouping;
mod subset;
mod tuning;

pub use fewest::fewest_clusters;
pub use least::{DiameterMethod, min_diameter};
