//! `split_ordering` and `score`.

use std::sync::OnceLock;

use numpy::{IntoPyArray, PyReadonlyArray1};
use partita_core::{Combine, Control, Error, Hypergraph, NetObjective, Objective, Order, Result};
use pyo3::exceptions::PyValueError;
use pyo3::intern;
use pyo3::prelude::*;

use crate::callback::call;
use crate::problem::{Job, Problem};
use crate::rows::Rows;
use crate::runtime::{Settings, run};
use crate::sizes::{Bounds, Number, WeightArray, weights_reader};
use crate::space::SpaceArrays;
use crate::values::ValueArray;

/// An objective, with the borrowed input that it measures.
pub enum ObjectiveInput<'py> {
    Distances(OfDistances<'py>),
    Nets(OfNets<'py>),
    Loads(OfLoads<'py>),
    Function { function: CostFunction, error: OnceLock<PyErr> },
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct OfDistances<'py> {
    name: String,
    space: SpaceArrays<'py>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct OfNets<'py> {
    name: String,
    n_vertices: usize,
    starts: PyReadonlyArray1<'py, i64>,
    pins: PyReadonlyArray1<'py, i64>,
    net_weights: WeightArray<'py>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct OfLoads<'py> {
    loads: ValueArray<'py>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct CostFunction {
    n_rows: usize,
    cost: Py<PyAny>,
    combine: String,
}

impl<'py> FromPyObject<'_, 'py> for ObjectiveInput<'py> {
    type Error = PyErr;

    fn extract(record: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(match record.get_item(intern!(record.py(), "kind"))?.extract::<&str>()? {
            "distances" => Self::Distances(record.extract()?),
            "nets" => Self::Nets(record.extract()?),
            "loads" => Self::Loads(record.extract()?),
            "function" => Self::Function { function: record.extract()?, error: OnceLock::new() },
            kind => return Err(PyValueError::new_err(format!("{kind} is no kind of objective"))),
        })
    }
}

/// Checks the input without the GIL, and lends the core's objective to a solver.
type Lender<'a, T> =
    Box<dyn Fn(&Control, &dyn Fn(Objective) -> Result<T>) -> Result<T> + Sync + 'a>;

impl ObjectiveInput<'_> {
    fn size(&self) -> usize {
        match self {
            Self::Distances(input) => input.space.size(),
            Self::Nets(input) => input.n_vertices,
            Self::Loads(input) => input.loads.len(),
            Self::Function { function, .. } => function.n_rows,
        }
    }

    fn lender<T>(&self) -> PyResult<Lender<'_, T>> {
        Ok(match self {
            Self::Distances(OfDistances { name, space }) => {
                let read_space = space.reader()?;
                Box::new(move |control, solve| {
                    let space = &read_space(&Rows::All, control)?;
                    solve(match name.as_str() {
                        "split" => Objective::Split(space),
                        "sum_diameters" => Objective::SumDiameters(space),
                        _ => Objective::MaxDiameter(space),
                    })
                })
            }
            Self::Nets(OfNets { name, n_vertices, starts, pins, net_weights }) => {
                let starts = starts.as_slice()?;
                let pins = pins.as_slice()?;
                let net_weights = net_weights.slice()?;
                let objective = match name.as_str() {
                    "cut" => NetObjective::Cut,
                    "scaled_cost" => NetObjective::ScaledCost,
                    _ => NetObjective::Absorption,
                };
                Box::new(move |control, solve| {
                    let net_weights = net_weights.read(&Rows::All, control)?;
                    let graph = Hypergraph::new(*n_vertices, starts, pins, net_weights)?;
                    solve(Objective::Nets(&graph, objective))
                })
            }
            Self::Loads(OfLoads { loads }) => {
                let loads = loads.reader()?(&Rows::All);
                Box::new(move |_, solve| solve(Objective::MaxSum(loads)))
            }
            Self::Function { function, error } => Box::new(move |_, solve| {
                let cost = |rows: &[u32]| function.cost_of(rows, error);
                let combine = if function.combine == "max" { Combine::Max } else { Combine::Sum };
                solve(Objective::Custom(function.n_rows, &cost, combine))
            }),
        })
    }
}

impl CostFunction {
    /// If the function raises, this keeps the exception in `first_error` and cancels the solver.
    fn cost_of(&self, rows: &[u32], first_error: &OnceLock<PyErr>) -> Result<f64> {
        let rows: Vec<i64> = rows.iter().map(|&row| row.into()).collect();
        let cost = Python::try_attach(|py| {
            call(&self.cost, &(rows.into_pyarray(py),).into_pyobject(py)?)?.extract()
        });
        // There is no interpreter to attach to while Python shuts down.
        cost.ok_or(Error::Cancelled)?.map_err(|error| {
            _ = first_error.set(error);
            Error::Cancelled
        })
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SplitOrdering<'py> {
    data: ObjectiveInput<'py>,
    n_clusters: usize,
    order: Option<PyReadonlyArray1<'py, i64>>,
    cyclic: bool,
    weights: Option<WeightArray<'py>>,
    bounds: Bounds,
}

impl Problem for SplitOrdering<'_> {
    fn job(&self) -> PyResult<Job<'_>> {
        let Self { data, n_clusters, order, cyclic, weights, bounds } = self;
        let order = Order::new(order.as_ref().map(|rows| rows.as_slice()).transpose()?, *cyclic);
        let with_objective = data.lender()?;
        let read_weights = weights_reader(weights)?;
        let bounds = (*bounds).into();
        Ok(Job::new(data.size(), move |_, control| {
            with_objective(control, &|objective| {
                let weights = read_weights(&Rows::All, objective.rows(), control)?;
                partita_core::split_ordering(
                    objective,
                    *n_clusters,
                    order,
                    &weights,
                    bounds,
                    control,
                )
            })
        }))
    }

    fn callback_error(&self, py: Python) -> Option<PyErr> {
        let ObjectiveInput::Function { error, .. } = &self.data else { return None };
        error.get().map(|error| error.clone_ref(py))
    }
}

#[pyfunction]
pub fn score(
    py: Python,
    objective: ObjectiveInput,
    labels: PyReadonlyArray1<u32>,
    settings: Settings,
) -> PyResult<Number> {
    let with_objective = objective.lender()?;
    let labels = labels.as_slice()?;
    run(py, settings, |control| {
        with_objective(control, &|objective| partita_core::score(objective, labels, control))
    })
    .map(Number)
}
