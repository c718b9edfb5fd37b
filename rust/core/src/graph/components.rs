//! Connected components by union-find, with union by size and path halving.

use super::Edge;
use crate::control::Control;
use crate::error::Result;

/// The components of a graph to which edges are added one at a time.
pub(crate) struct Components {
    /// A vertex's parent, or minus the size of its component if it is the root.
    links: Vec<i32>,
}

impl Components {
    /// Makes each vertex a component of its own.
    pub fn new(vertices: usize) -> Self {
        Self { links: vec![-1; vertices] }
    }

    /// The vertex that stands for the component of `vertex`.
    #[inline]
    pub fn root(&mut self, mut vertex: u32) -> u32 {
        loop {
            let parent = self.links[vertex as usize];
            if parent < 0 {
                return vertex;
            }
            let grandparent = self.links[parent as usize];
            if grandparent < 0 {
                return parent as u32;
            }
            self.links[vertex as usize] = grandparent;
            vertex = grandparent as u32;
        }
    }

    /// Prefetches what joining the ends of `edges` will read first, so that the cache misses
    /// overlap.
    pub fn warm(&self, edges: &[Edge]) {
        let ends = edges.iter().flat_map(|edge| [edge.low, edge.high]);
        let parents = ends.map(|end| self.links[self.links[end as usize].max(0) as usize]);
        std::hint::black_box(parents.fold(0, |all, parent| all | parent));
    }

    /// Joins the components of `a` and `b`. Returns the root that stays and the root that is
    /// absorbed, or `None` if they were one component already.
    #[inline]
    pub fn join(&mut self, a: u32, b: u32) -> Option<(usize, usize)> {
        let a = self.root(a) as usize;
        let b = self.root(b) as usize;
        if a == b {
            return None;
        }
        let (kept, absorbed) = if self.links[a] <= self.links[b] { (a, b) } else { (b, a) };
        self.links[kept] += self.links[absorbed];
        self.links[absorbed] = kept as i32;
        Some((kept, absorbed))
    }

    /// Each vertex's component, numbered by first appearance, and their count.
    pub fn number(&mut self, control: &Control) -> Result<(Vec<u32>, usize)> {
        let mut numbers = control.filled(self.links.len(), u32::MAX)?;
        let mut count = 0;
        for vertex in 0..self.links.len() {
            control.tick(vertex)?;
            let root = self.root(vertex as u32) as usize;
            let number = numbers[root].min(count);
            count += u32::from(number == count);
            numbers[root] = number;
            numbers[vertex] = number;
        }
        Ok((numbers, count as usize))
    }
}
