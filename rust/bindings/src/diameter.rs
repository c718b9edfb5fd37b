//! `min_diameter`, `fewest_clusters`, and the pair that sets a diameter.

use numpy::PyReadonlyArray1;
use partita_core::DiameterMethod;
use pyo3::prelude::*;

use crate::problem::{Job, Problem};
use crate::rows::Rows;
use crate::runtime::{Settings, run};
use crate::sizes::{Bounds, WeightArray, weights_reader};
use crate::space::SpaceArrays;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct MinDiameter<'py> {
    data: SpaceArrays<'py>,
    n_clusters: usize,
    weights: Option<WeightArray<'py>>,
    bounds: Bounds,
    method: String,
    refine: bool,
}

impl Problem for MinDiameter<'_> {
    fn job(&self) -> PyResult<Job<'_>> {
        let Self { data, n_clusters, weights, bounds, method, refine } = self;
        let read_space = data.reader()?;
        let read_weights = weights_reader(weights)?;
        let bounds = (*bounds).into();
        Ok(Job::new(data.size(), move |rows, control| {
            let method = method.parse()?;
            let space = read_space(rows, control)?;
            let weights = read_weights(rows, space.rows(), control)?;
            if *refine && method == DiameterMethod::Auto {
                return partita_core::min_diameter_refined(
                    &space,
                    *n_clusters,
                    &weights,
                    bounds,
                    control,
                );
            }
            partita_core::min_diameter(&space, *n_clusters, &weights, bounds, method, control)
        }))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct FewestClusters<'py> {
    data: SpaceArrays<'py>,
    max_diameter: f64,
    weights: Option<WeightArray<'py>>,
    bounds: Bounds,
    refine: bool,
}

impl Problem for FewestClusters<'_> {
    fn job(&self) -> PyResult<Job<'_>> {
        let Self { data, max_diameter, weights, bounds, refine } = self;
        let solve = if *refine {
            partita_core::fewest_clusters_refined
        } else {
            partita_core::fewest_clusters
        };
        let read_space = data.reader()?;
        let read_weights = weights_reader(weights)?;
        let bounds = (*bounds).into();
        Ok(Job::new(data.size(), move |rows, control| {
            let space = read_space(rows, control)?;
            let weights = read_weights(rows, space.rows(), control)?;
            solve(&space, *max_diameter, &weights, bounds, control)
        }))
    }
}

#[derive(IntoPyObject)]
pub struct Pair {
    distance: f64,
    rows: [u32; 2],
}

#[pyfunction]
pub fn widest_pair(
    py: Python,
    space: SpaceArrays,
    labels: PyReadonlyArray1<u32>,
    settings: Settings,
) -> PyResult<Pair> {
    let read_space = space.reader()?;
    let labels = labels.as_slice()?;
    let (distance, rows) = run(py, settings, |control| {
        partita_core::widest_pair(&read_space(&Rows::All, control)?, labels, control)
    })?;
    Ok(Pair { distance, rows })
}
