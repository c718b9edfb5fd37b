//! Solves a large instance without size bounds through a growing sample of its sites, the *pool*.
//!
//! A bound that is proven for the pool holds for all sites. Each pass solves the pool and extends
//! its clusters to the other sites. Two sites of one cluster that then lie farther apart than the
//! pool's diameter are *violators*, and a random sample of them joins the pool. As in Clarkson's
//! method for linear programs, that removes most violations each time, so few passes are needed.
//!
//! Without it, the diameter over its bound is 4 % higher, and up to 21 %.

use super::assignment::assign;
use super::bracket::Bracket;
use super::instance::{DiameterInstance, Solution, add_sites};
use super::tuning;
use super::upper::multilevel::descend;
use crate::control::{Budget, Control, Stoppable};
use crate::error::Result;
use crate::partition::members;
use crate::sort;
use crate::space::boxtree::{BoxTree, farthest_pair};
use crate::space::kernels::BLOCK;
use crate::space::{RowView, Threshold};

/// Improves both sides of the `bracket` until they meet, or until a pool is not solved to
/// optimality. The `outliers` are the first sites of a farthest-first traversal.
pub(super) fn close(
    instance: &DiameterInstance,
    clusters: usize,
    bracket: &mut Bracket,
    outliers: &[u32],
    budget: &mut Budget,
) -> Stoppable<()> {
    let view = &instance.view;
    let control = budget.control;
    let mut pool = sample(view, tuning::POOL_SAMPLE.get(control), budget)?;
    let mut labels = bracket.best.labels.clone();
    // Most violators are among these sites, so they are checked before all the others.
    let mut checked_first = sample(view, view.len() / tuning::POOL_CHECK_STRIDE, budget)?;
    // The outliers, and the violators of all passes so far.
    let mut joined = outliers.to_vec();
    let mut rng = control.rng();
    let mut joining = tuning::POOL_JOINING.get(control);
    let patience = tuning::POOL_PATIENCE.get(control) as f64;
    let seconds_at_start = budget.seconds_left();
    while !bracket.is_closed() {
        joining = view.len().min(joining + joining / tuning::POOL_JOINING_GROWTH_DIVISOR);
        add_sites(&mut pool, &joined);
        let pool_instance = instance.select(&pool, control)?;
        let pool_labels = pool.iter().map(|&site| labels[site as usize]).collect();
        let start = pool_instance.measured(pool_labels, control)?;
        // Small changes keep most of what the earlier passes have settled.
        let repaired = budget.within(tuning::POOL_REPAIR_WORK.get(control) as u64, |budget| {
            let mut labels = start.labels.clone();
            descend(&pool_instance, clusters, &mut labels, bracket.bound, rng.u64(..), budget)
        })?;
        let mut pool_bracket = Bracket { best: repaired.unwrap_or(start), bound: bracket.bound };
        let index_in_pool = |site: &u32| pool.partition_point(|other| other < site) as u32;
        let outliers: Vec<u32> = outliers.iter().map(index_in_pool).collect();
        budget.within(budget.left() / tuning::MAIN_STEP_DIVISOR, |budget| {
            pool_bracket.close(&pool_instance, clusters, &outliers, patience, budget)
        })?;
        bracket.bound = pool_bracket.bound;
        let is_proven = pool_bracket.is_closed();
        let solution = pool_bracket.best;
        control.report("extending", Some(bracket.best.diameter), Some(bracket.bound));
        // An unfinished pass is of no use, so only a deadline may stop one.
        let mut pass = budget.fork(u64::MAX);
        let limit = view.threshold(solution.diameter);
        let extremes = extreme_members(view, &pool, &solution.labels, &joined, control)?;
        for sites in [&checked_first, &view.sites()] {
            for (&site, assignment) in sites.iter().zip(assign(&extremes, sites, &mut pass)?) {
                labels[site as usize] = assignment.cluster;
            }
            for (&site, &label) in pool.iter().zip(&solution.labels) {
                labels[site as usize] = label;
            }
            let mut members = vec![Vec::new(); clusters];
            sites.iter().for_each(|&site| members[labels[site as usize] as usize].push(site));
            members.retain(|sites| !sites.is_empty());
            let seed = rng.u64(..);
            let checks = control.map(members.len(), usize::MAX, |cluster| {
                let mut meter = Budget::unlimited(control);
                let check = check(view, &members[cluster], &limit, joining, seed, &mut meter)?;
                Ok((check, meter.used() as usize))
            })?;
            let mut diameter = 0.0;
            for (check, work) in checks {
                joined.extend(check.violators);
                diameter = check.diameter.max(diameter);
                pass.charge(work)?;
            }
            if sites.len() == view.len() && diameter < bracket.best.diameter {
                bracket.best = Solution { labels: labels.clone(), diameter };
            }
            // A search that is running out should at least leave good clusters for all sites.
            let is_ending = budget.left() <= tuning::POOL_ENDING_CHECKS * pass.used()
                || seconds_at_start.zip(budget.seconds_left()).is_some_and(|(at_start, now)| {
                    now < at_start / tuning::MAIN_STEP_DIVISOR as f64
                });
            if is_proven && diameter > bracket.bound && !is_ending {
                break;
            }
        }
        if !is_proven {
            return budget.spend(pass.used() as usize);
        }
        add_sites(&mut checked_first, &joined);
        budget.spend(pass.used() as usize)?;
    }
    Ok(())
}

/// About `count` sites that are evenly spread, and as many from the sparsest regions, ascending.
fn sample(view: &RowView, count: usize, budget: &mut Budget) -> Stoppable<Vec<u32>> {
    budget.spend(view.len() * view.cost())?;
    let count = count.clamp(1, view.len() - 1);
    let run = |block: usize| (block * BLOCK) as u32..view.len().min((block + 1) * BLOCK) as u32;
    // Consecutive sites are neighbours, so a wide block of them lies in a sparse region.
    let mut widths =
        budget.control.tabulate(view.len().div_ceil(BLOCK), BLOCK * view.cost(), |block| {
            (run(block).map(|site| view.key(run(block).start, site)).fold(0.0, f64::max), block)
        })?;
    sort::select(&mut widths, count / BLOCK, |&(width, _)| -width, budget.control)?;
    let sparse = widths[..count / BLOCK].iter().flat_map(|&(_, block)| run(block));
    let mut sites: Vec<u32> =
        (0..view.len() as u32).step_by(view.len() / count).chain(sparse).collect();
    sites.sort_unstable();
    sites.dedup();
    Ok(sites)
}

/// For each cluster of the `pool`, a tree of the members that are the farthest from some other
/// member. Those others are a sample of the cluster, and all its members that have `joined`.
fn extreme_members<'a>(
    view: &'a RowView,
    pool: &[u32],
    labels: &[u32],
    joined: &[u32],
    control: &Control,
) -> Result<Vec<BoxTree<'a>>> {
    let mut clusters = members(labels, control)?;
    clusters.iter_mut().flatten().for_each(|site| *site = pool[*site as usize]);
    let mut joined = joined.to_vec();
    joined.sort_unstable();
    control.map(clusters.len(), usize::MAX, |cluster| {
        let sites = &clusters[cluster];
        let probes = sites.iter().enumerate().filter(|(index, site)| {
            index % tuning::EXTREME_PROBE_STRIDE == 0 || joined.binary_search(site).is_ok()
        });
        let all = BoxTree::new(view, sites.clone());
        let outermost = |site| all.site(all.farthest(site, f64::INFINITY, &mut 0).slot);
        let mut extremes = probes
            .map(|(_, &site)| control.check().map(|()| outermost(site)))
            .collect::<Result<Vec<_>>>()?;
        extremes.sort_unstable();
        extremes.dedup();
        Ok(BoxTree::new(view, extremes))
    })
}

/// How one cluster compares with a limit on its diameter.
struct ClusterCheck {
    /// The cluster's exact diameter.
    diameter: f64,
    /// Both ends of some pairs that lie beyond the limit. It is empty only if there are none.
    violators: Vec<u32>,
}

/// Measures the cluster of some `sites`, and samples about `wanted` of its pairs beyond `limit`.
fn check(
    view: &RowView,
    sites: &[u32],
    limit: &Threshold,
    wanted: usize,
    seed: u64,
    budget: &mut Budget,
) -> Result<ClusterCheck> {
    let (diameter, pair) = farthest_pair(view, sites, budget)?;
    if diameter <= limit.distance {
        return Ok(ClusterCheck { diameter, violators: Vec::new() });
    }
    let mut violators = pair.to_vec();
    let mut candidates = view.rim(sites, limit);
    let tree = BoxTree::new(view, candidates.clone());
    let middle = view.middle(sites).unwrap_or(pair[0]);
    let mut outermost_first = candidates.clone();
    sort::stably(&mut outermost_first, |&site| (!view.key(middle, site).to_bits()).into());
    fastrand::Rng::with_seed(seed).shuffle(&mut candidates);
    // Trying all sites could take quadratic time. Where violators are rare they are mostly
    // outermost, so outermost and random candidates take turns.
    let most_work = budget.used() + tuning::VIOLATOR_WORK_PER_SITE * sites.len() as u64;
    for site in outermost_first.into_iter().zip(candidates).flat_map(<[u32; 2]>::from) {
        let mut work = 50;
        let partner = tree.last_beyond(site, limit, 0..tree.slots(), &mut work, |_| true);
        violators.extend(partner.into_iter().flat_map(|slot| [site, tree.site(slot)]));
        budget.charge(work)?;
        if violators.len() > 2 * wanted || budget.used() > most_work {
            break;
        }
    }
    Ok(ClusterCheck { diameter, violators })
}
