//! Short tours: a start, a descent, and for Lin-Kernighan kicks.

use super::candidates::Candidates;
use super::lin_kernighan::Improver;
use super::{OrderingMethod, greedy, sierpinski};
use crate::control::{Budget, Control, Stoppable};
use crate::error::{Result, ensure_memory};
use crate::graph::Components;
use crate::sort;
use crate::space::RowView;
use crate::space::boxtree::farthest_pair;

/// Up to this many sites, 3-Opt tries every exchange.
const COMPLETE: usize = 128;

/// The most steps in a chain of Lin and Kernighan.
const DEPTH: usize = 25;

/// Kicks for each site, before any that a deadline leaves time for.
const KICKS: usize = 2;

/// The sites of a nested `view` along a tour.
pub(crate) fn tour(
    view: &RowView,
    method: OrderingMethod,
    budget: &mut Budget,
) -> Result<Vec<u32>> {
    let (count, control) = (view.len(), budget.control);
    ensure_memory(400 * count as u128, "the tour")?;
    let is_deep = method == OrderingMethod::LinKernighan;
    let width = match (is_deep, view.axes) {
        (false, _) if count <= COMPLETE => count,
        (true, 1..=3) => 4,
        (true, _) => 7,
        (false, _) => 10,
    };
    let candidates =
        Candidates::new(view, width, if is_deep && view.axes == 2 { 3 } else { 1 }, control)?;
    if let Some((firsts, groups)) =
        repeats(view, &candidates, control).filter(|_| width < count).transpose()?
    {
        drop(candidates);
        let mut ranks = vec![0; firsts.len()];
        for (rank, group) in (0_u32..).zip(tour(&view.select(&firsts, control)?, method, budget)?) {
            ranks[group as usize] = rank;
        }
        let mut sites = view.sites();
        sort::by_key(&mut sites, |&site| (ranks[groups[site as usize] as usize], site), control)?;
        return Ok(sites);
    }
    let mut fixed = None;
    if method == OrderingMethod::ThreeOptLinear {
        fixed = Some(farthest_pair(view, &view.sites(), &mut Budget::unlimited(control))?.1)
            .filter(|[a, b]| a != b);
    }
    let mut order = match method {
        OrderingMethod::SierpinskiThreeOpt => {
            sierpinski::sierpinski(view.space, &view.rows, control)?
        }
        _ => greedy::tour(view, &candidates, fixed, control)?,
    };
    if count > 3 {
        let mut improver = Improver::new(view, &candidates, fixed, order);
        // The 3-Opt descent takes about linear time, so only a deadline stops it.
        budget.fork(u64::MAX).attempt(u64::MAX, |budget| {
            while improver.descend(1, budget)? && width >= count {}
            Ok(())
        })?;
        if is_deep {
            budget.attempt(u64::MAX, |budget| {
                improver.descend(DEPTH, budget)?;
                kick(&mut improver, count, budget)
            })?;
        }
        order = improver.tour.order();
    }
    if let Some(ends) = fixed {
        let is_fixed = |pair: &[u32]| pair.iter().all(|site| ends.contains(site));
        let turn = order.windows(2).position(is_fixed).map_or(0, |index| index + 1);
        order.rotate_left(turn);
    }
    Ok(order)
}

/// Kicks a few times for each of `count` sites, or else until the deadline.
fn kick(improver: &mut Improver, count: usize, budget: &mut Budget) -> Stoppable<()> {
    let (mut rng, before) = (budget.control.rng(), budget.seconds_left());
    (0..KICKS * count + 20).try_for_each(|_| improver.kick(DEPTH, 0.0, &mut rng, budget))?;
    let Some((before, whole)) = before.zip(budget.seconds_left()).filter(|_| count > 8) else {
        return Ok(());
    };
    // With time for many more rounds, slightly longer tours are accepted too, less and less.
    let rounds = whole / (before - whole).max(1e-6);
    let heat = 0.3 * improver.mean_length() * (rounds / 10.0).min(1.0);
    // Each thread tries its own luck, since the order of whole groups is settled early.
    let (seed, control) = (rng.u64(..), budget.control);
    let tours = control.map(control.threads().min(8), usize::MAX, |thread| {
        let (mut own, mut rng) = (improver.clone(), fastrand::Rng::with_seed(seed ^ thread as u64));
        budget.fork(u64::MAX).attempt(u64::MAX, |budget| -> Stoppable<()> {
            loop {
                let left =
                    budget.seconds_left().map_or(0.0, |left| (1.2 * left / whole - 0.2).max(0.0));
                own.kick(DEPTH, -heat * left * (1.0 - rng.f64()).ln(), &mut rng, budget)?;
            }
        })?;
        Ok((own.total_length(), own.tour))
    })?;
    let before = improver.total_length();
    if let Some((_, tour)) =
        tours.into_iter().filter(|own| own.0 < before).min_by(|a, b| a.0.total_cmp(&b.0))
    {
        improver.tour = tour;
    }
    Ok(())
}

/// One site of each group that lies at one place, and each site's group; nothing if all differ.
///
/// Repeats would fill each other's lists of candidates, and leave no room for a useful one.
fn repeats(
    view: &RowView,
    candidates: &Candidates,
    control: &Control,
) -> Option<Result<(Vec<u32>, Vec<u32>)>> {
    let (mut components, mut any) = (Components::new(view.len()), false);
    for site in view.sites() {
        for &(other, _) in candidates.of(site).iter().take_while(|link| link.1 == 0.0) {
            any |= components.join(site, other).is_some();
        }
    }
    any.then(|| {
        let (groups, count) = components.number(control)?;
        let mut firsts = vec![0; count];
        (0..view.len()).rev().for_each(|site| firsts[groups[site] as usize] = site as u32);
        Ok((firsts, groups))
    })
}
