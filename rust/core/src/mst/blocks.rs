//! The pass over all pairs in pieces, for the Python package's `executor`. Not for other use.
//!
//! The rows of a [`plan`] are dealt to overlapping blocks, so that every two rows share one.
//! [`of_block`] solves the rows of a block, in ascending order, on any machine. [`merge`] reduces
//! the union of those pairs to the very pairs that one pass over all rows finds.

use super::all_pairs::repeats::Repeats;
use super::near_graph::keep_nearest;
use super::{Method, NearGraph, kruskal};
use crate::control::Control;
use crate::error::{Result, ensure_memory, refuse};
use crate::graph::Edge;
use crate::message::X;
use crate::space::near::{self, keep_shortest};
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

/// As [`nearest_outside`](crate::nearest_outside), but the `labels` may be any numbers, as they are
/// in a block. A row with the label `u32::MAX` is dropped, and counts nowhere.
pub fn rows_outside(space: &Space, labels: &[u32], control: &Control) -> Result<Vec<f64>> {
    let rows = space.rows();
    if labels.len() != rows {
        refuse!("labels has {} entries, but {X} has {rows} rows", labels.len());
    }
    ensure_memory(64 * rows as u128, "measuring the rows")?;
    near::rows_outside(space, labels, control)
}

/// The pairs of a `space` that are nearer than `below`, or nothing if they are too many to list.
pub fn close_pairs(space: &Space, below: f64, control: &Control) -> Result<Option<Vec<Edge>>> {
    let rows: Vec<u32> = (0..space.rows() as u32).collect();
    near::close_pairs(space, &rows, below, most_close_pairs(rows.len(), control), control)
}

/// The most such pairs that are listed for so many `rows`.
pub fn most_close_pairs(rows: usize, control: &Control) -> usize {
    near::most_close_pairs(rows, control)
}

/// Gives a `space` the merged pairs of its [`plan`] together with the plan's repeats, so that
/// solvers make no pass of their own.
pub fn set_near_pairs(
    space: &mut Space,
    ends: &[[i64; 2]],
    distances: &[f64],
    control: &Control,
) -> Result<()> {
    space.known.near =
        Some(PairList::new(space.rows(), ends, distances, control)?.edges().collect());
    Ok(())
}

/// Gives a `space` all its pairs that are nearer than `below`, likewise.
pub fn set_close_pairs(
    space: &mut Space,
    below: f64,
    ends: &[[i64; 2]],
    distances: &[f64],
    control: &Control,
) -> Result<()> {
    let pairs = PairList::new(space.rows(), ends, distances, control)?.edges().collect();
    space.known.close = Some((below, pairs));
    Ok(())
}
