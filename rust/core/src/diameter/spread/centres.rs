//! The centre of each cluster, and the clusters near it.
//!
//! With coordinates, a centre is a mean. Without, it is a sample of the members: the squared
//! distance from their mean follows from the distances alone, and is exact for Euclidean ones.

use crate::control::Budget;
use crate::diameter::instance::DiameterInstance;
use crate::diameter::tuning;
use crate::error::Result;
use crate::sizes::real;
use crate::space::RowView;
use crate::space::near::{self, Neighbours};

/// Larger distances count as this, so that sums of squares stay finite.
const FARTHEST: f64 = 1e140;

/// How much each site counts: its weight over the mean, and never nothing.
pub(super) fn masses(instance: &DiameterInstance) -> Vec<f64> {
    let mean = real(instance.weights.iter().sum()) / instance.len() as f64;
    match mean > 0.0 {
        true => instance.weights.iter().map(|&weight| (real(weight) / mean).max(1e-6)).collect(),
        false => vec![1.0; instance.len()],
    }
}

pub(super) struct Centres<'a> {
    view: &'a RowView<'a>,
    /// The sites of each cluster, ascending.
    pub members: Vec<Vec<u32>>,
    /// The coordinates of each cluster's mean.
    means: Vec<f64>,
    /// Without coordinates: each cluster's sample, and its mean squared distance from its own mean.
    samples: Vec<(Vec<u32>, f64)>,
}

impl<'a> Centres<'a> {
    pub fn new(
        view: &'a RowView,
        masses: &[f64],
        labels: &[u32],
        clusters: usize,
        budget: &mut Budget,
    ) -> Result<Self> {
        let mut centres = Self {
            view,
            members: vec![Vec::new(); clusters],
            means: Vec::new(),
            samples: Vec::new(),
        };
        centres.update(masses, labels, budget)?;
        Ok(centres)
    }

    pub fn update(&mut self, masses: &[f64], labels: &[u32], budget: &mut Budget) -> Result<()> {
        let view = self.view;
        self.members.iter_mut().for_each(Vec::clear);
        (0..).zip(labels).for_each(|(site, &label)| self.members[label as usize].push(site));
        self.means.clear();
        self.means.resize(self.members.len() * view.axes, 0.0);
        self.samples.clear();
        for (cluster, sites) in self.members.iter().enumerate() {
            budget.charge(40 + sites.len() * (4 + view.axes))?;
            if view.axes > 0 {
                let mean = &mut self.means[cluster * view.axes..][..view.axes];
                let mut total = f64::MIN_POSITIVE;
                for &site in sites {
                    let mass = masses[site as usize];
                    total += mass;
                    mean.iter_mut()
                        .zip(view.at(site))
                        .for_each(|(sum, value)| *sum += mass * value);
                }
                mean.iter_mut().for_each(|sum| *sum /= total);
            } else {
                let stride = sites.len().div_ceil(tuning::SPREAD_SAMPLE).max(1);
                let sample: Vec<u32> = sites.iter().copied().step_by(stride).collect();
                budget.charge(sample.len().pow(2) * view.cost())?;
                let all: f64 = sample.iter().map(|&site| mean_square(view, site, &sample)).sum();
                let inner = all / (2 * sample.len().max(1)) as f64;
                self.samples.push((sample, inner));
            }
        }
        Ok(())
    }

    /// The squared distance of a `site` from the centre of a `cluster`.
    #[inline(always)]
    pub fn cost(&self, site: u32, cluster: u32) -> f64 {
        let axes = self.view.axes;
        if axes == 0 {
            let (sample, inner) = &self.samples[cluster as usize];
            return mean_square(self.view, site, sample) - inner;
        }
        match (self.view.at(site), &self.means[cluster as usize * axes..][..axes]) {
            ([x, y], [mean_x, mean_y]) => (x - mean_x).powi(2) + (y - mean_y).powi(2),
            (point, mean) => point.iter().zip(mean).map(|(a, b)| (a - b).powi(2)).sum(),
        }
    }

    /// About the work of one such cost.
    pub fn work(&self) -> usize {
        let sampled = (self.view.len() / self.members.len()).clamp(1, tuning::SPREAD_SAMPLE);
        if self.view.axes > 0 { 1 + self.view.axes } else { sampled * self.view.cost() }
    }

    /// The spread of each cluster.
    pub fn spreads(&self, masses: &[f64], budget: &mut Budget) -> Result<Vec<f64>> {
        let spread = |(cluster, sites): (u32, &Vec<u32>)| {
            budget.charge(sites.len() * self.work())?;
            Ok(sites.iter().map(|&site| masses[site as usize] * self.cost(site, cluster)).sum())
        };
        (0..).zip(&self.members).map(spread).collect()
    }

    /// For each cluster, the others that its sites may want to join. Of the `listed` pairs, if
    /// there are any, each site has one with all other members of any cluster that it can join.
    pub fn near(
        &self,
        labels: &[u32],
        listed: Option<&Neighbours>,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<u32>>> {
        let view = self.view;
        let wanted = tuning::near_clusters(view.axes);
        let used: Vec<u32> = (0..)
            .zip(&self.members)
            .filter(|(_, sites)| !sites.is_empty())
            .map(|(cluster, _)| cluster)
            .collect();
        let mut near = vec![Vec::new(); self.members.len()];
        let mut link = |a: u32, b: u32, most: usize| {
            let list: &mut Vec<u32> = &mut near[a as usize];
            list.extend((a != b && list.len() < most && !list.contains(&b)).then_some(b));
        };
        if let Some(listed) = listed {
            for (site, &label) in (0..).zip(labels) {
                let others = listed.of(site).iter().take(2 * wanted);
                budget.charge(10 + 10 * others.len())?;
                others.for_each(|partner| link(label, labels[partner.other as usize], 2 * wanted));
            }
        } else if used.len() <= wanted + 2 {
            used.iter().for_each(|&a| used.iter().for_each(|&b| link(a, b, usize::MAX)));
        } else {
            let middle = |&cluster: &u32| {
                let sites = &self.members[cluster as usize];
                // Without coordinates, each cost takes a whole sample of distances.
                let costs = if view.axes > 0 { 1 } else { tuning::SPREAD_SAMPLE };
                let stride = sites.len().div_ceil(tuning::CENTRE_SAMPLE / costs);
                let sample = sites.iter().step_by(stride);
                let costs = sample.map(|&site| (self.cost(site, cluster), site));
                costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, site)| site)
            };
            let mut middles: Vec<u32> = used.iter().map(middle).collect();
            middles.sort_unstable();
            let among = view.select(&middles, budget.control)?;
            let each = if near::suits_a_tree(&among, budget.control) {
                200 * wanted
            } else {
                200 * wanted + used.len() * view.cost() / 16
            };
            budget.charge(used.len() * each)?;
            let nearest = near::nearest(&among, wanted, f64::INFINITY, budget.control)?;
            let label = |index: u32| labels[middles[index as usize] as usize];
            // A wide cluster is seldom among the nearest of the dense ones that it borders on.
            for is_reversed in [false, true] {
                for index in 0..middles.len() as u32 {
                    budget.control.tick(index as usize)?;
                    for other in nearest.of(index) {
                        let [a, b] =
                            if is_reversed { [other.other, index] } else { [index, other.other] };
                        link(label(a), label(b), 2 * wanted);
                    }
                }
            }
        }
        Ok(near)
    }
}

/// The mean of the squared distances from a `site` to some `others`.
fn mean_square(view: &RowView, site: u32, others: &[u32]) -> f64 {
    let others_only = others.iter().filter(|&&other| other != site);
    let squares = others_only.map(|&other| view.key(site, other).min(FARTHEST).powi(2));
    squares.sum::<f64>() / others.len().max(1) as f64
}
