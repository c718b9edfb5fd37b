//! One minimum cut, on a network that is first made smaller.
//!
//! A vertex whose excess or deficit outweighs all its arcs is *pinned* to its side of the cut.
//! Where many are, as in most images, the network is built on the other, *free* vertices alone.

use std::hint::select_unpredictable;

use super::network::{Capacity, Network};
use super::pseudoflow::{NEVER, Pseudoflow};
use super::tuning::VERTICES_PER_PINNED;
use crate::control::{Control, STRIDE};
use crate::error::Result;

/// In place of a number among the free vertices, this marks one pinned to the source side.
const SOURCE: u32 = u32::MAX - 1;
/// The same for the sink side.
const SINK: u32 = u32::MAX;

/// A graph with integer capacities, before it is made a [`Network`].
pub(super) struct EdgeList<C> {
    /// Each edge's ends and capacity. Edges without capacity are ignored, and only they may be
    /// loops.
    pub edges: Vec<([u32; 2], C)>,
    /// Whether an edge leads only from its first end to its second.
    pub directed: bool,
}

impl<C: Capacity> EdgeList<C> {
    /// Returns 0 for each vertex on the smallest source side, and [`NEVER`] for the others.
    /// `excess` is a vertex's capacity from the source less that to the sink.
    pub fn entries(
        mut self,
        vertices: usize,
        excess: impl Fn(usize) -> C + Sync,
        control: &Control,
    ) -> Result<Vec<u32>> {
        // At first each slot holds the excess that would pin its vertex.
        let mut excesses = control.filled(vertices, C::ONE)?;
        control.each(self.edges.iter(), |&([tail, head], capacity)| {
            excesses[tail as usize] += capacity;
            excesses[head as usize] += capacity;
        })?;
        let mut numbers = control.filled(vertices, 0)?;
        let shares = excesses.chunks_mut(STRIDE).zip(numbers.chunks_mut(STRIDE)).enumerate();
        control.for_each(shares, |(share, (excesses, numbers))| {
            for ((slot, number), vertex) in excesses.iter_mut().zip(numbers).zip(share * STRIDE..) {
                let limit = *slot;
                *slot = excess(vertex).limited_to(limit);
                *number =
                    (SOURCE * u32::from(*slot == limit)) | (SINK * u32::from(*slot == -limit));
            }
            Ok(())
        })?;
        if numbers.iter().filter(|&&number| number >= SOURCE).count()
            <= vertices / VERTICES_PER_PINNED
        {
            drop(numbers);
            return self.solve(excesses, control);
        }
        self.drop_pinned(&mut numbers, &mut excesses, control)?;
        let free = excesses.len() as u32;
        let mut entries = self.solve(excesses, control)?;
        entries.extend([0, NEVER]);
        control.update(&mut numbers, 1, |_, number| {
            *number = entries[free.min(*number) as usize + usize::from(*number == SINK)];
            Ok(())
        })?;
        Ok(numbers)
    }

    /// The capacity of an edge from its second end to its first.
    #[inline(always)]
    fn backwards(&self, capacity: C) -> C {
        if self.directed { C::ZERO } else { capacity }
    }

    /// Numbers the free vertices, whose `numbers` are zero, and keeps only their edges and excesses.
    /// An arc from the source side or to the sink side becomes a terminal arc.
    ///
    /// The loops avoid branches, because these could not be predicted.
    fn drop_pinned(
        &mut self,
        numbers: &mut [u32],
        excesses: &mut Vec<C>,
        control: &Control,
    ) -> Result<()> {
        let mut free = 0;
        control.each(numbers.iter_mut(), |number| {
            *number = free.max(*number);
            free += u32::from(*number < SOURCE);
        })?;
        let gain = |other: u32, inwards: C, outwards: C| {
            select_unpredictable(other == SOURCE, inwards, C::ZERO)
                - select_unpredictable(other == SINK, outwards, C::ZERO)
        };
        let mut kept = 0;
        for index in 0..self.edges.len() {
            control.tick(index)?;
            let ([tail, head], capacity) = self.edges[index];
            let ends = [numbers[tail as usize], numbers[head as usize]];
            excesses[tail as usize] += gain(ends[1], self.backwards(capacity), capacity);
            excesses[head as usize] += gain(ends[0], capacity, self.backwards(capacity));
            self.edges[kept] = (ends, capacity);
            kept += usize::from(ends[0].max(ends[1]) < SOURCE);
        }
        self.edges.truncate(kept);
        kept = 0;
        control.each(numbers.iter().enumerate(), |(vertex, &number)| {
            excesses[kept] = excesses[vertex];
            kept += usize::from(number < SOURCE);
        })?;
        excesses.truncate(kept);
        Ok(())
    }

    fn solve(self, excesses: Vec<C>, control: &Control) -> Result<Vec<u32>> {
        let open = self.edges.iter().filter(|(_, capacity)| *capacity > C::ZERO);
        let arcs = open.map(|&(ends, capacity)| (ends, [capacity, self.backwards(capacity)]));
        let network = Network::new(excesses.len(), arcs, control)?;
        drop(self);
        let mut flow = Pseudoflow::new(network, excesses, control)?;
        flow.solve().map(|()| flow.entries)
    }
}
