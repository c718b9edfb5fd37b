//! Lets this project's tests stop a search anywhere, and send small inputs down every path.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use partita_core::Limit;
use pyo3::prelude::*;

/// What replaces the settings of every call in the process.
#[derive(Clone, Copy, Default)]
pub struct Overrides {
    pub limit: Option<Limit>,
    /// The seed that picks the cutoffs to lower.
    pub lowering: Option<u64>,
}

/// Keeps all calls outside the tests away from the lock.
static IS_USED: AtomicBool = AtomicBool::new(false);
static OVERRIDES: Mutex<Overrides> = Mutex::new(Overrides { limit: None, lowering: None });

pub fn overrides() -> Overrides {
    if !IS_USED.load(Relaxed) {
        return Overrides::default();
    }
    *OVERRIDES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on, searches end after so much `work` or at a `deadline` that is counted in work, and
/// the seed `lowering` picks cutoffs to lower. Without arguments, it restores the usual settings.
#[pyfunction]
#[pyo3(signature = (*, work=None, deadline=None, lowering=None))]
pub fn override_for_tests(work: Option<u64>, deadline: Option<u64>, lowering: Option<u64>) {
    let limit = work.map(Limit::Work).or(deadline.map(Limit::CountedDeadline));
    *OVERRIDES.lock().unwrap_or_else(PoisonError::into_inner) = Overrides { limit, lowering };
    IS_USED.store(limit.is_some() || lowering.is_some(), Relaxed);
}
