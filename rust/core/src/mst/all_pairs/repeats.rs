//! Joins equal rows beforehand. A screen cannot tell them apart, so it would measure every pair.

use crate::control::Control;
use crate::error::{Result, ensure_memory};
use crate::graph::Edge;
use crate::mst::tuning::{COMMON_REPEATS, REPEAT_SAMPLES};
use crate::sort;
use crate::space::{Distances, Points};

/// The repeats among one row in `step`.
fn among(points: &Points, step: usize, control: &Control) -> Result<Repeats> {
    let mut hashed = control.tabulate(points.rows() / step, points.columns(), |index| {
        let mix = |hash: u64, value: f64| {
            (hash.rotate_left(29) ^ value.to_bits()).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        };
        (points.given(index * step).fold(0, mix), (index * step) as u32)
    })?;
    sort::ascending(&mut hashed, control)?;
    let mut distinct = Vec::new();
    let mut edges = Vec::new();
    for run in hashed.chunk_by(|a, b| a.0 == b.0) {
        let first = run[0].1;
        for &(_, row) in run {
            control.tick(distinct.len() + edges.len())?;
            match row != first && points.given(row as usize).eq(points.given(first as usize)) {
                true => edges.push(Edge::new(first, row, 0.0)),
                false => distinct.push(row),
            }
        }
    }
    Ok(Repeats { distinct, edges })
}

/// The rows that differ from all before them, and the edges that join the others to those.
pub(crate) struct Repeats {
    /// Ascending.
    pub distinct: Vec<u32>,
    pub edges: Vec<Edge>,
}

impl Repeats {
    /// Nothing if repeats are too rare to be worth joining.
    pub fn find(points: &Points, control: &Control) -> Result<Option<Self>> {
        let sample = among(points, points.rows().div_ceil(REPEAT_SAMPLES), control)?;
        if sample.edges.len() < COMMON_REPEATS.get(control) {
            return Ok(None);
        }
        let mut all = among(points, 1, control)?;
        sort::ascending(&mut all.distinct, control)?;
        Ok(Some(all))
    }

    /// A copy of the distinct rows.
    pub fn numbers(&self, points: &Points) -> Result<Vec<f64>> {
        ensure_memory(8 * (self.distinct.len() * points.columns()) as u128, "the spanning tree")?;
        Ok(self.distinct.iter().flat_map(|&row| points.given(row as usize)).collect())
    }

    /// Turns `edges` between positions in [`Self::distinct`] into edges between rows.
    pub fn restore(&self, edges: &mut [Edge]) {
        for edge in edges {
            edge.low = self.distinct[edge.low as usize];
            edge.high = self.distinct[edge.high as usize];
        }
    }
}
