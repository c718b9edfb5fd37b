//! Reads the record of any problem, and solves one.

use pyo3::exceptions::PyValueError;
use pyo3::intern;
use pyo3::prelude::*;

use crate::partition::Answer;
use crate::problem::Problem;
use crate::rows::Rows;
use crate::runtime::{Settings, run};
use crate::{diameter, folds, max_split, packing, range, range_cut, split_ordering};

/// Borrows the arguments of the solver that the record names.
pub fn parse<'py>(record: &Bound<'py, PyAny>) -> PyResult<Box<dyn Problem + 'py>> {
    Ok(match record.get_item(intern!(record.py(), "solver"))?.extract::<&str>()? {
        "max_split" => Box::new(record.extract::<max_split::MaxSplit>()?),
        "make_folds" => Box::new(record.extract::<folds::MakeFolds>()?),
        "pack_bins" => Box::new(record.extract::<packing::PackBins>()?),
        "min_range" => Box::new(record.extract::<range::MinRange>()?),
        "fewest_ranges" => Box::new(record.extract::<range::FewestRanges>()?),
        "min_range_cut" => Box::new(record.extract::<range_cut::MinRangeCut>()?),
        "split_ordering" => Box::new(record.extract::<split_ordering::SplitOrdering>()?),
        "min_diameter" => Box::new(record.extract::<diameter::MinDiameter>()?),
        "fewest_clusters" => Box::new(record.extract::<diameter::FewestClusters>()?),
        name => return Err(PyValueError::new_err(format!("{name} is no solver"))),
    })
}

#[pyfunction]
pub fn solve(py: Python, problem: &Bound<PyAny>, settings: Settings) -> PyResult<Answer> {
    let problem = parse(problem)?;
    let job = problem.job()?;
    let answer = run(py, settings, |control| (job.solve)(&Rows::All, control));
    answer.map_err(|error| problem.callback_error(py).unwrap_or(error))
}
