//! Clustering with hard guarantees: size limits always hold, and every partition comes with a
//! proven bound on the best that is possible.
//!
//! This crate holds the algorithms of the Python package `partita`, and works without Python.
//!
//! # Three families of problems
//!
//! Each problem divides *rows*, which are points, values or vertices, into clusters. They differ in
//! what makes a partition good.
//!
//! **Separation** keeps clusters far apart. The *split* of a partition is the least distance
//! between two rows of different clusters, and [`max_split()`] maximises it. Without size limits,
//! single linkage does that. With them, the pieces of the minimum spanning tree must be packed into
//! clusters, which is a bin packing problem. [`make_folds`] builds on that for cross-validation: it
//! keeps groups whole, evens out classes, and can drop a few rows to reach a given split.
//!
//! **Compactness** keeps each cluster small. A cluster's *diameter* is the largest distance between
//! two of its rows. [`min_diameter`] minimises the largest diameter for a given number of clusters,
//! and [`fewest_clusters`] minimises the number for a given diameter. Both are as hard as graph
//! colouring. They become easy if clusters must be runs of a given order: [`ordering()`] finds a
//! good order, and [`split_ordering()`] cuts it optimally.
//!
//! **Ranges** are for rows with one value each. A cluster's *range* is its greatest value minus its
//! least. [`min_range`] and [`fewest_ranges`] are exact after one sort. [`min_range_cut`] also pays
//! for the edges of a similarity graph that run between clusters, as in image segmentation.
//!
//! # Example
//!
//! Describe the rows as a [`Space`], choose threads and limits in a [`Control`], and call a solver.
//! Here each family divides the same six values in two.
//!
//! ```
//! use partita_core::*;
//!
//! let values = [0.0, 3.0, 6.0, 9.0, 12.0, 16.0];
//! let control = Control::default();
//! let space = Space::dense(Table::new(Numbers::F64(&values), 1)?, Metric::Euclidean, &control)?;
//! let weights = Weights::ones(values.len());
//! let any_size = SizeBounds::default();
//!
//! // Separation cuts at the widest gap, however uneven the clusters become.
//! let apart = max_split(&space, ClusterCount::Exactly(2), &weights, &[any_size], &control)?;
//! assert_eq!(apart.labels, [0, 0, 0, 0, 0, 1]);
//! assert_eq!(apart.objective, Amount::Real(4.0));
//!
//! // Compactness cuts in the middle. The bound equals the objective, which proves it optimal.
//! let compact = min_diameter(&space, 2, &weights, any_size, DiameterMethod::Auto, &control)?;
//! assert_eq!(compact.labels, [0, 0, 0, 1, 1, 1]);
//! assert_eq!((compact.objective, compact.bound), (Amount::Real(7.0), Amount::Real(7.0)));
//!
//! // The least sum of ranges, with at least two values in each cluster.
//! let pairs = SizeBounds::new(Some(Amount::Whole(2)), None);
//! let ranges = min_range(Values::Real(&values), 2, RangeObjective::Sum, pairs, &control)?;
//! assert_eq!(ranges.partition.objective, Amount::Real(13.0));
//! # Ok::<(), Error>(())
//! ```
//!
//! # Guarantees
//!
//! Every solver returns a [`Partition`].
//!
//! - No cluster is empty, and every cluster's total weight is within its [`SizeBounds`].
//! - `objective` is the value that the labels really have.
//! - `bound` is proven: no partition that meets the constraints does better. The result is optimal
//!   if the two are equal. On a hard problem the [`Limit`] may end the search first, and the two
//!   then enclose the optimum.
//! - [`Error::Infeasible`] is proven too. A search that neither finds a solution nor rules one out
//!   returns [`Error::SearchLimit`].
//! - The default limit counts work, not time. Unless a deadline cuts a search short, the same input
//!   and seed give the same result on any number of threads.
//!
//! Any call can also end with [`Error::Input`] for a malformed argument, with [`Error::Memory`], or
//! with [`Error::Cancelled`] if its [`Watcher`] asks it to stop.
//!
//! # Layers
//!
//! The modules are private, and each one's header explains its method and lists its files. A module
//! uses only its own layer and those below it.
//!
//! | layer | modules |
//! |---|---|
//! | problems that build on others | `folds`, `diameter`, `range_cut` |
//! | problems | `max_split`, `split_ordering`, `range` |
//! | building blocks | `mst`, `packing`, `graph_partitioning`, `colouring`, `ordering`, `flow` |
//! | foundations | `space`, `graph`, `annealing`, `sizes`, `partition`, `lists`, `sort`, `control`, `error`, `message`, `tuning` |
//!
//! Distances live in `space` alone, so a new metric goes there, beginning with [`Metric`]. Some
//! building blocks are public too: [`minimum_spanning_tree`], [`pack_bins`], [`min_cut`] and
//! [`parametric_cut`].
//!
//! # Where each paper's algorithms live
//!
//! P. Hansen, B. Jaumard and K. Musitu (1990), "Weight constrained maximum split clustering":
//!
//! | algorithm | place |
//! |---|---|
//! | The search over the levels of single linkage | `max_split` |
//! | The minimum spanning tree (Prim, Kruskal, Borůvka) | `mst` |
//! | Bin packing by CCBP, and by Martello and Toth's branch and bound | `packing::exact` |
//!
//! C. J. Alpert and A. B. Kahng (1997), "Splitting an ordering into a partition to minimize
//! diameter":
//!
//! | algorithm | place |
//! |---|---|
//! | The dynamic program DP-RP | `split_ordering::dp_rp` |
//! | Decide_Cluster, and the bisection over it | `split_ordering::{sequence, max_diameter}` |
//! | 3-Opt and Lin-Kernighan tours | `ordering::lin_kernighan` |
//! | The Sierpinski curve | `ordering::sierpinski` |
//! | Complete linkage, divisive and farthest-first clustering | `diameter::baselines` |
//!
//! D. S. Hochbaum, "Algorithms and complexity of range clustering":
//!
//! | algorithm | place |
//! |---|---|
//! | The least largest range: bisection, guarded by Megiddo's selection | `range::{max_range, megiddo}` |
//! | The least sum of ranges | `range::{range_sum, discounted_sum}` |
//! | The dynamic program for normalized ranges | `range::normalized` |
//! | The range cut into two clusters | `range_cut::two_clusters` |
//! | Parametric minimum cuts by pseudoflow (HPF) | `flow::{pseudoflow, steps}` |
//!
//! The bounds on diameters come from graph colouring, after Hansen and Delattre (1978) and Aloise
//! and Contardo (2018). They are in `diameter::lower` and `colouring`. Single cuts also use the search
//! trees of Boykov and Kolmogorov (2004), in `flow::search_trees`.

mod annealing;
mod colouring;
mod control;
mod diameter;
mod error;
mod flow;
mod folds;
mod graph;
mod graph_partitioning;
mod lists;
mod max_split;
#[doc(hidden)]
pub mod message;
mod mst;
mod ordering;
mod packing;
mod partition;
mod range;
mod range_cut;
mod sizes;
mod sort;
mod space;
mod split_ordering;
mod tuning;

pub use control::{Control, Limit, Status, Watcher, Workers};
pub use diameter::{
    DiameterMethod, fewest_clusters, fewest_clusters_refined, min_diameter, min_diameter_refined,
};
pub use error::{Error, Result, ensure_memory};
pub use flow::{AnyTerminals, Cuts, Slopes, Terminals, cut_breakpoints, min_cut, parametric_cut};
pub use folds::{FoldRequest, Folds, balance_classes, make_folds};
pub use graph::{Edge, EdgeWeights, Graph, Hypergraph, image_graph};
pub use max_split::{ClusterCount, max_split, max_split_refined, nearest_outside};
pub use mst::minimum_spanning_tree;
pub use ordering::{OrderingMethod, ordering};
pub use packing::{PackingMethod, pack_bins};
pub use partition::Partition;
pub use range::{
    Normalizer, RangeObjective, Ranges, fewest_ranges, fewest_ranges_refined, min_range,
};
pub use range_cut::min_range_cut;
pub use sizes::{Amount, SizeBounds, Sizes, Weights};
pub use space::{Metric, Numbers, Space, SparseTable, Table, Values};
pub use split_ordering::{
    ClusterCost, Combine, NetObjective, Objective, Order, score, split_ordering, widest_pair,
};
#[doc(hidden)]
pub use {
    control::STAGES, graph::number_names, max_split::refinement::neighbour_count, mst::blocks,
};
