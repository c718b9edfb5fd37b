//! Searches that find packings, and prove nothing.
//!
//! - `first_fit.rs` and `min_slack.rs` build a packing into bins of one capacity.
//! - `balance.rs` builds one for bins with windows, and evens out the loads of a packing.
//! - `exchange.rs` repairs a packing whose loads lie outside their windows.

pub(super) mod balance;
pub(super) mod exchange;
pub(super) mod first_fit;
pub(super) mod min_slack;
