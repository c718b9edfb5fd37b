//! Solves a series of steps in the caller's numbers.
//!
//! It turns the capacities into integers, has [`single`] or [`steps`] find the cuts,
//! and sums their values from the caller's own numbers. A single cut is a series of one step.

use super::Cuts;
use super::network::{Capacity, Network};
use super::pseudoflow::NEVER;
use super::single;
use super::steps;
use super::terminals::Terminals;
use super::totals::StepTotals;
use super::tuning;
use super::units::{LARGEST, Number, Scale, capped_units, net_excess};
use crate::control::{Control, NUMBERS_PER_TASK};
use crate::error::{Result, refuse};
use crate::graph::Graph;

/// A graph with terminal capacities of the caller's type `T`.
#[derive(Clone, Copy)]
pub(super) struct CutProblem<'a, T> {
    /// The arcs between vertices.
    pub graph: Graph<'a>,
    /// The capacities from the source and to the sink.
    pub terminals: Terminals<'a, T>,
    /// The vertices that stand for the source and the sink, or [`NEVER`] twice. Their edges are
    /// ignored, because `terminals` accounts for them.
    pub removed: [u32; 2],
}

impl<T: Copy + Sync> CutProblem<'_, T> {
    /// The ends and the weight of each edge that counts.
    pub fn edges<N: Number>(&self) -> impl Iterator<Item = ([u32; 2], N)> + Clone {
        self.graph.edges_without(self.removed).map(|(ends, weight)| (ends, N::from_weight(weight)))
    }

    /// The sum of all edges, none counted above `cap`.
    fn total<N: Number>(&self, cap: N, control: &Control) -> Result<N> {
        let count = self.graph.ends().len();
        let share = NUMBERS_PER_TASK;
        let sums = control.map(count.div_ceil(share), share, |task| {
            let indices = task * share..count.min((task + 1) * share);
            let edges = indices.filter_map(|index| self.graph.edge(index, self.removed));
            Ok(edges.fold(N::ZERO, |sum, (_, weight)| sum + N::from_weight(weight).at_most(cap)))
        })?;
        Ok(sums.into_iter().fold(N::ZERO, N::add))
    }

    /// The network, with no capacity above `cap`.
    pub fn network<N: Number, C: Capacity>(
        &self,
        cap: N,
        scale: Scale,
        control: &Control,
    ) -> Result<Network<C>> {
        let directed = self.graph.directed;
        let edges = self.graph.edges_without(self.removed).map(move |(ends, weight)| {
            let units = capped_units(weight, cap, scale);
            (ends, [units, if directed { C::ZERO } else { units }])
        });
        Network::new(self.graph.vertices, edges, control)
    }

    /// A vertex's excess at one step, in integer units, after keeping it within `-limit..=limit`.
    #[inline(always)]
    fn excess<N: Number + From<T>, C: Capacity>(
        &self,
        step: usize,
        vertex: usize,
        limit: N,
        scale: Scale,
    ) -> C {
        net_excess(self.terminals.at::<N>(step, vertex, self.graph.vertices), limit).units(scale)
    }

    /// The step at which each vertex joins the source side. Weights are capped at `cap`, and then
    /// add up to `total`.
    fn entries<N: Number + From<T>, C: Capacity>(
        &self,
        cap: N,
        total: N,
        scale: Scale,
        control: &Control,
    ) -> Result<Vec<u32>> {
        let vertices = self.graph.vertices;
        let steps = self.terminals.steps(vertices);
        let excess_limit = total + total + N::from_f64(1.0);
        let network = self.network::<N, C>(cap, scale, control)?;
        if steps == 1 {
            let excess = |vertex| self.excess(0, vertex, excess_limit, scale);
            return single::entries(network, control.tabulate(vertices, 4, excess)?, control);
        }
        // An undirected edge carries as much in as out, which saves reading the reverse arcs.
        let limits = control.tabulate(vertices, 8, |vertex| match self.graph.directed {
            true => network.excess_limit(vertex),
            false => network.degree(vertex) + C::ONE,
        })?;
        steps::entries(
            network,
            steps,
            #[inline(always)]
            |step, vertex| {
                self.excess::<N, C>(step, vertex, excess_limit, scale).limited_to(limits[vertex])
            },
            control,
        )
    }

    /// The cuts that these `entries` describe, with their values from the caller's own numbers.
    pub fn evaluate<N: Number + From<T>>(
        &self,
        entries: Vec<u32>,
        control: &Control,
    ) -> Result<Cuts> {
        let vertices = self.graph.vertices;
        let steps = self.terminals.steps(vertices);
        let step = |entry: u32| steps.min(entry as usize);
        // The shares do not depend on the threads, so neither does the rounding.
        let ends = self.graph.ends();
        let shares =
            ((ends.len() + vertices) / (NUMBERS_PER_TASK + steps)).clamp(1, tuning::MOST_COPIES);
        let parts = control.map(shares, ends.len() + vertices, |share| {
            let shared_out = |count: usize| count * share / shares..count * (share + 1) / shares;
            let mut totals = StepTotals::<N>::new(steps);
            for (index, &[tail, head]) in shared_out(ends.len()).zip(&ends[shared_out(ends.len())])
            {
                control.tick(index)?;
                let [tail, head] = [entries[tail as usize], entries[head as usize]];
                if (tail < head || (head < tail && !self.graph.directed))
                    && let Some((_, weight)) = self.graph.edge(index, self.removed)
                {
                    let cut = step(tail.min(head))..step(tail.max(head));
                    totals.add(cut, [N::from_weight(weight), N::ZERO]);
                }
            }
            self.terminals.charge(shared_out(vertices), &entries, &mut totals, control)?;
            Ok(totals)
        })?;
        let totals = parts.into_iter().fold(StepTotals::new(steps), StepTotals::joined);
        let values = self.terminals.values(totals).into_iter().map(N::amount).collect();
        Ok(Cuts { entries, values })
    }
}

/// Solves a problem of integers exactly, in the narrowest type that no flow overflows.
pub(super) fn of_integers<T: Copy + Sync>(problem: CutProblem<T>, control: &Control) -> Result<Cuts>
where
    i128: From<T>,
{
    let total = problem.total(i128::UNLIMITED, control)?;
    let entries = match total < 1 << tuning::STEP_BITS {
        true => problem.entries::<i128, i64>(i128::UNLIMITED, total, Scale::ONE, control)?,
        false => problem.entries::<i128, i128>(i128::UNLIMITED, total, Scale::ONE, control)?,
    };
    problem.evaluate::<i128>(entries, control)
}

/// Solves a problem of floats by scaling them to integers.
///
/// No minimum cut holds an arc above its own value. So if such arcs made the unit coarse for some
/// steps, they are capped, and the cuts of those steps are found again.
pub(super) fn of_floats(problem: CutProblem<f64>, control: &Control) -> Result<Cuts> {
    let vertices = problem.graph.vertices;
    let mut cap = LARGEST;
    let mut total = problem.total(cap, control)?;
    if total >= LARGEST {
        let steps = 0..problem.terminals.steps(vertices);
        let all = steps.flat_map(|step| {
            (0..vertices)
                .flat_map(move |vertex| problem.terminals.at::<f64>(step, vertex, vertices))
        });
        let weights = problem.edges::<f64>().map(|(_, weight)| weight);
        let finite: f64 = all.chain(weights).filter(|capacity| capacity.is_finite()).sum();
        cap = (2.0 * finite).clamp(f64::MIN_POSITIVE, LARGEST);
        total = problem.total(cap, control)?;
    }
    let solved = |cap, total| {
        problem.entries::<f64, i64>(cap, total, Scale::fitting(total, tuning::STEP_BITS), control)
    };
    let mut cuts = problem.evaluate::<f64>(solved(cap, total)?, control)?;
    if cap == LARGEST
        && total >= LARGEST
        && cuts.values.iter().any(|value| value.to_f64() >= LARGEST)
    {
        refuse!("the cut is too large for float64; rescale the capacities, or use inf");
    }
    let mut small_below = f64::INFINITY;
    loop {
        let value = |step: &u32| cuts.values[*step as usize].to_f64();
        let small: Vec<u32> = (0..cuts.values.len() as u32)
            .filter(|step| value(step) <= small_below.min(total / tuning::SMALL_CUT_RATIO))
            .collect();
        let cap = 2.0 * small.iter().map(value).fold(0.0, f64::max);
        if cap == 0.0 {
            return Ok(cuts);
        }
        let finer = problem.total(cap, control)?;
        if finer > total / tuning::RESCALING_GAIN {
            // The smallest of these steps may still gain from a cap of their own.
            small_below = cap / tuning::SMALLER_CUT_RATIO;
            continue;
        }
        // The small steps take the new cuts, and the others are kept nested between those.
        let mut entries = cuts.entries;
        for (entry, fine) in entries.iter_mut().zip(solved(cap, finer)?) {
            let later = small.partition_point(|&step| step < fine);
            let earliest = later.checked_sub(1).map_or(0, |before| small[before] + 1);
            *entry = (*entry).clamp(earliest, small.get(later).copied().unwrap_or(NEVER));
        }
        let steps = cuts.values.len() as u32;
        entries.iter_mut().filter(|entry| **entry >= steps).for_each(|entry| *entry = NEVER);
        cuts = problem.evaluate::<f64>(entries, control)?;
        total = finer;
    }
}
