//! The pieces of a pass over all pairs, which `partita._blocks` hands to an executor.

use numpy::{IntoPyArray, PyArray1};
use partita_core::{blocks, neighbour_count};
use pyo3::prelude::*;

use crate::graph::EdgeList;
use crate::rows::Rows;
use crate::runtime::{Settings, run};
use crate::space::{PairArrays, SpaceArrays};

#[derive(IntoPyObject)]
pub struct Plan<'py> {
    rows: Bound<'py, PyArray1<u32>>,
    repeats: EdgeList<'py>,
    n_neighbours: usize,
    most_close_pairs: usize,
}

/// Checks all rows, and says how to share their pass, if it is worth sharing.
#[pyfunction]
pub fn plan_blocks<'py>(
    py: Python<'py>,
    space: SpaceArrays<'py>,
    settings: Settings,
) -> PyResult<Option<Plan<'py>>> {
    let read_space = space.reader()?;
    let (plan, n_rows, n_neighbours, most_close_pairs) = run(py, settings, |control| {
        let space = read_space(&Rows::All, control)?;
        let most = blocks::most_close_pairs(space.rows(), control);
        Ok((blocks::plan(&space, control)?, space.rows(), neighbour_count(&space), most))
    })?;
    Ok(plan.map(|plan| Plan {
        rows: plan.rows.into_pyarray(py),
        repeats: EdgeList::of_edges(py, &plan.repeats, n_rows),
        n_neighbours,
        most_close_pairs,
    }))
}

#[pyfunction]
pub fn near_pairs<'py>(
    py: Python<'py>,
    space: SpaceArrays<'py>,
    n_neighbours: usize,
    settings: Settings,
) -> PyResult<EdgeList<'py>> {
    let read_space = space.reader()?;
    let (pairs, n_rows) = run(py, settings, |control| {
        let space = read_space(&Rows::All, control)?;
        Ok((blocks::of_block(&space, n_neighbours, control)?, space.rows()))
    })?;
    Ok(EdgeList::of_edges(py, &pairs, n_rows))
}

#[pyfunction]
pub fn merge_near_pairs<'py>(
    py: Python<'py>,
    pairs: PairArrays<'py>,
    n_neighbours: usize,
    settings: Settings,
) -> PyResult<EdgeList<'py>> {
    let (ends, distances) = pairs.slices()?;
    let n_rows = pairs.n_vertices;
    let merged =
        run(py, settings, |control| blocks::merge(n_rows, ends, distances, n_neighbours, control))?;
    Ok(EdgeList::of_edges(py, &merged, n_rows))
}

#[pyfunction]
pub fn close_pairs<'py>(
    py: Python<'py>,
    space: SpaceArrays<'py>,
    below: f64,
    settings: Settings,
) -> PyResult<Option<EdgeList<'py>>> {
    let read_space = space.reader()?;
    let (pairs, n_rows) = run(py, settings, |control| {
        let space = read_space(&Rows::All, control)?;
        Ok((blocks::close_pairs(&space, below, control)?, space.rows()))
    })?;
    Ok(pairs.map(|pairs| EdgeList::of_edges(py, &pairs, n_rows)))
}
