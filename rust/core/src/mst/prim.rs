//! Prim's algorithm over all pairs, for small inputs.

use crate::control::Control;
use crate::error::Result;
use crate::graph::Edge;
use crate::space::Distances;

pub(super) fn tree(space: &impl Distances, control: &Control) -> Result<Vec<Edge>> {
    // Each row outside the tree, its nearest row inside, and their distance.
    let mut outside: Vec<_> = (1..space.rows() as u32).map(|row| (row, 0, f64::INFINITY)).collect();
    let mut edges = Vec::with_capacity(outside.len());
    let mut newest = 0;
    while !outside.is_empty() {
        control.check()?;
        let (mut next, mut least) = (0, f64::INFINITY);
        for (index, (row, nearest, distance)) in outside.iter_mut().enumerate() {
            let offer = space.distance(newest as usize, *row as usize);
            if offer < *distance {
                (*nearest, *distance) = (newest, offer);
            }
            if *distance < least {
                (next, least) = (index, *distance);
            }
        }
        let (row, nearest, distance) = outside.swap_remove(next);
        edges.push(Edge::new(row, nearest, distance));
        newest = row;
    }
    Ok(edges)
}
