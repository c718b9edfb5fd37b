//! The ways a call can fail.

use crate::message::Argument;

/// Why a call gave no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is malformed. The text names it and says how to mend it.
    #[error("{0}")]
    Input(String),
    /// It is proven that no partition meets the constraints.
    #[error("{0}")]
    Infeasible(String),
    /// The search ended with no solution found and none ruled out.
    #[error("{0}")]
    SearchLimit(String),
    /// The work does not fit in memory.
    #[error("{0}")]
    Memory(String),
    /// The watcher asked the call to stop.
    #[error("the call was cancelled")]
    Cancelled,
}

impl Error {
    /// For a search under size bounds that ran out.
    pub(crate) fn undecided() -> Self {
        Self::SearchLimit(format!(
            "no partition within the size bounds was found, and none was ruled out; raise {} or \
             widen the bounds",
            Argument("time_limit")
        ))
    }
}

/// The result of any call into this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Returns an [`Error::Input`] with a formatted text, whose typed parts come from `message`.
macro_rules! refuse {
    ($($text:tt)*) => {
        return Err($crate::error::Error::Input(format!($($text)*)))
    };
}
pub(crate) use refuse;

/// Refuses `work` that needs more `bytes` than the system will grant.
///
/// A failed allocation aborts a Rust process, so solvers ask for their peak here first.
pub fn ensure_memory(bytes: u128, work: &str) -> Result<()> {
    const NOT_WORTH_ASKING: u128 = 1 << 24;
    let granted = |bytes| {
        let mut probe = Vec::<u8>::new();
        let granted = probe.try_reserve_exact(bytes).is_ok();
        // The optimiser may otherwise drop an unused allocation and call it a success.
        std::hint::black_box(&probe);
        granted
    };
    if bytes < NOT_WORTH_ASKING || usize::try_from(bytes).is_ok_and(granted) {
        return Ok(());
    }
    let gibibytes = bytes as f64 / f64::from(1 << 30);
    Err(Error::Memory(format!(
        "{work} needs about {gibibytes:.2} GiB of memory, which is more than is available"
    )))
}

/// Refuses counts that the 32-bit row numbers cannot hold.
pub(crate) fn ensure_indexable(count: usize, what: impl std::fmt::Display) -> Result<()> {
    const MOST: usize = i32::MAX as usize;
    if count > MOST {
        refuse!("{count} {what} are more than the {MOST} that are supported");
    }
    Ok(())
}
