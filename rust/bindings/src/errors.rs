//! The core's errors as exceptions, with the typed parts that `partita._messages` describes.

use partita_core::Error;
use partita_core::message::{self, Part, Value};
use pyo3::exceptions::{PyKeyboardInterrupt, PyMemoryError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use pyo3::{IntoPyObjectExt, PyErrArguments, import_exception};

import_exception!(partita._errors, PartitaError);
import_exception!(partita._errors, InputError);
import_exception!(partita._errors, InfeasibleError);
import_exception!(partita._errors, SearchLimitError);

/// This takes no GIL, since the message is made only when Python sees the exception.
pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Input(text) => InputError::new_err(Message(text)),
        Error::Infeasible(text) => InfeasibleError::new_err(Message(text)),
        Error::SearchLimit(text) => SearchLimitError::new_err(Message(text)),
        Error::Memory(text) => PyMemoryError::new_err(Message(text)),
        Error::Cancelled => PyKeyboardInterrupt::new_err(()),
        other => PartitaError::new_err(Message(other.to_string())),
    }
}

struct Message(String);

impl PyErrArguments for Message {
    fn arguments(self, py: Python) -> Py<PyAny> {
        let joined = tuples(py, message::parts(&self.0))
            .and_then(|parts| py.import("partita._messages")?.call_method1("joined", (parts,)));
        joined.map_or_else(|_| self.0.arguments(py), Bound::unbind)
    }
}

fn tuples<'py>(py: Python<'py>, parts: Vec<Part>) -> PyResult<Bound<'py, PyTuple>> {
    let convert = |part| match part {
        Part::Words(words) => words.into_bound_py_any(py),
        Part::Typed(kind, value, words) => {
            let value = match value {
                Value::Name(name) => name.into_bound_py_any(py)?,
                Value::Rows(rows) => PyTuple::new(py, rows)?.into_any(),
                Value::Number(number) => number.into_bound_py_any(py)?,
            };
            (kind, value, tuples(py, words)?).into_bound_py_any(py)
        }
    };
    PyTuple::new(py, parts.into_iter().map(convert).collect::<PyResult<Vec<_>>>()?)
}
