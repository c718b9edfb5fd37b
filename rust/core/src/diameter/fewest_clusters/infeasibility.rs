//! Two proofs that no clusters within the diameter meet `min_size`, and the error that says so.

use super::CoverProblem;
use super::components::Component;
use crate::control::{Budget, Stoppable};
use crate::error::{Error, Result};
use crate::message::{self, setting};
use crate::sizes::{Amount, Size};
use crate::sort;
use crate::space::boxtree::BoxTree;

impl CoverProblem<'_> {
    /// Fails if it finds a site that has less weight near it than one cluster needs. Only the sites
    /// of clusters that are too light can be such.
    pub(super) fn ensure_no_isolated_site(
        &self,
        components: &[Component],
        budget: &mut Budget,
    ) -> Stoppable<()> {
        let instance = &self.instance;
        let min = instance.window.min;
        let clusters = components.iter().flat_map(|component| &component.clusters);
        let mut light: Vec<_> = clusters.filter(|sites| instance.load(sites) < min).collect();
        if light.is_empty() {
            return Ok(());
        }
        sort::stably(&mut light, |sites| sites.len() as u128);
        let tree = BoxTree::new(&instance.view, instance.view.sites());
        for &site in light.into_iter().flatten() {
            let mut near_weight = 0;
            let mut work = 0;
            if let Some(near) = &self.near {
                let others = near.of(site).iter().map(|partner| instance.weight(partner.other));
                near_weight = instance.weight(site) + others.sum::<Size>();
            } else {
                tree.each_within(site, &self.limit, &mut work, |slot, _| {
                    near_weight += instance.weight(slot as u32);
                    near_weight < min
                });
            }
            if near_weight < min {
                let row = instance.view.rows[site as usize];
                let size = self.weights.amount(near_weight);
                let reason = format!(
                    "{} and all rows within that distance of it have a total size of only {size}",
                    message::row(row)
                );
                return Err(self.infeasible(components, &reason).into());
            }
            budget.spend(work)?;
        }
        Ok(())
    }

    /// Fails if a component needs more clusters than its weight can fill.
    pub(super) fn ensure_enough_weight(&self, components: &[Component]) -> Result<()> {
        let instance = &self.instance;
        let min = instance.window.min;
        let is_too_light = |component: &&Component| {
            min > 0 && component.bound as Size * min > instance.load(&component.sites)
        };
        let Some(component) = components.iter().find(is_too_light) else { return Ok(()) };
        let rows = component.sites.iter().map(|&site| instance.view.rows[site as usize]);
        let row = rows.min().unwrap_or(0);
        let reason = match component.sites.len() {
            1 => format!(
                "{} is too far from all other rows, and too small to be a cluster",
                message::row(row)
            ),
            count if count == instance.len() => {
                format!("the {count} rows cannot be divided into clusters that meet these limits")
            }
            count => format!(
                "{} is in a set of {count} rows that are too far from all others, and that set \
                 cannot be divided into clusters that meet these limits",
                message::row(row)
            ),
        };
        Err(self.infeasible(components, &reason))
    }

    /// The error for a proven `reason`. It recommends the `min_size` that the present clusters
    /// meet.
    fn infeasible(&self, components: &[Component], reason: &str) -> Error {
        let clusters = components.iter().flat_map(|component| &component.clusters);
        let mut reachable = self.instance.window;
        reachable.min = clusters.map(|sites| self.instance.load(sites)).min().unwrap_or(0);
        Error::Infeasible(format!(
            "{} cannot be met within {}: {reason}; {} would work",
            self.bounds,
            setting("max_diameter", message::distance(Amount::Real(self.limit.distance))),
            self.weights.remedy(self.instance.window, reachable)
        ))
    }
}
