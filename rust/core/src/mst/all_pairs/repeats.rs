//! Joins equal rows beforehand. A screen cannot tell them apart, so it would measure every pair.

use crate::control::Control;
use crate::error::{Result, ensure_memory};
use crate::graph::Edge;
use crate::mst::unchecked_tree;
use crate::sort;
use crate::space::{Distances, Numbers, Points, Space, Table};

/// Rows that tell whether repeats are common.
const SAMPLE: usize = 512;

/// The first of each set of equal rows among one in `step`, and an edge to each other from it.
fn firsts(points: &Points, step: usize, control: &Control) -> Result<(Vec<u32>, Vec<Edge>)> {
    let mut hashed = control.tabulate(points.rows() / step, points.columns(), |index| {
        let mix = |hash: u64, value: f64| {
            (hash.rotate_left(29) ^ value.to_bits()).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        };
        (points.given(index * step).fold(0, mix), (index * step) as u32)
    })?;
    sort::by_key(&mut hashed, |&pair| pair, control)?;
    let (mut firsts, mut edges) = (Vec::new(), Vec::new());
    for run in hashed.chunk_by(|a, b| a.0 == b.0) {
        let first = run[0].1;
        for &(_, row) in run {
            control.tick(firsts.len() + edges.len())?;
            match row != first && points.given(row as usize).eq(points.given(first as usize)) {
                true => edges.push(Edge::new(first, row, 0.0)),
                false => firsts.push(row),
            }
        }
    }
    Ok((firsts, edges))
}

/// The tree of the distinct rows with the others hung from it; nothing if repeats are rare.
pub(crate) fn tree(points: &Points, control: &Control) -> Result<Option<Vec<Edge>>> {
    if firsts(points, points.rows().div_ceil(SAMPLE), control)?.1.len() < SAMPLE / 32 {
        return Ok(None);
    }
    let (mut firsts, mut edges) = firsts(points, 1, control)?;
    sort::by_key(&mut firsts, |&row| row, control)?;
    ensure_memory(8 * (firsts.len() * points.columns()) as u128, "the spanning tree")?;
    let numbers: Vec<f64> = firsts.iter().flat_map(|&row| points.given(row as usize)).collect();
    let distinct = Space::dense(
        Table::new(Numbers::F64(&numbers), points.columns())?,
        points.metric,
        control,
    )?;
    let inner = unchecked_tree(&distinct, control)?;
    edges.extend(
        inner.into_iter().map(|edge| {
            Edge::new(firsts[edge.low as usize], firsts[edge.high as usize], edge.weight)
        }),
    );
    Ok(Some(edges))
}
