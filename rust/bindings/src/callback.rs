//! Calls from a solver back into Python, which must be safe while Python shuts down.

use std::hint::black_box;
use std::mem::{forget, transmute};

use numpy::{PyArray1, PyArrayMethods};
use pyo3::ffi::{PyObject, PyObject_CallObject};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

/// Never lets its thread go on, once it is dropped.
struct ParkForever;

impl Drop for ParkForever {
    fn drop(&mut self) {
        loop {
            std::thread::park();
        }
    }
}

/// Calls `function`. All Python code that a solver runs must go through here.
///
/// Python code gives up the GIL now and then. Before 3.14, a daemon thread that wants it back
/// during shutdown is ended by `pthread_exit`, which aborts the process if it unwinds through Rust.
/// This parks the thread instead, as later versions do, and as PyO3 does where it takes the GIL.
#[expect(unsafe_code, reason = "PyO3 declares the call as one that never unwinds")]
#[inline(never)]
pub fn call<'py>(
    function: &Py<PyAny>,
    arguments: &Bound<'py, PyTuple>,
) -> PyResult<Bound<'py, PyAny>> {
    type Declared = unsafe extern "C" fn(*mut PyObject, *mut PyObject) -> *mut PyObject;
    type Unwinding = unsafe extern "C-unwind" fn(*mut PyObject, *mut PyObject) -> *mut PyObject;

    // If the compiler saw the declaration, it would remove the guard.
    let declared: Declared = black_box(PyObject_CallObject);
    let guard = ParkForever;
    // SAFETY: both types have the same calling convention, the GIL is held, the pointers are to
    // a live object and a live tuple, and the result is a new reference or null.
    unsafe {
        let call = transmute::<Declared, Unwinding>(declared);
        let result = call(function.as_ptr(), arguments.as_ptr());
        forget(guard);
        Bound::from_owned_ptr_or_err(arguments.py(), result)
    }
}

/// Sets up the `numpy` crate, whose first use would otherwise run Python code in a solver's frames.
pub fn prepare(py: Python) -> PyResult<()> {
    // The crate panics if it cannot import NumPy.
    py.import("numpy")?;
    PyArray1::<f64>::zeros(py, 1, false).try_readonly()?;
    Ok(())
}
