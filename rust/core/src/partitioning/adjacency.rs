//! An undirected graph with whole weights, and the weight of the edges that a partition cuts.

use super::annealing::Cost;
use crate::control::Control;
use crate::error::{Result, ensure_indexable};
use crate::graph::Components;

/// An edge as seen from one of its ends.
#[derive(Clone, Copy, Default)]
pub(crate) struct Link {
    pub head: u32,
    pub weight: u32,
}

/// A graph without loops or parallel edges.
pub(crate) struct Adjacency {
    /// The links of vertex `v` begin at `starts[v]`.
    starts: Vec<u32>,
    links: Vec<Link>,
}

impl Adjacency {
    /// The graph of some `edges`, each two ends and a weight. Loops are left out, and the weights
    /// of parallel edges add up.
    pub fn new(vertices: usize, edges: &[[u32; 3]], control: &Control) -> Result<Self> {
        ensure_indexable(edges.len(), "near pairs")?;
        let proper = || edges.iter().filter(|edge| edge[0] != edge[1]);
        let mut starts = vec![0; vertices + 2];
        control.each(proper(), |&[a, b, _]| {
            starts[a as usize + 2] += 1;
            starts[b as usize + 2] += 1;
        })?;
        (2..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        let mut links = control.filled(starts.pop().unwrap_or(0) as usize, Link::default())?;
        control.each(proper(), |&[a, b, weight]| {
            for (tail, head) in [(a, b), (b, a)] {
                let next = &mut starts[tail as usize + 1];
                links[*next as usize] = Link { head, weight };
                *next += 1;
            }
        })?;
        let mut graph = Self { starts, links };
        graph.merge_parallel(control)?;
        Ok(graph)
    }

    /// Removes loops, and adds up parallel edges.
    fn merge_parallel(&mut self, control: &Control) -> Result<()> {
        // Where the latest link to each vertex lies, counted from one.
        let mut places = vec![0; self.vertices()];
        let mut kept = 0;
        let mut next = 0;
        for vertex in 0..self.vertices() {
            control.tick(vertex << 3 | 7)?;
            let first = kept;
            let end = self.starts[vertex + 1] as usize;
            for index in next..end {
                let link = self.links[index];
                if link.head as usize == vertex {
                    continue;
                }
                let place = &mut places[link.head as usize];
                if *place as usize > first {
                    let known = &mut self.links[*place as usize - 1];
                    known.weight = known.weight.saturating_add(link.weight);
                } else {
                    self.links[kept] = link;
                    kept += 1;
                    *place = kept as u32;
                }
            }
            next = end;
            self.starts[vertex + 1] = kept as u32;
        }
        self.links.truncate(kept);
        Ok(())
    }

    /// The graph of so many `groups`, given each vertex's.
    pub fn contract(&self, group_of: &[u32], groups: usize, control: &Control) -> Result<Self> {
        let mut starts = vec![0; groups + 2];
        for (vertex, &group) in group_of.iter().enumerate() {
            starts[group as usize + 2] += self.of(vertex).len() as u32;
        }
        (2..starts.len()).for_each(|group| starts[group] += starts[group - 1]);
        starts.pop();
        let mut links = vec![Link::default(); self.links.len()];
        control.each(group_of.iter().enumerate(), |(vertex, &group)| {
            let next = &mut starts[group as usize + 1];
            for (slot, link) in links[*next as usize..].iter_mut().zip(self.of(vertex)) {
                *slot = Link { head: group_of[link.head as usize], weight: link.weight };
            }
            *next += self.of(vertex).len() as u32;
        })?;
        let mut graph = Self { starts, links };
        graph.merge_parallel(control)?;
        Ok(graph)
    }

    pub fn vertices(&self) -> usize {
        self.starts.len() - 1
    }

    /// Twice the number of edges.
    pub fn arcs(&self) -> usize {
        self.links.len()
    }

    #[inline(always)]
    pub fn of(&self, vertex: usize) -> &[Link] {
        &self.links[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }

    /// The connected pieces under the edges that `joins` accepts: each vertex's, and their count.
    pub fn pieces(
        &self,
        joins: impl Fn(usize, usize) -> bool,
        control: &Control,
    ) -> Result<(Vec<u32>, usize)> {
        let mut pieces = Components::new(self.vertices());
        for vertex in 0..self.vertices() {
            control.tick(vertex << 3 | 7)?;
            for link in self.of(vertex) {
                if (link.head as usize) < vertex && joins(link.head as usize, vertex) {
                    pieces.join(link.head, vertex as u32);
                }
            }
        }
        pieces.number(control)
    }
}

impl Cost for &Adjacency {
    fn total(&self, labels: &[u32]) -> i64 {
        let cut = |vertex: usize| {
            let across =
                self.of(vertex).iter().filter(|link| labels[link.head as usize] != labels[vertex]);
            across.map(|link| i64::from(link.weight)).sum::<i64>()
        };
        (0..self.vertices()).map(cut).sum::<i64>() / 2
    }

    #[inline(always)]
    fn change(&self, labels: &[u32], vertex: usize, to: u32, work: &mut usize) -> i64 {
        let from = labels[vertex];
        *work += 2 * self.of(vertex).len();
        let term = |link: &Link| {
            let label = labels[link.head as usize];
            i64::from(link.weight) * (i64::from(label == from) - i64::from(label == to))
        };
        self.of(vertex).iter().map(term).sum()
    }

    #[inline(always)]
    fn apply(&mut self, labels: &mut [u32], vertex: usize, to: u32, _: &mut usize) {
        labels[vertex] = to;
    }
}
