//! The classic heuristics, which `min_diameter` offers as methods of their own.
//!
//! - `farthest_first.rs` is Gonzalez's traversal. It also gives every method its first bound.
//! - `complete_linkage.rs` merges clusters from the bottom up.
//! - `divisive.rs` splits them from the top down.

pub(super) mod complete_linkage;
pub(super) mod divisive;
pub(super) mod farthest_first;
