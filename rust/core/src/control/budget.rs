//! Counted work for the searches that may not finish.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{Control, Limit};
use crate::error::Error;

/// A unit of work is about a nanosecond, so the default comes to under a second.
const DEFAULT_WORK: u64 = 800_000_000;

/// Work between two looks at the clock and the watcher.
const CHECK_EVERY: u64 = 200_000;

/// Why a search stopped without an answer.
#[derive(Debug, PartialEq)]
pub(crate) enum Halt {
    /// Its work or its time ran out.
    Spent,
    /// The whole call fails.
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The outcome of a search that may be stopped.
pub(crate) type Stoppable<T> = Result<T, Halt>;

/// The work that is left to a search.
pub(crate) struct Budget<'a> {
    pub control: &'a Control<'a>,
    used: u64,
    /// The value of `used` at which the innermost attempt stops.
    ceiling: u64,
    next_check: u64,
    /// The value of `used` at the latest check.
    checked: u64,
    /// Whether the call's deadline, if it has one, ends this budget.
    heeds_deadline: bool,
    late: bool,
    /// Set by another task once this one is of no more use.
    called_off: Option<Arc<AtomicBool>>,
}

impl<'a> Budget<'a> {
    pub fn new(control: &'a Control<'a>) -> Self {
        let ceiling = match control.limit {
            Limit::Budget => DEFAULT_WORK,
            Limit::Deadline(_) | Limit::CountedDeadline(_) | Limit::Proof => u64::MAX,
            Limit::Work(work) => work,
        };
        Self { heeds_deadline: true, ..Self::fixed(control, ceiling) }
    }

    /// So much `work`, whatever the caller's limit.
    pub fn fixed(control: &'a Control<'a>, work: u64) -> Self {
        Self {
            control,
            used: 0,
            ceiling: work,
            next_check: 0,
            checked: 0,
            heeds_deadline: false,
            late: false,
            called_off: None,
        }
    }

    /// For work that must be done, but may be cancelled.
    pub fn unlimited(control: &'a Control<'a>) -> Self {
        Self::fixed(control, u64::MAX)
    }

    /// A budget of `work` under the same deadline, for a task on any thread.
    pub fn fork(&self, work: u64) -> Self {
        Self {
            heeds_deadline: self.heeds_deadline,
            late: self.late,
            ..Self::fixed(self.control, work)
        }
    }

    /// Ends as at a deadline once the `signal` is given to [`Self::call_off`].
    pub fn heed(&mut self, signal: &Arc<AtomicBool>) {
        self.called_off = Some(signal.clone());
    }

    pub fn call_off(signal: &Arc<AtomicBool>) {
        signal.store(true, Relaxed);
    }

    /// The seconds until the deadline, if this budget ends by one alone.
    pub fn seconds_left(&self) -> Option<f64> {
        self.control.seconds_left(0).filter(|_| self.heeds_deadline && self.ceiling == u64::MAX)
    }

    /// Raises the default budget by some `work`.
    pub fn grant(&mut self, work: u64) {
        if matches!(self.control.limit, Limit::Budget) {
            self.ceiling = self.ceiling.saturating_add(work);
        }
    }

    pub fn used(&self) -> u64 {
        self.used
    }

    /// The work that is left, which under a deadline is more than can be done.
    pub fn left(&self) -> u64 {
        self.ceiling.saturating_sub(self.used)
    }

    pub fn is_spent(&self) -> bool {
        self.late || self.used >= self.ceiling
    }

    /// Whether a deadline has passed.
    pub fn is_late(&self) -> bool {
        self.late
    }

    /// Counts `work`, and fails only if the call is cancelled.
    #[inline]
    pub fn charge(&mut self, work: usize) -> Result<(), Error> {
        self.used += work as u64;
        if self.used >= self.next_check { self.check() } else { Ok(()) }
    }

    /// Looks at the watcher, the clock and the signal.
    #[cold]
    fn check(&mut self) -> Result<(), Error> {
        let work = self.used - std::mem::replace(&mut self.checked, self.used);
        // A counted deadline must be able to fall between any two steps.
        let is_counted = matches!(self.control.limit, Limit::CountedDeadline(_));
        self.next_check = self.used + if is_counted { 0 } else { CHECK_EVERY };
        self.control.check()?;
        self.late = (self.heeds_deadline && self.control.is_late(work))
            || self.called_off.as_ref().is_some_and(|signal| signal.load(Relaxed));
        Ok(())
    }

    /// Counts `work`, and stops the search if that was too much.
    #[inline]
    pub fn spend(&mut self, work: usize) -> Stoppable<()> {
        self.charge(work)?;
        if self.is_spent() { Err(Halt::Spent) } else { Ok(()) }
    }

    /// Runs `task` with at most `work` of this budget left to it.
    pub fn within<T>(&mut self, work: u64, task: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.ceiling;
        self.ceiling = outer.min(self.used.saturating_add(work));
        let outcome = task(self);
        self.ceiling = outer;
        outcome
    }

    /// Runs `search` on at most `work` of this budget. `None` means that it was stopped.
    pub fn attempt<T>(
        &mut self,
        work: u64,
        search: impl FnOnce(&mut Self) -> Stoppable<T>,
    ) -> Result<Option<T>, Error> {
        match self.within(work, |budget| budget.spend(1).and_then(|()| search(budget))) {
            Ok(answer) => Ok(Some(answer)),
            Err(Halt::Spent) => Ok(None),
            Err(Halt::Failed(error)) => Err(error),
        }
    }
}
