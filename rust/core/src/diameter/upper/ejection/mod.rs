//! Local search by ejection chains, for clusters within a given diameter and the size bounds.
//!
//! The clusters keep the diameter at all times, and sites that do not fit wait in a queue,
//! *unassigned*. An unassigned site enters a cluster and ejects the members that are too far from
//! it, which then wait in turn. The search has succeeded when the queue is empty and every cluster
//! is within its size bounds.
//!
//! This file holds the state and its basic changes. `moves.rs` chooses which changes to make.
//!
//! Without it, the diameter is 50 % wider.

mod moves;

use std::collections::VecDeque;

use crate::control::Budget;
use crate::diameter::instance::{DiameterInstance, Labels};
use crate::diameter::tuning;
use crate::error::Result;
use crate::sizes::Size;
use crate::sort;
use crate::space::Threshold;
use crate::space::boxtree::{BoxTree, Nearest, farthest_pair};
use crate::space::near::FarPairs;

/// The slot of a site that is in no cluster.
const UNASSIGNED: u32 = u32::MAX;

/// One cluster, in which no two members lie beyond the search's limit.
struct Cluster<'a> {
    /// Its members.
    tree: BoxTree<'a>,
    /// The number of members.
    count: usize,
    /// Their total weight.
    load: Size,
    /// A site that was near its middle when the tree was built. It may have left since.
    centre: u32,
    /// The number of arrivals and departures since the tree was built.
    changes: usize,
    /// Its diameter, if that has been measured since the last change.
    diameter: Option<f64>,
    /// The penalty for being too heavy. It rises for as long as the cluster stays so.
    heavy_penalty: u64,
    /// The same for being too light.
    light_penalty: u64,
    /// Whether it is in the queue of unbalanced clusters.
    is_queued: bool,
}

/// The centres of all clusters, for finding the clusters near a site. It may be out of date.
struct CentreIndex<'a> {
    /// The centres as they were when the index was built.
    tree: BoxTree<'a>,
    /// The cluster of each slot of the tree.
    clusters: Vec<usize>,
    /// How many centres have moved since then, or `usize::MAX` if the index must be rebuilt.
    moved: usize,
}

/// Clusters that keep within a limit on their diameter, and the sites that are in none of them.
pub(super) struct EjectionSearch<'a> {
    /// The sites to be clustered.
    instance: &'a DiameterInstance<'a>,
    /// No two sites of one cluster lie beyond this.
    limit: Threshold,
    /// The clusters, by label. Some may be empty.
    clusters: Vec<Cluster<'a>>,
    /// The cluster that each site is in, or was in last.
    pub labels: Labels,
    /// Each site's slot in that cluster's tree, or [`UNASSIGNED`].
    slots: Vec<u32>,
    /// The cost of ejecting each site. It rises each time that the site ejects others.
    ejection_costs: Vec<u32>,
    /// The sites that wait for a cluster.
    unassigned: VecDeque<u32>,
    /// Every cluster that is outside its size bounds, and maybe some that no longer are.
    unbalanced: VecDeque<usize>,
    /// Clusters that were empty at some time, and may still be.
    empty: Vec<usize>,
    /// Finds the clusters near a site.
    centres: CentreIndex<'a>,
    /// Scratch space for that query.
    nearest: Nearest,
    /// The mean weight of a site, and at least one.
    mean_weight: Size,
    /// The source of all random choices.
    rng: fastrand::Rng,
    /// Work that is done but not yet charged to a budget.
    work: usize,
}

impl<'a> EjectionSearch<'a> {
    /// Starts from `labels`, which need not meet the size bounds, with an infinite limit.
    pub fn new(
        instance: &'a DiameterInstance,
        labels: Labels,
        clusters: usize,
        seed: u64,
        budget: &mut Budget,
    ) -> Result<Self> {
        let view = &instance.view;
        let mut members = vec![Vec::new(); clusters];
        (0..).zip(&labels).for_each(|(site, &label)| members[label as usize].push(site));
        let empty_tree = || BoxTree::new(view, Vec::new());
        let cluster = |sites: &Vec<u32>| Cluster {
            tree: empty_tree(),
            count: sites.len(),
            load: instance.load(sites),
            centre: 0,
            changes: 0,
            diameter: None,
            heavy_penalty: 0,
            light_penalty: 0,
            is_queued: true,
        };
        let mut search = Self {
            instance,
            limit: view.threshold(f64::INFINITY),
            clusters: members.iter().map(cluster).collect(),
            slots: vec![UNASSIGNED; labels.len()],
            ejection_costs: vec![1; labels.len()],
            unassigned: VecDeque::new(),
            unbalanced: (0..clusters).collect(),
            empty: (0..clusters).collect(),
            centres: CentreIndex { tree: empty_tree(), clusters: Vec::new(), moved: usize::MAX },
            nearest: Nearest::new(tuning::near_clusters(view.axes)),
            mean_weight: (instance.weights.iter().sum::<Size>() / labels.len() as Size).max(1),
            labels,
            rng: fastrand::Rng::with_seed(seed),
            work: 0,
        };
        for (index, sites) in members.into_iter().enumerate() {
            search.rebuild(index, sites);
            budget.charge(std::mem::take(&mut search.work))?;
        }
        Ok(search)
    }

    /// The number of clusters, empty ones included.
    pub fn clusters(&self) -> usize {
        self.clusters.len()
    }

    fn sorted_members(&mut self, index: usize) -> Vec<u32> {
        let mut sites: Vec<u32> = self.clusters[index].tree.members().collect();
        sites.sort();
        self.work += 100 + 12 * sites.len();
        sites
    }

    /// Gives a cluster a new tree and a new centre. The `sites` must be ascending, since that puts
    /// neighbours next to each other and so keeps the tree's boxes tight.
    fn rebuild(&mut self, index: usize, sites: Vec<u32>) {
        let view = &self.instance.view;
        let cluster = &mut self.clusters[index];
        (0..).zip(&sites).for_each(|(slot, &site)| self.slots[site as usize] = slot);
        let stride = sites.len().div_ceil(tuning::CENTRE_SAMPLE).max(1);
        let sample: Vec<u32> = sites.iter().copied().step_by(stride).collect();
        if let Some(centre) = view.middle(&sample) {
            self.centres.moved =
                self.centres.moved.saturating_add(usize::from(centre != cluster.centre));
            cluster.centre = centre;
        }
        self.work += 300 + sites.len() * (10 + 4 * view.axes) + 5 * sample.len() * view.cost();
        cluster.tree = BoxTree::new(view, sites);
        cluster.changes = 0;
    }

    /// Records that a cluster has gained or lost a site, and queues it if it breaks a size bound.
    fn note_change(&mut self, index: usize) {
        let cluster = &mut self.clusters[index];
        cluster.changes += 1;
        cluster.diameter = None;
        if self.instance.window.violation(cluster.load) > 0 && !cluster.is_queued {
            cluster.is_queued = true;
            self.unbalanced.push_back(index);
        }
        self.work += 80;
    }

    /// Removes a site from its cluster, without queueing it.
    fn remove(&mut self, site: u32) {
        let index = self.labels[site as usize] as usize;
        let cluster = &mut self.clusters[index];
        cluster.tree.remove(std::mem::replace(&mut self.slots[site as usize], UNASSIGNED) as usize);
        cluster.count -= 1;
        cluster.load -= self.instance.weight(site);
        self.empty.extend((cluster.count == 0).then_some(index));
        self.note_change(index);
    }

    /// Removes a site from its cluster, and queues it for another.
    fn eject(&mut self, site: u32) {
        self.remove(site);
        self.unassigned.push_back(site);
    }

    /// Puts a site that is in no cluster into one, and ejects the members that are too far from it.
    /// The caller has found out whether it `ejects` any.
    fn insert(&mut self, site: u32, index: usize, ejects: bool) {
        let mut too_far = Vec::new();
        if ejects {
            let tree = &self.clusters[index].tree;
            tree.last_beyond(site, &self.limit, 0..tree.slots(), &mut self.work, |slot| {
                too_far.push(tree.site(slot));
                false
            });
            let cost = &mut self.ejection_costs[site as usize];
            *cost = cost.saturating_add(1);
        }
        let cluster = &mut self.clusters[index];
        self.labels[site as usize] = index as u32;
        self.slots[site as usize] = cluster.tree.push(site) as u32;
        cluster.count += 1;
        cluster.load += self.instance.weight(site);
        self.work += (20 + 16 * self.instance.view.axes) * (1 + cluster.tree.top());
        self.note_change(index);
        too_far.into_iter().for_each(|member| self.eject(member));
        let Cluster { changes, count, .. } = self.clusters[index];
        if changes > tuning::CHANGES_BEFORE_REBUILD + count / 2 || count == 1 {
            let sites = self.sorted_members(index);
            self.rebuild(index, sites);
        }
    }

    fn diameter_of(&mut self, index: usize, budget: &mut Budget) -> Result<f64> {
        if let Some(diameter) = self.clusters[index].diameter {
            return Ok(diameter);
        }
        let sites = self.sorted_members(index);
        let mut diameter = 0.0;
        if !sites.is_empty() {
            (diameter, _) = farthest_pair(&self.instance.view, &sites, budget)?;
        }
        self.clusters[index].diameter = Some(diameter);
        Ok(diameter)
    }

    /// The largest diameter of the clusters as they are, without the unassigned sites.
    pub fn diameter(&mut self, budget: &mut Budget) -> Result<f64> {
        budget.charge(2 * self.clusters.len())?;
        (0..self.clusters.len())
            .try_fold(0.0, |widest, index| Ok(self.diameter_of(index, budget)?.max(widest)))
    }

    /// Sets a `limit` that the clusters are known to keep, without checking them.
    pub fn assume_limit(&mut self, limit: Threshold) {
        self.limit = limit;
    }

    /// Sets the limit, and ejects sites, the outermost first, until the clusters keep it.
    pub fn enforce_limit(&mut self, distance: f64, budget: &mut Budget) -> Result<()> {
        let view = &self.instance.view;
        let former = std::mem::replace(&mut self.limit, view.threshold(distance));
        if distance >= former.distance {
            return Ok(());
        }
        for index in 0..self.clusters.len() {
            if self.diameter_of(index, budget)? <= distance {
                continue;
            }
            let sites = self.sorted_members(index);
            let centre = self.clusters[index].centre;
            let mut violators = view.rim(&sites, &self.limit);
            self.work += 3 * sites.len() * view.cost();
            if let Some(far_pairs) = FarPairs::new(view, &sites, budget.control) {
                violators = far_pairs.violators(self.limit.distance, budget)?;
            } else {
                violators.retain(|&site| {
                    let is_far =
                        self.clusters[index].tree.any_beyond(site, &self.limit, &mut self.work);
                    // A cancellation cannot be returned from here, so the check below reports it.
                    budget.charge(std::mem::take(&mut self.work)).is_ok() && is_far
                });
            }
            sort::stably(&mut violators, |&site| (!view.key(centre, site).to_bits()).into());
            for site in violators {
                budget.charge(std::mem::take(&mut self.work))?;
                if self.clusters[index].tree.any_beyond(site, &self.limit, &mut self.work) {
                    self.eject(site);
                }
            }
            budget.control.check()?;
        }
        Ok(())
    }

    /// Halves the ejection costs and the size penalties, because they were learnt under a limit
    /// that is about to change.
    pub fn decay_penalties(&mut self) {
        self.ejection_costs.iter_mut().for_each(|cost| *cost = cost.div_ceil(2));
        for cluster in &mut self.clusters {
            cluster.heavy_penalty /= 2;
            cluster.light_penalty /= 2;
        }
        self.work += self.ejection_costs.len() / 2;
    }

    /// Ejects all members of a small cluster, and removes it. There must be another cluster.
    pub fn dissolve(&mut self) {
        let size = |index: usize| {
            if self.instance.is_bounded() {
                self.clusters[index].load
            } else {
                self.clusters[index].count as Size
            }
        };
        let noisy_sizes = (0..self.clusters.len())
            .map(|index| ((size(index) + 1) * self.rng.u128(tuning::DISSOLVING_NOISE), index));
        let index = noisy_sizes.min().map_or(0, |(_, index)| index);
        let last = self.clusters.len() - 1;
        self.sorted_members(index).into_iter().for_each(|site| self.eject(site));
        self.clusters.swap_remove(index);
        // The last cluster takes the free label. If it was itself dissolved, its sites get label 0.
        self.labels
            .iter_mut()
            .filter(|label| **label == last as u32)
            .for_each(|label| *label = (index % last) as u32);
        self.clusters.iter_mut().for_each(|cluster| cluster.is_queued = true);
        self.unbalanced = (0..last).collect();
        self.centres.moved = usize::MAX;
        self.work += self.labels.len() + 20 * last;
    }
}
