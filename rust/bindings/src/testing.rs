//! Lets this project's tests stop a search anywhere, and send small inputs down every path.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use partita_core::{Limit, STAGES};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// What replaces the settings of every call in the process.
#[derive(Clone, Copy, Default)]
pub struct Overrides {
    pub limit: Option<Limit>,
    /// The seed that picks the cutoffs to lower.
    pub lowering: Option<u64>,
    /// Has a bit for each stage that is switched off.
    pub skipped: u128,
}

/// Keeps all calls outside the tests away from the lock.
static IS_USED: AtomicBool = AtomicBool::new(false);
static OVERRIDES: Mutex<Overrides> =
    Mutex::new(Overrides { limit: None, lowering: None, skipped: 0 });

pub fn overrides() -> Overrides {
    if !IS_USED.load(Relaxed) {
        return Overrides::default();
    }
    *OVERRIDES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on, searches end after so much `work` or at a `deadline` that is counted in work, the
/// seed `lowering` picks cutoffs to lower, and the stages named in `without` do not run. Without
/// arguments, it restores the usual settings.
#[pyfunction]
#[pyo3(signature = (*, work=None, deadline=None, lowering=None, without=None))]
pub fn override_for_tests(
    work: Option<u64>,
    deadline: Option<u64>,
    lowering: Option<u64>,
    without: Option<Vec<String>>,
) -> PyResult<()> {
    let limit = work.map(Limit::Work).or(deadline.map(Limit::CountedDeadline));
    let mut skipped = 0;
    for name in without.unwrap_or_default() {
        let place = STAGES.iter().position(|&stage| stage == name);
        skipped |=
            1 << place.ok_or_else(|| PyValueError::new_err(format!("{name} is no stage")))?;
    }
    let overrides = Overrides { limit, lowering, skipped };
    *OVERRIDES.lock().unwrap_or_else(PoisonError::into_inner) = overrides;
    IS_USED.store(limit.is_some() || lowering.is_some() || skipped != 0, Relaxed);
    Ok(())
}

/// The names of the heuristic stages.
#[pyfunction]
pub fn stages_for_tests() -> Vec<&'static str> {
    STAGES.to_vec()
}
