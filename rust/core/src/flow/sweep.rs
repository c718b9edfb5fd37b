//! The minimum cuts of a series of steps, from one pseudoflow.

use super::Cuts;
use super::network::{Capacity, Network};
use super::pseudoflow::{NEVER, Pseudoflow};
use super::terminals::{Terminals, Totals};
use super::units::{LARGEST, Number, Scale};
use crate::control::Control;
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
        let [source, sink] = self.removed;
        let kept = self
            .graph
            .edges()
            .filter(move |(ends, _)| ends.iter().all(|&end| end != source && end != sink));
        kept.map(|(ends, weight)| (ends, N::from_weight(weight)))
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

    /// The step at which each vertex joins the source side. No arc has more than `cap`, and all
    /// together have `total`.
    fn entries<N: Number + From<T>, C: Capacity>(
        &self,
        (cap, total): (N, N),
        scale: Scale,
        control: &Control,
    ) -> Result<Vec<u32>> {
        let vertices = self.graph.vertices;
        let network = self.network::<N, C>(cap, scale, control)?;
        // An excess beyond all of a vertex's arcs pins it no better, and might overflow.
        let limits = control.tabulate(vertices, 8, |vertex| {
            let arcs = network.leaving(vertex).iter();
            arcs.fold(C::ONE, |sum, arc| sum + arc.capacity.max(network.backwards(arc)))
        })?;
        let beyond = total + total + N::from_f64(1.0);
        let excess = |step: usize, vertex: usize| {
            let [source, sink] = self.terminals.at::<N>(step, vertex, vertices);
            let units: C = (source - sink).at_most(beyond).at_least(N::ZERO - beyond).units(scale);
            units.min(limits[vertex]).max(-limits[vertex])
        };
        let mut flow = Pseudoflow::new(
            network,
            control.tabulate(vertices, 4, |vertex| excess(0, vertex))?,
            control,
        )?;
        flow.solve()?;
        let steps = self.terminals.steps(vertices);
        // Each vertex that may still gain excess, and how much it has had.
        let changing = (0..if steps > 1 { vertices } else { 0 })
            .map(|vertex| (vertex as u32, excess(0, vertex)));
        let mut changing: Vec<_> =
            changing.filter(|&(vertex, had)| had < excess(steps - 1, vertex as usize)).collect();
        for step in 1..steps {
            control.check()?;
            changing.retain_mut(|(vertex, had)| {
                let now = excess(step, *vertex as usize);
                if now > *had {
                    flow.add(*vertex, now - *had);
                    *had = now;
                }
                flow.entries[*vertex as usize] == NEVER
            });
            flow.solve()?;
        }
        Ok(flow.entries)
    }

    /// The cuts that these `entries` describe, with their values from the caller's own numbers.
    pub fn evaluate<N: Number + From<T>>(
        &self,
        entries: Vec<u32>,
        control: &Control,
    ) -> Result<Cuts> {
        let vertices = self.graph.vertices;
        let steps = self.terminals.steps(vertices);
        let entry = |vertex: u32| steps.min(entries[vertex as usize] as usize);
        let mut totals = Totals::<N>::new(steps);
        for (index, (ends, weight)) in self.edges::<N>().enumerate() {
            control.tick(index)?;
            let [tail, head] = ends.map(entry);
            if tail < head || (head < tail && !self.graph.directed) {
                totals.add(tail.min(head)..tail.max(head), [weight, N::ZERO]);
            }
        }
        for vertex in 0..vertices {
            control.tick(vertex)?;
            self.terminals.charge(vertex, entry(vertex as u32), vertices, &mut totals);
        }
        let values = self.terminals.values(totals).into_iter().map(N::amount).collect();
        Ok(Cuts { entries, values })
    }
}

/// Integers are taken as they are, in the narrowest type that no flow overflows.
pub(super) fn of_integers<T: Copy + Sync>(problem: Problem<T>, control: &Control) -> Result<Cuts>
where
    i128: From<T>,
{
    let total: i128 = problem.edges::<i128>().map(|(_, weight)| weight).sum();
    let limits = (i128::UNLIMITED, total);
    let entries = match total < 1 << 60 {
        true => problem.entries::<i128, i64>(limits, Scale::ONE, control)?,
        false => problem.entries::<i128, i128>(limits, Scale::ONE, control)?,
    };
    problem.evaluate::<i128>(entries, control)
}

/// Floats are scaled to 60-bit integers. No minimum cut holds an arc above its own value, so if
/// such arcs made the unit coarse, they are capped and the cuts are found again.
pub(super) fn of_floats(problem: Problem<f64>, control: &Control) -> Result<Cuts> {
    let vertices = problem.graph.vertices;
    let weights = || problem.edges::<f64>().map(|(_, weight)| weight);
    let total_under = |cap: f64| weights().map(|weight| weight.min(cap)).sum::<f64>();
    let mut cap = LARGEST;
    let mut total = total_under(cap);
    if total >= LARGEST {
        let steps = 0..problem.terminals.steps(vertices);
        let all = steps.flat_map(|step| {
            (0..vertices)
                .flat_map(move |vertex| problem.terminals.at::<f64>(step, vertex, vertices))
        });
        let finite: f64 = all.chain(weights()).filter(|capacity| capacity.is_finite()).sum();
        cap = (2.0 * finite).clamp(f64::MIN_POSITIVE, LARGEST);
        total = total_under(cap);
    }
    loop {
        let entries =
            problem.entries::<f64, i64>((cap, total), Scale::fitting(total, 60), control)?;
        let cuts = problem.evaluate::<f64>(entries, control)?;
        let values = cuts.values.iter().map(|value| value.to_f64());
        let largest = values.clone().filter(|value| value.is_finite()).fold(0.0, f64::max);
        if cap == LARGEST && total >= LARGEST && values.clone().any(|value| value >= LARGEST) {
            refuse!("the cut is too large for float64; rescale the capacities, or use inf");
        }
        if largest == 0.0 || largest > total / 65536.0 {
            return Ok(cuts);
        }
        let finer = total_under(2.0 * largest);
        if finer > total / 16.0 {
            return Ok(cuts);
        }
        (cap, total) = (2.0 * largest, finer);
    }
}
