//! The tuning constants of `make_folds`. None of them affects what a result may claim.
//!
//! Work is counted in the units of a [`Budget`](crate::control::Budget), about a nanosecond each.

use crate::control::Cutoff;

/// The work of evening out the classes, on top of [`STRATIFYING_WORK_PER_BLOCK`]. More of it tries
/// more swaps.
pub const STRATIFYING_WORK: u64 = 100_000_000;

/// See [`STRATIFYING_WORK`].
pub const STRATIFYING_WORK_PER_BLOCK: u64 = 1000;

/// Refinement may move a class's count this share further from its target than evening left it.
/// Without any room, it could move few rows.
pub const CLASS_SLACK: f64 = 0.01;

/// The work of the first search for a packing with limits on classes. Later rounds double it.
pub const FIRST_FITTING_WORK: Cutoff = Cutoff { usual: 200_000, lowered: 300 };

/// Pairs are listed up to this multiple of `min_split`. The nearest pair between the folds is then
/// nearly always among them, which spares a second search.
pub const REACH_BEYOND_MIN_SPLIT: f64 = 1.02;

/// With both thresholds, the share of the time in which the dropped weight is lowered. Lowering
/// the leaks gets the rest.
pub const DROPPING_SHARE: f64 = 0.5;

/// The most work on packing all rows before rows are dropped, unless a proof was asked for.
pub const WHOLE_PACKING_WORK: u64 = 100_000_000;

/// The most rows for the exact search for the rows to drop, unless a proof was asked for. On more,
/// it seldom gets beyond its first bound.
pub const EXACT_ROWS: Cutoff = Cutoff { usual: 3000, lowered: 30 };

/// The work of the first, short exact search, which settles most small problems at once.
pub const FIRST_EXACT_WORK: Cutoff = Cutoff { usual: 3_000_000, lowered: 0 };

/// The share of the time for the local search: by itself, and where the exact search follows it.
pub const LOCAL_SHARES: [f64; 2] = [0.96, 0.8];

/// The most work of the local search without a deadline, for each unit of the graph's size. It
/// keeps small calls short.
pub const DROPPING_WORK_PER_SIZE: u64 = 30_000;

/// The share of an attempt's work that goes into the partition from which rows are then dropped.
pub const PARTITION_SHARE: f64 = 0.25;

/// The parts of that partition may miss their windows by up to this share of their mean size. More
/// of it varies the attempts more, and leaves more to balance.
pub const PARTITION_SLACK: f64 = 0.2;

/// The first and the last temperature of the search for a separator, in rows. A hotter search
/// forgets more of its start, and needs more work.
pub const TEMPERATURES: [f64; 2] = [2.5, 0.15];

/// The most vertices of a component that changes its fold in one move. Larger ones take long to
/// walk, and seldom fit.
pub const MOVED_COMPONENT: usize = 48;

/// The factor by which the price of breaking a window changes after each round of that search. A
/// larger one finds valid loads sooner, and disturbs the search more.
pub const PENALTY_STEP: f64 = 1.1;
