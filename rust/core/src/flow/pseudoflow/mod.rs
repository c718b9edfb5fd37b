//! Hochbaum's pseudoflow algorithm (HPF), highest label first.
//!
//! Terminal arcs start saturated, which leaves each vertex an excess or a deficit. Vertices form a
//! *normalized* forest, in which only roots have either. A *strong* tree, one with an excess,
//! merges into a tree one label lower and pushes its excess to that root, splitting wherever an arc
//! is too narrow. If it cannot merge, it is relabelled. Labels never exceed the residual distance
//! to a deficit, and never fall from a root towards the leaves.
//!
//! An excess that reaches no deficit is *stranded*, and all that it reaches joins the source side,
//! which is therefore the smallest. [`stranded`] finds such excess.
//!
//! More excess can be added between steps. The flow, the forest and the labels stay valid, so a
//! parametric sweep goes on from where it was. After every few passes' worth of work, though, a
//! global relabelling makes the labels exact. It keeps the flow, but rebuilds the forest from
//! single vertices.

mod stranded;

use super::forest::{Forest, Links, NONE};
use super::network::{Arc, Capacity, Network};
use super::tuning;
use crate::control::Control;
use crate::error::Result;

/// The entry of a vertex that is still on the sink side.
pub(crate) const NEVER: u32 = u32::MAX;

/// The label of a vertex on the source side.
const ON_SOURCE_SIDE: u32 = u32::MAX;

/// The label of any other vertex that is known to reach no deficit.
const NO_PATH: u32 = u32::MAX - 1;

/// A pseudoflow, with the forest and the labels that lead it to a minimum cut.
pub(crate) struct Pseudoflow<'a, C> {
    /// The residual network.
    network: Network<C>,
    /// Each vertex's excess, which is negative for a deficit.
    excess: Vec<C>,
    /// A lower bound on each vertex's distance to a deficit, or [`ON_SOURCE_SIDE`] or [`NO_PATH`].
    labels: Vec<u32>,
    /// How many vertices have each label.
    counts: Vec<u32>,
    /// Each vertex's first arc that may lead one label down.
    current: Vec<u32>,
    /// The trees, and the strong roots that wait for their turn.
    forest: Forest,
    /// The step at which each vertex joined the source side, or [`NEVER`].
    pub entries: Vec<u32>,
    /// The number of steps solved so far.
    step: u32,
    /// The total of the deficits at the start.
    first_deficit: C,
    /// The total of the deficits now.
    deficit: C,
    /// Vertices with new excess that are not roots, or that reach no deficit.
    unsettled: Vec<u32>,
    /// Scratch space for searches, which is empty between them.
    stack: Vec<u32>,
    /// The number of arcs and vertices visited.
    work: usize,
    /// The value of `work` at the latest global relabelling.
    work_at_relabelling: usize,
    /// The arcs of the vertices relabelled since an excess last met a deficit or was found
    /// stranded.
    fruitless_arcs: usize,
    /// The control of the call.
    control: &'a Control<'a>,
}

impl<'a, C: Capacity> Pseudoflow<'a, C> {
    /// `excess` is each vertex's capacity from the source less its capacity to the sink.
    pub fn new(network: Network<C>, excess: Vec<C>, control: &'a Control) -> Result<Self> {
        let vertices = network.vertices();
        let deficit = excess.iter().fold(C::ZERO, |sum, &excess| sum - excess.min(C::ZERO));
        let mut this = Self {
            first_deficit: deficit,
            deficit,
            network,
            excess,
            labels: control.filled(vertices, 0)?,
            counts: Vec::new(),
            current: control.filled(vertices, 0)?,
            forest: Forest::new(vertices, control)?,
            entries: control.filled(vertices, NEVER)?,
            step: 0,
            unsettled: Vec::new(),
            stack: Vec::new(),
            work: 0,
            work_at_relabelling: 0,
            fruitless_arcs: 0,
            control,
        };
        this.settle_overflowing()?;
        this.relabel_all()?;
        Ok(this)
    }

    /// The flow that has reached the sink: the minimum cut, if no vertex has both terminal arcs.
    pub fn absorbed(&self) -> C {
        self.first_deficit - self.deficit
    }

    /// The residual network, the excess that the flow leaves at each vertex, and the entries.
    pub fn into_residual(self) -> (Network<C>, Vec<C>, Vec<u32>) {
        (self.network, self.excess, self.entries)
    }

    /// About the nanoseconds spent so far.
    pub fn work(&self) -> usize {
        8 * self.work
    }

    /// Raises a vertex's capacity from the source, or lowers that to the sink, for the next step.
    #[inline(always)]
    pub fn add(&mut self, vertex: u32, amount: C) {
        let index = vertex as usize;
        if self.excess[index] + amount < C::ZERO {
            // The usual case in a sweep: a deficit, which only a root can have, stays one.
            self.excess[index] += amount;
            self.deficit -= amount;
            return;
        } else if self.labels[index] == ON_SOURCE_SIDE {
            return;
        }
        if self.forest.links[index].parent == NONE {
            return self.add_to_root(vertex, amount);
        }
        if self.excess[index] == C::ZERO {
            self.unsettled.push(vertex);
        }
        self.excess[index] += amount;
    }

    /// Finds the minimum cut of this step, and goes on to the next.
    pub fn solve(&mut self) -> Result<()> {
        self.solve_unless(tuning::PASSES_BETWEEN_RELABELLINGS, &|| false).map(drop)
    }

    /// The same, with this many `passes` between global relabellings. Returns false, with the step
    /// unfinished, as soon as `is_needless` holds.
    pub(super) fn solve_unless(
        &mut self,
        passes: usize,
        is_needless: &dyn Fn() -> bool,
    ) -> Result<bool> {
        self.normalize()?;
        let mut next_check = self.work;
        let relabelling_period = passes * (self.network.arcs().len() + self.network.vertices())
            + tuning::EXTRA_WORK_BETWEEN_RELABELLINGS;
        let first_probe = tuning::FIRST_PROBE.get(self.control);
        let mut next_probe = first_probe;
        while let Some(root) = self.forest.dequeue() {
            let label = self.labels[root as usize];
            let deficit = self.deficit;
            if label == ON_SOURCE_SIDE {
                continue;
            }
            let mut is_stranded = self.is_above_gap(label);
            if !is_stranded && self.fruitless_arcs >= next_probe {
                next_probe = 2 * self.fruitless_arcs;
                is_stranded = self.is_enclosed(root, self.fruitless_arcs / 2)?;
            }
            if is_stranded {
                self.move_to_source_side(root)?
            } else {
                self.process(root, label)
            }
            if is_stranded || self.deficit < deficit {
                self.fruitless_arcs = 0;
                next_probe = first_probe;
            }
            if self.work >= next_check {
                next_check = self.work + tuning::WORK_BETWEEN_CHECKS;
                self.control.check()?;
                if is_needless() {
                    return Ok(false);
                }
                if self.work > self.work_at_relabelling + relabelling_period {
                    self.forest.dissolve();
                    self.relabel_all()?;
                }
            }
        }
        self.step += 1;
        Ok(true)
    }

    /// Global relabelling: sets each label to the distance to a deficit, by breadth-first search.
    /// Every vertex must be a tree of its own.
    fn relabel_all(&mut self) -> Result<()> {
        let mut queue = std::mem::take(&mut self.stack);
        // Where deficits are many, the search starts from their neighbours.
        let deficits = self.excess.iter().filter(|&&excess| excess < C::ZERO).count();
        let are_many = deficits > self.labels.len() / tuning::VERTICES_PER_DEFICIT;
        for (vertex, label) in
            self.labels.iter_mut().enumerate().filter(|(_, label)| **label != ON_SOURCE_SIDE)
        {
            self.control.tick(vertex)?;
            self.current[vertex] = self.network.span(vertex).start as u32;
            let feeds =
                |arc: &Arc<C>| arc.capacity > C::ZERO && self.excess[arc.head as usize] < C::ZERO;
            if self.excess[vertex] < C::ZERO {
                *label = 0;
                queue.extend((!are_many).then_some(vertex as u32));
            } else if are_many && self.network.leaving(vertex).iter().any(feeds) {
                *label = 1;
                queue.push(vertex as u32);
            } else {
                *label = NO_PATH;
            }
        }
        self.counts = vec![if are_many { deficits as u32 } else { 0 }];
        let mut next = 0;
        queue.reserve_exact(self.labels.len() - queue.len());
        while let Some(&vertex) = queue.get(next) {
            self.control.tick(next)?;
            next += 1;
            let label = self.labels[vertex as usize];
            self.counts.resize(label as usize + 1, 0);
            self.counts[label as usize] += 1;
            for arc in self.network.leaving(vertex as usize) {
                let own = &mut self.labels[arc.head as usize];
                // The label is tested first, because the reverse arc is seldom in the cache.
                if *own == NO_PATH && self.network.backwards(arc) > C::ZERO {
                    *own = label + 1;
                    queue.push(arc.head);
                }
            }
        }
        queue.clear();
        self.stack = queue;
        self.work += self.network.arcs().len() / 2;
        self.work_at_relabelling = self.work;
        for vertex in 0..self.labels.len() as u32 {
            self.control.tick(vertex as usize)?;
            match self.labels[vertex as usize] {
                _ if self.excess[vertex as usize] <= C::ZERO => {}
                ON_SOURCE_SIDE => {}
                NO_PATH => self.move_to_source_side(vertex)?,
                label => self.forest.enqueue(vertex, label),
            }
        }
        Ok(())
    }

    /// Adds excess to a root, and queues the root if that makes it strong.
    #[inline(always)]
    fn add_to_root(&mut self, root: u32, amount: C) {
        let before = self.excess[root as usize];
        self.excess[root as usize] += amount;
        if before <= C::ZERO {
            self.deficit -= amount.min(-before);
            if amount > -before {
                match self.labels[root as usize] {
                    NO_PATH => self.unsettled.push(root),
                    label => self.forest.enqueue(root, label),
                }
            }
        }
    }

    /// Moves the excess of a `vertex` to its parent. What does not fit makes it a strong root.
    /// Returns the parent if it is now a non-root with an excess.
    #[inline(always)]
    fn push(&mut self, vertex: u32) -> Option<u32> {
        let Links { parent, arc, .. } = self.forest.links[vertex as usize];
        let excess = self.excess[vertex as usize];
        let amount = excess.min(self.network.arcs()[arc as usize].capacity);
        self.network.send(arc, amount);
        self.excess[vertex as usize] -= amount;
        self.work += 1;
        if amount < excess {
            self.forest.detach(vertex);
            self.forest.enqueue(vertex, self.labels[vertex as usize]);
        }
        if self.forest.links[parent as usize].parent == NONE {
            self.add_to_root(parent, amount);
            return None;
        }
        self.excess[parent as usize] += amount;
        (amount > C::ZERO).then_some(parent)
    }

    #[inline(always)]
    fn push_to_root(&mut self, mut vertex: u32) {
        while let Some(parent) = self.push(vertex) {
            vertex = parent;
        }
    }

    /// Moves added excess to the roots, children before parents, so that each arc is used once.
    fn normalize(&mut self) -> Result<()> {
        let mut unsettled = std::mem::take(&mut self.unsettled);
        // Each path is listed up to where it meets an earlier one. Read backwards from the last
        // path, parents follow their children. A listed vertex's current arc is marked meanwhile.
        let mut order: Vec<(u32, u32)> = Vec::new();
        for (index, &first) in unsettled.iter().enumerate() {
            self.control.tick(index)?;
            let start = order.len();
            let mut vertex = first;
            while self.forest.links[vertex as usize].parent != NONE
                && self.current[vertex as usize] != NONE
            {
                order.push((vertex, std::mem::replace(&mut self.current[vertex as usize], NONE)));
                vertex = self.forest.links[vertex as usize].parent;
            }
            order[start..].reverse();
        }
        for (index, (vertex, current)) in order.into_iter().rev().enumerate() {
            self.control.tick(index)?;
            self.current[vertex as usize] = current;
            self.push(vertex);
        }
        for vertex in unsettled.drain(..) {
            if self.labels[vertex as usize] == NO_PATH {
                self.move_to_source_side(vertex)?;
            }
        }
        self.unsettled = unsettled;
        Ok(())
    }

    /// Looks through the part of a strong tree that has the root's `label` for an arc one label
    /// down, and relabels from the leaves up whatever has none.
    #[inline(always)]
    fn process(&mut self, root: u32, label: u32) {
        if self.counts.len() == label as usize + 1 {
            self.counts.push(0);
        }
        let mut vertex = root;
        loop {
            if let Some(arc) = self.merger_arc(vertex, label) {
                self.merge(vertex, arc);
                return self.push_to_root(root);
            }
            let mut next = self.forest.links[vertex as usize].child;
            loop {
                while next != NONE && self.labels[next as usize] != label {
                    next = self.forest.links[next as usize].next;
                }
                if next != NONE {
                    vertex = next;
                    break;
                }
                self.labels[vertex as usize] = label + 1;
                self.fruitless_arcs += self.network.span(vertex as usize).len();
                self.counts[label as usize] -= 1;
                self.counts[label as usize + 1] += 1;
                self.current[vertex as usize] = self.network.span(vertex as usize).start as u32;
                if vertex == root {
                    return self.forest.enqueue(root, label + 1);
                }
                let links = self.forest.links[vertex as usize];
                vertex = links.parent;
                next = links.next;
            }
        }
    }

    /// The next residual arc from `vertex` to a vertex one below its `label`.
    #[inline(always)]
    fn merger_arc(&mut self, vertex: u32, label: u32) -> Option<u32> {
        let lower = label.checked_sub(1)?;
        let first = self.current[vertex as usize] as usize;
        let end = self.network.span(vertex as usize).end;
        let mut arcs = self.network.arcs()[first..end].iter();
        let found = arcs
            .position(|arc| (self.labels[arc.head as usize] == lower) & (arc.capacity > C::ZERO));
        let stop = found.map_or(end, |offset| first + offset);
        self.work += 1 + stop - first;
        self.current[vertex as usize] = stop as u32;
        found.map(|_| stop as u32)
    }

    /// Makes `vertex` the root of its tree, and hangs it from the head of `arc`.
    #[inline(always)]
    fn merge(&mut self, mut vertex: u32, mut arc: u32) {
        let mut parent = self.network.arcs()[arc as usize].head;
        loop {
            let old = self.forest.links[vertex as usize];
            if old.parent != NONE {
                self.forest.detach(vertex);
            }
            self.forest.attach(vertex, parent, arc);
            if old.parent == NONE {
                return;
            }
            parent = vertex;
            vertex = old.parent;
            arc = self.network.arcs()[old.arc as usize].reverse;
        }
    }
}
