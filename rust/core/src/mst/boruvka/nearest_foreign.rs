//! Each point's nearest *foreign* point, one of another component, on a k-d tree.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use pulp::{Simd, WithSimd};

use super::neighbours::FirstNeighbours;
use super::walk::{Queries, walk};
use crate::control::Control;
use crate::error::Result;
use crate::mst::tuning::{PACKET_SPAN, SPANS_PER_TASK};
use crate::space::Norm;
use crate::space::kdtree::{KdNode, KdTree};
use crate::space::kernels::{LANES, Lanes, NO_TARGET, Origins, Packet, point_key, with_vectors};

/// The component of a subtree that spans several.
pub(crate) const MIXED: u32 = u32::MAX;

/// Positions in a task.
const TASK: usize = SPANS_PER_TASK * PACKET_SPAN;

/// What is known of a point's nearest foreign point. Components only grow, so it stays true.
#[derive(Clone, Copy)]
pub(crate) struct NearestForeign {
    /// No foreign point has a smaller key.
    pub key: f64,
    /// The first position at that key, or [`NO_TARGET`] if the key is only a bound.
    pub target: u32,
}

/// The state of one round.
pub(crate) struct Round<'a, const D: usize> {
    pub tree: &'a KdTree<D>,
    pub norm: Norm,
    /// By position.
    pub neighbours: &'a [FirstNeighbours],
    /// By position.
    pub components: &'a [u32],
    /// By node: the one component of its points, or [`MIXED`].
    pub node_components: &'a [u32],
    /// By component: the bits of the least key to a foreign point found so far.
    pub least: &'a [AtomicU64],
}

impl<const D: usize> Round<'_, D> {
    #[inline(always)]
    pub fn least_key(&self, position: usize) -> f64 {
        f64::from_bits(self.least[self.components[position] as usize].load(Relaxed))
    }

    #[inline(always)]
    fn offer(&self, position: usize, key: f64) {
        if key < self.least_key(position) {
            self.least[self.components[position] as usize].fetch_min(key.to_bits(), Relaxed);
        }
    }

    /// Finds the nearest foreign point of every point that attains its component's least key.
    ///
    /// Which other points get theirs depends on the timing of the threads; nothing else does.
    pub fn search(&self, nearest_foreign: &mut [NearestForeign], control: &Control) -> Result<()> {
        control.update(nearest_foreign, 1, |position, known| {
            let component = self.components[position];
            if self.components.get(known.target as usize).is_none_or(|&other| other == component) {
                *known = self.among_neighbours(position, known.key);
            }
            if known.target != NO_TARGET {
                self.offer(position, known.key);
            }
            Ok(())
        })?;
        control.for_each(nearest_foreign.chunks_mut(TASK).enumerate(), |(task, nearest_foreign)| {
            with_vectors(ForeignTask { round: self, first: task * TASK, nearest_foreign, control })
        })
    }

    /// The nearest foreign point, if it is surely a neighbour; else a bound, at least the `known` one.
    #[inline(always)]
    fn among_neighbours(&self, position: usize, known: f64) -> NearestForeign {
        let (neighbours, points) = (&self.neighbours[position], &self.tree.points);
        let floor = neighbours.floor();
        if known >= floor {
            return NearestForeign { key: known, target: NO_TARGET };
        }
        let (component, mut best) =
            (self.components[position], NearestForeign { key: floor, target: NO_TARGET });
        for &target in &neighbours.positions {
            if self.components.get(target as usize).is_some_and(|&other| other != component) {
                let key = point_key(self.norm, &points[position].at, &points[target as usize].at);
                if key < floor && (key, target) < (best.key, best.target) {
                    best = NearestForeign { key, target };
                } else if key.to_bits() >> 32 > best.key.to_bits() >> 32 {
                    break;
                }
            }
        }
        best
    }
}

struct ForeignQueries<'a, const D: usize> {
    round: &'a Round<'a, D>,
    norm: Norm,
    packet: Packet<D>,
}

impl<const D: usize> Queries<D> for ForeignQueries<'_, D> {
    #[inline(always)]
    fn keys<S: Simd>(&self, simd: S, index: usize, node: &KdNode<D>) -> Lanes {
        self.packet.box_keys(
            simd,
            self.norm,
            (&node.low, &node.high),
            self.round.node_components[index],
        )
    }

    #[inline(always)]
    fn enters<S: Simd>(&mut self, simd: S, keys: &Lanes, node: &KdNode<D>) -> bool {
        self.packet.enters(simd, keys, node.start)
    }

    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, leaf: &KdNode<D>) {
        let points = self.round.tree.points[leaf.positions()].iter().map(|point| &point.at);
        let components = &self.round.components[leaf.positions()];
        self.packet.scan(simd, self.norm, points.zip(components), leaf.start);
    }
}

/// The searches for the positions from `first` on.
struct ForeignTask<'a, const D: usize> {
    round: &'a Round<'a, D>,
    first: usize,
    nearest_foreign: &'a mut [NearestForeign],
    control: &'a Control<'a>,
}

impl<const D: usize> WithSimd for ForeignTask<'_, D> {
    type Output = Result<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Result<()> {
        // Hardly any processor lacks vectors, and this copy is by far the slowest to compile.
        if const { S::F64_LANES == 1 } {
            let norm = self.round.norm;
            return self.run(simd, norm);
        }
        // Each arm is compiled for its own constant norm.
        match self.round.norm {
            Norm::Squares => self.run(simd, Norm::Squares),
            Norm::Sum => self.run(simd, Norm::Sum),
            Norm::Max => self.run(simd, Norm::Max),
        }
    }
}

impl<const D: usize> ForeignTask<'_, D> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, norm: Norm) -> Result<()> {
        let Self { round, first, nearest_foreign, control } = self;
        let mut stack = Vec::with_capacity(32);
        for (block, nearest_foreign) in nearest_foreign.chunks_mut(PACKET_SPAN).enumerate() {
            let first = first + block * PACKET_SPAN;
            let mut open = [0; PACKET_SPAN + 1];
            let mut count = 0;
            for (position, known) in (first..).zip(&*nearest_foreign) {
                open[count] = position;
                let may_win = known.key <= round.least_key(position);
                count += usize::from((known.target == NO_TARGET) & may_win);
            }
            if count > 0 && D > 3 {
                control.check()?;
            }
            for queries in open[..count].chunks(LANES) {
                // Spare lanes repeat the last query.
                let at = |lane: usize| queries[lane.min(queries.len() - 1)];
                let packet = Packet {
                    origins: Origins::new(|lane| &round.tree.points[at(lane)].at),
                    components: std::array::from_fn(|lane| round.components[at(lane)].into()),
                    keys: std::array::from_fn(|lane| round.least_key(at(lane))),
                    targets: [f64::from(NO_TARGET); LANES],
                    floors: [f64::INFINITY; LANES],
                };
                let mut search = ForeignQueries { round, norm, packet };
                walk(simd, round.tree, &mut search, queries[queries.len() / 2], &mut stack);
                let packet = &search.packet;
                for (lane, &position) in queries.iter().enumerate() {
                    let known = &mut nearest_foreign[position - first];
                    known.target = packet.targets[lane] as u32;
                    if known.target == NO_TARGET {
                        known.key = known.key.max(packet.floors[lane]);
                    } else {
                        known.key = packet.keys[lane];
                        round.offer(position, known.key);
                    }
                }
            }
        }
        Ok(())
    }
}
