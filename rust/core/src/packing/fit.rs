//! Whether items can be grouped so that every group's size lies in its window.

use std::ops::RangeInclusive;

use super::bounds::counting::{is_hopeless, narrow};
use super::bounds::quick::lower_bound;
use super::exact::bin_completion::{Aim, Completion};
use super::exact::ccbp;
use super::exact::ccbp::WhenFull;
use super::fewest_bins::Bracket;
use super::heuristics::balance::{deal, even_sizes};
use super::heuristics::exchange;
use super::items::{Stock, is_within};
use super::tuning;
use super::{Assignment, Items, PackingMethod};
use crate::control::{Budget, Control};
use crate::error::Result;
use crate::sizes::{Size, Window};
use crate::sort;

/// The answer to a question of fit. The quick tests run even on a spent budget.
#[derive(Debug, PartialEq)]
pub(crate) enum Verdict {
    /// The group of each of [`Items::names`]. No group is empty.
    Fits(Vec<u32>),
    Impossible,
    /// The budget ran out.
    Undecided,
}

/// Puts the items into exactly one group for each window, as evenly as comes cheaply.
pub(crate) fn fit_exactly(
    items: &Items,
    windows: &[Window],
    budget: &mut Budget,
) -> Result<Verdict> {
    let (sizes, control) = (&items.sizes[..], budget.control);
    if windows.len() > items.names.len() {
        return Ok(Verdict::Impossible);
    }
    let mut windows: Vec<Window> = windows.iter().map(|&window| items.scaled(window)).collect();
    let verdict = if windows.iter().all(|window| *window == Window { min: 0, max: windows[0].max })
    {
        under_capacity(sizes, windows[0].max, windows.len(), budget)?
    } else {
        // Weightless items keep as many groups from being empty; the smallest need them most.
        let mut optional: Vec<usize> =
            (0..windows.len()).filter(|&bin| windows[bin].min == 0).collect();
        sort::by_key(&mut optional, |&bin| (windows[bin].max, bin), control)?;
        optional.iter().skip(items.names.len() - sizes.len()).for_each(|&bin| windows[bin].min = 1);
        within_windows(sizes, &Stock::new(sizes), windows.clone(), budget)?
    };
    let Verdict::Fits(mut assignment) = verdict else { return Ok(verdict) };
    even_sizes(sizes, &windows, &mut assignment, control)?;
    Ok(Verdict::Fits(fill_empty(assignment, items, windows.len())))
}

/// Puts the items into any of `counts` groups, all within one window.
pub(crate) fn fit_some(
    items: &Items,
    window: Window,
    counts: RangeInclusive<usize>,
    budget: &mut Budget,
) -> Result<Verdict> {
    let (sizes, window) = (&items.sizes[..], items.scaled(window));
    let (fewest, most) = (*counts.start(), items.names.len().min(*counts.end()));
    let verdict = match window.min {
        _ if fewest > most => Verdict::Impossible,
        0 => under_capacity(sizes, window.max, most, budget)?,
        _ => any_count(sizes, window, fewest..=most, budget)?,
    };
    let Verdict::Fits(assignment) = verdict else { return Ok(verdict) };
    let used = assignment.iter().max().map_or(0, |&last| last as usize + 1);
    Ok(Verdict::Fits(fill_empty(assignment, items, used.max(fewest))))
}

/// Places the weightless items, and gives each empty bin one of them or else another bin's
/// lightest spare item, which callers ensure is allowed.
fn fill_empty(mut assignment: Assignment, items: &Items, bins: usize) -> Assignment {
    let weighty = assignment.len();
    let mut members = vec![0_usize; bins];
    assignment.iter().for_each(|&bin| members[bin as usize] += 1);
    let mut empty: Vec<u32> = (0..bins as u32).filter(|&bin| members[bin as usize] == 0).collect();
    assignment.extend(
        (weighty..items.names.len()).map(|item| empty.pop().unwrap_or((item % bins) as u32)),
    );
    for bin in assignment[..weighty].iter_mut().rev() {
        if members[*bin as usize] > 1
            && let Some(other) = empty.pop()
        {
            members[*bin as usize] -= 1;
            *bin = other;
        }
    }
    assignment
}

/// At most `bins` bins of one capacity, numbered from zero without gaps.
fn under_capacity(
    items: &[Size],
    capacity: Size,
    bins: usize,
    budget: &mut Budget,
) -> Result<Verdict> {
    if items.first().is_some_and(|&size| size > capacity)
        || items.iter().sum::<Size>() > capacity * bins as Size
    {
        return Ok(Verdict::Impossible);
    }
    let mut bracket = Bracket::new(items, capacity, Some(bins), budget.control)?;
    if bracket.upper > bins && bracket.lower <= bins {
        // What decides quickly for any windows does so here too.
        let windows = vec![Window { min: 0, max: capacity }; bins];
        match quickly(items, &Stock::new(items), &mut windows.clone(), budget.control)? {
            (Verdict::Fits(mut assignment), _) => {
                crate::partition::renumber(&mut assignment, budget.control)?;
                return Ok(Verdict::Fits(assignment));
            }
            (Verdict::Impossible, _) => return Ok(Verdict::Impossible),
            (Verdict::Undecided, _) => bracket.close(PackingMethod::Auto, budget)?,
        }
    }
    Ok(if bracket.upper <= bins {
        Verdict::Fits(bracket.best)
    } else if bracket.lower > bins {
        Verdict::Impossible
    } else {
        Verdict::Undecided
    })
}

/// Narrows the windows and runs the polynomial tests. With no verdict, also returns a near miss.
fn quickly(
    items: &[Size],
    stock: &Stock,
    windows: &mut [Window],
    control: &Control,
) -> Result<(Verdict, Assignment)> {
    if !narrow(windows, stock.total()) {
        return Ok((Verdict::Impossible, vec![]));
    }
    let dealt = deal(items, windows, vec![], control)?;
    if is_within(items, &dealt, windows) {
        return Ok((Verdict::Fits(dealt), vec![]));
    }
    let widest = windows.iter().map(|window| window.max).max().unwrap_or(0);
    let hopeless = is_hopeless(items, stock, windows, control)?
        || lower_bound(items, stock, widest, windows.len() + 1, control)? > windows.len();
    Ok((if hopeless { Verdict::Impossible } else { Verdict::Undecided }, dealt))
}

/// One bin for each window; only a bin with a `min` of zero may stay empty.
fn within_windows(
    items: &[Size],
    stock: &Stock,
    mut windows: Vec<Window>,
    budget: &mut Budget,
) -> Result<Verdict> {
    let (verdict, near_miss) = quickly(items, stock, &mut windows, budget.control)?;
    if verdict != Verdict::Undecided {
        return Ok(verdict);
    }
    let decided =
        |answer: Option<Assignment>| Ok(answer.map_or(Verdict::Impossible, Verdict::Fits));
    let are_alike = windows.iter().all(|window| *window == windows[0]);
    let widest = windows.iter().map(|window| window.max).max().unwrap_or(0);
    let mut completion = Completion::new(
        stock,
        if are_alike { windows[0] } else { Window { min: 0, max: widest } },
        budget.control,
    );
    let mut rng = budget.control.rng();

    let mut work = tuning::FIRST_WORK.get(budget.control) as u64;
    while !budget.is_spent() {
        let enumerate =
            |budget: &mut Budget| ccbp::search(items, &windows, WhenFull::Forget, budget);
        if let Some(answer) = budget.attempt(work, enumerate)? {
            return decided(answer);
        }
        let repair =
            |budget: &mut Budget| exchange::repair(items, &windows, &near_miss, &mut rng, budget);
        if let Some(assignment) = budget.attempt(2 * work, repair)? {
            return decided(Some(assignment));
        }
        let bins = windows.len();
        work = work.saturating_mul(2).min(u64::MAX / 8);
        // Bins of many items have too many fillings to go through.
        if items.len() > tuning::COMPLETION_ITEMS_PER_BIN * bins {
            continue;
        }
        if budget.attempt(work / 2, |budget| completion.relax(bins + 1, budget))? > Some(bins) {
            return Ok(Verdict::Impossible);
        }
        for aim in [Aim::Find, Aim::Refute].into_iter().filter(|_| are_alike) {
            if let Some(answer) =
                budget.attempt(work / 4, |budget| completion.search(bins, aim, budget))?
            {
                return decided(answer);
            }
        }
    }
    Ok(Verdict::Undecided)
}

/// Any of `counts` bins within one window that has a positive `min`.
fn any_count(
    items: &[Size],
    window: Window,
    counts: RangeInclusive<usize>,
    budget: &mut Budget,
) -> Result<Verdict> {
    if window.min > window.max || items.first().is_none_or(|&size| size > window.max) {
        return Ok(Verdict::Impossible);
    }
    let stock = Stock::new(items);
    let total = stock.total();
    // An item covers no more than one bin, however heavy it is.
    let cover =
        stock.kinds().map(|(size, count)| size.min(window.min) * count).sum::<Size>() / window.min;
    let fewest =
        lower_bound(items, &stock, window.max, usize::MAX, budget.control)?.max(*counts.start());
    let mut most = (cover as usize).min(*counts.end());
    if window.max >= total {
        // Bins can be merged at will, so the fewest are the easiest.
        most = most.min(fewest);
    }
    // The count whose mean load lies mid-window leaves the most play.
    let easiest = (2 * total / (window.min + window.max)) as usize;
    let mut open: Vec<usize> = (fewest..=most).collect();
    open.sort_by_key(|count| count.abs_diff(easiest));
    let quick_work = 300 * items.len() + 1000;
    let mut work = 0_u64;
    loop {
        let mut undecided = Vec::new();
        for (rank, &count) in (1..).zip(&open) {
            // The easiest counts get most of the work, and only a few come free of charge.
            let is_free = work == 0 && rank <= 2;
            if !is_free && (budget.is_spent() || work / rank < quick_work as u64) {
                undecided.extend(&open[rank as usize - 1..]);
                break;
            }
            budget.charge(if is_free { 0 } else { quick_work })?;
            let fit =
                |budget: &mut Budget| within_windows(items, &stock, vec![window; count], budget);
            match budget.within(work / rank / rank, fit)? {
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
            .saturating_mul(4)
            .max(4 * tuning::FIRST_WORK.get(budget.control) as u64)
            .max(16 * quick_work as u64);
    }
}
