//! The descriptions of `X` that `partita._space` makes.

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use partita_core::{Control, Metric, Numbers, Result, Space, SparseTable, Table};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::runtime::exception;

macro_rules! number_array {
    ($($variant:ident: $element:ty),*) => {
        /// A flat array of any type that the core reads in place.
        pub enum NumberArray<'py> {
            $($variant(PyReadonlyArray1<'py, $element>)),*
        }

        impl<'py> NumberArray<'py> {
            fn new(array: &Bound<'py, PyAny>) -> PyResult<Self> {
                $(if let Ok(array) = array.cast::<PyArray1<$element>>() {
                    return Ok(Self::$variant(array.try_readonly()?));
                })*
                Err(PyTypeError::new_err("not a flat array of a supported type"))
            }

            fn numbers(&self) -> PyResult<Numbers<'_>> {
                Ok(match self {
                    $(Self::$variant(array) => Numbers::$variant(array.as_slice()?)),*
                })
            }
        }
    };
}
number_array!(F64: f64, F32: f32, I32: i32, I16: i16, U16: u16, I8: i8, U8: u8);

type Array<'py, T> = PyReadonlyArray1<'py, T>;

/// The borrowed arrays of one `X`.
pub enum SpaceArrays<'py> {
    Dense(NumberArray<'py>, usize, Metric),
    Sparse(Array<'py, i64>, Array<'py, u32>, Array<'py, f64>, usize, Metric),
    Matrix(NumberArray<'py>, usize, bool),
    Network(Array<'py, i64>, Array<'py, f64>, usize),
}

/// Checks the rows, which is too slow to do with the GIL held.
type Reader<'a> = Box<dyn FnOnce(&Control) -> Result<Space<'a>> + Send + 'a>;

impl<'py> SpaceArrays<'py> {
    pub fn new(description: &Bound<'py, PyAny>) -> PyResult<Self> {
        let item = |index: usize| description.get_item(index);
        let metric = |index| item(index)?.extract::<String>()?.parse().map_err(exception);
        Ok(match item(0)?.extract::<&str>()? {
            "dense" => Self::Dense(NumberArray::new(&item(1)?)?, item(2)?.extract()?, metric(3)?),
            "matrix" => {
                Self::Matrix(NumberArray::new(&item(1)?)?, item(2)?.extract()?, item(3)?.extract()?)
            }
            "network" => {
                Self::Network(item(1)?.extract()?, item(2)?.extract()?, item(3)?.extract()?)
            }
            _ => Self::Sparse(
                item(1)?.extract()?,
                item(2)?.extract()?,
                item(3)?.extract()?,
                item(4)?.extract()?,
                metric(5)?,
            ),
        })
    }

    pub fn reader(&self) -> PyResult<Reader<'_>> {
        Ok(match *self {
            Self::Dense(ref array, columns, metric) => {
                let numbers = array.numbers()?;
                Box::new(move |control| {
                    Space::dense(Table::new(numbers, columns)?, metric, control)
                })
            }
            Self::Sparse(ref starts, ref indices, ref values, columns, metric) => {
                let (starts, indices, values) =
                    (starts.as_slice()?, indices.as_slice()?, values.as_slice()?);
                Box::new(move |control| {
                    Space::sparse(
                        SparseTable::new(starts, indices, values, columns)?,
                        metric,
                        control,
                    )
                })
            }
            Self::Matrix(ref array, rows, condensed) => {
                let numbers = array.numbers()?;
                Box::new(move |control| Space::matrix(numbers, rows, condensed, control))
            }
            Self::Network(ref ends, ref distances, rows) => {
                let (pairs, distances) = (ends.as_slice()?.as_chunks().0, distances.as_slice()?);
                Box::new(move |control| Space::network(rows, pairs, distances, control))
            }
        })
    }
}
