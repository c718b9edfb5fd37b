//! `pack_bins`.

use pyo3::prelude::*;

use crate::problem::{Job, Problem};
use crate::sizes::{Number, WeightArray};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct PackBins<'py> {
    data: WeightArray<'py>,
    capacity: Number,
    method: String,
}

impl Problem for PackBins<'_> {
    fn job(&self) -> PyResult<Job<'_>> {
        let Self { data, capacity: Number(capacity), method } = self;
        let weights = data.slice()?;
        Ok(Job::new(weights.len(), move |rows, control| {
            let weights = weights.read(rows, control)?;
            partita_core::pack_bins(&weights, *capacity, method.parse()?, control)
        }))
    }
}
