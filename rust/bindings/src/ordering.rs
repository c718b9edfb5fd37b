//! `ordering`.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::rows::Rows;
use crate::runtime::{Settings, run};
use crate::space::SpaceArrays;

#[pyfunction]
pub fn ordering<'py>(
    py: Python<'py>,
    space: SpaceArrays<'py>,
    method: &str,
    settings: Settings,
) -> PyResult<Bound<'py, PyArray1<i64>>> {
    let read_space = space.reader()?;
    let order = run(py, settings, |control| {
        let method = method.parse()?;
        let order = partita_core::ordering(&read_space(&Rows::All, control)?, method, control)?;
        Ok(order.into_iter().map(i64::from).collect::<Vec<_>>())
    })?;
    Ok(order.into_pyarray(py))
}
