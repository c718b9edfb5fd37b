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
    let (edges, n_vertices) = run(py, settings, |control| {
        let space = read_space(&Rows::All, control)?;
        Ok((partita_core::minimum_spanning_tree(&space, control)?, space.rows()))
    })?;
    Ok(EdgeList::of_edges(py, &edges, n_vertices))
}
