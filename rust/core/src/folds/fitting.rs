//! Whether blocks can be packed into the folds.
//!
//! With limits on sizes alone, that is bin packing. With limits on classes too, it is vector
//! packing: each measure by itself may refute it, a local search may find a packing, and a complete
//! search does either. Blocks that are fixed to a fold take the second way too.

use fastrand::Rng;

use super::tuning;
use crate::control::{Budget, Stage, Stoppable};
use crate::error::Result;
use crate::graph_partitioning::{Demands, FREE, Loads, PartLimits, deal, fills_all, repair};
use crate::packing::{Items, Verdict, fit_exactly};
use crate::sizes::{Size, Window};
use crate::sort;

/// Each block's fold, where no fold is empty. The quick tests run even on a spent budget.
pub(super) fn fit(demands: &Demands, limits: &PartLimits, budget: &mut Budget) -> Result<Verdict> {
    let sizes: Vec<(Size, u32)> = demands.sizes.iter().copied().zip(0..).collect();
    let totals = demands.totals();
    let binds = |measure: usize| {
        let mut windows = limits.windows[measure..].iter().step_by(limits.measures);
        windows.any(|window| window.min > 0 || window.max < totals[measure])
    };
    if !(1..limits.measures).any(binds) && !demands.has_fixed() {
        return fit_measure(&sizes, limits, 0, budget);
    }
    let holders = demands.holders(budget.control)?;
    budget.charge(20 * (holders.entries().len() - holders.of(0).len()))?;
    let counts = |measure: usize| {
        let count = move |&block: &u32| Size::from(demands.count(block as usize, measure));
        holders.of(measure).iter().map(count)
    };
    // The classes that may yet refute the packing. One of single rows fits any windows of its shares.
    let mut open: Vec<usize> = (1..limits.measures)
        .filter(|&measure| binds(measure) && counts(measure).any(|count| count > 1))
        .collect();
    let rng = &mut budget.control.rng();
    let mut work = 0;
    let mut by_size = None;
    loop {
        let share = work / (1 + open.len() as u64);
        if by_size.is_none() {
            match budget.within(share, |budget| fit_measure(&sizes, limits, 0, budget))? {
                Verdict::Impossible => return Ok(Verdict::Impossible),
                Verdict::Fits(labels) => by_size = Some(labels),
                Verdict::Undecided => {}
            }
        }
        for measure in std::mem::take(&mut open) {
            // The blocks without this class can fill the folds that it leaves empty.
            let others = (demands.len() - holders.of(measure).len()).min(limits.parts);
            let counts = counts(measure).chain(std::iter::repeat_n(0, others));
            let items: Vec<(Size, u32)> = counts.zip(0..).collect();
            match budget.within(share, |budget| fit_measure(&items, limits, measure, budget))? {
                Verdict::Impossible => return Ok(Verdict::Impossible),
                Verdict::Undecided => open.push(measure),
                Verdict::Fits(_) => {}
            }
        }
        if let Some(labels) = &by_size
            && budget.control.runs(Stage::Repair)
            && let Some(labels) = repaired(demands, limits, labels, work, rng, budget)?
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

/// The packing of some `things`, each an amount of one `measure` and its position, without regard
/// to the other measures.
fn fit_measure(
    things: &[(Size, u32)],
    limits: &PartLimits,
    measure: usize,
    budget: &mut Budget,
) -> Result<Verdict> {
    budget.charge(500 + 20 * things.len())?;
    let items = Items::new(things.iter().copied(), budget.control)?;
    let windows: Vec<Window> =
        limits.windows[measure..].iter().step_by(limits.measures).copied().collect();
    Ok(fit_exactly(&items, &windows, budget)?.map(|folds| {
        let mut labels = vec![0; things.len()];
        items.ids.iter().zip(folds).for_each(|(&block, fold)| labels[block as usize] = fold);
        labels
    }))
}

/// A valid packing, if repairing a new deal of the blocks or a packing `by_size` finds one.
fn repaired(
    demands: &Demands,
    limits: &PartLimits,
    by_size: &[u32],
    work: u64,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<Option<Vec<u32>>> {
    let all: Vec<u32> = (0..demands.len() as u32).collect();
    let mut dealt = by_size.to_vec();
    deal(demands, limits, &mut dealt, &all, rng, budget)?;
    let least = tuning::WORK_PER_BLOCK * demands.len() as u64;
    for mut labels in [dealt, by_size.to_vec()] {
        let work = least + if budget.is_late() { 0 } else { work.min(budget.left()) };
        if repair(demands, limits, &mut labels, work, rng, budget)?
            && fills_all(&labels, limits.parts)
        {
            return Ok(Some(labels));
        }
    }
    Ok(None)
}

/// Tries every fold for every block, the largest first. Fixed blocks come before all others, since
/// empty folds are alike only once those are placed.
fn search(demands: &Demands, limits: &PartLimits, budget: &mut Budget) -> Stoppable<Verdict> {
    budget.spend(50 * demands.len())?;
    let bulks = demands.bulks();
    let mut order: Vec<usize> = (0..demands.len()).collect();
    let content = |&block: &usize| demands.content(block);
    order.sort_by(|a, b| bulks[*b].total_cmp(&bulks[*a]).then(content(a).cmp(&content(b))));
    sort::stably(&mut order, |&block| (!demands.is_fixed(block)).into());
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
        let next = match demands.fixed_part(block) {
            FREE => (first..limits.parts).find(is_new),
            fold => Some(fold as usize).filter(|&fold| fold >= first),
        };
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
fn may_finish(loads: &Loads, limits: &PartLimits, totals: &[Size]) -> bool {
    totals.iter().enumerate().all(|(measure, &total)| {
        let mut needed = 0;
        let mut indices = (measure..limits.windows.len()).step_by(limits.measures);
        indices.all(|index| {
            needed += loads.amounts[index].max(limits.windows[index].min);
            loads.amounts[index] <= limits.windows[index].max
        }) && needed <= total
    })
}
