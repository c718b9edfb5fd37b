//! Each point's nearest *foreigner*, the nearest point of another component, on a k-d tree.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use pulp::{Simd, WithSimd};

use crate::control::Control;
use crate::error::Result;
use crate::space::Norm;
use crate::space::kdtree::{KdTree, LEAF};
use crate::space::kernels::{LANES, NO_TARGET, Packet, with_vectors};

/// The component of a subtree that spans several.
pub(super) const MIXED: u32 = u32::MAX;

/// A packet takes its queries from within this many positions, so that they lie close together.
const NEIGHBOURHOOD: usize = 4 * LEAF;

/// Positions in a task.
const TASK: usize = 64 * NEIGHBOURHOOD;

/// What is known of a point's nearest foreigner. Components only grow, so it stays true.
#[derive(Clone, Copy)]
pub(super) struct Foreigner {
    /// No foreigner has a smaller key.
    pub key: f64,
    /// The first position at that key, or [`NO_TARGET`] if the key is only a bound.
    pub target: u32,
}

/// The state of one round.
pub(super) struct Round<'a, const D: usize> {
    pub tree: &'a KdTree<D>,
    pub norm: Norm,
    /// By position.
    pub components: &'a [u32],
    /// By node: the one component of its points, or [`MIXED`].
    pub node_components: &'a [u32],
    /// By component: the bits of the least key to a foreigner found so far.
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

    /// Finds the foreigner of every point that attains its component's least key.
    ///
    /// Which other points get theirs depends on the timing of the threads; nothing else does.
    pub fn search(&self, foreigners: &mut [Foreigner], control: &Control) -> Result<()> {
        control.update(foreigners, 1, |position, foreigner| {
            if foreigner.target != NO_TARGET {
                if self.components[foreigner.target as usize] == self.components[position] {
                    foreigner.target = NO_TARGET;
                } else {
                    self.offer(position, foreigner.key);
                }
            }
            Ok(())
        })?;
        control.for_each(foreigners.chunks_mut(TASK).enumerate(), |(task, foreigners)| {
            with_vectors(Task { round: self, first: task * TASK, foreigners, control })
        })
    }

    /// Walks from the leaf of `home` up to the root, entering each sibling that may hold better.
    #[inline(always)]
    fn walk<S: Simd>(
        &self,
        simd: S,
        norm: Norm,
        packet: &mut Packet<D>,
        home: usize,
        stack: &mut Vec<(usize, [f64; LANES])>,
    ) {
        let nodes = &self.tree.nodes[..];
        let mut covered = self.tree.leaves[home / LEAF] as usize;
        let mut index = covered;
        let mut keys = self.keys_to(simd, norm, packet, index);
        loop {
            let node = &nodes[index];
            if packet.enters(simd, &keys, node.start) {
                if node.right == 0 {
                    let points = self.tree.points[node.positions()].iter().map(|point| &point.at);
                    packet.scan(
                        simd,
                        norm,
                        points.zip(&self.components[node.positions()]),
                        node.start,
                    );
                } else {
                    let mut near = (index + 1, self.keys_to(simd, norm, packet, index + 1));
                    let right = node.right as usize;
                    let mut far = (right, self.keys_to(simd, norm, packet, right));
                    // A tie must go left, or a run of duplicates is walked from its end.
                    if Packet::<D>::least(simd, &far.1) < Packet::<D>::least(simd, &near.1) {
                        (near, far) = (far, near);
                    }
                    stack.push(far);
                    (index, keys) = near;
                    continue;
                }
            }
            if let Some(next) = stack.pop() {
                (index, keys) = next;
            } else if covered == 0 {
                return;
            } else {
                let parent = nodes[covered].parent as usize;
                index = parent + 1 + nodes[parent].right as usize - covered;
                keys = self.keys_to(simd, norm, packet, index);
                covered = parent;
            }
        }
    }

    #[inline(always)]
    fn keys_to<S: Simd>(
        &self,
        simd: S,
        norm: Norm,
        packet: &Packet<D>,
        index: usize,
    ) -> [f64; LANES] {
        let node = &self.tree.nodes[index];
        packet.box_keys(simd, norm, (&node.low, &node.high), self.node_components[index])
    }
}

/// The searches for the positions from `first` on.
struct Task<'a, const D: usize> {
    round: &'a Round<'a, D>,
    first: usize,
    foreigners: &'a mut [Foreigner],
    control: &'a Control<'a>,
}

impl<const D: usize> WithSimd for Task<'_, D> {
    type Output = Result<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Result<()> {
        // Each arm is compiled for its own constant norm.
        match self.round.norm {
            Norm::Squares => self.run(simd, Norm::Squares),
            Norm::Sum => self.run(simd, Norm::Sum),
            Norm::Max => self.run(simd, Norm::Max),
        }
    }
}

impl<const D: usize> Task<'_, D> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, norm: Norm) -> Result<()> {
        let Self { round, first, foreigners, control } = self;
        let mut stack = Vec::with_capacity(32);
        for (block, foreigners) in foreigners.chunks_mut(NEIGHBOURHOOD).enumerate() {
            let first = first + block * NEIGHBOURHOOD;
            let mut open = [0; NEIGHBOURHOOD + 1];
            let mut count = 0;
            for (position, known) in (first..).zip(&*foreigners) {
                open[count] = position;
                let may_win = known.key <= round.least_key(position);
                count += usize::from((known.target == NO_TARGET) & may_win);
            }
            if count > 0 && D > 3 {
                control.check()?;
            }
            for queries in open[..count].chunks(LANES) {
                let mut packet = Packet {
                    coordinates: [[0.0; LANES]; D],
                    components: [0.0; LANES],
                    keys: [0.0; LANES],
                    targets: [f64::from(NO_TARGET); LANES],
                    floors: [f64::INFINITY; LANES],
                };
                for lane in 0..LANES {
                    // Spare lanes repeat the last query.
                    let position = queries[lane.min(queries.len() - 1)];
                    for (axis, &value) in round.tree.points[position].at.iter().enumerate() {
                        packet.coordinates[axis][lane] = value;
                    }
                    packet.components[lane] = f64::from(round.components[position]);
                    packet.keys[lane] = round.least_key(position);
                }
                round.walk(simd, norm, &mut packet, queries[queries.len() / 2], &mut stack);
                for (lane, &position) in queries.iter().enumerate() {
                    let known = &mut foreigners[position - first];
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
