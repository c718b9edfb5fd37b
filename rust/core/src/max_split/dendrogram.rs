//! The single-linkage hierarchy of a spanning forest, with the weight of every cluster.
//!
//! Nodes `0..rows` are the rows, and node `rows + i` is the cluster that edge `i` completes.
//! At *level* `l`, the first `l` edges have merged their ends.

use super::tuning;
use crate::control::Control;
use crate::error::Result;
use crate::graph::{Components, Edge};
use crate::sizes::{Size, Weights};

const NONE: u32 = u32::MAX;

/// A node, and the label that all rows below it are to get.
pub(crate) struct LabelledNode {
    /// The node.
    pub node: u32,
    /// The label of its rows.
    pub label: u32,
}

/// The hierarchy from the single rows up to some level.
pub(crate) struct Dendrogram<'a> {
    /// The edges of the spanning forest, ascending.
    edges: &'a [Edge],
    /// The weight of each row.
    weights: &'a Weights<'a>,
    /// For each node, the edge that merges it into its parent, or [`NONE`] if that was not built.
    merges: Vec<u32>,
    /// For each edge that was merged, the weight of the cluster that it completes.
    sizes: Vec<Size>,
}

impl<'a> Dendrogram<'a> {
    /// Merges along the ascending `edges`, and stops before a cluster would weigh over `limit`.
    pub fn new(
        edges: &'a [Edge],
        weights: &'a Weights,
        limit: Size,
        control: &Control,
    ) -> Result<Self> {
        let rows = weights.rows();
        let merges = control.filled(rows + edges.len(), NONE)?;
        let mut this = Self { edges, weights, merges, sizes: Vec::with_capacity(edges.len()) };
        let mut components = Components::new(rows);
        // For the root of each component, the node of the cluster that the component is.
        let mut nodes = control.tabulate(rows, 1, |row| row as u32)?;
        // Each step misses the cache. Taking it for a batch of edges lets the misses overlap.
        for batch in edges.chunks(tuning::EDGES_PER_BATCH) {
            control.check()?;
            components.warm(batch);
            let join =
                |edge: &Edge| components.join(edge.low, edge.high).expect("a forest has no cycle");
            let mut children: Vec<(usize, usize)> = batch.iter().map(join).collect();
            for (index, pair) in (this.height()..).zip(&mut children) {
                let (kept, absorbed) = *pair;
                *pair = (nodes[kept] as usize, nodes[absorbed] as usize);
                nodes[kept] = (rows + index) as u32;
            }
            // Reading the children's sizes ahead of their use brings them into the cache together.
            let built =
                |node: usize| this.sizes.get(node.wrapping_sub(rows).min(this.height().max(1) - 1));
            let sizes = children.iter().flat_map(|&(first, second)| [built(first), built(second)]);
            std::hint::black_box(sizes.flatten().fold(0, |all, size| all | size));
            for (first, second) in children {
                let size = this.size(first) + this.size(second);
                if size > limit {
                    return Ok(this);
                }
                this.merges[first] = this.height() as u32;
                this.merges[second] = this.height() as u32;
                this.sizes.push(size);
            }
        }
        Ok(this)
    }

    /// The highest level that was built.
    pub fn height(&self) -> usize {
        self.sizes.len()
    }

    /// The total weight of the rows below a node.
    pub fn size(&self, node: usize) -> Size {
        match node.checked_sub(self.weights.rows()) {
            Some(edge) => self.sizes[edge],
            None => self.weights.get(node),
        }
    }

    /// The size and the node of each cluster at `level`.
    pub fn clusters(&self, level: usize) -> impl Iterator<Item = (Size, u32)> {
        let nodes = (0..).zip(&self.merges[..self.weights.rows() + level]);
        nodes
            .filter(move |&(_, &merge)| merge as usize >= level)
            .map(|(node, _)| (self.size(node as usize), node))
    }

    /// Whether a node is still a cluster if all edges of one length merge at the same time, and is
    /// not the set of all rows.
    pub fn is_proper(&self, node: usize) -> bool {
        let rows = self.weights.rows();
        match (node.checked_sub(rows), self.merges[node]) {
            (None, _) => true,
            (Some(_), NONE) => self.edges.len() + 1 < rows,
            (Some(edge), merge) => self.edges[edge].weight < self.edges[merge as usize].weight,
        }
    }

    /// Gives each row the label of the highest of the `labelled` nodes above it.
    pub fn labels(
        &self,
        labelled: impl Iterator<Item = LabelledNode>,
        control: &Control,
    ) -> Result<Vec<u32>> {
        let rows = self.weights.rows();
        let mut labels = control.filled(rows + self.height(), NONE)?;
        labelled.for_each(|LabelledNode { node, label }| labels[node as usize] = label);
        for node in (0..labels.len()).rev() {
            control.tick(node)?;
            let merge = self.merges[node];
            if merge != NONE && labels[rows + merge as usize] != NONE {
                labels[node] = labels[rows + merge as usize];
            }
        }
        labels.truncate(rows);
        Ok(labels)
    }
}
