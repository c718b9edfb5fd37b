//! `min_range`, and `fewest_clusters` for values.

use numpy::{PyReadonlyArray1, PyUntypedArrayMethods};
use partita_core::{Normalizer, RangeObjective, Values};
use pyo3::prelude::*;

use crate::problem::{Answer, Job, Problem, Rows, part};
use crate::sizes::{Bounds, Number};

#[derive(FromPyObject)]
pub enum ValueArray<'py> {
    Real(PyReadonlyArray1<'py, f64>),
    Signed(PyReadonlyArray1<'py, i64>),
    Unsigned(PyReadonlyArray1<'py, u64>),
}

impl ValueArray<'_> {
    pub fn len(&self) -> usize {
        match self {
            Self::Real(array) => array.len(),
            Self::Signed(array) => array.len(),
            Self::Unsigned(array) => array.len(),
        }
    }

    /// Gives the values of some rows.
    pub fn reader<'a>(&'a self) -> PyResult<impl Fn(&Rows) -> Values<'a> + use<'a>> {
        let all = match self {
            Self::Real(array) => Values::Real(array.as_slice()?),
            Self::Signed(array) => Values::Signed(array.as_slice()?),
            Self::Unsigned(array) => Values::Unsigned(array.as_slice()?),
        };
        Ok(move |rows: &Rows| match all {
            Values::Real(all) => Values::Real(part(all, rows, 1)),
            Values::Signed(all) => Values::Signed(part(all, rows, 1)),
            Values::Unsigned(all) => Values::Unsigned(part(all, rows, 1)),
            _ => all,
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

/// `values`, `n_clusters`, the objective and the bounds.
#[derive(FromPyObject)]
pub struct MinRange<'py>(ValueArray<'py>, usize, Objective<'py>, Bounds);

impl Problem for MinRange<'_> {
    fn job(&self) -> PyResult<Job<'_>> {
        let &Self(ref array, clusters, ref objective, bounds) = self;
        let (values, objective) = (array.reader()?, objective.read()?);
        Job::new(array.len(), move |rows, control| {
            let ranges =
                partita_core::min_range(values(rows), clusters, objective, bounds.into(), control)?;
            Ok(Answer(ranges.partition, Some([ranges.low, ranges.high])))
        })
    }
}

/// The values, the largest range and the bounds.
#[derive(FromPyObject)]
pub struct FewestRanges<'py>(ValueArray<'py>, Number, Bounds);

impl Problem for FewestRanges<'_> {
    fn job(&self) -> PyResult<Job<'_>> {
        let (values, &Self(_, Number(range), bounds)) = (self.0.reader()?, self);
        Job::new(self.0.len(), move |rows, control| {
            partita_core::fewest_ranges(values(rows), range, bounds.into(), control)
        })
    }
}
