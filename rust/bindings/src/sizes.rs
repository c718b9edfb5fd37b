//! Weights and size bounds, as `partita._inputs.sizes` makes them.

use numpy::PyReadonlyArray1;
use partita_core::{Amount, Control, Result, SizeBounds, Weights};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyFloat;

use crate::rows::Rows;

/// A Python float, or an int that is not negative.
#[derive(Clone, Copy)]
pub struct Number(pub Amount);

impl FromPyObject<'_, '_> for Number {
    type Error = PyErr;

    fn extract(number: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(match number.cast::<PyFloat>() {
            Ok(real) => Amount::Real(real.value()),
            Err(_) => Amount::Whole(number.extract()?),
        }))
    }
}

impl<'py> IntoPyObject<'py> for Number {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        match self.0 {
            Amount::Whole(whole) => whole.into_bound_py_any(py),
            Amount::Real(real) => real.into_bound_py_any(py),
        }
    }
}

/// Inclusive bounds on a cluster's total weight.
#[derive(Clone, Copy, FromPyObject)]
#[pyo3(from_item_all)]
pub struct Bounds {
    min_size: Option<Number>,
    max_size: Option<Number>,
}

impl From<Bounds> for SizeBounds {
    fn from(Bounds { min_size, max_size }: Bounds) -> Self {
        Self::new(min_size.map(|Number(size)| size), max_size.map(|Number(size)| size))
    }
}

#[derive(FromPyObject)]
pub enum WeightArray<'py> {
    Whole(PyReadonlyArray1<'py, u64>),
    Real(PyReadonlyArray1<'py, f64>),
}

/// A [`WeightArray`] without a tie to the GIL.
#[derive(Clone, Copy)]
pub enum WeightSlice<'a> {
    Whole(&'a [u64]),
    Real(&'a [f64]),
}

impl WeightArray<'_> {
    pub fn slice(&self) -> PyResult<WeightSlice<'_>> {
        Ok(match self {
            Self::Whole(array) => WeightSlice::Whole(array.as_slice()?),
            Self::Real(array) => WeightSlice::Real(array.as_slice()?),
        })
    }
}

impl<'a> WeightSlice<'a> {
    pub fn len(self) -> usize {
        match self {
            Self::Whole(weights) => weights.len(),
            Self::Real(weights) => weights.len(),
        }
    }

    pub fn read(self, rows: &Rows, control: &Control) -> Result<Weights<'a>> {
        match self {
            Self::Whole(weights) => Weights::whole(rows.of(weights, 1), control),
            Self::Real(weights) => Weights::real(rows.of(weights, 1), control),
        }
    }
}

/// A function that checks the weights of some rows without the GIL. It also takes the count of
/// those rows, each of which weighs 1 if there are no `weights`.
pub fn weights_reader<'a>(
    weights: &'a Option<WeightArray>,
) -> PyResult<impl Fn(&Rows, usize, &Control) -> Result<Weights<'a>> + use<'a>> {
    let weights = weights.as_ref().map(WeightArray::slice).transpose()?;
    Ok(move |rows: &Rows, count, control: &Control| {
        weights.map_or(Ok(Weights::ones(count)), |weights| weights.read(rows, control))
    })
}
