//! `max_split`, and the distances that check its answer.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use partita_core::ClusterCount;
use pyo3::prelude::*;

use crate::problem::{Job, Problem};
use crate::rows::Rows;
use crate::runtime::{Settings, run};
use crate::sizes::{Bounds, WeightArray, weights_reader};
use crate::space::SpaceArrays;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct MaxSplit<'py> {
    data: SpaceArrays<'py>,
    n_clusters: Option<usize>,
    max_clusters: Option<usize>,
    weights: Option<WeightArray<'py>>,
    /// One entry for all clusters, or one for each.
    bounds: Vec<Bounds>,
    refine: bool,
}

impl Problem for MaxSplit<'_> {
    fn job(&self) -> PyResult<Job<'_>> {
        let Self { data, n_clusters, max_clusters, weights, bounds, refine } = self;
        let count = match (*n_clusters, *max_clusters) {
            (Some(count), _) => ClusterCount::Exactly(count),
            (None, Some(count)) => ClusterCount::AtMost(count),
            (None, None) => ClusterCount::Any,
        };
        let read_space = data.reader()?;
        let read_weights = weights_reader(weights)?;
        let bounds: Vec<_> = bounds.iter().map(|&bounds| bounds.into()).collect();
        let solve = if *refine { partita_core::max_split_refined } else { partita_core::max_split };
        Ok(Job::new(data.size(), move |rows, control| {
            let space = read_space(rows, control)?;
            let weights = read_weights(rows, space.rows(), control)?;
            solve(&space, count, &weights, &bounds, control)
        }))
    }
}

#[pyfunction]
pub fn nearest_outside<'py>(
    py: Python<'py>,
    space: SpaceArrays<'py>,
    labels: PyReadonlyArray1<'py, u32>,
    settings: Settings,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let read_space = space.reader()?;
    let labels = labels.as_slice()?;
    let distances = run(py, settings, |control| {
        partita_core::blocks::rows_outside(&read_space(&Rows::All, control)?, labels, control)
    })?;
    Ok(distances.into_pyarray(py))
}
