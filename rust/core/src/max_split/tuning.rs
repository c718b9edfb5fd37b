//! The tuning constants of `max_split` and its refinement. None of them affects what a result
//! may claim.
//!
//! Work is counted in the units of a [`Budget`](crate::control::Budget), about a nanosecond each.

use crate::control::Cutoff;
pub use crate::tuning::{MAP_AXES, RETRY_GROWTH};

// The dendrogram.

/// Edges that are merged as one batch, so that their cache misses overlap. A larger batch overlaps
/// more of them, until its own data no longer fit in the cache.
pub const EDGES_PER_BATCH: usize = 256;

// The search over its levels.

/// The work for each packing in the first round that searches at all. Less of it gives up sooner on
/// a hard level in favour of an easier one, and needs more rounds.
pub const FIRST_WORK: Cutoff = Cutoff { usual: 2_000_000, lowered: 500 };

/// The factor by which the steps down from the top level grow. Longer steps reach a level that
/// packs sooner, and leave more levels to bisect.
pub const STEP_GROWTH: usize = 8;

// Refinement.

/// The fewest and the most nearest rows of each row that refinement looks at. More of them give
/// smoother borders, and take longer to find.
pub const NEIGHBOURS: [usize; 2] = [4, 24];

/// The most in wide rows, where each one lets more pairs through the tiles.
pub const WIDE_NEIGHBOURS: usize = 6;

/// Up to this many, the spanning tree skips most pairs, which a search for neighbours cannot. Such
/// rows get only [`MIDDLE_NEIGHBOURS`], and rows count as wide beyond.
pub const MIDDLE_AXES: usize = 96;

/// See [`MIDDLE_AXES`].
pub const MIDDLE_NEIGHBOURS: usize = 3;

/// Up to this many rows, the spanning tree's pairs have to do. Finding others would take longer
/// than all the rest of the call.
pub const TREE_ONLY_ROWS: usize = 120;

/// A small input gets one neighbour for every so many rows, so that batches of them stay quick.
pub const ROWS_PER_NEIGHBOUR: usize = 50;

/// A large input gets about this many neighbours in all, which bounds the time to find them.
pub const NEAR_PAIRS: usize = 160_000;

/// The number of steps in which a pair's weight falls with the rank of its distance.
pub const DISTANCE_RANKS: usize = 63;

/// What the farthest of the near pairs weigh.
pub const LIGHTEST_PAIR: u32 = 8;

/// What the nearest pairs weigh more than the farthest. More keeps near pairs together, at the
/// price of longer borders.
pub const HEAVIEST_PAIR: f32 = 128.0;

/// The most links between neighbouring areas. More of them disturb the borders less, and slow the
/// search.
pub const FAR_LINKS: usize = 6000;

/// What those links weigh in all, as a share of the near pairs between blocks. More gives more
/// compact clusters, and cuts more near pairs.
pub const FAR_LINK_SHARE: f64 = 0.16;

/// The cells that the rows are cut into for those links, for each cluster.
pub const CELLS_PER_CLUSTER: Cutoff = Cutoff { usual: 24, lowered: 1 };

/// The nearest cells that a cell is linked to. More of them reach farther.
pub const NEAR_CELLS: usize = 10;

/// The work of refinement without a threshold, on all threads together.
pub const REFINING_WORK: Cutoff = Cutoff { usual: 80_000_000, lowered: 100_000 };

/// A small input gets the cube of its rows over this, so that batches of them stay quick.
pub const SMALL_WORK_DIVISOR: u64 = 70;

/// The work of evening out the sizes afterwards is that of refinement over this.
pub const EVENING_WORK_DIVISOR: u64 = 8;

/// With over twice this many blocks, small ones are merged along the spanning tree until about so
/// many are left. That is much quicker than coarsening, and leaves slightly rougher borders.
pub const MOST_BLOCKS: Cutoff = Cutoff { usual: 6000, lowered: 4 };

/// But each cluster keeps about this many blocks, so that it can still be shaped.
pub const BLOCKS_PER_CLUSTER: Cutoff = Cutoff { usual: 200, lowered: 1 };
