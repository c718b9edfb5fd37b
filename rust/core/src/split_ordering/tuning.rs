//! The tuning constants of splitting an order. None of them affects the value of a result.

use crate::control::Cutoff;
pub use crate::tuning::{COMMON_REPEATS, REPEAT_SAMPLES, RETRY_GROWTH};

// The dynamic program.

/// The table entries that the first cuts of one pass may take together. More of them compute the
/// intervals' costs less often, and take 12 bytes each.
pub const SHARED_ENTRIES: Cutoff = Cutoff { usual: 1 << 21, lowered: 40 };

/// Up to this many rows, passes are not divided just to occupy threads, since each pass computes
/// the costs again.
pub const MOST_SERIAL_ROWS: usize = 64;

/// With more rows, a cycle is divided into about this many passes at least. More of them use more
/// threads, and repeat more work.
pub const PARALLEL_PASSES: usize = 4;

// The largest diameter.

/// The intervals that are sampled for the first distance to try. More of them give a steadier
/// guess.
pub const GUESS_SAMPLES: usize = 64;

/// The quantile of that sample, in thousandths, that is tried. A higher one is feasible more often,
/// and compares more pairs.
pub const GUESS_PER_MILLE: usize = 875;

/// Until some distance is feasible, each try is this many times the lower bound. A larger factor
/// takes fewer tries, and may overshoot to a costly one.
pub const GROWTH: f64 = 1.25;

/// In a run of feasible tries, one in this many is at the lower bound itself. Such a try may end
/// the search, and otherwise gains less than a halving.
pub const BOUND_TRY_PERIOD: usize = 3;

// The largest sum.

/// On a line, about this many prefix sums are stored for each cluster. More of them make a probe
/// quicker, and take 16 bytes each.
pub const STORED_SUMS_PER_CLUSTER: usize = 128;
