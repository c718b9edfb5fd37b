//! Minimum cuts, alone and in parametric series.
//!
//! A cut divides the vertices into a source side and a sink side, and its value is the capacity of
//! the arcs from the one to the other. The source and the sink are not stored as vertices. Each
//! vertex has two *terminal* capacities, from the source and to the sink, and their difference is
//! its *excess*. In a parametric problem the excesses rise from one *step* to the next, so the
//! source sides are nested. They are stored as each vertex's *entry*, the step at which it joins
//! the source side.
//!
//! Flows are always integers. Floats are scaled by a power of two, and a cut's value is then summed
//! from the caller's own numbers.
//!
//! The files, in reading order:
//!
//! - [`network`] stores the arcs.
//! - [`pseudoflow`] is Hochbaum's algorithm (HPF), and [`forest`] holds its trees.
//! - [`search_trees`] is that of Boykov and Kolmogorov, which is quicker on most images.
//! - [`single`] finds one cut, and [`steps`] finds those of a series of steps.
//! - [`breakpoints`] finds every parameter at which the cut changes (Eisner and Severance).
//! - [`hao_orlin`] finds least cuts that have no given source, for the range cut.
//! - [`terminals`] checks and reads the caller's terminal capacities.
//! - [`sweep`] turns the caller's problem into integers, and the cuts back into values, with the
//!   number types of [`units`] and the sums of [`totals`].
//! - [`tuning`] holds the tuning constants.

mod breakpoints;
mod forest;
mod hao_orlin;
mod network;
mod part;
mod pseudoflow;
mod search_trees;
mod single;
mod steps;
mod sweep;
mod terminals;
#[cfg(test)]
mod tests;
mod totals;
mod tuning;
mod units;

pub(crate) use hao_orlin::HaoOrlin;
pub(crate) use network::{Capacity, Network};
pub(crate) use pseudoflow::{NEVER, Pseudoflow};
pub use terminals::{Slopes, Terminals};
pub(crate) use tuning::{RESCALING_GAIN, WIDE_BITS};
pub(crate) use units::{LARGEST, Scale};

use crate::control::Control;
use crate::error::{Result, ensure_indexable, ensure_memory, refuse};
use crate::graph::Graph;
use crate::sizes::Amount;
use sweep::CutProblem;
use units::Number;

/// Nested minimum cuts, one for each step. Each has the smallest source side of any minimum cut.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cuts {
    /// The first step at which each vertex is on the source side, or `u32::MAX` if it never is.
    /// This says nothing about a step whose value is infinite, where every cut is a minimum.
    pub entries: Vec<u32>,
    /// The value of each step's cut: exact if all capacities are integers.
    pub values: Vec<Amount>,
}

/// Terminal capacities as integers or as floats.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum AnyTerminals<'a> {
    /// Integers, which are solved exactly. The graph's weights must be integers too.
    Whole(Terminals<'a, i64>),
    /// Floats, which may be infinite.
    Real(Terminals<'a, f64>),
}

/// Reports the phase, and checks that there is memory for a flow on the graph.
fn prepare(graph: &Graph, control: &Control) -> Result<()> {
    control.report("cutting", None, None);
    ensure_memory(140 * graph.vertices as u128 + 96 * graph.ends().len() as u128, "the cut")
}

/// The minimum cut between the vertices `source` and `sink`, as a series of one step.
///
/// Integer weights are solved exactly. Floats are scaled to 60 bits of their total, so cuts that
/// differ only in their last digits may be taken for each other. Time is polynomial and memory is
/// linear in the graph.
///
/// # Errors
/// [`Input`](crate::Error::Input) unless `source` and `sink` are two different vertices, or if a
/// finite cut is too large for a float. [`Memory`](crate::Error::Memory) if the network does not
/// fit.
pub fn min_cut(graph: Graph, source: usize, sink: usize, control: &Control) -> Result<Cuts> {
    prepare(&graph, control)?;
    for (name, vertex) in [("source", source), ("sink", sink)] {
        if vertex >= graph.vertices {
            refuse!(
                "{name}={vertex} is no vertex; the graph has {} vertices, numbered from 0",
                graph.vertices
            );
        }
    }
    if source == sink {
        refuse!("source and sink are both vertex {source}; they must differ");
    }
    let removed = [source as u32, sink as u32];
    let mut cuts = if graph.is_whole() {
        let [source, sink] = &terminal_arcs::<i128>(graph, removed, control)?;
        sweep::of_integers(
            CutProblem { graph, terminals: Terminals::Steps { source, sink }, removed },
            control,
        )?
    } else {
        let [source, sink] = &terminal_arcs::<f64>(graph, removed, control)?;
        sweep::of_floats(
            CutProblem { graph, terminals: Terminals::Steps { source, sink }, removed },
            control,
        )?
    };
    cuts.entries[source] = 0;
    cuts.entries[sink] = NEVER;
    Ok(cuts)
}

/// Each vertex's capacity from the source and to the sink. An arc from the source straight to the
/// sink counts as both capacities of the source itself, so that every cut pays for it.
fn terminal_arcs<N: Number>(
    graph: Graph,
    [source, sink]: [u32; 2],
    control: &Control,
) -> Result<[Vec<N>; 2]> {
    let [mut from_source, mut to_sink] = [(); 2].map(|()| vec![N::ZERO; graph.vertices]);
    control.each(graph.edges(), |([a, b], weight)| {
        for [tail, head] in [[a, b], [b, a]].into_iter().take(if graph.directed { 1 } else { 2 }) {
            let add = |slot: &mut N| *slot = *slot + N::from_weight(weight);
            if tail == source {
                add(&mut from_source[if head == sink { source } else { head } as usize]);
            }
            if head == sink {
                add(&mut to_sink[tail as usize]);
            }
        }
    })?;
    Ok([from_source, to_sink])
}

/// The minimum cut at each step of the `terminals`.
///
/// The precision is that of [`min_cut`]. The flow is kept from step to step, so the whole series
/// usually costs a few single cuts, plus the time to read each step's capacities.
///
/// # Errors
/// [`Input`](crate::Error::Input) if there are no steps, if the terminals do not fit the graph, or
/// if they are negative, NaN or not monotone. [`Memory`](crate::Error::Memory) if the network does
/// not fit.
pub fn parametric_cut(graph: Graph, terminals: AnyTerminals, control: &Control) -> Result<Cuts> {
    prepare(&graph, control)?;
    let vertices = graph.vertices;
    let removed = [NEVER; 2];
    let steps = match terminals {
        AnyTerminals::Whole(_) if !graph.is_whole() => {
            refuse!("a graph of floats needs terminals of floats")
        }
        AnyTerminals::Whole(terminals) => {
            terminals.check::<i128>(vertices, control).map(|()| terminals.steps(vertices))?
        }
        AnyTerminals::Real(terminals) => {
            terminals.check::<f64>(vertices, control).map(|()| terminals.steps(vertices))?
        }
    };
    ensure_indexable(steps, "steps")?;
    match terminals {
        _ if steps == 0 => refuse!("there are no steps; give at least one parameter or row"),
        AnyTerminals::Whole(terminals) => {
            sweep::of_integers(CutProblem { graph, terminals, removed }, control)
        }
        AnyTerminals::Real(terminals) => {
            sweep::of_floats(CutProblem { graph, terminals, removed }, control)
        }
    }
}

/// Every parameter of the `interval` just after which the minimum cut changes, and the cuts at
/// those parameters. One more step, with no value, is the cut at the end of the interval.
///
/// Changes closer than one part in 10¹³ count as one. Each breakpoint takes about one flow, on the
/// vertices that are still undecided around it.
///
/// # Errors
/// [`Input`](crate::Error::Input) if the interval is not finite and ascending, if a slope is
/// negative, or if the capacities span too many orders of magnitude to be told apart.
/// [`Memory`](crate::Error::Memory) if the network does not fit.
pub fn cut_breakpoints(
    graph: Graph,
    slopes: Slopes<f64>,
    interval: [f64; 2],
    control: &Control,
) -> Result<(Vec<f64>, Cuts)> {
    prepare(&graph, control)?;
    if !(interval[0] <= interval[1] && interval.iter().all(|end| end.is_finite())) {
        refuse!(
            "interval=({}, {}) must be two finite numbers, the lower first",
            interval[0],
            interval[1]
        );
    }
    slopes.check::<f64>(graph.vertices, &interval, control)?;
    breakpoints::find(graph, slopes, interval, control)
}
