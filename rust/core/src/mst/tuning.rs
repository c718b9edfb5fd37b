//! The tuning constants of the spanning tree. None of them affects its weights.

use crate::control::Cutoff;
pub use crate::tuning::{COMMON_REPEATS, KD_TREE_AXES, REPEAT_SAMPLES};

/// Up to this many narrow rows, Prim's algorithm on vectors is quicker than any index.
pub const PRIM_ROWS: Cutoff = Cutoff { usual: 400, lowered: 2 };

/// Up to this much work for all pairs, setting up anything better costs more than it saves.
pub const PRIM_WORK: Cutoff = Cutoff { usual: 1 << 17, lowered: 0 };

/// Beyond [`KD_TREE_AXES`], a k-d tree still wins on Gaussian data, its worst case, from 2 to the
/// power of this plus the number of columns in rows.
pub const KD_TREE_ROWS_SHIFT: usize = 7;

/// The neighbours that Borůvka's algorithm finds beforehand for each point, itself included. More
/// of them spare later searches, and slow down this first one.
pub const KEPT_NEIGHBOURS: usize = 5;

/// A packet takes its queries from within this many positions. Fewer keep them close together,
/// and leave more lanes empty.
pub const PACKET_SPAN: usize = 512;

/// The positions of one task of Borůvka's algorithm, where every position needs a search. It
/// trades balance among threads against overhead.
pub const SEARCHES_PER_TASK: usize = 1024;

/// The packet spans of one task in a round, where few positions need a search.
pub const SPANS_PER_TASK: usize = 8;

/// How many times as many rows are done after a batch of the pass over all pairs as before it.
/// Faster growth packs the rows less often, and lets more pairs through.
pub const BATCH_GROWTH: usize = 3;

/// The rows of a matrix that share one table of bottlenecks. More of them share its cost, and fit
/// it worse.
pub const MATRIX_GROUP: usize = 64;

/// Kruskal's algorithm holds this many edges for each row before it reduces them to a forest. More
/// of them take more memory, and sort the forest less often.
pub const HELD_EDGES_PER_ROW: usize = 8;
