//! `min_cut` and `parametric_cut`.

use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray1};
use partita_core::{AnyTerminals, Cuts, Slopes, Terminals};
use pyo3::prelude::*;

use crate::graph::GraphArrays;
use crate::runtime::{Settings, run};
use crate::sizes::Number;

/// Each vertex's first step on the source side, and each step's value.
type CutFields<'py> = (Bound<'py, PyArray1<u32>>, Vec<Number>);

fn fields(py: Python, cuts: Cuts) -> CutFields {
    (cuts.entries.into_pyarray(py), cuts.values.into_iter().map(Number).collect())
}

/// Source and sink; or those, their slopes, and the parameters.
#[derive(FromPyObject)]
pub enum TerminalArrays<'py> {
    Whole(Vec<PyReadonlyArray1<'py, i64>>),
    Real(Vec<PyReadonlyArray1<'py, f64>>),
}

fn terminals<'a, T: Element>(arrays: &'a [PyReadonlyArray1<T>]) -> PyResult<Terminals<'a, T>> {
    let slices = arrays.iter().map(|array| array.as_slice()).collect::<Result<Vec<_>, _>>()?;
    match slices[..] {
        [source, sink] => Ok(Terminals::Steps { source, sink }),
        [source, sink, rising, falling, parameters] => {
            Ok(Terminals::Linear(Slopes::new([source, sink], [rising, falling]), parameters))
        }
        _ => Err(pyo3::exceptions::PyTypeError::new_err("two arrays or five")),
    }
}

#[pyfunction]
pub fn min_cut<'py>(
    py: Python<'py>,
    graph: GraphArrays<'py>,
    source: usize,
    sink: usize,
    settings: Settings,
) -> PyResult<CutFields<'py>> {
    let read = graph.reader()?;
    Ok(fields(
        py,
        run(py, settings, |control| partita_core::min_cut(read(control)?, source, sink, control))?,
    ))
}

#[pyfunction]
pub fn parametric_cut<'py>(
    py: Python<'py>,
    graph: GraphArrays<'py>,
    arrays: TerminalArrays<'py>,
    settings: Settings,
) -> PyResult<CutFields<'py>> {
    let read = graph.reader()?;
    let terminals = match &arrays {
        TerminalArrays::Whole(arrays) => AnyTerminals::Whole(terminals(arrays)?),
        TerminalArrays::Real(arrays) => AnyTerminals::Real(terminals(arrays)?),
    };
    Ok(fields(
        py,
        run(py, settings, |control| {
            partita_core::parametric_cut(read(control)?, terminals, control)
        })?,
    ))
}

#[pyfunction]
pub fn cut_breakpoints<'py>(
    py: Python<'py>,
    graph: GraphArrays<'py>,
    arrays: [PyReadonlyArray1<'py, f64>; 4],
    interval: [f64; 2],
    settings: Settings,
) -> PyResult<(Bound<'py, PyArray1<f64>>, CutFields<'py>)> {
    let read = graph.reader()?;
    let [source, sink, rising, falling] = arrays.each_ref().map(|array| array.as_slice());
    let slopes = Slopes::new([source?, sink?], [rising?, falling?]);
    let (parameters, cuts) = run(py, settings, |control| {
        partita_core::cut_breakpoints(read(control)?, slopes, interval, control)
    })?;
    Ok((parameters.into_pyarray(py), fields(py, cuts)))
}
