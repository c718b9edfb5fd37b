//! The last steps towards balanced folds: dropping rows that are too many, exchanging dropped rows
//! for kept ones, and taking rows back.

use super::Conflicts;
use crate::control::Control;
use crate::error::Result;
use crate::max_split::refinement::fills_all;
use crate::partition::DROPPED;
use crate::partitioning::Loads;
use crate::sizes::real;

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

/// Evens out valid `labels` at the same dropped weight. A dropped row joins a fold if a single row
/// of the same weight and class stands in its way, and that one is dropped instead.
pub(super) fn exchange(conflicts: &Conflicts, labels: &mut [u32], control: &Control) -> Result<()> {
    let Conflicts { graph, demands, shares, rows } = conflicts;
    let mut loads = Loads::new(demands, shares.parts(), labels);
    let limits = shares.limits(&loads.totals());
    let content = |row: usize| (demands.sizes[row], demands.classes(row));
    let mut open: Vec<usize> = (0..*rows).filter(|&row| labels[row] == DROPPED).collect();
    while let Some(row) = open.pop() {
        control.check()?;
        if labels[row] != DROPPED {
            continue;
        }
        let neighbours = |row: usize| graph.of(row).iter().map(|link| link.head as usize);
        let mut kept: Vec<usize> = neighbours(row).filter(|&own| labels[own] != DROPPED).collect();
        kept.sort_by_key(|&own| labels[own]);
        let folds: Vec<_> = kept.chunk_by(|&a, &b| labels[a] == labels[b]).collect();
        let [one, other] = folds[..] else { continue };
        let is_gain = |&(leaving, staying): &(&[usize], &[usize])| {
            let (from, to) = (labels[leaving[0]], labels[staying[0]]);
            leaving.len() == 1
                && leaving[0] < *rows
                && content(leaving[0]) == content(row)
                && loads.size(from as usize) > demands.sizes[row]
                && loads.violation_shift(&limits, row, from, to) <= 0.0
                && loads.unevenness_shift(&limits, row, from, to) < -1e-9
        };
        if let Some((leaving, staying)) = [(one, other), (other, one)].into_iter().find(is_gain) {
            let leaving = leaving[0];
            loads.shift(row, labels[leaving], labels[staying[0]]);
            labels[row] = labels[staying[0]];
            labels[leaving] = DROPPED;
            open.extend(neighbours(leaving).chain([leaving]).filter(|&own| labels[own] == DROPPED));
        }
    }
    Ok(())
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
        let mut totals = loads.totals();
        demands.each(row, |measure, own| totals[measure] += own);
        let limits = shares.limits(&totals);
        for fold in folds {
            loads.add(row, fold);
            if loads.violation_of(&limits, fold as usize) == 0.0 && loads.violation(&limits) == 0.0
            {
                labels[row] = fold;
                break;
            }
            loads.remove(row, fold);
        }
    }
    Ok(())
}
