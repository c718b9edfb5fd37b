//! Decides whether items can be divided into groups, none empty, whose sizes lie in their windows.
//!
//! This file looks after weightless items and empty groups. It passes the rest to `fewest_bins.rs`
//! where there is just one upper bound, and to `windows.rs` otherwise.

use std::ops::RangeInclusive;

use super::exact::Answer;
use super::fewest_bins::BinBracket;
use super::heuristics::balance::even_sizes;
use super::items::Multiset;
use super::windows::{Screening, any_count, screen, within_windows};
use super::{Assignment, Items, PackingMethod};
use crate::control::Budget;
use crate::error::Result;
use crate::partition::renumber;
use crate::sizes::{Size, Window};
use crate::sort;

/// Whether items can be grouped as asked. The quick tests run even on a spent budget.
#[derive(Debug, PartialEq)]
pub(crate) enum Verdict<Groups = Vec<u32>> {
    /// They can, and this is the group of each of [`Items::ids`]. No group is empty.
    Fits(Groups),
    /// It is proven that they cannot.
    Impossible,
    /// The budget ran out first.
    Undecided,
}

impl<Groups> Verdict<Groups> {
    /// The same verdict, with the groups in another form.
    pub fn map<Other>(self, convert: impl FnOnce(Groups) -> Other) -> Verdict<Other> {
        match self {
            Self::Fits(groups) => Verdict::Fits(convert(groups)),
            Self::Impossible => Verdict::Impossible,
            Self::Undecided => Verdict::Undecided,
        }
    }
}

impl From<Answer> for Verdict {
    fn from(answer: Answer) -> Self {
        match answer {
            Answer::Found(assignment) => Self::Fits(assignment),
            Answer::Refuted => Self::Impossible,
        }
    }
}

/// Puts the items into exactly one group for each window, and spends a little work on making the
/// groups' sizes even.
pub(crate) fn fit_exactly(
    items: &Items,
    windows: &[Window],
    budget: &mut Budget,
) -> Result<Verdict> {
    let sizes = &items.sizes[..];
    let control = budget.control;
    if windows.len() > items.ids.len() {
        return Ok(Verdict::Impossible);
    }
    let mut windows: Vec<Window> = windows.iter().map(|&window| items.scaled(window)).collect();
    let verdict = if windows.iter().all(|window| *window == Window { min: 0, max: windows[0].max })
    {
        under_capacity(sizes, windows[0].max, windows.len(), budget)?
    } else {
        // No group may be empty. Each weightless item can fill one group without a lower bound, and
        // the smallest groups need that most. Every other group must get some weight.
        let optional = windows.iter().zip(0..).filter(|(window, _)| window.min == 0);
        let mut optional: Vec<(Size, u32)> =
            optional.map(|(window, bin)| (window.max, bin)).collect();
        sort::ascending(&mut optional, control)?;
        for &(_, bin) in optional.iter().skip(items.ids.len() - sizes.len()) {
            windows[bin as usize].min = 1;
        }
        within_windows(sizes, &Multiset::new(sizes), windows.clone(), budget)?
    };
    let Verdict::Fits(mut assignment) = verdict else { return Ok(verdict) };
    even_sizes(sizes, &windows, &mut assignment, control)?;
    Ok(Verdict::Fits(fill_empty(assignment, items, windows.len())))
}

/// Puts the items into some number of groups among `counts`, all within one window.
pub(crate) fn fit_some(
    items: &Items,
    window: Window,
    counts: RangeInclusive<usize>,
    budget: &mut Budget,
) -> Result<Verdict> {
    let sizes = &items.sizes[..];
    let window = items.scaled(window);
    let fewest = *counts.start();
    let most = items.ids.len().min(*counts.end());
    let verdict = match window.min {
        _ if fewest > most => Verdict::Impossible,
        0 => under_capacity(sizes, window.max, most, budget)?,
        _ => any_count(sizes, window, fewest..=most, budget)?,
    };
    let Verdict::Fits(assignment) = verdict else { return Ok(verdict) };
    let used = assignment.iter().max().map_or(0, |&last| last as usize + 1);
    Ok(Verdict::Fits(fill_empty(assignment, items, used.max(fewest))))
}

/// Extends `assignment` to the weightless items. Each empty bin gets one of them, or else the
/// lightest item that another bin can spare. The caller must ensure that the windows allow this.
fn fill_empty(mut assignment: Assignment, items: &Items, bins: usize) -> Assignment {
    let weighty = assignment.len();
    let mut members = vec![0_usize; bins];
    assignment.iter().for_each(|&bin| members[bin as usize] += 1);
    let mut empty: Vec<u32> = (0..bins as u32).filter(|&bin| members[bin as usize] == 0).collect();
    assignment
        .extend((weighty..items.ids.len()).map(|item| empty.pop().unwrap_or((item % bins) as u32)));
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

/// Puts the items into at most so many `bins` of one capacity, numbered from zero without gaps.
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
    let mut bracket = BinBracket::new(items, capacity, Some(bins), budget.control)?;
    if bracket.upper > bins && bracket.lower <= bins {
        // The quick tests for windows also decide many cases with a capacity alone.
        let mut windows = vec![Window { min: 0, max: capacity }; bins];
        match screen(items, &Multiset::new(items), &mut windows, budget.control)? {
            Screening::Fits(mut assignment) => {
                renumber(&mut assignment, budget.control)?;
                return Ok(Verdict::Fits(assignment));
            }
            Screening::Impossible => return Ok(Verdict::Impossible),
            Screening::Undecided { .. } => bracket.close(PackingMethod::Auto, budget)?,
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
