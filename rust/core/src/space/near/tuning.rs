//! The tuning constants of the search for near pairs. None of them affects an answer.

use crate::control::Cutoff;

/// Up to this many coordinates, a tree beats tiles on any data.
pub const TREE_AXES: Cutoff = Cutoff { usual: 6, lowered: 2 };

/// With more, it does so on Gaussian data, its worst case, from 2 to the power of this plus the
/// number of coordinates in sites.
pub const TREE_SITES_SHIFT: usize = 9;

/// The sites whose lists one task of a tree search makes. Fewer of them balance the threads better,
/// and take more allocations.
pub const SITES_PER_TASK: usize = 256;

/// With fewer sites, preparing a screen costs more than measuring every pair.
pub const SCREEN_SITES: Cutoff = Cutoff { usual: 40, lowered: 0 };

/// Up to this many columns, boxes around clustered rows rule out many tiles, and float32 tiles
/// are used. Beyond, all boxes overlap, and bytes are quicker.
pub const BOXED_COLUMNS: Cutoff = Cutoff { usual: 96, lowered: 8 };

/// The bytes that a packed block aims at. It should stay in a core's second-level cache, and a
/// longer one reads the other rows less often.
pub const BLOCK_BYTES: Cutoff = Cutoff { usual: 1 << 18, lowered: 0 };

/// The most sites in a block. Shorter blocks share the work among threads more evenly.
pub const LONGEST_BLOCK: usize = 512;

/// The most columns of bit rows for a table with a line for each column, which must stay in cache.
pub const TABLE_COLUMNS: Cutoff = Cutoff { usual: 1 << 14, lowered: 100 };

/// Such a table beats population counts up to this many ones for each word of a row: without an
/// instruction that counts on vectors, and with one.
pub const TABLE_ONES_PER_WORD: [usize; 2] = [16, 6];

/// Rows whose median is the origin of quantised coordinates. More of them centre the rows better.
pub const ORIGIN_SAMPLE: usize = 31;

/// With fewer sites, the farthest pair is found sooner without preparing tiles.
pub const FARTHEST_SITES: Cutoff = Cutoff { usual: 64, lowered: 3 };

/// The pairs under a threshold are listed in full up to this many, and [`CLOSE_PAIRS_PER_ROW`]
/// more. Each takes about a hundred bytes in the searches that use them.
pub const CLOSE_PAIRS: Cutoff = Cutoff { usual: 10_000_000, lowered: 20 };

/// See [`CLOSE_PAIRS`].
pub const CLOSE_PAIRS_PER_ROW: Cutoff = Cutoff { usual: 32, lowered: 2 };
