//! `max_split`, and what goes with its folds.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use partita_core::ClusterCount;
use pyo3::prelude::*;

use crate::problem::{Job, Problem};
use crate::runtime::{Settings, run};
use crate::sizes::{Bounds, WeightArray, weigher};
use crate::space::SpaceArrays;

/// `X`, `n_clusters`, `max_clusters`, `weights` and the bounds.
#[derive(FromPyObject)]
pub struct MaxSplit<'py>(
    SpaceArrays<'py>,
    Option<usize>,
    Option<usize>,
    Option<WeightArray<'py>>,
    Vec<Bounds>,
);

impl Problem for MaxSplit<'_> {
    fn job(&self) -> PyResult<Job<'_>> {
        let Self(arrays, exactly, at_most, weights, bounds) = self;
        let count = exactly.map(ClusterCount::Exactly).or(at_most.map(ClusterCount::AtMost));
        let bounds: Vec<_> = bounds.iter().map(|&bounds| bounds.into()).collect();
        let (read, weigh) = (arrays.reader()?, weigher(weights)?);
        Job::new(arrays.size(), move |rows, control| {
            let space = read(rows, control)?;
            let weights = weigh(rows, space.rows(), control)?;
            partita_core::max_split(
                &space,
                count.unwrap_or(ClusterCount::Any),
                &weights,
                &bounds,
                control,
            )
        })
    }
}

#[pyfunction]
pub fn nearest_outside<'py>(
    space: SpaceArrays<'py>,
    labels: PyReadonlyArray1<'py, u32>,
    settings: Settings,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let (py, read, labels) = (labels.py(), space.reader()?, labels.as_slice()?);
    let distances = run(py, settings, |control| {
        partita_core::nearest_outside(&read(&None, control)?, labels, control)
    })?;
    Ok(distances.into_pyarray(py))
}

#[pyfunction]
pub fn balance_classes<'py>(
    space: SpaceArrays<'py>,
    labels: PyReadonlyArray1<'py, u32>,
    samples: PyReadonlyArray1<'py, u32>,
    windows: Vec<[u64; 2]>,
    settings: Settings,
) -> PyResult<Bound<'py, PyArray1<u32>>> {
    let (py, read) = (labels.py(), space.reader()?);
    let (labels, samples) = (labels.as_slice()?, samples.as_slice()?.as_chunks().0);
    let labels = run(py, settings, |control| {
        partita_core::balance_classes(&read(&None, control)?, labels, samples, &windows, control)
    })?;
    Ok(labels.into_pyarray(py))
}
