//! The tuning constants of `make_folds`. None of them affects what a result may claim.
//!
//! Work is counted in the units of a [`Budget`](crate::control::Budget), about a nanosecond each.

use crate::control::Cutoff;

// Work and time.

/// The work of a step beside the main search: evening out the classes, or packing all rows before
/// any are dropped.
pub const SIDE_WORK: u64 = 100_000_000;

/// Evening and repairing the classes get this much more for each block, even on a spent budget.
pub const WORK_PER_BLOCK: u64 = 500;

/// The share of its time that a local search takes, for leaks or for the rows to drop. The rest is
/// for the steps after it.
pub const SEARCH_SHARE: f64 = 0.96;

/// Its most work without a deadline, for each unit of the graph's size. It keeps small calls short.
pub const SEARCH_WORK_PER_SIZE: u64 = 30_000;

// Classes and leaks.

/// Refinement may move a class's count this share further from its target than evening left it.
/// Without any room, it could move few rows.
pub const CLASS_SLACK: f64 = 0.01;

/// The work of the first search for a packing with limits on classes. Later rounds double it.
pub const FIRST_FITTING_WORK: Cutoff = Cutoff { usual: 200_000, lowered: 300 };

/// With both thresholds, the share of the time in which the dropped weight is lowered. Lowering
/// the leaks gets the rest.
pub const DROPPING_SHARE: f64 = 0.5;

// Cells and their pairs.

/// Pairs are listed up to this multiple of `min_split`. The nearest pair between the folds is then
/// nearly always among them, which spares a second search.
pub const REACH_BEYOND_MIN_SPLIT: f64 = 1.02;

/// The weight that a row shares out among its near pairs. It sets their precision.
pub const PAIR_WEIGHT: f64 = 256.0;

/// A coarse graph has up to this many pairs, and [`COARSE_PAIRS_PER_CELL`] more. A finer one follows
/// the rows more closely, and is searched less thoroughly.
pub const COARSE_PAIRS: Cutoff = Cutoff { usual: 200_000, lowered: 10 };

/// See [`COARSE_PAIRS`].
pub const COARSE_PAIRS_PER_CELL: Cutoff = Cutoff { usual: 12, lowered: 1 };

/// The first radius of coarse cells, as a share of the threshold, and the factor by which it grows
/// until their pairs are few enough.
pub const CELL_RADIUS: [f64; 2] = [1.0 / 16.0, 1.3];

/// A row may join one of the latest so many cells. More of them give fewer and rounder cells.
pub const OPEN_CELLS: usize = 24;

// Bounds and the exact search.

/// The most rows for the exact search for the rows to drop, unless a proof was asked for. On more,
/// it seldom gets beyond its first bound.
pub const EXACT_ROWS: Cutoff = Cutoff { usual: 3000, lowered: 30 };

/// The most pairs of rows into which cells of copies are taken apart for it, likewise.
pub const EXACT_PAIRS: usize = 200_000;

/// The work of the first, short exact search, which settles most small problems at once.
pub const FIRST_EXACT_WORK: Cutoff = Cutoff { usual: 3_000_000, lowered: 0 };

/// The most work of the exact search on the default budget. What takes more seldom ends at all.
pub const EXACT_WORK: u64 = 250_000_000;

/// Its share of the time under a deadline.
pub const EXACT_SHARE: f64 = 0.2;

// The local search for a separator.

/// The share of an attempt's work that goes into the partition from which rows are then dropped.
pub const PARTITION_SHARE: f64 = 0.25;

/// The first temperature of the search for a separator, as a multiple of a cell's mean weight. A
/// hotter search forgets more of its start, and needs more work.
pub const SEPARATOR_HEAT: f64 = 2.5;

/// Its last temperature as a share of the first.
pub const SEPARATOR_COOLING: f64 = 0.05;

/// Where cells are bulky, the share of the attempts that are annealed as such.
pub const BULKY_SHARE: f64 = 0.75;

/// The most vertices of a component that changes its fold in one move. Larger ones take long to
/// walk, and seldom fit.
pub const MOVED_COMPONENT: usize = 48;

/// The most rounds of trimming. Only tight limits on weights or on classes need more than one.
pub const TRIMMING_ROUNDS: usize = 200;

// From coarse cells to all rows.

/// Coarse cells are not searched if the gap is below this, since they are not that precise.
pub const COARSE_GAP: f64 = 0.05;

/// The share of the search that goes to coarse cells. The borders get the rest.
pub const COARSE_SHARE: f64 = 0.6;

/// Rows that lie more than this multiple of `min_split` from the other folds join in any order.
pub const WIDEST_MARGIN: f64 = 2.0;

/// The most kept rows along the borders that are set free, and the most pairs that are listed for
/// them. A wider band lets the borders move further, and is searched less thoroughly.
pub const BORDER_ROWS: Cutoff = Cutoff { usual: 8000, lowered: 8 };

/// See [`BORDER_ROWS`].
pub const BORDER_PAIRS: Cutoff = Cutoff { usual: 6_000_000, lowered: 40 };

// A single column.

/// The most work on the best runs of a column. It suffices for a hundred folds of a million rows.
pub const RUNS_WORK: Cutoff = Cutoff { usual: 4_000_000_000, lowered: 3000 };

/// Runs of unequal shares are tried in every order if there are at most this many sets of them.
pub const RUN_SETS: Cutoff = Cutoff { usual: 256, lowered: 4 };

/// The steps in which the windows of the best runs are narrowed, to find the most even of them.
pub const NARROWINGS: u128 = 1 << 10;

/// The most work of one round of the bound for a column. With less, it counts fewer of the runs.
pub const LINE_BOUND_WORK: Cutoff = Cutoff { usual: 100_000_000, lowered: 200 };

/// The most rounds of a bound in which the folds' capacity falls with the weight that is kept.
pub const BOUND_ROUNDS: usize = 6;
