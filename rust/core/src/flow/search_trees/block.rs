//! The search of Boykov and Kolmogorov within one block of consecutive vertices.

use std::collections::VecDeque;
use std::ops::Range;

use super::{FREE, IsOver, Progress, ROOT, TreeLink, TreeSide};
use crate::control::Control;
use crate::error::Result;
use crate::flow::forest::NONE;
use crate::flow::network::{Arc, Capacity};
use crate::flow::part::ArrayPart;
use crate::flow::tuning;

/// What one thread may read and change. Arcs that leave the block are treated as absent.
pub(super) struct VertexBlock<'a, C> {
    /// Where each vertex's arcs begin, for the whole network.
    pub starts: &'a [u32],
    pub arcs: ArrayPart<'a, Arc<C>>,
    pub excess: ArrayPart<'a, C>,
    pub sides: ArrayPart<'a, TreeSide>,
    pub links: ArrayPart<'a, TreeLink>,
    pub progress: Progress,
    /// The arcs, each after its tail, along which a tree may grow or meet one of the other side.
    pub frontier: VecDeque<[u32; 2]>,
    /// The vertices that have lost their parent, or that were roots and are used up.
    pub orphans: VecDeque<u32>,
    /// The work at which to ask `is_over` and the `control` again.
    pub next_check: usize,
    pub is_over: IsOver<'a>,
    pub control: &'a Control<'a>,
}

impl<C: Capacity> VertexBlock<'_, C> {
    /// Sends flow until no excess reaches a deficit within the block, or returns false if it gives
    /// up first.
    pub fn solve(&mut self) -> Result<bool> {
        match self.progress.crossing.take() {
            None => self.plant()?,
            Some(mut crossing) => {
                crossing.retain(|&[tail, arc]| !self.offer(tail, arc));
                self.progress.crossing = Some(crossing);
            }
        }
        while let Some([tail, arc]) = self.frontier.pop_front() {
            let Arc { head, reverse, .. } = self.arcs[arc];
            let side = self.sides[tail];
            if self.gives_up()? {
                return Ok(false);
            }
            if side == FREE || side == self.sides[head] || !self.is_open(arc, side) {
                continue;
            }
            if self.sides[head] == FREE {
                let TreeLink { time, depth, .. } = self.links[tail];
                self.links[head] = TreeLink { parent: tail, arc: reverse, time, depth: depth + 1 };
                self.sides[head] = side;
                self.span(head).for_each(|arc| _ = self.offer(head, arc));
                self.progress.work += self.span(head).len();
            } else {
                self.augment(tail, arc, side);
                if !self.adopt_orphans()? {
                    return Ok(false);
                }
                self.frontier.push_front([tail, arc]);
            }
        }
        Ok(true)
    }

    /// Counts a step of work, and now and then looks whether to stop. The flow is valid whenever
    /// this is called, though the trees may not be.
    #[inline(always)]
    fn gives_up(&mut self) -> Result<bool> {
        self.progress.work += 1;
        if self.progress.work < self.next_check {
            return Ok(false);
        }
        self.next_check = self.progress.work + tuning::WORK_BETWEEN_CHECKS.get(self.control);
        self.control.check()?;
        let size = self.arcs.indices().len() + self.sides.indices().len();
        // An arc can wait in the frontier more than once, and the clock of the links must not wrap.
        let is_full = self.frontier.len() > 2 * size || self.progress.time > u32::MAX / 2;
        Ok(is_full || (self.is_over)(self.progress.work, size))
    }

    /// Starts the frontier from the roots, and lists the arcs that leave the block.
    fn plant(&mut self) -> Result<()> {
        let mut crossing = Vec::new();
        for tail in self.sides.indices() {
            self.control.tick(tail as usize)?;
            // Most vertices lie inside a region of one side, which a plain loop tells quickest.
            let side = Some(&self.sides[tail]);
            if self.arcs.slice(self.span(tail)).iter().all(|arc| self.sides.get(arc.head) == side) {
                continue;
            }
            for arc in self.span(tail) {
                if !self.offer(tail, arc) {
                    crossing.push([tail, arc]);
                }
            }
        }
        self.progress.crossing = Some(crossing);
        Ok(())
    }

    #[inline(always)]
    fn span(&self, vertex: u32) -> Range<u32> {
        self.starts[vertex as usize]..self.starts[vertex as usize + 1]
    }

    /// Adds an `arc` to the frontier if its `tail` can grow along it. Returns whether the arc stays
    /// within the block.
    #[inline(always)]
    fn offer(&mut self, tail: u32, arc: u32) -> bool {
        let side = self.sides[tail];
        let Some(&other) = self.sides.get(self.arcs[arc].head) else { return false };
        if side != other && side != FREE && self.is_open(arc, side) {
            self.frontier.push_back([tail, arc]);
        }
        true
    }

    /// The arc that carries the flow if the tail of `arc` is the parent of its head on this `side`.
    /// Flow runs away from the roots of the source's trees, and towards those of the sink's.
    #[inline(always)]
    fn carrier(&self, arc: u32, side: TreeSide) -> u32 {
        if side > 0 { arc } else { self.arcs[arc].reverse }
    }

    #[inline(always)]
    fn is_open(&self, arc: u32, side: TreeSide) -> bool {
        self.arcs[self.carrier(arc, side)].capacity > C::ZERO
    }

    /// Sends all that fits from root to root, through an `arc` that joins trees of both sides.
    #[inline(always)]
    fn augment(&mut self, tail: u32, arc: u32, side: TreeSide) {
        let ends = [(tail, side), (self.arcs[arc].head, -side)];
        let bridge = self.carrier(arc, side);
        let mut amount = self.arcs[bridge].capacity;
        for (mut vertex, side) in ends {
            while self.links[vertex].parent != ROOT {
                let TreeLink { parent, arc, .. } = self.links[vertex];
                amount = amount.min(self.arcs[self.carrier(arc, -side)].capacity);
                vertex = parent;
                self.progress.work += 1;
            }
            amount = amount.min(self.excess[vertex].max(-self.excess[vertex]));
        }
        self.arcs.send(bridge, amount);
        for (mut vertex, side) in ends {
            while self.links[vertex].parent != ROOT {
                let TreeLink { parent, arc, .. } = self.links[vertex];
                let carrier = self.carrier(arc, -side);
                self.arcs.send(carrier, amount);
                if self.arcs[carrier].capacity == C::ZERO {
                    self.links[vertex].parent = NONE;
                    self.orphans.push_front(vertex);
                }
                vertex = parent;
            }
            self.excess[vertex] += if side > 0 { -amount } else { amount };
            if self.excess[vertex] == C::ZERO {
                self.links[vertex].parent = NONE;
                self.orphans.push_front(vertex);
            }
        }
    }

    /// Hangs each orphan under the neighbour that is nearest to a root, or else sets it free.
    /// Returns false if the search gives up first.
    #[inline(always)]
    fn adopt_orphans(&mut self) -> Result<bool> {
        self.progress.time += 1;
        while let Some(orphan) = self.orphans.pop_front() {
            if self.gives_up()? {
                return Ok(false);
            }
            let side = self.sides[orphan];
            let mut best =
                TreeLink { parent: NONE, arc: 0, time: self.progress.time, depth: u32::MAX };
            self.progress.work += self.span(orphan).len();
            for arc in self.span(orphan) {
                let head = self.arcs[arc].head;
                if self.sides.get(head) == Some(&side)
                    && self.is_open(arc, -side)
                    && let Some(depth) = self.depth(head).filter(|depth| depth + 1 < best.depth)
                {
                    best = TreeLink { parent: head, arc, depth: depth + 1, ..best };
                }
            }
            if best.parent == NONE {
                self.set_free(orphan);
            } else {
                self.links[orphan] = best;
            }
        }
        Ok(true)
    }

    /// The arcs between `vertex` and its root, or `None` if an orphan is on the way. The answer is
    /// noted along the path, and holds until the next augmentation.
    #[inline(always)]
    fn depth(&mut self, vertex: u32) -> Option<u32> {
        let now = self.progress.time;
        let mut top = vertex;
        let mut steps = 0;
        while self.links[top].time != now && self.links[top].parent < ROOT {
            top = self.links[top].parent;
            steps += 1;
        }
        self.progress.work += steps as usize;
        let TreeLink { parent, depth: above, .. } = self.links[top];
        if parent == NONE {
            return None;
        }
        let mut lower = vertex;
        for depth in (above + 1..above + steps + 1).rev() {
            let link = &mut self.links[lower];
            *link = TreeLink { time: now, depth, ..*link };
            lower = link.parent;
        }
        Some(above + steps)
    }

    /// Takes an `orphan` out of its tree. Its children become orphans, and its neighbours may grow
    /// into it again.
    #[inline(always)]
    fn set_free(&mut self, orphan: u32) {
        self.sides[orphan] = FREE;
        for arc in self.span(orphan) {
            let Arc { head, reverse, .. } = self.arcs[arc];
            let Some(&side) = self.sides.get(head).filter(|&&side| side != FREE) else { continue };
            if self.is_open(arc, -side) {
                self.frontier.push_back([head, reverse]);
            }
            if self.links[head].parent == orphan {
                self.links[head].parent = NONE;
                self.orphans.push_back(head);
            }
        }
    }
}
