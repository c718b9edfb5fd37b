//! Each point's few nearest neighbours. Nearly all edges of the tree are among them, and the
//! distance beyond them spares most later searches.

use pulp::{Simd, WithSimd};

use super::walk::{Queries, walk};
use crate::control::Control;
use crate::error::Result;
use crate::graph::Edge;
use crate::mst::tuning::{KEPT_NEIGHBOURS, SEARCHES_PER_TASK};
use crate::space::Norm;
use crate::space::kdtree::{KdNode, KdTree};
use crate::space::kernels::{Closest, LANES, Lanes, Origins, with_vectors};

#[derive(Clone, Copy)]
pub(crate) struct FirstNeighbours {
    /// Nearest first, but for near ties; `u32::MAX` where the points ran out.
    pub positions: [u32; KEPT_NEIGHBOURS],
    /// The upper half of [`Self::floor`].
    floor: u32,
}

impl FirstNeighbours {
    /// No other point has a smaller key.
    #[inline(always)]
    pub fn floor(&self) -> f64 {
        f64::from_bits(u64::from(self.floor) << 32)
    }
}

/// By position.
pub(crate) fn find<const D: usize>(
    tree: &KdTree<D>,
    norm: Norm,
    control: &Control,
) -> Result<Vec<FirstNeighbours>> {
    let mut all = control
        .filled(tree.points.len(), FirstNeighbours { positions: [0; KEPT_NEIGHBOURS], floor: 0 })?;
    control.for_each(all.chunks_mut(SEARCHES_PER_TASK).enumerate(), |(task, found)| {
        with_vectors(NeighbourTask { tree, norm, first: task * SEARCHES_PER_TASK, found, control })
    })?;
    Ok(all)
}

/// Adds the pair of each point with each of its neighbours to `pairs`, once and without a weight.
pub(super) fn list_pairs<const D: usize>(
    tree: &KdTree<D>,
    all: &[FirstNeighbours],
    pairs: &mut Vec<Edge>,
    control: &Control,
) -> Result<()> {
    pairs.reserve(3 * all.len());
    for (origin, neighbours) in (0..).zip(all) {
        control.tick(origin as usize)?;
        for &other in &neighbours.positions {
            let Some(back) = all.get(other as usize) else { continue };
            if origin < other || (other < origin && !back.positions.contains(&origin)) {
                let [a, b] = [origin, other].map(|position| tree.points[position as usize].row);
                pairs.push(Edge::new(a, b, 0.0));
            }
        }
    }
    Ok(())
}

/// The searches for the positions from `first` on.
struct NeighbourTask<'a, const D: usize> {
    tree: &'a KdTree<D>,
    norm: Norm,
    first: usize,
    found: &'a mut [FirstNeighbours],
    control: &'a Control<'a>,
}

impl<const D: usize> WithSimd for NeighbourTask<'_, D> {
    type Output = Result<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Result<()> {
        // Hardly any processor lacks vectors, and this copy is by far the slowest to compile.
        if const { S::F64_LANES == 1 } {
            let norm = self.norm;
            return self.run(simd, norm);
        }
        // Each arm is compiled for its own constant norm.
        match self.norm {
            Norm::Squares => self.run(simd, Norm::Squares),
            Norm::Sum => self.run(simd, Norm::Sum),
            Norm::Max => self.run(simd, Norm::Max),
        }
    }
}

impl<const D: usize> NeighbourTask<'_, D> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, norm: Norm) -> Result<()> {
        let (tree, mut stack) = (self.tree, Vec::with_capacity(32));
        for (first, found) in (self.first..).step_by(LANES).zip(self.found.chunks_mut(LANES)) {
            if D > 3 && first % (8 * LANES) == 0 {
                self.control.check()?;
            }
            let origins = Origins::new(|lane| &tree.points[first + lane.min(found.len() - 1)].at);
            let mut search = NeighbourQueries { tree, norm, closest: Closest::new(origins) };
            walk(simd, tree, &mut search, first, &mut stack);
            for (lane, neighbours) in found.iter_mut().enumerate() {
                neighbours.positions =
                    std::array::from_fn(|rank| search.closest.find(lane, rank)[1]);
                neighbours.floor = search.closest.find(lane, KEPT_NEIGHBOURS - 1)[0];
            }
        }
        Ok(())
    }
}

struct NeighbourQueries<'a, const D: usize> {
    tree: &'a KdTree<D>,
    norm: Norm,
    closest: Closest<D, KEPT_NEIGHBOURS>,
}

impl<const D: usize> Queries<D> for NeighbourQueries<'_, D> {
    #[inline(always)]
    fn keys<S: Simd>(&self, simd: S, _: usize, node: &KdNode<D>) -> Lanes {
        self.closest.origins.box_keys(simd, self.norm, (&node.low, &node.high))
    }

    #[inline(always)]
    fn enters<S: Simd>(&mut self, simd: S, keys: &Lanes, _: &KdNode<D>) -> bool {
        self.closest.enters(simd, keys)
    }

    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, leaf: &KdNode<D>) {
        let points = self.tree.points[leaf.positions()].iter().map(|point| &point.at);
        self.closest.scan(simd, self.norm, points, leaf.start);
    }
}
