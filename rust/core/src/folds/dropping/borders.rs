//! Anneals the borders of folds whose pairs are too many to list.
//!
//! Each row may only be in its *home* fold or be dropped. The kept rows that lie nearest to another
//! fold are set free, and all others stay. That leaves a choice only in a narrow band along each
//! edge of the dropped rows, and the pairs of that band can be listed.
//!
//! Without it, 4 % more is dropped.

use super::{ConflictGraph, annealing, search, tuning};
use crate::control::Budget;
use crate::error::Result;
use crate::folds::request::FoldProblem;
use crate::graph::Edge;
use crate::graph_partitioning::{Effort, evolve};
use crate::max_split::Blocks;
use crate::partition::DROPPED;
use crate::sort;
use crate::space::RowView;
use crate::space::near::{self, nearest_rivals};

/// Improves `labels` that keep `min_split`, but may be unbalanced. The nested `view` holds all rows,
/// and `homes` must keep the groups. The search takes a `share` of the caller's limit.
pub(super) fn anneal(
    problem: &FoldProblem,
    view: &RowView,
    homes: &[u32],
    labels: &mut [u32],
    min_split: f64,
    share: f64,
    budget: &mut Budget,
) -> Result<()> {
    let control = budget.control;
    let (band, mut pairs) = band(view, homes, labels, min_split, budget)?;
    control.report("dropping", None, None);
    pairs.retain(|pair| {
        homes[band[pair.low as usize] as usize] != homes[band[pair.high as usize] as usize]
    });
    // The rows that stay in a fold are one more cell, which has no conflicts.
    let parts = problem.shares.parts();
    let staying = |&fold: &u32| if fold == DROPPED { DROPPED } else { band.len() as u32 + fold };
    let mut cells =
        Blocks { of_row: labels.iter().map(staying).collect(), count: band.len() + parts };
    (0..).zip(&band).for_each(|(cell, &row)| cells.of_row[row as usize] = cell);
    let of_cells = |of_rows: &[u32]| -> Vec<u32> {
        band.iter().map(|&row| of_rows[row as usize]).chain(0..parts as u32).collect()
    };
    let conflicts = ConflictGraph::with_homes(problem, &cells, &pairs, of_cells(homes), control)?;
    let first = search::outcome(&conflicts, of_cells(labels), 0, budget)?;
    let start = first.labels.clone();
    let size = conflicts.graph.arcs() + 4 * cells.count;
    let effort = Effort::Share { share, most: tuning::SEARCH_WORK_PER_SIZE * size as u64 };
    let best = evolve(first, size, effort, budget, &|parent, work, rng, budget| {
        let mut folds = parent.unwrap_or(&start).to_vec();
        annealing::anneal(&conflicts, &mut folds, work, rng, budget)?;
        search::outcome(&conflicts, folds, 0, budget)
    })?;
    labels.copy_from_slice(&cells.spread(&best.labels));
    Ok(())
}

/// The rows that are free to be at home or dropped, and their near pairs by position.
fn band(
    view: &RowView,
    homes: &[u32],
    labels: &[u32],
    min_split: f64,
    budget: &mut Budget,
) -> Result<(Vec<u32>, Vec<Edge>)> {
    let control = budget.control;
    let margins = near::rows_outside(view.space, labels, control)?;
    let mut kept: Vec<u32> =
        (0..labels.len() as u32).filter(|&row| labels[row as usize] != DROPPED).collect();
    sort::by_key(&mut kept, |&row| (margins[row as usize].to_bits(), row), control)?;
    let widest = tuning::WIDEST_MARGIN * min_split;
    let near_border = kept.partition_point(|&row| margins[row as usize] < widest);
    let mut freed = near_border.min(tuning::BORDER_ROWS.get(control));
    loop {
        let standing = |(&label, &home): (&u32, &u32)| {
            (home != DROPPED).then_some((u32::from(label == DROPPED), home))
        };
        let mut of_rows: Vec<_> = labels.iter().zip(homes).map(standing).collect();
        kept[..freed]
            .iter()
            .for_each(|&row| of_rows[row as usize] = Some((1, homes[row as usize])));
        let standings: Vec<_> = view.rows.iter().map(|&row| of_rows[row as usize]).collect();
        let rivals = nearest_rivals(view, &standings, min_split, control)?;
        let is_free =
            |&site: &usize| rivals[site].is_none() && matches!(standings[site], Some((1, _)));
        let mut band: Vec<u32> =
            (0..view.len()).filter(is_free).map(|site| view.rows[site]).collect();
        band.truncate(if freed == 0 { 0 } else { usize::MAX });
        let most = tuning::BORDER_PAIRS.get(control);
        if let Some(pairs) = near::close_pairs(view.space, &band, min_split, most, control)? {
            return Ok((band, pairs));
        }
        freed /= 2;
    }
}
