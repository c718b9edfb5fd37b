//! The tuning constants of both diameter solvers. None of them affects what a result may claim.
//!
//! Work is counted in the units of a [`Budget`](crate::control::Budget), about a nanosecond each.
//! A constant named `..._DIVISOR` gives a step that fraction of some work: 4 means a quarter.

use crate::control::Cutoff;
pub use crate::tuning::{KD_TREE_AXES, MAP_AXES, PARALLEL_WORK};

// Shared by several steps.

/// The part of its work that a search gives to its main step, where others follow on the rest.
pub const MAIN_STEP_DIVISOR: u64 = 2;

/// The part that it gives to a start from k-means.
pub const START_DIVISOR: u64 = 3;

/// The part that it gives to a step that is one of several, or that often gains nothing.
pub const SIDE_STEP_DIVISOR: u64 = 4;

/// Work for the search for a site that has too little weight near it to fill a cluster. More of it
/// tries more sites, and delays the rest.
pub const ISOLATION_WORK: u64 = 50_000_000;

/// The near clusters that a site tries to join, for so many `axes` (zero without coordinates).
/// More of them find better moves, and make each move slower.
pub fn near_clusters(axes: usize) -> usize {
    if axes == 0 { 12 } else { (2 * axes + 1).clamp(5, 12) }
}

// The first steps of `min_diameter`.

/// Work for each row on top of the default budget, so that large inputs get a few whole passes.
pub const WORK_PER_ROW: u64 = 2000;

/// The outlying sites to find for each cluster. Each may raise the bound, and costs a pass over all
/// sites.
pub const OUTLIERS_PER_CLUSTER: usize = 6;

/// The most sites for the bound from connected components, whose spanning tree would otherwise
/// cost more than the whole search.
pub const COMPONENT_BOUND_SITES: Cutoff = Cutoff { usual: 20_000, lowered: 40 };

/// The same in up to [`KD_TREE_AXES`] dimensions.
pub const COMPONENT_BOUND_SITES_IN_FEW_AXES: Cutoff = Cutoff { usual: 200_000, lowered: 40 };

// The orderings of `DiameterMethod::DpRp`. Each further one may split better, and takes its time.

/// Work for one tour. More of it gives a shorter tour, which seldom splits better.
pub const TOUR_WORK: u64 = 300_000_000;

/// With more sites than this in up to [`MAP_AXES`] dimensions, no tour is tried, because the
/// Sierpinski curve is much quicker and nearly as good.
pub const CURVE_ONLY_SITES: usize = 100_000;

/// The most sites for a plain 3-opt tour, which seldom beats Lin-Kernighan on more.
pub const THREE_OPT_SITES: usize = 2000;

// Rounds of proof and local search.

/// Work of the first round for each site. Less of it ends easy problems sooner, and gives hard ones
/// more rounds that get nowhere.
pub const FIRST_ROUND_WORK_PER_SITE: Cutoff = Cutoff { usual: 800, lowered: 60 };

/// The factor by which the work grows with each round. Faster growth repeats less work, and lets
/// the two sides exchange their results less often.
pub const ROUND_GROWTH: u64 = 3;

// Proofs.

/// The part of the whole round that every distance may use, on top of its part of what is left, so
/// that late tries are not too short.
pub const TRY_ROUND_DIVISOR: u64 = 8;

/// Once the bound is this fraction of the best diameter, the prover tries to close the whole gap
/// at once. Trying earlier wastes extensions to all sites, and trying later wastes refutations.
pub const LAST_STEP_RATIO: f64 = 0.98;

/// How far into the gap the next distance lies, by the number of tries in a row that found
/// clusters. Refuting is cheaper than extending to all sites, so the steps are short.
pub const STEPS_INTO_GAP: [f64; 3] = [0.3, 0.1, 0.0];

/// The most sites for a complete search under size bounds, which has no chance on many more.
pub const COMPLETE_SEARCH_SITES: Cutoff = Cutoff { usual: 1000, lowered: 5 };

/// The size of the first sample that a colouring is extended to, for each cluster. A small one
/// finds a violation sooner, and needs more passes to find none.
pub const FIRST_SAMPLE_PER_CLUSTER: Cutoff = Cutoff { usual: 16, lowered: 0 };

/// Each sample is two to this power times as dense as the one before. Faster growth needs fewer
/// passes, and finds violations in larger ones.
pub const SAMPLE_GROWTH_LOG2: u32 = 3;

/// Sites that one task extends a colouring to, which trades overhead against even load.
pub const SITES_PER_TASK: Cutoff = Cutoff { usual: 512, lowered: 2 };

/// Tasks in one batch, times the number of clusters. Larger batches keep the threads busier, and
/// overrun the budget further.
pub const TASKS_TIMES_CLUSTERS_PER_BATCH: usize = 256;

/// The sites that fit worst in a pass, which are in every sample from then on. More of them
/// spare whole passes, and lengthen every sample.
pub const HARD_SITES_PER_PASS: Cutoff = Cutoff { usual: 32, lowered: 2 };

/// The worst-fitting members among which a far pair is sought before a cluster is measured in
/// full. The search is quadratic in them.
pub const LIKELY_ENDS: Cutoff = Cutoff { usual: 96, lowered: 2 };

// The pool.

/// From this many sites, solving a pool of them pays for its passes over all sites.
pub const POOL_SITES: Cutoff = Cutoff { usual: 30_000, lowered: 2 };

/// With more clusters than this, a pool is too small to stand for all sites.
pub const POOL_CLUSTERS: usize = 100;

/// The sites that each of two samples gives the first pool. A larger pool needs fewer passes, and
/// is slower to solve.
pub const POOL_SAMPLE: Cutoff = Cutoff { usual: 3000, lowered: 3 };

/// One in so many sites is checked for violations before all are. A sparser sample is quicker to
/// check, and more often misses what a whole pass must then find.
pub const POOL_CHECK_STRIDE: usize = 12;

/// The violating pairs of one cluster that join the pool in a first pass; later passes take more.
/// More of them need fewer passes, and make the pool slower to solve.
pub const POOL_JOINING: Cutoff = Cutoff { usual: 64, lowered: 1 };

/// That number grows by one part in so many with each pass, with the same trade.
pub const POOL_JOINING_GROWTH_DIVISOR: usize = 6;

/// Work for the local search that repairs the pool's clusters after violators have joined. More of
/// it keeps the clusters of earlier passes more often, and delays the proof.
pub const POOL_REPAIR_WORK: Cutoff = Cutoff { usual: 100_000_000, lowered: 20_000 };

/// The work after which a pool with a gap of one per cent is given up; a wider gap gets less.
/// More of it finds more proofs, and leaves less for the search on all sites.
pub const POOL_PATIENCE: Cutoff = Cutoff { usual: 5_000_000_000, lowered: 50_000 };

/// Gaps above so many per cent shorten that patience no further, so that every pool gets a try.
pub const POOL_WIDEST_GAP_PER_CENT: f64 = 4.0;

/// Once the work that is left pays for only so many checks of the sample, every pass covers all
/// sites. A higher number secures good clusters earlier, and leaves less for the proof.
pub const POOL_ENDING_CHECKS: u64 = 20;

/// One in so many members of a pool's cluster looks for its farthest partner. Fewer lookups give
/// fewer extreme members, which assign the other sites more quickly and less well.
pub const EXTREME_PROBE_STRIDE: usize = 8;

/// Work for sampling the violating pairs of one cluster, for each member. More of it finds rarer
/// pairs, and lengthens each pass.
pub const VIOLATOR_WORK_PER_SITE: u64 = 1500;

// The multilevel search.

/// A site of the first coarse level stands for two to this power sites. A higher power makes that
/// level cheaper, and leaves more to repair on the instance itself.
pub const FIRST_COARSENING_LOG2: u32 = 3;

/// The same for each further level, in sites of the level before.
pub const COARSENING_LOG2: u32 = 2;

/// The fewest sites of a coarse level for each cluster. Fewer move faster, and fit the finer
/// levels worse.
pub const COARSE_SITES_PER_CLUSTER: Cutoff = Cutoff { usual: 16, lowered: 1 };

/// Each finer level gets this multiple of the work of the one before. It has more sites, but only
/// the borders of its clusters need to move.
pub const LEVEL_WORK_GROWTH: f64 = 1.5;

/// The largest fraction of the diameter that one step takes off. Longer steps fail more often.
pub const LONGEST_STEP: f64 = 0.05;

/// The part of a descent's work that one step may use. More of it completes harder steps, and
/// wastes more on impossible ones.
pub const STEP_WORK_DIVISOR: u64 = 12;

/// The least work for each site in a step, until the size bounds are first met. With less, a large
/// level would raise its limit before the sizes had a chance to even out.
pub const FIRST_STEP_WORK_PER_SITE: u64 = 200;

/// The factor by which a step grows after an easy one, and shrinks after a failure. A larger one
/// needs fewer tries, and lands further from the best limit.
pub const STEP_FACTOR: f64 = 2.0;

// The ejection search.

/// The most members from which a cluster's centre is chosen. More are slower, and more accurate.
pub const CENTRE_SAMPLE: usize = 48;

/// A cluster's tree is rebuilt after more changes than this plus half its size. Rebuilding more
/// often costs time, and keeps the boxes tight.
pub const CHANGES_BEFORE_REBUILD: usize = 24;

/// The cost of breaking a size bound rises by one step for each excess of so many mean weights.
/// Finer steps make heavy sites harder to move.
pub const MEAN_WEIGHTS_PER_PENALTY_STEP: u128 = 2;

/// The most such steps, so that even a very heavy site can still move.
pub const MOST_PENALTY_STEPS: u128 = 8;

/// The cluster to dissolve is the smallest after each size is multiplied by a random number from
/// this range. A wider range varies the choice more, and picks large clusters more often.
pub const DISSOLVING_NOISE: std::ops::Range<u128> = 8..24;

// `fewest_clusters`.

/// Candidates join a greedy cluster in so many shells around its seed, each in nested order. More
/// shells give rounder clusters, and fewer give tighter boxes.
pub const SHELLS: f64 = 24.0;

/// A greedy cluster stops gathering candidates at this multiple of `max_size`, once it has
/// [`FEWEST_CANDIDATES`]. More give rounder clusters, and are gathered again for the next one.
pub const CANDIDATE_WEIGHT_RATIO: u128 = 8;

/// See [`CANDIDATE_WEIGHT_RATIO`].
pub const FEWEST_CANDIDATES: usize = 64;

/// With up to this many greedy clusters, connected components are not worth a spanning tree.
pub const CLUSTERS_WITHOUT_COMPONENTS: Cutoff = Cutoff { usual: 16, lowered: 0 };

/// The most clusters of a component for an exact search, which has no chance on many more.
pub const PROVABLE_CLUSTERS: Cutoff = Cutoff { usual: 60, lowered: 3 };

/// Work for each cluster in the first round of regrouping. Less of it takes the easy gains
/// everywhere sooner, and needs more rounds for the hard ones.
pub const FIRST_REGROUPING_WORK: u64 = 20_000;

/// That work grows by one part in so many with each round, with the same trade.
pub const REGROUPING_GROWTH_DIVISOR: u64 = 2;

/// The least work for each site in a round. With less, setting up the search would use all of it.
pub const REGROUPING_WORK_PER_SITE: u64 = 500;

/// The most work for each cluster in a round, so that an endless search keeps drawing new
/// neighbourhoods.
pub const MOST_REGROUPING_WORK: u64 = 1 << 32;

/// The least number of neighbouring clusters that try to do with one fewer; a round draws up to
/// twice as many. More of them have more room to spare, and take longer to find it.
pub const NEIGHBOURHOOD: Cutoff = Cutoff { usual: 32, lowered: 2 };

/// The same while some clusters are still too light, which a few neighbours can repair.
pub const REPAIR_NEIGHBOURHOOD: Cutoff = Cutoff { usual: 6, lowered: 2 };

/// The near pairs for each site that `fewest_clusters` lists in any case, at 48 bytes each. Where
/// there are too many, each cluster scans the sites for itself.
pub const LISTED_PAIRS_PER_SITE: Cutoff = Cutoff { usual: 64, lowered: 3 };

/// The pairs that it lists on top of those. While they are a small share of all pairs, the clusters
/// are many, and their scans would take far longer.
pub fn extra_listed_pairs(sites: usize) -> usize {
    (sites.saturating_pow(2) / 128).min(10_000_000)
}

/// The work after which a component is solved afresh for one count after another, if its clusters
/// are valid and if they are not. Regrouping settles easy components before that.
pub const WORK_BEFORE_COUNTS: [Cutoff; 2] =
    [Cutoff { usual: 150_000_000, lowered: 3000 }, Cutoff { usual: 5_000_000, lowered: 0 }];

/// The first count is lower than the present one by one part in so many. Later steps double.
pub const FIRST_COUNT_STEP_DIVISOR: usize = 16;

// Many clusters.

/// From this many clusters, k-means may find better ones than the multilevel search, and colouring
/// a subset seldom proves much.
pub const MANY_CLUSTERS: Cutoff = Cutoff { usual: 24, lowered: 2 };

/// With fewer than this, the usual search still comes first, since it often proves a better bound.
pub const VERY_MANY_CLUSTERS: Cutoff = Cutoff { usual: 64, lowered: 3 };

/// The most work of that first search. It is about the default budget.
pub const FIRST_SEARCH_WORK: Cutoff = Cutoff { usual: 880_000_000, lowered: 3000 };

/// The work of the steps for many clusters, on top of the default budget, or else within the
/// `seconds` that are left.
///
/// It grows with the sites and the clusters, so that small problems stay quick.
pub fn many_clusters_work(sites: u64, clusters: u64, seconds: Option<f64>) -> u64 {
    let small = sites.saturating_mul(clusters.pow(2).min(1 << 30)).saturating_mul(10);
    let work = small.min(400_000_000) + 2000 * sites + 200_000 * clusters.min(5000);
    // Under a far deadline, only the largest problems gain from more.
    seconds.map_or(work, |seconds| {
        ((seconds * 3e8) as u64).min(work.saturating_mul(1 + clusters / 50))
    })
}

/// The steps of a bisection for a bound. Each halves what the bound may fall short by.
pub const BOUND_BISECTIONS: usize = 10;

/// The most branches in the search for a clique around one site. More decide denser places.
pub const CLIQUE_BRANCHES: usize = 2000;

/// Cyclic exchanges serve clusters of up to this many sites on average. Their cost grows with the
/// square of it.
pub const CHAINED_CLUSTER_SITES: usize = 24;

/// The sites that a short and a long search for a chain try. More find longer chains, and fail
/// more slowly.
pub const CHAIN_SITES: [usize; 2] = [100, 4000];

/// One search in so many failures is a long one.
pub const FAILURES_PER_LONG_CHAIN: usize = 16;

/// The nearest sites whose clusters a chain may enter, where clusters have so many `sites`.
pub fn chain_neighbours(sites: usize) -> usize {
    8 + 2 * sites
}

/// That search is stuck after failing this often at one diameter.
pub const CHAIN_PATIENCE: usize = 1500;

/// The nearest sites that a search for a matching tries first. More spare asking the tree.
pub const MATCHING_NEIGHBOURS: Cutoff = Cutoff { usual: 10, lowered: 1 };

/// The work of that search for each site, on top of the default budget. Only inputs in which most
/// pairs are within the diameter need as much.
pub const MATCHING_WORK_PER_SITE: u64 = 200_000;

// The spread.

/// About the memory that moving sites between so many `clusters` takes, beyond that for each site.
pub fn cluster_bytes(sites: usize, clusters: usize) -> u128 {
    (3000 * clusters as u128).min(700 * sites as u128)
}

/// From this many clusters on, there is no refinement if nearly all of them are single sites.
pub const FUTILE_CLUSTERS: usize = 100_000;

/// That is so once the clusters are over this share of the sites.
pub const FUTILE_SHARE: f64 = 0.9;

/// The work of refinement, to which each site adds [`REFINING_WORK_PER_SITE`].
pub const REFINING_WORK: u64 = 120_000_000;

/// See [`REFINING_WORK`]. It is multiplied by the square root of the work of one distance.
pub const REFINING_WORK_PER_SITE: u64 = 300;

/// A small input gets this much for the square of its sites, so that batches of them stay quick.
pub const SMALL_REFINING_WORK: u64 = 200;

/// Refinement ends with a pass that lowers the spread by less than this share.
pub const LEAST_GAIN: f64 = 1e-5;

/// The members that stand for a cluster's centre where there are no coordinates. Each is one more
/// distance for every move that is priced.
pub const SPREAD_SAMPLE: usize = 16;

/// The most clusters that one search for a negative cycle expands. More find longer cycles.
pub const CHAIN_CLUSTERS: usize = 24;

/// The cheapest sites on an arc among which that search seeks one of a fitting weight.
pub const PARTNERS_PER_ARC: usize = 8;

/// Prices balance clusters of at least this many sites on average. In smaller ones, each site
/// changes the price too much.
pub const PRICED_CLUSTER_SITES: Cutoff = Cutoff { usual: 10, lowered: 2 };

/// k-means begins on a sample with this many sites for each cluster. A larger one is slower, and
/// leaves less to do on all sites.
pub const KMEANS_SITES_PER_CLUSTER: Cutoff = Cutoff { usual: 30, lowered: 1 };

/// That sample is as large as for this many clusters at least.
pub const KMEANS_LEAST_CLUSTERS: Cutoff = Cutoff { usual: 30, lowered: 1 };

/// The most passes of k-means in a row. Prices need dozens to settle.
pub const KMEANS_PASSES: usize = 100;

/// The passes after which a swap of centres is judged. More judge better, and allow fewer swaps.
pub const SWAP_PASSES: usize = 5;

/// Swaps end after this many of a single centre in a row have gained next to nothing.
pub const SWAP_PATIENCE: usize = 6;

/// k-means has settled once a pass moves no more than this share of the sites, and a swap has failed
/// if it gains no more than this share of the spread.
pub const SETTLED_SHARE: f64 = 0.001;

/// The clusters near each one are sought again after so many passes.
pub const PASSES_PER_NEAR_SEARCH: usize = 5;

/// The factor by which prices grow steeper after a pass that breaks a size bound. A larger one
/// meets the bounds sooner, with more spread.
pub const STIFFNESS_GROWTH: f64 = 1.08;

/// When borders are straightened, prices aim this share of a cluster's mean weight inside the size
/// bounds. More of it meets them sooner, with more spread.
pub const PRICE_MARGIN: f64 = 0.005;

/// Straight borders are worth this share more spread.
pub const STRAIGHTENING_ALLOWANCE: f64 = 0.03;
