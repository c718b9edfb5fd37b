//! The fewest bins of one capacity: bounds and searches close in on it from both sides.

use super::bounds::counting::narrow;
use super::bounds::quick::lower_bound;
use super::exact::bin_completion::{Aim, Completion};
use super::exact::ccbp::WhenFull;
use super::exact::{ccbp, martello_toth};
use super::heuristics::balance::deal;
use super::heuristics::first_fit::first_fit;
use super::heuristics::{exchange, min_slack};
use super::items::{Stock, loads};
use super::tuning;
use super::{Assignment, PackingMethod};
use crate::control::{Budget, Control, Stoppable};
use crate::error::Result;
use crate::partition::renumber;
use crate::sizes::{Size, Window};
use crate::sort;

/// The best packing and the best bound so far.
pub(super) struct Bracket<'a> {
    items: &'a [Size],
    capacity: Size,
    /// If set, the only question is whether so many bins are enough.
    asked: Option<usize>,
    pub lower: usize,
    pub upper: usize,
    /// Uses the bins `0..upper`.
    pub best: Assignment,
    control: &'a Control<'a>,
}

impl<'a> Bracket<'a> {
    /// First-fit decreasing and the quick bounds. No item may exceed the capacity.
    pub fn new(
        items: &'a [Size],
        capacity: Size,
        asked: Option<usize>,
        control: &'a Control,
    ) -> Result<Self> {
        let mut bracket =
            Self { items, capacity, asked, lower: 0, upper: usize::MAX, best: vec![], control };
        bracket.offer(first_fit(items, capacity, control)?)?;
        if !bracket.is_closed() {
            bracket.raise(lower_bound(
                items,
                &Stock::new(items),
                capacity,
                bracket.enough(),
                control,
            )?);
        }
        Ok(bracket)
    }

    fn is_closed(&self) -> bool {
        self.lower >= self.enough() || self.upper <= self.fewest_to_try()
    }

    fn fewest_to_try(&self) -> usize {
        self.asked.unwrap_or(self.lower)
    }

    /// A bound that ends the search; a packing into fewer bins is progress.
    fn enough(&self) -> usize {
        self.asked.map_or(self.upper, |asked| asked + 1)
    }

    fn offer(&mut self, mut assignment: Assignment) -> Result<()> {
        renumber(&mut assignment, self.control)?;
        let bins = assignment.iter().max().map_or(0, |&last| last as usize + 1);
        if bins < self.upper {
            (self.upper, self.best) = (bins, assignment);
            self.raise(0);
        }
        Ok(())
    }

    fn raise(&mut self, bound: usize) {
        self.lower = self.lower.max(bound);
        if self.asked.is_none() {
            self.control.report("packing", Some(self.upper as f64), Some(self.lower as f64));
        }
    }

    /// Takes the answer of an exact search for a packing into `bins`.
    fn settle(&mut self, bins: usize, answer: Option<Assignment>) -> Stoppable<()> {
        match answer {
            Some(assignment) => self.offer(assignment)?,
            None => self.raise(bins + 1),
        }
        Ok(())
    }

    fn windows(&self, bins: usize) -> Vec<Window> {
        vec![Window { min: 0, max: self.capacity }; bins]
    }

    /// Searches until the question is answered or the budget is spent.
    pub fn close(&mut self, method: PackingMethod, budget: &mut Budget) -> Result<()> {
        match method {
            PackingMethod::FirstFitDecreasing => Ok(()),
            PackingMethod::BranchAndBound => self.repeat(u64::MAX, budget, Self::branch),
            PackingMethod::Profiles => self
                .repeat(u64::MAX, budget, |this, budget| this.enumerate(WhenFull::Refuse, budget)),
            PackingMethod::Auto => self.take_turns(budget),
        }
    }

    /// Repeats a `step` on so much `work`, or until the bracket closes.
    fn repeat(
        &mut self,
        work: u64,
        budget: &mut Budget,
        mut step: impl FnMut(&mut Self, &mut Budget) -> Stoppable<()>,
    ) -> Result<()> {
        budget.attempt(work, |budget| {
            while !self.is_closed() {
                step(self, budget)?;
            }
            Ok(())
        })?;
        Ok(())
    }

    fn branch(&mut self, budget: &mut Budget) -> Stoppable<()> {
        let bins = self.enough() - 1;
        self.settle(bins, martello_toth::search(self.items, self.capacity, bins, budget)?)
    }

    fn enumerate(&mut self, when_full: WhenFull, budget: &mut Budget) -> Stoppable<()> {
        let bins = self.enough() - 1;
        self.settle(bins, ccbp::search(self.items, &self.windows(bins), when_full, budget)?)
    }

    /// Empties the lightest bins into the others, and repairs the overflow.
    fn squeeze(&mut self, rng: &mut fastrand::Rng, budget: &mut Budget) -> Stoppable<()> {
        budget.spend(50 * self.items.len())?;
        let bins = self.enough() - 1;
        let loads = loads(self.items, &self.best, self.upper);
        let mut order: Vec<usize> = (0..self.upper).collect();
        sort::by_key(&mut order, |&bin| (std::cmp::Reverse(loads[bin]), bin), self.control)?;
        let mut ranks = vec![0; self.upper];
        (0..).zip(&order).for_each(|(rank, &bin)| ranks[bin] = rank);
        let mut start: Assignment = self.best.iter().map(|&bin| ranks[bin as usize]).collect();
        let homeless: Vec<usize> =
            (0..start.len()).filter(|&item| start[item] as usize >= bins).collect();
        let sizes: Vec<Size> = homeless.iter().map(|&item| self.items[item]).collect();
        let room = |&bin: &usize| Window { min: 0, max: self.capacity - loads[bin] };
        let homes = deal(
            &sizes,
            &order[..bins].iter().map(room).collect::<Vec<_>>(),
            vec![],
            self.control,
        )?;
        homeless.into_iter().zip(homes).for_each(|(item, bin)| start[item] = bin);
        let mut windows = self.windows(bins);
        narrow(&mut windows, self.items.iter().sum());
        Ok(self.offer(exchange::repair(self.items, &windows, &start, rng, budget)?)?)
    }

    /// Gives every search a turn, on more work each round: none is best on all inputs.
    fn take_turns(&mut self, budget: &mut Budget) -> Result<()> {
        if self.is_closed() || budget.is_spent() {
            return Ok(());
        }
        let stock = Stock::new(self.items);
        let mut completion =
            Completion::new(&stock, Window { min: 0, max: self.capacity }, self.control);
        let mut rng = self.control.rng();
        let mut is_filled = false;
        let mut work = tuning::FIRST_WORK.get(self.control) as u64;
        while !(self.is_closed() || budget.is_spent()) {
            if !is_filled {
                let fill = |budget: &mut Budget| {
                    min_slack::fill(&stock, self.capacity, self.fewest_to_try(), budget)
                };
                if let Some(assignment) = budget.attempt(4 * work, fill)? {
                    self.offer(assignment)?;
                    is_filled = true;
                }
            }
            self.repeat(work, budget, |this, budget| this.squeeze(&mut rng, budget))?;
            // Profiles are few where the bins are.
            let share = if self.enough() <= 8 { work } else { work / 16 };
            self.repeat(share, budget, |this, budget| this.enumerate(WhenFull::Forget, budget))?;
            self.repeat(work / 16, budget, Self::branch)?;
            for (aim, work) in [(Aim::Find, 3 * work), (Aim::Refute, 2 * work)] {
                self.repeat(work, budget, |this, budget| {
                    this.raise(completion.relax(this.enough(), budget)?);
                    if this.is_closed() {
                        return Ok(());
                    }
                    let bins = this.fewest_to_try();
                    this.settle(bins, completion.search(bins, aim, budget)?)
                })?;
            }
            work = work.saturating_mul(2).min(u64::MAX / 8);
        }
        Ok(())
    }
}
