//! Minimum cuts by Hochbaum's pseudoflow algorithm, alone and in parametric series.

mod breakpoints;
mod forest;
mod hao_orlin;
mod network;
mod pseudoflow;
mod single;
mod steps;
mod sweep;
mod terminals;
mod units;

pub(crate) use hao_orlin::SourceSweep;
pub(crate) use network::{Capacity, Network};
pub(crate) use pseudoflow::{NEVER, Pseudoflow};
pub use terminals::{Slopes, Terminals};
pub(crate) use units::{LARGEST, Scale};

use crate::control::Control;
use crate::error::{Result, ensure_indexable, ensure_memory, refuse};
use crate::graph::Graph;
use crate::sizes::Amount;
use sweep::Problem;
use units::Number;

/// Nested minimum cuts, one a step, each with the smallest source side.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cuts {
    /// The first step at which each vertex is on the source side; `u32::MAX` for none.
    /// This says nothing about a step whose value is infinite, where every cut is least.
    pub entries: Vec<u32>,
    /// The value of each step's cut: exact if all capacities are integers.
    pub values: Vec<Amount>,
}

/// Terminal capacities of either type. Whole ones need a graph of whole weights.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum AnyTerminals<'a> {
    /// Solved exactly.
    Whole(Terminals<'a, i64>),
    /// Infinity is allowed.
    Real(Terminals<'a, f64>),
}

fn prepare(graph: &Graph, control: &Control) -> Result<()> {
    control.report("cutting", None, None);
    ensure_memory(110 * graph.vertices as u128 + 64 * graph.edge_count() as u128, "the cut")
}

/// The minimum cut between two vertices, as one step.
pub fn min_cut(graph: Graph, source: usize, sink: usize, control: &Control) -> Result<Cuts> {
    prepare(&graph, control)?;
    for (name, vertex) in [("source", source), ("sink", sink)] {
        if vertex >= graph.vertices {
            refuse!(
                "{name}={vertex} is no vertex; the graph has {}, counted from 0",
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
            Problem { graph, terminals: Terminals::Steps { source, sink }, removed },
            control,
        )?
    } else {
        let [source, sink] = &terminal_arcs::<f64>(graph, removed, control)?;
        sweep::of_floats(
            Problem { graph, terminals: Terminals::Steps { source, sink }, removed },
            control,
        )?
    };
    (cuts.entries[source], cuts.entries[sink]) = (0, NEVER);
    Ok(cuts)
}

/// Each vertex's capacity from the source and to the sink. The source itself gets the arcs that
/// join the two, both ways, so that every cut pays for them.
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
pub fn parametric_cut(graph: Graph, terminals: AnyTerminals, control: &Control) -> Result<Cuts> {
    prepare(&graph, control)?;
    let (vertices, removed) = (graph.vertices, [NEVER; 2]);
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
            sweep::of_integers(Problem { graph, terminals, removed }, control)
        }
        AnyTerminals::Real(terminals) => {
            sweep::of_floats(Problem { graph, terminals, removed }, control)
        }
    }
}

/// Every parameter of the `interval` just after which the minimum cut changes, and the cuts there.
/// One more step, with no value, is the cut at the end of the interval.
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
