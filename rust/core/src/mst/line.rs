//! The spanning tree of values: neighbours in sorted order.

use crate::control::Control;
use crate::error::Result;
use crate::graph::Edge;
use crate::sort;
use crate::space::{Distances, Points, real_key};

pub(super) fn tree(points: &Points, control: &Control) -> Result<Vec<Edge>> {
    let mut sorted = control.tabulate(points.rows(), 1, |row| {
        let mut value = [0.0];
        points.coordinates(row, &mut value);
        (real_key(value[0]), row as u32)
    })?;
    sort::by_key(&mut sorted, |&(key, row)| u128::from(key) << 64 | u128::from(row), control)?;
    let neighbours = |index: usize| Edge::new(sorted[index].1, sorted[index + 1].1, 0.0);
    let mut edges = control.tabulate(sorted.len() - 1, 1, neighbours)?;
    super::weigh(&mut edges, points, control)?;
    Ok(edges)
}
