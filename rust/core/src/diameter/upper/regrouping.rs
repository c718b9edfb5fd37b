//! Large neighbourhood search for fewer clusters.
//!
//! The clusters are divided into *neighbourhoods*, each of a few clusters that lie near each other.
//! In each neighbourhood one cluster is dissolved, and the ejection search tries to place its sites
//! in the others. The same search repairs clusters that are below the lower size bound.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::ejection::EjectionSearch;
use crate::control::Budget;
use crate::diameter::instance::DiameterInstance;
use crate::error::Result;
use crate::partition::members;
use crate::sizes::Size;
use crate::sort;
use crate::space::Threshold;
use crate::space::boxtree::{BoxTree, Nearest};

/// The sites of each cluster.
pub(crate) type Clusters = Vec<Vec<u32>>;

/// Some neighbouring clusters that are regrouped together.
pub(crate) struct Neighbourhood {
    /// The clusters, which are replaced if better ones are found.
    pub clusters: Clusters,
    /// It is proven that their sites need at least this many clusters.
    pub bound: usize,
    /// The seed of their local search.
    pub seed: u64,
}

/// Regroups all `neighbourhoods` in parallel, and returns the work that it took.
pub(crate) fn regroup_each(
    instance: &DiameterInstance,
    neighbourhoods: &mut [Neighbourhood],
    limit: &Threshold,
    work_per_cluster: u64,
    budget: &Budget,
) -> Result<u64> {
    let used = AtomicU64::new(0);
    let cost = (work_per_cluster / 8) as usize;
    budget.control.update(neighbourhoods, cost, |_, Neighbourhood { clusters, bound, seed }| {
        let mut task_budget = budget.fork(work_per_cluster * clusters.len() as u64);
        if task_budget.spend(1).is_ok()
            && let Some(better) =
                regroup(instance, clusters, limit, *bound, *seed, &mut task_budget)?
        {
            *clusters = better;
        }
        used.fetch_add(task_budget.used(), Relaxed);
        Ok(())
    })?;
    Ok(used.into_inner())
}

/// The random order in which the `clusters` choose their neighbours. Those that are too light come
/// first.
pub(crate) fn turns(
    instance: &DiameterInstance,
    clusters: &Clusters,
    rng: &mut fastrand::Rng,
) -> Vec<usize> {
    let mut turns: Vec<usize> = (0..clusters.len()).collect();
    rng.shuffle(&mut turns);
    sort::stably(&mut turns, |&index| {
        (instance.load(&clusters[index]) >= instance.window.min).into()
    });
    turns
}

/// Divides `clusters` into neighbourhoods of at most `size`.
pub(crate) fn neighbourhoods(
    instance: &DiameterInstance,
    mut clusters: Clusters,
    size: usize,
    rng: &mut fastrand::Rng,
    budget: &mut Budget,
) -> Result<Vec<Clusters>> {
    if clusters.len() <= size {
        return Ok(vec![clusters]);
    }
    sort::stably(&mut clusters, |sites| sites[sites.len() / 2].into());
    let representatives: Vec<u32> = clusters.iter().map(|sites| sites[sites.len() / 2]).collect();
    let mut tree = BoxTree::new(&instance.view, representatives);
    let mut nearest = Nearest::new(size);
    let mut groups = Vec::new();
    for index in turns(instance, &clusters, rng) {
        while !clusters[index].is_empty() {
            let mut work = 100 * size;
            tree.nearest(tree.site(index), index, &mut nearest, &mut work, |_, _| true);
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

/// Searches for better clusters of the same sites, within `limit`.
///
/// If some of the `clusters` are too light, any that meet the size bounds are better. Otherwise
/// only fewer are, and the search stops at the proven `bound`. Returns `None` if it finds none.
fn regroup(
    whole: &DiameterInstance,
    clusters: &Clusters,
    limit: &Threshold,
    bound: usize,
    seed: u64,
    budget: &mut Budget,
) -> Result<Option<Clusters>> {
    let window = whole.window;
    let loads = clusters.iter().map(|sites| whole.load(sites));
    let total: Size = loads.clone().sum();
    let light = loads.filter(|&load| load < window.min).count();
    let fewest = bound.max(total.div_ceil(window.max.max(1)) as usize).max(1);
    let most =
        total.checked_div(window.min).map_or(usize::MAX, |most| most.min(u32::MAX.into()) as usize);
    if fewest > most || (light == 0 && clusters.len() <= fewest) {
        return Ok(None);
    }
    let mut labelled: Vec<(u32, u32)> = (0..)
        .zip(clusters)
        .flat_map(|(label, sites)| sites.iter().map(move |&site| (site, label)))
        .collect();
    sort::ascending(&mut labelled, budget.control)?;
    budget.charge(40 * labelled.len())?;
    let (sites, labels): (Vec<u32>, Vec<u32>) = labelled.into_iter().unzip();
    let instance = whole.select(&sites, budget.control)?;
    // A light cluster may need sites from its neighbours, or to be dissolved, or one more cluster
    // beside it. It is not known which, so the count is drawn at random.
    let mut count = match light {
        0 => clusters.len() - 1,
        _ => {
            (clusters.len() + 1).saturating_sub(fastrand::Rng::with_seed(!seed).usize(..=light + 1))
        }
    }
    .clamp(fewest, most);
    let mut search =
        EjectionSearch::new(&instance, labels, clusters.len().max(count), seed, budget)?;
    search.assume_limit(*limit);
    let mut best = None;
    while count >= fewest {
        while search.clusters() > count {
            search.dissolve();
        }
        if budget.attempt(u64::MAX, |budget| search.run(budget))?.is_none() {
            break;
        }
        best = Some(search.labels.clone());
        count -= 1;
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
