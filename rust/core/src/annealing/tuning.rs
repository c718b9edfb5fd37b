//! The tuning constants that all annealing shares. None of them affects what a result may claim.

/// The first price of breaking a constraint, as a share of what a typical move costs. A lower one
/// lets the search stray further.
pub const FIRST_PENALTY: f64 = 0.4;

/// The least and the most of such a price, likewise. From a lower one, it takes longer to recover.
pub const PENALTIES: [f64; 2] = [0.015, 1e10];

/// The factor by which a price changes in one step. A larger one meets the constraints sooner, and
/// disturbs the search more.
pub const PENALTY_STEP: f64 = 1.15;

/// A rise of the cost by more than this multiple of the temperature is never allowed.
pub const HOPELESS_RISE: f64 = 10.0;
