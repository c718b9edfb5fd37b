//! `max_split`.

use partita_core::{ClusterCount, Weights};
use pyo3::prelude::*;

use crate::partition::{Fields, fields};
use crate::runtime::{Settings, run};
use crate::sizes::{Bounds, WeightArray};
use crate::space::SpaceArrays;

#[pyfunction]
pub fn max_split<'py>(
    space: &Bound<'py, PyAny>,
    n_clusters: Option<usize>,
    max_clusters: Option<usize>,
    weights: Option<WeightArray<'py>>,
    bounds: Vec<Bounds>,
    settings: Settings,
) -> PyResult<Fields<'py>> {
    let count = match (n_clusters, max_clusters) {
        (Some(count), _) => ClusterCount::Exactly(count),
        (None, Some(most)) => ClusterCount::AtMost(most),
        (None, None) => ClusterCount::Any,
    };
    let (py, arrays) = (space.py(), SpaceArrays::new(space)?);
    let bounds: Vec<_> = bounds.into_iter().map(Into::into).collect();
    let (read, weights) = (arrays.reader()?, weights.as_ref().map(WeightArray::slice).transpose()?);
    let partition = run(py, settings, |control| {
        let space = read(control)?;
        let weights =
            weights.map_or(Ok(Weights::ones(space.rows())), |weights| weights.read(control))?;
        partita_core::max_split(&space, count, &weights, &bounds, control)
    })?;
    fields(py, partition)
}
