//! A range-cut problem with every cost in one integer unit.

use crate::control::Control;
use crate::error::Result;
use crate::flow::{Capacity, Network, Pseudoflow, Scale};
use crate::graph::Graph;
use crate::sizes::Amount;
use crate::space::Line;

/// The seed of a vertex that may take any label.
pub(super) const FREE: u32 = u32::MAX;

/// The distinct values, which are *levels*, and the objective in the caller's units.
pub(super) struct Problem<'a> {
    pub graph: Graph<'a>,
    /// One position a level.
    pub line: Line<'a>,
    /// By vertex.
    pub levels: Vec<u32>,
    /// By vertex: its label, or [`FREE`].
    pub seeds: Vec<u32>,
    pub clusters: usize,
    /// By count less one, if ranges are normalized.
    pub divisors: Option<Vec<f64>>,
}

/// The lowest and highest level of a cluster, and its count.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub low: u32,
    pub high: u32,
    pub count: usize,
}

impl Extent {
    pub const EMPTY: Self = Self { low: u32::MAX, high: 0, count: 0 };

    #[inline]
    pub fn with(self, level: u32) -> Self {
        Self { low: self.low.min(level), high: self.high.max(level), count: self.count + 1 }
    }
}

impl Problem<'_> {
    /// Whether the objective is an integer.
    pub fn is_whole(&self) -> bool {
        self.graph.is_whole() && !self.line.is_real() && self.divisors.is_none()
    }

    /// The extent of each cluster; vertices that are [`FREE`] do not count.
    pub fn extents(&self, labels: &[u32]) -> Vec<Extent> {
        let mut extents = vec![Extent::EMPTY; self.clusters];
        for (&label, &level) in labels.iter().zip(&self.levels).filter(|(label, _)| **label != FREE)
        {
            extents[label as usize] = extents[label as usize].with(level);
        }
        extents
    }

    /// A cluster's range over its divisor, as a float. Counts beyond the largest count as that.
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

/// Labels, none of them unused, and their cost.
#[derive(Clone)]
pub(super) struct Solution {
    pub labels: Vec<u32>,
    pub cost: i128,
}

impl Solution {
    pub fn keep_better(&mut self, other: Self) -> bool {
        let is_better = other.cost < self.cost;
        if is_better {
            *self = other;
        }
        is_better
    }
}

pub(super) struct Instance<'a> {
    pub problem: &'a Problem<'a>,
    pub network: Network<i128>,
    /// By level: the least that a cluster pays for reaching up to it from the lowest.
    pub heights: Vec<i128>,
    /// No float above `cap` is told from it.
    cap: f64,
    pub scale: Scale,
    pub control: &'a Control<'a>,
}

impl<'a> Instance<'a> {
    pub fn new(problem: &'a Problem, cap: f64, control: &'a Control) -> Result<Self> {
        let (graph, line, is_whole) = (problem.graph, &problem.line, problem.is_whole());
        let least_term = |level: usize| {
            problem.real_term(Extent {
                low: level as u32 - 1,
                high: level as u32,
                count: usize::MAX,
            })
        };
        let weights = graph.edges().map(|(_, weight)| weight.to_f64());
        let gaps: f64 = (1..line.len()).map(|level| least_term(level).min(cap)).sum();
        let widest =
            problem.real_term(Extent { low: 0, high: line.len() as u32 - 1, count: 1 }).min(cap);
        let total = weights.map(|weight| weight.min(cap)).sum::<f64>() + gaps.max(widest);
        let scale = if is_whole { Scale::ONE } else { Scale::fitting(total, 92) };
        let units = move |amount: Amount| match amount {
            Amount::Whole(whole) if is_whole => whole as i128,
            _ => i128::from_real(scale.apply(amount.to_f64().min(cap))),
        };
        let edges = graph.edges().map(move |(ends, weight)| (ends, [units(weight); 2]));
        let mut heights = vec![0];
        for level in 1..line.len() {
            control.tick(level)?;
            let gap = if is_whole {
                line.amount(line.gap(level))
            } else {
                Amount::Real(least_term(level))
            };
            heights.push(heights[level - 1] + units(gap));
        }
        Ok(Self {
            problem,
            network: Network::new(graph.vertices, edges, control)?,
            heights,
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
        4 * (self.vertices() + self.network.arcs.len())
    }

    /// What a cluster pays for its range.
    #[inline]
    pub fn term(&self, extent: Extent) -> i128 {
        match self.problem.divisors {
            _ if extent.low >= extent.high => 0,
            None => self.heights[extent.high as usize] - self.heights[extent.low as usize],
            Some(_) => {
                i128::from_real(self.scale.apply(self.problem.real_term(extent).min(self.cap)))
            }
        }
    }

    pub fn solution(&self, labels: Vec<u32>) -> Result<Solution> {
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
        Ok(Solution { labels, cost: ranges + twice_the_cut / 2 })
    }

    /// An excess that keeps a vertex on the source side.
    pub fn pin(&self, vertex: usize) -> i128 {
        self.network.degree(vertex) + 1
    }

    /// A flow in which `side` pins vertices to the source (1) or the sink (-1).
    pub fn pinned_flow(&self, side: impl Fn(usize) -> i8 + Sync) -> Result<Pseudoflow<'a, i128>> {
        let excess = self.control.tabulate(self.vertices(), 8, |vertex| match side(vertex) {
            0 => 0,
            side => i128::from(side) * self.pin(vertex),
        })?;
        Pseudoflow::new(self.network.copy(self.control)?, excess, self.control)
    }

    /// Reports costs in the caller's units.
    pub fn report(&self, best: i128, bound: i128) {
        let [best, bound] = [best, bound].map(|cost| Some(self.scale.undo(cost as f64)));
        self.control.report("searching", best, bound);
    }
}
