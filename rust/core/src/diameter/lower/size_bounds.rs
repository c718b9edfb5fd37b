//! Two lower bounds on the diameter that follow from the size bounds.
//!
//! First, every site needs the weight of a whole cluster within one diameter of it. Second, no
//! cluster can reach across two connected components of the graph of the pairs within the diameter,
//! so each component must have a weight that whole clusters can add up to.
//!
//! Without the first, the diameter over its bound is up to 32 % higher, and without the second, 49
//! %.

use std::ops::RangeInclusive;

use crate::control::{Budget, Control};
use crate::diameter::instance::DiameterInstance;
use crate::error::Result;
use crate::graph::Components;
use crate::mst::minimum_spanning_tree;
use crate::sizes::{Size, Window};
use crate::sort;

/// The least weight that any one of so many `clusters` can have, given what the others can hold.
pub(super) fn least_load(instance: &DiameterInstance, clusters: usize) -> Size {
    let total: Size = instance.weights.iter().sum();
    instance.window.min.max(total.saturating_sub(instance.window.max * (clusters as Size - 1)))
}

/// Raises `bound` until each of some `sites` has the least weight of a cluster within that
/// distance. The first two sites are tried even if the budget is spent.
pub(crate) fn by_weight(
    instance: &DiameterInstance,
    clusters: usize,
    sites: &[u32],
    mut bound: f64,
    budget: &mut Budget,
) -> Result<f64> {
    let view = &instance.view;
    let need = least_load(instance, clusters);
    for (turn, &site) in sites.iter().enumerate().filter(|&(_, &site)| instance.weight(site) < need)
    {
        if turn > 1 && budget.is_spent() {
            break;
        }
        budget.charge(view.len() * (view.cost() + 2))?;
        let limit = view.threshold(bound);
        let mut found = 0;
        let mut farther = Vec::new();
        for other in 0..view.len() as u32 {
            if view.is_far(site, other, &limit) {
                farther.push(other)
            } else {
                found += instance.weight(other)
            }
        }
        if found < need {
            budget.charge(view.len() * 40)?;
            let mut farther = budget.control.tabulate(farther.len(), view.cost(), |index| {
                (view.distance(site, farther[index]).to_bits(), farther[index])
            })?;
            sort::ascending(&mut farther, budget.control)?;
            let enough = farther.into_iter().find(|&(_, other)| {
                found += instance.weight(other);
                found >= need
            });
            bound = enough.map_or(bound, |(bits, _)| f64::from_bits(bits));
        }
    }
    Ok(bound)
}

/// How many clusters a set of components can form, going by their weights alone.
#[derive(Default)]
struct ClusterCounts {
    /// The sum of the fewest clusters that each component needs.
    fewest: Size,
    /// The sum of the most clusters that each component can fill.
    most: Size,
    /// The number of components that need more clusters than they can fill.
    impossible: usize,
}

impl ClusterCounts {
    fn add(&mut self, counts: RangeInclusive<Size>) {
        self.fewest += counts.start();
        self.most += counts.end();
        self.impossible += usize::from(counts.is_empty());
    }

    fn remove(&mut self, counts: RangeInclusive<Size>) {
        self.fewest -= counts.start();
        self.most -= counts.end();
        self.impossible -= usize::from(counts.is_empty());
    }

    fn allow(&self, clusters: usize) -> bool {
        (self.fewest..=self.most).contains(&(clusters as Size)) && self.impossible == 0
    }
}

/// The least distance at which the connected components have weights that can form so many
/// `clusters`. The components are merged along a minimum spanning tree until they do.
pub(crate) fn by_components(
    instance: &DiameterInstance,
    clusters: usize,
    control: &Control,
) -> Result<f64> {
    let Window { min, max } = instance.window;
    let counts = |load: Size| {
        load.div_ceil(max.max(1)).max(1)..=load.checked_div(min).unwrap_or(clusters as Size)
    };
    let mut loads = vec![0; instance.len()];
    for (&row, &weight) in instance.view.rows.iter().zip(&instance.weights) {
        loads[row as usize] = weight;
    }
    let mut totals = ClusterCounts::default();
    loads.iter().for_each(|&load| totals.add(counts(load)));
    let mut components = Components::new(loads.len());
    let mut bound = 0.0;
    for (index, edge) in
        minimum_spanning_tree(instance.view.space, control)?.into_iter().enumerate()
    {
        control.tick(index)?;
        if totals.allow(clusters) {
            break;
        }
        if let Some((kept, absorbed)) = components.join(edge.low, edge.high) {
            totals.remove(counts(loads[kept]));
            totals.remove(counts(loads[absorbed]));
            loads[kept] += loads[absorbed];
            totals.add(counts(loads[kept]));
            bound = edge.weight;
        }
    }
    Ok(bound)
}
