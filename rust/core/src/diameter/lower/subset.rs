//! Decides whether k clusters can keep within a distance, on a small subset of the sites
//! (Hansen and Delattre, 1978; Aloise and Contardo, 2018).
//!
//! Such clusters are a colouring of the pairs that lie farther apart. If the subset has none,
//! there is none. If it has one, that is extended to all sites, and those that spoil it join the
//! subset. Size bounds are ignored.

use crate::colouring::{Colours, Conflicts, colour};
use crate::control::{Budget, Stoppable};
use crate::diameter::instance::{Labels, widest_pairs};
use crate::diameter::tuning;
use crate::space::boxtree::{BoxTree, farthest_pair};
use crate::space::{RowView, Threshold};

pub(crate) enum Decision {
    /// No clusters are narrower than this, which is above the limit.
    AtLeast(f64),
    /// Clusters within the limit, and their diameter.
    Within(Labels, f64),
}

#[derive(Clone, Default)]
pub(crate) struct Subset {
    sites: Vec<u32>,
    /// The latest colouring of the first sites.
    colours: Colours,
    suspects: Vec<u32>,
}

impl Subset {
    pub fn new(sites: Vec<u32>) -> Self {
        Self { sites, ..Self::default() }
    }

    pub fn decide(
        &mut self,
        view: &RowView,
        clusters: usize,
        limit: &Threshold,
        budget: &mut Budget,
    ) -> Stoppable<Decision> {
        let mut graph = Conflicts::default();
        loop {
            let sites = &self.sites;
            let differ = |a: usize, b: usize| view.is_far(sites[a], sites[b], limit);
            graph.grow(sites.len(), (differ, view.cost()), budget)?;
            let Some(colours) = colour(&graph, clusters, &self.colours, budget)? else {
                // The graph stays the same up to its shortest edge.
                budget.charge(sites.len().pow(2) * view.cost())?;
                let pairs = (0..sites.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
                let edges = pairs
                    .filter(|&(a, b)| differ(a, b))
                    .map(|(a, b)| view.distance(sites[a], sites[b]));
                return Ok(Decision::AtLeast(edges.fold(f64::INFINITY, f64::min)));
            };
            self.colours = colours;
            if let Some((labels, diameter)) = self.extend(view, clusters, limit, budget)? {
                return Ok(Decision::Within(labels, diameter));
            }
        }
    }

    /// Extends the colouring to ever denser samples. Where that fails, the subset grows.
    fn extend(
        &mut self,
        view: &RowView,
        clusters: usize,
        limit: &Threshold,
        budget: &mut Budget,
    ) -> Stoppable<Option<(Labels, f64)>> {
        let mut classes = vec![Vec::new(); clusters];
        self.sites
            .iter()
            .zip(&self.colours)
            .for_each(|(&site, &colour)| classes[colour as usize].push(site));
        let classes: Vec<_> = classes.into_iter().map(|sites| BoxTree::new(view, sites)).collect();
        let first_sample = tuning::FIRST_SAMPLE_PER_CLUSTER.get(budget.control) * (clusters + 8);
        let mut shift = (view.len() / first_sample.max(1)).max(1).ilog2() / 3 * 3;
        loop {
            let mut sample: Vec<u32> = (0..view.len() as u32).step_by(1 << shift).collect();
            if shift > 0 {
                sample.extend(self.sites.iter().chain(&self.suspects));
                sample.sort();
                sample.dedup();
            }
            let mut homes = homes(&classes, &sample, budget)?;
            for (site, &colour) in self.sites.iter().zip(&self.colours) {
                homes[sample.partition_point(|other| other < site)] = (f64::NEG_INFINITY, colour);
            }
            let mut homeless: Vec<_> =
                sample.iter().zip(&homes).filter(|(_, home)| home.0 > limit.far).collect();
            if !homeless.is_empty() {
                let kept = tuning::SUSPECTS_PER_PASS.get(budget.control).min(homeless.len());
                homeless.select_nth_unstable_by(kept - 1, |a, b| b.1.0.total_cmp(&a.1.0));
                homeless[..kept].sort_by(|a, b| b.1.0.total_cmp(&a.1.0));
                self.sites.push(*homeless[0].0);
                self.suspects.extend(homeless[..kept].iter().map(|(site, _)| **site));
                self.suspects.sort();
                self.suspects.dedup();
                return Ok(None);
            }
            let mut members = vec![Vec::new(); clusters];
            sample.iter().zip(&homes).for_each(|(&site, home)| members[home.1 as usize].push(site));
            let mut pairs = likely_pairs(view, &members, (&sample, &homes), budget)?;
            if pairs.iter().all(|pair| pair.0 <= limit.distance)
                && (shift == 0 || (1..=6).contains(&view.axes))
            {
                pairs = widest_pairs(view, &members, budget)?;
            }
            let diameter = pairs.iter().fold(0.0, |widest, pair| pair.0.max(widest));
            if diameter > limit.distance {
                // The subset's own colouring is proper, so each such pair has a site outside it.
                for site in
                    pairs.into_iter().filter(|pair| pair.0 > limit.distance).flat_map(|pair| pair.1)
                {
                    if !self.sites.contains(&site) {
                        self.sites.push(site);
                    }
                }
                return Ok(None);
            }
            if shift == 0 {
                return Ok(Some((homes.into_iter().map(|home| home.1).collect(), diameter)));
            }
            shift -= 3;
        }
    }
}

/// For each cluster, a far pair that is quick to find: from the members that fit it worst.
fn likely_pairs(
    view: &RowView,
    clusters: &[Vec<u32>],
    (sample, homes): (&[u32], &[(f64, u32)]),
    budget: &mut Budget,
) -> Stoppable<Vec<(f64, [u32; 2])>> {
    let tried = tuning::LIKELY_ENDS.get(budget.control);
    let mut keyed = vec![Vec::new(); clusters.len()];
    sample
        .iter()
        .zip(homes)
        .for_each(|(&site, &(key, colour))| keyed[colour as usize].push((-key, site)));
    let mut pairs = Vec::new();
    for (sites, mut keyed) in
        clusters.iter().zip(keyed).filter(|(sites, _)| sites.len() > 2 * tried)
    {
        keyed.select_nth_unstable_by(tried, |a, b| a.0.total_cmp(&b.0));
        let worst: Vec<u32> = keyed[..tried].iter().map(|&(_, site)| site).collect();
        let among = farthest_pair(view, &worst, budget)?;
        let partner = |site: u32| {
            let other = view.outermost(site, sites);
            (view.distance(site, other), [site, other])
        };
        pairs.extend(among.1.map(partner).into_iter().max_by(|a, b| a.0.total_cmp(&b.0)));
        budget.spend(sites.len() * (10 + 2 * view.cost()))?;
    }
    Ok(pairs)
}

/// For each site of a `sample`, the class whose farthest member is nearest, after that key.
pub(crate) fn homes(
    classes: &[BoxTree],
    sample: &[u32],
    budget: &mut Budget,
) -> Stoppable<Vec<(f64, u32)>> {
    let share = tuning::SITES_PER_TASK.get(budget.control);
    let mut homes = Vec::with_capacity(sample.len());
    // Between batches, the budget may stop the pass.
    for batch in sample.chunks(share * 256 / classes.len().min(256)) {
        let tasks: Vec<_> = batch.chunks(share).collect();
        let cost = share * classes.len() * classes[0].view.cost();
        for (part, work) in budget.control.map(tasks.len(), cost, |task| {
            let (mut work, mut colour, view) = (0, 0, classes[0].view);
            // Neighbours follow each other. So the previous site's class is likely the best, and
            // the member that ruled out another class likely does so again.
            let mut witnesses = vec![None; classes.len()];
            let part = tasks[task].iter().map(|&site| {
                let mut least = f64::INFINITY;
                for other in (colour..classes.len()).chain(0..colour) {
                    if witnesses[other].is_some_and(|witness| view.key(site, witness) >= least) {
                        work += 20 + 2 * view.cost();
                        continue;
                    }
                    let found = classes[other].farthest(site, least, &mut work);
                    witnesses[other] = (found.key >= 0.0).then(|| classes[other].site(found.slot));
                    if found.key.max(0.0) < least {
                        (least, colour) = (found.key.max(0.0), other);
                    }
                }
                (least, colour as u32)
            });
            Ok((part.collect::<Vec<_>>(), work))
        })? {
            homes.extend(part);
            budget.spend(work)?;
        }
    }
    Ok(homes)
}
