//! Sizes at which a solver changes its method, which tests can lower.

use super::Control;

/// A size or an amount of work at which a solver changes its method.
///
/// Enumeration can check only small inputs. Lowering the cutoffs sends those down the paths that
/// otherwise only large inputs take. Every claim of a result must hold under either value.
#[derive(Clone, Copy)]
pub(crate) struct Cutoff {
    pub usual: usize,
    pub lowered: usize,
}

impl Cutoff {
    /// The value that holds in the call that `control` belongs to.
    #[inline]
    pub fn get(self, control: &Control) -> usize {
        let Some(seed) = control.lowering else { return self.usual };
        // A quarter keep their usual value, so that different seeds combine different paths.
        let mixed = seed ^ (self.usual as u64).rotate_left(24) ^ self.lowered as u64;
        let is_kept = seed != 0 && fastrand::Rng::with_seed(mixed).u8(..4) == 0;
        if is_kept { self.usual } else { self.lowered }
    }
}

impl Control<'_> {
    /// For this project's tests alone: lowers the cutoffs that the `seed` picks, or all for 0.
    #[doc(hidden)]
    pub fn with_lowered_cutoffs(mut self, seed: Option<u64>) -> Self {
        self.lowering = seed;
        self
    }
}
