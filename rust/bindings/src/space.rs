//! The descriptions of `X` that `partita._inputs.space` makes.

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1, PyUntypedArrayMethods};
use partita_core::{Control, Metric, Numbers, Result, Space, SparseTable, Table, blocks};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;

use crate::rows::Rows;

macro_rules! number_array {
    ($($variant:ident: $element:ty),*) => {
        /// A flat array of any type that the core reads in place.
        pub enum NumberArray<'py> {
            $($variant(PyReadonlyArray1<'py, $element>)),*
        }

        impl<'py> FromPyObject<'_, 'py> for NumberArray<'py> {
            type Error = PyErr;

            fn extract(array: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
                $(if let Ok(array) = array.cast::<PyArray1<$element>>() {
                    return Ok(Self::$variant(array.try_readonly()?));
                })*
                Err(PyTypeError::new_err("not a flat array of a supported type"))
            }
        }

        impl NumberArray<'_> {
            fn len(&self) -> usize {
                match self {
                    $(Self::$variant(array) => array.len()),*
                }
            }

            /// A function that gives some rows of `width` numbers each.
            fn reader<'a>(&'a self, width: usize) -> PyResult<impl Fn(&Rows) -> Numbers<'a> + use<'a>> {
                let all = match self {
                    $(Self::$variant(array) => Numbers::$variant(array.as_slice()?)),*
                };
                Ok(move |rows: &Rows| match all {
                    $(Numbers::$variant(all) => Numbers::$variant(rows.of(all, width)),)*
                    _ => all,
                })
            }
        }
    };
}
number_array!(F64: f64, F32: f32, I32: i32, I16: i16, U16: u16, I8: i8, U8: u8);

/// A metric, or the error for an unknown name, which belongs to its own problem in a batch.
pub struct ParsedMetric(Result<Metric>);

impl FromPyObject<'_, '_> for ParsedMetric {
    type Error = PyErr;

    fn extract(name: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(name.extract::<&str>()?.parse()))
    }
}

/// The borrowed arrays of one `X`.
pub enum SpaceArrays<'py> {
    Dense(DenseRows<'py>),
    Bits(BitRows<'py>),
    Sparse(SparseRows<'py>),
    Matrix(DistanceMatrix<'py>),
    Graph(DistanceGraph<'py>),
    Searched(Box<SearchedRows<'py>>),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct DenseRows<'py> {
    numbers: NumberArray<'py>,
    n_columns: usize,
    metric: ParsedMetric,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct BitRows<'py> {
    packed: PyReadonlyArray1<'py, u8>,
    n_bytes: usize,
    n_bits: usize,
    metric: ParsedMetric,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SparseRows<'py> {
    starts: PyReadonlyArray1<'py, i64>,
    columns: PyReadonlyArray1<'py, u32>,
    numbers: PyReadonlyArray1<'py, f64>,
    n_columns: usize,
    metric: ParsedMetric,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct DistanceMatrix<'py> {
    distances: NumberArray<'py>,
    n_rows: usize,
    condensed: bool,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct DistanceGraph<'py> {
    ends: PyReadonlyArray1<'py, i64>,
    distances: PyReadonlyArray1<'py, f64>,
    n_rows: usize,
}

/// Rows whose passes over all pairs were made on an executor.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SearchedRows<'py> {
    space: SpaceArrays<'py>,
    near: PairArrays<'py>,
    /// All pairs that are nearer than `below`, if they were listed.
    close: Option<PairArrays<'py>>,
    below: f64,
}

/// An `EdgeList` on its way back into the core.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct PairArrays<'py> {
    ends: PyReadonlyArray1<'py, i64>,
    weights: PyReadonlyArray1<'py, f64>,
    pub n_vertices: usize,
}

impl PairArrays<'_> {
    pub fn slices(&self) -> PyResult<(&[[i64; 2]], &[f64])> {
        Ok((self.ends.as_slice()?.as_chunks().0, self.weights.as_slice()?))
    }
}

impl<'py> FromPyObject<'_, 'py> for SpaceArrays<'py> {
    type Error = PyErr;

    fn extract(record: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(match record.get_item(intern!(record.py(), "kind"))?.extract::<&str>()? {
            "dense" => Self::Dense(record.extract()?),
            "bits" => Self::Bits(record.extract()?),
            "sparse" => Self::Sparse(record.extract()?),
            "matrix" => Self::Matrix(record.extract()?),
            "graph" => Self::Graph(record.extract()?),
            "searched" => Self::Searched(Box::new(record.extract()?)),
            kind => return Err(PyValueError::new_err(format!("{kind} is no kind of space"))),
        })
    }
}

type SpaceReader<'a> = Box<dyn Fn(&Rows, &Control) -> Result<Space<'a>> + Sync + 'a>;

impl SpaceArrays<'_> {
    /// How many numbers it holds.
    pub fn size(&self) -> usize {
        match self {
            Self::Dense(rows) => rows.numbers.len(),
            Self::Bits(rows) => rows.packed.len(),
            Self::Sparse(rows) => rows.numbers.len(),
            Self::Matrix(matrix) => matrix.distances.len(),
            Self::Graph(graph) => graph.distances.len(),
            Self::Searched(rows) => rows.space.size(),
        }
    }

    /// A function that checks the rows, which is too slow to do with the GIL held.
    ///
    /// Only dense rows and bits can be divided into groups; the other kinds give all their rows.
    pub fn reader(&self) -> PyResult<SpaceReader<'_>> {
        Ok(match self {
            Self::Dense(DenseRows { numbers, n_columns, metric: ParsedMetric(metric) }) => {
                let read_numbers = numbers.reader(*n_columns)?;
                Box::new(move |rows, control| {
                    let table = Table::new(read_numbers(rows), *n_columns)?;
                    Space::dense(table, metric.clone()?, control)
                })
            }
            Self::Bits(BitRows { packed, n_bytes, n_bits, metric: ParsedMetric(metric) }) => {
                let packed = packed.as_slice()?;
                Box::new(move |rows, control| {
                    let bytes = rows.of(packed, *n_bytes);
                    Space::bits(bytes, *n_bytes, *n_bits, metric.clone()?, control)
                })
            }
            Self::Sparse(SparseRows { starts, columns, numbers, n_columns, metric }) => {
                let ParsedMetric(metric) = metric;
                let starts = starts.as_slice()?;
                let columns = columns.as_slice()?;
                let numbers = numbers.as_slice()?;
                Box::new(move |_, control| {
                    let table = SparseTable::new(starts, columns, numbers, *n_columns)?;
                    Space::sparse(table, metric.clone()?, control)
                })
            }
            Self::Matrix(DistanceMatrix { distances, n_rows, condensed }) => {
                let distances = distances.reader(1)?(&Rows::All);
                Box::new(move |_, control| Space::matrix(distances, *n_rows, *condensed, control))
            }
            Self::Graph(DistanceGraph { ends, distances, n_rows }) => {
                let (ends, _) = ends.as_slice()?.as_chunks();
                let distances = distances.as_slice()?;
                Box::new(move |_, control| Space::network(*n_rows, ends, distances, control))
            }
            Self::Searched(searched) => {
                let read_space = searched.space.reader()?;
                let (ends, distances) = searched.near.slices()?;
                let close = searched.close.as_ref().map(PairArrays::slices).transpose()?;
                let below = searched.below;
                Box::new(move |rows, control| {
                    let mut space = read_space(rows, control)?;
                    blocks::set_near_pairs(&mut space, ends, distances, control)?;
                    if let Some((ends, distances)) = close {
                        blocks::set_close_pairs(&mut space, below, ends, distances, control)?;
                    }
                    Ok(space)
                })
            }
        })
    }
}
