//! One cut. A vertex whose excess or deficit outweighs all its arcs is *pinned* to its side, and
//! where many are, as in most images, the network is built on the others alone.

use std::hint::select_unpredictable;

use super::network::{Capacity, Network};
use super::pseudoflow::{NEVER, Pseudoflow};
use crate::control::{Control, STRIDE};
use crate::error::Result;

/// What stands for a pinned vertex's number among the free ones.
const SOURCE: u32 = u32::MAX - 1;
const SINK: u32 = u32::MAX;

/// Ends and capacities. Those without capacity are ignored, and may be loops.
pub(super) struct Arcs<C> {
    pub edges: Vec<([u32; 2], C)>,
    pub directed: bool,
}

impl<C: Capacity> Arcs<C> {
    /// 0 for each vertex on the smallest source side, else [`NEVER`]. `excess` is the capacity from
    /// the source less that to the sink.
    pub fn entries(
        mut self,
        vertices: usize,
        excess: impl Fn(usize) -> C + Sync,
        control: &Control,
    ) -> Result<Vec<u32>> {
        // At first these are limits: an excess beyond them pins no better, and might overflow.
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
                *slot = excess(vertex).min(limit).max(-limit);
                *number =
                    (SOURCE * u32::from(*slot == limit)) | (SINK * u32::from(*slot == -limit));
            }
            Ok(())
        })?;
        if numbers.iter().filter(|&&number| number >= SOURCE).count() <= vertices / 4 {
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

    #[inline(always)]
    fn backwards(&self, capacity: C) -> C {
        if self.directed { C::ZERO } else { capacity }
    }

    /// Numbers the free vertices, whose `numbers` are zero, and keeps only their edges and excesses.
    /// An arc from the source side or to the sink side becomes a terminal arc.
    ///
    /// The loops have no branch, which could not be predicted.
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
