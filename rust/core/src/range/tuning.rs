//! The tuning constants of range clustering. Only the last can affect the value of a result, and
//! only within rounding.

use crate::control::Cutoff;

/// Bisection steps before Megiddo's selection takes over. They are much cheaper than its rounds,
/// but only the selection is sure to end soon.
pub const HALVINGS: Cutoff = Cutoff { usual: 36, lowered: 0 };

/// While the bounds on an integer width differ by more than this factor, the bisection tries their
/// geometric mean. That finds a small width sooner, and a large one later.
pub const GEOMETRIC_MEAN_RATIO: u64 = 4;

/// The gaps that are held, beyond twice those wanted, before the smaller ones are dropped. More of
/// them make selections rarer, and filter later gaps less well.
pub const SPARE_GAPS: usize = 1024;

/// In the normalized program, each bound covers 2 to this power bounds of the level below. Wider
/// runs suit vector instructions, and prune less.
pub const FAN_BITS: usize = 4;

/// The pairs of a start and an end that one task of that program tries at worst. Fewer of them
/// answer a cancellation sooner, and add overhead.
pub const PAIRS_PER_TASK: usize = 1 << 23;

/// The fewest ends of such a task. Each end's best start is the next one's first guess, so short
/// tasks prune less.
pub const FEWEST_ENDS_PER_TASK: usize = 16;

/// The most ends of such a task. Long tasks balance the threads badly.
pub const MOST_ENDS_PER_TASK: usize = 1024;

/// A sum of float ranges within size bounds is solved again if capping the gaps makes the unit this
/// many times finer. A lower factor solves again for fewer bits.
pub const RESCALING_GAIN: f64 = 1024.0;

/// The most sweeps that move cuts to lower the spread. Each costs a pass over the values, and
/// carries room one run further against its direction.
pub const SPREAD_SWEEPS: usize = 4;
