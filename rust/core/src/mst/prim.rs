//! Prim's algorithm over all pairs, for small inputs.

use crate::control::Control;
use crate::error::Result;
use crate::graph::Edge;
use crate::space::kernels::{BLOCK, EXTRA_LINES, offer_site};
use crate::space::{Distances, RowView};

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

/// The same on vectors, for a `view` of all rows whose keys are exact.
pub(super) fn of_view(view: &RowView) -> Vec<Edge> {
    let (axes, mut left) = (view.axes, view.len() - 1);
    let lines = axes + EXTRA_LINES;
    // The sites outside the tree fill the first `left` places.
    let mut sites: Vec<u32> = (1..view.len() as u32).collect();
    let mut blocks = vec![[f64::INFINITY; BLOCK]; left.div_ceil(BLOCK) * lines];
    for (place, &site) in sites.iter().enumerate() {
        let block = blocks[place / BLOCK * lines..].iter_mut();
        block.zip(view.at(site)).for_each(|(line, &value)| line[place % BLOCK] = value);
    }
    let (mut edges, mut newest) = (Vec::with_capacity(left), 0);
    while left > 0 {
        let used = &mut blocks[..left.div_ceil(BLOCK) * lines];
        let place = offer_site(view.norm, used, view.at(newest), newest);
        let [key, nearest] =
            [axes, axes + 1].map(|line| used[place / BLOCK * lines + line][place % BLOCK]);
        (newest, left) = (sites.swap_remove(place), left - 1);
        edges.push(Edge::new(
            newest,
            nearest as u32,
            view.distance_at(key, newest, nearest as u32),
        ));
        for line in 0..lines {
            used[place / BLOCK * lines + line][place % BLOCK] =
                used[left / BLOCK * lines + line][left % BLOCK];
            used[left / BLOCK * lines + line][left % BLOCK] = f64::INFINITY;
        }
    }
    edges
}
