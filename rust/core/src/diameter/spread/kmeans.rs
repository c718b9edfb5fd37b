//! k-means, with swaps of whole centres and with prices on the sizes.
//!
//! Lloyd's passes cannot move a centre from one blob to another. So the clusters that would be
//! missed least are dissolved, and those of most spread are halved, for as long as that gains
//! (Fränti, 2018). Size bounds are then met, or nearly, by prices. Large inputs do all this on a
//! sample first.
//!
//! Without the swaps, the spread of many blobs is 9 % higher, and up to 28 %.

use fastrand::Rng;

use super::centres::{Centres, masses};
use super::prices::Prices;
use crate::control::{Budget, Stage};
use crate::diameter::instance::{DiameterInstance, Labels, fill_empty};
use crate::diameter::tuning;
use crate::error::Result;
use crate::sizes::real;
use crate::sort;
use crate::space::real_key;

/// Lowers the spread of `labels`, which use all `clusters` and still do afterwards.
pub(super) fn improve(
    instance: &DiameterInstance,
    clusters: usize,
    labels: &mut Labels,
    moves_centres: bool,
    budget: &mut Budget,
) -> Result<()> {
    let control = budget.control;
    let mut prices = Prices::new(instance, clusters);
    let sampled = tuning::KMEANS_SITES_PER_CLUSTER.get(control)
        * clusters.max(tuning::KMEANS_LEAST_CLUSTERS.get(control));
    let run = (instance.len() / sampled).max(1);
    let sites: Vec<u32> = (0..instance.len() as u32).step_by(run).collect();
    let mut sample = instance.select(&sites, control)?;
    sample.weights = instance.weights.chunks(run).map(|run| run.iter().sum()).collect();
    let mut coarse: Labels = labels.iter().copied().step_by(run).collect();
    fill_empty(&mut coarse, clusters);
    let mut search = KMeans::new(&sample, clusters, coarse, budget)?;
    let work =
        budget.left() / if run > 1 { tuning::SIDE_STEP_DIVISOR } else { tuning::MAIN_STEP_DIVISOR };
    if moves_centres && control.runs(Stage::CentreSwaps) {
        budget.within(work, |budget| search.swap_centres(&mut control.rng(), budget))?;
    }
    budget.within(work, |budget| search.descend(&mut prices, tuning::KMEANS_PASSES, budget))?;
    *labels = (0..instance.len()).map(|site| search.labels[site / run]).collect();
    if run > 1 {
        let mut search = KMeans::new(instance, clusters, std::mem::take(labels), budget)?;
        if let Some(prices) = &mut prices {
            prices.stiffness = prices.stiffness.sqrt();
        }
        search.descend(&mut prices, tuning::KMEANS_PASSES, budget)?;
        *labels = search.labels;
    }
    Ok(())
}

struct KMeans<'a> {
    instance: &'a DiameterInstance<'a>,
    masses: Vec<f64>,
    labels: Labels,
    /// Those of the labels.
    centres: Centres<'a>,
    /// The clusters near each one, as they were a few passes ago.
    near: Vec<Vec<u32>>,
}

impl<'a> KMeans<'a> {
    fn new(
        instance: &'a DiameterInstance,
        clusters: usize,
        labels: Labels,
        budget: &mut Budget,
    ) -> Result<Self> {
        let masses = masses(instance);
        let centres = Centres::new(&instance.view, &masses, &labels, clusters, budget)?;
        Ok(Self { instance, masses, labels, centres, near: Vec::new() })
    }

    fn spread(&self, budget: &mut Budget) -> Result<f64> {
        Ok(self.centres.spreads(&self.masses, budget)?.iter().sum())
    }

    /// Makes up to so many `passes`, in which each site joins the cluster of least cost and price.
    fn descend(
        &mut self,
        prices: &mut Option<Prices>,
        passes: usize,
        budget: &mut Budget,
    ) -> Result<()> {
        let unit = prices.as_ref().map_or(1.0, |prices| prices.unit);
        let load = |sites: &Vec<u32>| real(self.instance.load(sites)) / unit;
        let mut loads: Vec<f64> = self.centres.members.iter().map(load).collect();
        let mut counts: Vec<usize> = self.centres.members.iter().map(Vec::len).collect();
        if let Some(prices) = prices {
            prices.scale = self.spread(budget)? / self.labels.len() as f64;
        }
        for pass in 0..passes {
            if pass % tuning::PASSES_PER_NEAR_SEARCH == 0 {
                self.near = self.centres.near(&self.labels, None, budget)?;
            }
            let price = |cluster: u32, load: f64| {
                prices.as_ref().map_or(0.0, |prices| prices.at(cluster, load))
            };
            let mut moved = 0;
            for (sites, from) in self.centres.members.iter().zip(0..) {
                let near = &self.near[from as usize];
                budget.charge(
                    sites.len()
                        * (1 + near.len())
                        * (self.centres.work() + 2 * usize::from(prices.is_some())),
                )?;
                for &site in sites {
                    let weight = real(self.instance.weight(site)) / unit;
                    let mut least = self.centres.cost(site, from)
                        + price(from, loads[from as usize] - weight / 2.0);
                    let mut to = from;
                    for &other in near {
                        let cost = self.centres.cost(site, other)
                            + price(other, loads[other as usize] + weight / 2.0);
                        if cost < least {
                            least = cost;
                            to = other;
                        }
                    }
                    if to != from && counts[from as usize] > 1 {
                        self.labels[site as usize] = to;
                        counts[from as usize] -= 1;
                        counts[to as usize] += 1;
                        loads[from as usize] -= weight;
                        loads[to as usize] += weight;
                        moved += 1;
                    }
                }
            }
            self.centres.update(&self.masses, &self.labels, budget)?;
            let is_valid =
                prices.as_mut().is_none_or(|prices| prices.update(loads.iter().copied()));
            if (is_valid && f64::from(moved) <= tuning::SETTLED_SHARE * self.labels.len() as f64)
                || budget.is_spent()
            {
                break;
            }
        }
        Ok(())
    }

    /// Relocates centres, many at once and then fewer, until several tries in a row gain nothing.
    fn swap_centres(&mut self, rng: &mut Rng, budget: &mut Budget) -> Result<()> {
        self.descend(&mut None, tuning::SWAP_PASSES, budget)?;
        let mut least = self.spread(budget)?;
        // A dissolved cluster needs its neighbours to stay.
        let mut count = self.near.len().div_ceil(tuning::near_clusters(self.instance.view.axes));
        let mut failures = 0;
        while failures < tuning::SWAP_PATIENCE && !budget.is_spent() {
            let kept = (self.labels.clone(), self.near.clone());
            self.relocate(count, rng, budget)?;
            self.descend(&mut None, tuning::SWAP_PASSES, budget)?;
            let spread = self.spread(budget)?;
            let has_gained = spread < (1.0 - tuning::SETTLED_SHARE) * least;
            failures = if has_gained { 0 } else { failures + usize::from(count == 1) };
            if spread < least {
                least = spread;
            } else {
                (self.labels, self.near) = kept;
                self.centres.update(&self.masses, &self.labels, budget)?;
                count = count.div_ceil(2);
            }
        }
        Ok(())
    }

    /// Dissolves up to `count` clusters into their neighbours, and halves as many others.
    fn relocate(&mut self, count: usize, rng: &mut Rng, budget: &mut Budget) -> Result<()> {
        let Self { instance, masses, labels, centres, near } = self;
        let view = &instance.view;
        let second = |site: u32, cluster: usize| {
            let costs = near[cluster].iter().map(|&other| (centres.cost(site, other), other));
            costs.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, cluster as u32))
        };
        let spreads = centres.spreads(masses, budget)?;
        let mut losses = Vec::new();
        let mut gains = Vec::new();
        for (cluster, sites) in centres.members.iter().enumerate() {
            budget.charge(sites.len() * near[cluster].len() * centres.work())?;
            let after: f64 =
                sites.iter().map(|&site| masses[site as usize] * second(site, cluster).0).sum();
            losses.push(((after - spreads[cluster]) * (1.0 + rng.f64()), cluster));
            gains.push((-spreads[cluster] * (1.0 + rng.f64()), cluster));
        }
        for ranked in [&mut losses, &mut gains] {
            sort::stably(ranked, |&(value, _)| real_key(value).into());
        }
        let mut is_taken = vec![false; spreads.len()];
        // A cluster that takes in a neighbour's sites would be missed more than it seems.
        let mut is_needed = is_taken.clone();
        let mut losses = losses.into_iter().map(|(_, cluster)| cluster);
        for &(_, halved) in &gains[..count] {
            let sites = &centres.members[halved];
            if std::mem::replace(&mut is_taken[halved], true) || sites.len() < 2 {
                continue;
            }
            let Some(dissolved) = losses.find(|&cluster| !is_taken[cluster] && !is_needed[cluster])
            else {
                break;
            };
            is_taken[dissolved] = true;
            near[dissolved].iter().for_each(|&other| is_needed[other as usize] = true);
            for &site in &centres.members[dissolved] {
                labels[site as usize] = second(site, dissolved).1;
            }
            let first = view.outermost(sites[rng.usize(..sites.len())], sites);
            let last = view.outermost(first, sites);
            for &site in sites.iter().filter(|&&site| view.key(site, first) < view.key(site, last))
            {
                labels[site as usize] = dissolved as u32;
            }
        }
        fill_empty(labels, spreads.len());
        centres.update(masses, labels, budget)
    }
}
