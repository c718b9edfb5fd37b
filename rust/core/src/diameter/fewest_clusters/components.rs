//! Divides the sites into connected components, each with greedy clusters and a first bound.

use super::CoverProblem;
use crate::control::{Budget, Control};
use crate::diameter::lower::subset::Subset;
use crate::diameter::tuning;
use crate::diameter::upper::cover::{cover, independent_set, sweep};
use crate::diameter::upper::regrouping::Clusters;
use crate::error::Result;
use crate::graph::Components;
use crate::mst::minimum_spanning_tree;
use crate::partition::members;
use crate::sort;

/// A set of sites that lie too far from all others to share a cluster with them.
#[derive(Default)]
pub(super) struct Component {
    /// Its sites, ascending.
    pub sites: Vec<u32>,
    /// Its best clusters so far. They keep the diameter and the upper size bound, but may still be
    /// below the lower one.
    pub clusters: Clusters,
    /// It is proven that the component needs at least this many clusters.
    pub bound: usize,
    /// The subset that is coloured to raise the bound. It numbers sites by their index in `sites`.
    pub subset: Subset,
}

impl Component {
    /// Takes the clusters that some `labels` of its sites give.
    pub fn set_labels(&mut self, labels: &[u32], control: &Control) -> Result<()> {
        self.clusters = members(labels, control)?;
        self.clusters.retain(|sites| !sites.is_empty());
        self.clusters.iter_mut().flatten().for_each(|site| *site = self.sites[*site as usize]);
        Ok(())
    }
}

impl CoverProblem<'_> {
    /// The components. Where the greedy clusters are few or already optimal, and there are no size
    /// bounds, all sites are treated as one component, which saves a spanning tree.
    pub(super) fn components(&self, control: &Control) -> Result<Vec<Component>> {
        let instance = &self.instance;
        let view = &instance.view;
        control.report("covering", None, None);
        let near = self.near.as_ref();
        let mut seeds = sweep(view, control)?;
        if let Some(near) = near {
            sort::stably(&mut seeds, |&site| near.of(site).len() as u128);
        }
        // The two greedy passes run side by side. The second yields a single list of sites.
        let mut found = control.map(2, 8 * view.len(), |task| {
            let mut budget = Budget::unlimited(control);
            match task {
                0 => cover(instance, near, &seeds, &self.limit, &mut budget),
                _ => Ok(vec![independent_set(view, near, &seeds, &self.limit, &mut budget)?]),
            }
        })?;
        let independent_set = found.swap_remove(1).concat();
        let clusters = found.swap_remove(0);
        let is_undivided = !instance.is_bounded()
            && clusters.len()
                <= independent_set.len().max(tuning::CLUSTERS_WITHOUT_COMPONENTS.get(control));
        let component_of =
            if is_undivided { vec![0; view.len()] } else { self.component_labels(control)? };
        let mut components: Vec<_> = members(&component_of, control)?
            .into_iter()
            .map(|sites| Component { sites, ..Component::default() })
            .collect();
        for mut sites in clusters {
            sites.sort_unstable();
            components[component_of[sites[0] as usize] as usize].clusters.push(sites);
        }
        let mut independent_sets = vec![Vec::new(); components.len()];
        for site in independent_set {
            let component = component_of[site as usize] as usize;
            let index = components[component].sites.partition_point(|&other| other < site);
            independent_sets[component].push(index as u32);
        }
        for (component, independent) in components.iter_mut().zip(independent_sets) {
            let by_weight = instance.load(&component.sites).div_ceil(instance.window.max.max(1));
            component.bound = independent.len().max(by_weight as usize);
            component.subset = Subset::new(independent);
        }
        Ok(components)
    }

    /// Each site's component, from the listed pairs or else from a minimum spanning tree.
    fn component_labels(&self, control: &Control) -> Result<Vec<u32>> {
        let view = &self.instance.view;
        let mut components = Components::new(view.len());
        if let Some(near) = &self.near {
            for site in view.sites() {
                near.of(site).iter().for_each(|partner| _ = components.join(site, partner.other));
            }
        } else {
            let site_of = self.instance.by_row(&view.sites());
            let edges = minimum_spanning_tree(view.space, control)?;
            for edge in edges.iter().take_while(|edge| edge.weight <= self.limit.distance) {
                components.join(site_of[edge.low as usize], site_of[edge.high as usize]);
            }
        }
        let (labels, _) = components.number(control)?;
        Ok(labels)
    }
}
