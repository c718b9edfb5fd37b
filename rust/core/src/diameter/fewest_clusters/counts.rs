//! Solves a component afresh: as a matching, or for one count after another as `min_diameter` does.
//!
//! Regrouping changes a few clusters at a time. That cannot find clusters whose sizes have to fit
//! together across the whole component, nor the centres of blobs that the greedy cover has cut.
//!
//! Without the counts, clusters of one exact size may not be found at all.

use super::CoverProblem;
use super::components::Component;
use crate::control::Budget;
use crate::diameter::instance::{DiameterInstance, labels_of};
use crate::diameter::upper::dp_rp::{self, Shape};
use crate::diameter::upper::many_clusters::from_least_spread;
use crate::diameter::{pairs, tuning};
use crate::error::Result;
use crate::ordering::OrderingMethod;
use crate::sizes::Size;

impl CoverProblem<'_> {
    /// Gives the `component` its fewest clusters, if those are a matching.
    pub(super) fn match_pairs(&self, component: &mut Component, budget: &mut Budget) -> Result<()> {
        let view = self.instance.view.select(&component.sites, budget.control)?;
        let index = |site: &u32| component.sites.partition_point(|other| other < site) as u32;
        let clusters: Vec<Vec<u32>> =
            component.clusters.iter().map(|sites| sites.iter().map(index).collect()).collect();
        let labels = labels_of(&clusters, view.len());
        budget.grant(tuning::MATCHING_WORK_PER_SITE * view.len() as u64);
        if let Some(labels) =
            budget.attempt(u64::MAX, |budget| pairs::fewest(&view, &labels, &self.limit, budget))?
        {
            component.set_labels(&labels, budget.control)?;
            component.bound = component.clusters.len();
        }
        Ok(())
    }

    /// Tries counts that are lower than the `component` has, or any if its clusters are too light.
    pub(super) fn try_counts(&self, component: &mut Component, budget: &mut Budget) -> Result<()> {
        let instance = self.instance.select(&component.sites, budget.control)?;
        let most = instance
            .load(&instance.view.sites())
            .checked_div(instance.window.min)
            .unwrap_or(Size::MAX);
        let mut most = most.min(instance.len() as Size) as usize;
        let mut low = component.bound.max(1);
        let mut step = component.clusters.len().div_ceil(tuning::FIRST_COUNT_STEP_DIVISOR);
        let work = budget.left() / tuning::SIDE_STEP_DIVISOR;
        while !budget.is_spent() {
            let is_valid = self.meets_min_size(&component.clusters);
            let high = if is_valid { component.clusters.len() - 1 } else { most };
            if low > high {
                break;
            }
            let count = if is_valid {
                (high + 1).saturating_sub(step).max(low.midpoint(high)).max(low)
            } else {
                high
            };
            let found = budget.within(work, |budget| self.with_count(&instance, count, budget))?;
            match found {
                Some(labels) => {
                    component.set_labels(&labels, budget.control)?;
                    step *= 2;
                }
                None if is_valid => low = count + 1,
                // The most clusters are the narrowest, but their sizes have the least room.
                None => most -= (most + 1 - low).div_ceil(tuning::SIDE_STEP_DIVISOR as usize),
            }
        }
        Ok(())
    }

    /// Valid labels for so many clusters, if some are found.
    fn with_count(
        &self,
        instance: &DiameterInstance,
        count: usize,
        budget: &mut Budget,
    ) -> Result<Option<Vec<u32>>> {
        budget.charge(300 * instance.len())?;
        let first = match instance.view.axes {
            1..=tuning::MAP_AXES => {
                dp_rp::split(instance, count, OrderingMethod::Sierpinski, None, budget)?
            }
            _ => dp_rp::along(instance, &instance.view.sites(), count, Shape::Path, None, budget)?,
        };
        let goal = self.limit.distance;
        let found = match first {
            Some(first) if first.diameter > goal => {
                from_least_spread(instance, count, &first.labels, goal, budget)?
            }
            first => first,
        };
        Ok(found.filter(|found| found.diameter <= goal).map(|found| found.labels))
    }
}
