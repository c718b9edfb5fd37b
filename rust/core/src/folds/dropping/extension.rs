//! From folds of coarse cells to folds of all rows.
//!
//! The leaders of the kept cells lie `min_split` apart, so they keep their folds. Each other row
//! is offered a fold, and joins it unless a row of another fold is too near. Of two rows that stand
//! in each other's way, the one that lies farther from the other folds comes first, which puts the
//! dropped rows along the middle of a border.

use super::tuning;
use crate::control::Control;
use crate::error::Result;
use crate::folds::cells::CellGraph;
use crate::folds::request::FoldProblem;
use crate::partition::DROPPED;
use crate::sizes::{Size, real};
use crate::sort;
use crate::space::RowView;
use crate::space::near::nearest_rivals;

/// The fold that each row is offered, or [`DROPPED`], given the `folds` of the cells of a `graph`.
/// The offers keep the groups. The nested `view` holds all rows.
pub(super) fn offers(
    problem: &FoldProblem,
    view: &RowView,
    graph: &CellGraph,
    folds: &[u32],
    control: &Control,
) -> Result<Vec<u32>> {
    let rows = || view.rows.iter().map(|&row| row as usize);
    // A row of a dropped cell is offered the fold of the nearest leader.
    let unplaced = problem.shares.parts() as u32;
    let standing = |row: usize| match folds[graph.cells.of_row[row] as usize] {
        DROPPED => Some((1, unplaced)),
        fold => graph.leads(row).then_some((0, fold)),
    };
    let standings: Vec<_> = rows().map(standing).collect();
    let mut offers = graph.cells.spread(folds);
    for (row, leader) in rows().zip(nearest_rivals(view, &standings, f64::INFINITY, control)?) {
        if let Some(leader) = leader {
            offers[row] = offers[view.rows[leader.other as usize] as usize];
        }
    }
    keep_groups(problem, &mut offers, control)?;
    Ok(offers)
}

/// Labels of the rows that keep `min_split`, given their `offers`. They may be unbalanced.
pub(super) fn extend(
    view: &RowView,
    graph: &CellGraph,
    folds: &[u32],
    offers: &[u32],
    min_split: f64,
    control: &Control,
) -> Result<Vec<u32>> {
    let rows = || view.rows.iter().map(|&row| row as usize);
    let leads = |row: usize| graph.leads(row) && folds[graph.cells.of_row[row] as usize] != DROPPED;
    // A kept row has rank 0, and a row that may still join has a higher one.
    let standing =
        |row: usize| (offers[row] != DROPPED).then(|| (u32::from(!leads(row)), offers[row]));
    let mut standings: Vec<_> = rows().map(standing).collect();
    let rivals = nearest_rivals(view, &standings, tuning::WIDEST_MARGIN * min_split, control)?;
    let mut waiting = Vec::new();
    for (site, (standing, rival)) in standings.iter_mut().zip(rivals).enumerate() {
        let margin = rival.map_or(f64::INFINITY, |rival| rival.distance);
        if margin < min_split {
            *standing = None;
        } else if let Some((1, fold)) = *standing {
            waiting.push((!margin.to_bits(), site, fold));
        }
    }
    sort::ascending(&mut waiting, control)?;
    let mut ranked = vec![None; view.len()];
    (0..).zip(&waiting).for_each(|(rank, &(_, site, fold))| ranked[site] = Some((rank, fold)));
    let rivals = nearest_rivals(view, &ranked, min_split, control)?;
    for (_, site, fold) in waiting {
        standings[site] = Some((u32::from(rivals[site].is_some()), fold));
    }
    let mut labels = vec![DROPPED; view.len()];
    for (row, standing) in rows().zip(standings) {
        if let Some((0, fold)) = standing {
            labels[row] = fold;
        }
    }
    Ok(labels)
}

/// Gives each group the fold that holds most of its weight under some `labels`, and drops its other
/// rows. Where folds hold equally much, the group goes to the one that lacks most of its share.
fn keep_groups(problem: &FoldProblem, labels: &mut [u32], control: &Control) -> Result<()> {
    if problem.group_links.is_empty() {
        return Ok(());
    }
    let pieces = problem.groups.subdivided(labels, control)?;
    let sizes = problem.demands.contract(&pieces.of_row, pieces.count).sizes;
    let piece = |(row, size): (u32, Size)| {
        (problem.groups.of_row[row as usize], labels[row as usize] as usize, size)
    };
    let mut pieces: Vec<_> = pieces.firsts().into_iter().zip(sizes).map(piece).collect();
    sort::ascending(&mut pieces, control)?;
    let mut groups: Vec<_> = pieces.chunk_by(|a, b| a.0 == b.0).collect();
    // The groups that have no choice come first.
    sort::stably(&mut groups, |pieces| pieces.len() as u128);
    let fractions = problem.shares.fractions();
    let mut loads = vec![0; fractions.len()];
    let mut chosen = vec![DROPPED; problem.groups.count];
    control.each(groups.into_iter(), |pieces| {
        let most = pieces.iter().map(|piece| piece.2).max().unwrap_or(0);
        let may_take = |&&(_, fold, size): &&(u32, usize, Size)| loads[fold] == 0 || size == most;
        let fullness = |piece: &&(u32, usize, Size)| {
            ((real(loads[piece.1]) / fractions[piece.1]).to_bits(), !piece.2)
        };
        if let Some(&(group, fold, size)) = pieces.iter().filter(may_take).min_by_key(fullness) {
            chosen[group as usize] = fold as u32;
            loads[fold] += size;
        }
    })?;
    for (label, &group) in labels.iter_mut().zip(&problem.groups.of_row) {
        *label = if *label == chosen[group as usize] { *label } else { DROPPED };
    }
    Ok(())
}
