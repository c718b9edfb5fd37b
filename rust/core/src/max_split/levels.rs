//! The search for the highest level of the dendrogram that can be packed.
//!
//! If a level can be packed then so can every level below it, since its clusters are unions of
//! theirs. But a packing may also stay undecided, so plain bisection will not do. The search makes
//! sweeps over the levels that are still open, and allows each packing more work in each round.

use super::{split_at, tuning};
use crate::control::Budget;
use crate::error::Result;
use crate::graph::Edge;
use crate::packing::Verdict;

/// What is known so far about which levels can be packed.
pub(crate) struct LevelSearch<'a, Packing> {
    /// The edges of the minimum spanning tree, ascending.
    edges: &'a [Edge],
    /// Decides whether the clusters of a level can be packed.
    fit: Fit<'a, Packing>,
    /// The levels worth trying, ascending: those that merge all edges of one length or none.
    candidates: Vec<u32>,
    /// The candidates before this index can be packed.
    packed: usize,
    /// The candidates from this index on cannot.
    refuted: usize,
    /// The packing of the highest packed level.
    pub best: Option<Packing>,
}

type Fit<'a, Packing> = &'a dyn Fn(usize, &mut Budget) -> Result<Verdict<Packing>>;

impl<'a, Packing> LevelSearch<'a, Packing> {
    /// The caller must know that no level above `highest` can be packed.
    pub fn new(edges: &'a [Edge], highest: usize, fit: Fit<'a, Packing>) -> Self {
        let is_candidate =
            |&level: &usize| level == 0 || edges[level - 1].weight < split_at(edges, level);
        let candidates: Vec<u32> =
            (0..=highest).filter(is_candidate).map(|level| level as u32).collect();
        Self { edges, fit, packed: 0, refuted: candidates.len(), candidates, best: None }
    }

    /// The split of the last of the first `count` candidates.
    fn split(&self, count: usize) -> Option<f64> {
        self.candidates[..count].last().map(|&level| split_at(self.edges, level as usize))
    }

    /// A split that no valid partition exceeds, or `None` if it is proven that there is none.
    pub fn bound(&self) -> Option<f64> {
        self.split(self.refuted)
    }

    /// Closes in on the answer with the quick tests alone, then with ever longer searches.
    pub fn run(&mut self, budget: &mut Budget) -> Result<()> {
        let mut work = 0;
        let mut sweeps = 0;
        while self.packed < self.refuted {
            let refuted = self.refuted;
            let undecided = self.sweep(work, budget)?;
            sweeps += 1;
            // Under many classes even the quick tests are slow, and each sweep may refute a little.
            if budget.is_spent() && self.best.is_some() && sweeps >= 2 {
                break;
            }
            // After a refutation, the new top level may never have been tried. It then gets its
            // turn with the same work, before the work grows.
            if self.refuted == refuted || undecided.is_some_and(|index| index + 1 == self.refuted) {
                if budget.is_spent() {
                    break;
                }
                let first_work = tuning::FIRST_WORK.get(budget.control) as u64;
                work = work.saturating_mul(tuning::RETRY_GROWTH.into()).max(first_work);
            }
        }
        Ok(())
    }

    /// Tries some open candidates with so much `work` each. It steps down from the top, which
    /// usually packs, in growing steps, and bisects once a level has packed. Returns the highest
    /// candidate that stayed undecided.
    fn sweep(&mut self, work: u64, budget: &mut Budget) -> Result<Option<usize>> {
        // This sweep is done with the candidates from this index on.
        let mut ceiling = self.refuted;
        let mut step = 1;
        let mut undecided = None;
        let packed_before = self.packed;
        while self.packed < ceiling {
            let open = ceiling - self.packed;
            let is_bisecting = self.packed > packed_before;
            let index = ceiling - if is_bisecting { open.div_ceil(2) } else { step.min(open) };
            // The last open candidate may have all the work: no other can use it.
            let work = if work > 0 && self.packed + 1 == self.refuted { u64::MAX } else { work };
            let level = self.candidates[index] as usize;
            if work > 0 {
                budget.charge(100 * (self.edges.len() + 1 - level))?;
                if budget.is_spent() {
                    break;
                }
            }
            match budget.within(work, |budget| (self.fit)(level, budget))? {
                Verdict::Fits(packing) => {
                    self.packed = index + 1;
                    self.best = Some(packing);
                }
                Verdict::Impossible => {
                    self.refuted = index;
                    ceiling = index;
                    undecided = None;
                }
                Verdict::Undecided => {
                    ceiling = index;
                    undecided = undecided.or(Some(index));
                }
            }
            step = step.saturating_mul(tuning::STEP_GROWTH);
            budget.control.report("packing", self.split(self.packed), self.bound());
        }
        Ok(undecided)
    }
}
