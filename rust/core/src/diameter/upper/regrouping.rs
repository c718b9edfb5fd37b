//! Iterated regrouping: a few neighbouring clusters try to do with one fewer.

use super::ejection::EjectionSearch;
use crate::control::Budget;
use crate::diameter::instance::Instance;
use crate::error::Result;
use crate::partition::members;
use crate::sizes::Size;
use crate::sort;
use crate::space::Threshold;
use crate::space::boxtree::{BoxTree, Nearest};

/// The sites of each cluster.
pub(crate) type Clusters = Vec<Vec<u32>>;

/// Deals `clusters` into neighbourhoods of at most `size`. Those that are too light choose first.
pub(crate) fn neighbourhoods(
    instance: &Instance,
    mut clusters: Clusters,
    size: usize,
    rng: &mut fastrand::Rng,
    budget: &mut Budget,
) -> Result<Vec<Clusters>> {
    if clusters.len() <= size {
        return Ok(vec![clusters]);
    }
    clusters.sort_unstable_by_key(|sites| sites[sites.len() / 2]);
    let hubs: Vec<u32> = clusters.iter().map(|sites| sites[sites.len() / 2]).collect();
    let mut turns: Vec<usize> = (0..clusters.len()).collect();
    rng.shuffle(&mut turns);
    turns.sort_by_cached_key(|&index| instance.load(&clusters[index]) >= instance.window.min);
    let (mut tree, mut nearest, mut groups) =
        (BoxTree::new(&instance.view, hubs), Nearest::new(size), Vec::new());
    for index in turns {
        while !clusters[index].is_empty() {
            let mut work = 100 * size;
            tree.nearest((tree.site(index), index), &mut nearest, &mut work, |_, _| true);
            nearest.found.iter().for_each(|&(_, slot)| tree.remove(slot));
            groups.push(
                nearest
                    .found
                    .iter()
                    .map(|&(_, slot)| std::mem::take(&mut clusters[slot]))
                    .collect(),
            );
            budget.charge(work)?;
        }
    }
    Ok(groups)
}

/// Clusters of the same sites that are better, if any are found: within the lower size bound
/// where `clusters` are not, or else fewer, though no fewer than `enough`.
pub(crate) fn regroup(
    whole: &Instance,
    clusters: &Clusters,
    (limit, enough): (&Threshold, usize),
    seed: u64,
    budget: &mut Budget,
) -> Result<Option<Clusters>> {
    let (window, loads) = (whole.window, clusters.iter().map(|sites| whole.load(sites)));
    let (total, light) =
        (loads.clone().sum::<Size>(), loads.filter(|&load| load < window.min).count());
    let fewest = enough.max(total.div_ceil(window.max.max(1)) as usize).max(1);
    let most =
        total.checked_div(window.min).map_or(usize::MAX, |most| most.min(u32::MAX.into()) as usize);
    if fewest > most || (light == 0 && clusters.len() <= fewest) {
        return Ok(None);
    }
    let mut labelled: Vec<(u32, u32)> = (0..)
        .zip(clusters)
        .flat_map(|(label, sites)| sites.iter().map(move |&site| (site, label)))
        .collect();
    sort::by_key(&mut labelled, |&pair| pair, budget.control)?;
    budget.charge(40 * labelled.len())?;
    let (sites, labels): (Vec<u32>, Vec<u32>) = labelled.into_iter().unzip();
    let instance = whole.select(&sites, budget.control)?;
    // Light clusters may be best fed, dropped or joined by another, so the count is left to chance.
    let mut count = match light {
        0 => clusters.len() - 1,
        _ => {
            (clusters.len() + 1).saturating_sub(fastrand::Rng::with_seed(!seed).usize(..=light + 1))
        }
    }
    .clamp(fewest, most);
    let mut search =
        EjectionSearch::new(&instance, labels, clusters.len().max(count), seed, budget)?;
    search.relax(*limit);
    let mut best = None;
    while count >= fewest {
        while search.clusters() > count {
            search.dissolve();
        }
        if budget.attempt(u64::MAX, |budget| search.settle(budget))?.is_none() {
            break;
        }
        (best, count) = (Some(search.labels.clone()), count - 1);
    }
    let Some(labels) = best else { return Ok(None) };
    let clusters =
        members(&labels, budget.control)?.into_iter().filter(|members| !members.is_empty());
    Ok(Some(
        clusters
            .map(|members| members.into_iter().map(|member| sites[member as usize]).collect())
            .collect(),
    ))
}
