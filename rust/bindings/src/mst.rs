//! `minimum_spanning_tree`.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::runtime::{Settings, run};
use crate::space::SpaceArrays;

/// The ends of the edges, flat; their weights; the number of rows.
type Tree<'py> = (Bound<'py, PyArray1<i64>>, Bound<'py, PyArray1<f64>>, usize);

#[pyfunction]
pub fn minimum_spanning_tree<'py>(
    py: Python<'py>,
    space: SpaceArrays<'py>,
    settings: Settings,
) -> PyResult<Tree<'py>> {
    let read = space.reader()?;
    let (ends, weights, rows) = run(py, settings, |control| {
        let space = read(&None, control)?;
        let edges = partita_core::minimum_spanning_tree(&space, control)?;
        let ends: Vec<_> = edges.iter().map(|edge| [edge.low, edge.high].map(i64::from)).collect();
        let weights: Vec<f64> = edges.iter().map(|edge| edge.weight).collect();
        Ok((ends.into_flattened(), weights, space.rows()))
    })?;
    Ok((ends.into_pyarray(py), weights.into_pyarray(py), rows))
}
