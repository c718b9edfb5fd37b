//! Many sites without size bounds: solve a pool of them, and let in those that spoil the answer.
//!
//! The pool's bound holds for all sites. A random sample of the violators removes most of them
//! each time, as in Clarkson's method, so few passes over all sites are needed.

use super::bracket;
use super::instance::{Instance, Solution};
use super::lower::subset::homes;
use super::tuning;
use super::upper::multilevel::polish;
use crate::control::{Budget, Control, Stoppable};
use crate::error::Result;
use crate::partition::members;
use crate::sort;
use crate::space::boxtree::{BoxTree, farthest_pair};
use crate::space::kernels::BLOCK;
use crate::space::{RowView, Threshold};

/// Improves `best` and `bound` until they meet, or the pool gives no proof.
pub(super) fn close(
    instance: &Instance,
    clusters: usize,
    (best, bound): (&mut Solution, &mut f64),
    outliers: &[u32],
    budget: &mut Budget,
) -> Stoppable<()> {
    let (view, control) = (&instance.view, budget.control);
    let (mut pool, mut labels) =
        (sample(view, tuning::POOL_SAMPLE.get(control), budget)?, best.labels.clone());
    // Most violators are among these, so they are looked at first.
    let mut likely = sample(view, view.len() / 12, budget)?;
    let (mut joined, mut rng) = (outliers.to_vec(), control.rng());
    let first_joining = tuning::POOL_JOINING.get(control);
    let patience = tuning::POOL_PATIENCE.get(control) as f64;
    let (mut joining, seconds) = (first_joining, budget.seconds_left());
    while *bound < best.diameter {
        joining = (joining + joining / 6).min(32 * first_joining);
        pool.extend(&joined);
        pool.sort();
        pool.dedup();
        let own = instance.select(&pool, control)?;
        let index = |site: &u32| pool.partition_point(|other| other < site) as u32;
        let mut solution =
            own.measured(pool.iter().map(|&site| labels[site as usize]).collect(), control)?;
        // Small changes keep most of what the earlier passes have settled.
        let mended = budget.within(tuning::POOL_MENDING_WORK.get(control) as u64, |budget| {
            polish(&own, clusters, solution.labels.clone(), (*bound, rng.u64(..)), budget)
        })?;
        solution = mended.unwrap_or(solution);
        let outliers: Vec<u32> = outliers.iter().map(index).collect();
        let work = budget.left() / 2;
        (solution, *bound) = budget.within(work, |budget| {
            bracket::close(&own, clusters, (solution, *bound), &outliers, patience, budget)
        })?;
        let is_proven = solution.diameter <= *bound;
        control.report("extending", Some(best.diameter), Some(*bound));
        // Half a pass would be lost, so only a deadline stops one.
        let (mut pass, limit) = (budget.fork(u64::MAX), view.threshold(solution.diameter));
        let classes = corners(view, &pool, &solution.labels, &joined, control)?;
        for sites in [&likely, &view.sites()] {
            sites
                .iter()
                .zip(homes(&classes, sites, &mut pass)?)
                .for_each(|(&site, home)| labels[site as usize] = home.1);
            pool.iter()
                .zip(&solution.labels)
                .for_each(|(&site, &label)| labels[site as usize] = label);
            let mut members = vec![Vec::new(); clusters];
            sites.iter().for_each(|&site| members[labels[site as usize] as usize].push(site));
            members.retain(|sites| !sites.is_empty());
            let (seed, mut diameter) = (rng.u64(..), 0.0);
            for (width, violators, work) in control.map(members.len(), usize::MAX, |cluster| {
                let mut own = Budget::unlimited(control);
                let (width, violators) =
                    violators(view, &members[cluster], &limit, (joining, seed), &mut own)?;
                Ok((width, violators, own.used() as usize))
            })? {
                joined.extend(violators);
                diameter = width.max(diameter);
                pass.charge(work)?;
            }
            if sites.len() == view.len() && diameter < best.diameter {
                *best = Solution { labels: labels.clone(), diameter };
            }
            // A search that is running out should at least leave good clusters for all sites.
            let is_ending = budget.left() <= 20 * pass.used()
                || seconds
                    .zip(budget.seconds_left())
                    .is_some_and(|(at_first, now)| now < 0.5 * at_first);
            if is_proven && diameter > *bound && !is_ending {
                break;
            }
        }
        if !is_proven {
            return budget.spend(pass.used() as usize);
        }
        likely.extend(&joined);
        likely.sort();
        likely.dedup();
        budget.spend(pass.used() as usize)?;
    }
    Ok(())
}

/// About `count` sites that are evenly spread, and as many from the emptiest places, ascending.
fn sample(view: &RowView, count: usize, budget: &mut Budget) -> Stoppable<Vec<u32>> {
    budget.spend(view.len() * view.cost())?;
    let count = count.clamp(1, view.len() - 1);
    let run = |block: usize| (block * BLOCK) as u32..view.len().min((block + 1) * BLOCK) as u32;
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

/// For each cluster of the `pool`, the members that are the farthest from some other, above all
/// from one that has `joined`.
fn corners<'a>(
    view: &'a RowView,
    pool: &[u32],
    labels: &[u32],
    joined: &[u32],
    control: &Control,
) -> Result<Vec<BoxTree<'a>>> {
    let (mut clusters, mut joined) = (members(labels, control)?, joined.to_vec());
    joined.sort_unstable();
    clusters.iter_mut().flatten().for_each(|site| *site = pool[*site as usize]);
    control.map(clusters.len(), usize::MAX, |cluster| {
        let sites = &clusters[cluster];
        let probes = sites
            .iter()
            .enumerate()
            .filter(|(index, site)| index % 8 == 0 || joined.binary_search(site).is_ok());
        let all = BoxTree::new(view, sites.clone());
        let outermost = |site| all.site(all.farthest(site, f64::INFINITY, &mut 0).slot);
        let mut corners = probes
            .map(|(_, &site)| control.check().map(|()| outermost(site)))
            .collect::<Result<Vec<_>>>()?;
        corners.sort_unstable();
        corners.dedup();
        Ok(BoxTree::new(view, corners))
    })
}

/// The diameter of some `sites`, and a sample of their pairs beyond `limit`.
fn violators(
    view: &RowView,
    sites: &[u32],
    limit: &Threshold,
    (wanted, seed): (usize, u64),
    budget: &mut Budget,
) -> Result<(f64, Vec<u32>)> {
    let (diameter, pair) = farthest_pair(view, sites, budget)?;
    if diameter <= limit.distance {
        return Ok((diameter, Vec::new()));
    }
    let (mut rim, mut violators) = (view.rim(sites, limit), pair.to_vec());
    let (tree, middle) = (BoxTree::new(view, rim.clone()), view.middle(sites).unwrap_or(pair[0]));
    let mut outer = rim.clone();
    outer.sort_by_cached_key(|&site| !view.key(middle, site).to_bits());
    fastrand::Rng::with_seed(seed).shuffle(&mut rim);
    // Rare violators are mostly outermost, and looking at all sites could take quadratic time.
    let enough = budget.used() + 1_000_000 + 1000 * sites.len() as u64;
    for site in outer.into_iter().zip(rim).flat_map(<[u32; 2]>::from) {
        let mut work = 50;
        let partner = tree.last_beyond((site, limit), 0..tree.slots(), &mut work, |_| true);
        violators.extend(partner.into_iter().flat_map(|slot| [site, tree.site(slot)]));
        budget.charge(work)?;
        if violators.len() > 2 * wanted || budget.used() > enough {
            break;
        }
    }
    Ok((diameter, violators))
}
