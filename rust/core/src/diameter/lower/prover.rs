//! The lower side of the least diameter: which distances to put to the exact searches.

use super::subset::{Decision, Subset};
use crate::control::Budget;
use crate::diameter::instance::{Instance, Labels, Solution};
use crate::diameter::tuning;
use crate::error::Result;

pub(crate) struct Prover<'a> {
    instance: &'a Instance<'a>,
    clusters: usize,
    subset: Subset,
    pub bound: f64,
    /// Clusters this narrow exist if size bounds are ignored, so the subset proves no more.
    ceiling: f64,
    /// How many of the latest tries found clusters.
    extended: usize,
    /// The latest clusters that it found outside the size bounds.
    pub unsized_labels: Option<Labels>,
}

impl<'a> Prover<'a> {
    pub fn new(instance: &'a Instance, clusters: usize, outliers: &[u32], bound: f64) -> Self {
        let subset = Subset::new(outliers.iter().copied().take(clusters + 1).collect());
        Self {
            instance,
            clusters,
            subset,
            bound,
            ceiling: f64::INFINITY,
            extended: 0,
            unsized_labels: None,
        }
    }

    /// Works on the gap below `upper` until the budget ends, and returns any narrower clusters.
    pub fn work(&mut self, upper: f64, budget: &mut Budget) -> Result<Option<Solution>> {
        if !self.instance.is_searchable(budget.control) {
            return self.by_subset(upper, budget);
        }
        let mut found = budget.within(budget.left() / 2, |budget| self.by_subset(upper, budget))?;
        loop {
            let upper = found.as_ref().map_or(upper, |found| found.diameter);
            let limit = self.instance.view.threshold(upper.next_down());
            let work = if self.bound < upper { u64::MAX } else { 0 };
            match budget
                .attempt(work, |budget| self.instance.search(self.clusters, &limit, budget))?
            {
                Some(Some(labels)) => found = Some(self.instance.measured(labels, budget.control)?),
                Some(None) => self.bound = upper,
                None => return Ok(found),
            }
        }
    }

    fn by_subset(&mut self, upper: f64, budget: &mut Budget) -> Result<Option<Solution>> {
        let (view, whole, mut found) = (&self.instance.view, budget.left(), None);
        // The least distance at which the subset gave no answer in this round.
        let mut too_hard = f64::INFINITY;
        while self.bound < upper.min(self.ceiling) && !budget.is_spent() {
            let top = upper.min(self.ceiling).min(too_hard);
            // Refuting is cheaper than extending to all sites, so tries stay low until the end.
            let is_last = too_hard == f64::INFINITY
                && self.extended == 0
                && self.bound >= tuning::LAST_STEP_RATIO * top;
            let part = if is_last { 1.0 } else { tuning::STEPS_INTO_GAP[self.extended.min(2)] };
            let distance = (self.bound + (top - self.bound) * part).min(top.next_down());
            let limit = view.threshold(distance.max(self.bound));
            let work = budget.left() / 2 + whole / 8;
            match budget
                .attempt(work, |budget| self.subset.decide(view, self.clusters, &limit, budget))?
            {
                Some(Decision::AtLeast(bound)) => (self.bound, self.extended) = (bound, 0),
                Some(Decision::Within(labels, diameter)) => {
                    (self.ceiling, self.extended) = (diameter, self.extended + 1);
                    match self.instance.fits(&labels, self.clusters) {
                        true => found = Some(Solution { labels, diameter }),
                        false => self.unsized_labels = Some(labels),
                    }
                }
                None => too_hard = limit.distance,
            }
        }
        Ok(found)
    }
}
