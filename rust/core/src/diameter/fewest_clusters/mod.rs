//! The fewest clusters within a diameter. Sites that no chain of near pairs joins are apart.

use std::sync::Mutex;

use super::instance::Instance;
use super::lower::subset::{Decision, Subset};
use super::tuning;
use super::upper::cover::{cover, independent_set, sweep};
use super::upper::regrouping::{Clusters, neighbourhoods, regroup};
use crate::control::{Budget, Control, Limit, Stoppable, locked};
use crate::error::{Error, Result, ensure_memory, refuse};
use crate::graph::Components;
use crate::mst::minimum_spanning_tree;
use crate::partition::{Partition, members, renumber};
use crate::sizes::{Amount, Size, SizeBounds, Weights};
use crate::space::boxtree::BoxTree;
use crate::space::{Space, Threshold};

/// A component: no cluster reaches out of it.
#[derive(Default)]
struct Part {
    sites: Vec<u32>,
    /// Within the diameter and the upper size bound, but maybe not yet within the lower one.
    clusters: Clusters,
    /// No fewer clusters can do.
    bound: usize,
    /// Over the sites of this part, by their index in it.
    subset: Subset,
}

struct Problem<'a> {
    instance: Instance<'a>,
    limit: Threshold,
    weights: &'a Weights<'a>,
    bounds: SizeBounds,
}

impl Problem<'_> {
    fn is_valid(&self, clusters: &Clusters) -> bool {
        let min = self.instance.window.min;
        min == 0 || clusters.iter().all(|sites| self.instance.load(sites) >= min)
    }

    fn is_open(&self, part: &Part) -> bool {
        part.clusters.len() > part.bound || !self.is_valid(&part.clusters)
    }

    /// The components, each with greedy clusters and a first bound.
    fn parts(&self, control: &Control) -> Result<Vec<Part>> {
        let (instance, view) = (&self.instance, &self.instance.view);
        control.report("covering", None, None);
        let seeds = sweep(view, &Budget::unlimited(control))?;
        let mut found = control.map(2, 8 * view.len(), |task| match task {
            0 => cover(instance, &seeds, &self.limit, &mut Budget::unlimited(control)),
            _ => Ok(vec![independent_set(
                view,
                &seeds,
                &self.limit,
                &mut Budget::unlimited(control),
            )?]),
        })?;
        let (independent_set, clusters) = (found.swap_remove(1).concat(), found.swap_remove(0));
        // Telling components apart costs a spanning tree, which a few clusters can do without.
        let is_whole = !instance.is_bounded()
            && clusters.len()
                <= independent_set.len().max(tuning::CLUSTERS_WITHOUT_COMPONENTS.get(control));
        let owners = if is_whole { vec![0; view.len()] } else { self.components(control)? };
        let mut parts: Vec<_> = members(&owners, control)?
            .into_iter()
            .map(|sites| Part { sites, ..Part::default() })
            .collect();
        for mut sites in clusters {
            sites.sort_unstable();
            parts[owners[sites[0] as usize] as usize].clusters.push(sites);
        }
        let mut apart = vec![Vec::new(); parts.len()];
        for site in independent_set {
            let owner = owners[site as usize] as usize;
            apart[owner].push(parts[owner].sites.partition_point(|&other| other < site) as u32);
        }
        for (part, apart) in parts.iter_mut().zip(apart) {
            let load = instance.load(&part.sites);
            part.bound = apart.len().max(load.div_ceil(instance.window.max.max(1)) as usize);
            part.subset = Subset::new(apart);
        }
        Ok(parts)
    }

    fn components(&self, control: &Control) -> Result<Vec<u32>> {
        let view = &self.instance.view;
        let (sites, mut components) =
            (self.instance.by_row(&view.sites()), Components::new(view.len()));
        let edges = minimum_spanning_tree(view.space, control)?;
        for edge in edges.iter().take_while(|edge| edge.weight <= self.limit.distance) {
            components.join(sites[edge.low as usize], sites[edge.high as usize]);
        }
        Ok(components.number(control)?.0)
    }

    /// Fails if it finds a site of a light cluster that has too little weight near it.
    fn ensure_company(&self, parts: &[Part], budget: &mut Budget) -> Stoppable<()> {
        let (instance, min) = (&self.instance, self.instance.window.min);
        let clusters = parts.iter().flat_map(|part| &part.clusters);
        let mut light: Vec<_> = clusters.filter(|sites| instance.load(sites) < min).collect();
        light.sort_by_key(|sites| sites.len());
        let tree = BoxTree::new(
            &instance.view,
            if light.is_empty() { Vec::new() } else { instance.view.sites() },
        );
        for &site in light.into_iter().flatten() {
            let (mut found, mut work) = (0, 0);
            let is_short = tree.each_within((site, &self.limit), &mut work, |slot, _| {
                found += instance.weight(slot as u32);
                found < min
            });
            if is_short {
                let (row, found) = (instance.view.rows[site as usize], self.weights.amount(found));
                return Err(self
                    .infeasible(
                        parts,
                        &format!(
                            "the rows within that distance of row {row} weigh only {found} in all"
                        ),
                    )
                    .into());
            }
            budget.spend(work)?;
        }
        Ok(())
    }

    /// Fails if a part needs more clusters than its weight can fill.
    fn ensure_weight(&self, parts: &[Part]) -> Result<()> {
        let (instance, min) = (&self.instance, self.instance.window.min);
        match parts
            .iter()
            .find(|part| min > 0 && part.bound as Size * min > instance.load(&part.sites))
        {
            Some(part) => {
                let row = part
                    .sites
                    .iter()
                    .map(|&site| instance.view.rows[site as usize])
                    .min()
                    .unwrap_or(0);
                let reason = format!(
                    "row {row} is in a set of {} rows that are too far from all others, and no clusters of that set meet the bounds",
                    part.sites.len()
                );
                Err(self.infeasible(parts, &reason))
            }
            None => Ok(()),
        }
    }

    fn infeasible(&self, parts: &[Part], reason: &str) -> Error {
        let loads =
            parts.iter().flat_map(|part| &part.clusters).map(|sites| self.instance.load(sites));
        let mut reachable = self.instance.window;
        reachable.min = loads.min().unwrap_or(0);
        Error::Infeasible(format!(
            "{} cannot be met within max_diameter={}: {reason}; {} would work",
            self.bounds,
            Amount::Real(self.limit.distance),
            self.weights.remedy(self.instance.window, reachable)
        ))
    }

    /// Rules out one count after another, until one can do or the budget ends.
    fn prove(&self, part: &mut Part, budget: &mut Budget) -> Result<()> {
        let own = self.instance.select(&part.sites, budget.control)?;
        budget.charge(10 * own.len())?;
        let total = self.instance.load(&part.sites);
        while self.is_open(part) && part.bound as Size * own.window.min <= total {
            let (count, searches) = (part.bound, own.is_searchable(budget.control));
            let work = if searches { budget.left() / 2 } else { u64::MAX };
            let labels = match budget
                .attempt(work, |budget| part.subset.decide(&own.view, count, &self.limit, budget))?
            {
                Some(Decision::AtLeast(_)) => Some(None),
                Some(Decision::Within(labels, _)) if own.fits(&labels, count) => Some(Some(labels)),
                _ if searches => {
                    budget.attempt(u64::MAX, |budget| own.search(count, &self.limit, budget))?
                }
                _ => None,
            };
            match labels {
                None => break,
                Some(None) => part.bound += 1,
                Some(Some(labels)) => {
                    part.clusters = members(&labels, budget.control)?;
                    part.clusters.retain(|sites| !sites.is_empty());
                    part.clusters
                        .iter_mut()
                        .flatten()
                        .for_each(|site| *site = part.sites[*site as usize]);
                }
            }
        }
        Ok(())
    }

    /// One round on the `open` parts, with so much `effort` for each cluster.
    fn improve(
        &self,
        open: &mut [&mut Part],
        effort: u64,
        rng: &mut fastrand::Rng,
        budget: &mut Budget,
    ) -> Result<()> {
        let (control, mut tasks) = (budget.control, Vec::new());
        let (used, cost) = (Mutex::new(0), (effort / 8) as usize);
        let is_endless = matches!(control.limit(), Limit::Proof);
        control.update(open, cost, |_, part| {
            let mut own = budget.fork(effort * part.clusters.len() as u64 / 2);
            if (is_endless || part.clusters.len() <= tuning::PROVABLE_CLUSTERS.get(control))
                && self.is_open(part)
                && own.spend(1).is_ok()
            {
                self.prove(part, &mut own)?;
            }
            *locked(&used) += own.used();
            Ok(())
        })?;
        for (index, part) in open.iter_mut().enumerate().filter(|(_, part)| self.is_open(part)) {
            let size = if self.is_valid(&part.clusters) {
                tuning::NEIGHBOURHOOD
            } else {
                tuning::MENDING_NEIGHBOURHOOD
            }
            .get(control);
            let size = rng.usize(size..=2 * size) + (effort / 10_000_000).isqrt() as usize;
            let groups = neighbourhoods(
                &self.instance,
                std::mem::take(&mut part.clusters),
                size.min(tuning::LARGEST_NEIGHBOURHOOD),
                rng,
                budget,
            )?;
            let enough = if groups.len() == 1 { part.bound } else { 1 };
            tasks.extend(groups.into_iter().map(|clusters| (index, clusters, enough, rng.u64(..))));
        }
        control.update(&mut tasks, cost, |_, (_, clusters, enough, seed)| {
            let mut own = budget.fork(effort * clusters.len() as u64);
            if own.spend(1).is_ok()
                && let Some(better) =
                    regroup(&self.instance, clusters, (&self.limit, *enough), *seed, &mut own)?
            {
                *clusters = better;
            }
            *locked(&used) += own.used();
            Ok(())
        })?;
        tasks.into_iter().for_each(|(index, clusters, ..)| open[index].clusters.extend(clusters));
        budget.charge(*locked(&used) as usize)
    }
}

/// Groups the rows into the fewest clusters in which no two lie over `max_diameter` apart.
pub fn fewest_clusters(
    space: &Space,
    max_diameter: f64,
    weights: &Weights,
    bounds: SizeBounds,
    control: &Control,
) -> Result<Partition> {
    if max_diameter.is_nan() || max_diameter < 0.0 {
        refuse!("max_diameter is {max_diameter}, but must be a number that is not negative");
    }
    weights.ensure_rows(space.rows())?;
    ensure_memory(300 * space.rows() as u128, "the search")?;
    let (window, row) = (weights.window(bounds)?, weights.heaviest());
    if weights.get(row) > window.max {
        let weight = weights.amount(weights.get(row));
        return Err(Error::Infeasible(format!(
            "{bounds} cannot be met: row {row} weighs {weight}; max_size must be at least that"
        )));
    }
    let instance = Instance::new(space, weights, window, control)?;
    let problem =
        Problem { limit: instance.view.threshold(max_diameter), instance, weights, bounds };
    let mut parts = problem.parts(control)?;
    let totals = |parts: &[Part]| {
        parts
            .iter()
            .fold([0, 0], |[count, bound], part| [count + part.clusters.len(), bound + part.bound])
    };
    let (mut budget, mut rng) = (Budget::new(control), control.rng());
    budget.attempt(tuning::ISOLATION_WORK, |budget| problem.ensure_company(&parts, budget))?;
    let mut effort = tuning::FIRST_REGROUPING_WORK;
    loop {
        problem.ensure_weight(&parts)?;
        let [count, bound] = totals(&parts).map(|total| Some(total as f64));
        let mut open: Vec<_> = parts.iter_mut().filter(|part| problem.is_open(part)).collect();
        // Until there is a solution, nothing else matters.
        let is_valid = open.iter().all(|part| problem.is_valid(&part.clusters));
        open.retain(|part| is_valid || !problem.is_valid(&part.clusters));
        control.report("regrouping", count.filter(|_| is_valid), bound);
        if open.is_empty() || budget.is_spent() {
            if !is_valid {
                return Err(Error::undecided());
            }
            break;
        }
        let clusters: u64 = open.iter().map(|part| part.clusters.len() as u64).sum();
        let sites: u64 = open.iter().map(|part| part.sites.len() as u64).sum();
        let own = effort.max(500 * sites / clusters).min(budget.left() / clusters + 1);
        problem.improve(&mut open, own, &mut rng, &mut budget)?;
        effort = (own + own / 2 + 1).min(1 << 32);
    }
    let mut labels = vec![0; space.rows()];
    for (label, sites) in (0..).zip(parts.iter().flat_map(|part| &part.clusters)) {
        sites.iter().for_each(|&site| labels[site as usize] = label);
    }
    // As with the sizes, a loud failure is better than an answer that breaks its limit.
    let diameter = problem.instance.diameter(&labels, control)?;
    assert!(diameter <= max_diameter, "a cluster is wider than max_diameter");
    let mut labels = problem.instance.by_row(&labels);
    renumber(&mut labels, control)?;
    let [count, bound] = totals(&parts);
    assert!(bound <= count, "there are fewer clusters than their proven bound");
    let [count, bound] = [count, bound].map(|total| Amount::Whole(total as u128));
    Partition::new(labels, weights, |_| window, (count, bound), control)
}
