//! A spanning tree from one pass over all pairs, in linear memory.
//!
//! A pair can improve a spanning tree only if it is nearer than its *bottleneck*, the longest edge
//! on the tree's path between its rows. So the rows are taken in random batches of growing size.
//! Each batch is held against the tree of the batches before it, which lets only a few pairs a
//! row through, and Kruskal's algorithm merges those into the tree.
//!
//! - `bottleneck` finds the bottleneck of any pair in constant time.
//! - `tiled` rules pairs out with the tiles of the search for near pairs.
//! - `matrix` does so for a precomputed matrix, which it reads in storage order.
//! - `repeats` joins equal rows beforehand.

mod bottleneck;
pub(super) mod matrix;
pub(super) mod repeats;
pub(super) mod tiled;

use std::sync::Mutex;

use super::{kruskal, tuning};
use crate::control::{Control, locked};
use crate::error::Result;
use crate::graph::Edge;
use crate::space::Distances;
use bottleneck::Bottlenecks;

/// One batch, and the tree so far.
struct Phase<'a> {
    tree: Bottlenecks,
    /// The places of the batch, ascending, then those of all later batches, ascending.
    /// The pairs to look at are `(places[i], places[j])` for `i < batch` and `i < j`.
    places: Vec<u32>,
    /// The number of rows in the batch.
    batch: usize,
    control: &'a Control<'a>,
    /// The tree's edges and the pairs that passed.
    edges: Mutex<Vec<Edge>>,
}

impl Phase<'_> {
    /// Takes over the pairs that `passed`. Tasks call this often, so that memory stays linear.
    fn collect(&self, passed: &mut Vec<Edge>) -> Result<()> {
        if !passed.is_empty() {
            let mut edges = locked(&self.edges);
            if edges.len() + passed.len() > edges.capacity() {
                kruskal::reduce(&mut edges, self.tree.order.len(), self.control)?;
            }
            edges.append(passed);
        }
        self.control.check()
    }
}

/// The first tree, which joins every row to row 0.
fn star(space: &impl Distances, control: &Control) -> Result<Vec<Edge>> {
    let mut edges = Vec::with_capacity(5 * space.rows() + 4096);
    edges.extend((1..space.rows() as u32).map(|row| Edge::new(0, row, 0.0)));
    super::weigh(&mut edges, space, control)?;
    Ok(edges)
}

/// Improves the `edges` of the [`star`] to the minimum spanning tree, given a `screen` that passes
/// on the useful pairs of a phase.
fn improve(
    mut edges: Vec<Edge>,
    control: &Control,
    screen: &dyn Fn(&Phase) -> Result<()>,
) -> Result<Vec<Edge>> {
    let rows = edges.len() + 1;
    // Each row's turn, by a fixed shuffle: the tree must not depend on the caller's seed.
    let mut turns: Vec<u32> = (0..rows as u32).collect();
    fastrand::Rng::with_seed(0).shuffle(&mut turns[1..]);
    let mut done = 1;
    loop {
        kruskal::reduce(&mut edges, rows, control)?;
        if done == rows {
            return Ok(edges);
        }
        let until = (done * tuning::BATCH_GROWTH).min(rows);
        let tree = Bottlenecks::new(&edges, control)?;
        let mut places = Vec::with_capacity(rows - done);
        for wanted in [done..until, until..rows] {
            let is_wanted = |place: &u32| {
                wanted.contains(&(turns[tree.order[*place as usize] as usize] as usize))
            };
            places.extend((0..rows as u32).filter(is_wanted));
        }
        let phase = Phase { tree, places, batch: until - done, control, edges: Mutex::new(edges) };
        screen(&phase)?;
        edges = std::mem::take(&mut locked(&phase.edges));
        done = until;
    }
}
