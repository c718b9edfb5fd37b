//! The last steps towards balanced folds: dropping rows that are too many, and taking rows back.

use super::Conflicts;
use crate::control::Control;
use crate::error::Result;
use crate::max_split::refinement::fills_all;
use crate::partition::DROPPED;
use crate::partitioning::{Loads, real};

/// Drops light rows from the fullest folds until all are balanced. Returns the violation that is
/// left, which is zero if the `labels` are valid.
pub(super) fn trim(conflicts: &Conflicts, labels: &mut [u32], control: &Control) -> Result<f64> {
    let Conflicts { demands, shares, rows, .. } = conflicts;
    let mut loads = Loads::new(demands, shares.parts(), labels);
    let violation = |loads: &Loads| loads.violation(&shares.limits(&loads.totals()));
    let first = violation(&loads);
    if first == 0.0 || !fills_all(&labels[..*rows], shares.parts()) {
        return Ok(if fills_all(&labels[..*rows], shares.parts()) { 0.0 } else { first + 1.0 });
    }
    // For each fold and measure, the rows that have some of it, the lightest last.
    let mut holders = vec![Vec::new(); loads.amounts.len()];
    let mut members = vec![0; shares.parts()];
    for row in (0..*rows).filter(|&row| labels[row] != DROPPED) {
        let fold = labels[row] as usize;
        members[fold] += 1;
        demands.each(row, |measure, own| {
            holders[fold * demands.measures + measure].extend((own > 0).then_some(row))
        });
    }
    for own in &mut holders {
        own.sort_by_key(|&row| std::cmp::Reverse(demands.sizes[row]));
    }
    let mut trimmed = labels.to_vec();
    loop {
        control.check()?;
        let limits = shares.limits(&loads.totals());
        let is_violated =
            |&index: &usize| limits.windows[index].violation(loads.amounts[index]) > 0;
        let Some(violated) = (0..loads.amounts.len()).rev().find(is_violated) else {
            labels.copy_from_slice(&trimmed);
            return Ok(0.0);
        };
        // A fold that lacks some of a measure is helped by a smaller total, too.
        let fullness = |&index: &usize| real(loads.amounts[index]) / limits.targets[index];
        let alike = (violated % limits.measures..loads.amounts.len()).step_by(limits.measures);
        let fullest = alike.max_by(|a, b| fullness(a).total_cmp(&fullness(b))).unwrap_or(violated);
        let fold = fullest / limits.measures;
        let next =
            std::iter::from_fn(|| holders[fullest].pop()).find(|&row| trimmed[row] != DROPPED);
        let Some(row) = next.filter(|_| members[fold] > 1) else { return Ok(first) };
        loads.remove(row, fold as u32);
        trimmed[row] = DROPPED;
        members[fold] -= 1;
    }
}

/// Takes back each dropped row that fits into a fold of valid `labels`.
pub(super) fn take_back(
    conflicts: &Conflicts,
    labels: &mut [u32],
    control: &Control,
) -> Result<()> {
    let Conflicts { graph, demands, shares, rows } = conflicts;
    let mut loads = Loads::new(demands, shares.parts(), labels);
    for row in 0..*rows {
        if labels[row] != DROPPED {
            continue;
        }
        control.check()?;
        let mut others = graph
            .of(row)
            .iter()
            .map(|link| labels[link.head as usize])
            .filter(|&fold| fold != DROPPED);
        let folds = match others.next() {
            None => 0..shares.parts() as u32,
            Some(fold) if others.all(|other| other == fold) => fold..fold + 1,
            Some(_) => continue,
        };
        for fold in folds {
            loads.add(row, fold);
            if loads.violation(&shares.limits(&loads.totals())) == 0.0 {
                labels[row] = fold;
                break;
            }
            loads.remove(row, fold);
        }
    }
    Ok(())
}
