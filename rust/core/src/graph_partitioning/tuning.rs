//! The tuning constants of graph partitioning. None of them affects what a result may claim.
//!
//! Work is counted in the units of a [`Budget`](crate::control::Budget), about a nanosecond each.
//! The *size* of a graph is the number of its vertices and arcs.

use crate::control::Cutoff;
pub use crate::tuning::PARALLEL_WORK;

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

/// The share of an attempt's work that goes to the coarsest level, where whole regions are chosen.
pub const COARSEST_SHARE: f64 = 0.3;

/// The first temperature on the coarsest level and on the others, as a share of the median change
/// of cost in a move. A hotter search forgets more of its start, and needs more work.
pub const HEAT: [f64; 2] = [0.6, 0.35];

/// The last temperature as a share of the first. Below it, hardly anything would move.
pub const COOLING: f64 = 0.15;

/// The share of the work at the end in which no move may raise the cost.
pub const FREEZING_SHARE: f64 = 0.08;

/// Attempts that run side by side. More of them would use more threads, and learn less from each
/// other. The number is fixed, so that the threads do not change the result.
pub const ATTEMPTS_AT_ONCE: usize = 2;

/// The number of attempts that the work is divided into, if that leaves each a useful amount.
pub const PLANNED_ATTEMPTS: u64 = 32;

/// That useful amount, for each unit of the graph's size: the least and the most.
pub const ATTEMPT_WORK: [u64; 2] = [200, 6000];

/// The most attempts, on a small and on a large graph. It ends the search before a far deadline.
pub const MOST_ATTEMPTS: [usize; 2] = [100, 4000];

/// Between those, a graph gets one attempt for so many units of its size.
pub const SIZE_PER_ATTEMPT: usize = 8;

/// The share of the search in which attempts start afresh. The rest start from the best result.
pub const FRESH_SHARE: f64 = 0.5;

/// A graph of up to this many vertices is not coarsened, which would cost more than it gains.
pub const UNCOARSENED_VERTICES: Cutoff = Cutoff { usual: 128, lowered: 0 };

/// The work of the last descent, for each unit of the graph's size.
pub const DESCENT_WORK_PER_SIZE: u64 = 20;

/// The random moves among which one step of a repair chooses.
pub const REPAIR_TRIES: usize = 24;

/// The most parts that one vertex is offered, where any part may take it.
pub const OFFERED_PARTS: usize = 32;

/// Each level gets this multiple of the work of the next coarser one.
pub const LEVEL_WORK_GROWTH: f64 = 1.3;

/// A fresh attempt leaves in place the vertices that hold over one of these shares of a part, which
/// it draws at random. Lower ones find valid loads more often, and leave less to choose.
pub const ANCHOR_SHARES: [f64; 4] = [0.5, 0.5, 0.3, 0.15];

/// While a window is broken, one vertex in so many is offered a part that is no neighbour.
pub const JUMP_PERIOD: usize = 16;

/// The prices take about this many steps in a search, so a short one takes several after a sweep.
pub const PRICE_STEPS: f64 = 40.0;

/// The most steps after one sweep. More of them make the prices swing.
pub const PRICE_STEPS_PER_SWEEP: f64 = 4.0;

/// The sweeps that a search may add to its work while it has found no valid loads.
pub const LATE_SWEEPS: usize = 12;
