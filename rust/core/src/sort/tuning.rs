//! The tuning constants of sorting and selection.

// Comparison sorting and selection.

/// Slices up to this length go to the standard library, which takes a few milliseconds. Longer ones
/// would delay a cancellation, and leave threads idle.
pub const DIRECT_LENGTH: usize = 1 << 16;

/// The keys that are sampled for the two pivots of a selection. More of them enclose the rank more
/// tightly, and take longer to sort.
pub const PIVOT_SAMPLES: usize = 2048;

/// How far on either side of the rank's place in the sample the pivots lie. A wider margin misses
/// the rank less often, and leaves more items for the next round.
pub const PIVOT_MARGIN: usize = 64;

// The radix sort.

/// The keys that one task counts or scatters. Fewer of them balance the threads better, but each
/// task has its own table of counts.
pub const KEYS_PER_TASK: usize = 1 << 20;

/// A shared pass counts keys in up to 2 to this power cells, and at most 2¹⁶. More cells divide
/// skewed keys better, and take more of the cache.
pub const CELL_BITS: u32 = 16;

/// Neighbouring cells are scattered together in groups of about this many keys. Smaller groups sort
/// faster afterwards, and make the scatter write to more places at once.
pub const KEYS_PER_GROUP: usize = 1 << 13;

/// The most keys that one thread sorts within its cache. A larger part takes another shared pass.
pub const MOST_LOCAL_KEYS: usize = 1 << 18;

/// Up to this many keys, a comparison sort is quicker than setting up cells.
pub const MOST_COMPARED_KEYS: usize = 256;

/// A local pass has about 2 to this power cells for each key. More cells leave fewer keys out of
/// order, and take longer to count.
pub const EXTRA_LOCAL_BITS: u32 = 2;

/// Cells of up to this many keys are left to the final insertion sort, which is quadratic in their
/// size. Larger ones take another pass.
pub const MOST_INSERTED_KEYS: u32 = 24;
