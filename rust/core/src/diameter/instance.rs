//! The input of both diameter solvers: sites with their weights and size bounds.
//!
//! The sites are the rows in *nested order*, in which runs of consecutive sites lie near each
//! other. That keeps the boxes of a tree over them tight, and makes every nth site an even sample.

use super::tuning;
use crate::colouring::{Colouring, Conflicts, colour_within};
use crate::control::{Budget, Control, Stoppable};
use crate::error::Result;
use crate::partition::members_of;
use crate::sizes::{Size, Weights, Window};
use crate::space::boxtree::farthest_pair;
use crate::space::{RowView, Space, Threshold};

/// Each site's cluster. Some numbers may be unused.
pub(super) type Labels = Vec<u32>;

/// Clusters within the size bounds.
#[derive(Clone)]
pub(super) struct Solution {
    /// Each site's cluster.
    pub labels: Labels,
    /// The largest distance between two sites of one cluster.
    pub diameter: f64,
}

/// Replaces `best` by the `candidate` if that is narrower.
pub(super) fn keep_best(best: &mut Option<Solution>, candidate: Option<Solution>) {
    if candidate
        .as_ref()
        .is_some_and(|new| best.as_ref().is_none_or(|best| new.diameter < best.diameter))
    {
        *best = candidate;
    }
}

/// Adds `more` sites to an ascending `set`, which stays ascending and free of repeats.
pub(super) fn add_sites<'a>(set: &mut Vec<u32>, more: impl IntoIterator<Item = &'a u32>) {
    set.extend(more);
    set.sort();
    set.dedup();
}

/// Gives each empty cluster a site of its own. Valid clusters can be empty only if there is no
/// lower size bound, so they stay valid.
pub(super) fn fill_empty(labels: &mut [u32], clusters: usize) {
    let mut counts = vec![0_u32; clusters];
    labels.iter().for_each(|&label| counts[label as usize] += 1);
    let mut unused: Vec<u32> =
        (0..clusters as u32).filter(|&label| counts[label as usize] == 0).collect();
    for label in labels.iter_mut().rev() {
        if counts[*label as usize] > 1 {
            let Some(other) = unused.pop() else { return };
            counts[*label as usize] -= 1;
            *label = other;
        }
    }
}

/// The label of each of so many `sites`, given the members of all `clusters`.
pub(super) fn labels_of<'a>(
    clusters: impl IntoIterator<Item = &'a Vec<u32>>,
    sites: usize,
) -> Labels {
    let mut labels = vec![0; sites];
    for (label, members) in (0..).zip(clusters) {
        members.iter().for_each(|&site| labels[site as usize] = label);
    }
    labels
}

/// Sites to be clustered: all rows of a call, or some of them.
pub(super) struct DiameterInstance<'a> {
    /// The sites, in nested order.
    pub view: RowView<'a>,
    /// The weight of each site. It is empty if no cluster could break a size bound.
    pub weights: Vec<Size>,
    /// The bounds on the total weight of each cluster.
    pub window: Window,
}

impl<'a> DiameterInstance<'a> {
    /// The instance of all rows.
    pub fn new(
        space: &'a Space,
        weights: &Weights,
        window: Window,
        control: &Control,
    ) -> Result<Self> {
        control.report("indexing", None, None);
        let view = RowView::of_all(space, control)?.nested(control)?;
        let count = if window.min > 0 || window.max < weights.total() { view.len() } else { 0 };
        let weights = control.tabulate(count, 4, |site| weights.get(view.rows[site] as usize))?;
        Ok(Self { view, weights, window })
    }

    /// The instance of some `sites`, which must be ascending to stay in nested order.
    pub fn select(&self, sites: &[u32], control: &Control) -> Result<Self> {
        let weights = sites.iter().filter_map(|&site| self.weights.get(site as usize)).copied();
        Ok(Self { view: self.view.select(sites, control)?, weights: weights.collect(), ..*self })
    }

    pub fn len(&self) -> usize {
        self.view.len()
    }

    /// Whether a cluster could break a size bound.
    pub fn is_bounded(&self) -> bool {
        !self.weights.is_empty()
    }

    /// The weight of a site, which is zero if the instance is not bounded.
    #[inline]
    pub fn weight(&self, site: u32) -> Size {
        self.weights.get(site as usize).copied().unwrap_or(0)
    }

    /// The total weight of some `sites`.
    pub fn load(&self, sites: &[u32]) -> Size {
        sites.iter().map(|&site| self.weight(site)).sum()
    }

    /// Whether each of so many `clusters` is within the size bounds.
    pub fn fits(&self, labels: &[u32], clusters: usize) -> bool {
        let mut loads = vec![0; clusters];
        labels
            .iter()
            .zip(&self.weights)
            .for_each(|(&label, weight)| loads[label as usize] += weight);
        loads.into_iter().all(|load| self.window.violation(load) == 0)
    }

    /// Pairs `labels`, which must meet the size bounds, with their diameter.
    pub fn measured(&self, labels: Labels, control: &Control) -> Result<Solution> {
        let diameter = self.diameter(&labels, control)?;
        Ok(Solution { labels, diameter })
    }

    /// The largest distance within a cluster of `labels`, measured from scratch.
    pub fn diameter(&self, labels: &[u32], control: &Control) -> Result<f64> {
        // Clusters of one site are skipped: their diameter is zero, and a million lists of members
        // would take long to make and to free.
        let mut counts = vec![0_u8; labels.iter().max().map_or(0, |&last| last as usize + 1)];
        control.each(labels.iter(), |&label| {
            counts[label as usize] = counts[label as usize].saturating_add(1);
        })?;
        let clusters = members_of(labels, |label| counts[label] > 1, control)?;
        let pairs = widest_pairs(&self.view, &clusters, &mut Budget::unlimited(control))?;
        Ok(pairs.into_iter().fold(0.0, |widest, pair| pair.distance.max(widest)))
    }

    /// Turns labels by site into labels by row. The instance must hold all rows.
    pub fn by_row(&self, labels: &[u32]) -> Labels {
        let mut by_row = vec![0; labels.len()];
        self.view.rows.iter().zip(labels).for_each(|(&row, &label)| by_row[row as usize] = label);
        by_row
    }

    /// Whether [`Self::search`] is worth a try, or is the only way to the proof that was asked for.
    pub fn is_searchable(&self, control: &Control) -> bool {
        self.is_bounded()
            && (self.len() <= tuning::COMPLETE_SEARCH_SITES.get(control) || control.needs_proof())
    }

    /// Decides by a complete search whether so many `clusters` can meet `limit` and the bounds.
    pub fn search(
        &self,
        clusters: usize,
        limit: &Threshold,
        budget: &mut Budget,
    ) -> Stoppable<Colouring> {
        let differ = |a: usize, b: usize| self.view.is_far(a as u32, b as u32, limit);
        let mut graph = Conflicts::default();
        graph.grow(self.len(), differ, self.view.cost(), budget)?;
        colour_within(&graph, clusters, &self.weights, self.window, budget)
    }
}

/// Two sites of one cluster that lie far apart.
pub(super) struct FarPair {
    /// The distance between them.
    pub distance: f64,
    /// The two sites.
    pub sites: [u32; 2],
}

/// The farthest pair of each cluster that is not empty.
pub(super) fn widest_pairs(
    view: &RowView,
    clusters: &[Vec<u32>],
    budget: &mut Budget,
) -> Result<Vec<FarPair>> {
    let control = budget.control;
    let clusters: Vec<_> = clusters.iter().filter(|sites| !sites.is_empty()).collect();
    let cost = 16 * view.cost() * clusters.iter().map(|sites| sites.len()).sum::<usize>()
        / clusters.len().max(1);
    let measured = control.map(clusters.len(), cost, |cluster| {
        let mut meter = Budget::unlimited(control);
        let (distance, sites) = farthest_pair(view, clusters[cluster], &mut meter)?;
        Ok((FarPair { distance, sites }, meter.used() as usize))
    })?;
    budget.charge(measured.iter().map(|(_, work)| work).sum())?;
    Ok(measured.into_iter().map(|(pair, _)| pair).collect())
}
