//! The tuning constants of the range cut. Apart from the precision of float costs, none of them
//! affects what a result may claim.

use crate::control::Cutoff;

/// Sweeps that run side by side. More of them use more threads, but prune less. The number is
/// fixed, so that the threads do not change the result.
pub const SWEEPS_AT_ONCE: usize = 4;

/// Sweeps that are made even on a spent work budget. More of them prove more two-cluster
/// problems by default, and lengthen the longest default call.
pub const FREE_SWEEPS: Cutoff = Cutoff { usual: 300, lowered: 1 };

/// Arcs that a sweep visits before a deadline may stop it. Up to here, a small problem keeps its
/// proof at the price of a few milliseconds of overrun.
pub const UNINTERRUPTED_ARCS: Cutoff = Cutoff { usual: 1 << 20, lowered: 0 };

/// Isolating cuts, and expansion moves, that are made even on a spent work budget. Each may raise
/// the bound or improve the answer, and takes one or two maximum flows.
pub const FREE_FLOWS: Cutoff = Cutoff { usual: 8, lowered: 0 };

/// From this many arcs, a vertex is swept first, because most searches would pass through it.
pub const HIGH_DEGREE: Cutoff = Cutoff { usual: 256, lowered: 4 };

/// With more clusters than this, a vertex tries only its neighbours' clusters. That is quicker,
/// and misses some moves.
pub const FEW_CLUSTERS: Cutoff = Cutoff { usual: 16, lowered: 2 };

/// The most pairs of a vertex and a cluster for branch and bound, which takes 16 bytes for each.
pub const MOST_BRANCHING_PAIRS: Cutoff = Cutoff { usual: 1 << 24, lowered: 64 };

/// A float problem whose best cost has fewer units than this is solved again on a finer scale. A
/// higher value repeats the search more often, for digits that hardly matter.
pub const PRECISE_COST: i128 = 1 << 70;
