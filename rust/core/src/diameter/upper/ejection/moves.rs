//! Where sites go next.
//!
//! A loose site enters the cluster where the sites too far from it matter least, and these become
//! loose in turn. A site matters more each time it has to force its way in, so the hard ones
//! settle first and chains of moves do not repeat. A cluster outside its size bounds gives a site
//! to a neighbour or takes one; its price rises for as long as it stays outside, which steers
//! weight towards wherever there is room.

use super::EjectionSearch;
use crate::control::{Budget, Stoppable};
use crate::sizes::Size;
use crate::space::boxtree::{BoxTree, Nearest};

impl EjectionSearch<'_> {
    /// The clusters that are worth a try for a site: the nearest first, then any one.
    fn neighbours(&mut self, site: u32) -> Vec<usize> {
        let (view, count) = (&self.instance.view, self.clusters.len());
        if self.hubs.2 > count / 2 {
            let mut order: Vec<usize> = (0..count).collect();
            order.sort_unstable_by_key(|&index| self.clusters[index].hub);
            let hubs = order.iter().map(|&index| self.clusters[index].hub).collect();
            self.hubs = (BoxTree::new(view, hubs), order, 0);
            self.work += 200 + 30 * count;
        }
        self.hubs.0.nearest((site, usize::MAX), &mut self.nearest, &mut self.work, |_, _| true);
        let mut neighbours = Vec::with_capacity(self.nearest.found.len() + 2);
        neighbours.extend(self.nearest.found.iter().map(|&(_, slot)| self.hubs.1[slot]));
        while self
            .empty
            .pop_if(|index| self.clusters.get(*index).is_none_or(|cluster| cluster.count > 0))
            .is_some()
        {}
        for extra in self.empty.last().copied().into_iter().chain([self.rng.usize(..count)]) {
            if !neighbours.contains(&extra) {
                neighbours.push(extra);
            }
        }
        self.work += 200;
        neighbours
    }

    /// What it costs that a cluster's load goes from `before` to `after`, on one `side`.
    fn toll(&self, index: usize, side: usize, [before, after]: [Size; 2]) -> u64 {
        let window = self.instance.window;
        let excess = |load: Size| {
            if side == 0 {
                load.saturating_sub(window.max)
            } else {
                window.min.saturating_sub(load)
            }
        };
        match excess(after).saturating_sub(excess(before)) {
            0 => 0,
            more => (1 + self.clusters[index].prices[side])
                .saturating_mul(1 + (more / (2 * self.grain)).min(8) as u64),
        }
    }

    /// The cost of moving `site` into a cluster, on top of `base`, if that is below `enough`; and
    /// whether nothing is ejected.
    fn cost(&mut self, site: u32, index: usize, base: u64, enough: u64) -> Option<(u64, bool)> {
        let (cluster, mut cost, mut freed) = (&self.clusters[index], base, 0);
        let tree = &cluster.tree;
        let is_dear = cost >= enough
            || tree
                .last_beyond((site, &self.limit), 0..tree.slots(), &mut self.work, |slot| {
                    cost += u64::from(self.stress[tree.site(slot) as usize]);
                    freed += self.instance.weight(tree.site(slot));
                    cost >= enough
                })
                .is_some();
        self.work += 50;
        let is_free = cost == base;
        cost +=
            self.toll(index, 0, [cluster.load, cluster.load + self.instance.weight(site) - freed]);
        (!is_dear && cost < enough).then_some((cost, is_free))
    }

    fn place(&mut self, site: u32) {
        let mut best = (u64::MAX, 0, false);
        for index in self.neighbours(site) {
            if let Some((cost, is_free)) = self.cost(site, index, 0, best.0) {
                best = (cost, index, is_free);
            }
            if best.0 == 0 {
                break;
            }
        }
        self.force_in(site, best.1, best.2);
    }

    /// A member of one cluster that lies towards another.
    fn envoy(&mut self, from: usize, to: usize) -> Option<u32> {
        let (own, other) = (&self.clusters[from].tree, &self.clusters[to]);
        let target = match other.tree.slots() {
            slots if slots > 0 && self.rng.bool() => other.tree.site(self.rng.usize(..slots)),
            _ => other.hub,
        };
        // Passing over some members keeps the same ones from going back and forth.
        let (skipped, mut nearest) = (
            if self.clusters[from].count > 1 { self.rng.u64(..) & self.rng.u64(..) } else { 0 },
            Nearest::new(1),
        );
        own.nearest((target, usize::MAX), &mut nearest, &mut self.work, |level, slot| {
            level > 0
                || (skipped >> (slot % 64) & 1 == 0 && self.instance.weight(own.site(slot)) > 0)
        });
        self.work += 150;
        nearest.found.first().map(|&(_, slot)| own.site(slot))
    }

    /// Moves one site out of a cluster that is too heavy, or into one that is too light.
    fn balance(&mut self, index: usize) {
        let is_light = self.clusters[index].load < self.instance.window.min;
        let mut best = (u64::MAX, None);
        for other in
            self.neighbours(self.clusters[index].hub).into_iter().filter(|&other| other != index)
        {
            let (from, to) = if is_light { (other, index) } else { (index, other) };
            let Some(site) = self.envoy(from, to) else { continue };
            let load = self.clusters[from].load;
            let base = self.toll(from, 1, [load, load - self.instance.weight(site)]);
            if let Some((cost, is_free)) = self.cost(site, to, base, best.0) {
                best = (cost, Some((site, to, is_free)));
            }
            if best.0 == 0 {
                break;
            }
        }
        let price = &mut self.clusters[index].prices[usize::from(is_light)];
        *price += u64::from(best.0 > *price);
        if let Some((site, to, is_free)) = best.1.filter(|_| best.0 <= *price) {
            self.take_out(site);
            self.force_in(site, to, is_free);
        }
    }

    /// Searches until no site is loose and all sizes are within their bounds.
    pub fn settle(&mut self, budget: &mut Budget) -> Stoppable<()> {
        loop {
            budget.spend(10 + std::mem::take(&mut self.work))?;
            if let Some(site) = self.loose.pop_front() {
                self.place(site);
            } else if let Some(index) = self.unsettled.pop_front() {
                if self.instance.window.violation(self.clusters[index].load) == 0 {
                    self.clusters[index].is_queued = false;
                } else {
                    self.unsettled.push_back(index);
                    self.balance(index);
                }
            } else {
                return Ok(());
            }
        }
    }
}
