//! `ordering`, `split_ordering` and `score`.

use std::sync::OnceLock;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use partita_core::{Combine, Control, Error, Hypergraph, NetObjective, Objective, Order, Result};
use pyo3::prelude::*;

use crate::callback::call;
use crate::problem::{Job, Problem};
use crate::range::ValueArray;
use crate::runtime::{Settings, run};
use crate::sizes::{Bounds, Number, WeightArray, weigher};
use crate::space::SpaceArrays;

/// The borrowed arrays that an objective measures.
enum Subject<'py> {
    Rows(SpaceArrays<'py>),
    Nets(usize, PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, i64>, WeightArray<'py>),
    Loads(ValueArray<'py>),
    Function(usize, Py<PyAny>, OnceLock<PyErr>),
}

/// An objective's name and subject, as `partita._objectives` describes them.
pub struct Goal<'py>(String, Subject<'py>);

/// Checks the rows, and hands the objective to a solver.
type Reader<'a, T> =
    Box<dyn Fn(&Control, &dyn Fn(Objective) -> Result<T>) -> Result<T> + Sync + 'a>;

impl<'py> FromPyObject<'_, 'py> for Goal<'py> {
    type Error = PyErr;

    fn extract(description: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (name, subject): (String, Bound<PyAny>) = description.extract()?;
        let subject = match &*name {
            "cut" | "scaled_cost" | "absorption" => {
                let (vertices, starts, pins, weights) = subject.extract()?;
                Subject::Nets(vertices, starts, pins, weights)
            }
            "max_sum" => Subject::Loads(subject.extract()?),
            "sum" | "max" => {
                let (rows, function) = subject.extract()?;
                Subject::Function(rows, function, OnceLock::new())
            }
            _ => Subject::Rows(subject.extract()?),
        };
        Ok(Self(name, subject))
    }
}

impl Goal<'_> {
    fn size(&self) -> usize {
        match &self.1 {
            Subject::Rows(arrays) => arrays.size(),
            Subject::Loads(loads) => loads.len(),
            &Subject::Nets(rows, ..) | &Subject::Function(rows, ..) => rows,
        }
    }

    fn reader<T>(&self) -> PyResult<Reader<'_, T>> {
        let name = &*self.0;
        Ok(match &self.1 {
            Subject::Rows(arrays) => {
                let read = arrays.reader()?;
                Box::new(move |control, solve| {
                    let space = &read(&None, control)?;
                    solve(match name {
                        "split" => Objective::Split(space),
                        "sum_diameters" => Objective::SumDiameters(space),
                        _ => Objective::MaxDiameter(space),
                    })
                })
            }
            &Subject::Nets(vertices, ref starts, ref pins, ref weights) => {
                let (starts, pins, weights) =
                    (starts.as_slice()?, pins.as_slice()?, weights.slice()?);
                let objective = match name {
                    "cut" => NetObjective::Cut,
                    "scaled_cost" => NetObjective::ScaledCost,
                    _ => NetObjective::Absorption,
                };
                Box::new(move |control, solve| {
                    let graph =
                        Hypergraph::new(vertices, starts, pins, weights.read(&None, control)?)?;
                    solve(Objective::Nets(&graph, objective))
                })
            }
            Subject::Loads(loads) => {
                let loads = loads.reader()?(&None);
                Box::new(move |_, solve| solve(Objective::MaxSum(loads)))
            }
            Subject::Function(rows, function, failure) => Box::new(move |_, solve| {
                let cost = |rows: &[u32]| {
                    let rows: Vec<i64> = rows.iter().map(|&row| row.into()).collect();
                    let cost = Python::try_attach(|py| {
                        call(function, &(rows.into_pyarray(py),).into_pyobject(py)?)?.extract()
                    });
                    // There is no interpreter to attach to while Python shuts down.
                    let cost = cost.ok_or(Error::Cancelled)?;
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
}

/// The objective, `n_clusters`, `order`, `cyclic`, `weights` and the bounds.
#[derive(FromPyObject)]
pub struct SplitOrdering<'py>(
    Goal<'py>,
    usize,
    Option<PyReadonlyArray1<'py, i64>>,
    bool,
    Option<WeightArray<'py>>,
    Bounds,
);

impl Problem for SplitOrdering<'_> {
    fn job(&self) -> PyResult<Job<'_>> {
        let Self(goal, clusters, rows, cyclic, weights, bounds) = self;
        let order = Order::new(rows.as_ref().map(|rows| rows.as_slice()).transpose()?, *cyclic);
        let (read, weigh) = (goal.reader()?, weigher(weights)?);
        Job::new(goal.size(), move |_, control| {
            read(control, &|objective| {
                let weights = weigh(&None, objective.rows(), control)?;
                partita_core::split_ordering(
                    objective,
                    *clusters,
                    order,
                    &weights,
                    (*bounds).into(),
                    control,
                )
            })
        })
    }

    fn failure(&self, py: Python) -> Option<PyErr> {
        let Subject::Function(.., failure) = &self.0.1 else { return None };
        failure.get().map(|error| error.clone_ref(py))
    }
}

#[pyfunction]
pub fn score(goal: Goal, labels: PyReadonlyArray1<u32>, settings: Settings) -> PyResult<Number> {
    let (read, py, labels) = (goal.reader()?, labels.py(), labels.as_slice()?);
    run(py, settings, |control| {
        read(control, &|objective| partita_core::score(objective, labels, control))
    })
    .map(Number)
}

#[pyfunction]
pub fn ordering<'py>(
    py: Python<'py>,
    space: SpaceArrays<'py>,
    method: &str,
    settings: Settings,
) -> PyResult<Bound<'py, PyArray1<i64>>> {
    let read = space.reader()?;
    let rows = run(py, settings, |control| {
        let method = method.parse()?;
        let rows = partita_core::ordering(&read(&None, control)?, method, control)?;
        Ok(rows.into_iter().map(i64::from).collect::<Vec<_>>())
    })?;
    Ok(rows.into_pyarray(py))
}
