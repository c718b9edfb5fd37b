//! A caller's graph: a list of weighted edges that is checked once and then read in place.

use std::ops::Range;

use crate::control::{Control, NUMBERS_PER_TASK};
use crate::error::{Result, ensure_indexable, refuse};
use crate::sizes::Amount;

/// One weight for each edge.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum EdgeWeights<'a> {
    /// Exact integers.
    Whole(&'a [u64]),
    /// Floats that are not negative; infinity is allowed.
    Real(&'a [f64]),
}

/// A checked graph, read in place. Parallel edges add up, and loops are ignored.
#[derive(Clone, Copy, Debug)]
pub struct Graph<'a> {
    /// The number of vertices, which is at least one.
    pub(crate) vertices: usize,
    /// Whether an edge leads only from its first end to its second.
    pub(crate) directed: bool,
    /// The two ends of each edge, which are all below `vertices`.
    ends: &'a [[i64; 2]],
    /// The weight of each edge, which is neither negative nor NaN.
    weights: EdgeWeights<'a>,
}

impl<'a> Graph<'a> {
    /// Checks a graph, in linear time. A `directed` edge leads from its first end to its second.
    ///
    /// # Errors
    /// [`Input`](crate::Error::Input) if there are no vertices, if an end is not a vertex, or
    /// unless each edge has one weight that is neither negative nor NaN.
    pub fn new(
        vertices: usize,
        ends: &'a [[i64; 2]],
        weights: EdgeWeights<'a>,
        directed: bool,
        control: &Control,
    ) -> Result<Self> {
        if vertices == 0 {
            refuse!("graph has no vertices");
        }
        ensure_indexable(vertices, "vertices")?;
        ensure_indexable(ends.len(), "edges")?;
        let (count, reals) = match weights {
            EdgeWeights::Whole(weights) => (weights.len(), &[][..]),
            EdgeWeights::Real(weights) => (weights.len(), weights),
        };
        if count != ends.len() {
            refuse!("graph has {} edges but {count} weights", ends.len());
        }
        let is_vertex = |end: i64| (end as u64) < vertices as u64;
        let tasks = ends.chunks(NUMBERS_PER_TASK).zip((0..).step_by(NUMBERS_PER_TASK));
        control.for_each(tasks, |(chunk, first)| {
            for (index, &[a, b]) in (first..).zip(chunk) {
                if !(is_vertex(a) & is_vertex(b)) {
                    refuse!("edge {index} of graph is ({a}, {b}), but graph has {vertices} vertices");
                }
                if let Some(weight) = reals.get::<usize>(index).filter(|weight| weight.is_nan() || **weight < 0.0) {
                    refuse!(
                        "graph has the weight {weight} on edge ({a}, {b}), but weights must not be negative or NaN"
                    );
                }
            }
            Ok(())
        })?;
        Ok(Self { vertices, directed, ends, weights })
    }

    /// Whether the weights are integers.
    pub(crate) fn is_whole(&self) -> bool {
        matches!(self.weights, EdgeWeights::Whole(_))
    }

    /// The edge of this `index`, unless it is a loop or touches one of two `removed` vertices.
    #[inline(always)]
    pub(crate) fn edge(&self, index: usize, removed: [u32; 2]) -> Option<([u32; 2], Amount)> {
        let [a, b] = self.ends[index];
        let [first, second] = removed;
        let a = a as u32;
        let b = b as u32;
        if (a == b) | (a == first) | (a == second) | (b == first) | (b == second) {
            return None;
        }
        let weight = match self.weights {
            EdgeWeights::Whole(weights) => Amount::Whole(weights[index].into()),
            EdgeWeights::Real(weights) => Amount::Real(weights[index]),
        };
        Some(([a, b], weight))
    }

    /// The ends and the weight of each edge that is not a loop.
    pub(crate) fn edges(&self) -> Edges<'a> {
        self.edges_without([u32::MAX; 2])
    }

    /// The same, without the edges that touch one of the `removed` vertices.
    pub(crate) fn edges_without(&self, removed: [u32; 2]) -> Edges<'a> {
        Edges { graph: *self, removed, indices: 0..self.ends.len() }
    }

    /// The ends of every edge, loops included.
    pub(crate) fn ends(&self) -> &'a [[i64; 2]] {
        self.ends
    }
}

/// An iterator over ends and weights. It is written out because cuts pass over the edges several
/// times, and a `filter` would not be inlined.
#[derive(Clone)]
pub(crate) struct Edges<'a> {
    /// The graph that is read.
    graph: Graph<'a>,
    /// The vertices whose edges are skipped.
    removed: [u32; 2],
    /// The edges that are still to come.
    indices: Range<usize>,
}

impl Iterator for Edges<'_> {
    type Item = ([u32; 2], Amount);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(edge) = self.graph.edge(self.indices.next()?, self.removed) {
                return Some(edge);
            }
        }
    }
}
