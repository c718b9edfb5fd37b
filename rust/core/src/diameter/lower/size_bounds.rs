//! What size bounds prove about the diameter.

use std::array::from_fn;

use crate::control::{Budget, Control};
use crate::diameter::instance::Instance;
use crate::error::Result;
use crate::graph::Components;
use crate::mst::minimum_spanning_tree;
use crate::sizes::{Size, Window};
use crate::sort;

/// The least weight of any one of so many `clusters`.
fn least_load(instance: &Instance, clusters: usize) -> Size {
    let total: Size = instance.weights.iter().sum();
    instance.window.min.max(total.saturating_sub(instance.window.max * (clusters as Size - 1)))
}

/// Raises `bound` to the distance within which each of some `sites` finds a cluster's weight.
pub(crate) fn by_weight(
    instance: &Instance,
    clusters: usize,
    sites: &[u32],
    mut bound: f64,
    budget: &mut Budget,
) -> Result<f64> {
    let (view, need) = (&instance.view, least_load(instance, clusters));
    for (turn, &site) in sites.iter().enumerate().filter(|&(_, &site)| instance.weight(site) < need)
    {
        if turn > 1 && budget.is_spent() {
            break;
        }
        budget.charge(view.len() * (view.cost() + 2))?;
        let (limit, mut found, mut farther) = (view.threshold(bound), 0, Vec::new());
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
            sort::by_key(&mut farther, |&pair| pair, budget.control)?;
            let enough = farther.into_iter().find(|&(_, other)| {
                found += instance.weight(other);
                found >= need
            });
            bound = enough.map_or(bound, |(bits, _)| f64::from_bits(bits));
        }
    }
    Ok(bound)
}

/// The least distance at which the groups that near pairs link can make so many `clusters`.
pub(crate) fn by_components(
    instance: &Instance,
    clusters: usize,
    control: &Control,
) -> Result<f64> {
    let Window { min, max } = instance.window;
    // The fewest and the most clusters of a group, and whether there is no such count.
    let counts = |load: Size| {
        let (fewest, most) =
            (load.div_ceil(max.max(1)).max(1), load.checked_div(min).unwrap_or(clusters as Size));
        [fewest, most, Size::from(fewest > most)]
    };
    let mut loads = vec![0; instance.len()];
    instance
        .view
        .rows
        .iter()
        .zip(&instance.weights)
        .for_each(|(&row, &weight)| loads[row as usize] = weight);
    let mut sums = loads
        .iter()
        .map(|&load| counts(load))
        .fold([0; 3], |sums, own| from_fn(|at| sums[at] + own[at]));
    let (mut components, mut bound) = (Components::new(loads.len()), 0.0);
    for (index, edge) in
        minimum_spanning_tree(instance.view.space, control)?.into_iter().enumerate()
    {
        control.tick(index)?;
        if (sums[0]..=sums[1]).contains(&(clusters as Size)) && sums[2] == 0 {
            break;
        }
        if let Some((kept, absorbed)) = components.join(edge.low, edge.high) {
            let [one, other, both] =
                [loads[kept], loads[absorbed], loads[kept] + loads[absorbed]].map(counts);
            loads[kept] += loads[absorbed];
            (sums, bound) = (from_fn(|at| sums[at] + both[at] - one[at] - other[at]), edge.weight);
        }
    }
    Ok(bound)
}
