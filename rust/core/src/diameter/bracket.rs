//! Closes in on the least diameter from both sides, in rounds of growing work.
//!
//! In each round, the prover raises the lower bound while the multilevel search lowers the diameter
//! of the best clusters. Long rounds run the two on separate threads. They exchange their results
//! only between rounds, so the outcome does not depend on the number of threads.

use std::sync::Mutex;

use super::instance::{DiameterInstance, Solution, keep_best};
use super::lower::prover::Prover;
use super::tuning;
use super::upper::multilevel::Multilevel;
use crate::control::{Budget, Stage, locked};
use crate::error::Result;

/// What is known of the least diameter: it lies from `bound` to `best.diameter`.
pub(super) struct Bracket {
    /// The narrowest clusters that were found.
    pub best: Solution,
    /// It is proven that no clusters are narrower than this.
    pub bound: f64,
}

impl Bracket {
    /// Whether the best clusters are proven optimal.
    pub fn is_closed(&self) -> bool {
        self.bound >= self.best.diameter
    }

    /// Improves both sides until they meet or the budget ends.
    ///
    /// The search also ends once its work times the gap in per cent exceeds the `patience`.
    /// The `outliers` are the first sites of a farthest-first traversal.
    pub fn close(
        &mut self,
        instance: &DiameterInstance,
        clusters: usize,
        outliers: &[u32],
        patience: f64,
        budget: &mut Budget,
    ) -> Result<()> {
        let control = budget.control;
        if self.is_closed() || budget.is_spent() {
            return Ok(());
        }
        let prover = Mutex::new(Prover::new(instance, clusters, outliers, self.bound));
        let multilevel = Mutex::new(Multilevel::new(instance, clusters, outliers, budget)?);
        let mut work = (tuning::FIRST_ROUND_WORK_PER_SITE.get(control) * instance.len()) as u64;
        let began = budget.used();
        while !self.is_closed() && !budget.is_spent() {
            let gap_per_cent = 100.0 * (1.0 - self.bound / self.best.diameter);
            let used = (budget.used() - began) as f64;
            if used * gap_per_cent.min(tuning::POOL_WIDEST_GAP_PER_CENT) > patience {
                break;
            }
            // A pool's bound holds for all rows, but its diameter does not.
            let is_whole = instance.len() == instance.view.space.rows();
            control.report("searching", is_whole.then_some(self.best.diameter), Some(self.bound));
            // Each side gets `work`. A last round that could not get far is added to this one.
            if budget.left() / 2 < work.saturating_mul(tuning::ROUND_GROWTH) {
                work = budget.left().div_ceil(2);
            }
            let proof_signal = Default::default();
            let is_parallel = work >= tuning::PARALLEL_WORK.get(control) as u64;
            let sides = control.map(2, if is_parallel { usize::MAX } else { 0 }, |side| {
                let mut side_budget = budget.fork(work);
                let found = if side == 0 {
                    let mut prover = locked(&prover);
                    let found = prover.raise_bound(self.best.diameter, &mut side_budget)?;
                    if prover.bound >= found.as_ref().unwrap_or(&self.best).diameter {
                        Budget::call_off(&proof_signal);
                    }
                    found
                } else {
                    side_budget.heed(&proof_signal);
                    self.search_round(&mut locked(&multilevel), &mut side_budget)?
                };
                Ok((found, side_budget.used()))
            })?;
            self.bound = locked(&prover).bound;
            for (found, used) in sides {
                if let Some(found) = found.filter(|found| found.diameter < self.best.diameter) {
                    self.best = found;
                }
                budget.charge(used as usize)?;
                // After a proof, how far the local search got is a matter of timing, so neither its
                // clusters nor its work may count.
                if self.is_closed() {
                    break;
                }
            }
            work = work.saturating_mul(tuning::ROUND_GROWTH);
        }
        Ok(())
    }

    /// One round of local search: from a fresh start, and from the best clusters so far. Returns
    /// the narrowest clusters that it found, which may be no improvement.
    fn search_round(
        &self,
        multilevel: &mut Multilevel,
        budget: &mut Budget,
    ) -> Result<Option<Solution>> {
        let Self { best, bound } = self;
        // Without the search, its share of the round still counts, so that the rounds end.
        let work = if budget.control.runs(Stage::Ejection) { 1 } else { budget.left() as usize };
        if budget.spend(work).is_err() {
            return Ok(None);
        }
        let mut found = multilevel.restart(*bound, best.diameter, budget)?;
        if found.as_ref().is_none_or(|found| found.diameter > best.diameter) && !budget.is_spent() {
            keep_best(&mut found, multilevel.polish(best.labels.clone(), *bound, budget)?);
        }
        Ok(found)
    }
}
