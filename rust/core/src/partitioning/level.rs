//! One level of the hierarchy: a graph, the demands of its vertices, and the cost of a partition.

use super::annealing::Cost;
use super::{Adjacency, Demands, Limits, Loads, Nets, Outcome};
use crate::control::Control;
use crate::error::Result;

pub(crate) struct Level {
    /// It says which vertices to merge and which moves to try. Without nets, it is also the cost.
    pub graph: Adjacency,
    /// The graph must connect each pin with its owner.
    pub nets: Option<Nets>,
    pub demands: Demands,
}

impl Level {
    pub fn vertices(&self) -> usize {
        self.demands.len()
    }

    /// About the work of one pass over it.
    pub fn size(&self) -> usize {
        4 * self.vertices() + self.graph.arcs().max(self.nets.as_ref().map_or(0, Nets::pin_count))
    }

    /// The level of so many `groups`, given each vertex's.
    pub fn contract(&self, group_of: &[u32], groups: usize, control: &Control) -> Result<Self> {
        let nets = self.nets.as_ref().map(|nets| nets.contract(group_of, groups, control));
        Ok(Self {
            graph: self.graph.contract(group_of, groups, control)?,
            nets: nets.transpose()?,
            demands: self.demands.contract(group_of, groups),
        })
    }

    /// Measures a partition.
    pub fn outcome(&self, limits: &Limits, labels: Vec<u32>) -> Outcome {
        let cost = match &self.nets {
            Some(nets) => nets.under(&labels).total(&labels),
            None => (&self.graph).total(&labels),
        };
        let violation = Loads::new(&self.demands, limits.parts, &labels).violation(limits);
        Outcome { violation, cost: cost as u128, labels }
    }
}
