//! One attempt: down through coarser levels, and back up.

use fastrand::Rng;

use super::annealing::anneal;
use super::growing::{FREE, grow};
use super::{Level, Limits, Loads, Outcome, Parents, coarsening, tuning};
use crate::control::{Budget, Stage};
use crate::error::Result;
use crate::sizes::real;

/// A partition of the `finest` level from about so much `work`. It may break the `limits`.
///
/// With `parents`, it starts from the first, and keeps together what both of them do. Otherwise it
/// starts afresh, but may take the parts of the heaviest vertices from a valid `packing`.
pub(crate) fn attempt(
    finest: &Level,
    limits: &Limits,
    packing: Option<&[u32]>,
    parents: Parents,
    work: u64,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<Outcome> {
    let control = budget.control;
    let began = budget.used();
    // Each vertex's first label, and the kind of vertices that it may be merged with.
    let (mut labels, mut kinds) = match parents {
        Some([first, second]) => {
            let kind = |(&a, &b): (&u32, &u32)| u64::from(a) << 32 | u64::from(b);
            (first.to_vec(), first.iter().zip(second).map(kind).collect())
        }
        None => (
            anchors(finest, limits, packing.filter(|_| control.runs(Stage::Anchors)), rng),
            Vec::new(),
        ),
    };
    let fewest = tuning::COARSEST_PER_PART.get(control) * limits.parts;
    let mut coarser: Vec<(Vec<u32>, Level)> = Vec::new();
    loop {
        let level = coarser.last().map_or(finest, |(_, level)| level);
        if level.vertices() <= fewest
            || !control.runs(Stage::Coarsening)
            || finest.vertices() <= tuning::UNCOARSENED_VERTICES.get(control)
        {
            break;
        }
        let (group_of, groups) = coarsening::group(level, limits, &kinds, fewest, rng, control)?;
        budget.charge(level.size() * if level.nets.is_some() { 20 } else { 10 })?;
        if 10 * groups > 9 * level.vertices() {
            break;
        }
        let mut coarse_labels = vec![FREE; groups];
        let mut coarse_kinds = vec![0; groups.min(kinds.len())];
        for (vertex, &group) in group_of.iter().enumerate() {
            coarse_labels[group as usize] = coarse_labels[group as usize].min(labels[vertex]);
            if let Some(&kind) = kinds.get(vertex) {
                coarse_kinds[group as usize] = kind;
            }
        }
        labels = coarse_labels;
        kinds = coarse_kinds;
        let next = level.contract(&group_of, groups, control)?;
        coarser.push((group_of, next));
    }

    // Merged vertices cannot meet a window as closely as the finest ones can.
    // But heavy ones may not find their way back into it, so half of the attempts get no slack.
    let slack = if rng.bool() && control.runs(Stage::CoarseSlack) { rng.f64() } else { 0.0 };
    let limits_at = |level: &Level| {
        limits.widened(slack * (1.0 / level.vertices() as f64 - 1.0 / finest.vertices() as f64))
    };
    let left = |budget: &Budget| work.saturating_sub(budget.used() - began).max(work / 8);
    let coarsest = coarser.last().map_or(finest, |(_, level)| level);
    let share = if coarser.is_empty() { 1.0 } else { tuning::COARSEST_SHARE };
    let coarsest_work = (left(budget) as f64 * share) as u64;
    let tries = (coarsest_work / (tuning::WORK_PER_TRY * coarsest.size() as u64))
        .clamp(1, if control.runs(Stage::CoarseTries) { 16 } else { 1 });
    let coarsest_limits = limits_at(coarsest);
    let mut best: Option<Outcome> = None;
    for _ in 0..if parents.is_some() { 1 } else { tries } {
        let (first, heat) = match parents {
            Some(_) => (labels.clone(), tuning::HEAT[1]),
            None if !control.runs(Stage::Growing) => {
                let mut dealt = labels.clone();
                let free: Vec<u32> = (0..dealt.len() as u32)
                    .filter(|&vertex| dealt[vertex as usize] == FREE)
                    .collect();
                super::deal(&coarsest.demands, &coarsest_limits, &mut dealt, &free, rng, budget)?;
                (dealt, tuning::HEAT[0])
            }
            None => {
                (grow(coarsest, &coarsest_limits, labels.clone(), rng, control)?, tuning::HEAT[0])
            }
        };
        budget.charge(12 * coarsest.size())?;
        let found =
            anneal(coarsest, &coarsest_limits, first, heat, coarsest_work / tries, rng, budget)?;
        best = Some(best.filter(|best| !found.is_better(best)).unwrap_or(found));
    }
    let mut best = best.expect("there is at least one try");
    while let Some((group_of, _)) = coarser.pop() {
        let level = coarser.last().map_or(finest, |(_, level)| level);
        let labels = group_of.iter().map(|&group| best.labels[group as usize]).collect();
        // Finer levels are larger, and get a larger share of what is left.
        let finer = coarser.len() as f64;
        let share = 0.3 / (1.3_f64.powf(finer + 1.0) - 1.0);
        let work = (left(budget) as f64 * share) as u64;
        best = anneal(level, &limits_at(level), labels, tuning::HEAT[1], work, rng, budget)?;
    }
    if let Some(packing) = packing.filter(|_| {
        best.violation > 0.0 && limits.measures > 1 && control.runs(Stage::RestoreClasses)
    }) {
        restore_classes(finest, limits, packing, &mut best.labels, budget)?;
        best = anneal(finest, limits, best.labels, 0.0, left(budget), rng, budget)?;
    }
    Ok(best)
}

/// Gives the vertices of each class that breaks a window the labels that they have in a valid
/// `packing`, until no class does. Among many tight windows, annealing often leaves a few broken.
fn restore_classes(
    level: &Level,
    limits: &Limits,
    packing: &[u32],
    labels: &mut [u32],
    budget: &mut Budget,
) -> Result<()> {
    let mut loads = Loads::new(&level.demands, limits.parts, labels);
    loop {
        budget.charge(10 * labels.len() + 4 * limits.windows.len())?;
        let is_broken: Vec<bool> =
            (0..limits.measures).map(|measure| loads.breaks(limits, measure)).collect();
        let mut has_moved = false;
        for (vertex, (label, &packed)) in labels.iter_mut().zip(packing).enumerate() {
            let mut classes = level.demands.classes(vertex).iter();
            if *label != packed && classes.any(|&[measure, _]| is_broken[measure as usize]) {
                loads.shift(vertex, std::mem::replace(label, packed), packed);
                has_moved = true;
            }
        }
        if !has_moved {
            return Ok(());
        }
    }
}

/// The labels of a `packing` for the vertices that hold over a random share of a part, or of one of
/// its classes, and [`FREE`] for the others.
///
/// Where the heavy vertices fit together in few ways, growing parts around them finds valid loads.
fn anchors(level: &Level, limits: &Limits, packing: Option<&[u32]>, rng: &mut Rng) -> Vec<u32> {
    let Some(packing) = packing else { return vec![FREE; level.vertices()] };
    let mean = limits.targets.iter().step_by(limits.measures).sum::<f64>() / limits.parts as f64;
    let least = [0.5, 0.5, 0.3, 0.15][rng.usize(..4)];
    let anchor = |(vertex, &label): (usize, &u32)| {
        let is_heavy = real(level.demands.sizes[vertex]) > least * mean
            || level.demands.classes(vertex).iter().any(|&[measure, count]| {
                count > 1 && f64::from(count) > least * limits.mean_target(measure as usize)
            });
        if is_heavy { label } else { FREE }
    };
    packing.iter().enumerate().map(anchor).collect()
}
