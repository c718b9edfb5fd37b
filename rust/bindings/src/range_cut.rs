//! `min_range_cut`.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::graph::GraphArrays;
use crate::partition::{Fields, fields};
use crate::range::{Norm, ValueArray};
use crate::runtime::{Settings, run};

#[pyfunction]
pub fn min_range_cut<'py>(
    values: ValueArray<'py>,
    graph: GraphArrays<'py>,
    n_clusters: usize,
    norm: Option<Norm<'py>>,
    seeds: PyReadonlyArray1<'py, i64>,
    settings: Settings,
) -> PyResult<Fields<'py>> {
    let (py, values, read) = (seeds.py(), values.values()?, graph.reader()?);
    let (norm, seeds) = (norm.as_ref().map(Norm::read).transpose()?, seeds.as_slice()?);
    let partition = run(py, settings, |control| {
        partita_core::min_range_cut(values, read(control)?, n_clusters, norm, seeds, control)
    })?;
    fields(py, partition)
}
