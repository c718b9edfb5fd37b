//! `min_diameter` and `fewest_clusters`.

use pyo3::prelude::*;

use crate::partition::{Fields, fields};
use crate::runtime::{Settings, run};
use crate::sizes::{Bounds, WeightArray, weigher};
use crate::space::SpaceArrays;

#[pyfunction]
pub fn min_diameter<'py>(
    space: &Bound<'py, PyAny>,
    n_clusters: usize,
    weights: Option<WeightArray<'py>>,
    bounds: Bounds,
    method: &str,
    settings: Settings,
) -> PyResult<Fields<'py>> {
    let (py, arrays) = (space.py(), SpaceArrays::new(space)?);
    let (read, weigh) = (arrays.reader()?, weigher(&weights)?);
    let partition = run(py, settings, |control| {
        let (method, space) = (method.parse()?, read(control)?);
        let weights = weigh(space.rows(), control)?;
        partita_core::min_diameter(&space, n_clusters, &weights, bounds.into(), method, control)
    })?;
    fields(py, partition)
}

#[pyfunction]
pub fn fewest_clusters<'py>(
    space: &Bound<'py, PyAny>,
    max_diameter: f64,
    weights: Option<WeightArray<'py>>,
    bounds: Bounds,
    settings: Settings,
) -> PyResult<Fields<'py>> {
    let (py, arrays) = (space.py(), SpaceArrays::new(space)?);
    let (read, weigh) = (arrays.reader()?, weigher(&weights)?);
    let partition = run(py, settings, |control| {
        let space = read(control)?;
        let weights = weigh(space.rows(), control)?;
        partita_core::fewest_clusters(&space, max_diameter, &weights, bounds.into(), control)
    })?;
    fields(py, partition)
}
