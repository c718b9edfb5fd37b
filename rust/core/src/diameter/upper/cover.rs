//! Two greedy passes for a given diameter, which bound the number of clusters from both sides.
//!
//! One covers the sites with clusters. The other finds an independent set: sites that all lie too
//! far from each other to share a cluster. Both work inwards from one edge of the data.

use crate::control::{Budget, Control};
use crate::diameter::instance::DiameterInstance;
use crate::diameter::tuning;
use crate::error::Result;
use crate::sort;
use crate::space::boxtree::BoxTree;
use crate::space::{Norm, RowView, Threshold, real_key};

/// The sites in the order of a sweep, so that each lies at the edge of those after it.
pub(crate) fn sweep(view: &RowView, control: &Control) -> Result<Vec<u32>> {
    let mut sites = view.sites();
    let origin = view.outermost(0, &sites);
    let mut keyed = control.tabulate(sites.len(), view.cost(), |site| {
        let site = site as u32;
        let position = match view.axes {
            1..=tuning::AXIS_SWEEP_AXES => view.at(site)[0],
            _ => view.key(origin, site),
        };
        (real_key(position), site)
    })?;
    sort::by_key(&mut keyed, |&pair| pair, control)?;
    sites.iter_mut().zip(keyed).for_each(|(entry, (_, site))| *entry = site);
    Ok(sites)
}

/// Clusters within `limit` and the upper size bound. Each begins at the first of the `seeds` that
/// is not yet covered, and takes the nearest sites that fit.
pub(crate) fn cover(
    instance: &DiameterInstance,
    seeds: &[u32],
    limit: &Threshold,
    budget: &mut Budget,
) -> Result<Vec<Vec<u32>>> {
    let view = &instance.view;
    let max = instance.window.max;
    let mut left = BoxTree::new(view, view.sites());
    let mut is_covered = vec![false; view.len()];
    let mut clusters = Vec::new();
    // The candidates for the present cluster, each after the number of its shell around the seed.
    let mut near = Vec::new();
    let mut work = 0;
    for &seed in seeds {
        if is_covered[seed as usize] {
            continue;
        }
        let mut near_weight = 0;
        near.push((0, seed));
        left.each_within((seed, limit), &mut work, |slot, key| {
            let part = if limit.far > 0.0 { (key / limit.far).min(1.0) } else { 0.0 };
            let shell =
                tuning::SHELLS * if view.norm == Norm::Squares { part.sqrt() } else { part };
            near.extend((slot as u32 != seed).then_some((1 + shell as u8, slot as u32)));
            near_weight += instance.weight(slot as u32);
            near_weight <= tuning::CANDIDATE_WEIGHT_RATIO * max
                || near.len() < tuning::FEWEST_CANDIDATES
        });
        near.sort_by_key(|&(shell, _)| shell);
        let mut cluster = BoxTree::new(view, Vec::new());
        let mut load = 0;
        for (_, site) in near.drain(..) {
            budget.charge(50 + std::mem::take(&mut work))?;
            if load + instance.weight(site) <= max && !cluster.any_beyond(site, limit, &mut work) {
                cluster.push(site);
                left.remove(site as usize);
                is_covered[site as usize] = true;
                load += instance.weight(site);
            }
        }
        clusters.push(cluster.members().collect());
    }
    Ok(clusters)
}

/// Sites that all lie beyond `limit` from each other. Each of the `seeds` in turn is chosen, unless
/// it lies within the limit of one that was chosen before.
pub(crate) fn independent_set(
    view: &RowView,
    seeds: &[u32],
    limit: &Threshold,
    budget: &mut Budget,
) -> Result<Vec<u32>> {
    let mut left = BoxTree::new(view, view.sites());
    let mut is_near = vec![false; view.len()];
    let mut chosen = Vec::new();
    let mut near = Vec::new();
    for &seed in seeds {
        if !is_near[seed as usize] {
            let mut work = 50;
            left.each_within((seed, limit), &mut work, |slot, _| {
                near.push(slot);
                true
            });
            for slot in near.drain(..) {
                left.remove(slot);
                is_near[slot] = true;
            }
            chosen.push(seed);
            budget.charge(work)?;
        }
    }
    Ok(chosen)
}
