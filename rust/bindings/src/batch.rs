//! Solves many problems at once, or one for each group of a table.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use partita_core::Control;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::callback::call;
use crate::partition::Answer;
use crate::problem::Job;
use crate::rows::Rows;
use crate::runtime::{Settings, guarded, limit, run};
use crate::solve::parse;

/// The settings that each problem of a batch has for itself.
#[derive(Clone, Copy, FromPyObject)]
#[pyo3(from_item_all)]
pub struct SearchSettings {
    /// Seconds from the start of this problem, or `None` for the work budget.
    time_limit: Option<f64>,
    seed: u64,
}

/// Remembers the first problem that failed, so that those after it can be skipped.
struct Batch {
    continue_on_error: bool,
    first_failure: AtomicUsize,
}

impl Batch {
    fn new(continue_on_error: bool) -> Self {
        Self { continue_on_error, first_failure: AtomicUsize::new(usize::MAX) }
    }

    fn skips(&self, index: usize) -> bool {
        !self.continue_on_error && index > self.first_failure.load(Relaxed)
    }

    /// The outcome of the problem at `index`, or `None` if it is skipped.
    fn solve(
        &self,
        index: usize,
        job: &Job,
        rows: &Rows,
        search: SearchSettings,
        control: Control,
    ) -> Option<Result<Answer, Box<PyErr>>> {
        if self.skips(index) {
            return None;
        }
        let control = control.with_limit(limit(search.time_limit)).with_seed(search.seed);
        let solve = || {
            let answer = (job.solve)(rows, &control)?;
            rows.ensure_solved(answer.partition.labels.len())?;
            Ok(answer)
        };
        let answer = guarded(solve).map_err(Box::new);
        Some(answer.inspect_err(|_| _ = self.first_failure.fetch_min(index, Relaxed)))
    }
}

/// Each problem's answer or exception. Without `continue_on_error`, the first exception is last.
///
/// This thread calls `while_solving` once, after the helpers have started, so that work in Python
/// keeps none of them waiting. It does not while Python shuts down.
#[pyfunction]
pub fn solve_many<'py>(
    py: Python<'py>,
    problems: Vec<Bound<'py, PyAny>>,
    searches: Vec<SearchSettings>,
    continue_on_error: bool,
    while_solving: Py<PyAny>,
    settings: Settings,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let problems = problems.iter().map(parse).collect::<PyResult<Vec<_>>>()?;
    let jobs = problems.iter().map(|problem| problem.job()).collect::<PyResult<Vec<_>>>()?;
    let sizes: Vec<_> = jobs.iter().map(|job| job.size).collect();
    let batch = Batch::new(continue_on_error);
    let callback_error = OnceLock::new();
    let while_solving = || {
        let outcome = Python::try_attach(|py| call(&while_solving, &PyTuple::empty(py)).map(drop));
        outcome.is_none_or(|outcome| outcome.map_err(|error| callback_error.set(error)).is_ok())
    };
    let outcomes = run(py, settings, |control| {
        control.solve_all(&sizes, while_solving, |index, control| {
            batch.solve(index, &jobs[index], &Rows::All, searches[index], control)
        })
    });
    let outcomes = callback_error.into_inner().map_or(outcomes, Err)?;
    (outcomes.into_iter().flatten().enumerate())
        .take_while(|&(index, _)| !batch.skips(index))
        .map(|(index, outcome)| match outcome {
            Ok(answer) => answer.into_bound_py_any(py),
            Err(error) => {
                problems[index].callback_error(py).unwrap_or(*error).into_bound_py_any(py)
            }
        })
        .collect()
}

#[derive(IntoPyObject)]
pub struct GroupLabels<'py> {
    labels: Bound<'py, PyArray1<i64>>,
    /// The first group that failed.
    failure: Option<GroupFailure>,
}

#[derive(IntoPyObject)]
struct GroupFailure {
    group: usize,
    error: PyErr,
}

/// Solves the rows from each of the `starts` to the next on their own.
#[pyfunction]
pub fn solve_groups<'py>(
    py: Python<'py>,
    problem: &Bound<'py, PyAny>,
    starts: PyReadonlyArray1<'py, i64>,
    search: SearchSettings,
    settings: Settings,
) -> PyResult<GroupLabels<'py>> {
    let problem = parse(problem)?;
    let job = problem.job()?;
    let starts = starts.as_slice()?;
    let n_rows = starts.last().map_or(0, |&end| end as usize);
    let lengths = || starts.windows(2).map(|ends| (ends[1] - ends[0]) as usize);
    let batch = Batch::new(false);
    let (labels, failure) = run(py, settings, |control| {
        let sizes: Vec<_> = lengths().map(|length| length * (job.size / n_rows)).collect();
        let mut labels = vec![0; n_rows];
        let mut rest = &mut labels[..];
        let labels_by_group: Vec<_> =
            lengths().map(|length| Mutex::new(rest.split_off_mut(..length))).collect();
        let solve_group = |group: usize, control: Control<'_>| {
            let rows = Rows::Group(starts[group] as usize..starts[group + 1] as usize);
            match batch.solve(group, &job, &rows, search, control)? {
                Ok(answer) => {
                    let group_labels = labels_by_group[group].lock().ok()?.take()?;
                    group_labels.copy_from_slice(&answer.partition.labels);
                    None
                }
                Err(error) => Some(error),
            }
        };
        let errors = control.solve_all(&sizes, || true, solve_group)?;
        let failure = (errors.into_iter().enumerate())
            .find_map(|(group, error)| Some(GroupFailure { group, error: *error? }));
        drop(labels_by_group);
        Ok((labels, failure))
    })?;
    Ok(GroupLabels { labels: labels.into_pyarray(py), failure })
}
