//! Whether blocks can be packed into the folds.
//!
//! With limits on sizes alone, that is bin packing. With limits on classes too, it is vector
//! packing: each measure by itself may refute it, a local search may find a packing, and a complete
//! search does either.

use fastrand::Rng;

use super::tuning;
use crate::control::{Budget, Stoppable};
use crate::error::Result;
use crate::max_split::refinement::fills_all;
use crate::packing::{Items, Verdict, fit_exactly};
use crate::partitioning::{Demands, Limits, Loads, deal, even_by_swaps};
use crate::sizes::{Size, Window};

/// Each block's fold, where no fold is empty. The quick tests run even on a spent budget.
pub(super) fn fit(demands: &Demands, limits: &Limits, budget: &mut Budget) -> Result<Verdict> {
    let totals = demands.totals();
    let binds = |&measure: &usize| {
        let mut windows = limits.windows[measure..].iter().step_by(limits.measures);
        windows.any(|window| window.min > 0 || window.max < totals[measure])
    };
    let classes: Vec<usize> = (1..limits.measures).filter(binds).collect();
    if classes.is_empty() {
        return fit_measure(demands, limits, 0, budget);
    }
    let rng = &mut budget.control.rng();
    let mut work = 0;
    loop {
        let mut by_size = None;
        for &measure in [0].iter().chain(&classes) {
            let share = work / (1 + classes.len() as u64);
            match budget.within(share, |budget| fit_measure(demands, limits, measure, budget))? {
                Verdict::Impossible => return Ok(Verdict::Impossible),
                Verdict::Fits(labels) if measure == 0 => by_size = Some(labels),
                _ => {}
            }
        }
        if let Some(labels) = by_size
            && let Some(labels) = repair(demands, limits, labels, work, rng, budget)?
        {
            return Ok(Verdict::Fits(labels));
        }
        if let Some(verdict) = budget.attempt(work, |budget| search(demands, limits, budget))? {
            return Ok(verdict);
        } else if budget.is_spent() {
            return Ok(Verdict::Undecided);
        }
        work = work.saturating_mul(2).max(tuning::FIRST_FITTING_WORK.get(budget.control) as u64);
    }
}

/// The packing of one `measure`, without regard to the others.
fn fit_measure(
    demands: &Demands,
    limits: &Limits,
    measure: usize,
    budget: &mut Budget,
) -> Result<Verdict> {
    let amount = |block: usize| {
        let mut amount = 0;
        demands.each(block, |own, count| amount += if own == measure { count } else { 0 });
        (amount, block as u32)
    };
    budget.charge(20 * demands.len())?;
    let items = Items::new((0..demands.len()).map(amount), budget.control)?;
    let windows: Vec<Window> =
        limits.windows[measure..].iter().step_by(limits.measures).copied().collect();
    Ok(fit_exactly(&items, &windows, budget)?.map(|folds| {
        let mut labels = vec![0; demands.len()];
        items.ids.iter().zip(folds).for_each(|(&block, fold)| labels[block as usize] = fold);
        labels
    }))
}

/// A valid packing, if dealing the blocks anew or swapping them from some `labels` finds one.
fn repair(
    demands: &Demands,
    limits: &Limits,
    labels: Vec<u32>,
    work: u64,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<Option<Vec<u32>>> {
    let all: Vec<u32> = (0..demands.len() as u32).collect();
    let mut dealt = labels.clone();
    deal(demands, limits, &mut dealt, &all, rng, budget)?;
    let work = (work / 2).min(budget.left()) + 2000 * demands.len() as u64;
    let is_valid = |labels: &[u32]| {
        Loads::new(demands, limits.parts, labels).violation(limits) == 0.0
            && fills_all(labels, limits.parts)
    };
    for mut labels in [dealt, labels] {
        if !is_valid(&labels) {
            even_by_swaps(demands, limits, &mut labels, &all, work, rng, budget)?;
        }
        if is_valid(&labels) {
            return Ok(Some(labels));
        }
    }
    Ok(None)
}

/// Tries every fold for every block, the largest first.
fn search(demands: &Demands, limits: &Limits, budget: &mut Budget) -> Stoppable<Verdict> {
    budget.spend(50 * demands.len())?;
    let bulks = demands.bulks();
    let mut order: Vec<usize> = (0..demands.len()).collect();
    let content = |&block: &usize| (demands.sizes[block], demands.classes(block));
    order.sort_by(|a, b| bulks[*b].total_cmp(&bulks[*a]).then(content(a).cmp(&content(b))));
    let totals = demands.totals();
    let mut loads = Loads::new(demands, limits.parts, &[]);
    let mut members = vec![0_usize; limits.parts];
    let of_fold = |fold: usize| fold * limits.measures..(fold + 1) * limits.measures;
    // The fold of each block that is placed, and the next fold to try for the next block.
    let mut path: Vec<usize> = Vec::new();
    let mut untried = 0;
    while let Some(&block) = order.get(path.len()) {
        budget.spend(30 + 4 * limits.windows.len())?;
        // Blocks with the same content take their folds in ascending order.
        let twin = path.last().filter(|_| content(&order[path.len() - 1]) == content(&block));
        let first = untried.max(twin.copied().unwrap_or(0));
        let is_new = |&fold: &usize| {
            let is_alike = |other: usize| {
                members[other] == 0
                    && limits.windows[of_fold(other)] == limits.windows[of_fold(fold)]
            };
            members[fold] > 0 || !(0..fold).any(is_alike)
        };
        let next = (first..limits.parts).find(is_new);
        let Some(fold) = next else {
            let Some(fold) = path.pop() else { return Ok(Verdict::Impossible) };
            loads.remove(order[path.len()], fold as u32);
            members[fold] -= 1;
            untried = fold + 1;
            continue;
        };
        loads.add(block, fold as u32);
        members[fold] += 1;
        let empty = members.iter().filter(|&&count| count == 0).count();
        if empty < order.len() - path.len() && may_finish(&loads, limits, &totals) {
            path.push(fold);
            untried = 0;
        } else {
            loads.remove(block, fold as u32);
            members[fold] -= 1;
            untried = fold + 1;
        }
    }
    let mut labels = vec![0; order.len()];
    order.into_iter().zip(path).for_each(|(block, fold)| labels[block] = fold as u32);
    Ok(Verdict::Fits(labels))
}

/// Whether no load is above its window, and what is not yet placed could fill all that are below.
fn may_finish(loads: &Loads, limits: &Limits, totals: &[Size]) -> bool {
    totals.iter().enumerate().all(|(measure, &total)| {
        let mut needed = 0;
        let mut own = (measure..limits.windows.len()).step_by(limits.measures);
        own.all(|index| {
            needed += loads.amounts[index].max(limits.windows[index].min);
            loads.amounts[index] <= limits.windows[index].max
        }) && needed <= total
    })
}
