//! `min_range_cut`.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::graph::GraphArrays;
use crate::problem::{Job, Problem};
use crate::values::{Norm, ValueArray};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct MinRangeCut<'py> {
    data: ValueArray<'py>,
    graph: GraphArrays<'py>,
    n_clusters: usize,
    /// Present if the ranges are normalized.
    norm: Option<Norm<'py>>,
    /// Empty if no vertex is pinned.
    seeds: PyReadonlyArray1<'py, i64>,
}

impl Problem for MinRangeCut<'_> {
    fn job(&self) -> PyResult<Job<'_>> {
        let Self { data, graph, n_clusters, norm, seeds } = self;
        let read_values = data.reader()?;
        let read_graph = graph.reader()?;
        let norm = norm.as_ref().map(Norm::read).transpose()?;
        let seeds = seeds.as_slice()?;
        Ok(Job::new(data.len(), move |rows, control| {
            let graph = read_graph(control)?;
            partita_core::min_range_cut(read_values(rows), graph, *n_clusters, norm, seeds, control)
        }))
    }
}
