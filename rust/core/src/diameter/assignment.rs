//! Extends the clusters of a few sites to many: each site joins the cluster that it widens least.

use super::tuning;
use crate::control::{Budget, Stoppable};
use crate::space::boxtree::BoxTree;

/// The cluster that suits one site best.
#[derive(Clone, Copy)]
pub(super) struct BestCluster {
    /// The key from the site to the farthest member of that cluster.
    pub key: f64,
    /// The label of the cluster.
    pub cluster: u32,
}

/// Assigns each of the `sites` to the one of the `clusters` whose farthest member is nearest.
pub(super) fn assign(
    clusters: &[BoxTree],
    sites: &[u32],
    budget: &mut Budget,
) -> Stoppable<Vec<BestCluster>> {
    const PER_BATCH: usize = tuning::TASKS_TIMES_CLUSTERS_PER_BATCH;
    let per_task = tuning::SITES_PER_TASK.get(budget.control);
    let mut assignments = Vec::with_capacity(sites.len());
    // Between batches, the budget may stop the pass.
    for batch in sites.chunks(per_task * PER_BATCH / clusters.len().min(PER_BATCH)) {
        let tasks: Vec<_> = batch.chunks(per_task).collect();
        let cost = per_task * clusters.len() * clusters[0].view.cost();
        let results = budget.control.map(tasks.len(), cost, |task| {
            let mut work = 0;
            let assigned = assign_run(clusters, tasks[task], &mut work);
            Ok((assigned, work))
        })?;
        for (assigned, work) in results {
            assignments.extend(assigned);
            budget.spend(work)?;
        }
    }
    Ok(assignments)
}

/// Assigns some `sites` on one thread, and adds the time that this takes to `work`.
///
/// Consecutive sites lie near each other. So the previous site's cluster is tried first, and the
/// member that ruled out another cluster for the previous site is likely to do so again.
#[inline]
fn assign_run(clusters: &[BoxTree], sites: &[u32], work: &mut usize) -> Vec<BestCluster> {
    let view = clusters[0].view;
    let mut best = 0;
    let mut last_farthest = vec![None; clusters.len()];
    let assignments = sites.iter().map(|&site| {
        let mut least = f64::INFINITY;
        for other in (best..clusters.len()).chain(0..best) {
            if last_farthest[other].is_some_and(|member| view.key(site, member) >= least) {
                *work += 20 + 2 * view.cost();
                continue;
            }
            let found = clusters[other].farthest(site, least, work);
            last_farthest[other] = (found.key >= 0.0).then(|| clusters[other].site(found.slot));
            if found.key.max(0.0) < least {
                least = found.key.max(0.0);
                best = other;
            }
        }
        BestCluster { key: least, cluster: best as u32 }
    });
    assignments.collect()
}
