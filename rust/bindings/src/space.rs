//! The descriptions of `X` that `partita._space` makes.

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1, PyUntypedArrayMethods};
use partita_core::{Control, Metric, Numbers, Result, Space, SparseTable, Table};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::problem::{Rows, part};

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

            fn len(&self) -> usize {
                match self {
                    $(Self::$variant(array) => array.len()),*
                }
            }

            /// Gives some rows of `width` numbers each.
            fn reader<'a>(&'a self, width: usize) -> PyResult<impl Fn(&Rows) -> Numbers<'a> + use<'a>> {
                let all = match self {
                    $(Self::$variant(array) => Numbers::$variant(array.as_slice()?)),*
                };
                Ok(move |rows: &Rows| match all {
                    $(Numbers::$variant(all) => Numbers::$variant(part(all, rows, width)),)*
                    _ => all,
                })
            }
        }
    };
}
number_array!(F64: f64, F32: f32, I32: i32, I16: i16, U16: u16, I8: i8, U8: u8);

type Array<'py, T> = PyReadonlyArray1<'py, T>;

/// The borrowed arrays of one `X`.
pub enum SpaceArrays<'py> {
    Dense(NumberArray<'py>, usize, Result<Metric>),
    Sparse(Array<'py, i64>, Array<'py, u32>, Array<'py, f64>, usize, Result<Metric>),
    Matrix(NumberArray<'py>, usize, bool),
    Network(Array<'py, i64>, Array<'py, f64>, usize),
}

/// Checks the rows, which is too slow to do with the GIL held. Only dense ones have groups.
type Reader<'a> = Box<dyn Fn(&Rows, &Control) -> Result<Space<'a>> + Sync + 'a>;

impl<'py> FromPyObject<'_, 'py> for SpaceArrays<'py> {
    type Error = PyErr;

    fn extract(description: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let description = description.cast::<PyTuple>()?;
        let item = |index: usize| description.get_item(index);
        let metric = |index| PyResult::Ok(item(index)?.extract::<&str>()?.parse());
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
}

impl SpaceArrays<'_> {
    /// How many numbers it holds.
    pub fn size(&self) -> usize {
        match self {
            Self::Dense(array, ..) | Self::Matrix(array, ..) => array.len(),
            Self::Sparse(_, _, values, ..) | Self::Network(_, values, _) => values.len(),
        }
    }

    pub fn reader(&self) -> PyResult<Reader<'_>> {
        Ok(match *self {
            Self::Dense(ref array, columns, ref metric) => {
                let numbers = array.reader(columns)?;
                Box::new(move |rows, control| {
                    Space::dense(Table::new(numbers(rows), columns)?, metric.clone()?, control)
                })
            }
            Self::Sparse(ref starts, ref indices, ref values, columns, ref metric) => {
                let (starts, indices, values) =
                    (starts.as_slice()?, indices.as_slice()?, values.as_slice()?);
                Box::new(move |_, control| {
                    Space::sparse(
                        SparseTable::new(starts, indices, values, columns)?,
                        metric.clone()?,
                        control,
                    )
                })
            }
            Self::Matrix(ref array, rows, condensed) => {
                let numbers = array.reader(0)?(&None);
                Box::new(move |_, control| Space::matrix(numbers, rows, condensed, control))
            }
            Self::Network(ref ends, ref distances, rows) => {
                let (pairs, distances) = (ends.as_slice()?.as_chunks().0, distances.as_slice()?);
                Box::new(move |_, control| Space::network(rows, pairs, distances, control))
            }
        })
    }
}
