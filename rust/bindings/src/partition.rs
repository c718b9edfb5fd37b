//! The fields of a `partita.Partition`.

use numpy::{Element, IntoPyArray, PyArrayMethods};
use partita_core::Sizes;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::problem::Answer;
use crate::sizes::Number;

fn read_only<T: Element>(py: Python, items: Vec<T>) -> PyResult<Bound<PyAny>> {
    let array = items.into_pyarray(py);
    array.try_readwrite()?.make_nonwriteable();
    Ok(array.into_any())
}

/// Labels, sizes, objective and bound; then the low and the high ends, if there are any.
pub fn fields(py: Python, Answer(partition, ends): Answer) -> PyResult<Bound<PyAny>> {
    let sizes = match partition.sizes {
        Sizes::Real(sizes) => read_only(py, sizes)?,
        Sizes::Whole(sizes) => {
            match sizes.iter().map(|&size| i64::try_from(size)).collect::<Result<Vec<_>, _>>() {
                Ok(sizes) => read_only(py, sizes)?,
                // A list of Python ints keeps larger sizes exact.
                Err(_) => sizes.into_bound_py_any(py)?,
            }
        }
    };
    let fields = (
        read_only(py, partition.labels)?,
        sizes,
        Number(partition.objective),
        Number(partition.bound),
    );
    match ends {
        Some([low, high]) => {
            (fields, low.into_pyarray(py), high.into_pyarray(py)).into_bound_py_any(py)
        }
        None => fields.into_bound_py_any(py),
    }
}
