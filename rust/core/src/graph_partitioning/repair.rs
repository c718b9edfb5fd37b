//! Moves vertices until no window is broken, whatever that costs (Morris's breakout method, 1993).
//!
//! Each step picks a broken window, and makes the best of a few moves that would relieve it. If
//! none gains, that window weighs more from then on. So the work goes to the few windows that are
//! broken, however many classes there are.
//!
//! Without it, the split that is found under limits on classes is a quarter as large.

use fastrand::Rng;

use super::{Demands, Loads, PartLimits, tuning};
use crate::control::Budget;
use crate::error::Result;

/// Changes `labels` for about so much `work`, and returns whether they then meet the `limits`. A
/// deadline that passes meanwhile ends it.
pub(crate) fn repair(
    demands: &Demands,
    limits: &PartLimits,
    labels: &mut [u32],
    work: u64,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<bool> {
    let (end, was_late) = (budget.used().saturating_add(work), budget.is_late());
    demands.place_fixed(labels);
    let mut loads = Loads::new(demands, limits.parts, labels);
    let holders = demands.holders(budget.control)?;
    let mut weights = vec![1.0; limits.windows.len()];
    // All broken windows, and some that have been mended since they were listed.
    let mut is_listed: Vec<bool> =
        (0..weights.len()).map(|index| loads.breaks_window(limits, index)).collect();
    let mut listed: Vec<usize> = (0..weights.len()).filter(|&index| is_listed[index]).collect();
    while !listed.is_empty() {
        let place = rng.usize(..listed.len());
        let index = listed[place];
        if !loads.breaks_window(limits, index) {
            is_listed[listed.swap_remove(place)] = false;
            continue;
        }
        let (part, holders) =
            ((index / limits.measures) as u32, holders.of(index % limits.measures));
        if holders.is_empty() || budget.used() > end || budget.is_late() != was_late {
            return Ok(false);
        }
        let is_over = loads.amounts[index] > limits.windows[index].max;
        let mut best: Option<(f64, usize, u32)> = None;
        let mut step_work = 100;
        for _ in 0..tuning::REPAIR_TRIES {
            let vertex = holders[rng.usize(..holders.len())] as usize;
            let from = labels[vertex];
            let to = if is_over { rng.u32(..limits.parts as u32) } else { part };
            let classes = demands.classes(vertex).len();
            step_work += 10;
            // A vertex of very many classes takes long to price, and can seldom move.
            if (from == part) != is_over
                || to == from
                || demands.is_fixed(vertex)
                || rng.usize(..=classes) > tuning::REPAIR_TRIES
            {
                continue;
            }
            step_work += 30 * (1 + classes);
            let change = loads
                .weighted_change::<false>(limits, vertex, from, |index| weights[index])
                + loads.weighted_change::<true>(limits, vertex, to, |index| weights[index]);
            if best.is_none_or(|best| change < best.0) {
                best = Some((change, vertex, to));
            }
        }
        budget.charge(step_work)?;
        let Some((change, vertex, to)) = best else { continue };
        if change >= 0.0 {
            weights[index] += 1.0;
        }
        if change <= 0.0 {
            let from = std::mem::replace(&mut labels[vertex], to);
            loads.shift(vertex, from, to);
            demands.each(vertex, |measure, _| {
                for index in [from, to].map(|part| part as usize * limits.measures + measure) {
                    if loads.breaks_window(limits, index)
                        && !std::mem::replace(&mut is_listed[index], true)
                    {
                        listed.push(index);
                    }
                }
            });
        }
    }
    Ok(true)
}
