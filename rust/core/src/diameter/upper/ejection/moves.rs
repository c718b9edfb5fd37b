//! Chooses the moves of the ejection search.
//!
//! An unassigned site enters the cluster where the members that it must eject cost the least. A
//! site becomes costlier to eject each time that it ejects others, so the hard sites settle first
//! and chains of moves do not repeat. A cluster outside its size bounds gives a site to a neighbour
//! or takes one. Its penalty rises for as long as it stays outside, which steers weight towards
//! wherever there is room.

use super::{CentreIndex, EjectionSearch};
use crate::control::{Budget, Stoppable};
use crate::diameter::tuning;
use crate::sizes::Size;
use crate::sort;
use crate::space::boxtree::{BoxTree, Nearest};

/// The move of one site into one cluster.
#[derive(Clone, Copy)]
struct Insertion {
    /// The site that moves.
    site: u32,
    /// The cluster that it enters.
    to: usize,
    /// The sum of the ejection costs and size penalties that the move incurs.
    cost: u64,
    /// Whether some members of that cluster are too far from the site.
    ejects: bool,
}

impl EjectionSearch<'_> {
    /// The clusters that are worth a try for a site: those with the nearest centres, then an empty
    /// one if there is one, and then a random one.
    fn candidate_clusters(&mut self, site: u32) -> Vec<usize> {
        let count = self.clusters.len();
        if self.centres.moved > count / 2 {
            let mut clusters: Vec<usize> = (0..count).collect();
            sort::stably(&mut clusters, |&index| self.clusters[index].centre.into());
            let centres = clusters.iter().map(|&index| self.clusters[index].centre).collect();
            let tree = BoxTree::new(&self.instance.view, centres);
            self.centres = CentreIndex { tree, clusters, moved: 0 };
            self.work += 200 + 30 * count;
        }
        let centres = &self.centres;
        centres.tree.nearest(site, usize::MAX, &mut self.nearest, &mut self.work, |_, _| true);
        let mut candidates = Vec::with_capacity(self.nearest.found.len() + 2);
        candidates.extend(self.nearest.found.iter().map(|&(_, slot)| centres.clusters[slot]));
        let is_stale =
            |index: &mut usize| self.clusters.get(*index).is_none_or(|cluster| cluster.count > 0);
        while self.empty.pop_if(is_stale).is_some() {}
        for extra in self.empty.last().copied().into_iter().chain([self.rng.usize(..count)]) {
            if !candidates.contains(&extra) {
                candidates.push(extra);
            }
        }
        self.work += 200;
        candidates
    }

    /// The cost of going from `before` to `after` units outside a size bound with this `penalty`.
    fn size_cost(&self, penalty: u64, before: Size, after: Size) -> u64 {
        match after.saturating_sub(before) {
            0 => 0,
            increase => {
                let steps = increase / (tuning::MEAN_WEIGHTS_PER_PENALTY_STEP * self.mean_weight);
                (1 + penalty).saturating_mul(1 + steps.min(tuning::MOST_PENALTY_STEPS) as u64)
            }
        }
    }

    /// The move of `site` into the cluster `to`, if its cost on top of `base` is below `cutoff`.
    fn evaluate(&mut self, site: u32, to: usize, base: u64, cutoff: u64) -> Option<Insertion> {
        let cluster = &self.clusters[to];
        let tree = &cluster.tree;
        let mut cost = base;
        let mut ejected_weight = 0;
        let is_cut_off = cost >= cutoff
            || tree
                .last_beyond(site, &self.limit, 0..tree.slots(), &mut self.work, |slot| {
                    cost += u64::from(self.ejection_costs[tree.site(slot) as usize]);
                    ejected_weight += self.instance.weight(tree.site(slot));
                    cost >= cutoff
                })
                .is_some();
        self.work += 50;
        let ejects = cost != base;
        let excess = |load: Size| load.saturating_sub(self.instance.window.max);
        let new_load = cluster.load + self.instance.weight(site) - ejected_weight;
        cost += self.size_cost(cluster.heavy_penalty, excess(cluster.load), excess(new_load));
        (!is_cut_off && cost < cutoff).then_some(Insertion { site, to, cost, ejects })
    }

    /// Puts an unassigned site into the cheapest of its candidate clusters.
    fn place(&mut self, site: u32) {
        let mut best = Insertion { site, to: 0, cost: u64::MAX, ejects: true };
        for to in self.candidate_clusters(site) {
            best = self.evaluate(site, to, 0, best.cost).unwrap_or(best);
            if best.cost == 0 {
                break;
            }
        }
        self.insert(site, best.to, best.ejects);
    }

    /// A member of the cluster `from` that has weight, and lies near the cluster `to`.
    fn border_site(&mut self, from: usize, to: usize) -> Option<u32> {
        let tree = &self.clusters[from].tree;
        let other = &self.clusters[to];
        let target = match other.tree.slots() {
            slots if slots > 0 && self.rng.bool() => other.tree.site(self.rng.usize(..slots)),
            _ => other.centre,
        };
        // Skipping a random quarter of the members keeps the same ones from going back and forth.
        let skipped =
            if self.clusters[from].count > 1 { self.rng.u64(..) & self.rng.u64(..) } else { 0 };
        let mut nearest = Nearest::new(1);
        tree.nearest(target, usize::MAX, &mut nearest, &mut self.work, |level, slot| {
            level > 0
                || (skipped >> (slot % 64) & 1 == 0 && self.instance.weight(tree.site(slot)) > 0)
        });
        self.work += 150;
        nearest.found.first().map(|&(_, slot)| tree.site(slot))
    }

    /// Moves one site out of a cluster that is too heavy, or into one that is too light, if that
    /// costs no more than the cluster's penalty. A costlier move first raises the penalty by one.
    fn balance(&mut self, index: usize) {
        let min = self.instance.window.min;
        let shortfall = |load: Size| min.saturating_sub(load);
        let is_light = self.clusters[index].load < min;
        let mut best = None;
        let mut least_cost = u64::MAX;
        let candidates = self.candidate_clusters(self.clusters[index].centre);
        for other in candidates.into_iter().filter(|&other| other != index) {
            let (from, to) = if is_light { (other, index) } else { (index, other) };
            let Some(site) = self.border_site(from, to) else { continue };
            let source = &self.clusters[from];
            let new_load = source.load - self.instance.weight(site);
            let base =
                self.size_cost(source.light_penalty, shortfall(source.load), shortfall(new_load));
            if let Some(cheaper) = self.evaluate(site, to, base, least_cost) {
                least_cost = cheaper.cost;
                best = Some(cheaper);
            }
            if least_cost == 0 {
                break;
            }
        }
        let cluster = &mut self.clusters[index];
        let penalty =
            if is_light { &mut cluster.light_penalty } else { &mut cluster.heavy_penalty };
        *penalty += u64::from(least_cost > *penalty);
        if let Some(best) = best.filter(|_| least_cost <= *penalty) {
            self.remove(best.site);
            self.insert(best.site, best.to, best.ejects);
        }
    }

    /// Searches until every site is in a cluster, and every cluster is within its size bounds.
    pub fn run(&mut self, budget: &mut Budget) -> Stoppable<()> {
        loop {
            budget.spend(10 + std::mem::take(&mut self.work))?;
            if let Some(site) = self.unassigned.pop_front() {
                self.place(site);
            } else if let Some(index) = self.unbalanced.pop_front() {
                if self.instance.window.violation(self.clusters[index].load) == 0 {
                    self.clusters[index].is_queued = false;
                } else {
                    self.unbalanced.push_back(index);
                    self.balance(index);
                }
            } else {
                return Ok(());
            }
        }
    }
}
