//! The last steps on valid folds: exchanging dropped cells for kept ones, and taking rows back.
//!
//! Without the exchanges, the sizes stray 22 % further, and without taking rows back, up to 7 %
//! more is dropped.

use super::ConflictGraph;
use super::trimming::KeptLoads;
use crate::control::{Control, Stage};
use crate::error::Result;
use crate::graph_partitioning::Loads;
use crate::partition::DROPPED;
use crate::sort;

/// Evens out valid `labels` of the rows, and drops no more weight. The graph must be exact.
pub(super) fn polish(
    conflicts: &ConflictGraph,
    labels: &mut Vec<u32>,
    control: &Control,
) -> Result<()> {
    let mut folds = conflicts.gather(labels);
    if conflicts.cells.spread(&folds) == *labels && control.runs(Stage::EvenExchanges) {
        exchange(conflicts, &mut folds, control)?;
        *labels = conflicts.cells.spread(&folds);
    }
    if !control.runs(Stage::Readmission) {
        return Ok(());
    }
    let mut kept = KeptLoads::new(conflicts.problem, labels);
    for (row, label) in labels.iter_mut().enumerate().filter(|(_, label)| **label == DROPPED) {
        control.tick(row << 6 | 63)?;
        let cell = conflicts.cells.of_row[row] as usize;
        if let Some(fold) = conflicts.open_folds(&folds, cell).find(|&to| kept.try_adding(row, to))
        {
            *label = fold;
            conflicts.place(&mut folds, cell, fold);
        }
    }
    Ok(())
}

/// A dropped cell joins a fold if a single cell of the same weight and classes stands in its way,
/// and if dropping that one instead makes the folds more even.
fn exchange(conflicts: &ConflictGraph, labels: &mut [u32], control: &Control) -> Result<()> {
    let ConflictGraph { demands, problem, .. } = conflicts;
    let mut loads = Loads::new(demands, problem.shares.parts(), labels);
    let limits = problem.shares.limits(&loads.totals());
    let mut open: Vec<usize> =
        (0..conflicts.cells.count).filter(|&cell| labels[cell] == DROPPED).collect();
    while let Some(cell) = open.pop() {
        control.check()?;
        if labels[cell] != DROPPED {
            continue;
        }
        let mut kept: Vec<usize> =
            conflicts.neighbours(cell).filter(|&other| labels[other] != DROPPED).collect();
        sort::stably(&mut kept, |&other| labels[other].into());
        let folds: Vec<_> = kept.chunk_by(|&a, &b| labels[a] == labels[b]).collect();
        let [one, other] = folds[..] else { continue };
        let is_gain = |&(leaving, staying): &(&[usize], &[usize])| {
            let (from, to) = (labels[leaving[0]], labels[staying[0]]);
            leaving.len() == 1
                && !conflicts.is_hub(leaving[0])
                && demands.content(leaving[0]) == demands.content(cell)
                && loads.size(from as usize) > demands.sizes[cell]
                && loads.violation_shift(&limits, cell, from, to) <= 0.0
                && loads.unevenness_shift(&limits, cell, from, to) < -1e-9
        };
        if let Some((leaving, staying)) = [(one, other), (other, one)].into_iter().find(is_gain) {
            let (leaving, to) = (leaving[0], labels[staying[0]]);
            loads.shift(cell, labels[leaving], to);
            conflicts.place(labels, cell, to);
            labels[leaving] = DROPPED;
            let around = conflicts.neighbours(leaving).chain([leaving]);
            open.extend(around.filter(|&near| labels[near] == DROPPED && !conflicts.is_hub(near)));
        }
    }
    Ok(())
}
