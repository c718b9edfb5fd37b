//! The input of a range cut, and the same problem with every cost in one integer unit.

use crate::control::Control;
use crate::error::Result;
use crate::flow::{Capacity, Network, Pseudoflow, Scale, WIDE_BITS};
use crate::graph::Graph;
use crate::sizes::Amount;
use crate::space::Line;

/// The seed of a vertex that may take any label.
pub(super) const FREE: u32 = u32::MAX;

/// The checked input, which measures the objective in the caller's units.
pub(super) struct RangeCutInput<'a> {
    /// The similarities, as an undirected graph.
    pub graph: Graph<'a>,
    /// The distinct values, ascending, so that a position is a rank.
    pub line: Line<'a>,
    /// The rank of each vertex's value.
    pub ranks: Vec<u32>,
    /// Each vertex's fixed label, or [`FREE`].
    pub seeds: Vec<u32>,
    /// The number of clusters.
    pub clusters: usize,
    /// If ranges are normalized, the divisor for each count from one up.
    pub divisors: Option<Vec<f64>>,
}

/// What a cluster's range term depends on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    /// The lowest rank in the cluster.
    pub low: u32,
    /// The highest rank in the cluster.
    pub high: u32,
    /// The number of its vertices.
    pub count: usize,
}

impl Extent {
    pub const EMPTY: Self = Self { low: u32::MAX, high: 0, count: 0 };

    /// The extent after a vertex of this `rank` has joined.
    #[inline]
    pub fn with(self, rank: u32) -> Self {
        Self { low: self.low.min(rank), high: self.high.max(rank), count: self.count + 1 }
    }
}

impl RangeCutInput<'_> {
    /// Whether the objective is an integer.
    pub fn is_whole(&self) -> bool {
        self.graph.is_whole() && !self.line.is_real() && self.divisors.is_none()
    }

    /// The extent of each cluster; vertices that are [`FREE`] do not count.
    pub fn extents(&self, labels: &[u32]) -> Vec<Extent> {
        let mut extents = vec![Extent::EMPTY; self.clusters];
        for (&label, &rank) in labels.iter().zip(&self.ranks).filter(|(label, _)| **label != FREE) {
            extents[label as usize] = extents[label as usize].with(rank);
        }
        extents
    }

    /// A cluster's range over its divisor, as a float. A count beyond the largest possible one
    /// takes the last divisor.
    #[inline]
    pub fn real_term(&self, Extent { low, high, count }: Extent) -> f64 {
        let range = self.line.amount(self.line.width(low as usize, high as usize)).to_f64();
        self.divisors
            .as_ref()
            .map_or(range, |divisors| range / divisors[count.min(divisors.len()) - 1])
    }

    /// The objective of `labels`, from the caller's own floats.
    pub fn real_objective(&self, labels: &[u32]) -> f64 {
        let cut =
            self.graph.edges().filter(|([a, b], _)| labels[*a as usize] != labels[*b as usize]);
        let ranges = self.extents(labels).into_iter().map(|extent| self.real_term(extent));
        crate::sizes::accurate_sum(cut.map(|(_, weight)| weight.to_f64()).chain(ranges))
    }
}

/// A solution.
#[derive(Clone)]
pub(super) struct CostedLabels {
    /// Each vertex's cluster. No cluster is empty, and all seeds are kept.
    pub labels: Vec<u32>,
    /// The objective, in the integer unit of a [`ScaledInstance`].
    pub cost: i128,
}

impl CostedLabels {
    /// Becomes `other` if that costs less, and returns whether it did.
    pub fn keep_better(&mut self, other: Self) -> bool {
        let is_better = other.cost < self.cost;
        if is_better {
            *self = other;
        }
        is_better
    }
}

/// The side of a minimum cut on which a vertex must lie.
#[derive(Clone, Copy)]
pub(super) enum CutSide {
    Source,
    Sink,
    /// The cut decides.
    Either,
}

/// The problem with integer costs, which flows need and which add up exactly.
pub(super) struct ScaledInstance<'a> {
    /// The input in the caller's units.
    pub problem: &'a RangeCutInput<'a>,
    /// The graph, with each edge's cost as the capacity of both of its arcs.
    pub network: Network<i128>,
    /// For each rank, the least that a cluster pays for a range from the lowest value up to it.
    pub scaled_values: Vec<i128>,
    /// Every float cost above this counts as this.
    cap: f64,
    /// What float costs are multiplied by. It is one if the objective is an integer.
    pub scale: Scale,
    /// The control of the call.
    pub control: &'a Control<'a>,
}

impl<'a> ScaledInstance<'a> {
    pub fn new(problem: &'a RangeCutInput, cap: f64, control: &'a Control) -> Result<Self> {
        let graph = problem.graph;
        let line = &problem.line;
        let is_whole = problem.is_whole();
        let least_term = |rank: usize| {
            problem.real_term(Extent { low: rank as u32 - 1, high: rank as u32, count: usize::MAX })
        };
        let weights = graph.edges().map(|(_, weight)| weight.to_f64());
        let gaps: f64 = (1..line.len()).map(|rank| least_term(rank).min(cap)).sum();
        let widest =
            problem.real_term(Extent { low: 0, high: line.len() as u32 - 1, count: 1 }).min(cap);
        let total = weights.map(|weight| weight.min(cap)).sum::<f64>() + gaps.max(widest);
        let scale = if is_whole { Scale::ONE } else { Scale::fitting(total, WIDE_BITS) };
        let units = move |amount: Amount| match amount {
            Amount::Whole(whole) if is_whole => whole as i128,
            _ => i128::from_real(scale.apply(amount.to_f64().min(cap))),
        };
        let edges = graph.edges().map(move |(ends, weight)| (ends, [units(weight); 2]));
        let mut scaled_values = vec![0];
        for rank in 1..line.len() {
            control.tick(rank)?;
            let gap =
                if is_whole { line.amount(line.gap(rank)) } else { Amount::Real(least_term(rank)) };
            scaled_values.push(scaled_values[rank - 1] + units(gap));
        }
        Ok(Self {
            problem,
            network: Network::new(graph.vertices, edges, control)?,
            scaled_values,
            cap,
            scale,
            control,
        })
    }

    pub fn vertices(&self) -> usize {
        self.network.vertices()
    }

    /// About the work of one pass over the graph.
    pub fn size(&self) -> usize {
        4 * (self.vertices() + self.network.arcs().len())
    }

    /// What a cluster pays for its range.
    #[inline]
    pub fn term(&self, extent: Extent) -> i128 {
        match self.problem.divisors {
            _ if extent.low >= extent.high => 0,
            None => {
                self.scaled_values[extent.high as usize] - self.scaled_values[extent.low as usize]
            }
            Some(_) => {
                i128::from_real(self.scale.apply(self.problem.real_term(extent).min(self.cap)))
            }
        }
    }

    /// Measures the cost of `labels`.
    pub fn solution(&self, labels: Vec<u32>) -> Result<CostedLabels> {
        let mut twice_the_cut = 0;
        for (vertex, &label) in labels.iter().enumerate() {
            self.control.tick(vertex)?;
            let across = self
                .network
                .leaving(vertex)
                .iter()
                .filter(|arc| labels[arc.head as usize] != label);
            twice_the_cut += across.map(|arc| arc.capacity).sum::<i128>();
        }
        let ranges: i128 =
            self.problem.extents(&labels).into_iter().map(|extent| self.term(extent)).sum();
        Ok(CostedLabels { labels, cost: ranges + twice_the_cut / 2 })
    }

    /// An excess that outweighs all arcs of a vertex, and so pins it to the source side.
    pub fn pin(&self, vertex: usize) -> i128 {
        self.network.degree(vertex) + 1
    }

    /// An unsolved flow on the graph, with each vertex pinned to its `side`.
    pub fn pinned_flow(
        &self,
        side: impl Fn(usize) -> CutSide + Sync,
    ) -> Result<Pseudoflow<'a, i128>> {
        let excess = self.control.tabulate(self.vertices(), 8, |vertex| match side(vertex) {
            CutSide::Source => self.pin(vertex),
            CutSide::Sink => -self.pin(vertex),
            CutSide::Either => 0,
        })?;
        Pseudoflow::new(self.network.copy(self.control)?, excess, self.control)
    }

    /// Reports costs in the caller's units.
    pub fn report(&self, best: i128, bound: i128) {
        let [best, bound] = [best, bound].map(|cost| Some(self.scale.undo(cost as f64)));
        self.control.report("searching", best, bound);
    }
}
