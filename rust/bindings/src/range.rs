//! `min_range`, and `fewest_clusters` for values.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use partita_core::{Normalizer, RangeObjective, Values};
use pyo3::prelude::*;

use crate::partition::{Fields, fields};
use crate::runtime::{Settings, run};
use crate::sizes::{Bounds, Number};

#[derive(FromPyObject)]
pub enum ValueArray<'py> {
    Real(PyReadonlyArray1<'py, f64>),
    Signed(PyReadonlyArray1<'py, i64>),
    Unsigned(PyReadonlyArray1<'py, u64>),
}

impl ValueArray<'_> {
    pub fn values(&self) -> PyResult<Values<'_>> {
        Ok(match self {
            Self::Real(array) => Values::Real(array.as_slice()?),
            Self::Signed(array) => Values::Signed(array.as_slice()?),
            Self::Unsigned(array) => Values::Unsigned(array.as_slice()?),
        })
    }
}

/// A norm's name, or its table.
#[derive(FromPyObject)]
pub enum Norm<'py> {
    Named(String),
    Table(PyReadonlyArray1<'py, f64>),
}

impl Norm<'_> {
    pub fn read(&self) -> PyResult<Normalizer<'_>> {
        Ok(match self {
            Self::Named(name) if name == "sqrt" => Normalizer::Sqrt,
            Self::Named(name) if name == "log" => Normalizer::Log,
            Self::Named(_) => Normalizer::Linear,
            Self::Table(table) => Normalizer::Table(table.as_slice()?),
        })
    }
}

/// `max`, `sum` or a norm; or gamma.
#[derive(FromPyObject)]
pub enum Objective<'py> {
    Norm(Norm<'py>),
    Gamma(f64),
}

impl Objective<'_> {
    fn read(&self) -> PyResult<RangeObjective<'_>> {
        Ok(match self {
            Self::Norm(Norm::Named(name)) if name == "max" => RangeObjective::Max,
            Self::Norm(Norm::Named(name)) if name == "sum" => RangeObjective::Sum,
            Self::Norm(norm) => RangeObjective::Normalized(norm.read()?),
            Self::Gamma(gamma) => RangeObjective::Discounted(*gamma),
        })
    }
}

type Bits<'py> = Bound<'py, PyArray1<u64>>;

#[pyfunction]
pub fn min_range<'py>(
    py: Python<'py>,
    values: ValueArray<'py>,
    n_clusters: usize,
    objective: Objective<'py>,
    bounds: Bounds,
    settings: Settings,
) -> PyResult<(Fields<'py>, Bits<'py>, Bits<'py>)> {
    let (values, objective) = (values.values()?, objective.read()?);
    let ranges = run(py, settings, |control| {
        partita_core::min_range(values, n_clusters, objective, bounds.into(), control)
    })?;
    Ok((fields(py, ranges.partition)?, ranges.low.into_pyarray(py), ranges.high.into_pyarray(py)))
}

#[pyfunction]
pub fn fewest_ranges<'py>(
    py: Python<'py>,
    values: ValueArray<'py>,
    max_range: Number,
    bounds: Bounds,
    settings: Settings,
) -> PyResult<Fields<'py>> {
    let values = values.values()?;
    let partition = run(py, settings, |control| {
        partita_core::fewest_ranges(values, max_range.0, bounds.into(), control)
    })?;
    fields(py, partition)
}
