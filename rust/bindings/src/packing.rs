//! `pack_bins`.

use pyo3::prelude::*;

use crate::problem::{Job, Problem};
use crate::sizes::{Number, WeightArray};

/// `weights`, `capacity` and `method`.
#[derive(FromPyObject)]
pub struct PackBins<'py>(WeightArray<'py>, Number, String);

impl Problem for PackBins<'_> {
    fn job(&self) -> PyResult<Job<'_>> {
        let (weights, Self(_, capacity, method)) = (self.0.slice()?, self);
        Job::new(weights.len(), move |rows, control| {
            partita_core::pack_bins(
                &weights.read(rows, control)?,
                capacity.0,
                method.parse()?,
                control,
            )
        })
    }
}
