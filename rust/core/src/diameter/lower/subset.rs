//! Decides whether k clusters can keep within a distance, by colouring a small subset of the sites
//! (Hansen and Delattre, 1978; Aloise and Contardo, 2018).
//!
//! Such clusters are a proper colouring of the graph of the pairs that lie farther apart. If the
//! subset has no colouring, then all sites together have none. If it has one, that colouring is
//! extended to all sites. Sites at which the extension fails join the subset, which is then
//! coloured again. Size bounds are ignored.
//!
//! Without seeking likely pairs before it measures a cluster, a proof takes 44 % more work.

use crate::colouring::{Colouring, Colours, Conflicts, colour};
use crate::control::{Budget, Stage, Stoppable};
use crate::diameter::assignment::{BestCluster, assign};
use crate::diameter::instance::{FarPair, Labels, add_sites, widest_pairs};
use crate::diameter::tuning;
use crate::sort;
use crate::space::boxtree::{BoxTree, farthest_pair};
use crate::space::{RowView, Threshold};

/// Whether a number of clusters can keep within a limit on their diameter.
pub(crate) enum Decision {
    /// They cannot: no clusters are narrower than `bound`, which is above the limit.
    Refuted { bound: f64 },
    /// They can: these `labels` have this `diameter`, which is within the limit.
    Found { labels: Labels, diameter: f64 },
}

/// The sites that are coloured exactly. They are kept from one decision to the next.
#[derive(Clone, Default)]
pub(crate) struct Subset {
    /// The sites of the subset, in the order in which they joined.
    sites: Vec<u32>,
    /// The latest colouring. Sites that have joined since then have no entry.
    colours: Colours,
    /// Sites that fitted no cluster in some earlier extension, ascending. Every sample has them.
    hard_sites: Vec<u32>,
}

impl Subset {
    pub fn new(sites: Vec<u32>) -> Self {
        Self { sites, ..Self::default() }
    }

    /// Decides whether the sites of `view` can form so many `clusters` within `limit`.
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
            graph.grow(sites.len(), differ, view.cost(), budget)?;
            let Colouring::Found(colours) = colour(&graph, clusters, &self.colours, budget)? else {
                // Every limit below the graph's shortest edge is refuted by the same graph.
                budget.charge(sites.len().pow(2) * view.cost())?;
                let pairs = (0..sites.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
                let edges = pairs
                    .filter(|&(a, b)| differ(a, b))
                    .map(|(a, b)| view.distance(sites[a], sites[b]));
                return Ok(Decision::Refuted { bound: edges.fold(f64::INFINITY, f64::min) });
            };
            self.colours = colours;
            if let Extension::Complete { labels, diameter } =
                self.extend(view, clusters, limit, budget)?
            {
                return Ok(Decision::Found { labels, diameter });
            }
        }
    }

    /// Extends the colouring to ever denser samples, and at last to all sites.
    fn extend(
        &mut self,
        view: &RowView,
        clusters: usize,
        limit: &Threshold,
        budget: &mut Budget,
    ) -> Stoppable<Extension> {
        const GROWTH: u32 = tuning::SAMPLE_GROWTH_LOG2;
        let mut classes = vec![Vec::new(); clusters];
        for (&site, &colour) in self.sites.iter().zip(&self.colours) {
            classes[colour as usize].push(site);
        }
        let classes: Vec<_> = classes.into_iter().map(|sites| BoxTree::new(view, sites)).collect();
        let first_sample = tuning::FIRST_SAMPLE_PER_CLUSTER.get(budget.control) * clusters;
        let mut stride_log2 = (view.len() / first_sample.max(1)).max(1).ilog2() / GROWTH * GROWTH;
        loop {
            let is_all_sites = stride_log2 == 0;
            let mut sample: Vec<u32> = (0..view.len() as u32).step_by(1 << stride_log2).collect();
            if !is_all_sites {
                add_sites(&mut sample, self.sites.iter().chain(&self.hard_sites));
            }
            let mut assignments = assign(&classes, &sample, budget)?;
            for (site, &cluster) in self.sites.iter().zip(&self.colours) {
                assignments[sample.partition_point(|other| other < site)] =
                    BestCluster { key: f64::NEG_INFINITY, cluster };
            }
            // These sites are too far from some site of the subset in every cluster.
            let mut misfits: Vec<_> =
                sample.iter().zip(&assignments).filter(|(_, best)| best.key > limit.far).collect();
            if !misfits.is_empty() {
                let kept = tuning::HARD_SITES_PER_PASS.get(budget.control).min(misfits.len());
                misfits.select_nth_unstable_by(kept - 1, |(_, a), (_, b)| b.key.total_cmp(&a.key));
                sort::stably(&mut misfits[..kept], |(_, best)| (!best.key.to_bits()).into());
                let (&worst, _) = misfits[0];
                self.sites.push(worst);
                add_sites(&mut self.hard_sites, misfits[..kept].iter().map(|&(site, _)| site));
                return Ok(Extension::SubsetGrew);
            }
            let mut members = vec![Vec::new(); clusters];
            for (&site, assignment) in sample.iter().zip(&assignments) {
                members[assignment.cluster as usize].push(site);
            }
            let mut pairs = likely_pairs(view, &members, &sample, &assignments, budget)?;
            if pairs.iter().all(|pair| pair.distance <= limit.distance)
                && (is_all_sites || (1..=tuning::KD_TREE_AXES).contains(&view.axes))
            {
                pairs = widest_pairs(view, &members, budget)?;
            }
            let diameter = pairs.iter().fold(0.0, |widest, pair| pair.distance.max(widest));
            if diameter > limit.distance {
                // The subset's own colouring is proper, so each such pair has a site outside it.
                let too_far = pairs.into_iter().filter(|pair| pair.distance > limit.distance);
                for site in too_far.flat_map(|pair| pair.sites) {
                    if !self.sites.contains(&site) {
                        self.sites.push(site);
                    }
                }
                return Ok(Extension::SubsetGrew);
            }
            if is_all_sites {
                let labels = assignments.into_iter().map(|assignment| assignment.cluster).collect();
                return Ok(Extension::Complete { labels, diameter });
            }
            stride_log2 -= GROWTH;
        }
    }
}

/// The outcome of extending the subset's colouring.
enum Extension {
    /// All sites have `labels`, whose `diameter` is within the limit.
    Complete { labels: Labels, diameter: f64 },
    /// The extension failed, and some sites at which it did have joined the subset.
    SubsetGrew,
}

/// For each large one of the `clusters`, a far pair that is quick to find, though maybe not the
/// farthest. The search starts from the members of the `sample` whose `assignments` fit worst.
fn likely_pairs(
    view: &RowView,
    clusters: &[Vec<u32>],
    sample: &[u32],
    assignments: &[BestCluster],
    budget: &mut Budget,
) -> Stoppable<Vec<FarPair>> {
    if !budget.control.runs(Stage::LikelyPairs) {
        return Ok(Vec::new());
    }
    let tried = tuning::LIKELY_ENDS.get(budget.control);
    let mut keyed = vec![Vec::new(); clusters.len()];
    for (&site, assignment) in sample.iter().zip(assignments) {
        keyed[assignment.cluster as usize].push((-assignment.key, site));
    }
    let mut pairs = Vec::new();
    for (sites, mut keyed) in
        clusters.iter().zip(keyed).filter(|(sites, _)| sites.len() > 2 * tried)
    {
        keyed.select_nth_unstable_by(tried, |(a, _), (b, _)| a.total_cmp(b));
        let worst: Vec<u32> = keyed[..tried].iter().map(|&(_, site)| site).collect();
        let (_, ends) = farthest_pair(view, &worst, budget)?;
        let with_farthest = |site: u32| {
            let other = view.outermost(site, sites);
            FarPair { distance: view.distance(site, other), sites: [site, other] }
        };
        let candidates = ends.map(with_farthest);
        pairs.extend(candidates.into_iter().max_by(|a, b| a.distance.total_cmp(&b.distance)));
        budget.spend(sites.len() * (10 + 2 * view.cost()))?;
    }
    Ok(pairs)
}
