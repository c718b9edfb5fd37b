//! The pass over all pairs in pieces, for the Python package's `executor`. Not for other use.
//!
//! The rows of a [`plan`] are cut into blocks, and [`of_block`] solves the rows of every two
//! blocks, in ascending order, on any machine. [`merge`] reduces the union of those pairs to the
//! very pairs that one pass over all rows finds.

use super::all_pairs::repeats::Repeats;
use super::near_graph::{keep_nearest, keep_shortest};
use super::{Method, NearGraph, kruskal};
use crate::control::Control;
use crate::error::Result;
use crate::graph::Edge;
use crate::space::{Kind, PairList, Space};

/// How to share a pass.
pub struct Plan {
    /// The rows whose pairs are to be looked at, ascending.
    pub rows: Vec<u32>,
    /// The edges of the tree that join all other rows to those.
    pub repeats: Vec<Edge>,
}

/// Nothing if the tree of this `space` takes no pass over all pairs that is worth sharing.
pub fn plan(space: &Space, control: &Control) -> Result<Option<Plan>> {
    if !matches!(Method::choose(space, control)?, Method::Tiles) {
        return Ok(None);
    }
    let repeats = match &space.kind {
        Kind::Points(points) => Repeats::find(points, control)?,
        _ => None,
    };
    Ok(Some(match repeats {
        Some(Repeats { distinct, edges }) => Plan { rows: distinct, repeats: edges },
        None => Plan { rows: (0..space.rows() as u32).collect(), repeats: Vec::new() },
    }))
}

/// The pairs of the tree of a `space`, and of each row with its `count` nearest rows.
pub fn of_block(space: &Space, count: usize, control: &Control) -> Result<Vec<Edge>> {
    space.ensure_complete()?;
    let NearGraph { mut tree, pairs } =
        NearGraph::of_all_pairs(space, count, control)?.checked(control)?;
    tree.extend(pairs);
    keep_shortest(&mut tree, control)?;
    Ok(tree)
}

/// The same from a list of pairs between so many `rows`, which holds all of those.
pub fn merge(
    rows: usize,
    ends: &[[i64; 2]],
    distances: &[f64],
    count: usize,
    control: &Control,
) -> Result<Vec<Edge>> {
    let list = PairList::new(rows, ends, distances, control)?;
    let mut pairs: Vec<Edge> = list.edges().collect();
    keep_shortest(&mut pairs, control)?;
    let tree = kruskal::forest(rows, pairs.iter().copied(), control)?;
    keep_nearest(&mut pairs, rows, count, control)?;
    pairs.extend(tree);
    keep_shortest(&mut pairs, control)?;
    Ok(pairs)
}
