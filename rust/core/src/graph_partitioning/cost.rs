//! What a partition costs, and what a move changes of that. The searches know costs only from here,
//! so another one takes a variant of [`Charge`] and of [`Tally`].

use super::nets::CutNets;
use super::{Adjacency, Nets};
use crate::control::Control;
use crate::error::Result;

/// What a partition of a graph pays for.
pub(crate) enum Charge {
    /// The edges between parts.
    Edges,
    /// The nets that are cut. The graph must connect each pin with its owner.
    Nets(Nets),
}

impl Charge {
    /// The same for so many `groups`, given each vertex's.
    pub(super) fn contract(
        &self,
        group_of: &[u32],
        groups: usize,
        control: &Control,
    ) -> Result<Self> {
        Ok(match self {
            Self::Edges => Self::Edges,
            Self::Nets(nets) => Self::Nets(nets.contract(group_of, groups, control)?),
        })
    }

    /// About the work of one pass over what it holds beside the graph.
    pub(super) fn size(&self) -> usize {
        match self {
            Self::Edges => 0,
            Self::Nets(nets) => nets.pin_count(),
        }
    }

    /// The cost of some `labels` of the vertices of a `graph`.
    pub(super) fn tally<'a>(&'a self, graph: &'a Adjacency, labels: &[u32]) -> Tally<'a> {
        match self {
            Self::Edges => Tally::Edges(graph),
            Self::Nets(nets) => Tally::Nets(nets.under(labels)),
        }
    }
}

/// The cost of one partition, kept up to date as vertices move. The methods add what they take to
/// `work`.
pub(super) enum Tally<'a> {
    Edges(&'a Adjacency),
    Nets(CutNets<'a>),
}

impl Tally<'_> {
    pub fn total(&self, labels: &[u32]) -> i64 {
        match self {
            Self::Edges(graph) => graph.cut(labels),
            Self::Nets(nets) => nets.total(),
        }
    }

    /// How the total would change if a `vertex` moved `to` another part.
    #[inline(always)]
    pub fn change(&self, labels: &[u32], vertex: usize, to: u32, work: &mut usize) -> i64 {
        match self {
            Self::Edges(graph) => graph.cut_change(labels, vertex, to, work),
            Self::Nets(nets) => nets.change(labels, vertex, to, work),
        }
    }

    /// Makes that move.
    #[inline(always)]
    pub fn apply(&mut self, labels: &mut [u32], vertex: usize, to: u32, work: &mut usize) {
        match self {
            Self::Edges(_) => labels[vertex] = to,
            Self::Nets(nets) => nets.apply(labels, vertex, to, work),
        }
    }
}
