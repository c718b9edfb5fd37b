//! Searches that find packings, and prove nothing.

pub(crate) mod balance;
pub(crate) mod exchange;
pub(crate) mod first_fit;
pub(crate) mod min_slack;
