//! The classic heuristics, which `min_diameter` offers as methods of their own.

pub(crate) mod complete_linkage;
pub(crate) mod divisive;
pub(crate) mod farthest_first;
