//! Brings the loads near their targets, by moves that cost nothing.
//!
//! Without dealing components, the sizes stray seven times as far, and without shifting borders,
//! those of runs stray 8 % further.

use std::cmp::Reverse;

use fastrand::Rng;

use super::{Demands, FREE, GraphLevel, Loads, PartLimits, tuning};
use crate::control::{Budget, Stage};
use crate::error::Result;

/// Less than this is rounding, and no gain in unevenness.
const NOISE: f64 = 1e-9;

/// Those of some `vertices` that are not fixed.
fn movable(demands: &Demands, vertices: &[u32]) -> Vec<u32> {
    vertices.iter().copied().filter(|&vertex| !demands.is_fixed(vertex as usize)).collect()
}

/// Gives the `free` vertices new labels: each, the largest first, joins the part that lacks it most.
///
/// So the small ones end up spread over all parts. The loads may break their windows.
pub(crate) fn deal(
    demands: &Demands,
    limits: &PartLimits,
    labels: &mut [u32],
    free: &[u32],
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<()> {
    let mut order = movable(demands, free);
    rng.shuffle(&mut order);
    let bulks = demands.bulks();
    order.sort_by_key(|&vertex| Reverse(bulks[vertex as usize].to_bits()));
    order.iter().for_each(|&vertex| labels[vertex as usize] = FREE);
    demands.place_fixed(labels);
    let mut loads = Loads::new(demands, limits.parts, labels);
    let offers = limits.parts.min(tuning::OFFERED_PARTS);
    let mut next = rng.usize(..limits.parts);
    for vertex in order.into_iter().map(|vertex| vertex as usize) {
        budget.charge(20 * offers)?;
        let price = |part: u32| {
            let excess = loads.violation_change::<true>(limits, vertex, part).max(0.0);
            (excess, loads.unevenness_change::<true>(limits, vertex, part))
        };
        let offered = (next..next + offers).map(|part| (part % limits.parts) as u32);
        let priced = offered.map(|part| (price(part), part));
        let (_, part) = priced
            .reduce(|best, next| if next.0 < best.0 { next } else { best })
            .unwrap_or_default();
        labels[vertex] = part;
        loads.add(vertex, part);
        next = (next + offers + 1) % limits.parts;
    }
    Ok(())
}

/// Moves and swaps the `free` vertices for about so much `work`, while that lowers the violation
/// of the windows, or else leaves it and lowers the unevenness.
pub(crate) fn even_by_swaps(
    demands: &Demands,
    limits: &PartLimits,
    labels: &mut [u32],
    free: &[u32],
    work: u64,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<()> {
    let mut loads = Loads::new(demands, limits.parts, labels);
    let end = budget.used().saturating_add(work);
    let free = &movable(demands, free);
    // Where the vertices are few, every swap is tried.
    let partners = free.len().min(4 + (work / 400) as usize / free.len().max(1));
    loop {
        let mut has_moved = false;
        for vertex in free.iter().map(|&vertex| vertex as usize) {
            if budget.used() > end {
                return Ok(());
            }
            let offers = limits.parts.min(tuning::OFFERED_PARTS);
            budget.charge(25 * (offers + 2 * partners) * (1 + demands.classes(vertex).len()))?;
            let first_part = rng.usize(..limits.parts);
            let moves =
                (first_part..first_part + offers).map(|part| ((part % limits.parts) as u32, None));
            let first = rng.usize(..free.len());
            let others =
                (first..first + partners).map(|index| (0, Some(free[index % free.len()] as usize)));
            for (part, partner) in moves.chain(others) {
                let from = labels[vertex];
                let to = partner.map_or(part, |partner| labels[partner]);
                if to == from {
                    continue;
                }
                budget.charge(
                    25 * partner
                        .map_or(0, |partner| demands.classes(partner).len().saturating_sub(1)),
                )?;
                let sizes_hold = |loads: &Loads| {
                    let breaks =
                        |part| loads.breaks_window(limits, part as usize * limits.measures);
                    !breaks(from) && !breaks(to)
                };
                let sizes_held = sizes_hold(&loads);
                let mut violation = loads.violation_shift(limits, vertex, from, to);
                let mut unevenness = loads.unevenness_shift(limits, vertex, from, to);
                loads.shift(vertex, from, to);
                if let Some(partner) = partner {
                    violation += loads.violation_shift(limits, partner, to, from);
                    unevenness += loads.unevenness_shift(limits, partner, to, from);
                }
                if violation < -NOISE || (violation <= 0.0 && unevenness < -NOISE) {
                    partner.inspect(|&partner| loads.shift(partner, to, from));
                    // The halves of a swap cancel in floats even where huge sizes differ a little.
                    if violation < -NOISE || !sizes_held || sizes_hold(&loads) {
                        labels[vertex] = to;
                        partner.inspect(|&partner| labels[partner] = from);
                        has_moved = true;
                        continue;
                    }
                    partner.inspect(|&partner| loads.shift(partner, from, to));
                }
                loads.shift(vertex, to, from);
            }
        }
        if !has_moved {
            return Ok(());
        }
    }
}

/// Evens out the loads of valid `labels` for about so much `work`, and never raises their cost.
pub(crate) fn even_out(
    level: &GraphLevel,
    limits: &PartLimits,
    labels: &mut [u32],
    work: u64,
    budget: &mut Budget,
) -> Result<()> {
    let rng = &mut budget.control.rng();
    if budget.control.runs(Stage::DealComponents) {
        deal_components(level, limits, labels, work / 2, rng, budget)?;
    }
    if !budget.control.runs(Stage::ShiftBorders) {
        return Ok(());
    }
    shift_borders(level, limits, labels, work / 2, rng, budget)
}

/// Deals anew the components of the graph that lie in one part, since any part serves them alike.
fn deal_components(
    level: &GraphLevel,
    limits: &PartLimits,
    labels: &mut [u32],
    work: u64,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<()> {
    let (piece_of, pieces) = level.graph.pieces(|a, b| labels[a] == labels[b], budget.control)?;
    let mut kept = vec![0; pieces];
    let mut is_free = vec![true; pieces];
    for (vertex, &piece) in piece_of.iter().enumerate() {
        kept[piece as usize] = labels[vertex];
        is_free[piece as usize] &=
            level.graph.of(vertex).iter().all(|link| piece_of[link.head as usize] == piece);
    }
    let free: Vec<u32> = (0..pieces as u32).filter(|&piece| is_free[piece as usize]).collect();
    if free.is_empty() {
        return Ok(());
    }
    let demands = level.demands.contract(&piece_of, pieces);
    let mut dealt = kept.clone();
    deal(&demands, limits, &mut dealt, &free, rng, budget)?;
    let [dealt_loads, kept_loads] = [&mut dealt, &mut kept].map(|labels| {
        even_by_swaps(&demands, limits, labels, &free, work / 2, rng, budget)?;
        Ok(Loads::new(&demands, limits.parts, labels))
    });
    let [dealt_loads, kept_loads]: [Loads; 2] = [dealt_loads?, kept_loads?];
    // The new deal spreads the small components, which is worth a little unevenness.
    let tolerance = 1e-5 * limits.rows();
    let is_better = dealt_loads.violation(limits) == 0.0
        && dealt_loads.unevenness(limits) <= kept_loads.unevenness(limits) + tolerance;
    let best = if is_better { dealt } else { kept };
    labels.iter_mut().zip(piece_of).for_each(|(label, piece)| *label = best[piece as usize]);
    Ok(())
}

/// Moves vertices to a neighbour's part where that costs nothing and is no less even.
fn shift_borders(
    level: &GraphLevel,
    limits: &PartLimits,
    labels: &mut [u32],
    work: u64,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<()> {
    let mut cost = level.tally(labels);
    let mut loads = Loads::new(&level.demands, limits.parts, labels);
    let end = budget.used().saturating_add(work);
    let is_border = |vertex: &usize| {
        level.graph.of(*vertex).iter().any(|link| labels[link.head as usize] != labels[*vertex])
    };
    let mut open: Vec<usize> = (0..labels.len()).filter(is_border).collect();
    let mut is_open = vec![false; labels.len()];
    open.iter().for_each(|&vertex| is_open[vertex] = true);
    // Moves that leave the unevenness as it is pass a surplus on, to where it may find a lack.
    let mut level_moves = 0;
    // A vertex that only the loads held back gets another turn when those have changed.
    let mut waiting = Vec::new();
    while !open.is_empty() && budget.used() < end && level_moves < 64 * limits.parts {
        let vertex = open.swap_remove(rng.usize(..open.len()));
        is_open[vertex] = false;
        if level.demands.is_fixed(vertex) {
            continue;
        }
        let from = labels[vertex];
        let links = level.graph.of(vertex);
        let mut work = 30 + links.len();
        let mut tried = from;
        for link in links {
            let to = labels[link.head as usize];
            if to == from || to == std::mem::replace(&mut tried, to) {
                continue;
            }
            work += 20;
            let unevenness = loads.unevenness_shift(limits, vertex, from, to);
            if unevenness > NOISE || loads.violation_shift(limits, vertex, from, to) > 0.0 {
                waiting.push(vertex);
                continue;
            } else if cost.change(labels, vertex, to, &mut work) > 0 {
                continue;
            }
            level_moves = if unevenness < -NOISE { 0 } else { level_moves + 1 };
            loads.shift(vertex, from, to);
            cost.apply(labels, vertex, to, &mut work);
            let retried = if open.len() < waiting.len() { 0 } else { waiting.len() };
            let neighbours = links.iter().map(|link| link.head as usize).chain([vertex]);
            for other in neighbours.chain(waiting.drain(retried..)) {
                open.extend((!std::mem::replace(&mut is_open[other], true)).then_some(other));
            }
            break;
        }
        budget.charge(work)?;
    }
    Ok(())
}
