//! The one way into the core: without the GIL, on the right threads, with errors translated.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use partita_core::{Control, Limit, Status, Workers};
use pyo3::prelude::*;

use crate::callback::call;
use crate::errors::{PartitaError, exception};
use crate::testing::{Overrides, overrides};

/// How one call runs.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    threads: usize,
    /// Seconds from now, or `None` for the work budget.
    time_limit: Option<f64>,
    seed: u64,
    progress: Option<Py<PyAny>>,
    /// Whether `progress` takes the share of a pass that is done as a fourth argument.
    reports_share: bool,
}

impl Settings {
    /// For a step that has no settings of its own, and only needs to see Ctrl-C.
    pub const ONE_THREAD: Self =
        Self { threads: 1, time_limit: None, seed: 0, progress: None, reports_share: false };
}

/// A bit for each core that a thread may run on; all zero where that is unknown.
type Affinity = [u64; 16];

#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "the standard library gives only the number of cores")]
fn affinity() -> Affinity {
    let mut mask = Affinity::default();
    // SAFETY: the call writes at most the given number of bytes.
    unsafe { libc::sched_getaffinity(0, size_of::<Affinity>(), mask.as_mut_ptr().cast()) };
    mask
}

#[cfg(not(target_os = "linux"))]
fn affinity() -> Affinity {
    Affinity::default()
}

/// Workers, with what their threads inherit from the call that starts them.
struct Pool {
    process: u32,
    affinity: Affinity,
    workers: Workers,
}

/// Pools that no call is using.
///
/// A call takes its own, so calls from several Python threads never wait for each other.
static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());

/// The GIL is held, so no other thread has the lock when the process forks.
fn with_idle<T>(_: Python, action: impl FnOnce(&mut Vec<Pool>) -> T) -> T {
    action(&mut IDLE.lock().unwrap_or_else(PoisonError::into_inner))
}

fn borrow_pool(py: Python, threads: usize) -> Pool {
    let process = std::process::id();
    let affinity = if threads > 1 { affinity() } else { Affinity::default() };
    let found = with_idle(py, |idle| {
        // A forked child has none of its parent's threads, and must not even drop their pool.
        idle.extract_if(.., |pool| pool.process != process).for_each(std::mem::forget);
        let index = idle.iter().position(|pool| pool.workers.threads() == threads)?;
        Some(idle.swap_remove(index))
    });
    // Helpers that were started on other cores would stay there, so they are replaced.
    let found = found.filter(|pool| pool.affinity == affinity);
    found.unwrap_or_else(|| Pool { process, affinity, workers: Workers::new(threads) })
}

/// The limit for so many `seconds` from now.
pub fn limit(seconds: Option<f64>) -> Limit {
    if let Some(limit) = overrides().limit {
        return limit;
    }
    seconds.map_or(Limit::Budget, |seconds| {
        let left = Duration::try_from_secs_f64(seconds.max(0.0)).ok();
        left.and_then(|left| Instant::now().checked_add(left)).map_or(Limit::Proof, Limit::Deadline)
    })
}

/// Turns errors and panics into exceptions, which takes no GIL.
pub fn guarded<T>(solve: impl FnOnce() -> partita_core::Result<T>) -> PyResult<T> {
    let outcome = catch_unwind(AssertUnwindSafe(solve)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        PartitaError::new_err(format!("internal error in partita, please report it: {text}"))
    });
    outcome?.map_err(exception)
}

/// Runs `solve` on this thread and its helpers, polling for Ctrl-C and reporting progress.
pub fn run<T: Send>(
    py: Python,
    settings: Settings,
    solve: impl FnOnce(&Control) -> partita_core::Result<T> + Send,
) -> PyResult<T> {
    let Settings { threads, time_limit, seed, progress, reports_share } = settings;
    let report = |py: Python, status: Status| {
        py.check_signals()?;
        match &progress {
            Some(progress) => {
                let Status { phase, best, bound, share, .. } = status;
                let arguments = match reports_share {
                    true => (phase, best, bound, share).into_pyobject(py)?,
                    false => (phase, best, bound).into_pyobject(py)?,
                };
                call(progress, &arguments).map(drop)
            }
            None => Ok(()),
        }
    };
    let interruption = OnceLock::new();
    let watcher = |status| {
        // There is no interpreter to attach to while Python shuts down.
        let outcome = Python::try_attach(|py| report(py, status));
        outcome.is_some_and(|outcome| outcome.map_err(|error| interruption.set(error)).is_ok())
    };
    let pool = borrow_pool(py, threads);
    let control = Control::default().with_workers(&pool.workers).with_watcher(&watcher);
    let control = control.with_limit(limit(time_limit)).with_seed(seed);
    let Overrides { lowering, skipped, .. } = overrides();
    let control = control.with_lowered_cutoffs(lowering).without_stages(skipped);
    let outcome = py.detach(|| guarded(|| solve(&control)));
    let mut status = control.status();
    with_idle(py, |idle| idle.push(pool));
    if let Some(error) = interruption.into_inner() {
        return Err(error);
    }
    let answer = outcome?;
    status.phase = "done";
    status.share = None;
    report(py, status)?;
    Ok(answer)
}

#[pyfunction]
pub fn ensure_memory(bytes: u128, work: &str) -> PyResult<()> {
    partita_core::ensure_memory(bytes, work).map_err(exception)
}

/// Counts a container's CPU quota as well as the affinity mask.
#[pyfunction]
pub fn usable_cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
