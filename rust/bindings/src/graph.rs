//! Graphs, as `partita._network` describes them, and `image_graph`.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use partita_core::{Control, EdgeWeights, Graph, Result};
use pyo3::prelude::*;

use crate::runtime::{Settings, run};
use crate::sizes::{WeightArray, WeightSlice};

/// The flat ends, the weights, the number of vertices, and whether it is directed.
#[derive(FromPyObject)]
pub struct GraphArrays<'py>(PyReadonlyArray1<'py, i64>, WeightArray<'py>, usize, bool);

impl GraphArrays<'_> {
    /// Checks the edges, which is too slow to do with the GIL held.
    pub fn reader<'a>(
        &'a self,
    ) -> PyResult<impl Fn(&Control) -> Result<Graph<'a>> + Send + use<'a>> {
        let (ends, vertices, directed) = (self.0.as_slice()?.as_chunks().0, self.2, self.3);
        let weights = match self.1.slice()? {
            WeightSlice::Whole(weights) => EdgeWeights::Whole(weights),
            WeightSlice::Real(weights) => EdgeWeights::Real(weights),
        };
        Ok(move |control: &Control| Graph::new(vertices, ends, weights, directed, control))
    }
}

/// The flat ends of some edges, and their weights.
type Edges<'py> = (Bound<'py, PyArray1<i64>>, Bound<'py, PyArray1<f64>>);

#[pyfunction]
pub fn image_graph<'py>(
    image: PyReadonlyArray1<'py, f64>,
    shape: [usize; 3],
    connectivity: usize,
    sigma: Option<f64>,
    strength: f64,
    settings: Settings,
) -> PyResult<Edges<'py>> {
    let (py, pixels) = (image.py(), image.as_slice()?);
    let (ends, weights) = run(py, settings, |control| {
        partita_core::image_graph(pixels, shape, connectivity, (sigma, strength), control)
    })?;
    Ok((ends.into_flattened().into_pyarray(py), weights.into_pyarray(py)))
}
