//! Finds excess that can reach no deficit, and moves what it reaches to the source side.

use super::{NEVER, NO_PATH, ON_SOURCE_SIDE, Pseudoflow};
use crate::error::Result;
use crate::flow::forest::NONE;
use crate::flow::network::{Arc, Capacity};
use crate::flow::tuning::MOST_REVISITED_ARCS;

impl<C: Capacity> Pseudoflow<'_, C> {
    /// A vertex with more excess than all its arcs can take is on the source side, and saturating
    /// them may do the same for its neighbours. On images, this settles most vertices at once.
    pub(super) fn settle_overflowing(&mut self) -> Result<()> {
        for first in 0..self.labels.len() as u32 {
            self.control.tick(first as usize)?;
            let mut next = Some(first);
            while let Some(vertex) = next.take().or_else(|| self.stack.pop()) {
                let index = vertex as usize;
                let excess = self.excess[vertex as usize];
                if excess <= C::ZERO || self.labels[index] == ON_SOURCE_SIDE {
                    continue;
                }
                let open = self
                    .network
                    .leaving(index)
                    .iter()
                    .filter(|arc| self.labels[arc.head as usize] != ON_SOURCE_SIDE);
                if excess <= open.fold(C::ZERO, |sum, arc| sum + arc.capacity) {
                    continue;
                }
                self.labels[index] = ON_SOURCE_SIDE;
                self.entries[index] = 0;
                self.work += 1;
                self.control.tick(self.work)?;
                for arc in self.network.span(index) {
                    let Arc { head, capacity, .. } = self.network.arcs()[arc];
                    if self.labels[head as usize] == ON_SOURCE_SIDE {
                        continue;
                    }
                    let before = self.excess[head as usize];
                    self.network.send(arc as u32, capacity);
                    self.excess[index] -= capacity;
                    self.excess[head as usize] += capacity;
                    self.deficit -= capacity.min(-before.min(C::ZERO));
                    // A vertex of high degree is looked at only in its own turn, or this could take
                    // quadratic time.
                    if head < first
                        && before + capacity > C::ZERO
                        && self.network.span(head as usize).len() <= MOST_REVISITED_ARCS
                    {
                        self.stack.push(head);
                    }
                }
            }
        }
        Ok(())
    }

    /// The gap heuristic: a vertex reaches no deficit if none is left, or if no vertex has the
    /// label just below its own.
    #[inline(always)]
    pub(super) fn is_above_gap(&self, label: u32) -> bool {
        self.deficit == C::ZERO || (label > 0 && self.counts[label as usize - 1] == 0)
    }

    /// Whether a search of at most `most` arcs shows that `root` reaches no deficit.
    pub(super) fn is_enclosed(&mut self, root: u32, most: usize) -> Result<bool> {
        // During the search, the entries mark the vertices that it has reached.
        self.stack.push(root);
        self.entries[root as usize] = self.step;
        let mut next = 0;
        let end = self.work + most;
        while let Some(&vertex) = self.stack.get(next) {
            let degree = self.network.span(vertex as usize).len();
            if self.work + degree > end || self.excess[vertex as usize] < C::ZERO {
                break;
            }
            self.control.tick(next)?;
            next += 1;
            self.work += degree;
            for arc in self.network.leaving(vertex as usize) {
                if (arc.capacity > C::ZERO) & (self.entries[arc.head as usize] == NEVER) {
                    self.entries[arc.head as usize] = self.step;
                    self.stack.push(arc.head);
                }
            }
        }
        let is_enclosed = next == self.stack.len();
        self.stack.drain(..).for_each(|vertex| self.entries[vertex as usize] = NEVER);
        Ok(is_enclosed)
    }

    /// Moves everything that a stranded `root` reaches to the source side, and out of the forest.
    pub(super) fn move_to_source_side(&mut self, root: u32) -> Result<()> {
        self.mark_source_side(root);
        while let Some(vertex) = self.stack.pop() {
            self.work += 4;
            self.control.tick(self.work / 4)?;
            if self.forest.links[vertex as usize].parent != NONE {
                self.forest.detach(vertex);
            }
            while self.forest.links[vertex as usize].child != NONE {
                self.forest.detach(self.forest.links[vertex as usize].child);
            }
            for arc in self.network.span(vertex as usize) {
                let arc = self.network.arcs()[arc];
                if arc.capacity > C::ZERO && self.labels[arc.head as usize] != ON_SOURCE_SIDE {
                    self.mark_source_side(arc.head);
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn mark_source_side(&mut self, vertex: u32) {
        let label = std::mem::replace(&mut self.labels[vertex as usize], ON_SOURCE_SIDE);
        if label != NO_PATH {
            self.counts[label as usize] -= 1;
        }
        self.entries[vertex as usize] = self.step;
        self.stack.push(vertex);
    }
}
