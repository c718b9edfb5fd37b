//! Lower bounds on the number of bins, and proofs that items do not fit.

pub(crate) mod counting;
pub(crate) mod gilmore_gomory;
pub(crate) mod quick;
pub(crate) mod reduction;
pub(crate) mod simplex;
