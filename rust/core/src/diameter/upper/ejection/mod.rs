//! The local search: clusters that all keep within a distance, and the sites left outside.

mod moves;

use std::collections::VecDeque;

use crate::control::Budget;
use crate::diameter::instance::{Instance, Labels};
use crate::error::Result;
use crate::sizes::Size;
use crate::space::Threshold;
use crate::space::boxtree::{BoxTree, Nearest, farthest_pair};

const LOOSE: u32 = u32::MAX;

struct Cluster<'a> {
    tree: BoxTree<'a>,
    count: usize,
    load: Size,
    /// A site near its middle, which may have left since.
    hub: u32,
    /// Arrivals and departures since the tree was built.
    changes: usize,
    /// Known only while there are none.
    diameter: Option<f64>,
    /// The price of being too heavy, and of being too light.
    prices: [u64; 2],
    is_queued: bool,
}

pub(crate) struct EjectionSearch<'a> {
    instance: &'a Instance<'a>,
    limit: Threshold,
    clusters: Vec<Cluster<'a>>,
    /// The cluster that each site is in, or was in last.
    pub labels: Labels,
    /// Each site's slot in that cluster's tree.
    slots: Vec<u32>,
    stress: Vec<u32>,
    loose: VecDeque<u32>,
    /// Clusters that may be outside their bounds, and some that may be empty.
    unsettled: VecDeque<usize>,
    empty: Vec<usize>,
    /// The hubs, the cluster in each slot, and how many hubs have moved since.
    hubs: (BoxTree<'a>, Vec<usize>, usize),
    nearest: Nearest,
    /// The weight of a typical site.
    grain: Size,
    rng: fastrand::Rng,
    work: usize,
}

impl<'a> EjectionSearch<'a> {
    /// The `labels` need not meet the size bounds. The limit starts infinite.
    pub fn new(
        instance: &'a Instance,
        labels: Labels,
        clusters: usize,
        seed: u64,
        budget: &mut Budget,
    ) -> Result<Self> {
        let (view, mut members) = (&instance.view, vec![Vec::new(); clusters]);
        (0..).zip(&labels).for_each(|(site, &label)| members[label as usize].push(site));
        let blank = || BoxTree::new(view, Vec::new());
        let cluster = |sites: &Vec<u32>| Cluster {
            tree: blank(),
            count: sites.len(),
            load: instance.load(sites),
            hub: 0,
            changes: 0,
            diameter: None,
            prices: [0; 2],
            is_queued: true,
        };
        let mut search = Self {
            instance,
            limit: view.threshold(f64::INFINITY),
            clusters: members.iter().map(cluster).collect(),
            slots: vec![LOOSE; labels.len()],
            stress: vec![1; labels.len()],
            loose: VecDeque::new(),
            unsettled: (0..clusters).collect(),
            empty: (0..clusters).collect(),
            hubs: (blank(), Vec::new(), usize::MAX),
            nearest: Nearest::new(2 + if view.axes == 0 { 8 } else { view.axes.clamp(2, 8) }),
            grain: (instance.weights.iter().sum::<Size>() / labels.len() as Size).max(1),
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

    pub fn clusters(&self) -> usize {
        self.clusters.len()
    }

    fn sorted_members(&mut self, index: usize) -> Vec<u32> {
        let mut sites: Vec<u32> = self.clusters[index].tree.members().collect();
        sites.sort();
        self.work += 100 + 12 * sites.len();
        sites
    }

    /// Gives a cluster a tight tree and a new hub. Ascending `sites` are in nested order.
    fn rebuild(&mut self, index: usize, sites: Vec<u32>) {
        let (view, cluster) = (&self.instance.view, &mut self.clusters[index]);
        (0..).zip(&sites).for_each(|(slot, &site)| self.slots[site as usize] = slot);
        let sample: Vec<u32> =
            sites.iter().copied().step_by(sites.len().div_ceil(48).max(1)).collect();
        if let Some(hub) = view.middle(&sample) {
            self.hubs.2 = self.hubs.2.saturating_add(usize::from(hub != cluster.hub));
            cluster.hub = hub;
        }
        self.work += 300 + sites.len() * (10 + 4 * view.axes) + 5 * sample.len() * view.cost();
        (cluster.tree, cluster.changes) = (BoxTree::new(view, sites), 0);
    }

    fn note_change(&mut self, index: usize) {
        let cluster = &mut self.clusters[index];
        (cluster.changes, cluster.diameter) = (cluster.changes + 1, None);
        if self.instance.window.violation(cluster.load) > 0
            && !std::mem::replace(&mut cluster.is_queued, true)
        {
            self.unsettled.push_back(index);
        }
        self.work += 80;
    }

    fn take_out(&mut self, site: u32) {
        let index = self.labels[site as usize] as usize;
        let cluster = &mut self.clusters[index];
        cluster.tree.remove(std::mem::replace(&mut self.slots[site as usize], LOOSE) as usize);
        (cluster.count, cluster.load) =
            (cluster.count - 1, cluster.load - self.instance.weight(site));
        self.empty.extend((cluster.count == 0).then_some(index));
        self.note_change(index);
    }

    fn eject(&mut self, site: u32) {
        self.take_out(site);
        self.loose.push_back(site);
    }

    /// Puts a site that is in no cluster into one, and ejects those that are too far from it.
    fn force_in(&mut self, site: u32, index: usize, is_free: bool) {
        let mut rivals = Vec::new();
        if !is_free {
            let tree = &self.clusters[index].tree;
            tree.last_beyond((site, &self.limit), 0..tree.slots(), &mut self.work, |slot| {
                rivals.push(tree.site(slot));
                false
            });
            self.stress[site as usize] = self.stress[site as usize].saturating_add(1);
        }
        let cluster = &mut self.clusters[index];
        (self.labels[site as usize], self.slots[site as usize]) =
            (index as u32, cluster.tree.push(site) as u32);
        (cluster.count, cluster.load) =
            (cluster.count + 1, cluster.load + self.instance.weight(site));
        self.work += (20 + 16 * self.instance.view.axes) * (1 + cluster.tree.top());
        self.note_change(index);
        rivals.into_iter().for_each(|rival| self.eject(rival));
        let cluster = &self.clusters[index];
        if cluster.changes > 24 + cluster.count / 2 || cluster.count == 1 {
            let sites = self.sorted_members(index);
            self.rebuild(index, sites);
        }
    }

    fn diameter_of(&mut self, index: usize, budget: &mut Budget) -> Result<f64> {
        if let Some(diameter) = self.clusters[index].diameter {
            return Ok(diameter);
        }
        let sites = self.sorted_members(index);
        let diameter = if sites.is_empty() {
            0.0
        } else {
            farthest_pair(&self.instance.view, &sites, budget)?.0
        };
        self.clusters[index].diameter = Some(diameter);
        Ok(diameter)
    }

    /// The largest diameter of the clusters as they are.
    pub fn diameter(&mut self, budget: &mut Budget) -> Result<f64> {
        budget.charge(2 * self.clusters.len())?;
        (0..self.clusters.len())
            .try_fold(0.0, |widest, index| Ok(self.diameter_of(index, budget)?.max(widest)))
    }

    /// Takes a `limit` that the clusters are known to keep.
    pub fn relax(&mut self, limit: Threshold) {
        self.limit = limit;
    }

    /// Sets the limit, and ejects sites, the outermost first, until the clusters keep it.
    pub fn restrict(&mut self, distance: f64, budget: &mut Budget) -> Result<()> {
        let view = &self.instance.view;
        if distance >= std::mem::replace(&mut self.limit, view.threshold(distance)).distance {
            return Ok(());
        }
        for index in 0..self.clusters.len() {
            if self.diameter_of(index, budget)? <= distance {
                continue;
            }
            let (sites, hub) = (self.sorted_members(index), self.clusters[index].hub);
            let mut rim = view.rim(&sites, &self.limit);
            self.work += 3 * sites.len() * view.cost();
            rim.retain(|&site| {
                let is_far =
                    self.clusters[index].tree.any_beyond(site, &self.limit, &mut self.work);
                budget.charge(std::mem::take(&mut self.work)).is_ok() && is_far
            });
            rim.sort_by_cached_key(|&site| !view.key(hub, site).to_bits());
            for site in rim {
                budget.charge(std::mem::take(&mut self.work))?;
                if self.clusters[index].tree.any_beyond(site, &self.limit, &mut self.work) {
                    self.eject(site);
                }
            }
            budget.control.check()?;
        }
        Ok(())
    }

    /// Halves what the search has learnt, since it was about another limit.
    pub fn forget(&mut self) {
        self.stress.iter_mut().for_each(|stress| *stress = stress.div_ceil(2));
        self.clusters
            .iter_mut()
            .for_each(|cluster| cluster.prices = cluster.prices.map(|price| price / 2));
        self.work += self.stress.len() / 2;
    }

    /// Sets loose all of a small cluster, and drops it. There must be another.
    pub fn dissolve(&mut self) {
        let size = |index: usize| {
            if self.instance.is_bounded() {
                self.clusters[index].load
            } else {
                self.clusters[index].count as Size
            }
        };
        let noisy =
            (0..self.clusters.len()).map(|index| ((size(index) + 1) * self.rng.u128(8..24), index));
        let (index, last) = (noisy.min().map_or(0, |least| least.1), self.clusters.len() - 1);
        self.sorted_members(index).into_iter().for_each(|site| self.eject(site));
        self.clusters.swap_remove(index);
        self.labels
            .iter_mut()
            .filter(|label| **label == last as u32)
            .for_each(|label| *label = (index % last) as u32);
        self.clusters.iter_mut().for_each(|cluster| cluster.is_queued = true);
        (self.unsettled, self.hubs.2) = ((0..last).collect(), usize::MAX);
        self.work += self.labels.len() + 20 * last;
    }
}
