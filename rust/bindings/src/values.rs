//! One-dimensional values, and the norms that divide their ranges.

use numpy::{PyReadonlyArray1, PyUntypedArrayMethods};
use partita_core::{Normalizer, Values};
use pyo3::prelude::*;

use crate::rows::Rows;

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

    /// A function that gives the values of some rows.
    pub fn reader<'a>(&'a self) -> PyResult<impl Fn(&Rows) -> Values<'a> + use<'a>> {
        let all = match self {
            Self::Real(array) => Values::Real(array.as_slice()?),
            Self::Signed(array) => Values::Signed(array.as_slice()?),
            Self::Unsigned(array) => Values::Unsigned(array.as_slice()?),
        };
        Ok(move |rows: &Rows| match all {
            Values::Real(all) => Values::Real(rows.of(all, 1)),
            Values::Signed(all) => Values::Signed(rows.of(all, 1)),
            Values::Unsigned(all) => Values::Unsigned(rows.of(all, 1)),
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
