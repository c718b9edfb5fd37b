//! Many problems, shared among the threads of one call.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Control;
use crate::error::Result;

/// Below this size, a problem gains little from more than one thread.
const LARGE: usize = 20_000;

/// Small problems are dealt out in tasks of at most about this size.
const TASK: usize = 2000;

impl Control<'_> {
    /// The outcome of `solve` for each problem, given the `sizes`: how many numbers each holds.
    ///
    /// Each gets a control of its own, which is cancelled with this one. A problem that would
    /// keep one thread busy long after the others gets all threads. The status counts the
    /// problems that are done, as its best value.
    ///
    /// The calling thread does the `chore` once, while the helpers solve; `false` cancels the call.
    pub fn solve_all<T: Send>(
        &self,
        sizes: &[usize],
        chore: impl Fn() -> bool,
        solve: impl Fn(usize, Control) -> T + Sync,
    ) -> Result<Vec<T>> {
        let share = sizes.iter().sum::<usize>() / (2 * self.threads());
        let is_large = |index: usize| sizes.len() == 1 || sizes[index] > share.max(LARGE);
        let mut outcomes: Vec<Option<T>> = sizes.iter().map(|_| None).collect();
        let mut slots: Vec<_> = outcomes.iter_mut().enumerate().collect();
        // The largest go first, so that no thread is left alone with one at the end.
        slots.sort_by_key(|&(index, _)| Reverse((is_large(index), sizes[index] / TASK)));
        let count = slots.partition_point(|&(index, _)| is_large(index));
        let (large, mut rest) = slots.split_at_mut(count);
        let (done, watcher) = (AtomicUsize::new(0), |_| self.check().is_ok());
        let work = |task: &mut [(usize, &mut Option<T>)], workers| {
            for (index, outcome) in &mut *task {
                **outcome = Some(solve(
                    *index,
                    Control { workers, watcher: Some(&watcher), ..Control::default() }
                        .with_lowered_cutoffs(self.lowering)
                        .without_stages(self.skipped),
                ));
                self.check()?;
            }
            let done = done.fetch_add(task.len(), Relaxed) + task.len();
            self.report("problems", Some(done as f64), None);
            Ok(())
        };
        self.report("problems", Some(0.0), None);
        large.chunks_mut(1).try_for_each(|task| work(task, self.workers))?;
        let mut tasks = Vec::new();
        while !rest.is_empty() {
            let mut filled = 0;
            let is_full = |&(index, _): &(usize, _)| {
                filled += sizes[index].max(1);
                filled >= TASK.min(share / 16)
            };
            let length = rest.iter().position(is_full).map_or(rest.len(), |last| last + 1);
            tasks.extend(rest.split_off_mut(..length));
        }
        let chore = || _ = self.cancelled.fetch_or(!chore(), Relaxed);
        self.for_each_beside(&chore, &mut tasks.into_iter(), &|task| work(task, None))?;
        self.check()?;
        self.report("problems", Some(sizes.len() as f64), None);
        Ok(outcomes.into_iter().flatten().collect())
    }
}
