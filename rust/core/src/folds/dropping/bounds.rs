//! Weights that all valid folds drop at least, each from one look at the problem. The largest size
//! says that there are no valid folds.

use std::cmp::Reverse;

use super::trimming::last_true;
use super::{ConflictGraph, exact, tuning};
use crate::control::{Budget, Control};
use crate::error::Result;
use crate::folds::request::FoldProblem;
use crate::graph::Edge;
use crate::max_split::Blocks;
use crate::partition::members;
use crate::sizes::Size;
use crate::space::RowView;
use crate::space::boxtree::farthest_pair;

/// The bound from some `sets` of rows, the kept rows of each of which must share a fold.
///
/// No set keeps more than a fold's capacity. And the few heaviest sets lie in as few folds, so the
/// other sets have to fill the rest.
pub(super) fn of_inseparable(problem: &FoldProblem, sets: &Blocks) -> Size {
    let shares = &problem.shares;
    if sets.count < shares.parts() {
        return Size::MAX;
    }
    let mut sizes = vec![0; sets.count];
    (0..).zip(&sets.of_row).for_each(|(row, &set)| sizes[set as usize] += problem.weights.get(row));
    let total = problem.weights.total();
    sizes.select_nth_unstable_by_key(shares.parts() - 1, |&size| Reverse(size));
    let heaviest = &mut sizes[..shares.parts()];
    heaviest.sort_unstable();
    heaviest.reverse();
    let can_fill = |kept: Size| {
        let mut needs: Vec<Size> =
            (0..shares.parts()).map(|fold| shares.window(fold, 0, kept).min).collect();
        needs.sort_unstable();
        needs.reverse();
        let (mut needed, mut left): (Size, Size) = (needs.iter().sum(), total);
        needs.iter().zip(heaviest.iter()).all(|(need, size)| {
            needed -= need;
            left -= size;
            needed <= left
        })
    };
    let Some(mut kept) = last_true(total, can_fill) else { return Size::MAX };
    for _ in 0..tuning::TRIMMING_ROUNDS {
        let capacity = shares.capacity(kept);
        match total - heaviest.iter().map(|size| size.saturating_sub(capacity)).sum::<Size>() {
            held if held < kept => kept = held,
            _ => break,
        }
    }
    total - kept
}

/// The bound from a graph whose cells are copies, given a `known` one.
pub(super) fn of_graph(conflicts: &ConflictGraph, known: Size, control: &Control) -> Result<Size> {
    if known == Size::MAX || few_cliques(conflicts).is_some() {
        return Ok(Size::MAX);
    }
    exact::first_bound(conflicts, known, control)
}

/// The same from the `edges` of the spanning tree that are conflicts.
pub(super) fn of_tree(problem: &FoldProblem, edges: &[Edge], control: &Control) -> Result<Size> {
    let rows = Blocks::singles(problem.demands.len());
    of_graph(&ConflictGraph::new(problem, &rows, edges, control)?, 0, control)
}

/// Whether the rows of a graph of coarse cells form fewer clumps than there are folds, each
/// narrower than `min_split`.
pub(super) fn has_too_few_clumps(
    conflicts: &ConflictGraph,
    min_split: f64,
    control: &Control,
) -> Result<bool> {
    let Some(cliques) = few_cliques(conflicts) else { return Ok(false) };
    for rows in members(&conflicts.cells.spread(&cliques), control)? {
        let view = RowView::new(conflicts.problem.space, rows, control)?.nested(control)?;
        if farthest_pair(&view, &view.sites(), &mut Budget::unlimited(control))?.0 >= min_split {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Each cell's clique, if a greedy pass covers the cells with fewer cliques than there are folds.
/// The kept rows of a clique share one fold, so some fold would then stay empty.
fn few_cliques(conflicts: &ConflictGraph) -> Option<Vec<u32>> {
    let mut clique_of: Vec<u32> = Vec::with_capacity(conflicts.cells.count);
    let mut sizes: Vec<usize> = Vec::new();
    for cell in 0..conflicts.cells.count {
        let mut strangers = sizes.clone();
        for &clique in conflicts.neighbours(cell).filter_map(|other| clique_of.get(other)) {
            strangers[clique as usize] -= 1;
        }
        let clique = strangers.iter().position(|&count| count == 0).unwrap_or(sizes.len());
        if clique + 1 == conflicts.problem.shares.parts() {
            return None;
        }
        sizes.resize(sizes.len().max(clique + 1), 0);
        sizes[clique] += 1;
        clique_of.push(clique as u32);
    }
    Some(clique_of)
}
