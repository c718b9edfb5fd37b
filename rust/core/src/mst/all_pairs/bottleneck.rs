//! The longest edge on the path between any two rows of a spanning tree, in constant time.
//!
//! Rows are laid out as the leaves of the tree's dendrogram. The longest edge between two of
//! them is then the highest merge between their *places*: a range maximum.

use crate::control::Control;
use crate::error::Result;
use crate::graph::{Components, Edge};

pub(super) struct Bottlenecks {
    /// The row at each place.
    pub order: Vec<u32>,
    /// The place of each row.
    pub places: Vec<u32>,
    /// The edge of each *rank*: one of weight zero, then the tree's edges, ascending.
    edges: Vec<Edge>,
    /// Level `l` holds, for each place, the highest rank among the next `2^l` merges.
    ranks: Vec<u32>,
}

impl Bottlenecks {
    /// `tree` spans all rows and ascends.
    pub fn new(tree: &[Edge], control: &Control) -> Result<Self> {
        let rows = tree.len() + 1;
        // Each component is a linked list of rows that starts at its root.
        let mut components = Components::new(rows);
        let mut last: Vec<u32> = (0..rows as u32).collect();
        let mut next = vec![(0, 0); rows];
        for (rank, edge) in (1..).zip(tree) {
            control.tick(rank as usize)?;
            if let Some((kept, absorbed)) = components.join(edge.low, edge.high) {
                next[last[kept] as usize] = (absorbed as u32, rank);
                last[kept] = last[absorbed];
            }
        }
        let levels = rows.ilog2() as usize + 1;
        let mut order = Vec::with_capacity(rows);
        let mut places = last;
        let mut ranks = Vec::with_capacity(levels * rows);
        let mut row = components.root(0);
        for place in 0..rows {
            control.tick(place)?;
            order.push(row);
            places[row as usize] = place as u32;
            ranks.push(next[row as usize].1);
            row = next[row as usize].0;
        }
        for level in 1..levels {
            control.check()?;
            ranks.extend_from_within((level - 1) * rows..);
            let (below, this_level) = ranks[(level - 1) * rows..].split_at_mut(rows);
            for (rank, &later) in this_level.iter_mut().zip(&below[1 << (level - 1)..]) {
                *rank = later.max(*rank);
            }
        }
        let edges = [&[Edge::default()], tree].concat();
        Ok(Self { order, places, edges, ranks })
    }

    /// The rank of the longest edge between any two places from `a` to `b`, in either order.
    #[inline(always)]
    pub fn rank(&self, a: u32, b: u32) -> usize {
        let (low, high) = (a.min(b) as usize, a.max(b) as usize);
        let Some(level) = (high - low).checked_ilog2() else { return 0 };
        let base = level as usize * self.order.len();
        self.ranks[base + low].max(self.ranks[base + high - (1 << level)]) as usize
    }

    /// The weight of [`Self::rank`].
    #[inline(always)]
    pub fn weight(&self, a: u32, b: u32) -> f64 {
        self.edges[self.rank(a, b)].weight
    }

    #[inline(always)]
    pub fn edge(&self, rank: usize) -> &Edge {
        &self.edges[rank]
    }
}
