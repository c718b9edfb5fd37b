//! Closes in on the least diameter from both sides, in rounds of growing work.

use std::sync::Mutex;

use super::instance::{Instance, Labels, Solution, keep_best};
use super::lower::prover::Prover;
use super::tuning;
use super::upper::multilevel::Multilevel;
use crate::control::{Budget, locked};
use crate::error::Result;

/// Improves `best` and `bound` until they meet or the budget ends, and returns both.
/// It also ends once its work times the gap in per cent exceeds its `patience`.
/// The `outliers` are the first sites of a farthest-first traversal.
pub(super) fn close(
    instance: &Instance,
    clusters: usize,
    (mut best, mut bound): (Solution, f64),
    outliers: &[u32],
    patience: f64,
    budget: &mut Budget,
) -> Result<(Solution, f64)> {
    let control = budget.control;
    if bound >= best.diameter || budget.is_spent() {
        return Ok((best, bound));
    }
    let prover = Mutex::new(Prover::new(instance, clusters, outliers, bound));
    let multilevel = Mutex::new(Multilevel::new(instance, clusters, outliers, budget)?);
    let mut work = (tuning::FIRST_ROUND_WORK.get(control)
        + tuning::FIRST_ROUND_WORK_PER_SITE.get(control) * instance.len())
        as u64;
    let began = budget.used();
    while bound < best.diameter && !budget.is_spent() {
        if (budget.used() - began) as f64 * (100.0 * (1.0 - bound / best.diameter)).min(4.0)
            > patience
        {
            break;
        }
        // A pool's bound holds for all rows, but its diameter does not.
        let is_whole = instance.len() == instance.view.space.rows();
        control.report("searching", is_whole.then_some(best.diameter), Some(bound));
        // A last round that could not get far is added to the one before.
        work = if budget.left() / 2 < 3 * work { budget.left().div_ceil(2) } else { work };
        let (hint, proof) = (locked(&prover).unsized_labels.take(), Default::default());
        let is_parallel = work >= tuning::PARALLEL_ROUND_WORK.get(control) as u64;
        let sides = control.map(2, if is_parallel { usize::MAX } else { 0 }, |side| {
            let mut own = budget.fork(work);
            let found = if side == 0 {
                let mut prover = locked(&prover);
                let found = prover.work(best.diameter, &mut own)?;
                if prover.bound >= found.as_ref().unwrap_or(&best).diameter {
                    Budget::call_off(&proof);
                }
                found
            } else {
                own.heed(&proof);
                narrow(&mut locked(&multilevel), hint.clone(), (&best, bound), &mut own)?
            };
            Ok((found, own.used()))
        })?;
        bound = locked(&prover).bound;
        for (found, used) in sides {
            best = found.filter(|found| found.diameter < best.diameter).unwrap_or(best);
            budget.charge(used as usize)?;
            // After a proof, how far the local search got is a matter of timing, so neither its
            // clusters nor its work may count.
            if bound >= best.diameter {
                break;
            }
        }
        work = work.saturating_mul(if work < 1 << 28 { 4 } else { 2 }).min(1 << 40);
    }
    Ok((best, bound))
}

/// One round of the upper side: from the prover's `hint`, from fresh starts, and from the best.
fn narrow(
    multilevel: &mut Multilevel,
    hint: Option<Labels>,
    (best, bound): (&Solution, f64),
    budget: &mut Budget,
) -> Result<Option<Solution>> {
    let mut found = None;
    if budget.spend(1).is_err() {
        return Ok(None);
    }
    if let Some(labels) = hint {
        found =
            budget.within(budget.left() / 4, |budget| multilevel.polish(labels, bound, budget))?;
    }
    keep_best(&mut found, multilevel.afresh(bound, best.diameter, budget)?);
    if found.as_ref().is_none_or(|found| found.diameter > best.diameter) && !budget.is_spent() {
        keep_best(&mut found, multilevel.polish(best.labels.clone(), bound, budget)?);
    }
    Ok(found)
}
