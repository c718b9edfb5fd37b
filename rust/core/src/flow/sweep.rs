//! The minimum cuts of a series of steps: from the caller's numbers to integers, and back.

use super::Cuts;
use super::network::{Capacity, Network};
use super::pseudoflow::NEVER;
use super::single::Arcs;
use super::steps;
use super::terminals::{Terminals, Totals};
use super::units::{LARGEST, Number, Scale};
use crate::control::{Control, STRIDE};
use crate::error::{Result, refuse};
use crate::graph::Graph;

/// A graph whose two terminal vertices, if it has them, are left without arcs.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a, T> {
    pub graph: Graph<'a>,
    pub terminals: Terminals<'a, T>,
    pub removed: [u32; 2],
}

impl<T: Copy + Sync> Problem<'_, T> {
    pub fn edges<N: Number>(&self) -> impl Iterator<Item = ([u32; 2], N)> + Clone {
        self.graph.edges_without(self.removed).map(|(ends, weight)| (ends, N::from_weight(weight)))
    }

    /// The sum of all edges, none counted above `cap`.
    fn total<N: Number>(&self, cap: N, control: &Control) -> Result<N> {
        let (count, share) = (self.graph.edge_count(), 4 * STRIDE);
        let sums = control.map(count.div_ceil(share), share, |task| {
            let own = task * share..count.min((task + 1) * share);
            let edges = own.filter_map(|index| self.graph.edge(index, self.removed));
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
        let edges = self.edges::<N>().map(move |(ends, weight)| {
            let units = weight.at_most(cap).units(scale);
            (ends, [units, if directed { C::ZERO } else { units }])
        });
        Network::new(self.graph.vertices, edges, control)
    }

    /// A vertex's capacity from the source less that to the sink, at most `beyond` either way.
    #[inline(always)]
    fn excess<N: Number + From<T>>(&self, step: usize, vertex: usize, beyond: N) -> N {
        let [source, sink] = self.terminals.at::<N>(step, vertex, self.graph.vertices);
        (source - sink).at_most(beyond).at_least(N::ZERO - beyond)
    }

    /// The step at which each vertex joins the source side. No arc has more than `cap`, and all
    /// together have `total`.
    fn entries<N: Number + From<T>, C: Capacity>(
        &self,
        (cap, total): (N, N),
        scale: Scale,
        control: &Control,
    ) -> Result<Vec<u32>> {
        let vertices = self.graph.vertices;
        let steps = self.terminals.steps(vertices);
        let beyond = total + total + N::from_f64(1.0);
        if steps == 1 {
            let edges = control.tabulate(self.graph.edge_count(), 4, |index| {
                match self.graph.edge(index, self.removed) {
                    Some((ends, weight)) => {
                        (ends, N::from_weight(weight).at_most(cap).units(scale))
                    }
                    None => ([0; 2], C::ZERO),
                }
            })?;
            return Arcs { edges, directed: self.graph.directed }.entries(
                vertices,
                #[inline(always)]
                |vertex| self.excess(0, vertex, beyond).units(scale),
                control,
            );
        }
        let network = self.network::<N, C>(cap, scale, control)?;
        // An excess beyond all of a vertex's arcs pins it no better, and might overflow.
        let limits = control.tabulate(vertices, 8, |vertex| {
            let back = |arc| if self.graph.directed { network.backwards(arc) } else { C::ZERO };
            network
                .leaving(vertex)
                .iter()
                .fold(C::ONE, |sum, arc| sum + arc.capacity.max(back(arc)))
        })?;
        steps::entries(
            network,
            steps,
            #[inline(always)]
            |step, vertex| {
                let units: C = self.excess(step, vertex, beyond).units(scale);
                units.min(limits[vertex]).max(-limits[vertex])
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
        let shares = ((ends.len() + vertices) / (4 * STRIDE + steps)).clamp(1, 8);
        let parts = control.map(shares, ends.len() + vertices, |share| {
            let own = |count: usize| count * share / shares..count * (share + 1) / shares;
            let mut totals = Totals::<N>::new(steps);
            for (index, &[tail, head]) in own(ends.len()).zip(&ends[own(ends.len())]) {
                control.tick(index)?;
                let [tail, head] = [entries[tail as usize], entries[head as usize]];
                if (tail < head || (head < tail && !self.graph.directed))
                    && let Some((_, weight)) = self.graph.edge(index, self.removed)
                {
                    let cut = step(tail.min(head))..step(tail.max(head));
                    totals.add(cut, [N::from_weight(weight), N::ZERO]);
                }
            }
            if steps == 1 {
                let mut sum = N::ZERO;
                control.each(own(vertices), |vertex| {
                    sum = sum
                        + self.terminals.at::<N>(0, vertex, vertices)[1 - step(entries[vertex])];
                })?;
                totals.add(0..1, [sum, N::ZERO]);
            } else {
                control.each(own(vertices), |vertex| {
                    self.terminals.charge(vertex, step(entries[vertex]), vertices, &mut totals);
                })?;
            }
            Ok(totals)
        })?;
        let totals = parts.into_iter().fold(Totals::new(steps), Totals::joined);
        let values = self.terminals.values(totals).into_iter().map(N::amount).collect();
        Ok(Cuts { entries, values })
    }
}

/// Integers are taken as they are, in the narrowest type that no flow overflows.
pub(super) fn of_integers<T: Copy + Sync>(problem: Problem<T>, control: &Control) -> Result<Cuts>
where
    i128: From<T>,
{
    let total = problem.total(i128::UNLIMITED, control)?;
    let limits = (i128::UNLIMITED, total);
    let entries = match total < 1 << 60 {
        true => problem.entries::<i128, i64>(limits, Scale::ONE, control)?,
        false => problem.entries::<i128, i128>(limits, Scale::ONE, control)?,
    };
    problem.evaluate::<i128>(entries, control)
}

/// Floats are scaled to 60-bit integers. No minimum cut holds an arc above its own value, so if
/// such arcs made the unit coarse for some steps, they are capped and those cuts are found again.
pub(super) fn of_floats(problem: Problem<f64>, control: &Control) -> Result<Cuts> {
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
    let solved =
        |cap, total| problem.entries::<f64, i64>((cap, total), Scale::fitting(total, 60), control);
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
            .filter(|step| value(step) <= small_below.min(total / 65536.0))
            .collect();
        let cap = 2.0 * small.iter().map(value).fold(0.0, f64::max);
        if cap == 0.0 {
            return Ok(cuts);
        }
        let finer = problem.total(cap, control)?;
        if finer > total / 16.0 {
            // The smallest of these steps may still gain from a cap of their own.
            small_below = cap / 1024.0;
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
        (cuts, total) = (problem.evaluate::<f64>(entries, control)?, finer);
    }
}
