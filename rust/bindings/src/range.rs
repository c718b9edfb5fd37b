//! `min_range`, and `fewest_clusters` for values.

use partita_core::RangeObjective;
use pyo3::prelude::*;

use crate::problem::{Job, Problem};
use crate::sizes::{Bounds, Number};
use crate::values::{Norm, ValueArray};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct MinRange<'py> {
    data: ValueArray<'py>,
    n_clusters: usize,
    objective: String,
    /// Present if the objective is `normalized`.
    norm: Option<Norm<'py>>,
    /// Present only if the objective is `sum`.
    gamma: Option<f64>,
    bounds: Bounds,
}

impl Problem for MinRange<'_> {
    fn job(&self) -> PyResult<Job<'_>> {
        let Self { data, n_clusters, objective, norm, gamma, bounds } = self;
        let objective = match (norm, gamma) {
            (Some(norm), _) => RangeObjective::Normalized(norm.read()?),
            (None, Some(gamma)) => RangeObjective::Discounted(*gamma),
            (None, None) if objective == "sum" => RangeObjective::Sum,
            (None, None) => RangeObjective::Max,
        };
        let read_values = data.reader()?;
        let bounds = (*bounds).into();
        Ok(Job::new(data.len(), move |rows, control| {
            partita_core::min_range(read_values(rows), *n_clusters, objective, bounds, control)
        }))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct FewestRanges<'py> {
    data: ValueArray<'py>,
    max_range: Number,
    bounds: Bounds,
    refine: bool,
}

impl Problem for FewestRanges<'_> {
    fn job(&self) -> PyResult<Job<'_>> {
        let Self { data, max_range: Number(max_range), bounds, refine } = self;
        let solve =
            if *refine { partita_core::fewest_ranges_refined } else { partita_core::fewest_ranges };
        let read_values = data.reader()?;
        let bounds = (*bounds).into();
        Ok(Job::new(data.len(), move |rows, control| {
            solve(read_values(rows), *max_range, bounds, control)
        }))
    }
}
