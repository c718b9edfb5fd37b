//! The conflict graph, whose edges are the pairs that must not lie in different folds.

use super::tuning;
use crate::control::Control;
use crate::error::Result;
use crate::folds::request::FoldProblem;
use crate::graph::Edge;
use crate::graph_partitioning::{Adjacency, Demands};
use crate::max_split::Blocks;
use crate::partition::DROPPED;

/// The vertices are the cells, and then one *hub* for each group of several cells. A hub weighs
/// nothing, and conflicts with all cells of its group.
pub(super) struct ConflictGraph<'a> {
    pub problem: &'a FoldProblem<'a>,
    pub cells: &'a Blocks,
    /// The sets of cells that share a hub, or are alone.
    pub groups: Blocks,
    pub graph: Adjacency,
    /// The size and the classes of each vertex.
    pub demands: Demands,
    /// The one fold that each cell may be in; empty if all folds are open to all.
    pub homes: Vec<u32>,
}

impl<'a> ConflictGraph<'a> {
    /// The graph of some `pairs` of `cells`. A cell counts for the group that has over half of its
    /// rows, if there is one.
    pub fn new(
        problem: &'a FoldProblem,
        cells: &'a Blocks,
        pairs: &[Edge],
        control: &Control,
    ) -> Result<Self> {
        let mut edges = unit_edges(pairs, control)?;
        let mut firsts = vec![DROPPED; problem.groups.count];
        let mut hubs = vec![DROPPED; problem.groups.count];
        let mut links = Vec::new();
        let mut vertices = cells.count as u32;
        for (cell, group) in (0..).zip(majorities(cells, &problem.groups.of_row)) {
            let Some(group) = group.map(|group| group as usize) else { continue };
            if firsts[group] == DROPPED {
                firsts[group] = cell;
                continue;
            } else if hubs[group] == DROPPED {
                hubs[group] = vertices;
                vertices += 1;
                edges.push([firsts[group], hubs[group], 1]);
            }
            edges.push([cell, hubs[group], 1]);
            links.push(Edge::new(firsts[group], cell, 0.0));
        }
        Ok(Self {
            problem,
            cells,
            groups: Blocks::linked(cells.count, [&links[..]], control)?,
            graph: Adjacency::new(vertices as usize, &edges, control)?,
            demands: problem.demands.contract(&cells.of_row, vertices as usize),
            homes: Vec::new(),
        })
    }

    /// The graph of cells that have `homes`, which keep the groups. Only the `pairs` of cells with
    /// different homes are needed, and a row may be in no cell.
    pub fn with_homes(
        problem: &'a FoldProblem,
        cells: &'a Blocks,
        pairs: &[Edge],
        homes: Vec<u32>,
        control: &Control,
    ) -> Result<Self> {
        Ok(Self {
            problem,
            cells,
            groups: Blocks::singles(cells.count),
            graph: Adjacency::new(cells.count, &unit_edges(pairs, control)?, control)?,
            demands: problem.demands.contract(&cells.of_row, cells.count),
            homes,
        })
    }

    /// Whether each cell is a single row, and has its number.
    pub fn are_rows(&self) -> bool {
        self.cells.count == self.cells.of_row.len()
    }

    #[inline(always)]
    pub fn is_hub(&self, vertex: usize) -> bool {
        vertex >= self.cells.count
    }

    #[inline(always)]
    pub fn neighbours(&self, vertex: usize) -> impl Iterator<Item = usize> {
        self.graph.of(vertex).iter().map(|link| link.head as usize)
    }

    /// Each vertex's label, given valid `labels` of the rows. One with no kept row is dropped.
    pub fn gather(&self, labels: &[u32]) -> Vec<u32> {
        let mut gathered = vec![DROPPED; self.cells.count];
        for (&cell, &label) in self.cells.of_row.iter().zip(labels) {
            gathered[cell as usize] = gathered[cell as usize].min(label);
        }
        self.with_hubs(gathered)
    }

    /// The `labels` of the cells, followed by the label that each hub has from them.
    pub fn with_hubs(&self, mut labels: Vec<u32>) -> Vec<u32> {
        for hub in self.cells.count..self.graph.vertices() {
            labels.push(self.neighbours(hub).map(|cell| labels[cell]).min().unwrap_or(DROPPED));
        }
        labels
    }

    /// The folds that a `vertex` could join under some `labels`.
    pub fn open_folds(&self, labels: &[u32], vertex: usize) -> std::ops::Range<u32> {
        let near = self.neighbours(vertex).chain([vertex]).map(|other| labels[other]);
        let mut folds = near.filter(|&fold| fold != DROPPED);
        match folds.next() {
            None => 0..self.problem.shares.parts() as u32,
            Some(fold) if folds.all(|other| other == fold) => fold..fold + 1,
            Some(_) => 0..0,
        }
    }

    /// Gives the component of a kept `vertex` another `fold`, and lists its vertices as `touched`.
    /// Returns false if it is too large to move, in which case only a part of it was changed.
    #[inline]
    pub fn relabel_component(
        &self,
        labels: &mut [u32],
        vertex: usize,
        fold: u32,
        touched: &mut Vec<u32>,
        work: &mut usize,
    ) -> bool {
        let from = std::mem::replace(&mut labels[vertex], fold);
        touched.clear();
        touched.push(vertex as u32);
        let mut next = 0;
        while next < touched.len() && touched.len() <= tuning::MOVED_COMPONENT {
            let links = self.graph.of(touched[next] as usize);
            *work += 10 + 3 * links.len();
            for link in links {
                if labels[link.head as usize] == from {
                    labels[link.head as usize] = fold;
                    touched.push(link.head);
                }
            }
            next += 1;
        }
        next == touched.len()
    }

    /// Gives a `cell` and its hub a `fold` that is open to it.
    pub fn place(&self, labels: &mut [u32], cell: usize, fold: u32) {
        labels[cell] = fold;
        // A cell's link to its hub is its last.
        if let Some(link) =
            self.graph.of(cell).last().filter(|link| self.is_hub(link.head as usize))
        {
            labels[link.head as usize] = fold;
        }
    }
}

fn unit_edges(pairs: &[Edge], control: &Control) -> Result<Vec<[u32; 3]>> {
    control.tabulate(pairs.len(), 4, |at| [pairs[at].low, pairs[at].high, 1])
}

/// The kind that over half of the rows of each of the `cells` have, by Boyer and Moore's vote.
fn majorities(cells: &Blocks, kinds: &[u32]) -> impl Iterator<Item = Option<u32>> {
    let rows = || cells.of_row.iter().map(|&cell| cell as usize).zip(kinds);
    let mut votes = vec![(0, 0_i32); cells.count];
    for (cell, &kind) in rows() {
        let (leading, lead) = &mut votes[cell];
        *leading = if *lead == 0 { kind } else { *leading };
        *lead += if *leading == kind { 1 } else { -1 };
    }
    let mut leads = vec![0_i32; cells.count];
    rows().for_each(|(cell, &kind)| leads[cell] += if votes[cell].0 == kind { 1 } else { -1 });
    votes.into_iter().zip(leads).map(|((kind, _), lead)| (lead > 0).then_some(kind))
}
