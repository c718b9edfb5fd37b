//! Improves the components in rounds of growing work.
//!
//! A round first raises the bounds of the small components by exact colouring. Then it divides the
//! clusters into neighbourhoods, each of which tries to do with fewer. Both steps run in parallel.

use std::sync::Mutex;

use super::components::Component;
use super::{CoverProblem, total_bound, total_clusters};
use crate::colouring::Colouring;
use crate::control::{Budget, Stage, locked};
use crate::diameter::lower::subset::Decision;
use crate::diameter::upper::regrouping::{Neighbourhood, regroup_each};
use crate::diameter::{pairs, tuning};
use crate::error::{Error, Result};
use crate::sizes::Size;

impl CoverProblem<'_> {
    /// Runs rounds until every component is solved or the budget ends. Fails if the clusters do not
    /// meet `min_size` by then.
    pub(super) fn improve(&self, components: &mut [Component], budget: &mut Budget) -> Result<()> {
        let control = budget.control;
        let mut rng = control.rng();
        let mut planned_work = tuning::FIRST_REGROUPING_WORK;
        if pairs::are_forced(&self.instance) {
            for component in components.iter_mut().filter(|component| self.is_open(component)) {
                self.match_pairs(component, budget)?;
            }
        }
        // Whether other counts have been tried: for valid clusters, and for invalid ones.
        let mut has_tried =
            [self.instance.view.space.has_missing_pairs() || !control.runs(Stage::Counts); 2];
        loop {
            self.ensure_enough_weight(components)?;
            let count = total_clusters(components) as f64;
            let bound = total_bound(components) as f64;
            let mut open: Vec<_> =
                components.iter_mut().filter(|component| self.is_open(component)).collect();
            // Until there is a valid answer, all work goes to the components that lack one.
            let is_valid = open.iter().all(|component| self.meets_min_size(&component.clusters));
            open.retain(|component| is_valid || !self.meets_min_size(&component.clusters));
            control.report("regrouping", is_valid.then_some(count), Some(bound));
            if open.is_empty() || budget.is_spent() {
                return if is_valid { Ok(()) } else { Err(Error::undecided()) };
            }
            let clusters: u64 = open.iter().map(|component| component.clusters.len() as u64).sum();
            let sites: u64 = open.iter().map(|component| component.sites.len() as u64).sum();
            let state = usize::from(!is_valid);
            if !has_tried[state]
                && budget.used() >= tuning::WORK_BEFORE_COUNTS[state].get(control) as u64
            {
                has_tried[state] = true;
                let work = tuning::many_clusters_work(sites, clusters, budget.seconds_left());
                let is_promising = !is_valid
                    || sites >= tuning::PRICED_CLUSTER_SITES.get(control) as u64 * clusters
                    || (self.instance.window.min > 0 && self.near.is_none());
                for component in open.iter_mut().filter(|_| is_promising) {
                    let share = work / sites * component.sites.len() as u64;
                    budget.grant(share);
                    budget.within(share, |budget| self.try_counts(component, budget))?;
                }
                continue;
            }
            let work = planned_work
                .max(tuning::REGROUPING_WORK_PER_SITE * sites / clusters)
                .min(budget.left() / clusters + 1);
            self.round(&mut open, work, &mut rng, budget)?;
            planned_work = (work + work / tuning::REGROUPING_GROWTH_DIVISOR + 1)
                .min(tuning::MOST_REGROUPING_WORK);
        }
    }

    /// One round on the `open` components.
    fn round(
        &self,
        open: &mut [&mut Component],
        work_per_cluster: u64,
        rng: &mut fastrand::Rng,
        budget: &mut Budget,
    ) -> Result<()> {
        let control = budget.control;
        let used = Mutex::new(0);
        let cost = (work_per_cluster / 8) as usize;
        control.update(open, cost, |_, component| {
            let count = component.clusters.len();
            let mut task_budget =
                budget.fork(work_per_cluster * count as u64 / tuning::MAIN_STEP_DIVISOR);
            if (control.needs_proof() || count <= tuning::PROVABLE_CLUSTERS.get(control))
                && self.is_open(component)
                && task_budget.spend(1).is_ok()
            {
                self.raise_bound(component, &mut task_budget)?;
            }
            *locked(&used) += task_budget.used();
            Ok(())
        })?;
        let mut tasks = Vec::new();
        let mut owners = Vec::new();
        let mut cluster_of = Vec::new();
        for (index, component) in open.iter_mut().enumerate() {
            if !self.is_open(component) {
                continue;
            }
            let least = match self.meets_min_size(&component.clusters) {
                true => tuning::NEIGHBOURHOOD.get(control),
                false => tuning::REPAIR_NEIGHBOURHOOD.get(control),
            };
            let size = rng.usize(least..=2 * least);
            let clusters = std::mem::take(&mut component.clusters);
            let groups = self.neighbourhoods(clusters, size, &mut cluster_of, rng, budget)?;
            let bound = if groups.len() == 1 { component.bound } else { 1 };
            for clusters in groups {
                tasks.push(Neighbourhood { clusters, bound, seed: rng.u64(..) });
                owners.push(index);
            }
        }
        let work = regroup_each(&self.instance, &mut tasks, &self.limit, work_per_cluster, budget)?;
        for (task, owner) in tasks.into_iter().zip(owners) {
            open[owner].clusters.extend(task.clusters);
        }
        budget.charge((*locked(&used) + work) as usize)
    }

    /// Refutes one count of clusters after another, until one is enough or the budget ends.
    fn raise_bound(&self, component: &mut Component, budget: &mut Budget) -> Result<()> {
        let instance = self.instance.select(&component.sites, budget.control)?;
        budget.charge(10 * instance.len())?;
        let total = self.instance.load(&component.sites);
        let is_searchable = instance.is_searchable(budget.control);
        while self.is_open(component) && component.bound as Size * instance.window.min <= total {
            let count = component.bound;
            let work =
                if is_searchable { budget.left() / tuning::MAIN_STEP_DIVISOR } else { u64::MAX };
            let by_subset = budget.attempt(work, |budget| {
                component.subset.decide(&instance.view, count, &self.limit, budget)
            })?;
            let answer = match by_subset {
                Some(Decision::Refuted { .. }) => Colouring::Refuted,
                Some(Decision::Found { labels, .. }) if instance.fits(&labels, count) => {
                    Colouring::Found(labels)
                }
                // The subset gave up, or its clusters break the size bounds.
                _ if is_searchable => {
                    let search = |budget: &mut Budget| instance.search(count, &self.limit, budget);
                    let Some(answer) = budget.attempt(u64::MAX, search)? else { break };
                    answer
                }
                _ => break,
            };
            match answer {
                Colouring::Refuted => component.bound += 1,
                Colouring::Found(labels) => component.set_labels(&labels, budget.control)?,
            }
        }
        Ok(())
    }
}
