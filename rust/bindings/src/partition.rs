//! A solver's answer, as the fields of a `partita.Partition`.

use numpy::{Element, IntoPyArray, PyArrayMethods};
use partita_core::{Folds, Partition, Ranges, Sizes};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pyo3::{IntoPyObjectExt, intern};

use crate::sizes::Number;

/// What a job returns.
pub struct Answer {
    pub partition: Partition,
    /// Only `min_range` has these.
    ends: Option<Ends>,
    /// Only `make_folds` has this.
    split: Option<f64>,
}

/// Each cluster's least and greatest value, as the bits of the values' own type.
struct Ends {
    low: Vec<u64>,
    high: Vec<u64>,
}

impl From<Partition> for Answer {
    fn from(partition: Partition) -> Self {
        Self { partition, ends: None, split: None }
    }
}

impl From<Ranges> for Answer {
    fn from(Ranges { partition, low, high, .. }: Ranges) -> Self {
        Self { partition, ends: Some(Ends { low, high }), split: None }
    }
}

impl From<Folds> for Answer {
    fn from(Folds { partition, split, .. }: Folds) -> Self {
        Self { partition, ends: None, split: Some(split) }
    }
}

impl<'py> IntoPyObject<'py> for Answer {
    type Target = PyDict;
    type Output = Bound<'py, PyDict>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let Self { partition, ends, split } = self;
        let record = PyDict::new(py);
        record.set_item(intern!(py, "labels"), read_only(py, partition.labels)?)?;
        record.set_item(intern!(py, "sizes"), exact_sizes(py, partition.sizes)?)?;
        record.set_item(intern!(py, "objective"), Number(partition.objective))?;
        record.set_item(intern!(py, "bound"), Number(partition.bound))?;
        if let Some(Ends { low, high }) = ends {
            record.set_item(intern!(py, "low"), low.into_pyarray(py))?;
            record.set_item(intern!(py, "high"), high.into_pyarray(py))?;
        }
        if let Some(split) = split {
            record.set_item(intern!(py, "split"), split)?;
        }
        Ok(record)
    }
}

fn read_only<T: Element>(py: Python, items: Vec<T>) -> PyResult<Bound<PyAny>> {
    let array = items.into_pyarray(py);
    array.try_readwrite()?.make_nonwriteable();
    Ok(array.into_any())
}

/// An array, or a list of Python ints if a size is beyond `i64`.
fn exact_sizes(py: Python, sizes: Sizes) -> PyResult<Bound<PyAny>> {
    match sizes {
        Sizes::Real(sizes) => read_only(py, sizes),
        Sizes::Whole(sizes) => {
            match sizes.iter().map(|&size| i64::try_from(size)).collect::<Result<Vec<_>, _>>() {
                Ok(sizes) => read_only(py, sizes),
                Err(_) => sizes.into_bound_py_any(py),
            }
        }
    }
}
