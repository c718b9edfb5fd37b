//! Narrows clusters by lowering the local search's limit, first on coarse copies of the instance.
//!
//! A coarse site stands for a run of sites in nested order, and has their weight. There the
//! clusters can move far for little work; finer levels only have to mend their borders.

use super::dp_rp;
use super::ejection::EjectionSearch;
use crate::control::Budget;
use crate::diameter::baselines::farthest_first::Traversal;
use crate::diameter::instance::{Instance, Labels, Solution, keep_best};
use crate::diameter::tuning;
use crate::error::Result;
use crate::ordering::OrderingMethod;
use crate::sizes::{Size, Window};
use crate::space::boxtree::BoxTree;

pub(crate) struct Multilevel<'a> {
    instance: &'a Instance<'a>,
    clusters: usize,
    /// From the finest to the coarsest, each with the log of the length of its runs.
    levels: Vec<(Instance<'a>, u32)>,
    starts: usize,
    rng: fastrand::Rng,
}

impl<'a> Multilevel<'a> {
    /// The earlier a site is among the `outliers`, the surer it is to stand for its run.
    pub fn new(
        instance: &'a Instance,
        clusters: usize,
        outliers: &[u32],
        budget: &Budget,
    ) -> Result<Self> {
        let (mut levels, mut rng, mut shift) = (Vec::new(), budget.control.rng(), 3);
        let fewest = (tuning::COARSE_SITES_PER_CLUSTER.get(budget.control) * clusters)
            .max(tuning::COARSE_SITES.get(budget.control));
        while instance.len() >> shift >= fewest {
            let runs = (0..instance.len() as u32).step_by(1 << shift);
            let mut sites: Vec<u32> = runs
                .map(|start| rng.u32(start..(instance.len() as u32).min(start + (1 << shift))))
                .collect();
            outliers.iter().rev().for_each(|&site| sites[site as usize >> shift] = site);
            let weights: Vec<Size> =
                instance.weights.chunks(1 << shift).map(|run| run.iter().sum()).collect();
            // The window must leave room to move a run.
            let mean = weights.iter().sum::<Size>() / clusters as Size;
            let (Window { min, max }, heaviest) =
                (instance.window, weights.iter().copied().max().unwrap_or(0));
            let window = Window {
                min: min.min(mean.saturating_sub(heaviest)),
                max: max.max(mean + heaviest),
            };
            levels.push((
                Instance { view: instance.view.select(&sites, budget.control)?, weights, window },
                shift,
            ));
            shift += 2;
        }
        Ok(Self { instance, clusters, levels, starts: 0, rng })
    }

    /// Starts afresh on the coarsest level, and refines down to the instance itself. Leaves some
    /// of the budget unless the result is narrower than a `rival`.
    pub fn afresh(
        &mut self,
        floor: f64,
        rival: f64,
        budget: &mut Budget,
    ) -> Result<Option<Solution>> {
        let (coarsest, mut shift) =
            self.levels.last().map_or((self.instance, 0), |(level, shift)| (level, *shift));
        let kept = budget.left() / 4;
        let share = if shift == 0 {
            3 * kept
        } else {
            (kept / 4 * 3).min(3_000_000 * coarsest.len() as u64)
        };
        let tries = (share / (coarsest.len() as u64 * 30_000)).isqrt().clamp(1, 16);
        let (mut best, mut labels) = (None, Vec::new());
        for _ in 0..tries {
            self.starts += 1;
            labels = start(coarsest, self.clusters, self.starts, &mut self.rng, budget)?;
            let seed = self.rng.u64(..);
            keep_best(
                &mut best,
                budget.within(share / tries, |budget| {
                    descend(coarsest, self.clusters, &mut labels, (floor, seed), budget)
                })?,
            );
        }
        let finer = self
            .levels
            .iter()
            .rev()
            .map(|(level, shift)| (level, *shift))
            .chain([(self.instance, 0)])
            .skip(1);
        for (done, (level, finer_shift)) in finer.enumerate() {
            if budget.is_late() {
                return Ok(None);
            }
            let coarse = best.map_or(labels, |best| best.labels);
            labels = (0..level.len()).map(|site| coarse[site >> (shift - finer_shift)]).collect();
            // Each level gets half as much again as the one before.
            let parts = 2.0 * ((done..self.levels.len()).fold(1.0, |power, _| 1.5 * power) - 1.0);
            let (share, seed) =
                ((budget.left().saturating_sub(kept) as f64 / parts) as u64, self.rng.u64(..));
            best = budget.within(share, |budget| {
                descend(level, self.clusters, &mut labels, (floor, seed), budget)
            })?;
            shift = finer_shift;
        }
        // A large instance may need the rest just to meet its size bounds.
        if best.as_ref().map_or(!self.levels.is_empty(), |best| {
            (floor.next_up()..=rival).contains(&best.diameter)
        }) {
            let labels = best.as_ref().map_or(labels, |best| best.labels.clone());
            keep_best(&mut best, self.polish(labels, floor, budget)?);
        }
        Ok(best)
    }

    /// [`polish`] on the instance itself.
    pub fn polish(
        &mut self,
        labels: Labels,
        floor: f64,
        budget: &mut Budget,
    ) -> Result<Option<Solution>> {
        polish(self.instance, self.clusters, labels, (floor, self.rng.u64(..)), budget)
    }
}

/// Narrows `labels`, which need not meet the size bounds, given a floor and a seed.
pub(crate) fn polish(
    instance: &Instance,
    clusters: usize,
    mut labels: Labels,
    aim: (f64, u64),
    budget: &mut Budget,
) -> Result<Option<Solution>> {
    descend(instance, clusters, &mut labels, aim, budget)
}

/// First clusters, of another kind each `turn`.
fn start(
    level: &Instance,
    clusters: usize,
    turn: usize,
    rng: &mut fastrand::Rng,
    budget: &mut Budget,
) -> Result<Labels> {
    let method = match turn % 6 {
        2 if level.view.axes > 0 => Some(OrderingMethod::Sierpinski),
        0 if level.view.axes > 0 => Some(OrderingMethod::Pca),
        4 => Some(OrderingMethod::ThreeOpt),
        _ => None,
    };
    if let Some(method) = method
        && level.len() <= tuning::ORDERED_START_SITES.get(budget.control)
        && let Some(solution) = dp_rp::split(level, clusters, method, None, budget)?
    {
        budget.charge(3000 * level.len())?;
        return Ok(solution.labels);
    }
    let tree = BoxTree::new(&level.view, level.view.sites());
    let mut traversal = Traversal::new(&tree, rng.u32(..level.len() as u32), budget)?;
    traversal.extend_to(clusters, budget)?;
    Ok(traversal.labels)
}

/// Lowers the diameter towards `floor` until the budget ends. Leaves the last state in `labels`.
fn descend(
    level: &Instance,
    clusters: usize,
    labels: &mut Labels,
    (floor, seed): (f64, u64),
    budget: &mut Budget,
) -> Result<Option<Solution>> {
    let is_valid = level.fits(labels, clusters);
    let mut search = EjectionSearch::new(level, std::mem::take(labels), clusters, seed, budget)?;
    let mut limit = search.diameter(budget)?;
    let mut best = is_valid.then(|| Solution { labels: search.labels.clone(), diameter: limit });
    let (allowance, mut step) = (budget.left() / 12, tuning::LONGEST_STEP);
    while !budget.is_spent() {
        match &best {
            Some(best) if best.diameter <= floor => break,
            Some(best) => {
                limit = (best.diameter * (1.0 - step)).min(best.diameter.next_down()).max(floor)
            }
            None => limit = limit.max(floor),
        }
        search.restrict(limit, budget)?;
        let before = budget.used();
        // A short try is no use on a large level, least of all before the sizes are met.
        let work = if best.is_some() { allowance } else { allowance.max(200 * level.len() as u64) };
        if budget.attempt(work, |budget| search.settle(budget))?.is_some() {
            let was_easy = budget.used() - before < allowance / 4;
            step = f64::min(if was_easy { 1.5 * step } else { step }, tuning::LONGEST_STEP);
            best = Some(Solution {
                labels: search.labels.clone(),
                diameter: search.diameter(budget)?,
            });
            search.forget();
        } else if best.is_some() {
            step /= 2.0;
        } else {
            (limit, step) = (limit * (1.0 + step), step * 2.0);
        }
    }
    *labels = search.labels;
    Ok(best)
}
