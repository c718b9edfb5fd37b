//! `make_folds`.

use numpy::PyReadonlyArray1;
use partita_core::FoldRequest;
use pyo3::prelude::*;

use crate::problem::{Job, Problem};
use crate::sizes::{WeightArray, weights_reader};
use crate::space::SpaceArrays;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct MakeFolds<'py> {
    data: SpaceArrays<'py>,
    weights: Option<WeightArray<'py>>,
    shares: Vec<f64>,
    balance: f64,
    groups: Option<PyReadonlyArray1<'py, u32>>,
    classes: Option<PyReadonlyArray1<'py, u32>>,
    class_balance: Option<f64>,
    min_split: Option<f64>,
    leak_below: Option<f64>,
    refine: bool,
}

impl MakeFolds<'_> {
    fn request(&self) -> PyResult<FoldRequest<'_>> {
        let mut request = FoldRequest::new(&self.shares);
        request.balance = self.balance;
        request.groups = self.groups.as_ref().map_or(Ok(&[][..]), |groups| groups.as_slice())?;
        request.classes =
            self.classes.as_ref().map_or(Ok(&[][..]), |classes| classes.as_slice())?;
        request.class_balance = self.class_balance;
        request.min_split = self.min_split;
        request.leak_below = self.leak_below;
        request.refine = self.refine;
        Ok(request)
    }
}

impl Problem for MakeFolds<'_> {
    fn job(&self) -> PyResult<Job<'_>> {
        let request = self.request()?;
        let read_space = self.data.reader()?;
        let read_weights = weights_reader(&self.weights)?;
        Ok(Job::new(self.data.size(), move |rows, control| {
            let space = read_space(rows, control)?;
            let weights = read_weights(rows, space.rows(), control)?;
            partita_core::make_folds(&space, &weights, &request, control)
        }))
    }
}

/// Whether the folds need each row's nearest rows, and below which distance they need all pairs.
#[pyfunction]
pub fn pairs_for_folds(problem: MakeFolds) -> PyResult<(bool, f64)> {
    let request = problem.request()?;
    Ok((request.wants_neighbours(), request.reach()))
}
