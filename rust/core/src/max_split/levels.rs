//! The search for the highest level of the dendrogram that can be packed.

use super::dendrogram::Dendrogram;
use super::request::Request;
use super::split_at;
use crate::control::{Budget, Cutoff};
use crate::error::Result;
use crate::graph::Edge;
use crate::packing::{Items, Verdict};

/// The work for each packing in the first round that searches at all.
const FIRST_WORK: Cutoff = Cutoff { usual: 2_000_000, lowered: 500 };

pub(super) struct Levels<'a> {
    edges: &'a [Edge],
    tree: &'a Dendrogram<'a>,
    request: &'a Request<'a>,
    /// The levels that do not part tied edges, ascending. What packs at one packs at all below.
    candidates: Vec<u32>,
    /// The candidates before this one can be packed.
    packed: usize,
    /// The candidates from this one on cannot.
    refuted: usize,
    /// The label of each cluster of the highest packed level, by its node.
    pub best: Option<Vec<(u32, u32)>>,
}

impl<'a> Levels<'a> {
    /// No level above `highest` can be packed.
    pub fn new(
        edges: &'a [Edge],
        tree: &'a Dendrogram,
        highest: usize,
        request: &'a Request,
    ) -> Self {
        let is_candidate =
            |&level: &usize| level == 0 || edges[level - 1].weight < split_at(edges, level);
        let candidates: Vec<u32> =
            (0..=highest).filter(is_candidate).map(|level| level as u32).collect();
        Self { edges, tree, request, packed: 0, refuted: candidates.len(), candidates, best: None }
    }

    /// The split of the last of the first `count` candidates.
    fn split(&self, count: usize) -> Option<f64> {
        self.candidates[..count].last().map(|&level| split_at(self.edges, level as usize))
    }

    /// No partition has a larger split; `None` if there is no partition.
    pub fn bound(&self) -> Option<f64> {
        self.split(self.refuted)
    }

    /// Closes in on the answer with the quick tests alone, then with ever longer searches.
    pub fn search(&mut self, budget: &mut Budget) -> Result<()> {
        let mut work = 0;
        while self.packed < self.refuted {
            let refuted = self.refuted;
            let undecided = self.sweep(work, budget)?;
            // A refutation below the top leaves levels that were never tried.
            if self.refuted == refuted || undecided.is_some_and(|index| index + 1 == self.refuted) {
                if budget.is_spent() {
                    break;
                }
                work = work.saturating_mul(4).max(FIRST_WORK.get(budget.control) as u64);
            }
        }
        Ok(())
    }

    /// Steps down from the top, which usually packs, in growing steps; after a packing, bisects.
    /// Returns the highest candidate that stayed undecided.
    fn sweep(&mut self, work: u64, budget: &mut Budget) -> Result<Option<usize>> {
        let (mut ceiling, mut step, mut undecided) = (self.refuted, 1, None);
        let packed = self.packed;
        while self.packed < ceiling {
            let open = ceiling - self.packed;
            let index =
                ceiling - if self.packed > packed { open.div_ceil(2) } else { step.min(open) };
            // The last open candidate may have all the work: no other can use it.
            let work = if work > 0 && self.packed + 1 == self.refuted { u64::MAX } else { work };
            let items =
                Items::new(self.tree.clusters(self.candidates[index] as usize), budget.control)?;
            if work > 0 {
                budget.charge(100 * items.names.len())?;
                if budget.is_spent() {
                    break;
                }
            }
            match budget.within(work, |budget| self.request.fit(&items, budget))? {
                Verdict::Fits(labels) => {
                    self.packed = index + 1;
                    self.best = Some(items.names.into_iter().zip(labels).collect());
                }
                Verdict::Impossible => (self.refuted, ceiling, undecided) = (index, index, None),
                Verdict::Undecided => (ceiling, undecided) = (index, undecided.or(Some(index))),
            }
            step = step.saturating_mul(8);
            budget.control.report("packing", self.split(self.packed), self.bound());
        }
        Ok(undecided)
    }
}
