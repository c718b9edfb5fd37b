//! Narrows many small clusters under size bounds, by cyclic exchanges (Thompson and Orlin, 1989).
//!
//! An end of the widest pair leaves its cluster for another, where it displaces a site that moves
//! on in turn. The chain ends in a cluster with room, or in the place of the first site. A
//! breadth-first search finds such a chain that makes no pair as wide as the widest. Where there is
//! none, chains from other sites nearby change the surroundings.
//!
//! Without them, small groups of one size are 38 % wider.

use std::collections::BinaryHeap;

use crate::control::{Budget, Stoppable};
use crate::diameter::instance::{DiameterInstance, Labels};
use crate::diameter::tuning;
use crate::error::Result;
use crate::sizes::Size;
use crate::space::Threshold;
use crate::space::boxtree::{BoxTree, Nearest};

/// Whether this search suits so many `clusters`.
pub(crate) fn suit(instance: &DiameterInstance, clusters: usize) -> bool {
    instance.is_bounded() && instance.len() <= tuning::CHAINED_CLUSTER_SITES * clusters
}

/// Changes valid `labels` until their diameter reaches the `goal`, or the search is stuck or spent.
pub(crate) fn narrow(
    instance: &DiameterInstance,
    clusters: usize,
    labels: &mut Labels,
    goal: f64,
    budget: &mut Budget,
) -> Result<()> {
    let mut members = vec![Vec::new(); clusters];
    (0..).zip(&*labels).for_each(|(site, &label)| members[label as usize].push(site));
    let mut search = Chains {
        instance,
        tree: BoxTree::new(&instance.view, instance.view.sites()),
        nearest: Nearest::new(tuning::chain_neighbours(instance.len() / clusters)),
        near: vec![Vec::new(); labels.len()],
        loads: members.iter().map(|sites| instance.load(sites)).collect(),
        members,
        widest: vec![(0, [0; 2]); clusters],
        by_width: BinaryHeap::new(),
        reached: vec![(0, 0); labels.len()],
        stamp: 0,
        labels,
        work: 60 * instance.len(),
    };
    budget.attempt(u64::MAX, |budget| search.run(goal, budget)).map(drop)
}

struct Chains<'a> {
    instance: &'a DiameterInstance<'a>,
    tree: BoxTree<'a>,
    nearest: Nearest,
    /// The nearest sites of each site that a chain has reached.
    near: Vec<Vec<u32>>,
    labels: &'a mut Labels,
    members: Vec<Vec<u32>>,
    loads: Vec<Size>,
    /// The bits of each cluster's diameter, and its widest pair.
    widest: Vec<(u64, [u32; 2])>,
    /// Those bits with their cluster. Outdated entries are skipped.
    by_width: BinaryHeap<(u64, u32)>,
    /// For each site, the latest search that has reached it, and the site that displaces it there.
    reached: Vec<(u32, u32)>,
    stamp: u32,
    /// The work that is not charged yet.
    work: usize,
}

impl Chains<'_> {
    fn run(&mut self, goal: f64, budget: &mut Budget) -> Stoppable<()> {
        let view = &self.instance.view;
        let mut rng = budget.control.rng();
        for cluster in 0..self.members.len() as u32 {
            self.work += self.members[cluster as usize].len().pow(2) * view.cost() / 2;
            budget.spend(std::mem::take(&mut self.work))?;
            self.measure(cluster);
        }
        let mut least = u64::MAX;
        let mut failures = 0;
        while let Some(&(bits, cluster)) = self.by_width.peek() {
            let (current, ends) = self.widest[cluster as usize];
            let diameter = f64::from_bits(bits);
            if current != bits {
                self.by_width.pop();
                continue;
            }
            failures = if bits < least { 0 } else { failures };
            least = bits;
            if diameter <= goal || failures > tuning::CHAIN_PATIENCE {
                break;
            }
            // A long step spares coming back to the same clusters again and again.
            let long = view.threshold(
                (diameter * (1.0 - tuning::LONGEST_STEP)).min(diameter.next_down()).max(goal),
            );
            let short = view.threshold(diameter.next_down());
            let [few, many] = tuning::CHAIN_SITES;
            let mut is_narrowed = false;
            for (limit, most) in [
                (&long, few),
                (&short, if failures % tuning::FAILURES_PER_LONG_CHAIN == 0 { many } else { few }),
            ] {
                for end in ends {
                    is_narrowed = is_narrowed || self.displace(end, limit, most, budget)?;
                }
            }
            if !is_narrowed {
                failures += 1;
                let members = &self.members[cluster as usize];
                let mut site = members[rng.usize(..members.len())];
                for _ in 0..rng.usize(..3) {
                    self.find_near(site);
                    site = rng.choice(&self.near[site as usize]).map_or(site, |&other| other);
                }
                self.displace(site, &short, few, budget)?;
            }
        }
        Ok(())
    }

    fn measure(&mut self, cluster: u32) {
        let view = &self.instance.view;
        let sites = &self.members[cluster as usize];
        let mut widest = (0, [0; 2]);
        for (index, &a) in sites.iter().enumerate() {
            for &b in &sites[..index] {
                widest = widest.max((view.distance(a, b).to_bits(), [a, b]));
            }
        }
        self.work += 100 + sites.len().pow(2) * view.cost() / 2;
        self.widest[cluster as usize] = widest;
        self.by_width.push((widest.0, cluster));
    }

    fn find_near(&mut self, site: u32) {
        if self.near[site as usize].is_empty() {
            self.tree.nearest(site, site as usize, &mut self.nearest, &mut self.work, |_, _| true);
            self.near[site as usize] =
                self.nearest.found.iter().map(|&(_, slot)| slot as u32).collect();
        }
    }

    /// The sites from one that the latest search has reached back to its first.
    fn chain(&self, site: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(site), |&site| {
            Some(self.reached[site as usize].1).filter(|&other| other != site)
        })
    }

    /// Moves a `first` site out of its cluster, by a chain that makes no pair beyond the `limit`.
    /// Returns whether there is one among the `most` sites that are tried.
    fn displace(
        &mut self,
        first: u32,
        limit: &Threshold,
        most: usize,
        budget: &mut Budget,
    ) -> Stoppable<bool> {
        let instance = self.instance;
        let view = &instance.view;
        let fits = |load: Size| instance.window.violation(load) == 0;
        let home = self.labels[first as usize];
        let home_load = self.loads[home as usize] - instance.weight(first);
        self.stamp = self.stamp.wrapping_add(1);
        self.reached[first as usize] = (self.stamp, first);
        let mut queue = vec![first];
        let mut tried = Vec::new();
        for next in 0..most {
            let Some(&site) = queue.get(next) else { break };
            budget.spend(std::mem::take(&mut self.work))?;
            self.find_near(site);
            // No cluster takes part twice.
            tried.clear();
            tried.extend(self.chain(site).map(|member| self.labels[member as usize]));
            for index in 0..self.near[site as usize].len() {
                let cluster = self.labels[self.near[site as usize][index] as usize];
                self.work += 8;
                if tried.contains(&cluster) {
                    continue;
                }
                tried.push(cluster);
                let members = &self.members[cluster as usize];
                self.work += 20 + members.len() * view.cost();
                let mut far =
                    members.iter().copied().filter(|&other| view.is_far(site, other, limit));
                let too_far = far.next();
                if too_far.is_some() && far.next().is_some() {
                    continue;
                }
                let load = self.loads[cluster as usize] + instance.weight(site);
                if too_far.is_none() && fits(load) && fits(home_load) {
                    self.apply(site, cluster);
                    return Ok(true);
                }
                for &other in
                    members.iter().filter(|&&other| too_far.is_none_or(|only| only == other))
                {
                    if self.reached[other as usize].0 == self.stamp
                        || !fits(load - instance.weight(other))
                    {
                        continue;
                    }
                    self.reached[other as usize] = (self.stamp, site);
                    queue.push(other);
                    self.work += 10 + 2 * view.cost();
                    let mut rest =
                        self.members[home as usize].iter().filter(|&&member| member != first);
                    if fits(home_load + instance.weight(other))
                        && !rest.any(|&member| view.is_far(other, member, limit))
                    {
                        self.apply(other, home);
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// Moves the `last` site of a chain to a `cluster`, and each other one in place of the next.
    fn apply(&mut self, last: u32, cluster: u32) {
        let mut changed = vec![cluster];
        for site in self.chain(last).collect::<Vec<_>>() {
            let to = changed[changed.len() - 1];
            let from = std::mem::replace(&mut self.labels[site as usize], to);
            self.members[from as usize].retain(|&other| other != site);
            self.members[to as usize].push(site);
            self.loads[from as usize] -= self.instance.weight(site);
            self.loads[to as usize] += self.instance.weight(site);
            changed.push(from);
        }
        changed.into_iter().for_each(|cluster| self.measure(cluster));
    }
}
