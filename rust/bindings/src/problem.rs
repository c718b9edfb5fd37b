//! A problem as a value, so that one of them and ten thousand run through the same code.
//!
//! A [`Problem`] borrows Python's arrays, so it is tied to the GIL. Its [`Job`] holds only slices
//! of them, and runs on any thread.

use partita_core::{Control, Result};
use pyo3::prelude::*;

use crate::partition::Answer;
use crate::rows::Rows;

type Solve<'a> = Box<dyn Fn(&Rows, &Control) -> Result<Answer> + Sync + 'a>;

/// What is left to do without the GIL.
pub struct Job<'a> {
    /// How many numbers the problem holds, by which a batch shares out its threads.
    pub size: usize,
    pub solve: Solve<'a>,
}

impl<'a> Job<'a> {
    pub fn new<T: Into<Answer>>(
        size: usize,
        solve: impl Fn(&Rows, &Control) -> Result<T> + Sync + 'a,
    ) -> Self {
        Self { size, solve: Box::new(move |rows, control| solve(rows, control).map(Into::into)) }
    }
}

/// The borrowed arguments of one solver. The first of them is always called `data`.
pub trait Problem {
    fn job(&self) -> PyResult<Job<'_>>;

    /// What a function of the caller's raised while the job ran.
    fn callback_error(&self, _: Python) -> Option<PyErr> {
        None
    }
}
