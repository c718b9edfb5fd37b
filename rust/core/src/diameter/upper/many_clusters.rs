//! The searches for many clusters, in which moving single sites is too slow to get anywhere.

use super::chains;
use super::cover::{cover, sweep};
use super::multilevel::{descend, repair};
use super::regrouping::{Clusters, Neighbourhood, neighbourhoods, regroup_each};
use crate::control::{Budget, Stage};
use crate::diameter::instance::{DiameterInstance, Solution, labels_of};
use crate::diameter::{spread, tuning};
use crate::error::Result;
use crate::partition::members;
use crate::space::Threshold;
use crate::space::boxtree::farthest_pair;

/// Narrows clusters of little spread, down to a `goal` at most. `valid` are any valid clusters.
pub(crate) fn from_least_spread(
    instance: &DiameterInstance,
    clusters: usize,
    valid: &[u32],
    goal: f64,
    budget: &mut Budget,
) -> Result<Option<Solution>> {
    let control = budget.control;
    let work = budget.left();
    let mut labels = budget.within(work / tuning::START_DIVISOR, |budget| {
        spread::start(instance, clusters, valid, budget)
    })?;
    if budget.is_late() {
        return Ok(None);
    } else if !(chains::suit(instance, clusters) && control.runs(Stage::Chains)) {
        return descend(instance, clusters, &mut labels, goal, control.rng().u64(..), budget);
    } else if !instance.fits(&labels, clusters) {
        let repaired = budget.within(work / tuning::SIDE_STEP_DIVISOR, |budget| {
            repair(instance, clusters, labels, f64::INFINITY, budget)
        })?;
        labels = repaired.unwrap_or_else(|| valid.to_vec());
    }
    chains::narrow(instance, clusters, &mut labels, goal, budget)?;
    instance.measured(labels, control).map(Some)
}

/// Narrows the `best` clusters of an instance without a lower size bound, by moving whole clusters.
///
/// Those beyond a lower limit are cut up, and then others are dissolved wherever their neighbours
/// can take their sites, as in `fewest_clusters`, until there are no more than before.
pub(crate) fn by_regrouping(
    instance: &DiameterInstance,
    count: usize,
    best: &mut Solution,
    goal: f64,
    budget: &mut Budget,
) -> Result<()> {
    let control = budget.control;
    let mut rng = control.rng();
    let mut step = tuning::LONGEST_STEP;
    let mut work = tuning::FIRST_REGROUPING_WORK
        .max(tuning::REGROUPING_WORK_PER_SITE * (instance.len() / count) as u64);
    while best.diameter > goal && !budget.is_spent() {
        let limit = instance
            .view
            .threshold((best.diameter * (1.0 - step)).min(best.diameter.next_down()).max(goal));
        let mut clusters = cut_up(instance, &best.labels, &limit, budget)?;
        let mut stalls = 0;
        while clusters.len() > count && stalls < tuning::REGROUPING_STALLS && !budget.is_spent() {
            let before = clusters.len();
            let least = tuning::NEIGHBOURHOOD.get(control);
            let groups =
                neighbourhoods(instance, clusters, rng.usize(least..=2 * least), &mut rng, budget)?;
            let task = |clusters| Neighbourhood { clusters, bound: 1, seed: rng.u64(..) };
            let mut tasks: Vec<_> = groups.into_iter().map(task).collect();
            let work = work.min(budget.left() / before as u64 + 1);
            budget.charge(regroup_each(instance, &mut tasks, &limit, work, budget)? as usize)?;
            clusters = tasks.into_iter().flat_map(|task| task.clusters).collect();
            stalls += usize::from(clusters.len() == before);
        }
        if clusters.len() <= count {
            *best = instance.measured(labels_of(&clusters, instance.len()), control)?;
        } else {
            step /= tuning::STEP_FACTOR;
            work = (2 * work).min(tuning::MOST_REGROUPING_WORK);
        }
    }
    Ok(())
}

/// The clusters of some `labels`, of which those beyond a `limit` are divided until they keep it.
fn cut_up(
    instance: &DiameterInstance,
    labels: &[u32],
    limit: &Threshold,
    budget: &mut Budget,
) -> Result<Clusters> {
    let control = budget.control;
    let mut clusters = Vec::new();
    for sites in members(labels, control)?.into_iter().filter(|sites| !sites.is_empty()) {
        budget.charge(200 + 20 * sites.len())?;
        if farthest_pair(&instance.view, &sites, budget)?.0 <= limit.distance {
            clusters.push(sites);
            continue;
        }
        let wide = instance.select(&sites, control)?;
        for mut piece in cover(&wide, None, &sweep(&wide.view, control)?, limit, budget)? {
            piece.sort_unstable();
            clusters.push(piece.into_iter().map(|member| sites[member as usize]).collect());
        }
    }
    Ok(clusters)
}
