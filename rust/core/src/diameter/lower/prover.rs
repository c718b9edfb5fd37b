//! Raises the lower bound on the diameter, by choosing distances for the exact searches to decide.
//!
//! Colouring a subset is quick, but ignores size bounds. Where those matter and the instance is
//! small, a complete search then tries to beat the best diameter, or to prove that it cannot.

use super::subset::{Decision, Subset};
use crate::colouring::Colouring;
use crate::control::Budget;
use crate::diameter::instance::{DiameterInstance, Solution};
use crate::diameter::tuning;
use crate::error::Result;

/// The state of the proof, which is kept from one round to the next.
pub(crate) struct Prover<'a> {
    /// The sites to be clustered.
    instance: &'a DiameterInstance<'a>,
    /// The number of clusters.
    clusters: usize,
    /// The sites that have proved hard to colour so far.
    subset: Subset,
    /// It is proven that no clusters are narrower than this.
    pub bound: f64,
    /// Clusters this narrow exist if size bounds are ignored, so the subset can prove no more.
    ceiling: f64,
    /// How many of the latest tries in a row found clusters.
    successes: usize,
}

impl<'a> Prover<'a> {
    /// Starts from a proven `bound`, with the first of the `outliers` as the subset.
    pub fn new(
        instance: &'a DiameterInstance,
        clusters: usize,
        outliers: &[u32],
        bound: f64,
    ) -> Self {
        let subset = Subset::new(outliers.iter().copied().take(clusters + 1).collect());
        Self { instance, clusters, subset, bound, ceiling: f64::INFINITY, successes: 0 }
    }

    /// Raises the bound towards the diameter `upper` until the budget ends. Returns any narrower
    /// clusters that it finds on the way.
    pub fn raise_bound(&mut self, upper: f64, budget: &mut Budget) -> Result<Option<Solution>> {
        let instance = self.instance;
        if !instance.is_searchable(budget.control) {
            return self.by_subset(upper, budget);
        }
        let work = budget.left() / tuning::MAIN_STEP_DIVISOR;
        let mut found = budget.within(work, |budget| self.by_subset(upper, budget))?;
        loop {
            let upper = found.as_ref().map_or(upper, |found| found.diameter);
            let limit = instance.view.threshold(upper.next_down());
            // Once the gap is closed, an attempt without work ends the loop.
            let work = if self.bound < upper { u64::MAX } else { 0 };
            match budget.attempt(work, |budget| instance.search(self.clusters, &limit, budget))? {
                Some(Colouring::Found(labels)) => {
                    found = Some(instance.measured(labels, budget.control)?);
                }
                Some(Colouring::Refuted) => self.bound = upper,
                None => return Ok(found),
            }
        }
    }

    /// The same by colouring the subset alone.
    fn by_subset(&mut self, upper: f64, budget: &mut Budget) -> Result<Option<Solution>> {
        let view = &self.instance.view;
        let round_work = budget.left();
        let mut found = None;
        // The least distance at which the subset gave no answer in this round.
        let mut too_hard = f64::INFINITY;
        while self.bound < upper.min(self.ceiling) && !budget.is_spent() {
            let top = upper.min(self.ceiling).min(too_hard);
            // Refuting is cheaper than extending to all sites, so tries stay low until the end.
            let is_last = too_hard == f64::INFINITY
                && self.successes == 0
                && self.bound >= tuning::LAST_STEP_RATIO * top;
            let steps = tuning::STEPS_INTO_GAP;
            let fraction = if is_last { 1.0 } else { steps[self.successes.min(steps.len() - 1)] };
            let distance = (self.bound + (top - self.bound) * fraction).min(top.next_down());
            let limit = view.threshold(distance.max(self.bound));
            let work =
                budget.left() / tuning::MAIN_STEP_DIVISOR + round_work / tuning::TRY_ROUND_DIVISOR;
            match budget
                .attempt(work, |budget| self.subset.decide(view, self.clusters, &limit, budget))?
            {
                Some(Decision::Refuted { bound }) => {
                    self.bound = bound;
                    self.successes = 0;
                }
                Some(Decision::Found { labels, diameter }) => {
                    self.ceiling = diameter;
                    self.successes += 1;
                    if self.instance.fits(&labels, self.clusters) {
                        found = Some(Solution { labels, diameter });
                    }
                }
                None => too_hard = limit.distance,
            }
        }
        Ok(found)
    }
}
