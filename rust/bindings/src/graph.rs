//! Graphs on their way into the core and out of it, `image_graph`, and the numbers of names.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use partita_core::{Control, Edge, EdgeWeights, Graph, Result};
use pyo3::prelude::*;

use crate::runtime::{Settings, run};
use crate::sizes::{WeightArray, WeightSlice};

/// A `Network`, as `partita._inputs.network` makes it.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct GraphArrays<'py> {
    /// The two ends of each edge in turn.
    ends: PyReadonlyArray1<'py, i64>,
    weights: WeightArray<'py>,
    n_vertices: usize,
    directed: bool,
}

impl GraphArrays<'_> {
    /// A function that checks the edges, which is too slow to do with the GIL held.
    pub fn reader<'a>(
        &'a self,
    ) -> PyResult<impl Fn(&Control) -> Result<Graph<'a>> + Send + use<'a>> {
        let Self { n_vertices, directed, .. } = *self;
        let (ends, _) = self.ends.as_slice()?.as_chunks();
        let weights = match self.weights.slice()? {
            WeightSlice::Whole(weights) => EdgeWeights::Whole(weights),
            WeightSlice::Real(weights) => EdgeWeights::Real(weights),
        };
        Ok(move |control: &Control| Graph::new(n_vertices, ends, weights, directed, control))
    }
}

/// An undirected graph that the core has made.
#[derive(IntoPyObject)]
pub struct EdgeList<'py> {
    /// The two ends of each edge in turn.
    ends: Bound<'py, PyArray1<i64>>,
    weights: Bound<'py, PyArray1<f64>>,
    n_vertices: usize,
}

impl<'py> EdgeList<'py> {
    pub fn new(py: Python<'py>, ends: Vec<[i64; 2]>, weights: Vec<f64>, n_vertices: usize) -> Self {
        Self {
            ends: ends.into_flattened().into_pyarray(py),
            weights: weights.into_pyarray(py),
            n_vertices,
        }
    }

    pub fn of_edges(py: Python<'py>, edges: &[Edge], n_vertices: usize) -> Self {
        let ends = edges.iter().map(|edge| [edge.low, edge.high].map(i64::from)).collect();
        Self::new(py, ends, edges.iter().map(|edge| edge.weight).collect(), n_vertices)
    }
}

#[pyfunction]
pub fn image_graph<'py>(
    py: Python<'py>,
    image: PyReadonlyArray1<'py, f64>,
    shape: [usize; 3],
    connectivity: usize,
    sigma: Option<f64>,
    strength: f64,
    settings: Settings,
) -> PyResult<EdgeList<'py>> {
    let pixels = image.as_slice()?;
    let (ends, weights) = run(py, settings, |control| {
        partita_core::image_graph(pixels, shape, connectivity, (sigma, strength), control)
    })?;
    Ok(EdgeList::new(py, ends, weights, pixels.len()))
}

#[pyfunction]
pub fn number_names<'py>(
    py: Python<'py>,
    hashes: [PyReadonlyArray1<'py, u64>; 2],
) -> PyResult<Bound<'py, PyArray1<u32>>> {
    let hashes = [hashes[0].as_slice()?, hashes[1].as_slice()?];
    let numbers =
        run(py, Settings::ONE_THREAD, |control| partita_core::number_names(hashes, control))?;
    Ok(numbers.into_pyarray(py))
}
