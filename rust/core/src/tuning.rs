//! The tuning constants that several modules share. None of them affects what a result may claim.

use crate::control::Cutoff;

/// The factor by which a search raises its work or its step after a try that fell short. A larger
/// one needs fewer tries, and overshoots further.
pub const RETRY_GROWTH: u8 = 4;

/// From this much work, a search gains more from a second thread than waking it costs.
pub const PARALLEL_WORK: Cutoff = Cutoff { usual: 2_000_000, lowered: 20_000 };

/// The most tasks that each hold a large table or a copy of a search. More of them use more threads,
/// and more memory.
pub const MOST_COPIES: usize = 8;

/// Up to this many coordinates, rows lie on something like a map. Neighbours are then cheap to find,
/// and a curve or a sweep along one axis keeps them together.
pub const MAP_AXES: usize = 3;

/// Up to this many coordinates, a k-d tree beats a pass over all pairs on any data.
pub const KD_TREE_AXES: usize = 5;

/// The rows that are sampled to see whether repeats are common. More of them notice rarer repeats,
/// and take longer to sort.
pub const REPEAT_SAMPLES: usize = 512;

/// From this many repeats in that sample, finding all of them is worth a sort of the rows.
pub const COMMON_REPEATS: Cutoff = Cutoff { usual: 16, lowered: 1 };
