//! The tuning constants of both diameter solvers. None of them affects what a result may claim.
//!
//! Work is counted in the units of a [`Budget`](crate::control::Budget), about a nanosecond each.

use crate::control::Cutoff;

// The first steps of `min_diameter`.

/// Work for each row on top of the default budget, so that large inputs get a few whole passes.
pub const WORK_PER_ROW: u64 = 2000;

/// Work for the bound from the weight around outlying sites. More of it tries more sites.
pub const WEIGHT_BOUND_WORK: u64 = 50_000_000;

/// The most sites for the bound from connected components, whose spanning tree would otherwise
/// cost more than the whole search: in up to five dimensions, and in more.
pub const COMPONENT_BOUND_SITES: [Cutoff; 2] =
    [Cutoff { usual: 200_000, lowered: 40 }, Cutoff { usual: 20_000, lowered: 40 }];

/// Work for one tour of `DiameterMethod::DpRp`. A shorter tour seldom splits better.
pub const TOUR_WORK: u64 = 300_000_000;

// Rounds of proof and local search.

/// Work of the first round, to which each site adds [`FIRST_ROUND_WORK_PER_SITE`]. Less of it ends
/// easy problems sooner, and gives hard ones more rounds that get nowhere.
pub const FIRST_ROUND_WORK: Cutoff = Cutoff { usual: 100_000, lowered: 1000 };

/// See [`FIRST_ROUND_WORK`].
pub const FIRST_ROUND_WORK_PER_SITE: Cutoff = Cutoff { usual: 600, lowered: 20 };

/// From this much work a round, proof and local search gain more from two threads than waking
/// the second one costs.
pub const PARALLEL_ROUND_WORK: Cutoff = Cutoff { usual: 2_000_000, lowered: 0 };

// Proofs.

/// Once the bound is this fraction of the best diameter, the prover tries to close the whole gap
/// at once. Trying earlier wastes extensions to all sites, and trying later wastes refutations.
pub const LAST_STEP_RATIO: f64 = 0.98;

/// How far into the gap the next distance lies, by the number of tries in a row that found
/// clusters. Refuting is cheaper than extending to all sites, so the steps are short.
pub const STEPS_INTO_GAP: [f64; 3] = [0.3, 0.1, 0.0];

/// The most sites for a complete search under size bounds, which has no chance on many more.
pub const COMPLETE_SEARCH_SITES: Cutoff = Cutoff { usual: 1000, lowered: 5 };

/// The size of the first sample that a colouring is extended to, for each cluster and for eight
/// more. A small one finds a violation sooner, and needs more passes to find none.
pub const FIRST_SAMPLE_PER_CLUSTER: Cutoff = Cutoff { usual: 8, lowered: 0 };

/// Sites that one task extends a colouring to, which trades overhead against even load.
pub const SITES_PER_TASK: Cutoff = Cutoff { usual: 512, lowered: 2 };

/// The sites that fit worst in a pass, which are looked at first from then on. More of them
/// spare whole passes, and lengthen every sample.
pub const SUSPECTS_PER_PASS: Cutoff = Cutoff { usual: 32, lowered: 2 };

/// The worst-fitting members among which a far pair is sought before a cluster is measured in
/// full. The search is quadratic in them.
pub const LIKELY_ENDS: Cutoff = Cutoff { usual: 96, lowered: 2 };

// The pool.

/// From this many sites, solving a pool of them pays for its passes over all sites.
pub const POOL_SITES: Cutoff = Cutoff { usual: 40_000, lowered: 2 };

/// With more clusters than this, a pool is too small to stand for all sites.
pub const POOL_CLUSTERS: usize = 100;

/// The size of the first pool. A larger one needs fewer passes, and is slower to solve.
pub const POOL_SAMPLE: Cutoff = Cutoff { usual: 3000, lowered: 3 };

/// The violators of one cluster that join the pool in a first pass; later passes take more.
/// This trades passes against the size of the pool, too.
pub const POOL_JOINING: Cutoff = Cutoff { usual: 64, lowered: 1 };

/// Work for the local search that mends the pool's clusters after violators have joined.
pub const POOL_MENDING_WORK: Cutoff = Cutoff { usual: 100_000_000, lowered: 20_000 };

/// The work after which a pool with a gap of one per cent is given up; a wider gap gets less.
/// More of it finds more proofs, and leaves less for the search on all sites.
pub const POOL_PATIENCE: Cutoff = Cutoff { usual: 5_000_000_000, lowered: 50_000 };

// Local search.

/// The largest fraction of the diameter that one step takes off. Longer steps fail more often.
pub const LONGEST_STEP: f64 = 0.05;

/// The fewest sites of a coarse level for each cluster. Fewer move faster, and fit the finer
/// levels worse.
pub const COARSE_SITES_PER_CLUSTER: Cutoff = Cutoff { usual: 16, lowered: 1 };

/// The fewest sites of a coarse level in all, for the same reason.
pub const COARSE_SITES: Cutoff = Cutoff { usual: 100, lowered: 2 };

/// The most sites for a start from an ordering, which is better and slower than farthest-first.
pub const ORDERED_START_SITES: Cutoff = Cutoff { usual: 5000, lowered: 20 };

// `fewest_clusters`.

/// Candidates join a greedy cluster in so many shells around its seed, each in nested order. More
/// shells give rounder clusters, and fewer give tighter boxes.
pub const SHELLS: f64 = 24.0;

/// With up to this many greedy clusters, connected components are not worth a spanning tree.
pub const CLUSTERS_WITHOUT_COMPONENTS: Cutoff = Cutoff { usual: 16, lowered: 0 };

/// The most clusters of a component for an exact search, which has no chance on many more.
pub const PROVABLE_CLUSTERS: Cutoff = Cutoff { usual: 60, lowered: 3 };

/// Work for the search for a row that has too little weight near it to meet `min_size`.
pub const ISOLATION_WORK: u64 = 100_000_000;

/// Work for each cluster in the first round of regrouping. Later rounds get half as much again.
pub const FIRST_REGROUPING_WORK: u64 = 20_000;

/// The least number of neighbouring clusters that try to do with one fewer. More of them have
/// more room to spare, and take longer to find it.
pub const NEIGHBOURHOOD: Cutoff = Cutoff { usual: 32, lowered: 2 };

/// The same while some clusters are still too light, which a few neighbours can mend.
pub const MENDING_NEIGHBOURHOOD: Cutoff = Cutoff { usual: 6, lowered: 2 };

/// The most clusters in a neighbourhood, however long the search has run.
pub const LARGEST_NEIGHBOURHOOD: usize = 256;
