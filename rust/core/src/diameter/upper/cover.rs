//! Greedy passes for a given diameter: clusters that cover the sites, and sites that share none.

use crate::control::Budget;
use crate::diameter::instance::Instance;
use crate::diameter::tuning;
use crate::error::Result;
use crate::sort;
use crate::space::boxtree::BoxTree;
use crate::space::{Norm, RowView, Threshold, real_key};

/// The sites in the order of a sweep, so that each lies at the edge of those after it.
pub(crate) fn sweep(view: &RowView, budget: &Budget) -> Result<Vec<u32>> {
    let (mut sites, control) = (view.sites(), budget.control);
    let origin = view.outermost(0, &sites);
    let mut keyed = control.tabulate(sites.len(), view.cost(), |site| {
        let site = site as u32;
        (
            real_key(if (1..=3).contains(&view.axes) {
                view.at(site)[0]
            } else {
                view.key(origin, site)
            }),
            site,
        )
    })?;
    sort::by_key(&mut keyed, |&pair| pair, control)?;
    sites.iter_mut().zip(keyed).for_each(|(site, keyed)| *site = keyed.1);
    Ok(sites)
}

/// Clusters within `limit` and the upper size bound. Each begins at the first of the `seeds` that
/// is left, and takes the nearest sites that fit.
pub(crate) fn cover(
    instance: &Instance,
    seeds: &[u32],
    limit: &Threshold,
    budget: &mut Budget,
) -> Result<Vec<Vec<u32>>> {
    let (view, max) = (&instance.view, instance.window.max);
    let (mut left, mut is_covered) = (BoxTree::new(view, view.sites()), vec![false; view.len()]);
    let (mut clusters, mut near, mut work) = (Vec::new(), Vec::new(), 0);
    for &seed in seeds {
        if is_covered[seed as usize] {
            continue;
        }
        let mut offered = 0;
        near.push((0, seed));
        left.each_within((seed, limit), &mut work, |slot, key| {
            let part = if limit.far > 0.0 { (key / limit.far).min(1.0) } else { 0.0 };
            let shell =
                tuning::SHELLS * if view.norm == Norm::Squares { part.sqrt() } else { part };
            near.extend((slot as u32 != seed).then_some((1 + shell as u8, slot as u32)));
            // Far more than fits is no use, and would be gathered again for the next cluster.
            offered += instance.weight(slot as u32);
            offered <= 8 * max || near.len() < 64
        });
        near.sort_by_key(|&(shell, _)| shell);
        let (mut cluster, mut load) = (BoxTree::new(view, Vec::new()), 0);
        for (_, site) in near.drain(..) {
            budget.charge(50 + std::mem::take(&mut work))?;
            if load + instance.weight(site) <= max && !cluster.any_beyond(site, limit, &mut work) {
                cluster.push(site);
                left.remove(site as usize);
                (is_covered[site as usize], load) = (true, load + instance.weight(site));
            }
        }
        clusters.push(cluster.members().collect());
    }
    Ok(clusters)
}

/// Sites that all lie beyond `limit` from each other: each of the `seeds` that is no nearer to one.
pub(crate) fn independent_set(
    view: &RowView,
    seeds: &[u32],
    limit: &Threshold,
    budget: &mut Budget,
) -> Result<Vec<u32>> {
    let (mut left, mut is_near) = (BoxTree::new(view, view.sites()), vec![false; view.len()]);
    let (mut chosen, mut near) = (Vec::new(), Vec::new());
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
