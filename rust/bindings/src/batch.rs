//! Runs problems: one, many, or one for each group of a table.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use partita_core::Control;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::callback::call;
use crate::partition::fields;
use crate::problem::{Answer, Job, Rows, parse};
use crate::runtime::{Settings, guarded, limit, run};

/// The seconds and the seed of one problem among many.
type Allowance = (Option<f64>, u64);

/// Solves problems in a batch, and may skip those after one that failed.
struct Batch {
    goes_on: bool,
    first_failure: AtomicUsize,
}

impl Batch {
    fn new(goes_on: bool) -> Self {
        Self { goes_on, first_failure: AtomicUsize::new(usize::MAX) }
    }

    fn solve(
        &self,
        index: usize,
        (job, rows): (&Job, &Rows),
        (seconds, seed): Allowance,
        control: Control,
    ) -> Option<Result<Answer, Box<PyErr>>> {
        if !self.goes_on && index > self.first_failure.load(Relaxed) {
            return None;
        }
        let control = control.with_limit(limit(seconds)).with_seed(seed);
        let answer = guarded(|| (job.solve)(rows, &control)).map_err(Box::new);
        Some(answer.inspect_err(|_| _ = self.first_failure.fetch_min(index, Relaxed)))
    }
}

#[pyfunction]
pub fn solve<'py>(
    description: &Bound<'py, PyAny>,
    settings: Settings,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, problem) = (description.py(), parse(description)?);
    let job = problem.job()?;
    let answer = run(py, settings, |control| (job.solve)(&None, control));
    fields(py, answer.map_err(|error| problem.failure(py).unwrap_or(error))?)
}

/// Each problem's fields or exception. Unless it `goes_on`, the list ends with the first exception.
///
/// The `chore` is called once meanwhile, so that work in Python keeps no helper waiting;
/// but not while Python shuts down.
#[pyfunction]
pub fn solve_many<'py>(
    py: Python<'py>,
    descriptions: Vec<Bound<'py, PyAny>>,
    allowances: Vec<Allowance>,
    goes_on: bool,
    chore: Py<PyAny>,
    settings: Settings,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let problems = descriptions.iter().map(parse).collect::<PyResult<Vec<_>>>()?;
    let jobs = problems.iter().map(|problem| problem.job()).collect::<PyResult<Vec<_>>>()?;
    let (sizes, batch) = (jobs.iter().map(|job| job.size).collect::<Vec<_>>(), Batch::new(goes_on));
    let failure = OnceLock::new();
    let chore = || {
        let outcome = Python::try_attach(|py| call(&chore, &PyTuple::empty(py)).map(drop));
        outcome.is_none_or(|outcome| outcome.map_err(|error| failure.set(error)).is_ok())
    };
    let answers = run(py, settings, |control| {
        control.solve_all(&sizes, chore, |index, own| {
            batch.solve(index, (&jobs[index], &None), allowances[index], own)
        })
    });
    let answers = failure.into_inner().map_or(answers, Err)?;
    let count =
        if goes_on { usize::MAX } else { batch.first_failure.into_inner().saturating_add(1) };
    let outcomes =
        answers.into_iter().flatten().zip(&problems).take(count).map(|(answer, problem)| {
            match answer {
                Ok(answer) => fields(py, answer),
                Err(error) => Ok(problem
                    .failure(py)
                    .unwrap_or(*error)
                    .into_value(py)
                    .into_bound(py)
                    .into_any()),
            }
        });
    outcomes.collect()
}

/// All labels, and the first group that failed with its exception.
type Grouped<'py> = (Bound<'py, PyArray1<i64>>, Option<(usize, Bound<'py, PyAny>)>);

/// Solves the rows from each of the `starts` to the next on their own.
#[pyfunction]
pub fn solve_groups<'py>(
    description: &Bound<'py, PyAny>,
    starts: PyReadonlyArray1<'py, i64>,
    allowance: Allowance,
    settings: Settings,
) -> PyResult<Grouped<'py>> {
    let (py, problem, starts) = (description.py(), parse(description)?, starts.as_slice()?);
    let (job, batch, rows) =
        (problem.job()?, Batch::new(false), starts.last().map_or(0, |&rows| rows as usize));
    let (labels, failure) = run(py, settings, |control| {
        let sizes: Vec<_> = starts
            .windows(2)
            .map(|ends| (ends[1] - ends[0]) as usize * (job.size / rows))
            .collect();
        let mut labels = vec![0; rows];
        let mut rest = &mut labels[..];
        let parts: Vec<_> = starts
            .windows(2)
            .map(|ends| Mutex::new(rest.split_off_mut(..(ends[1] - ends[0]) as usize)))
            .collect();
        let failures = control.solve_all(
            &sizes,
            || true,
            |group, own| {
                let rows = Some(starts[group] as usize..starts[group + 1] as usize);
                let answer = batch.solve(group, (&job, &rows), allowance, own)?;
                let mut part = parts[group].lock().ok()?;
                answer
                    .map(|answer| part.take().map(|part| part.copy_from_slice(&answer.0.labels)))
                    .err()
            },
        )?;
        drop(parts);
        Ok((
            labels,
            failures.into_iter().enumerate().find_map(|(group, error)| Some((group, error?))),
        ))
    })?;
    let failure =
        failure.map(|(group, error)| (group, error.into_value(py).into_bound(py).into_any()));
    Ok((labels.into_pyarray(py), failure))
}
