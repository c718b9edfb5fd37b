//! The rooted trees of the pseudoflow algorithm, and its queue of strong roots.

use crate::control::Control;
use crate::error::Result;

/// Stands for a vertex or an arc that does not exist.
pub(super) const NONE: u32 = u32::MAX;

/// A vertex's place in its tree.
#[derive(Clone, Copy)]
pub(super) struct Links {
    /// Its parent, or [`NONE`] for a root.
    pub parent: u32,
    /// The arc to the parent.
    pub arc: u32,
    /// Its first child.
    pub child: u32,
    /// Its next sibling. For a root in a bucket, it is the next root there.
    pub next: u32,
    /// Its previous sibling.
    previous: u32,
}

/// The trees, and one first-in, first-out bucket of strong roots for each label.
pub(super) struct Forest {
    /// The links of each vertex.
    pub links: Vec<Links>,
    /// The first and the last root in each label's bucket.
    buckets: Vec<[u32; 2]>,
    /// No bucket above this one holds a root.
    highest: usize,
}

impl Forest {
    const ALONE: Links = Links { parent: NONE, arc: NONE, child: NONE, next: NONE, previous: NONE };

    pub fn new(vertices: usize, control: &Control) -> Result<Self> {
        Ok(Self { links: control.filled(vertices, Self::ALONE)?, buckets: Vec::new(), highest: 0 })
    }

    /// Makes every vertex a tree of its own, and empties the queue.
    pub fn dissolve(&mut self) {
        self.links.fill(Self::ALONE);
        self.buckets.clear();
        self.highest = 0;
    }

    /// Hangs a `root` that is in no bucket under `parent`.
    #[inline(always)]
    pub fn attach(&mut self, root: u32, parent: u32, arc: u32) {
        let next = std::mem::replace(&mut self.links[parent as usize].child, root);
        let links = &mut self.links[root as usize];
        *links = Links { parent, arc, child: links.child, next, previous: NONE };
        if next != NONE {
            self.links[next as usize].previous = root;
        }
    }

    /// Makes a `vertex` that has a parent a root.
    #[inline(always)]
    pub fn detach(&mut self, vertex: u32) {
        let Links { parent, next, previous, .. } = self.links[vertex as usize];
        match previous {
            NONE => self.links[parent as usize].child = next,
            _ => self.links[previous as usize].next = next,
        }
        if next != NONE {
            self.links[next as usize].previous = previous;
        }
        self.links[vertex as usize].parent = NONE;
    }

    /// Puts a `root` last in the bucket of its `label`.
    #[inline(always)]
    pub fn enqueue(&mut self, root: u32, label: u32) {
        let label = label as usize;
        if label >= self.buckets.len() {
            self.buckets.resize(label + 1, [NONE; 2]);
        }
        self.highest = self.highest.max(label);
        self.links[root as usize].next = NONE;
        let [first, last] = &mut self.buckets[label];
        match *first {
            NONE => *first = root,
            _ => self.links[*last as usize].next = root,
        }
        *last = root;
    }

    /// Takes out the root that has waited longest at the highest label.
    #[inline(always)]
    pub fn dequeue(&mut self) -> Option<u32> {
        loop {
            let [first, _] = self.buckets.get_mut(self.highest)?;
            if *first != NONE {
                return Some(std::mem::replace(first, self.links[*first as usize].next));
            }
            self.highest = self.highest.checked_sub(1)?;
        }
    }
}
