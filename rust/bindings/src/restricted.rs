//! `ordering`, `split_ordering` and `score`.

use std::sync::OnceLock;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use partita_core::{Combine, Control, Error, Hypergraph, NetObjective, Objective, Order, Result};
use pyo3::prelude::*;

use crate::partition::{Fields, fields};
use crate::range::ValueArray;
use crate::runtime::{Settings, run};
use crate::sizes::{Bounds, Number, WeightArray, weigher};
use crate::space::SpaceArrays;

/// The borrowed arrays of an objective, as `partita._objectives` describes it.
enum Subject<'py> {
    Rows(SpaceArrays<'py>),
    Nets(usize, PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, i64>, WeightArray<'py>),
    Loads(ValueArray<'py>),
    Function(usize, Py<PyAny>, OnceLock<PyErr>),
}

/// Checks the rows, and hands the objective to a solver.
type Reader<'a, T> =
    Box<dyn FnOnce(&Control, &dyn Fn(Objective) -> Result<T>) -> Result<T> + Send + 'a>;

impl<'py> Subject<'py> {
    fn new(name: &str, subject: &Bound<'py, PyAny>) -> PyResult<Self> {
        Ok(match name {
            "cut" | "scaled_cost" | "absorption" => {
                let (vertices, starts, pins, weights) = subject.extract()?;
                Self::Nets(vertices, starts, pins, weights)
            }
            "max_sum" => Self::Loads(subject.extract()?),
            "sum" | "max" => {
                let (rows, function) = subject.extract()?;
                Self::Function(rows, function, OnceLock::new())
            }
            _ => Self::Rows(SpaceArrays::new(subject)?),
        })
    }

    fn reader<'a, T>(&'a self, name: &'a str) -> PyResult<Reader<'a, T>> {
        Ok(match self {
            Self::Rows(arrays) => {
                let read = arrays.reader()?;
                Box::new(move |control, solve| {
                    let space = &read(control)?;
                    solve(match name {
                        "split" => Objective::Split(space),
                        "sum_diameters" => Objective::SumDiameters(space),
                        _ => Objective::MaxDiameter(space),
                    })
                })
            }
            &Self::Nets(vertices, ref starts, ref pins, ref weights) => {
                let (starts, pins, weights) =
                    (starts.as_slice()?, pins.as_slice()?, weights.slice()?);
                let objective = match name {
                    "cut" => NetObjective::Cut,
                    "scaled_cost" => NetObjective::ScaledCost,
                    _ => NetObjective::Absorption,
                };
                Box::new(move |control, solve| {
                    solve(Objective::Nets(
                        &Hypergraph::new(vertices, starts, pins, weights.read(control)?)?,
                        objective,
                    ))
                })
            }
            Self::Loads(loads) => {
                let loads = loads.values()?;
                Box::new(move |_, solve| solve(Objective::MaxSum(loads)))
            }
            Self::Function(rows, function, failure) => Box::new(move |_, solve| {
                let cost = |rows: &[u32]| {
                    let rows: Vec<i64> = rows.iter().map(|&row| row.into()).collect();
                    let cost = Python::attach(|py| {
                        function.call1(py, (rows.into_pyarray(py),))?.extract(py)
                    });
                    cost.map_err(|error| drop(failure.set(error))).map_err(|()| Error::Cancelled)
                };
                solve(Objective::Custom(
                    *rows,
                    &cost,
                    if name == "max" { Combine::Max } else { Combine::Sum },
                ))
            }),
        })
    }

    /// The exception of the caller's function if it raised one, else `error`.
    fn blame(self, error: PyErr) -> PyErr {
        if let Self::Function(.., failure) = self {
            failure.into_inner().unwrap_or(error)
        } else {
            error
        }
    }
}

#[pyfunction]
pub fn split_ordering<'py>(
    objective: (String, Bound<'py, PyAny>),
    n_clusters: usize,
    order: (Option<PyReadonlyArray1<'py, i64>>, bool),
    weights: Option<WeightArray<'py>>,
    bounds: Bounds,
    settings: Settings,
) -> PyResult<Fields<'py>> {
    let (py, subject) = (objective.1.py(), Subject::new(&objective.0, &objective.1)?);
    let order = Order::new(order.0.as_ref().map(|rows| rows.as_slice()).transpose()?, order.1);
    let (read, weigh) = (subject.reader(&objective.0)?, weigher(&weights)?);
    let partition = run(py, settings, |control| {
        read(control, &|objective| {
            let weights = weigh(objective.rows(), control)?;
            partita_core::split_ordering(
                objective,
                n_clusters,
                order,
                &weights,
                bounds.into(),
                control,
            )
        })
    });
    fields(py, partition.map_err(|error| subject.blame(error))?)
}

#[pyfunction]
pub fn score(
    objective: (String, Bound<PyAny>),
    labels: PyReadonlyArray1<u32>,
    settings: Settings,
) -> PyResult<Number> {
    let subject = Subject::new(&objective.0, &objective.1)?;
    let (read, py, labels) = (subject.reader(&objective.0)?, labels.py(), labels.as_slice()?);
    run(py, settings, |control| {
        read(control, &|objective| partita_core::score(objective, labels, control))
    })
    .map(Number)
}

#[pyfunction]
pub fn ordering<'py>(
    space: &Bound<'py, PyAny>,
    method: &str,
    settings: Settings,
) -> PyResult<Bound<'py, PyArray1<i64>>> {
    let (py, arrays) = (space.py(), SpaceArrays::new(space)?);
    let read = arrays.reader()?;
    let rows = run(py, settings, |control| {
        let method = method.parse()?;
        let rows = partita_core::ordering(&read(control)?, method, control)?;
        Ok(rows.into_iter().map(i64::from).collect::<Vec<_>>())
    })?;
    Ok(rows.into_pyarray(py))
}
