//! Multilevel search: narrows clusters on coarse copies of the instance before the instance itself.
//!
//! A site of a coarse level stands for a run of consecutive sites, which lie near each other, and
//! has their total weight. There the clusters can move far for little work, and the finer levels
//! only have to repair their borders. On each level, [`descend`] runs the ejection search with an
//! ever lower limit on the diameter.
//!
//! Without coarse levels, the diameter of 100,000 rows or more under size bounds is 66 % wider.

use super::ejection::EjectionSearch;
use crate::control::{Budget, Stage};
use crate::diameter::baselines::farthest_first::Traversal;
use crate::diameter::instance::{DiameterInstance, Labels, Solution, keep_best};
use crate::diameter::tuning;
use crate::error::Result;
use crate::sizes::{Size, Window};
use crate::space::boxtree::BoxTree;

/// A coarse copy of the instance.
struct CoarseLevel<'a> {
    /// One site for each run, with size bounds that are wide enough to move a run.
    instance: DiameterInstance<'a>,
    /// Each run has two to this power sites, except perhaps the last.
    run_log2: u32,
}

/// The state of the search, which is kept from one round to the next.
pub(crate) struct Multilevel<'a> {
    /// The finest level, whose clusters are wanted.
    instance: &'a DiameterInstance<'a>,
    /// The number of clusters.
    clusters: usize,
    /// The other levels, from the finest to the coarsest. A small instance has none.
    levels: Vec<CoarseLevel<'a>>,
    /// The source of all random choices.
    rng: fastrand::Rng,
}

impl<'a> Multilevel<'a> {
    /// Builds the coarse levels. The first of the `outliers` in a run stands for that run, because
    /// outliers decide the diameter. Any other run is represented by a random site.
    pub fn new(
        instance: &'a DiameterInstance,
        clusters: usize,
        outliers: &[u32],
        budget: &Budget,
    ) -> Result<Self> {
        let control = budget.control;
        let mut levels = Vec::new();
        let mut rng = control.rng();
        let mut run_log2 = tuning::FIRST_COARSENING_LOG2;
        let fewest = tuning::COARSE_SITES_PER_CLUSTER.get(control) * clusters;
        while instance.len() >> run_log2 >= fewest && control.runs(Stage::CoarseLevels) {
            let runs = (0..instance.len() as u32).step_by(1 << run_log2);
            let mut sites: Vec<u32> = runs
                .map(|start| rng.u32(start..(instance.len() as u32).min(start + (1 << run_log2))))
                .collect();
            outliers.iter().rev().for_each(|&site| sites[site as usize >> run_log2] = site);
            let weights: Vec<Size> =
                instance.weights.chunks(1 << run_log2).map(|run| run.iter().sum()).collect();
            // The window must leave room to move a run.
            let mean = weights.iter().sum::<Size>() / clusters as Size;
            let heaviest = weights.iter().copied().max().unwrap_or(0);
            let window = Window {
                min: instance.window.min.min(mean.saturating_sub(heaviest)),
                max: instance.window.max.max(mean + heaviest),
            };
            let view = instance.view.select(&sites, control)?;
            levels.push(CoarseLevel {
                instance: DiameterInstance { view, weights, window },
                run_log2,
            });
            run_log2 += tuning::COARSENING_LOG2;
        }
        Ok(Self { instance, clusters, levels, rng })
    }

    /// Starts afresh from a farthest-first traversal of the coarsest level, and refines that down
    /// to the instance itself.
    ///
    /// No level goes below the proven `bound`. Some of the budget is left to the caller, unless the
    /// result is at least as narrow as the `incumbent` diameter and so deserves it.
    pub fn restart(
        &mut self,
        bound: f64,
        incumbent: f64,
        budget: &mut Budget,
    ) -> Result<Option<Solution>> {
        let coarsest = self.levels.last().map_or(self.instance, |level| &level.instance);
        let mut run_log2 = self.levels.last().map_or(0, |level| level.run_log2);
        let reserve = budget.left() / tuning::SIDE_STEP_DIVISOR;
        let tree = BoxTree::new(&coarsest.view, coarsest.view.sites());
        let mut traversal = Traversal::new(&tree, self.rng.u32(..coarsest.len() as u32), budget)?;
        traversal.extend_to(self.clusters, budget)?;
        let mut labels = traversal.labels;
        let mut best: Option<Solution> = None;
        let coarse_levels = self.levels.iter().rev().map(|level| (&level.instance, level.run_log2));
        for (done, (level, finer_log2)) in coarse_levels.chain([(self.instance, 0)]).enumerate() {
            if budget.is_late() {
                return Ok(None);
            }
            let coarse = best.map_or(labels, |best| best.labels);
            labels = (0..level.len()).map(|site| coarse[site >> (run_log2 - finer_log2)]).collect();
            // The work of the remaining levels is a geometric series, and this level's is one part.
            let growth = tuning::LEVEL_WORK_GROWTH;
            let power = (done..=self.levels.len()).fold(1.0, |power, _| growth * power);
            let parts = (power - 1.0) / (growth - 1.0);
            let work = (budget.left().saturating_sub(reserve) as f64 / parts) as u64;
            let seed = self.rng.u64(..);
            best = budget.within(work, |budget| {
                descend(level, self.clusters, &mut labels, bound, seed, budget)
            })?;
            run_log2 = finer_log2;
        }
        let deserves_reserve = match &best {
            Some(best) => (bound.next_up()..=incumbent).contains(&best.diameter),
            // A large instance may need the reserve just to meet its size bounds.
            None => !self.levels.is_empty(),
        };
        if deserves_reserve {
            let labels = best.as_ref().map_or(labels, |best| best.labels.clone());
            keep_best(&mut best, self.polish(labels, bound, budget)?);
        }
        Ok(best)
    }

    /// Runs [`descend`] from `labels` on the instance itself.
    pub fn polish(
        &mut self,
        mut labels: Labels,
        bound: f64,
        budget: &mut Budget,
    ) -> Result<Option<Solution>> {
        descend(self.instance, self.clusters, &mut labels, bound, self.rng.u64(..), budget)
    }
}

/// Lowers the diameter of `labels` step by step, until it reaches `bound` or the budget ends.
///
/// The labels need not meet the size bounds; until they do, each failure raises the limit instead.
/// Returns the narrowest valid clusters, if there were any, and leaves the last state in `labels`.
pub(crate) fn descend(
    level: &DiameterInstance,
    clusters: usize,
    labels: &mut Labels,
    bound: f64,
    seed: u64,
    budget: &mut Budget,
) -> Result<Option<Solution>> {
    let is_valid = level.fits(labels, clusters);
    let mut search = EjectionSearch::new(level, std::mem::take(labels), clusters, seed, budget)?;
    let mut limit = search.diameter(budget)?;
    let mut best = is_valid.then(|| Solution { labels: search.labels.clone(), diameter: limit });
    let step_work = budget.left() / tuning::STEP_WORK_DIVISOR;
    let mut step = tuning::LONGEST_STEP;
    while !budget.is_spent() {
        match &best {
            Some(best) if best.diameter <= bound => break,
            Some(best) => {
                limit = (best.diameter * (1.0 - step)).min(best.diameter.next_down()).max(bound)
            }
            None => limit = limit.max(bound),
        }
        search.enforce_limit(limit, budget)?;
        let before = budget.used();
        let work = match best {
            Some(_) => step_work,
            None => step_work.max(tuning::FIRST_STEP_WORK_PER_SITE * level.len() as u64),
        };
        if budget.attempt(work, |budget| search.run(budget))?.is_some() {
            if budget.used() - before < step_work / tuning::SIDE_STEP_DIVISOR {
                step *= tuning::STEP_FACTOR;
            }
            step = step.min(tuning::LONGEST_STEP);
            best = Some(Solution {
                labels: search.labels.clone(),
                diameter: search.diameter(budget)?,
            });
            search.decay_penalties();
        } else if best.is_some() {
            step /= tuning::STEP_FACTOR;
        } else {
            limit *= 1.0 + step;
            step *= tuning::STEP_FACTOR;
        }
    }
    *labels = search.labels;
    Ok(best)
}

/// Valid clusters within a `diameter` that differ little from some `labels`, if any are found.
pub(crate) fn repair(
    instance: &DiameterInstance,
    clusters: usize,
    labels: Labels,
    diameter: f64,
    budget: &mut Budget,
) -> Result<Option<Labels>> {
    let mut search =
        EjectionSearch::new(instance, labels, clusters, budget.control.rng().u64(..), budget)?;
    search.enforce_limit(diameter, budget)?;
    Ok(budget.attempt(u64::MAX, |budget| search.run(budget))?.map(|()| search.labels))
}
