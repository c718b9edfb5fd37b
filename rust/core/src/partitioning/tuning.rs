//! The tuning constants of graph partitioning. None of them affects what a result may claim.
//!
//! Work is counted in the units of a [`Budget`](crate::control::Budget), about a nanosecond each.
//! The *size* of a graph is the number of its vertices and arcs.

use crate::control::Cutoff;

/// Coarsening stops at this many vertices for each part. Fewer are searched more thoroughly, and
/// stand for the graph less well.
pub const COARSEST_PER_PART: Cutoff = Cutoff { usual: 12, lowered: 1 };

/// One level has at most this many times fewer vertices than the one before. More levels refine
/// more gently, and cost more to build.
pub const SHRINKAGE: usize = 3;

/// A merged vertex weighs at most this multiple of its level's mean. Heavier ones follow the graph
/// more closely, and are harder to balance.
pub const HEAVIEST_GROUP: f64 = 12.0;

/// A merged vertex holds at most this share of what a part should hold of any class. Larger ones
/// leave the coarse levels no way to meet the windows of many classes.
pub const CLASS_PORTION: f64 = 0.3;

/// The first price of breaking a window by one vertex, as a share of the median change of cost in a
/// move. A lower one lets the loads stray further.
pub const FIRST_PENALTY: f64 = 0.5;

/// The share of an attempt's work that goes to the coarsest level, where whole regions are chosen.
pub const COARSEST_SHARE: f64 = 0.3;

/// The work of one try there, for each unit of its size. Less of it leaves room for more tries.
pub const WORK_PER_TRY: u64 = 600;

/// The first temperature on the coarsest level and on the others, as a share of the median change
/// of cost in a move. A hotter search forgets more of its start, and needs more work.
pub const HEAT: [f64; 2] = [0.6, 0.35];

/// The last temperature as a share of the first. Below it, hardly anything would move.
pub const COOLING: f64 = 0.15;

/// The share of the work at the end in which no move may raise the cost.
pub const FREEZING_SHARE: f64 = 0.08;

/// The factor by which the price of breaking a window changes after each sweep. A larger one finds
/// valid loads sooner, and disturbs the search more.
pub const PENALTY_STEP: f64 = 1.2;

/// Attempts that run side by side. More of them would use more threads, and learn less from each
/// other. The number is fixed, so that the threads do not change the result.
pub const ATTEMPTS_AT_ONCE: usize = 2;

/// Below this much work in all, there is only one attempt, since waking a thread costs more.
pub const PARALLEL_WORK: Cutoff = Cutoff { usual: 2_000_000, lowered: 20_000 };

/// The number of attempts that the work is divided into, if that leaves each a useful amount.
pub const PLANNED_ATTEMPTS: u64 = 32;

/// That useful amount, for each unit of the graph's size: the least and the most.
pub const ATTEMPT_WORK: [u64; 2] = [200, 6000];

/// The most attempts, on a small and on a large graph. It ends the search before a far deadline.
pub const MOST_ATTEMPTS: [usize; 2] = [100, 4000];

/// Between those, a graph gets one attempt for so many units of its size.
pub const SIZE_PER_ATTEMPT: usize = 8;

/// The share of the search in which attempts start afresh. The rest combines their results.
pub const FRESH_SHARE: f64 = 0.5;

/// How many of the best partitions are kept to be combined. More of them are more diverse.
pub const POPULATION: usize = 5;

/// The most passes of swaps that even out the loads. Later ones seldom find anything.
pub const EVENING_PASSES: usize = 60;

/// A vertex with more neighbours than this waits for one try at a swap only.
pub const WAITING_DEGREE: usize = 64;

/// A graph of up to this many vertices is not coarsened, which would cost more than it gains.
pub const UNCOARSENED_VERTICES: Cutoff = Cutoff { usual: 128, lowered: 0 };

/// The last descent gets this part of a search's fixed work. More of it tries more swaps.
pub const DESCENT_WORK_DIVISOR: u64 = 16;

/// Where the search has a share of the caller's limit, it gets this much for each unit of size.
pub const DESCENT_WORK_PER_SIZE: u64 = 20;

/// The random moves among which one step of a repair chooses.
pub const REPAIR_TRIES: usize = 24;
