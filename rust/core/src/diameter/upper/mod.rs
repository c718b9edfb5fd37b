//! Upper bounds: searches for narrower clusters, or for fewer.

pub(crate) mod cover;
pub(crate) mod dp_rp;
pub(crate) mod ejection;
pub(crate) mod multilevel;
pub(crate) mod regrouping;
