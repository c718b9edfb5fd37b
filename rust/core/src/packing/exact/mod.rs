//! Searches that find a packing or prove that there is none.

pub(crate) mod bin_completion;
pub(crate) mod ccbp;
pub(crate) mod martello_toth;
pub(crate) mod memo;
