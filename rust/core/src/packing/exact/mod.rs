//! Searches that find a packing or prove that there is none.
//!
//! - `martello_toth.rs` places one item at a time, into bins of one capacity.
//! - `ccbp.rs` does so for bins with any windows, and is strong where the bins are few.
//! - `bin_completion.rs` fills one bin at a time, and is strong where each holds few items.
//! - `memo.rs` remembers dead ends for the last two.

pub(super) mod bin_completion;
pub(super) mod ccbp;
pub(super) mod martello_toth;
mod memo;

use super::Assignment;

/// The answer of an exact search that ran to its end.
pub(super) enum Answer {
    /// A packing.
    Found(Assignment),
    /// It is proven that there is none.
    Refuted,
}
