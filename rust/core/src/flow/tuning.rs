//! The tuning constants of minimum cuts. Only those on precision can change which cut is found.

use crate::control::{Cutoff, STRIDE};
pub use crate::tuning::MOST_COPIES;

/// The work of either algorithm between two checks: for a cancellation, for its limit, and for a
/// global relabelling. It trades delay against overhead.
pub const WORK_BETWEEN_CHECKS: Cutoff = Cutoff { usual: STRIDE, lowered: 1 };

/// Terminal arcs are few if less than one vertex in this many has one. Flow then has far to go,
/// which does not suit blocks. Where deficits are many, a global relabelling finds their neighbours
/// by one pass in order, which reads more arcs than a search, but reads them faster.
pub const VERTICES_PER_TERMINAL: Cutoff = Cutoff { usual: 8, lowered: 1 };

/// The vertices that are sampled to choose a method: to tell whether arcs lead both ways, or how
/// many excesses a sweep would change. More of them give a steadier estimate.
pub const SAMPLED_VERTICES: usize = 256;

// The pseudoflow algorithm.

/// The arcs of relabelled vertices, with no progress, before the first search for a deficit.
/// Searching earlier finds stranded excess sooner, and more often in vain. Each later search waits
/// twice as long, so together they cost no more than the relabelling.
pub const FIRST_PROBE: Cutoff = Cutoff { usual: 128, lowered: 1 };

/// A global relabelling comes after the work of this many passes over the network. It makes the
/// labels exact, but takes a pass itself and rebuilds the forest.
pub const PASSES_BETWEEN_RELABELLINGS: usize = 4;

/// The first pass looks again at a vertex with up to this many arcs when it gains excess. A higher
/// limit settles more vertices early, and risks quadratic time.
pub const MOST_REVISITED_ARCS: usize = 32;

// Single cuts, and series of steps.

/// Arcs count as leading both ways if at most one in this many does not.
pub const ARCS_PER_ONE_WAY: usize = 16;

/// The least vertices of a block of search trees. Smaller blocks fit the cache better, and send more
/// flow that the merged blocks must undo.
pub const BLOCK_VERTICES: Cutoff = Cutoff { usual: 30_000, lowered: 2 };

/// Search trees give way to pseudoflow after the work of this many passes over a block, which is
/// about what pseudoflow needs on an image with strong smoothing.
pub const SEARCH_PASSES: Cutoff = Cutoff { usual: 48, lowered: 1 };

/// The least vertices for which both methods are run at once. Fewer do not repay a second thread.
pub const RACED_VERTICES: Cutoff = Cutoff { usual: 10_000, lowered: 0 };

/// The passes between global relabellings there. On grids they rarely repay rebuilding the forest.
pub const PASSES_BETWEEN_RACED_RELABELLINGS: usize = 16;

/// What halving a series of steps costs for each arc and vertex, in changes of one excess. A lower
/// estimate halves more often, which uses more threads and copies more networks.
pub const HALVING_COST: Cutoff = Cutoff { usual: 6, lowered: 0 };

/// A sweep drops the vertices on the source side from its list once in this many steps. Doing so
/// more often shortens the list, and sorts it more often.
pub const STEPS_BETWEEN_CLEANUPS: usize = 8;

// Precision.

/// The bits of the total capacity, up to which a series of steps runs in 64-bit integers. Floats
/// are scaled to this. More bits would be more precise, but the sums could overflow.
pub const STEP_BITS: i32 = 60;

/// A cut that is this many times smaller than the total capacity is found again on a finer scale. A
/// lower ratio loses fewer bits, and solves again more often.
pub const SMALL_CUT_RATIO: f64 = 65536.0;

/// That is done, here and in the range cut, only if capping makes the unit about this many times
/// finer. A lower factor solves again for fewer bits.
pub const RESCALING_GAIN: f64 = 16.0;

/// Otherwise the steps this many times below the cap are tried alone. A lower ratio skips fewer
/// steps, and sums the edges more often.
pub const SMALLER_CUT_RATIO: f64 = 1024.0;

/// The bits to which floats are scaled in 128-bit flows, for breakpoints and for the range cut.
/// More bits tell closer values apart, and leave less room for sums and for pinning vertices.
pub const WIDE_BITS: i32 = 92;

/// In the search for breakpoints, an excess is capped at about this many times the total of the
/// arcs. More room keeps the gain linear for longer, and makes the unit coarser.
pub const EXCESS_HEADROOM: f64 = 65536.0;

/// Breakpoints closer than this fraction of their magnitude count as one. A smaller fraction would
/// report breakpoints that only rounding tells apart.
pub const RESOLUTION: f64 = 1e-13;

/// A breakpoint is enclosed this many times more tightly than the resolution. Tighter probes are
/// more often misled by rounding.
pub const PROBES_PER_RESOLUTION: f64 = 16.0;

/// An interval is refused if a cut and an edge both have fewer units than this. A lower number
/// refuses less, and returns fewer correct digits.
pub const PRECISE_UNITS: f64 = 1e12;
