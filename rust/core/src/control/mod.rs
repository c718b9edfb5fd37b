//! Cancellation, limits, progress and threads: one value that reaches every long loop.

mod batch;
mod budget;
mod cutoff;
mod stage;
mod workers;

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread::ThreadId;
use std::time::{Duration, Instant};

pub(crate) use budget::{Budget, Halt, Stoppable};
pub(crate) use cutoff::Cutoff;
pub use stage::STAGES;
pub(crate) use stage::Stage;
pub use workers::Workers;
pub(crate) use workers::locked;

use crate::error::{Error, Result};

/// How often a running call reports to its watcher.
const POLL_INTERVAL: Duration = Duration::from_millis(25);

/// Elements that a simple loop may pass between two checks, and a task's usual share.
pub(crate) const STRIDE: usize = 1 << 15;

/// The numbers that one task of a plain pass reads or writes, which trades balance among threads
/// against overhead. Where each task sums floats, it also fixes the order in which they are added.
pub(crate) const NUMBERS_PER_TASK: usize = 4 * STRIDE;

/// When a search gives up. The polynomial part of a solver always runs to its end.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub enum Limit {
    /// After the default amount of counted work, so that the answer repeats.
    #[default]
    Budget,
    /// At this moment.
    Deadline(Instant),
    /// Only at proof.
    Proof,
    /// For this project's tests alone: as [`Self::Budget`], after this much counted work.
    #[doc(hidden)]
    Work(u64),
    /// For this project's tests alone: as [`Self::Deadline`], on a clock that counts this much work.
    #[doc(hidden)]
    CountedDeadline(u64),
}

/// What a running call reports.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// The part of the work that is under way.
    pub phase: &'static str,
    /// The objective of the best partition so far.
    pub best: Option<f64>,
    /// The best proven bound so far.
    pub bound: Option<f64>,
    /// The share of this phase that is done, from 0 to 1, if it is a pass of known length.
    pub share: Option<f64>,
}

/// Sees the status of a call, on the calling thread, and returns whether it may go on.
pub type Watcher<'a> = &'a (dyn Fn(Status) -> bool + Sync);

/// The settings and the stop signal of one call. The default is one thread and a work budget.
pub struct Control<'a> {
    workers: Option<&'a Workers>,
    watcher: Option<Watcher<'a>>,
    limit: Limit,
    /// The work so far, counted only under [`Limit::CountedDeadline`].
    clock: AtomicU64,
    /// Picks the [`Cutoff`]s that a test has lowered.
    lowering: Option<u64>,
    /// Has a bit for each [`Stage`] that a test has switched off.
    skipped: u128,
    seed: u64,
    caller: ThreadId,
    began: Instant,
    /// Microseconds after `began` at which the watcher is next due.
    next_poll: AtomicU64,
    cancelled: AtomicBool,
    /// Whether the helpers are at work.
    sharing: AtomicBool,
    status: Mutex<Status>,
}

impl Default for Control<'_> {
    fn default() -> Self {
        Self {
            workers: None,
            watcher: None,
            limit: Limit::Budget,
            clock: AtomicU64::new(0),
            lowering: None,
            skipped: 0,
            seed: 0,
            caller: std::thread::current().id(),
            began: Instant::now(),
            next_poll: AtomicU64::new(POLL_INTERVAL.as_micros() as u64),
            cancelled: AtomicBool::new(false),
            sharing: AtomicBool::new(false),
            status: Mutex::default(),
        }
    }
}

impl<'a> Control<'a> {
    /// Shares large loops among `workers`. The result does not depend on their number.
    pub fn with_workers(mut self, workers: &'a Workers) -> Self {
        self.workers = Some(workers);
        self
    }

    /// Reports to `watcher` many times a second.
    pub fn with_watcher(mut self, watcher: Watcher<'a>) -> Self {
        self.watcher = Some(watcher);
        self
    }

    /// Sets when a search gives up.
    pub fn with_limit(mut self, limit: Limit) -> Self {
        self.limit = limit;
        self
    }

    /// Seeds the randomised heuristics.
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// The latest report.
    pub fn status(&self) -> Status {
        *locked(&self.status)
    }

    pub(crate) fn threads(&self) -> usize {
        self.workers.map_or(1, Workers::threads)
    }

    /// The seconds until the deadline, if there is one, given the `work` since the last look.
    pub(crate) fn seconds_left(&self, work: u64) -> Option<f64> {
        match self.limit {
            Limit::Deadline(end) => {
                Some(end.saturating_duration_since(Instant::now()).as_secs_f64())
            }
            Limit::CountedDeadline(end) => {
                let now = self.clock.fetch_add(work, Relaxed) + work;
                Some(end.saturating_sub(now) as f64 * 1e-9)
            }
            Limit::Budget | Limit::Proof | Limit::Work(_) => None,
        }
    }

    /// Whether a deadline has passed, given the `work` since the last look.
    pub(crate) fn is_late(&self, work: u64) -> bool {
        self.seconds_left(work) == Some(0.0)
    }

    pub(crate) fn limit(&self) -> Limit {
        self.limit
    }

    /// Whether a search may stop only at a proof.
    pub(crate) fn needs_proof(&self) -> bool {
        matches!(self.limit, Limit::Proof)
    }

    pub(crate) fn seed(&self) -> u64 {
        self.seed
    }

    pub(crate) fn rng(&self) -> fastrand::Rng {
        fastrand::Rng::with_seed(self.seed)
    }

    pub(crate) fn report(&self, phase: &'static str, best: Option<f64>, bound: Option<f64>) {
        *locked(&self.status) = Status { phase, best, bound, share: None };
    }

    /// Reports the `share` that is done of a pass over all pairs, unless it is one of many small
    /// ones inside a search.
    pub(crate) fn report_share(&self, share: f64) {
        let mut status = locked(&self.status);
        if status.best.is_none() && status.bound.is_none() {
            status.share = Some(share.min(1.0));
        }
    }

    /// Fails once the call is cancelled. Every loop calls this at least every few milliseconds.
    pub(crate) fn check(&self) -> Result<()> {
        if let Some(watcher) = self.watcher
            && !self.cancelled.load(Relaxed)
            && self.began.elapsed().as_micros() as u64 >= self.next_poll.load(Relaxed)
            && std::thread::current().id() == self.caller
        {
            self.cancelled.store(!watcher(self.status()), Relaxed);
            let due = self.began.elapsed() + POLL_INTERVAL;
            self.next_poll.store(due.as_micros() as u64, Relaxed);
        }
        if self.cancelled.load(Relaxed) {
            return Err(Error::Cancelled);
        }
        Ok(())
    }

    /// [`Self::check`] at one `step` in [`STRIDE`], for loops with a cheap body.
    #[inline(always)]
    pub(crate) fn tick(&self, step: usize) -> Result<()> {
        if step % STRIDE == STRIDE - 1 {
            self.check()?;
        }
        Ok(())
    }

    /// Such a loop over `items`, on this thread. Unlike `for`, it inlines a long chain of adapters.
    #[inline(always)]
    pub(crate) fn each<T>(
        &self,
        items: impl Iterator<Item = T>,
        mut body: impl FnMut(T),
    ) -> Result<()> {
        items.enumerate().try_for_each(|(step, item)| {
            body(item);
            self.tick(step)
        })
    }
}
