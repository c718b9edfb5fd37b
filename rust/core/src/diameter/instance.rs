//! Sites with their weights and size bounds.

use super::tuning;
use crate::colouring::{Conflicts, colour_within};
use crate::control::{Budget, Control, Limit, Stoppable};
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
    pub labels: Labels,
    pub diameter: f64,
}

/// Puts an `offer` in the place of `best` if it is narrower.
pub(super) fn keep_best(best: &mut Option<Solution>, offer: Option<Solution>) {
    if offer
        .as_ref()
        .is_some_and(|offer| best.as_ref().is_none_or(|best| offer.diameter < best.diameter))
    {
        *best = offer;
    }
}

pub(super) struct Instance<'a> {
    /// In nested order.
    pub view: RowView<'a>,
    /// One a site; empty if no bound can bind.
    pub weights: Vec<Size>,
    pub window: Window,
}

impl<'a> Instance<'a> {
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

    /// The instance of some `sites`, ascending.
    pub fn select(&self, sites: &[u32], control: &Control) -> Result<Self> {
        let weights = sites.iter().filter_map(|&site| self.weights.get(site as usize)).copied();
        Ok(Self { view: self.view.select(sites, control)?, weights: weights.collect(), ..*self })
    }

    pub fn len(&self) -> usize {
        self.view.len()
    }

    pub fn is_bounded(&self) -> bool {
        !self.weights.is_empty()
    }

    #[inline]
    pub fn weight(&self, site: u32) -> Size {
        self.weights.get(site as usize).copied().unwrap_or(0)
    }

    pub fn load(&self, sites: &[u32]) -> Size {
        sites.iter().map(|&site| self.weight(site)).sum()
    }

    /// Whether each of so many `clusters` is within the bounds.
    pub fn fits(&self, labels: &[u32], clusters: usize) -> bool {
        let mut loads = vec![0; clusters];
        labels
            .iter()
            .zip(&self.weights)
            .for_each(|(&label, weight)| loads[label as usize] += weight);
        loads.into_iter().all(|load| self.window.violation(load) == 0)
    }

    /// The solution of `labels` that fit.
    pub fn measured(&self, labels: Labels, control: &Control) -> Result<Solution> {
        let diameter = self.diameter(&labels, control)?;
        Ok(Solution { labels, diameter })
    }

    /// The largest distance within a cluster of `labels`, measured from scratch.
    pub fn diameter(&self, labels: &[u32], control: &Control) -> Result<f64> {
        // A site alone has no width, and a million lists would take long to make and to free.
        let mut counts = vec![0_u8; labels.iter().max().map_or(0, |&last| last as usize + 1)];
        control.each(labels.iter(), |&label| {
            counts[label as usize] = counts[label as usize].saturating_add(1);
        })?;
        let clusters = members_of(labels, |label| counts[label] > 1, control)?;
        let pairs = widest_pairs(&self.view, &clusters, &mut Budget::unlimited(control))?;
        Ok(pairs.into_iter().fold(0.0, |widest, pair| pair.0.max(widest)))
    }

    /// Each row's cluster. The instance must hold all rows.
    pub fn by_row(&self, labels: &[u32]) -> Labels {
        let mut by_row = vec![0; labels.len()];
        self.view.rows.iter().zip(labels).for_each(|(&row, &label)| by_row[row as usize] = label);
        by_row
    }

    /// Whether [`Self::search`] is worth a try, or is the only way to the proof that was asked for.
    pub fn is_searchable(&self, control: &Control) -> bool {
        self.is_bounded()
            && (self.len() <= tuning::COMPLETE_SEARCH_SITES.get(control)
                || matches!(control.limit(), Limit::Proof))
    }

    /// Decides by a complete search whether so many `clusters` can meet `limit` and the bounds.
    pub fn search(
        &self,
        clusters: usize,
        limit: &Threshold,
        budget: &mut Budget,
    ) -> Stoppable<Option<Labels>> {
        let (view, mut graph) = (&self.view, Conflicts::default());
        let differ = |a: usize, b: usize| view.is_far(a as u32, b as u32, limit);
        graph.grow(self.len(), (differ, view.cost()), budget)?;
        colour_within(&graph, clusters, (&self.weights, self.window), budget)
    }
}

/// The diameter and the farthest pair of each cluster that is not empty.
pub(super) fn widest_pairs(
    view: &RowView,
    clusters: &[Vec<u32>],
    budget: &mut Budget,
) -> Result<Vec<(f64, [u32; 2])>> {
    let control = budget.control;
    let clusters: Vec<_> = clusters.iter().filter(|sites| !sites.is_empty()).collect();
    let cost = 16 * view.cost() * clusters.iter().map(|sites| sites.len()).sum::<usize>()
        / clusters.len().max(1);
    let measured = control.map(clusters.len(), cost, |cluster| {
        let mut own = Budget::unlimited(control);
        Ok((farthest_pair(view, clusters[cluster], &mut own)?, own.used() as usize))
    })?;
    budget.charge(measured.iter().map(|(_, work)| work).sum())?;
    Ok(measured.into_iter().map(|(pair, _)| pair).collect())
}
