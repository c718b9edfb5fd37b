//! Packings whose loads are even.
//!
//! The greedy rule gives each item, the heaviest first, to the bin that needs it most. For equal
//! bins that is the longest-processing-time rule of scheduling. Exchanges between pairs of bins
//! then even out the rest.
//!
//! Without the greedy rule, the heaviest load over the lightest is up to 21 times as high, and
//! without the exchanges, 6 % higher.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::exchange::Bins;
use crate::control::{Budget, Control, Halt, Stage, Stoppable};
use crate::error::Result;
use crate::packing::items::{is_within, loads};
use crate::packing::tuning;
use crate::packing::{Assignment, Items};
use crate::sizes::{Size, Window};

/// Extends `assignment` to all items. Each goes to the bin that lacks the most, if it fits there,
/// and else to the bin with the most room, even if it does not fit.
pub(crate) fn assign_greedily(
    items: &[Size],
    windows: &[Window],
    mut assignment: Assignment,
    control: &Control,
) -> Result<Assignment> {
    let mut loads = loads(items, &assignment, windows.len());
    let lack = |bin: usize, load: Size| windows[bin].min as i128 - load as i128;
    let room = |bin: usize, load: Size| windows[bin].max as i128 - load as i128;
    let heap = |priority: &dyn Fn(usize, Size) -> i128| -> BinaryHeap<_> {
        loads.iter().enumerate().map(|(bin, &load)| (priority(bin, load), Reverse(bin))).collect()
    };
    // What a bin lacks and its room only fall, so a stale entry can wait until it comes to the top.
    fn top(
        heap: &mut BinaryHeap<(i128, Reverse<usize>)>,
        priority: impl Fn(usize) -> i128,
    ) -> usize {
        while let Some(mut top) = heap.peek_mut() {
            let (stored, Reverse(bin)) = *top;
            if stored == priority(bin) {
                return bin;
            }
            *top = (priority(bin), Reverse(bin));
        }
        0
    }
    let mut by_lack = heap(&lack);
    let mut by_room = heap(&room);
    for (item, &size) in items.iter().enumerate().skip(assignment.len()) {
        control.tick(item)?;
        let mut bin = top(&mut by_lack, |bin| lack(bin, loads[bin]));
        if lack(bin, loads[bin]) <= 0 || room(bin, loads[bin]) < size as i128 {
            bin = top(&mut by_room, |bin| room(bin, loads[bin]));
        }
        loads[bin] += size;
        assignment.push(bin as u32);
    }
    Ok(assignment)
}

/// The windows of the most even loads that add up to `total`. Each is one common load or the next,
/// clamped into the bin's own window.
fn even_windows(windows: &[Window], total: Size, budget: &mut Budget) -> Stoppable<Vec<Window>> {
    let at = |load: Size, window: &Window| load.clamp(window.min, window.max);
    let mut low = 0;
    let mut high = total;
    if windows.iter().all(|window| *window == windows[0]) {
        low = total / windows.len() as Size;
        high = low;
    }
    while low < high {
        budget.spend(2 * windows.len())?;
        let middle = (low + high).div_ceil(2);
        if windows.iter().map(|window| at(middle, window)).sum::<Size>() <= total {
            low = middle;
        } else {
            high = middle - 1;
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
    // The work depends on the input and not on the caller's limit, so the result is repeatable.
    let work = tuning::EVENING_WORK + tuning::EVENING_WORK_PER_ITEM * items.len() as u64;
    let mut budget = Budget::fixed(control, work);
    match improve(items, windows, assignment, &mut budget) {
        Err(Halt::Failed(error)) => Err(error),
        _ => Ok(()),
    }
}

/// The search of [`even_sizes`]. The assignment is valid whenever the budget stops it.
fn improve(
    items: &[Size],
    windows: &[Window],
    assignment: &mut Assignment,
    budget: &mut Budget,
) -> Stoppable<()> {
    let total: Size = items.iter().sum();
    let even = even_windows(windows, total, budget)?;
    // Keep as few of the heaviest items in place as the windows need, and assign the others anew.
    let mut kept = if budget.control.runs(Stage::GreedyEvening) { 0 } else { items.len() };
    while kept < items.len() && !is_within(items, assignment, &even) {
        budget.spend(20 * items.len())?;
        let greedy = assign_greedily(items, &even, assignment[..kept].to_vec(), budget.control)?;
        if is_within(items, &greedy, windows) {
            *assignment = greedy;
            break;
        }
        kept = usize::from(tuning::RETRY_GROWTH) * kept + windows.len();
    }
    if is_within(items, assignment, &even) || !budget.control.runs(Stage::PairEvening) {
        return Ok(());
    }
    let mut bins = Bins::new(items, assignment, windows.len(), budget)?;
    let outcome = exchange_pairs(&mut bins, windows, &even, budget);
    *assignment = bins.assignment();
    outcome
}

/// Evens out two bins at a time, until all pairs have failed to gain several times.
fn exchange_pairs(
    bins: &mut Bins,
    windows: &[Window],
    even: &[Window],
    budget: &mut Budget,
) -> Stoppable<()> {
    let mut rng = budget.control.rng();
    let count = windows.len();
    let mut failures = 0;
    // For each bin, a bit for each of the first 64 bins with which an exchange has stopped gaining.
    let mut settled = vec![0_u64; count];
    let bit = |bin: usize| 1_u64.unbounded_shl(bin as u32);
    for step in 0.. {
        budget.spend(10)?;
        let first = step % count;
        let second = (first + 1 + step / count % (count - 1)) % count;
        let before = bins.loads[first];
        let total = before + bins.loads[second];
        let heavier = if 2 * before > total { first } else { second };
        let may_gain = (2 * before).abs_diff(total) > 1
            && bins.count(heavier) > 1
            && (settled[first] & bit(second) == 0 || settled[second] & bit(first) == 0);
        if may_gain && [first, second].iter().any(|&bin| even[bin].violation(bins.loads[bin]) > 0) {
            let window = windows[first];
            let other = windows[second];
            let allowed =
                window.min.max(total.saturating_sub(other.max))..=window.max.min(total - other.min);
            let cost = |load: Size| {
                if allowed.contains(&load) { (2 * load).abs_diff(total) } else { Size::MAX }
            };
            let target = (total / 2).clamp(*allowed.start(), *allowed.end());
            let width = if failures < count * (count - 1) / 2 {
                tuning::NARROW_EVENING_EXCHANGE
            } else {
                tuning::WIDE_EVENING_EXCHANGE
            };
            bins.exchange([first, second], width, target, cost, &mut rng, budget)?;
            if cost(bins.loads[first]) < cost(before) {
                failures = 0;
                settled[first] = 0;
                settled[second] = 0;
            } else if width == tuning::WIDE_EVENING_EXCHANGE
                || bins.count(first) + bins.count(second) <= width
            {
                settled[first] |= bit(second);
                settled[second] |= bit(first);
            }
        }
        failures += 1;
        if failures > tuning::EVENING_FAILURES_PER_PAIR * count * count {
            break;
        }
    }
    Ok(())
}

/// Divides the items about evenly among so many `bins`, and returns the least and the greatest
/// load.
pub(crate) fn even_out(items: &Items, bins: usize, control: &Control) -> Result<Window> {
    let windows = vec![Window { min: 0, max: items.sizes.iter().sum() }; bins];
    let mut assignment = assign_greedily(&items.sizes, &windows, Vec::new(), control)?;
    even_sizes(&items.sizes, &windows, &mut assignment, control)?;
    let loads = loads(&items.sizes, &assignment, bins);
    let [min, max] =
        [loads.iter().min(), loads.iter().max()].map(|load| load.unwrap_or(&0) * items.unit);
    Ok(Window { min, max })
}
