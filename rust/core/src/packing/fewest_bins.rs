//! The fewest bins of one capacity: bounds and searches close in on it from both sides.
//!
//! First-fit decreasing gives a first packing, and the quick bounds a first lower bound. Most
//! inputs end there. For the others, heuristics and exact searches take turns until the two meet.
//!
//! Without removing bins by exchanges, a proof takes up to 8 times the work. Without the turns in
//! which bin completion aims to find a packing, it takes up to 18 times.

use super::bounds::counting::narrow;
use super::bounds::quick::lower_bound;
use super::exact::bin_completion::{BinCompletion, Purpose};
use super::exact::ccbp::WhenFull;
use super::exact::{Answer, ccbp, martello_toth};
use super::heuristics::balance::assign_greedily;
use super::heuristics::first_fit::first_fit;
use super::heuristics::{exchange, min_slack};
use super::items::{Multiset, loads};
use super::tuning;
use super::{Assignment, PackingMethod};
use crate::control::{Budget, Control, Stage, Stoppable};
use crate::error::Result;
use crate::partition::renumber;
use crate::sizes::{Size, Window};
use crate::sort;

/// The best packing and the best bound so far.
pub(super) struct BinBracket<'a> {
    /// The items to pack.
    items: &'a [Size],
    /// The most that one bin can hold.
    capacity: Size,
    /// If this is set, the only question is whether so many bins are enough.
    asked: Option<usize>,
    /// It is proven that at least this many bins are needed.
    pub lower: usize,
    /// The number of bins of the best packing.
    pub upper: usize,
    /// The best packing, which uses the bins `0..upper`.
    pub best: Assignment,
    /// Receives the reports of progress.
    control: &'a Control<'a>,
}

impl<'a> BinBracket<'a> {
    /// Runs first-fit decreasing and the quick bounds. No item may exceed the capacity.
    pub fn new(
        items: &'a [Size],
        capacity: Size,
        asked: Option<usize>,
        control: &'a Control,
    ) -> Result<Self> {
        let mut bracket =
            Self { items, capacity, asked, lower: 0, upper: usize::MAX, best: vec![], control };
        bracket.keep_if_better(first_fit(items, capacity, control)?)?;
        if !bracket.is_closed() {
            bracket.raise(lower_bound(
                items,
                &Multiset::new(items),
                capacity,
                bracket.enough(),
                control,
            )?);
        }
        Ok(bracket)
    }

    /// Whether the question is answered.
    fn is_closed(&self) -> bool {
        self.lower >= self.enough() || self.upper <= self.fewest_to_try()
    }

    /// The number of bins at which a packing ends the search.
    fn fewest_to_try(&self) -> usize {
        self.asked.unwrap_or(self.lower)
    }

    /// The lower bound that would end the search. Any packing into fewer bins is progress.
    fn enough(&self) -> usize {
        self.asked.map_or(self.upper, |asked| asked + 1)
    }

    /// Keeps a valid `assignment` if it uses fewer bins than the best one.
    fn keep_if_better(&mut self, mut assignment: Assignment) -> Result<()> {
        renumber(&mut assignment, self.control)?;
        let bins = assignment.iter().max().map_or(0, |&last| last as usize + 1);
        if bins < self.upper {
            self.upper = bins;
            self.best = assignment;
            self.report();
        }
        Ok(())
    }

    /// Keeps a proven `bound` if it is higher than the best one.
    fn raise(&mut self, bound: usize) {
        self.lower = self.lower.max(bound);
        self.report();
    }

    fn report(&self) {
        if self.asked.is_none() {
            self.control.report("packing", Some(self.upper as f64), Some(self.lower as f64));
        }
    }

    /// Takes the answer of an exact search for a packing into `bins`.
    fn record(&mut self, bins: usize, answer: Answer) -> Stoppable<()> {
        match answer {
            Answer::Found(assignment) => self.keep_if_better(assignment)?,
            Answer::Refuted => self.raise(bins + 1),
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

    /// Repeats a `step` until it has used so much `work`, or the question is answered.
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

    /// Tries one bin fewer by Martello and Toth's branch and bound.
    fn branch(&mut self, budget: &mut Budget) -> Stoppable<()> {
        let bins = self.enough() - 1;
        self.record(bins, martello_toth::search(self.items, self.capacity, bins, budget)?)
    }

    /// Tries one bin fewer by CCBP.
    fn enumerate(&mut self, when_full: WhenFull, budget: &mut Budget) -> Stoppable<()> {
        let bins = self.enough() - 1;
        self.record(bins, ccbp::search(self.items, &self.windows(bins), when_full, budget)?)
    }

    /// Tries one bin fewer by local search. It empties the lightest bins of the best packing into
    /// the others, and repairs the overflow by exchanges.
    fn remove_bin(&mut self, rng: &mut fastrand::Rng, budget: &mut Budget) -> Stoppable<()> {
        budget.spend(50 * self.items.len())?;
        let bins = self.enough() - 1;
        let loads = loads(self.items, &self.best, self.upper);
        let mut by_load: Vec<(Size, u32)> = loads.iter().map(|load| !load).zip(0..).collect();
        sort::ascending(&mut by_load, self.control)?;
        let order: Vec<usize> = by_load.into_iter().map(|(_, bin)| bin as usize).collect();
        let mut places = vec![0; self.upper];
        (0..).zip(&order).for_each(|(place, &bin)| places[bin] = place);
        let mut start: Assignment = self.best.iter().map(|&bin| places[bin as usize]).collect();
        let displaced: Vec<usize> =
            (0..start.len()).filter(|&item| start[item] as usize >= bins).collect();
        let sizes: Vec<Size> = displaced.iter().map(|&item| self.items[item]).collect();
        let room = |&bin: &usize| Window { min: 0, max: self.capacity - loads[bin] };
        let new_bins = assign_greedily(
            &sizes,
            &order[..bins].iter().map(room).collect::<Vec<_>>(),
            vec![],
            self.control,
        )?;
        displaced.into_iter().zip(new_bins).for_each(|(item, bin)| start[item] = bin);
        let mut windows = self.windows(bins);
        narrow(&mut windows, self.items.iter().sum());
        Ok(self.keep_if_better(exchange::repair(self.items, &windows, &start, rng, budget)?)?)
    }

    /// Gives every search a turn, with more work in each round, since none is best on all inputs.
    fn take_turns(&mut self, budget: &mut Budget) -> Result<()> {
        if self.is_closed() || budget.is_spent() {
            return Ok(());
        }
        let multiset = Multiset::new(self.items);
        let mut completion =
            BinCompletion::new(&multiset, Window { min: 0, max: self.capacity }, self.control);
        let mut rng = self.control.rng();
        let mut has_run_min_slack = !self.control.runs(Stage::MinSlack);
        let mut work = tuning::FIRST_WORK.get(self.control) as u64;
        while !(self.is_closed() || budget.is_spent()) {
            if !has_run_min_slack {
                let fill = |budget: &mut Budget| {
                    min_slack::fill(&multiset, self.capacity, self.fewest_to_try(), budget)
                };
                if let Some(assignment) = budget.attempt(tuning::FINDING_TURNS * work, fill)? {
                    self.keep_if_better(assignment)?;
                    has_run_min_slack = true;
                }
            }
            if self.control.runs(Stage::BinRemoval) {
                self.repeat(work, budget, |this, budget| this.remove_bin(&mut rng, budget))?;
            }
            // CCBP seldom wins with many bins, but only it is sure to end with an answer.
            let has_few_bins = self.enough() <= tuning::PROFILE_BINS;
            let share = if has_few_bins { work } else { work / tuning::PROFILE_DIVISOR };
            self.repeat(share, budget, |this, budget| this.enumerate(WhenFull::Forget, budget))?;
            for (purpose, turns) in
                [(Purpose::Find, tuning::FINDING_TURNS), (Purpose::Refute, tuning::REFUTING_TURNS)]
            {
                if purpose == Purpose::Find && !self.control.runs(Stage::FindingAim) {
                    continue;
                }
                self.repeat(turns * work, budget, |this, budget| {
                    this.raise(completion.relax(this.enough(), budget)?);
                    if this.is_closed() {
                        return Ok(());
                    }
                    let bins = this.fewest_to_try();
                    this.record(bins, completion.search(bins, purpose, budget)?)
                })?;
            }
            work = work.saturating_mul(tuning::WORK_GROWTH).min(tuning::MOST_WORK);
        }
        Ok(())
    }
}
