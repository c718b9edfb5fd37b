//! Builds a short tour: a first tour, then 3-Opt, and for Lin-Kernighan a deeper search and kicks.
//!
//! If a deadline leaves time after that, further kicks use it up.

use super::candidates::Candidates;
use super::lin_kernighan::LinKernighan;
use super::{OrderingMethod, greedy, sierpinski, tuning};
use crate::control::{Budget, Control, Stage, Stoppable};
use crate::error::{Result, ensure_memory};
use crate::graph::Components;
use crate::sort;
use crate::space::RowView;
use crate::space::boxtree::farthest_pair;

/// Orders the sites of a nested `view` along a tour.
pub(super) fn tour(
    view: &RowView,
    method: OrderingMethod,
    budget: &mut Budget,
) -> Result<Vec<u32>> {
    let count = view.len();
    let control = budget.control;
    ensure_memory(400 * count as u128, "the tour")?;
    let is_lin_kernighan = method == OrderingMethod::LinKernighan;
    let nearest = match (is_lin_kernighan, view.axes) {
        (false, _) if count <= tuning::EXHAUSTIVE_SITES => count,
        (true, 1..=3) => tuning::LOW_DIMENSION_CANDIDATES,
        (true, _) => tuning::HIGH_DIMENSION_CANDIDATES,
        (false, _) => tuning::THREE_OPT_CANDIDATES,
    };
    let per_orthant = if is_lin_kernighan && view.axes == 2 {
        tuning::QUADRANT_CANDIDATES
    } else {
        tuning::ORTHANT_CANDIDATES
    };
    let candidates = Candidates::new(view, nearest, per_orthant, control)?;
    if let Some(CoincidentSites { firsts, groups }) =
        repeats(view, &candidates, control).filter(|_| nearest < count).transpose()?
    {
        // The tour visits one site of each group, and the others follow that one.
        drop(candidates);
        let mut ranks = vec![0; firsts.len()];
        for (rank, group) in (0_u32..).zip(tour(&view.select(&firsts, control)?, method, budget)?) {
            ranks[group as usize] = rank;
        }
        let mut sites = view.sites();
        sort::by_key(&mut sites, |&site| (ranks[groups[site as usize] as usize], site), control)?;
        return Ok(sites);
    }
    // A path between two sites is a tour that keeps the edge between them.
    let mut fixed = None;
    if method == OrderingMethod::ThreeOptLinear {
        let (_, ends) = farthest_pair(view, &view.sites(), &mut Budget::unlimited(control))?;
        fixed = Some(ends).filter(|[a, b]| a != b);
    }
    let mut order = match method {
        OrderingMethod::SierpinskiThreeOpt => {
            sierpinski::sierpinski(view.space, &view.rows, control)?
        }
        _ => greedy::tour(view, &candidates, fixed, control)?,
    };
    if count > 3 {
        let mut search = LinKernighan::new(view, &candidates, fixed, order);
        // The 3-Opt descent takes about linear time, so only a deadline stops it.
        budget.fork(u64::MAX).attempt(u64::MAX, |budget| {
            while search.descend(1, budget)? && nearest >= count {}
            Ok(())
        })?;
        if is_lin_kernighan {
            budget.attempt(u64::MAX, |budget| {
                search.descend(tuning::CHAIN_DEPTH, budget)?;
                kick(&mut search, count, budget)
            })?;
        }
        order = search.tour.order();
    }
    if let Some(ends) = fixed {
        let is_fixed = |pair: &[u32]| pair.iter().all(|site| ends.contains(site));
        let turn = order.windows(2).position(is_fixed).map_or(0, |index| index + 1);
        order.rotate_left(turn);
    }
    Ok(order)
}

/// Kicks a few times for each of `count` sites, and then until the deadline if there is one.
fn kick(search: &mut LinKernighan, count: usize, budget: &mut Budget) -> Stoppable<()> {
    if !budget.control.runs(Stage::Kicks) {
        return Ok(());
    }
    let mut rng = budget.control.rng();
    let kicks = tuning::KICKS_PER_SITE * count + tuning::EXTRA_KICKS;
    (0..kicks).try_for_each(|_| search.kick(&mut rng, budget))?;
    if budget.seconds_left().is_none() || count <= tuning::TOO_FEW_TO_WAIT {
        return Ok(());
    }
    let (control, seed) = (budget.control, rng.u64(..));
    // Each thread makes a run of its own, since the order of whole groups is settled early.
    let tours = control.map(control.threads().min(tuning::MOST_COPIES), usize::MAX, |thread| {
        let mut run = search.clone();
        let mut rng = fastrand::Rng::with_seed(seed ^ thread as u64);
        budget.fork(u64::MAX).attempt(u64::MAX, |budget| -> Stoppable<()> {
            loop {
                run.kick(&mut rng, budget)?;
            }
        })?;
        Ok((run.total_length(), run.tour))
    })?;
    let before = search.total_length();
    if let Some((_, tour)) = tours
        .into_iter()
        .filter(|(length, _)| *length < before)
        .min_by(|(a, _), (b, _)| a.total_cmp(b))
    {
        search.tour = tour;
    }
    Ok(())
}

/// The groups of sites that lie at the same point.
struct CoincidentSites {
    /// The first site of each group.
    firsts: Vec<u32>,
    /// The group of each site.
    groups: Vec<u32>,
}

/// Groups the sites that are at distance zero. Returns `None` if no two are.
///
/// Repeats would fill each other's lists of candidates, and leave no room for a useful one.
fn repeats(
    view: &RowView,
    candidates: &Candidates,
    control: &Control,
) -> Option<Result<CoincidentSites>> {
    let mut components = Components::new(view.len());
    let mut any = false;
    for site in view.sites() {
        for near in candidates.of(site).iter().take_while(|near| near.length == 0.0) {
            any |= components.join(site, near.site).is_some();
        }
    }
    any.then(|| {
        let (groups, count) = components.number(control)?;
        let mut firsts = vec![0; count];
        (0..view.len()).rev().for_each(|site| firsts[groups[site] as usize] = site as u32);
        Ok(CoincidentSites { firsts, groups })
    })
}
