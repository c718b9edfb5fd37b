//! An undirected graph with whole weights, and the weight of the edges that a partition cuts.

use crate::control::Control;
use crate::error::{Result, ensure_indexable};
use crate::graph::Components;
use crate::lists::{ListSizes, Lists};

/// An edge as seen from one of its ends.
#[derive(Clone, Copy, Default)]
pub(crate) struct WeightedLink {
    pub head: u32,
    pub weight: u32,
}

/// A graph without loops or parallel edges.
pub(crate) struct Adjacency {
    links: Lists<WeightedLink>,
}

impl Adjacency {
    /// The graph of some `edges`, each two ends and a weight. Loops are left out, and the weights
    /// of parallel edges add up.
    pub fn new(vertices: usize, edges: &[[u32; 3]], control: &Control) -> Result<Self> {
        ensure_indexable(edges.len(), "near pairs")?;
        let proper = || edges.iter().filter(|edge| edge[0] != edge[1]);
        let mut sizes = ListSizes::new(vertices, control)?;
        control.each(proper(), |&[a, b, _]| {
            sizes.add(a as usize, 1);
            sizes.add(b as usize, 1);
        })?;
        let mut links = sizes.into_filler(WeightedLink::default(), control)?;
        control.each(proper(), |&[a, b, weight]| {
            links.push(a as usize, WeightedLink { head: b, weight });
            links.push(b as usize, WeightedLink { head: a, weight });
        })?;
        Self::merged(links.finish(), control)
    }

    /// The graph of some `links`, without their loops, and with parallel ones added up.
    fn merged(mut links: Lists<WeightedLink>, control: &Control) -> Result<Self> {
        // Where the latest link to each vertex lies, counted from one.
        let mut places = vec![0_u32; links.len()];
        links.retain(control, |vertex, link, kept, first| {
            let place = &mut places[link.head as usize];
            if link.head as usize == vertex {
                false
            } else if *place as usize > first {
                let known = &mut kept[*place as usize - 1];
                known.weight = known.weight.saturating_add(link.weight);
                false
            } else {
                *place = kept.len() as u32 + 1;
                true
            }
        })?;
        Ok(Self { links })
    }

    /// The graph of so many `groups`, given each vertex's.
    pub fn contract(&self, group_of: &[u32], groups: usize, control: &Control) -> Result<Self> {
        let mut sizes = ListSizes::new(groups, control)?;
        for (vertex, &group) in group_of.iter().enumerate() {
            sizes.add(group as usize, self.of(vertex).len());
        }
        let mut links = sizes.into_filler(WeightedLink::default(), control)?;
        let renamed =
            |link: &WeightedLink| WeightedLink { head: group_of[link.head as usize], ..*link };
        control.each(group_of.iter().enumerate(), |(vertex, &group)| {
            links.extend(group as usize, self.of(vertex).iter().map(renamed));
        })?;
        Self::merged(links.finish(), control)
    }

    pub fn vertices(&self) -> usize {
        self.links.len()
    }

    /// Twice the number of edges.
    pub fn arcs(&self) -> usize {
        self.links.entries().len()
    }

    #[inline(always)]
    pub fn of(&self, vertex: usize) -> &[WeightedLink] {
        self.links.of(vertex)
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

    /// The weight of the edges between parts.
    pub(super) fn cut(&self, labels: &[u32]) -> i64 {
        let cut = |vertex: usize| {
            let across =
                self.of(vertex).iter().filter(|link| labels[link.head as usize] != labels[vertex]);
            across.map(|link| i64::from(link.weight)).sum::<i64>()
        };
        (0..self.vertices()).map(cut).sum::<i64>() / 2
    }

    /// How that would change if a `vertex` moved `to` another part.
    #[inline(always)]
    pub(super) fn cut_change(
        &self,
        labels: &[u32],
        vertex: usize,
        to: u32,
        work: &mut usize,
    ) -> i64 {
        let from = labels[vertex];
        *work += 2 * self.of(vertex).len();
        let term = |link: &WeightedLink| {
            let label = labels[link.head as usize];
            i64::from(link.weight) * (i64::from(label == from) - i64::from(label == to))
        };
        self.of(vertex).iter().map(term).sum()
    }
}
