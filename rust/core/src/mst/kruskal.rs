//! Kruskal's algorithm over a list of edges.

use super::tuning::HELD_EDGES_PER_ROW;
use crate::control::{Control, STRIDE};
use crate::error::Result;
use crate::graph::{Components, Edge};
use crate::sort;

/// Reduces `edges` to their minimum spanning forest under the total order, ascending.
pub(super) fn reduce(edges: &mut Vec<Edge>, rows: usize, control: &Control) -> Result<()> {
    sort::by_key(edges, Edge::rank, control)?;
    let mut components = Components::new(rows);
    let mut kept = 0;
    for index in 0..edges.len() {
        control.tick(index)?;
        if components.join(edges[index].low, edges[index].high).is_some() {
            edges[kept] = edges[index];
            kept += 1;
        }
    }
    edges.truncate(kept);
    Ok(())
}

/// The minimum spanning forest of any number of edges, in memory linear in the rows.
pub(super) fn forest(
    rows: usize,
    edges: impl Iterator<Item = Edge>,
    control: &Control,
) -> Result<Vec<Edge>> {
    let most = HELD_EDGES_PER_ROW * rows + STRIDE;
    let mut held = Vec::with_capacity(edges.size_hint().1.map_or(most, |count| count.min(most)));
    // Once the rows are connected, an edge longer than the whole tree's longest is of no use.
    let mut longest = f64::INFINITY;
    for (index, edge) in edges.enumerate() {
        control.tick(index)?;
        if edge.weight <= longest {
            held.push(edge);
        }
        if held.len() == most {
            reduce(&mut held, rows, control)?;
            if held.len() + 1 == rows {
                longest = held[rows - 2].weight;
            }
        }
    }
    reduce(&mut held, rows, control)?;
    Ok(held)
}
