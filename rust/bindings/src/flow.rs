//! `min_cut` and `parametric_cut`.

use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray1};
use partita_core::{AnyTerminals, Cuts, Slopes, Terminals};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::graph::GraphArrays;
use crate::runtime::{Settings, run};
use crate::sizes::Number;

#[derive(IntoPyObject)]
pub struct CutSeries<'py> {
    /// Each vertex's first step on the source side.
    entries: Bound<'py, PyArray1<u32>>,
    /// The value of each step's cut.
    values: Vec<Number>,
}

impl<'py> CutSeries<'py> {
    fn new(py: Python<'py>, cuts: Cuts) -> Self {
        Self {
            entries: cuts.entries.into_pyarray(py),
            values: cuts.values.into_iter().map(Number).collect(),
        }
    }
}

#[derive(IntoPyObject)]
pub struct Breakpoints<'py> {
    parameters: Bound<'py, PyArray1<f64>>,
    cuts: CutSeries<'py>,
}

/// Each vertex's capacities. Without slopes, `source` and `sink` hold one row a step.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct TerminalArrays<'py, T: Element> {
    source: PyReadonlyArray1<'py, T>,
    sink: PyReadonlyArray1<'py, T>,
    source_slope: Option<PyReadonlyArray1<'py, T>>,
    sink_slope: Option<PyReadonlyArray1<'py, T>>,
    parameters: Option<PyReadonlyArray1<'py, T>>,
}

impl<T: Element> TerminalArrays<'_, T> {
    fn slopes(&self) -> PyResult<Slopes<'_, T>> {
        let (Some(source_slope), Some(sink_slope)) = (&self.source_slope, &self.sink_slope) else {
            return Err(PyTypeError::new_err("the slopes are missing"));
        };
        Ok(Slopes::new(
            [self.source.as_slice()?, self.sink.as_slice()?],
            [source_slope.as_slice()?, sink_slope.as_slice()?],
        ))
    }

    fn terminals(&self) -> PyResult<Terminals<'_, T>> {
        Ok(match &self.parameters {
            Some(parameters) => Terminals::Linear(self.slopes()?, parameters.as_slice()?),
            None => {
                Terminals::Steps { source: self.source.as_slice()?, sink: self.sink.as_slice()? }
            }
        })
    }
}

#[derive(FromPyObject)]
pub enum AnyTerminalArrays<'py> {
    Whole(TerminalArrays<'py, i64>),
    Real(TerminalArrays<'py, f64>),
}

#[pyfunction]
pub fn min_cut<'py>(
    py: Python<'py>,
    graph: GraphArrays<'py>,
    source: usize,
    sink: usize,
    settings: Settings,
) -> PyResult<CutSeries<'py>> {
    let read_graph = graph.reader()?;
    let cuts = run(py, settings, |control| {
        partita_core::min_cut(read_graph(control)?, source, sink, control)
    })?;
    Ok(CutSeries::new(py, cuts))
}

#[pyfunction]
pub fn parametric_cut<'py>(
    py: Python<'py>,
    graph: GraphArrays<'py>,
    terminals: AnyTerminalArrays<'py>,
    settings: Settings,
) -> PyResult<CutSeries<'py>> {
    let read_graph = graph.reader()?;
    let terminals = match &terminals {
        AnyTerminalArrays::Whole(arrays) => AnyTerminals::Whole(arrays.terminals()?),
        AnyTerminalArrays::Real(arrays) => AnyTerminals::Real(arrays.terminals()?),
    };
    let cuts = run(py, settings, |control| {
        partita_core::parametric_cut(read_graph(control)?, terminals, control)
    })?;
    Ok(CutSeries::new(py, cuts))
}

#[pyfunction]
pub fn cut_breakpoints<'py>(
    py: Python<'py>,
    graph: GraphArrays<'py>,
    terminals: TerminalArrays<'py, f64>,
    interval: [f64; 2],
    settings: Settings,
) -> PyResult<Breakpoints<'py>> {
    let read_graph = graph.reader()?;
    let slopes = terminals.slopes()?;
    let (parameters, cuts) = run(py, settings, |control| {
        partita_core::cut_breakpoints(read_graph(control)?, slopes, interval, control)
    })?;
    Ok(Breakpoints { parameters: parameters.into_pyarray(py), cuts: CutSeries::new(py, cuts) })
}
