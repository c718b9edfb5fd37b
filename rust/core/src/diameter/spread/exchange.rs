//! Lowers the spread of valid clusters, which stay valid after every step.
//!
//! With the centres fixed, the best labels under size bounds solve a transportation problem. Its
//! graph has a vertex for each cluster, and an arc for the cheapest site to send from one to
//! another. Each pass first makes the single moves that gain. It then cancels negative cycles and
//! paths, which it seeks only along prefixes that gain, as in Lin and Kernighan's method.
//!
//! Without the cycles, the spread is 1 % higher. Without straightening, territories part 23 % more
//! neighbours.

use super::centres::{Centres, masses};
use super::prices::Prices;
use crate::control::{Budget, Stage};
use crate::diameter::instance::{DiameterInstance, Labels};
use crate::diameter::tuning;
use crate::error::Result;
use crate::sizes::{Size, real};
use crate::space::Threshold;
use crate::space::boxtree::BoxTree;
use crate::space::near::Neighbours;

/// Changes `labels` within the size bounds and a `diameter`, and empties no cluster. Returns their
/// spread. The `listed` pairs, if there are any, are all those within the diameter.
pub(super) fn improve(
    instance: &DiameterInstance,
    clusters: usize,
    labels: &mut Labels,
    diameter: f64,
    listed: Option<&Neighbours>,
    budget: &mut Budget,
) -> Result<f64> {
    let masses = masses(instance);
    let mut centres = Centres::new(&instance.view, &masses, labels, clusters, budget)?;
    let mut spread: f64 = centres.spreads(&masses, budget)?.iter().sum();
    let mut near = Vec::new();
    let mut slots = vec![0; labels.len()];
    for turn in 0.. {
        if turn % tuning::PASSES_PER_NEAR_SEARCH == 0 {
            near = centres.near(labels, listed, budget)?;
        }
        let before = labels.clone();
        let mut pass = Pass::new(instance, &masses, &centres, diameter, labels, &mut slots);
        if pass.move_singly(&near, budget)? && budget.control.runs(Stage::Cycles) {
            pass.cancel_cycles(&near, budget)?;
        }
        if *labels == before {
            break;
        }
        centres.update(&masses, labels, budget)?;
        let lower: f64 = centres.spreads(&masses, budget)?.iter().sum();
        // Only a sampled centre can be worse than the one before.
        if lower > spread {
            *labels = before;
            break;
        }
        let gain = std::mem::replace(&mut spread, lower) - lower;
        if gain <= tuning::LEAST_GAIN * spread || budget.is_spent() {
            break;
        }
    }
    Ok(spread)
}

/// Valid clusters near the valid `labels` whose borders follow prices, and their spread.
///
/// With unequal weights, [`improve`] fills the last room of a cluster with whichever light sites
/// fit, and so leaves enclaves. Here the loads may stray on the way, and only the `diameter` holds.
pub(super) fn straighten(
    instance: &DiameterInstance,
    clusters: usize,
    mut labels: Labels,
    diameter: f64,
    budget: &mut Budget,
) -> Result<Option<(Labels, f64)>> {
    let Some(mut prices) = Prices::new(instance, clusters) else { return Ok(None) };
    let masses = masses(instance);
    let mut centres = Centres::new(&instance.view, &masses, &labels, clusters, budget)?;
    let near = centres.near(&labels, None, budget)?;
    prices.aim_inside();
    prices.scale = centres.spreads(&masses, budget)?.iter().sum::<f64>() / labels.len() as f64;
    let mut slots = vec![0; labels.len()];
    let mut latest = None;
    for _ in 0..tuning::KMEANS_PASSES {
        let mut pass = Pass::new(instance, &masses, &centres, diameter, &mut labels, &mut slots);
        let made = pass.move_by_prices(&near, &prices, budget)?;
        let loads = pass.loads;
        let unit = prices.unit;
        prices.update(loads.iter().map(|&load| real(load) / unit));
        centres.update(&masses, &labels, budget)?;
        let is_valid = loads.iter().all(|&load| instance.window.violation(load) == 0);
        if is_valid {
            latest = Some((labels.clone(), centres.spreads(&masses, budget)?.iter().sum()));
        }
        if (made == 0 && is_valid) || budget.is_spent() {
            break;
        }
    }
    Ok(latest)
}

/// A site that could change its cluster.
#[derive(Clone, Copy)]
struct Move {
    /// What that adds to the spread.
    cost: f64,
    site: u32,
    to: u32,
}

/// The end of a chain of moves, each of which leaves the cluster that the one before has entered.
#[derive(Clone, Copy)]
struct Link {
    last: Move,
    /// The cost of the whole chain.
    total: f64,
    /// The link before it, or itself if it is the first.
    previous: usize,
}

struct Pass<'a> {
    instance: &'a DiameterInstance<'a>,
    masses: &'a [f64],
    centres: &'a Centres<'a>,
    limit: Threshold,
    labels: &'a mut Labels,
    loads: Vec<Size>,
    counts: Vec<usize>,
    /// The members of each cluster that a site has tried to enter.
    trees: Vec<Option<BoxTree<'a>>>,
    /// Each site's slot in its cluster's tree.
    slots: &'a mut [u32],
    /// The work that is not charged yet.
    work: usize,
}

impl<'a> Pass<'a> {
    fn new(
        instance: &'a DiameterInstance,
        masses: &'a [f64],
        centres: &'a Centres,
        diameter: f64,
        labels: &'a mut Labels,
        slots: &'a mut [u32],
    ) -> Self {
        let clusters = centres.members.len();
        Self {
            instance,
            masses,
            centres,
            limit: instance.view.threshold(diameter),
            labels,
            loads: centres.members.iter().map(|sites| instance.load(sites)).collect(),
            counts: centres.members.iter().map(Vec::len).collect(),
            trees: vec![None; clusters],
            slots,
            work: 50 * clusters,
        }
    }

    /// Makes the moves that gain at the `prices`, whatever the size bounds. Returns their number.
    fn move_by_prices(
        &mut self,
        near: &[Vec<u32>],
        prices: &Prices,
        budget: &mut Budget,
    ) -> Result<usize> {
        let mut made = 0;
        let mut moves = Vec::new();
        let load = |pass: &Self, cluster: u32| real(pass.loads[cluster as usize]) / prices.unit;
        for (from, near) in (0..).zip(near) {
            let saved = prices.at(from, load(self, from));
            let steps: Vec<f64> =
                near.iter().map(|&to| prices.at(to, load(self, to)) - saved).collect();
            let masses = self.masses;
            self.each_move(from, near, |index, offer| {
                let cost = offer.cost / masses[offer.site as usize];
                moves.extend(
                    (cost + steps[index] < 0.0)
                        .then_some((cost + steps[index], Move { cost, ..offer })),
                );
            });
            moves.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (_, offer) in moves.drain(..) {
                budget.charge(40 + std::mem::take(&mut self.work))?;
                let half = real(self.instance.weight(offer.site)) / prices.unit / 2.0;
                let step = prices.at(offer.to, load(self, offer.to) + half)
                    - prices.at(from, load(self, from) - half);
                let may_leave =
                    self.labels[offer.site as usize] == from && self.counts[from as usize] > 1;
                if may_leave && offer.cost + step < 0.0 && self.is_admitted(offer) {
                    self.make(offer);
                    made += 1;
                }
            }
            budget.charge(std::mem::take(&mut self.work))?;
        }
        Ok(made)
    }

    /// Whether the site of a move lies within the diameter of all members of its new cluster.
    fn is_admitted(&mut self, Move { site, to, .. }: Move) -> bool {
        if self.limit.distance == f64::INFINITY {
            return true;
        }
        let tree = self.trees[to as usize].get_or_insert_with(|| {
            let mut sites = self.centres.members[to as usize].clone();
            sites.retain(|&member| self.labels[member as usize] == to);
            (0..).zip(&sites).for_each(|(slot, &member)| self.slots[member as usize] = slot);
            self.work += 200 + sites.len() * (8 + 2 * self.instance.view.axes);
            BoxTree::new(&self.instance.view, sites)
        });
        !tree.any_beyond(site, &self.limit, &mut self.work)
    }

    /// Whether a `cluster` is valid after a site has `entered` it and one has `left`, if any has.
    fn fits(&self, cluster: u32, entered: Option<u32>, left: Option<u32>) -> bool {
        let weight = |site: Option<u32>| site.map_or(0, |site| self.instance.weight(site));
        let load = self.loads[cluster as usize] + weight(entered) - weight(left);
        self.instance.window.violation(load) == 0
            && (entered.is_some() || self.counts[cluster as usize] > 1)
    }

    /// Makes a move that [`Self::is_admitted`].
    fn make(&mut self, Move { site, to, .. }: Move) {
        let from = std::mem::replace(&mut self.labels[site as usize], to) as usize;
        if let Some(tree) = &mut self.trees[from] {
            tree.remove(self.slots[site as usize] as usize);
        }
        if let Some(tree) = &mut self.trees[to as usize] {
            self.slots[site as usize] = tree.push(site) as u32;
            self.work += (20 + 16 * self.instance.view.axes) * (1 + tree.top());
        }
        self.loads[from] -= self.instance.weight(site);
        self.loads[to as usize] += self.instance.weight(site);
        self.counts[from] -= 1;
        self.counts[to as usize] += 1;
    }

    /// The moves of the sites that have been in a cluster all along, to each of its `near` ones.
    fn each_move(&mut self, from: u32, near: &[u32], mut visit: impl FnMut(usize, Move)) {
        let sites = &self.centres.members[from as usize];
        self.work += sites.len() * (1 + near.len()) * self.centres.work();
        for &site in sites.iter().filter(|&&site| self.labels[site as usize] == from) {
            let staying = self.centres.cost(site, from);
            for (index, &to) in near.iter().enumerate() {
                let cost = self.masses[site as usize] * (self.centres.cost(site, to) - staying);
                visit(index, Move { cost, site, to });
            }
        }
    }

    /// Makes the moves that gain, the best first. Returns whether a size bound stopped any.
    fn move_singly(&mut self, near: &[Vec<u32>], budget: &mut Budget) -> Result<bool> {
        let mut is_held_back = false;
        let mut moves = Vec::new();
        for (from, near) in (0..).zip(near).filter(|(_, near)| !near.is_empty()) {
            self.each_move(from, near, |_, offer| {
                moves.extend((offer.cost < 0.0).then_some(offer))
            });
            moves.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            for offer in moves.drain(..) {
                budget.charge(40 + std::mem::take(&mut self.work))?;
                let site = Some(offer.site);
                if self.labels[offer.site as usize] != from {
                    continue;
                } else if !(self.fits(from, None, site) && self.fits(offer.to, site, None)) {
                    is_held_back = true;
                } else if self.is_admitted(offer) {
                    self.make(offer);
                }
            }
            budget.charge(std::mem::take(&mut self.work))?;
        }
        Ok(is_held_back)
    }

    fn cancel_cycles(&mut self, near: &[Vec<u32>], budget: &mut Budget) -> Result<()> {
        // For each cluster and each near one, the cheapest moves, the best last.
        let mut arcs: Vec<Vec<Vec<Move>>> = Vec::new();
        for (from, near) in (0..).zip(near) {
            let mut leaving = vec![Vec::new(); near.len()];
            self.each_move(from, near, |index, offer| leaving[index].push(offer));
            let kept = tuning::PARTNERS_PER_ARC + self.counts[from as usize] / near.len().max(1);
            for moves in &mut leaving {
                self.work += 60 + 15 * moves.len();
                if moves.len() > kept {
                    moves.select_nth_unstable_by(kept, |a, b| a.cost.total_cmp(&b.cost));
                    *moves = moves[..kept].to_vec();
                }
                moves.sort_unstable_by(|a, b| b.cost.total_cmp(&a.cost).then(a.site.cmp(&b.site)));
            }
            arcs.push(leaving);
            budget.charge(std::mem::take(&mut self.work))?;
        }
        let mut search =
            ChainSearch { arcs, links: Vec::new(), reached: vec![0; near.len()], stamp: 0 };
        for (from, near) in (0..).zip(near) {
            for arc in 0..near.len() {
                while let Some(first) = search.cheapest(self, from, arc, None, 0.0) {
                    if !search.complete(self, from, first) {
                        break;
                    }
                    budget.charge(std::mem::take(&mut self.work))?;
                }
            }
            budget.charge(std::mem::take(&mut self.work))?;
        }
        Ok(())
    }
}

struct ChainSearch {
    arcs: Vec<Vec<Vec<Move>>>,
    links: Vec<Link>,
    /// For each cluster, the latest search that has reached it.
    reached: Vec<u32>,
    stamp: u32,
}

impl ChainSearch {
    /// The cheapest admitted move on an `arc` that costs less than the `ceiling`, and that leaves
    /// its cluster valid if a site has `entered` that.
    fn cheapest(
        &mut self,
        pass: &mut Pass,
        from: u32,
        arc: usize,
        entered: Option<u32>,
        ceiling: f64,
    ) -> Option<Move> {
        let moves = &mut self.arcs[from as usize][arc];
        for index in (0..moves.len()).rev() {
            let offer = moves[index];
            pass.work += 12;
            if offer.cost >= ceiling || moves.len() - index > tuning::PARTNERS_PER_ARC {
                break;
            } else if pass.labels[offer.site as usize] != from {
                moves.remove(index);
            } else if entered.is_none() || pass.fits(from, entered, Some(offer.site)) {
                if pass.is_admitted(offer) {
                    return Some(offer);
                }
                moves.remove(index);
            }
        }
        None
    }

    /// Seeks a chain that begins with a `first` move out of `home`, and makes it if it gains.
    fn complete(&mut self, pass: &mut Pass, home: u32, first: Move) -> bool {
        self.stamp = self.stamp.wrapping_add(1);
        self.reached[first.to as usize] = self.stamp;
        self.links.clear();
        self.links.push(Link { last: first, total: first.cost, previous: 0 });
        let may_shrink = pass.fits(home, None, Some(first.site));
        let mut open = vec![0];
        for _ in 0..tuning::CHAIN_CLUSTERS {
            let total = |place: &usize| self.links[open[*place]].total;
            let Some(place) = (0..open.len()).min_by(|a, b| total(a).total_cmp(&total(b))) else {
                break;
            };
            let index = open.swap_remove(place);
            let Link { last, total, .. } = self.links[index];
            pass.work += 30 + 2 * open.len();
            let is_complete = match last.to == home {
                true => pass.fits(home, Some(last.site), Some(first.site)),
                false => may_shrink && pass.fits(last.to, Some(last.site), None),
            };
            if is_complete {
                let earlier = |&index: &usize| (index > 0).then(|| self.links[index].previous);
                std::iter::successors(Some(index), earlier)
                    .for_each(|index| pass.make(self.links[index].last));
                return true;
            }
            for arc in (0..self.arcs[last.to as usize].len()).filter(|_| last.to != home) {
                let to = self.arcs[last.to as usize][arc].last().map(|offer| offer.to);
                if to.is_some_and(|to| self.reached[to as usize] != self.stamp)
                    && let Some(next) = self.cheapest(pass, last.to, arc, Some(last.site), -total)
                {
                    let link = Link { last: next, total: total + next.cost, previous: index };
                    if next.to == home {
                        open.retain(|_| !pass.fits(home, Some(next.site), Some(first.site)));
                    } else {
                        self.reached[next.to as usize] = self.stamp;
                    }
                    open.push(self.links.len());
                    self.links.push(link);
                }
            }
        }
        false
    }
}
