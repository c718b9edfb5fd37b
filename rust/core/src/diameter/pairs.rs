//! Clusters of at most two sites, which are a matching, solved exactly in polynomial time.
//!
//! Edmonds's blossom algorithm finds the most pairs within a distance, and a bisection over the
//! distance finds the least diameter. The graph is never stored. A search first tries each site's
//! few nearest sites, and asks a tree for all the others only before it gives up.

use super::bracket::Bracket;
use super::instance::{DiameterInstance, Labels};
use super::tuning;
use crate::control::{Budget, Stoppable};
use crate::error::Result;
use crate::space::boxtree::BoxTree;
use crate::space::near::{self, Neighbours};
use crate::space::{RowView, Threshold};

const NONE: u32 = u32::MAX;

/// Whether any two sites fit into a cluster, and no three do.
pub(super) fn are_forced(instance: &DiameterInstance) -> bool {
    let mut weights = instance.weights.iter().copied();
    let Some(weight) = weights.next() else { return false };
    weights.all(|other| other == weight) && (2 * weight..3 * weight).contains(&instance.window.max)
}

/// Whether so many valid `clusters` have at most two sites each.
pub(super) fn suit(instance: &DiameterInstance, clusters: usize) -> bool {
    let needs_two = |&weight: &_| weight < instance.window.min && weight == instance.weights[0];
    are_forced(instance)
        || (instance.len() == 2 * clusters
            && instance.is_bounded()
            && instance.weights.iter().all(needs_two))
}

/// Closes the `bracket` of an instance that [`suit`]s so many `clusters`.
pub(super) fn close(
    instance: &DiameterInstance,
    clusters: usize,
    bracket: &mut Bracket,
    budget: &mut Budget,
) -> Stoppable<()> {
    let view = &instance.view;
    budget.spend(view.len())?;
    let mut matching = Matching::new(view, budget)?;
    for turn in 0.. {
        if bracket.is_closed() {
            break;
        }
        budget.control.report("matching", Some(bracket.best.diameter), Some(bracket.bound));
        // Bisection alone would need some fifty steps to meet the optimum exactly.
        let below = bracket.best.diameter.next_down();
        let distance = if turn % 3 == 2 { below } else { bracket.bound.midpoint(below).min(below) };
        let limit = view.threshold(distance);
        matching.start_from(&bracket.best.labels, &limit, budget)?;
        match matching.grow(&limit, view.len() - clusters, budget)? {
            true => {
                bracket.best =
                    instance.measured(matching.labels(view.len() - clusters), budget.control)?
            }
            false => bracket.bound = distance.next_up(),
        }
    }
    Ok(())
}

/// The fewest clusters of one or two sites within a `limit`, given some `labels` of such clusters.
pub(super) fn fewest(
    view: &RowView,
    labels: &[u32],
    limit: &Threshold,
    budget: &mut Budget,
) -> Stoppable<Labels> {
    budget.spend(view.len())?;
    let mut matching = Matching::new(view, budget)?;
    matching.start_from(labels, limit, budget)?;
    for root in 0..view.len() as u32 {
        if matching.mates[root as usize] == NONE {
            matching.augment(root, limit, budget)?;
        }
    }
    Ok(matching.labels(usize::MAX))
}

/// Where a site stands in the alternating tree.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Outside,
    Even,
    Odd,
    /// In a tree that could not be augmented, which no later path can use.
    Spent,
}

struct Matching<'a> {
    tree: BoxTree<'a>,
    nearest: Neighbours,
    mates: Vec<u32>,
    places: Vec<Place>,
    /// The site before each one on its alternating path to the root.
    previous: Vec<u32>,
    /// A forest in which the sites of a blossom lead to its base.
    bases: Vec<u32>,
    /// The latest walk towards the root that has passed each base.
    walks: Vec<u64>,
    walk: u64,
    /// The even sites of the present tree. It has no others but their mates.
    evens: Vec<u32>,
}

impl<'a> Matching<'a> {
    fn new(view: &'a RowView, budget: &mut Budget) -> Result<Self> {
        let count = view.len();
        Ok(Self {
            tree: BoxTree::new(view, view.sites()),
            nearest: near::nearest(
                view,
                tuning::MATCHING_NEIGHBOURS.get(budget.control),
                f64::INFINITY,
                budget.control,
            )?,
            mates: vec![NONE; count],
            places: vec![Place::Outside; count],
            previous: vec![NONE; count],
            bases: view.sites(),
            walks: vec![0; count],
            walk: 0,
            evens: Vec::new(),
        })
    }

    /// Takes over the pairs of some `labels` that lie within a `limit`.
    fn start_from(
        &mut self,
        labels: &[u32],
        limit: &Threshold,
        budget: &mut Budget,
    ) -> Stoppable<()> {
        let view = self.tree.view;
        budget.spend(labels.len() * (10 + view.cost()))?;
        self.mates.fill(NONE);
        self.places.fill(Place::Outside);
        let mut waiting = vec![NONE; labels.len()];
        for (site, &label) in (0..).zip(labels) {
            let other = std::mem::replace(&mut waiting[label as usize], site);
            if other != NONE
                && self.mates[other as usize] == NONE
                && !view.is_far(site, other, limit)
            {
                self.mates[site as usize] = other;
                self.mates[other as usize] = site;
            }
        }
        Ok(())
    }

    /// Whether there are as many pairs as are `wanted` within a `limit`.
    fn grow(&mut self, limit: &Threshold, wanted: usize, budget: &mut Budget) -> Stoppable<bool> {
        let mut pairs = self.mates.iter().filter(|&&mate| mate != NONE).count() / 2;
        // A root that cannot be matched now never can be.
        let mut unmatched = 0;
        for root in 0..self.mates.len() as u32 {
            if pairs >= wanted || unmatched + 2 * wanted > self.mates.len() {
                break;
            } else if self.mates[root as usize] == NONE {
                match self.augment(root, limit, budget)? {
                    true => pairs += 1,
                    false => unmatched += 1,
                }
            }
        }
        Ok(pairs >= wanted)
    }

    /// A cluster for each of at `most` so many pairs, and one for each other site.
    fn labels(&self, mut most: usize) -> Labels {
        let mut labels = Vec::with_capacity(self.mates.len());
        let mut clusters = 0;
        for &mate in &self.mates {
            let is_paired = (mate as usize) < labels.len() && most > 0;
            labels.push(if is_paired { labels[mate as usize] } else { clusters });
            most -= usize::from(is_paired);
            clusters += u32::from(!is_paired);
        }
        labels
    }

    /// Grows the alternating tree of an unmatched `root`, and returns whether that matched it.
    fn augment(&mut self, root: u32, limit: &Threshold, budget: &mut Budget) -> Stoppable<bool> {
        self.evens.clear();
        self.evens.push(root);
        self.places[root as usize] = Place::Even;
        let mut others = Vec::new();
        // The even sites that have tried their nearest sites, and those that have tried all.
        let mut begun = 0;
        let mut finished = 0;
        let mut end = None;
        while end.is_none() && finished < self.evens.len() {
            let mut work = 40;
            others.clear();
            let tries_nearest = begun < self.evens.len();
            let turn = if tries_nearest { &mut begun } else { &mut finished };
            let site = self.evens[*turn];
            *turn += 1;
            if tries_nearest {
                let within = self
                    .nearest
                    .of(site)
                    .iter()
                    .filter(|partner| partner.distance <= limit.distance);
                others.extend(within.map(|partner| partner.other));
            } else {
                self.tree.each_within(site, limit, &mut work, |other, _| {
                    others.push(other as u32);
                    true
                });
            }
            budget.spend(work + 12 * others.len())?;
            end = others.iter().copied().find(|&other| self.extend(site, other));
        }
        for &even in &self.evens {
            for site in [even, self.mates[even as usize]].into_iter().filter(|&site| site != NONE) {
                self.places[site as usize] =
                    if end.is_some() { Place::Outside } else { Place::Spent };
                self.bases[site as usize] = site;
            }
        }
        let mut site = end.unwrap_or(NONE);
        while site != NONE {
            let before = self.previous[site as usize];
            self.mates[site as usize] = before;
            site = std::mem::replace(&mut self.mates[before as usize], site);
        }
        Ok(end.is_some())
    }

    /// Follows the edge from an even `site` to an `other`. Returns whether that is unmatched.
    fn extend(&mut self, site: u32, other: u32) -> bool {
        let place = self.places[other as usize];
        match place {
            Place::Outside => {
                self.previous[other as usize] = site;
                let mate = self.mates[other as usize];
                if mate == NONE {
                    return true;
                }
                self.places[other as usize] = Place::Odd;
                self.places[mate as usize] = Place::Even;
                self.evens.push(mate);
            }
            Place::Even if self.base(site) != self.base(other) => {
                let base = self.common_base(site, other);
                self.shrink(site, other, base);
                self.shrink(other, site, base);
            }
            _ => {}
        }
        false
    }

    fn base(&mut self, mut site: u32) -> u32 {
        while self.bases[site as usize] != site {
            self.bases[site as usize] = self.bases[self.bases[site as usize] as usize];
            site = self.bases[site as usize];
        }
        site
    }

    /// The base at which the paths from two even sites to the root meet.
    fn common_base(&mut self, mut site: u32, mut other: u32) -> u32 {
        self.walk += 1;
        loop {
            if site != NONE {
                let base = self.base(site);
                if std::mem::replace(&mut self.walks[base as usize], self.walk) == self.walk {
                    return base;
                }
                let mate = self.mates[base as usize];
                site = if mate == NONE { NONE } else { self.previous[mate as usize] };
            }
            std::mem::swap(&mut site, &mut other);
        }
    }

    /// Merges the path from a `site` down to the `base` into a blossom, which the edge from that
    /// site to the one `across` closes.
    fn shrink(&mut self, mut site: u32, mut across: u32, base: u32) {
        while self.base(site) != base {
            self.previous[site as usize] = across;
            across = self.mates[site as usize];
            if std::mem::replace(&mut self.places[across as usize], Place::Even) == Place::Odd {
                self.evens.push(across);
            }
            for member in [site, across] {
                if self.bases[member as usize] == member {
                    self.bases[member as usize] = base;
                }
            }
            site = self.previous[across as usize];
        }
    }
}
