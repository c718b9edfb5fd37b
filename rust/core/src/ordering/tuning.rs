//! The tuning constants of the orderings. They trade the quality of an order against time.

pub use crate::tuning::MOST_COPIES;

// Candidate lists.

/// Up to this many sites, every site is a candidate of 3-Opt. That gives a true local optimum, and
/// a pass takes cubic time at worst.
pub const EXHAUSTIVE_SITES: usize = 128;

/// The nearest sites that 3-Opt tries on larger inputs. More of them give shorter tours, and a step
/// takes time in their square.
pub const THREE_OPT_CANDIDATES: usize = 10;

/// The same for Lin-Kernighan in up to three dimensions, where each orthant adds more.
pub const LOW_DIMENSION_CANDIDATES: usize = 4;

/// The same for Lin-Kernighan in more dimensions, or without coordinates.
pub const HIGH_DIMENSION_CANDIDATES: usize = 7;

/// The candidates that Lin-Kernighan wants in each quadrant of the plane. More of them join
/// clustered rows better, and slow every step.
pub const QUADRANT_CANDIDATES: usize = 3;

/// The same for each orthant in all other cases.
pub const ORTHANT_CANDIDATES: usize = 1;

/// Without coordinates, this many candidates in new directions replace those of the orthants. Each
/// takes one more pass over the sites that are left.
pub const RELATIVE_NEIGHBOURS: usize = 3;

/// A distance of up to this many nanoseconds is cheap. Cheap distances allow the quadratic search
/// for relative neighbours, and are quicker to measure again than to cache.
pub const CHEAP_DISTANCE_COST: usize = 12;

/// The sites whose lists one task makes. Fewer of them balance the threads better, and take more
/// allocations.
pub const SITES_PER_TASK: usize = 64;

// The first tour.

/// The shortest edges of each site that a round of the greedy tour tries. More of them leave fewer
/// paths for the next round, and take longer to sort.
pub const GREEDY_CANDIDATES: usize = 5;

/// The greedy rounds stop once one leaves more than this percentage of the paths' ends. A higher
/// value joins more paths by short edges, in more rounds.
pub const GREEDY_STALL_PERCENT: usize = 95;

// Lin-Kernighan.

/// The most steps in a chain. Longer chains find more gains, and waste more work when they fail.
pub const CHAIN_DEPTH: usize = 25;

/// Kicks for each site, before any that a deadline leaves time for. More of them shorten the
/// default tour, and take time in proportion.
pub const KICKS_PER_SITE: usize = 2;

/// Kicks on top of those, which cost little and matter only to small tours.
pub const EXTRA_KICKS: usize = 20;

/// One kick in this many breaks long edges, not nearby ones. Such kicks reorder whole groups of
/// sites, but seldom succeed.
pub const LONG_KICK_PERIOD: u32 = 16;

/// A long edge is the longest of a sample with one edge for this many sites. A larger sample finds
/// longer edges, and varies less.
pub const SITES_PER_LONG_EDGE_SAMPLE: usize = 8;

/// The cap on that sample, which bounds the time of a kick.
pub const MOST_LONG_EDGE_SAMPLES: usize = 200;

/// The random walk between two edges of a kick has 2, 4, 8, ... steps, with this many choices.
/// Longer walks change more of the tour, and take longer to repair.
pub const WALK_SCALES: u32 = 7;

/// Slots for each site in the cache of edge lengths. More of them spare more measuring, and take 16
/// bytes each.
pub const CACHED_LENGTHS_PER_SITE: usize = 16;

/// The cap on those slots, which bounds the cache's memory. It must be a power of two.
pub const MOST_CACHED_LENGTHS: usize = 1 << 20;

// Further kicks, which use the time that is left before a deadline.

/// Up to this many sites, more kicks are not worth the wait for the deadline.
pub const TOO_FEW_TO_WAIT: usize = 8;

// The tour's data structure.

/// A fresh block holds this many times √n sites. Longer blocks are fewer to reorder, and slower to
/// cut or to reverse within.
pub const BLOCK_LENGTH_PER_ROOT: usize = 3;

/// The least length of a fresh block, and the spare blocks that are always allowed. Both save small
/// tours the bookkeeping.
pub const SHORTEST_BLOCK: usize = 16;

/// The array is rewritten once cuts have added this many times √n blocks. More of them make
/// rewriting rarer, and reversals slower.
pub const SPARE_BLOCKS_PER_ROOT: usize = 2;

// The principal axis.

/// Lanczos vectors before a restart. More of them converge in fewer passes, and take longer to
/// orthogonalise. With no more columns than this, one round is exact.
pub const LANCZOS_VECTORS: usize = 24;

/// The most restarts, which caps the time when the two largest eigenvalues nearly tie.
pub const LANCZOS_ROUNDS: usize = 20;

/// The relative residual at which the axis is accepted. A smaller one takes more restarts.
pub const LANCZOS_TOLERANCE: f64 = 1e-11;

/// The fewest rows that one task of a pass reads. Each task returns a whole vector, so fewer rows
/// take more memory.
pub const AXIS_ROWS_PER_TASK: usize = 64;
