//! The fields of a `partita.Partition`.

use numpy::{IntoPyArray, PyArray1};
use partita_core::{Partition, Sizes};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::sizes::Number;

/// Labels, sizes, objective and bound.
pub type Fields<'py> = (Bound<'py, PyArray1<i64>>, Bound<'py, PyAny>, Number, Number);

pub fn fields(py: Python, partition: Partition) -> PyResult<Fields> {
    let sizes = match partition.sizes {
        Sizes::Real(sizes) => sizes.into_pyarray(py).into_any(),
        Sizes::Whole(sizes) => {
            match sizes.iter().map(|&size| i64::try_from(size)).collect::<Result<Vec<_>, _>>() {
                Ok(sizes) => sizes.into_pyarray(py).into_any(),
                // A list of Python ints keeps larger sizes exact.
                Err(_) => sizes.into_bound_py_any(py)?,
            }
        }
    };
    let labels = partition.labels.into_pyarray(py);
    Ok((labels, sizes, Number(partition.objective), Number(partition.bound)))
}
