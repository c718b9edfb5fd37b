//! `max_split`.

use partita_core::ClusterCount;
use pyo3::prelude::*;

use crate::partition::{Fields, fields};
use crate::runtime::{Settings, run};
use crate::sizes::{Bounds, WeightArray, weigher};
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
    let (read, weigh) = (arrays.reader()?, weigher(&weights)?);
    let partition = run(py, settings, |control| {
        let space = read(control)?;
        let weights = weigh(space.rows(), control)?;
        partita_core::max_split(&space, count, &weights, &bounds, control)
    })?;
    fields(py, partition)
}
