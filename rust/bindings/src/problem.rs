//! A problem as a value, so that one of them and ten thousand run through the same code.

use std::ops::Range;

use partita_core::{Control, Partition, Result};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::{diameter, packing, range, range_cut, restricted, split};

/// The rows of one group of a table, or else all.
pub type Rows = Option<Range<usize>>;

/// The `rows` of an array with `width` numbers a row.
pub fn part<'a, T>(all: &'a [T], rows: &Rows, width: usize) -> &'a [T] {
    rows.as_ref().map_or(all, |rows| &all[rows.start * width..rows.end * width])
}

/// A partition, and for ranges the bits of each cluster's two ends.
pub struct Answer(pub Partition, pub Option<[Vec<u64>; 2]>);

impl From<Partition> for Answer {
    fn from(partition: Partition) -> Self {
        Self(partition, None)
    }
}

type Solve<'a> = Box<dyn Fn(&Rows, &Control) -> Result<Answer> + Sync + 'a>;

/// What is left to do without the GIL.
pub struct Job<'a> {
    /// How many numbers the problem holds.
    pub size: usize,
    pub solve: Solve<'a>,
}

impl<'a> Job<'a> {
    pub fn new<T: Into<Answer>>(
        size: usize,
        solve: impl Fn(&Rows, &Control) -> Result<T> + Sync + 'a,
    ) -> PyResult<Self> {
        Ok(Self {
            size,
            solve: Box::new(move |rows, control| solve(rows, control).map(Into::into)),
        })
    }
}

/// The borrowed arguments of one solver.
pub trait Problem {
    fn job(&self) -> PyResult<Job<'_>>;

    /// What a function of the caller's raised while the job ran.
    fn failure(&self, _: Python) -> Option<PyErr> {
        None
    }
}

/// Reads a description that `partita._problem` defines: a solver's name, then its arguments.
pub fn parse<'py>(description: &Bound<'py, PyAny>) -> PyResult<Box<dyn Problem + 'py>> {
    let arguments = description.get_item(1)?;
    Ok(match description.get_item(0)?.extract::<&str>()? {
        "max_split" => Box::new(arguments.extract::<split::MaxSplit>()?),
        "pack_bins" => Box::new(arguments.extract::<packing::PackBins>()?),
        "min_range" => Box::new(arguments.extract::<range::MinRange>()?),
        "fewest_ranges" => Box::new(arguments.extract::<range::FewestRanges>()?),
        "min_range_cut" => Box::new(arguments.extract::<range_cut::MinRangeCut>()?),
        "split_ordering" => Box::new(arguments.extract::<restricted::SplitOrdering>()?),
        "min_diameter" => Box::new(arguments.extract::<diameter::MinDiameter>()?),
        "fewest_clusters" => Box::new(arguments.extract::<diameter::FewestClusters>()?),
        name => return Err(PyValueError::new_err(format!("{name} is no solver"))),
    })
}
