//! The tuning constants of bin packing. None of them affects what a result may claim.
//!
//! Work is counted in the units of a [`Budget`](crate::control::Budget), about a nanosecond each.

use crate::control::Cutoff;

/// The work of each search in the first round; later rounds double it. Less of it lets the right
/// search end an easy problem sooner, and costs a hard one more restarts.
pub const FIRST_WORK: Cutoff = Cutoff { usual: 100_000, lowered: 200 };

/// Work for one subset sum of the minimum-slack heuristic. More of it fills each bin better.
pub const SUBSET_SUM_WORK: Cutoff = Cutoff { usual: 60_000, lowered: 300 };

/// The most fillings that a node of bin completion holds, which caps its memory. A node that has
/// more proves nothing.
pub const MOST_FILLINGS: Cutoff = Cutoff { usual: 1 << 14, lowered: 2 };

/// Bin completion is tried with up to this many items a bin. Beyond, the fillings are too many.
pub const COMPLETION_ITEMS_PER_BIN: usize = 16;

/// The most distinct sizes for the linear relaxation, whose basis takes their square in memory.
pub const MOST_KINDS: Cutoff = Cutoff { usual: 2000, lowered: 9 };

/// The knapsack table has at most 2 to this power steps of room, to which sizes are rounded down.
/// A finer table prunes more, and takes longer to fill.
pub const KNAPSACK_BITS: Cutoff = Cutoff { usual: 12, lowered: 2 };

/// The most items that one exchange may move. It weighs two lists of 2¹² sums, and each two more
/// items double them.
pub const WIDEST_EXCHANGE: usize = 24;

/// Bytes that a search may spend on remembering dead ends, which spares it repeated work.
pub const MEMO_BYTES: Cutoff = Cutoff { usual: 1 << 28, lowered: 100 };
