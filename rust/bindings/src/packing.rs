//! `pack_bins`.

use pyo3::prelude::*;

use crate::partition::{Fields, fields};
use crate::runtime::{Settings, run};
use crate::sizes::{Number, WeightArray};

#[pyfunction]
pub fn pack_bins<'py>(
    py: Python<'py>,
    weights: WeightArray<'py>,
    capacity: Number,
    method: &str,
    settings: Settings,
) -> PyResult<Fields<'py>> {
    let weights = weights.slice()?;
    let partition = run(py, settings, |control| {
        partita_core::pack_bins(&weights.read(control)?, capacity.0, method.parse()?, control)
    })?;
    fields(py, partition)
}
