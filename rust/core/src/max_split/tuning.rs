//! The tuning constants of `max_split` and `balance_classes`. None of them affects what a result
//! may claim.
//!
//! Work is counted in the units of a [`Budget`](crate::control::Budget), about a nanosecond each.

use crate::control::Cutoff;

// The dendrogram.

/// Edges that are merged as one block, so that their cache misses overlap. A larger block overlaps
/// more of them, until its own data no longer fit in the cache.
pub const EDGES_PER_BLOCK: usize = 256;

// The search over its levels.

/// The work for each packing in the first round that searches at all. Less of it gives up sooner on
/// a hard level in favour of an easier one, and needs more rounds.
pub const FIRST_WORK: Cutoff = Cutoff { usual: 2_000_000, lowered: 500 };

/// The factor by which that work grows with each round. Faster growth repeats less work, and may
/// spend more of the budget on one level.
pub const WORK_GROWTH: u64 = 4;

/// The factor by which the steps down from the top level grow. Longer steps reach a level that
/// packs sooner, and leave more levels to bisect.
pub const STEP_GROWTH: usize = 8;

// `balance_classes`.

/// The most passes of the local search over all blocks. Later passes take as long, and gain little.
pub const MOST_PASSES: usize = 60;

/// The swaps that one pass tries, shared among the blocks, on top of [`LEAST_SWAPS_PER_BLOCK`].
/// More of them even out the classes better, and take longer.
pub const SWAPS_PER_PASS: usize = 200_000;

/// See [`SWAPS_PER_PASS`].
pub const LEAST_SWAPS_PER_BLOCK: usize = 4;

/// A move must lower the chi-square by more than this. With less, rounding errors could pass for
/// gains and keep the search going.
pub const LEAST_GAIN: f64 = 1e-12;
