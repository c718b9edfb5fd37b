//! `min_diameter`, `fewest_clusters`, and the pair that sets a diameter.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::problem::{Job, Problem};
use crate::runtime::{Settings, run};
use crate::sizes::{Bounds, WeightArray, weigher};
use crate::space::SpaceArrays;

/// `X`, `n_clusters`, `weights`, the bounds and `method`.
#[derive(FromPyObject)]
pub struct MinDiameter<'py>(SpaceArrays<'py>, usize, Option<WeightArray<'py>>, Bounds, String);

impl Problem for MinDiameter<'_> {
    fn job(&self) -> PyResult<Job<'_>> {
        let Self(arrays, clusters, weights, bounds, method) = self;
        let (read, weigh) = (arrays.reader()?, weigher(weights)?);
        Job::new(arrays.size(), move |rows, control| {
            let (method, space) = (method.parse()?, read(rows, control)?);
            let weights = weigh(rows, space.rows(), control)?;
            partita_core::min_diameter(
                &space,
                *clusters,
                &weights,
                (*bounds).into(),
                method,
                control,
            )
        })
    }
}

/// `X`, `max_diameter`, `weights` and the bounds.
#[derive(FromPyObject)]
pub struct FewestClusters<'py>(SpaceArrays<'py>, f64, Option<WeightArray<'py>>, Bounds);

impl Problem for FewestClusters<'_> {
    fn job(&self) -> PyResult<Job<'_>> {
        let Self(arrays, diameter, weights, bounds) = self;
        let (read, weigh) = (arrays.reader()?, weigher(weights)?);
        Job::new(arrays.size(), move |rows, control| {
            let space = read(rows, control)?;
            let weights = weigh(rows, space.rows(), control)?;
            partita_core::fewest_clusters(&space, *diameter, &weights, (*bounds).into(), control)
        })
    }
}

#[pyfunction]
pub fn widest_pair(
    space: SpaceArrays,
    labels: PyReadonlyArray1<u32>,
    settings: Settings,
) -> PyResult<(f64, [u32; 2])> {
    let (py, read, labels) = (labels.py(), space.reader()?, labels.as_slice()?);
    run(py, settings, |control| partita_core::widest_pair(&read(&None, control)?, labels, control))
}
