//! `minimum_spanning_tree`.

use pyo3::prelude::*;

use crate::graph::EdgeList;
use crate::rows::Rows;
use crate::runtime::{Settings, run};
use crate::space::SpaceArrays;

#[pyfunction]
pub fn minimum_spanning_tree<'py>(
    py: Python<'py>,
    space: SpaceArrays<'py>,
    settings: Settings,
) -> PyResult<EdgeList<'py>> {
    let read_space = space.reader()?;
    let (ends, weights, n_vertices) = run(py, settings, |control| {
        let space = read_space(&Rows::All, control)?;
        let edges = partita_core::minimum_spanning_tree(&space, control)?;
        let ends = edges.iter().map(|edge| [edge.low, edge.high].map(i64::from)).collect();
        let weights = edges.iter().map(|edge| edge.weight).collect();
        Ok((ends, weights, space.rows()))
    })?;
    Ok(EdgeList::new(py, ends, weights, n_vertices))
}
