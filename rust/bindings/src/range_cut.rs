//! `min_range_cut`.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::graph::GraphArrays;
use crate::problem::{Job, Problem};
use crate::range::{Norm, ValueArray};

/// `values`, `graph`, `n_clusters`, `norm` and `seeds`.
#[derive(FromPyObject)]
pub struct MinRangeCut<'py>(
    ValueArray<'py>,
    GraphArrays<'py>,
    usize,
    Option<Norm<'py>>,
    PyReadonlyArray1<'py, i64>,
);

impl Problem for MinRangeCut<'_> {
    fn job(&self) -> PyResult<Job<'_>> {
        let Self(values, graph, clusters, norm, seeds) = self;
        let (size, values, read) = (values.len(), values.reader()?, graph.reader()?);
        let (norm, seeds) = (norm.as_ref().map(Norm::read).transpose()?, seeds.as_slice()?);
        Job::new(size, move |rows, control| {
            partita_core::min_range_cut(
                values(rows),
                read(control)?,
                *clusters,
                norm,
                seeds,
                control,
            )
        })
    }
}
