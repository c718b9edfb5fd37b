//! Loops shared between the calling thread and a pool of helpers.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{Control, Cutoff, NUMBERS_PER_TASK, POLL_INTERVAL};
use crate::error::Result;

/// The numbers that one task of a shared loop touches; a smaller loop stays on its thread.
const TASK: Cutoff = Cutoff { usual: NUMBERS_PER_TASK, lowered: 64 };

/// The threads of a call: the caller itself, and helpers that start when a loop first needs them.
pub struct Workers {
    threads: usize,
    helpers: OnceLock<Option<ThreadPool>>,
}

impl Workers {
    /// `threads` counts the calling thread.
    pub fn new(threads: usize) -> Self {
        Self { threads, helpers: OnceLock::new() }
    }

    /// The number given to [`Self::new`].
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// `None` also where the system grants no threads: the caller then works alone.
    fn helpers(&self) -> Option<&ThreadPool> {
        let start = || {
            let count = self.threads.checked_sub(1).filter(|&count| count > 0)?;
            let pool = ThreadPoolBuilder::new().num_threads(count);
            pool.thread_name(|index| format!("partita-{index}")).build().ok()
        };
        self.helpers.get_or_init(start).as_ref()
    }
}

/// What to do with some items in a row, given the index of the first.
type ShareWork<'a, T> = &'a (dyn Fn(usize, &mut [T]) -> Result<()> + Sync);

/// Poison only means that another thread is already unwinding this call.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Control<'_> {
    /// Runs `work` on every task. Of several errors, the earliest task's is returned.
    ///
    /// The calling thread takes tasks too, which is how the watcher gets its turns.
    pub(crate) fn for_each<T>(
        &self,
        mut tasks: impl Iterator<Item = T> + Send,
        work: impl Fn(T) -> Result<()> + Sync,
    ) -> Result<()> {
        self.for_each_beside(&|| (), &mut tasks, &work)
    }

    /// The same, but the calling thread does a `chore` before it joins the helpers.
    ///
    /// Tasks are coarse, so trait objects cost nothing here, and they keep the build short.
    pub(super) fn for_each_beside<T>(
        &self,
        chore: &dyn Fn(),
        tasks: &mut (dyn Iterator<Item = T> + Send),
        work: &(dyn Fn(T) -> Result<()> + Sync),
    ) -> Result<()> {
        let most = tasks.size_hint().1.unwrap_or(usize::MAX);
        let queue = Mutex::new(tasks.enumerate());
        self.take_turns(most, chore, &|| {
            let (index, task) = locked(&queue).next()?;
            Some((index, self.check().and_then(|()| work(task))))
        })
    }

    /// Calls `turn`, which does the next task and gives its index, until none is left or one fails.
    fn take_turns(
        &self,
        most: usize,
        chore: &dyn Fn(),
        turn: &(dyn Fn() -> Option<(usize, Result<()>)> + Sync),
    ) -> Result<()> {
        let (has_failed, failures) = (AtomicBool::new(false), Mutex::new(Vec::new()));
        self.share(most, chore, &|| {
            while !has_failed.load(Relaxed)
                && let Some((index, outcome)) = turn()
            {
                if let Err(error) = outcome {
                    has_failed.store(true, Relaxed);
                    locked(&failures).push((index, error));
                }
            }
        });
        let first = locked(&failures).drain(..).min_by_key(|&(index, _)| index);
        first.map_or(Ok(()), |(_, error)| Err(error))
    }

    /// Runs `drain` on at most `most` threads at once, this one included.
    fn share(&self, most: usize, chore: &dyn Fn(), drain: &(dyn Fn() + Sync)) {
        // A loop inside a shared loop stays on its thread: the helpers are taken, and may even
        // be waiting for a lock that this thread holds.
        let pool = self.workers.filter(|_| most > 1).and_then(Workers::helpers);
        let Some(pool) = pool.filter(|_| !self.sharing.swap(true, Relaxed)) else {
            chore();
            return drain();
        };
        pool.in_place_scope(|scope| {
            // Nothing is sent: the channel closes when the last helper is done.
            let (busy, done) = channel::<()>();
            for busy in std::iter::repeat_n(busy, pool.current_num_threads().min(most - 1)) {
                scope.spawn(move |_| {
                    drain();
                    drop(busy);
                });
            }
            chore();
            drain();
            // A helper's last task may be long, and it learns of a cancellation only from here.
            while done.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout)
                && self.check().is_ok()
            {}
        });
        self.sharing.store(false, Relaxed);
    }

    /// Calls `update(index, item)` on every item; one call touches about `cost` numbers.
    pub(crate) fn update<T: Send>(
        &self,
        items: &mut [T],
        cost: usize,
        update: impl Fn(usize, &mut T) -> Result<()> + Sync,
    ) -> Result<()> {
        self.in_shares(items, cost, &|first, share| {
            for (offset, item) in share.iter_mut().enumerate() {
                update(first + offset, item)?;
            }
            Ok(())
        })
    }

    fn in_shares<T: Send>(&self, items: &mut [T], cost: usize, work: ShareWork<T>) -> Result<()> {
        let share = (TASK.get(self) / cost.max(4)).max(1);
        if items.len() <= share {
            return work(0, items);
        }
        self.for_each(items.chunks_mut(share).enumerate(), |(task, part)| work(task * share, part))
    }

    /// The values of `item` on `0..count`; one call touches about `cost` numbers.
    ///
    /// Touching fresh memory is slow, so that too is shared and can be cancelled.
    #[expect(unsafe_code, reason = "the safe way fills the vector on one thread first")]
    pub(crate) fn tabulate<T: Send>(
        &self,
        count: usize,
        cost: usize,
        item: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>> {
        let mut items = Vec::with_capacity(count);
        self.update(&mut items.spare_capacity_mut()[..count], cost, |index, slot| {
            slot.write(item(index));
            Ok(())
        })?;
        // SAFETY: `update` succeeded, so it has written each of the first `count` slots.
        unsafe { items.set_len(count) };
        Ok(items)
    }

    /// The outcome of `task` on each of `0..count`; one call touches about `cost` numbers.
    pub(crate) fn map<T: Send>(
        &self,
        count: usize,
        cost: usize,
        task: impl Fn(usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let mut outcomes: Vec<Option<T>> = (0..count).map(|_| None).collect();
        self.update(&mut outcomes, cost, |index, outcome| {
            task(index).map(|value| *outcome = Some(value))
        })?;
        Ok(outcomes.into_iter().flatten().collect())
    }

    /// `vec![value; count]` by [`Self::tabulate`].
    pub(crate) fn filled<T: Copy + Send + Sync>(&self, count: usize, value: T) -> Result<Vec<T>> {
        self.tabulate(count, 1, |_| value)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;
    use crate::error::Error;

    #[test]
    fn an_idle_caller_still_cancels_a_busy_helper() {
        let (workers, both_started) = (Workers::new(2), Barrier::new(2));
        let control = Control::default()
            .with_workers(&workers)
            .with_watcher(&|status| status.phase.is_empty());
        let outcome = control.for_each(0..2, |_| {
            both_started.wait();
            if std::thread::current().id() == control.caller {
                control.report("stop", None, None);
                return Ok(());
            }
            for _ in 0..10_000 {
                control.check()?;
                std::thread::sleep(POLL_INTERVAL / 10);
            }
            Ok(())
        });
        assert_eq!(outcome, Err(Error::Cancelled));
    }
}
