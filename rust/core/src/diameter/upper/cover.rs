//! Two greedy passes for a given diameter, which bound the number of clusters from both sides.
//!
//! One covers the sites with clusters. The other finds an independent set: sites that all lie too
//! far from each other to share a cluster. Both work inwards from one edge of the data, or where
//! the near pairs are listed, from the sites that have the fewest.
//!
//! Without taking the nearest sites first, there are 1 % more clusters, and up to 5 %.

use crate::control::{Budget, Control, Stage};
use crate::diameter::instance::DiameterInstance;
use crate::diameter::tuning;
use crate::error::Result;
use crate::sort;
use crate::space::boxtree::BoxTree;
use crate::space::near::{FarPairs, Neighbours};
use crate::space::{Norm, RowView, Threshold, real_key};

/// The sites in the order of a sweep, so that each lies at the edge of those after it.
pub(crate) fn sweep(view: &RowView, control: &Control) -> Result<Vec<u32>> {
    let mut sites = view.sites();
    let origin = view.outermost(0, &sites);
    let mut keyed = control.tabulate(sites.len(), view.cost(), |site| {
        let site = site as u32;
        let position = match view.axes {
            1..=tuning::MAP_AXES => view.at(site)[0],
            _ => view.key(origin, site),
        };
        (real_key(position), site)
    })?;
    sort::ascending(&mut keyed, control)?;
    sites.iter_mut().zip(keyed).for_each(|(entry, (_, site))| *entry = site);
    Ok(sites)
}

/// The sites that a greedy pass has not used up yet.
enum Remaining<'a> {
    Tree(BoxTree<'a>),
    Listed { near: &'a Neighbours, is_left: Vec<bool> },
}

impl<'a> Remaining<'a> {
    /// All sites. `near` lists the pairs within the limit, if they are known.
    fn new(view: &'a RowView, near: Option<&'a Neighbours>) -> Self {
        match near {
            Some(near) => Self::Listed { near, is_left: vec![true; view.len()] },
            None => Self::Tree(BoxTree::new(view, view.sites())),
        }
    }

    /// Offers `visit` the other sites within `limit` of a `seed`, each with its distance as a part
    /// of the limit, for as long as it returns true.
    fn each_near(
        &self,
        seed: u32,
        limit: &Threshold,
        work: &mut usize,
        mut visit: impl FnMut(u32, f64) -> bool,
    ) {
        let part =
            |value: f64, whole: f64| if whole > 0.0 { (value / whole).min(1.0) } else { 0.0 };
        match self {
            Self::Tree(tree) => {
                _ = tree.each_within(seed, limit, work, |slot, key| {
                    let part = part(key, limit.far);
                    let part = if tree.view.norm == Norm::Squares { part.sqrt() } else { part };
                    slot as u32 == seed || visit(slot as u32, part)
                })
            }
            Self::Listed { near, is_left } => {
                *work += 4 * near.of(seed).len();
                let mut left =
                    near.of(seed).iter().filter(|partner| is_left[partner.other as usize]);
                left.all(|partner| visit(partner.other, part(partner.distance, limit.distance)));
            }
        }
    }

    fn remove(&mut self, site: u32) {
        match self {
            Self::Tree(tree) => tree.remove(site as usize),
            Self::Listed { is_left, .. } => is_left[site as usize] = false,
        }
    }
}

/// Clusters within `limit` and the upper size bound. Each begins at the first of the `seeds` that
/// is not yet covered, and takes the nearest sites that fit.
pub(crate) fn cover(
    instance: &DiameterInstance,
    near: Option<&Neighbours>,
    seeds: &[u32],
    limit: &Threshold,
    budget: &mut Budget,
) -> Result<Vec<Vec<u32>>> {
    let mut remaining = Remaining::new(&instance.view, near);
    let mut is_covered = vec![false; instance.len()];
    let mut clusters = Vec::new();
    // The candidates for the present cluster, each after the number of its shell around the seed.
    let mut shells = Vec::new();
    for &seed in seeds {
        if is_covered[seed as usize] {
            continue;
        }
        let mut near_weight = instance.weight(seed);
        let mut work = 0;
        shells.push((0, seed));
        remaining.each_near(seed, limit, &mut work, |site, part| {
            shells.push((1 + (tuning::SHELLS * part) as u8, site));
            near_weight += instance.weight(site);
            near_weight <= tuning::CANDIDATE_WEIGHT_RATIO * instance.window.max
                || shells.len() < tuning::FEWEST_CANDIDATES
        });
        budget.charge(work)?;
        if budget.control.runs(Stage::Shells) {
            shells.sort_by_key(|&(shell, _)| shell);
        }
        let candidates: Vec<u32> = shells.drain(..).map(|(_, site)| site).collect();
        let cluster = gather(instance, &candidates, limit, budget)?;
        for &site in &cluster {
            remaining.remove(site);
            is_covered[site as usize] = true;
        }
        clusters.push(cluster);
    }
    Ok(clusters)
}

/// One cluster, which takes each of the `candidates` in turn if it keeps its limits with it.
fn gather(
    instance: &DiameterInstance,
    candidates: &[u32],
    limit: &Threshold,
    budget: &mut Budget,
) -> Result<Vec<u32>> {
    let mut members = Vec::new();
    let mut load = 0;
    let mut take = |site: u32| {
        let has_room = load + instance.weight(site) <= instance.window.max;
        if has_room {
            load += instance.weight(site);
            members.push(site);
        }
        has_room
    };
    if let Some(far_pairs) = FarPairs::new(&instance.view, candidates, budget.control) {
        far_pairs.gather(limit.distance, budget, take)?;
        return Ok(members);
    }
    let mut tree = BoxTree::new(&instance.view, Vec::new());
    for &site in candidates {
        let mut work = 50;
        if !tree.any_beyond(site, limit, &mut work) && take(site) {
            tree.push(site);
        }
        budget.charge(work)?;
    }
    Ok(members)
}

/// Sites that all lie beyond `limit` from each other. Each of the `seeds` in turn is chosen, unless
/// it lies within the limit of one that was chosen before.
pub(crate) fn independent_set(
    view: &RowView,
    near: Option<&Neighbours>,
    seeds: &[u32],
    limit: &Threshold,
    budget: &mut Budget,
) -> Result<Vec<u32>> {
    let mut remaining = Remaining::new(view, near);
    let mut is_excluded = vec![false; view.len()];
    let mut chosen = Vec::new();
    let mut excluded = Vec::new();
    for &seed in seeds {
        if !is_excluded[seed as usize] {
            let mut work = 50;
            excluded.push(seed);
            remaining.each_near(seed, limit, &mut work, |site, _| {
                excluded.push(site);
                true
            });
            for site in excluded.drain(..) {
                remaining.remove(site);
                is_excluded[site as usize] = true;
            }
            chosen.push(seed);
            budget.charge(work)?;
        }
    }
    Ok(chosen)
}
