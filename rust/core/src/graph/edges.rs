//! A caller's list of weighted edges.

use crate::control::Control;
use crate::error::{Result, ensure_indexable, refuse};
use crate::sizes::Amount;

/// One weight an edge.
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
    pub(crate) vertices: usize,
    pub(crate) directed: bool,
    ends: &'a [[i64; 2]],
    weights: EdgeWeights<'a>,
}

impl<'a> Graph<'a> {
    /// A `directed` edge leads from its first end to its second.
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
        for (index, &[a, b]) in ends.iter().enumerate() {
            control.tick(index)?;
            if a.min(b) < 0 || a.max(b) >= vertices as i64 {
                refuse!("edge {index} of graph is ({a}, {b}), but graph has {vertices} vertices");
            }
            if let Some(weight) =
                reals.get(index).filter(|weight| weight.is_nan() || **weight < 0.0)
            {
                refuse!(
                    "graph has the weight {weight} on edge ({a}, {b}), but weights must not be negative"
                );
            }
        }
        Ok(Self { vertices, directed, ends, weights })
    }

    pub(crate) fn is_whole(&self) -> bool {
        matches!(self.weights, EdgeWeights::Whole(_))
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.ends.len()
    }

    /// The edges that are no loops.
    #[inline(always)]
    pub(crate) fn edges(&self) -> impl Iterator<Item = ([u32; 2], Amount)> + Clone + use<'a> {
        let weights = self.weights;
        let edges = self.ends.iter().enumerate().filter(|(_, [a, b])| a != b);
        edges.map(move |(index, ends)| {
            let weight = match weights {
                EdgeWeights::Whole(weights) => Amount::Whole(weights[index].into()),
                EdgeWeights::Real(weights) => Amount::Real(weights[index]),
            };
            (ends.map(|end| end as u32), weight)
        })
    }
}
