//! Decides whether items can be packed into bins whose loads have lower and upper bounds.
//!
//! A greedy packing and some counting arguments decide most cases. For the others, CCBP, the
//! exchange search and bin completion take turns with growing work.

use std::ops::RangeInclusive;

use super::bounds::counting::{is_refuted, narrow};
use super::bounds::quick::lower_bound;
use super::exact::bin_completion::{BinCompletion, Purpose};
use super::exact::ccbp::{self, WhenFull};
use super::heuristics::balance::assign_greedily;
use super::heuristics::exchange;
use super::items::{Multiset, is_within};
use super::{Assignment, Verdict, tuning};
use crate::control::{Budget, Control, Stage};
use crate::error::Result;
use crate::sizes::{Size, Window};
use crate::sort;

/// The outcome of the quick tests.
pub(super) enum Screening {
    /// The greedy packing meets the windows.
    Fits(Assignment),
    /// It is proven that no packing does.
    Impossible,
    /// Neither is known. The greedy packing is a `near_miss`, from which a search can start.
    Undecided { near_miss: Assignment },
}

/// Narrows the `windows`, and runs the tests that take polynomial time.
pub(super) fn screen(
    items: &[Size],
    multiset: &Multiset,
    windows: &mut [Window],
    control: &Control,
) -> Result<Screening> {
    if !narrow(windows, multiset.total()) {
        return Ok(Screening::Impossible);
    }
    let greedy = assign_greedily(items, windows, vec![], control)?;
    if is_within(items, &greedy, windows) {
        return Ok(Screening::Fits(greedy));
    }
    let is_impossible = is_refuted(items, multiset, windows, control)?
        || lower_bound(items, multiset, largest_max(windows), windows.len() + 1, control)?
            > windows.len();
    Ok(if is_impossible {
        Screening::Impossible
    } else {
        Screening::Undecided { near_miss: greedy }
    })
}

fn largest_max(windows: &[Window]) -> Size {
    windows.iter().map(|window| window.max).max().unwrap_or(0)
}

/// Packs the items into one bin for each window. Only a bin with a `min` of zero may stay empty.
pub(super) fn within_windows(
    items: &[Size],
    multiset: &Multiset,
    mut windows: Vec<Window>,
    budget: &mut Budget,
) -> Result<Verdict> {
    let near_miss = match screen(items, multiset, &mut windows, budget.control)? {
        Screening::Fits(assignment) => return Ok(Verdict::Fits(assignment)),
        Screening::Impossible => return Ok(Verdict::Impossible),
        Screening::Undecided { near_miss } => near_miss,
    };
    let bins = windows.len();
    let are_alike = windows.iter().all(|window| *window == windows[0]);
    // Bin completion needs equal bins. For others, only its bound under the largest capacity holds.
    let common = if are_alike { windows[0] } else { Window { min: 0, max: largest_max(&windows) } };
    let mut completion = BinCompletion::new(multiset, common, budget.control);
    let mut rng = budget.control.rng();
    let mut work = tuning::FIRST_WORK.get(budget.control) as u64;
    while !budget.is_spent() {
        let enumerate =
            |budget: &mut Budget| ccbp::search(items, &windows, WhenFull::Forget, budget);
        if let Some(answer) = budget.attempt(work, enumerate)? {
            return Ok(answer.into());
        }
        let repair =
            |budget: &mut Budget| exchange::repair(items, &windows, &near_miss, &mut rng, budget);
        if budget.control.runs(Stage::Exchanges)
            && let Some(assignment) = budget.attempt(tuning::FINDING_TURNS * work, repair)?
        {
            return Ok(Verdict::Fits(assignment));
        }
        let turn = work;
        work = work.saturating_mul(tuning::WORK_GROWTH).min(tuning::MOST_WORK);
        // Bins of many items have too many fillings to go through.
        if items.len() > tuning::COMPLETION_ITEMS_PER_BIN * bins {
            continue;
        }
        let relax = |budget: &mut Budget| completion.relax(bins + 1, budget);
        let bound = budget.attempt(turn, relax)?;
        if bound.is_some_and(|bound| bound > bins) {
            return Ok(Verdict::Impossible);
        }
        let purposes = [Purpose::Find, Purpose::Refute];
        for purpose in purposes.into_iter().filter(|_| are_alike) {
            let search = |budget: &mut Budget| completion.search(bins, purpose, budget);
            if let Some(answer) = budget.attempt(turn / purposes.len() as u64, search)? {
                return Ok(answer.into());
            }
        }
    }
    Ok(Verdict::Undecided)
}

/// Packs the items into some number of bins among `counts`, all within one `window` that has a
/// positive `min`. The numbers are tried in rounds of growing work, the easiest first.
pub(super) fn any_count(
    items: &[Size],
    window: Window,
    counts: RangeInclusive<usize>,
    budget: &mut Budget,
) -> Result<Verdict> {
    if window.min > window.max || items.first().is_none_or(|&size| size > window.max) {
        return Ok(Verdict::Impossible);
    }
    let multiset = Multiset::new(items);
    let total = multiset.total();
    // An item covers no more than one bin, however heavy it is.
    let coverable =
        multiset.kinds().map(|(size, count)| size.min(window.min) * count).sum::<Size>()
            / window.min;
    let fewest =
        lower_bound(items, &multiset, window.max, usize::MAX, budget.control)?.max(*counts.start());
    let mut most = (coverable as usize).min(*counts.end());
    if window.max >= total {
        // Bins can be merged at will, so the fewest are the easiest.
        most = most.min(fewest);
    }
    // The count whose mean load lies in the middle of the window leaves the most slack.
    let easiest = (2 * total / (window.min + window.max)) as usize;
    let mut open: Vec<usize> = (fewest..=most).collect();
    sort::stably(&mut open, |count| count.abs_diff(easiest) as u128);
    let screening_work = 300 * items.len() + 1000;
    let mut work = 0_u64;
    loop {
        let mut undecided = Vec::new();
        for (place, &count) in (1..).zip(&open) {
            // The easiest counts get most of the work, and only a few come free of charge.
            let is_free = work == 0 && place <= tuning::FREE_COUNTS;
            if !is_free && (budget.is_spent() || work / place < screening_work as u64) {
                undecided.extend(&open[place as usize - 1..]);
                break;
            }
            budget.charge(if is_free { 0 } else { screening_work })?;
            let fit =
                |budget: &mut Budget| within_windows(items, &multiset, vec![window; count], budget);
            match budget.within(work / place / place, fit)? {
                Verdict::Impossible => {}
                Verdict::Undecided => undecided.push(count),
                fits => return Ok(fits),
            }
        }
        if undecided.is_empty() {
            return Ok(Verdict::Impossible);
        } else if budget.is_spent() {
            return Ok(Verdict::Undecided);
        }
        open = undecided;
        work = work
            .max(tuning::FIRST_WORK.get(budget.control) as u64)
            .saturating_mul(tuning::RETRY_GROWTH.into())
            .max(tuning::FIRST_COUNTS * screening_work as u64);
    }
}
