//! Balances folds by dropping the rows that are too many.

use std::cmp::Reverse;

use super::tuning;
use crate::control::Budget;
use crate::error::Result;
use crate::folds::request::FoldProblem;
use crate::folds::shares::Shares;
use crate::graph_partitioning::{Loads, fills_all};
use crate::partition::DROPPED;
use crate::sizes::{Size, real};

/// The loads of folds whose windows follow what they hold.
pub(super) struct KeptLoads<'a> {
    problem: &'a FoldProblem<'a>,
    loads: Loads<'a>,
}

impl<'a> KeptLoads<'a> {
    /// Under some `labels` of the rows.
    pub fn new(problem: &'a FoldProblem, labels: &[u32]) -> Self {
        Self { problem, loads: Loads::new(&problem.demands, problem.shares.parts(), labels) }
    }

    fn is_balanced(&self, measure: usize) -> bool {
        let total = self.loads.of(measure).sum();
        let window = |fold: usize| self.problem.shares.window(fold, measure, total);
        self.loads.of(measure).enumerate().all(|(fold, load)| window(fold).violation(load) == 0)
    }

    fn are_classes_balanced(&self, row: usize) -> bool {
        let mut classes = self.problem.demands.classes(row).iter();
        self.problem.shares.class_balance.is_none()
            || classes.all(|&[measure, _]| self.is_balanced(measure as usize))
    }

    /// Adds a dropped `row` to a `fold` if all folds stay balanced, and returns whether they do.
    pub fn try_adding(&mut self, row: usize, fold: u32) -> bool {
        self.loads.add(row, fold);
        let fits = self.is_balanced(0) && self.are_classes_balanced(row);
        if !fits {
            self.loads.remove(row, fold);
        }
        fits
    }
}

/// Drops rows until the folds are balanced, and returns whether that has made the `labels` valid.
///
/// Without weights or limits on classes, no other choice of rows drops fewer.
pub(super) fn trim(problem: &FoldProblem, labels: &mut [u32], budget: &mut Budget) -> Result<bool> {
    let FoldProblem { demands, shares, .. } = problem;
    let mut trimming = Trimming {
        kept: KeptLoads::new(problem, labels),
        labels,
        members: vec![0; shares.parts()],
        rows: Vec::new(),
        dropped: 0,
    };
    let limited = if shares.class_balance.is_some() { demands.measures } else { 1 };
    for round in 0..tuning::TRIMMING_ROUNDS {
        budget.charge(10 * demands.len() + 30 * shares.parts() * limited)?;
        let mut surpluses = vec![0; shares.parts() * demands.measures];
        let mut uneven: Vec<usize> =
            (0..limited).filter(|&measure| !trimming.kept.is_balanced(measure)).collect();
        if uneven.is_empty() {
            return Ok(fills_all(trimming.labels, shares.parts()));
        } else if round == 0 {
            trimming.sort_rows(budget)?;
        }
        // The classes come first, since the rows that they lose change the sizes too.
        let are_sizes = uneven == [0];
        uneven.retain(|&measure| are_sizes || measure > 0);
        for measure in uneven {
            let loads: Vec<Size> = trimming.kept.loads.of(measure).collect();
            let Some(goals) = goals(shares, measure, &loads) else { return Ok(false) };
            for (fold, (load, goal)) in loads.into_iter().zip(goals).enumerate() {
                surpluses[fold * demands.measures + measure] = load - goal;
            }
            budget.charge(500 * shares.parts())?;
        }
        let before = trimming.dropped;
        if are_sizes {
            trimming.drop_weight(surpluses)
        } else {
            trimming.drop_members(surpluses)
        }
        if trimming.dropped == before {
            break;
        }
    }
    Ok(false)
}

/// The largest amounts of a `measure` that are balanced and lie within the `loads` of the folds.
/// There are none if a fold that must hold something is empty.
fn goals(shares: &Shares, measure: usize, loads: &[Size]) -> Option<Vec<Size>> {
    let folds = || loads.iter().copied().enumerate();
    let window = |fold: usize, total: Size| shares.window(fold, measure, total);
    let has_enough = |total: Size| folds().all(|(fold, load)| window(fold, total).min <= load);
    let mut total = last_true(loads.iter().sum(), has_enough)?;
    let capped = |total: Size| folds().map(move |(fold, load)| load.min(window(fold, total).max));
    for _ in 0..tuning::TRIMMING_ROUNDS {
        match capped(total).sum() {
            held if held < total => total = held,
            _ => break,
        }
    }
    // What the folds could hold beyond the total is taken from the fullest.
    let caps: Vec<Size> = capped(total).collect();
    let filled = |level: Size| {
        let amount = move |(fold, &cap): (usize, &Size)| {
            let amount = (shares.fractions()[fold] * real(level)) as Size;
            amount.max(window(fold, total).min).min(cap)
        };
        caps.iter().enumerate().map(amount)
    };
    let level = last_true(2 * total, |level| filled(level).sum::<Size>() <= total).unwrap_or(0);
    let mut goals: Vec<Size> = filled(level).collect();
    let mut left = total.saturating_sub(goals.iter().sum());
    for (goal, cap) in goals.iter_mut().zip(&caps) {
        let more = left.min(cap - *goal);
        *goal += more;
        left -= more;
    }
    Some(goals)
}

/// The largest number up to `most` that `holds`, given that all below such a number hold too.
pub(super) fn last_true(most: Size, mut holds: impl FnMut(Size) -> bool) -> Option<Size> {
    if holds(most) {
        return Some(most);
    }
    let (mut low, mut high) = (0, most);
    while low < high {
        let middle = low.midpoint(high);
        if holds(middle) { low = middle + 1 } else { high = middle }
    }
    low.checked_sub(1)
}

struct Trimming<'a> {
    kept: KeptLoads<'a>,
    labels: &'a mut [u32],
    /// The number of kept rows in each fold.
    members: Vec<usize>,
    /// The rows that were kept at first, the heaviest first.
    rows: Vec<u32>,
    /// How many of them have been dropped since.
    dropped: usize,
}

impl Trimming<'_> {
    /// Equal rows come in a random order, so that no station or class bears the whole loss.
    fn sort_rows(&mut self, budget: &mut Budget) -> Result<()> {
        let problem = self.kept.problem;
        self.rows = (0..self.labels.len() as u32).collect();
        self.rows.retain(|&row| self.labels[row as usize] != DROPPED);
        self.rows.iter().for_each(|&row| self.members[self.labels[row as usize] as usize] += 1);
        budget.control.rng().shuffle(&mut self.rows);
        if !problem.weights.are_ones() {
            self.rows.sort_by_key(|&row| Reverse(problem.demands.sizes[row as usize]));
        }
        budget.charge(if problem.weights.are_ones() { 20 } else { 100 } * self.rows.len())
    }

    /// The row at a `place` of [`Self::rows`] and its fold, if that fold can spare it.
    fn spare(&self, place: usize) -> Option<(usize, u32)> {
        let row = self.rows[place] as usize;
        let fold = self.labels[row];
        (fold != DROPPED && self.members[fold as usize] > 1).then_some((row, fold))
    }

    fn drop_row(&mut self, row: usize, fold: u32) {
        self.kept.loads.remove(row, fold);
        self.labels[row] = DROPPED;
        self.members[fold as usize] -= 1;
        self.dropped += 1;
    }

    /// Drops the lightest rows of each class in each fold, until its surplus is gone.
    fn drop_members(&mut self, mut surpluses: Vec<Size>) {
        let demands = &self.kept.problem.demands;
        for place in (0..self.rows.len()).rev() {
            let Some((row, fold)) = self.spare(place) else { continue };
            let first = fold as usize * demands.measures;
            let indices = || demands.classes(row).iter().map(|entry| first + entry[0] as usize);
            if indices().any(|index| surpluses[index] > 0) {
                indices().for_each(|index| surpluses[index] = surpluses[index].saturating_sub(1));
                self.drop_row(row, fold);
            }
        }
    }

    /// Drops the heaviest rows that fit into the surplus of their fold. Failing that, one light
    /// row goes.
    fn drop_weight(&mut self, mut surpluses: Vec<Size>) {
        let demands = &self.kept.problem.demands;
        let before = self.dropped;
        for place in 0..self.rows.len() {
            let Some((row, fold)) = self.spare(place) else { continue };
            let surplus = &mut surpluses[fold as usize * demands.measures];
            if (1..=*surplus).contains(&demands.sizes[row]) {
                *surplus -= demands.sizes[row];
                self.drop_row(row, fold);
            }
        }
        if self.dropped > before {
            return;
        }
        for place in (0..self.rows.len()).rev() {
            if let Some((row, fold)) = self.spare(place)
                && demands.sizes[row] > 0
                && std::mem::take(&mut surpluses[fold as usize * demands.measures]) > 0
            {
                self.drop_row(row, fold);
            }
        }
    }
}
