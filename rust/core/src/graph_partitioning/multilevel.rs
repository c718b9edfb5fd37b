//! One attempt: down through coarser levels, and back up.
//!
//! Without anchors, up to 3 % more rows leak, and under limits on classes, 32 % more without
//! restoring them.

use fastrand::Rng;

use super::annealing::anneal;
use super::growing::grow;
use super::{FREE, GraphLevel, Loads, Outcome, PartLimits, coarsening, deal, tuning};
use crate::control::{Budget, Stage};
use crate::error::Result;
use crate::sizes::real;

/// A partition of the `finest` level from about so much `work`. It may break the `limits`.
///
/// It starts from a `parent`, and merges only vertices that share a part there. Without one, it
/// starts afresh, but may take the parts of the heaviest vertices from a valid `packing`.
pub(crate) fn attempt(
    finest: &GraphLevel,
    limits: &PartLimits,
    packing: Option<&[u32]>,
    parent: Option<&[u32]>,
    work: u64,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<Outcome> {
    let control = budget.control;
    let began = budget.used();
    let mut labels = match parent {
        Some(parent) => parent.to_vec(),
        None => anchors(finest, limits, packing.filter(|_| control.runs(Stage::Anchors)), rng),
    };
    let fewest = tuning::COARSEST_PER_PART.get(control) * limits.parts;
    let mut coarser: Vec<(Vec<u32>, GraphLevel)> = Vec::new();
    loop {
        let level = coarser.last().map_or(finest, |(_, level)| level);
        if level.vertices() <= fewest
            || !control.runs(Stage::Coarsening)
            || finest.vertices() <= tuning::UNCOARSENED_VERTICES.get(control)
        {
            break;
        }
        let kinds = if parent.is_some() { &labels[..] } else { &[] };
        let (group_of, groups) = coarsening::group(level, limits, kinds, fewest, rng, control)?;
        budget.charge(level.size() * if level.charge.size() > 0 { 20 } else { 10 })?;
        if 10 * groups > 9 * level.vertices() {
            break;
        }
        let mut coarse_labels = vec![FREE; groups];
        for (&group, &label) in group_of.iter().zip(&labels) {
            coarse_labels[group as usize] = coarse_labels[group as usize].min(label);
        }
        labels = coarse_labels;
        let next = level.contract(&group_of, groups, control)?;
        coarser.push((group_of, next));
    }

    let left = |budget: &Budget| work.saturating_sub(budget.used() - began).max(work / 8);
    let coarsest = coarser.last().map_or(finest, |(_, level)| level);
    let share = if coarser.is_empty() { 1.0 } else { tuning::COARSEST_SHARE };
    let coarsest_work = (left(budget) as f64 * share) as u64;
    if parent.is_none() && control.runs(Stage::Growing) {
        labels = grow(coarsest, limits, labels, rng, control)?;
    } else if parent.is_none() {
        let is_free = |&vertex: &u32| labels[vertex as usize] == FREE;
        let free: Vec<u32> = (0..labels.len() as u32).filter(is_free).collect();
        deal(&coarsest.demands, limits, &mut labels, &free, rng, budget)?;
    }
    budget.charge(12 * coarsest.size())?;
    let heat = tuning::HEAT[usize::from(parent.is_some())];
    let mut best = anneal(coarsest, limits, labels, heat, coarsest_work, rng, budget)?;
    while let Some((group_of, _)) = coarser.pop() {
        let level = coarser.last().map_or(finest, |(_, level)| level);
        let labels = group_of.iter().map(|&group| best.labels[group as usize]).collect();
        // Finer levels are larger, and get a larger share of what is left.
        let growth = tuning::LEVEL_WORK_GROWTH;
        let share = (growth - 1.0) / (growth.powi(coarser.len() as i32 + 1) - 1.0);
        let work = (left(budget) as f64 * share) as u64;
        best = anneal(level, limits, labels, tuning::HEAT[1], work, rng, budget)?;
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
    level: &GraphLevel,
    limits: &PartLimits,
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
fn anchors(
    level: &GraphLevel,
    limits: &PartLimits,
    packing: Option<&[u32]>,
    rng: &mut Rng,
) -> Vec<u32> {
    let Some(packing) = packing else { return vec![FREE; level.vertices()] };
    let mean = limits.targets.iter().step_by(limits.measures).sum::<f64>() / limits.parts as f64;
    let least = tuning::ANCHOR_SHARES[rng.usize(..tuning::ANCHOR_SHARES.len())];
    let anchor = |(vertex, &label): (usize, &u32)| {
        let is_heavy = real(level.demands.sizes[vertex]) > least * mean
            || level.demands.classes(vertex).iter().any(|&[measure, count]| {
                count > 1 && f64::from(count) > least * limits.mean_target(measure as usize)
            });
        if is_heavy { label } else { FREE }
    };
    packing.iter().enumerate().map(anchor).collect()
}
