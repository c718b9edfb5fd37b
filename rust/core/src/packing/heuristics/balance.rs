//! Dealing items to the bins that need them most, and evening out a packing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::exchange::Bins;
use crate::control::{Budget, Control, Halt, Stoppable};
use crate::error::Result;
use crate::packing::items::{is_within, loads};
use crate::packing::tuning;
use crate::packing::{Assignment, Items};
use crate::sizes::{Size, Window};

/// Extends `assignment` to all items. Each goes to the bin that lacks the most, if it fits there,
/// and else to the bin with the most room, even if it does not fit.
pub(crate) fn deal(
    items: &[Size],
    windows: &[Window],
    mut assignment: Assignment,
    control: &Control,
) -> Result<Assignment> {
    let mut loads = loads(items, &assignment, windows.len());
    let lack = |bin: usize, load: Size| windows[bin].min as i128 - load as i128;
    let room = |bin: usize, load: Size| windows[bin].max as i128 - load as i128;
    let heap = |key: &dyn Fn(usize, Size) -> i128| -> BinaryHeap<_> {
        loads.iter().enumerate().map(|(bin, &load)| (key(bin, load), Reverse(bin))).collect()
    };
    // Keys only fall, so a stale entry is renewed when it comes to the top.
    fn top(heap: &mut BinaryHeap<(i128, Reverse<usize>)>, key: impl Fn(usize) -> i128) -> usize {
        while let Some(mut top) = heap.peek_mut() {
            let (stored, Reverse(bin)) = *top;
            if stored == key(bin) {
                return bin;
            }
            top.0 = key(bin);
        }
        0
    }
    let (mut needy, mut roomy) = (heap(&lack), heap(&room));
    for (item, &size) in items.iter().enumerate().skip(assignment.len()) {
        control.tick(item)?;
        let mut bin = top(&mut needy, |bin| lack(bin, loads[bin]));
        if lack(bin, loads[bin]) <= 0 || room(bin, loads[bin]) < size as i128 {
            bin = top(&mut roomy, |bin| room(bin, loads[bin]));
        }
        loads[bin] += size;
        assignment.push(bin as u32);
    }
    Ok(assignment)
}

/// The narrowest windows around one common level that lie in `windows` and can hold `total`.
fn level_windows(windows: &[Window], total: Size, budget: &mut Budget) -> Stoppable<Vec<Window>> {
    let at = |level: Size, window: &Window| level.clamp(window.min, window.max);
    let (mut low, mut high) = (0, total);
    if windows.iter().all(|window| *window == windows[0]) {
        low = total / windows.len() as Size;
        high = low;
    }
    while low < high {
        budget.spend(2 * windows.len())?;
        let level = (low + high).div_ceil(2);
        if windows.iter().map(|window| at(level, window)).sum::<Size>() <= total {
            low = level;
        } else {
            high = level - 1;
        }
    }
    Ok(windows
        .iter()
        .map(|window| Window { min: at(low, window), max: at(low + 1, window) })
        .collect())
}

/// Makes the loads of a packing within `windows` more even, as far as a little work goes.
pub(crate) fn even_sizes(
    items: &[Size],
    windows: &[Window],
    assignment: &mut Assignment,
    control: &Control,
) -> Result<()> {
    // The effort follows the input and not the caller's limit, so a result repeats.
    let work = 300_000 + 200 * items.len() as u64;
    let mut budget = Budget::fixed(control, work);
    match improve(items, windows, assignment, &mut budget) {
        Err(Halt::Failed(error)) => Err(error),
        _ => Ok(()),
    }
}

fn improve(
    items: &[Size],
    windows: &[Window],
    assignment: &mut Assignment,
    budget: &mut Budget,
) -> Stoppable<()> {
    let total: Size = items.iter().sum();
    let level = level_windows(windows, total, budget)?;
    // Keep as few of the heaviest items in place as the windows need, and deal the others anew.
    let mut kept = 0;
    while kept < items.len() && !is_within(items, assignment, &level) {
        budget.spend(20 * items.len())?;
        let dealt = deal(items, &level, assignment[..kept].to_vec(), budget.control)?;
        if is_within(items, &dealt, windows) {
            *assignment = dealt;
            break;
        }
        kept = 4 * kept + windows.len();
    }
    if is_within(items, assignment, &level) {
        return Ok(());
    }
    let mut bins = Bins::new(items, assignment, windows.len(), budget)?;
    let outcome = exchange_pairs(&mut bins, windows, &level, budget);
    *assignment = bins.assignment();
    outcome
}

/// Evens out two bins at a time, until that has failed for long.
fn exchange_pairs(
    bins: &mut Bins,
    windows: &[Window],
    level: &[Window],
    budget: &mut Budget,
) -> Stoppable<()> {
    let mut rng = budget.control.rng();
    let count = windows.len();
    // For each bin, one bit for each other that it is known not to gain with.
    let (mut failures, mut settled) = (0, vec![0_u64; count]);
    let bit = |bin: usize| 1_u64.unbounded_shl(bin as u32);
    for step in 0.. {
        budget.spend(10)?;
        let first = step % count;
        let second = (first + 1 + step / count % (count - 1)) % count;
        let (before, total) = (bins.loads[first], bins.loads[first] + bins.loads[second]);
        let heavier = if 2 * before > total { first } else { second };
        let may_gain = (2 * before).abs_diff(total) > 1
            && bins.count(heavier) > 1
            && (settled[first] & bit(second) == 0 || settled[second] & bit(first) == 0);
        if may_gain && [first, second].iter().any(|&bin| level[bin].violation(bins.loads[bin]) > 0)
        {
            let (own, other) = (windows[first], windows[second]);
            let allowed =
                own.min.max(total.saturating_sub(other.max))..=own.max.min(total - other.min);
            let cost = |load: Size| {
                if allowed.contains(&load) { (2 * load).abs_diff(total) } else { Size::MAX }
            };
            let target = (total / 2).clamp(*allowed.start(), *allowed.end());
            // Narrow exchanges are much cheaper, and do most of the work.
            let width = if failures < count * (count - 1) / 2 {
                tuning::WIDEST_EXCHANGE / 4
            } else {
                tuning::WIDEST_EXCHANGE / 2
            };
            bins.exchange([first, second], width, (target, cost), &mut rng, budget)?;
            if cost(bins.loads[first]) < cost(before) {
                (failures, settled[first], settled[second]) = (0, 0, 0);
            } else if width == tuning::WIDEST_EXCHANGE / 2
                || bins.count(first) + bins.count(second) <= width
            {
                settled[first] |= bit(second);
                settled[second] |= bit(first);
            }
        }
        failures += 1;
        if failures > 2 * count * count {
            break;
        }
    }
    Ok(())
}

/// The least and the greatest size of `bins` groups of the items that are about even.
pub(crate) fn even_out(items: &Items, bins: usize, control: &Control) -> Result<Window> {
    let windows = vec![Window { min: 0, max: items.sizes.iter().sum() }; bins];
    let mut assignment = deal(&items.sizes, &windows, Vec::new(), control)?;
    even_sizes(&items.sizes, &windows, &mut assignment, control)?;
    let loads = loads(&items.sizes, &assignment, bins);
    let [min, max] =
        [loads.iter().min(), loads.iter().max()].map(|load| load.unwrap_or(&0) * items.unit);
    Ok(Window { min, max })
}
