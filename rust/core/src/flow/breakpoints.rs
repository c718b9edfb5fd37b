//! Every parameter at which the minimum cut changes, by divide and conquer (Eisner and Severance).
//!
//! Take the vertices that change sides within an interval. At the parameter where moving all of
//! them at once starts to pay, some have moved already, some move just then, and some later.
//! The first and the last group are smaller problems of the same kind.

use super::Cuts;
use super::network::{Arc, Network};
use super::pseudoflow::{NEVER, Pseudoflow};
use super::sweep::CutProblem;
use super::terminals::{Slopes, Terminals};
use super::tuning::{EXCESS_HEADROOM, PRECISE_UNITS, PROBES_PER_RESOLUTION, RESOLUTION, WIDE_BITS};
use super::units::{LARGEST, Number, Scale, net_excess};
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::graph::Graph;
use crate::sizes::Amount;
use crate::sort;

/// The network, and what is known of the order in which its vertices change sides.
struct BreakpointSearch<'a> {
    /// The arcs between vertices, in integer units.
    network: Network<i128>,
    /// The terminal capacities, in the caller's units.
    slopes: Slopes<'a, f64>,
    /// The scale from the caller's units to the network's.
    scale: Scale,
    /// Excesses are kept within this either way. It is above the total of all arcs.
    excess_limit: f64,
    /// The vertices in the order in which they join the source side, as far as that is known.
    order: Vec<u32>,
    /// Each vertex's index in `order`.
    places: Vec<u32>,
    /// The control of the call.
    control: &'a Control<'a>,
}

/// A parameter just after which some vertices join the source side.
#[derive(Clone, Copy)]
struct Breakpoint {
    /// The parameter.
    parameter: f64,
    /// Where those vertices begin in the search's order.
    first: usize,
    /// Where they end, exclusively.
    last: usize,
}

/// The parameters at which the cut changes between `low` and `high`, and the cuts there.
pub(super) fn find(
    graph: Graph,
    slopes: Slopes<f64>,
    [low, high]: [f64; 2],
    control: &Control,
) -> Result<(Vec<f64>, Cuts)> {
    let vertices = graph.vertices;
    let problem = |parameters| CutProblem {
        graph,
        terminals: Terminals::Linear(slopes, parameters),
        removed: [NEVER; 2],
    };
    let whole = problem(&[]);
    let weights = || whole.edges::<f64>().map(|(_, weight)| weight);
    let terminals =
        (0..vertices).flat_map(|vertex| [slopes.at(high, vertex)[0], slopes.at(low, vertex)[1]]);
    // No minimum cut exceeds the terminal arcs, nor, if it is finite, all finite arcs.
    let all_finite = terminals.clone().chain(weights()).filter(|capacity| capacity.is_finite());
    let cap =
        (2.0 * terminals.sum::<f64>().min(all_finite.sum())).clamp(f64::MIN_POSITIVE, LARGEST);
    // An excess far beyond all arcs changes no cut, and would only make the unit coarse.
    let arcs: f64 = weights().map(|weight| weight.min(cap)).sum();
    let excess_limit =
        2.0 * (arcs + if arcs > 0.0 { cap.min(arcs * EXCESS_HEADROOM) } else { cap });
    let scale = Scale::fitting(excess_limit, WIDE_BITS);
    let order: Vec<u32> = (0..vertices as u32).collect();
    let network = whole.network(cap, scale, control)?;
    let mut search = BreakpointSearch {
        network,
        slopes,
        scale,
        excess_limit,
        places: order.clone(),
        order,
        control,
    };
    let [first, last] = search.divide(0..vertices, [low, high])?;
    let mut found = Vec::new();
    let mut open = vec![(first..last, [low, high])];
    while let Some((part, [low, high])) = open.pop() {
        if !part.is_empty() {
            let (parameter, around) = search.crossing(part.clone(), [low, high])?;
            let [first, last] = search.divide(part.clone(), around)?;
            open.extend([
                (part.start..first, [low, around[0]]),
                (last..part.end, [around[1], high]),
            ]);
            found.extend((first < last).then_some(Breakpoint { parameter, first, last }));
        }
    }
    sort::by_key(&mut found, |breakpoint| breakpoint.first, control)?;
    let mut entries = vec![NEVER; vertices];
    search.order[..first].iter().for_each(|&vertex| entries[vertex as usize] = 0);
    let mut parameters: Vec<f64> = Vec::new();
    for Breakpoint { parameter, first, last } in found {
        let tolerance = RESOLUTION * parameter.abs().max(search.magnitude(first..last));
        if parameters.last().is_none_or(|&before| parameter - before > tolerance) {
            parameters.push(parameter);
        }
        // At the breakpoint itself both cuts are least, and the earlier one is the smaller.
        search.order[first..last]
            .iter()
            .for_each(|&vertex| entries[vertex as usize] = parameters.len() as u32);
    }
    let cuts = problem(&parameters).evaluate::<f64>(entries, control)?;
    let unit = scale.undo(1.0);
    let is_imprecise =
        |value: &Amount| (f64::MIN_POSITIVE..unit * PRECISE_UNITS).contains(&value.to_f64());
    if cuts.values.iter().any(is_imprecise)
        && weights().any(|weight| 0.0 < weight && weight < unit * PRECISE_UNITS)
    {
        refuse!(
            "the weights and the capacities over this interval span too many orders of magnitude; narrow the interval"
        );
    }
    Ok((parameters, cuts))
}

/// A run of the search's order, whose vertices change sides within one interval.
type OrderRun = std::ops::Range<usize>;

impl BreakpointSearch<'_> {
    /// A vertex's excess at one `parameter`, in integer units.
    fn excess(&self, parameter: f64, vertex: u32) -> i128 {
        net_excess(self.slopes.at(parameter, vertex as usize), self.excess_limit).units(self.scale)
    }

    /// What the arcs from earlier parts, less those to later parts, add to a vertex's excess.
    fn bias(&self, part: &OrderRun, vertex: u32) -> i128 {
        let of = |arc: &Arc<i128>| match self.places[arc.head as usize] as usize {
            place if place < part.start => self.network.backwards(arc),
            place if place >= part.end => -arc.capacity,
            _ => 0,
        };
        self.network.leaving(vertex as usize).iter().map(of).sum()
    }

    /// The change of parameter that would double or undo the capacities of a part.
    fn magnitude(&self, part: OrderRun) -> f64 {
        let Slopes { source, sink, source_slope, sink_slope } = self.slopes;
        let sloping = |bases: &[f64], slopes: &[f64]| {
            let rows = self.order[part.clone()]
                .iter()
                .map(|&vertex| (bases[vertex as usize], slopes[vertex as usize]));
            let rows = rows.filter(|&(base, slope)| slope > 0.0 && base.is_finite());
            rows.fold([0.0; 2], |sums, (base, slope)| [sums[0] + base.abs(), sums[1] + slope])
        };
        let rising = sloping(source, source_slope);
        let falling = sloping(sink, sink_slope);
        (rising[0] + falling[0]) / (rising[1] + falling[1]).max(f64::MIN_POSITIVE)
    }

    /// Where moving the whole `part` starts to pay, and two parameters close on either side.
    fn crossing(&self, part: OrderRun, mut around: [f64; 2]) -> Result<(f64, [f64; 2])> {
        let vertices = &self.order[part.clone()];
        let bias: i128 = vertices.iter().map(|&vertex| self.bias(&part, vertex)).sum();
        let gain = |parameter: f64| -> Result<f64> {
            let mut gain = bias;
            for (index, &vertex) in vertices.iter().enumerate() {
                self.control.tick(index)?;
                gain += self.excess(parameter, vertex);
            }
            Ok(gain as f64)
        };
        let mut gains = [gain(around[0])?, gain(around[1])?];
        let magnitude = self.magnitude(part.clone());
        // The gain is piecewise linear, so a secant step usually finds its zero. Every other step
        // bisects, which makes sure that the search ends.
        for turn in 0.. {
            let [low, high] = around;
            let share = if turn % 2 == 0 { gains[0] / (gains[0] - gains[1]) } else { 0.5 };
            let guess = (low * (1.0 - share) + high * share).max(low).min(high);
            let step = (RESOLUTION / PROBES_PER_RESOLUTION * guess.abs().max(magnitude))
                .max(f64::MIN_POSITIVE);
            let probes = [(guess - step).max(low), (guess + step).min(high)];
            let found = [gain(probes[0])?, gain(probes[1])?];
            if found[0] > 0.0 {
                around[1] = probes[0];
                gains[1] = found[0];
            } else if found[1] <= 0.0 {
                around[0] = probes[1];
                gains[0] = found[1];
            } else {
                return Ok((guess, probes));
            }
        }
        unreachable!("the loop only ends by returning")
    }

    /// Sorts a `part` into the vertices on the source side at the first of two `parameters`,
    /// at the second, and at neither. Returns where the last two groups begin.
    fn divide(&mut self, part: OrderRun, parameters: [f64; 2]) -> Result<[usize; 2]> {
        self.control.check()?;
        let vertices = &self.order[part.clone()];
        let places = &self.places;
        let network = &self.network;
        let start = part.start as u32;
        let end = part.end as u32;
        let edges = (0..).zip(vertices).flat_map(|(index, &vertex)| {
            network.leaving(vertex as usize).iter().filter_map(move |arc| {
                let place = places[arc.head as usize];
                (start + index < place && place < end)
                    .then(|| ([index, place - start], [arc.capacity, network.backwards(arc)]))
            })
        });
        let inner = Network::new(part.len(), edges, self.control)?;
        let excess = |index: usize| {
            self.excess(parameters[0], vertices[index]) + self.bias(&part, vertices[index])
        };
        let mut flow =
            Pseudoflow::new(inner, self.control.tabulate(part.len(), 16, excess)?, self.control)?;
        flow.solve()?;
        for (index, &vertex) in (0..).zip(vertices) {
            let gained = self.excess(parameters[1], vertex) - self.excess(parameters[0], vertex);
            if gained > 0 {
                flow.add(index, gained);
            }
        }
        flow.solve()?;
        let mut sorted: Vec<(u32, u32)> =
            flow.entries.iter().copied().zip(vertices.iter().copied()).collect();
        sort::ascending(&mut sorted, self.control)?;
        for (place, &(_, vertex)) in (part.start..).zip(&sorted) {
            self.order[place] = vertex;
            self.places[vertex as usize] = place as u32;
        }
        Ok([0, 1].map(|step| part.start + sorted.partition_point(|&(entry, _)| entry <= step)))
    }
}
