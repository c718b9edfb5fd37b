//! A spanning tree from one pass over all pairs, in linear memory.
//!
//! A pair can improve a spanning tree only if it is nearer than the longest edge on the tree's
//! path between its rows. So the rows are taken in random batches of growing size. A *screen*
//! holds each batch against the tree of the batches before it, which lets only a few pairs a
//! row through, and Kruskal's algorithm merges those into the tree.
//!
//! The screens differ in how they rule pairs out in bulk. None rules out a pair that is nearer
//! than its bottleneck, so the result depends on neither the screen's rounding nor the threads.

pub(crate) mod bottleneck;
pub(crate) mod dense;
pub(crate) mod direct;
pub(crate) mod matrix;
pub(crate) mod repeats;
pub(crate) mod sparse;

use std::ops::Range;
use std::sync::Mutex;

use super::kruskal;
use crate::control::{Control, locked};
use crate::error::Result;
use crate::graph::Edge;
use crate::space::Distances;
use bottleneck::Bottlenecks;

/// How many times as many rows are done after a batch as before it.
const GROWTH: usize = 3;

/// One batch, and the tree so far.
pub(super) struct Stage<'a> {
    pub tree: Bottlenecks,
    /// The places of the batch, ascending, then those of all later batches, ascending.
    /// The pairs to screen are `(places[i], places[j])` for `i < batch` and `i < j`.
    pub places: Vec<u32>,
    pub batch: usize,
    pub control: &'a Control<'a>,
    /// The tree's edges and the pairs that passed.
    edges: Mutex<Vec<Edge>>,
}

/// Consecutive entries of [`Stage::places`], with the range of places that they cover.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub first: usize,
    pub end: usize,
    low: u32,
    high: u32,
}

/// Cuts a range into pieces of `length`; the last may be shorter.
pub(super) fn pieces(whole: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    whole.clone().step_by(length).map(move |first| first..whole.end.min(first + length))
}

impl Stage<'_> {
    /// The row of entry `index` of [`Self::places`].
    #[inline(always)]
    pub fn row(&self, index: usize) -> usize {
        self.tree.order[self.places[index] as usize] as usize
    }

    /// Some `entries` of [`Self::places`] as one span.
    pub fn span(&self, entries: Range<usize>) -> Span {
        let places = self.places[entries.clone()].iter();
        let (low, high) =
            places.fold((u32::MAX, 0), |(low, high), &at| (at.min(low), at.max(high)));
        Span { first: entries.start, end: entries.end, low, high }
    }

    /// Cuts them into spans of `width`.
    pub fn spans(&self, entries: Range<usize>, width: usize) -> Vec<Span> {
        pieces(entries, width).map(|entries| self.span(entries)).collect()
    }

    /// The rank of an edge that is at least the bottleneck of every pair between two spans.
    #[inline(always)]
    pub fn rank_between(&self, a: &Span, b: &Span) -> usize {
        self.tree.rank(a.low.min(b.low), a.high.max(b.high))
    }

    /// The rank of the bottleneck between two entries; 0 if the pair is not this stage's.
    #[inline(always)]
    pub fn rank(&self, first: usize, second: usize) -> usize {
        if first < second { self.tree.rank(self.places[first], self.places[second]) } else { 0 }
    }

    /// Measures two entries, and notes them in `passed` if they beat the edge of that `rank`.
    #[inline(always)]
    pub fn measure(
        &self,
        space: &impl Distances,
        (first, second): (usize, usize),
        rank: usize,
        passed: &mut Vec<Edge>,
    ) {
        let bottleneck = self.tree.weights[rank];
        if bottleneck > 0.0 {
            let (a, b) = (self.row(first), self.row(second));
            let distance = space.distance(a, b);
            if distance < bottleneck {
                passed.push(Edge::new(a as u32, b as u32, distance));
            }
        }
    }

    /// Takes over the pairs that `passed`. Tasks call this often, so that memory stays linear.
    pub fn collect(&self, passed: &mut Vec<Edge>) -> Result<()> {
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

/// The minimum spanning tree, given a `screen` that passes on the useful pairs of a stage.
pub(super) fn tree(
    space: &impl Distances,
    control: &Control,
    screen: impl Fn(&Stage) -> Result<()>,
) -> Result<Vec<Edge>> {
    let rows = space.rows();
    // A fixed shuffle: the tree must not depend on the caller's seed.
    let mut turns: Vec<u32> = (0..rows as u32).collect();
    fastrand::Rng::with_seed(0).shuffle(&mut turns);
    let hub = turns.iter().position(|&turn| turn == 0).unwrap_or(0) as u32;
    let mut edges = Vec::with_capacity(5 * rows + 4096);
    edges.extend((0..rows as u32).filter(|&row| row != hub).map(|row| Edge::new(hub, row, 0.0)));
    super::weigh(&mut edges, space, control)?;
    let mut done = 1;
    loop {
        kruskal::reduce(&mut edges, rows, control)?;
        if done == rows {
            return Ok(edges);
        }
        // Screens copy a batch, so its size is capped.
        let until = (done * GROWTH).min(done + rows.div_ceil(3)).min(rows);
        let tree = Bottlenecks::new(&edges, control)?;
        let mut places = Vec::with_capacity(rows - done);
        for wanted in [done..until, until..rows] {
            let is_wanted = |place: &u32| {
                wanted.contains(&(turns[tree.order[*place as usize] as usize] as usize))
            };
            places.extend((0..rows as u32).filter(is_wanted));
        }
        let stage = Stage { tree, places, batch: until - done, control, edges: Mutex::new(edges) };
        screen(&stage)?;
        edges = std::mem::take(&mut locked(&stage.edges));
        done = until;
    }
}
