//! One level of the hierarchy: a graph, the demands of its vertices, and the cost of a partition.

use super::cost::Tally;
use super::{Adjacency, Charge, Demands, Loads, Outcome, PartLimits};
use crate::control::Control;
use crate::error::Result;

pub(crate) struct GraphLevel {
    /// It says which vertices to merge and which moves to try.
    pub graph: Adjacency,
    pub charge: Charge,
    pub demands: Demands,
}

impl GraphLevel {
    pub fn vertices(&self) -> usize {
        self.demands.len()
    }

    /// About the work of one pass over it.
    pub fn size(&self) -> usize {
        4 * self.vertices() + self.graph.arcs().max(self.charge.size())
    }

    /// The level of so many `groups`, given each vertex's.
    pub fn contract(&self, group_of: &[u32], groups: usize, control: &Control) -> Result<Self> {
        Ok(Self {
            charge: self.charge.contract(group_of, groups, control)?,
            graph: self.graph.contract(group_of, groups, control)?,
            demands: self.demands.contract(group_of, groups),
        })
    }

    pub(super) fn tally(&self, labels: &[u32]) -> Tally<'_> {
        self.charge.tally(&self.graph, labels)
    }

    /// Measures a partition.
    pub fn outcome(&self, limits: &PartLimits, labels: Vec<u32>) -> Outcome {
        let cost = self.tally(&labels).total(&labels) as u128;
        let violation = Loads::new(&self.demands, limits.parts, &labels).violation(limits);
        Outcome { violation, cost, labels }
    }
}
