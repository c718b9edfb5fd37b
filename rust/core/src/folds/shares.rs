//! The windows that shares and their tolerances allow.

use super::FoldRequest;
use crate::partitioning::Limits;
use crate::sizes::{Size, TOLERANCE, Weights, Window, real};

/// More than the relative error of a bound that is computed from a share and a tolerance.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

#[derive(Clone)]
pub(super) struct Shares {
    /// Each fold's fraction of the whole.
    fractions: Vec<f64>,
    pub balance: f64,
    pub class_balance: Option<f64>,
    has_whole_weights: bool,
    /// Whether a fold with any row has a positive size.
    has_positive_weights: bool,
    /// The number of rows, which sets the scale of violations.
    rows: usize,
}

impl Shares {
    pub fn new(request: &FoldRequest, weights: &Weights) -> Self {
        let largest = request.shares.iter().copied().fold(0.0, f64::max);
        let scaled = request.shares.iter().map(|share| share / largest);
        let sum = crate::sizes::accurate_sum(scaled.clone());
        Self {
            fractions: scaled.map(|share| share / sum).collect(),
            balance: request.balance,
            class_balance: request.class_balance,
            has_whole_weights: weights.have_unit_one(),
            has_positive_weights: (0..weights.rows()).all(|row| weights.get(row) > 0),
            rows: weights.rows(),
        }
    }

    pub fn parts(&self) -> usize {
        self.fractions.len()
    }

    pub fn are_equal(&self) -> bool {
        self.fractions.iter().all(|&own| own == self.fractions[0])
    }

    /// The limits of folds that hold these `totals` of each measure.
    ///
    /// No upper bound falls as its total grows.
    pub fn limits(&self, totals: &[Size]) -> Limits {
        let mut windows = Vec::with_capacity(self.parts() * totals.len());
        let mut targets = Vec::with_capacity(self.parts() * totals.len());
        for fraction in &self.fractions {
            for (measure, &total) in totals.iter().enumerate() {
                let target = fraction * real(total);
                let mut window = match (measure, self.class_balance) {
                    (0, _) if !self.has_whole_weights => within_tolerance(target, self.balance),
                    (0, _) => rounded_outwards(target, self.balance),
                    (_, Some(class_balance)) => rounded_outwards(target, class_balance),
                    (_, None) => Window::ANY,
                };
                window.max = window.max.min(total);
                window.min = window.min.max(Size::from(measure == 0 && self.has_positive_weights));
                windows.push(window);
                targets.push(target);
            }
        }
        Limits::new(totals.len(), windows, targets, self.rows)
    }
}

impl std::fmt::Display for Shares {
    /// The tolerances, as arguments.
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "balance={}", self.balance)?;
        self.class_balance.map_or(Ok(()), |own| write!(out, " and class_balance={own}"))
    }
}

/// A bound that misses a whole number by rounding alone is that number: 5 % of 100 rows are 5.
fn rounded_outwards(target: f64, stray: f64) -> Window {
    let error = ROUNDING * target * (1.0 + stray);
    // Where floats cannot tell whole numbers apart, the window is widened instead.
    let inwards = if error < 1e-3 { error } else { -error };
    Window {
        min: (target * (1.0 - stray) + inwards).floor() as Size,
        max: (target * (1.0 + stray) - inwards).ceil() as Size,
    }
}

fn within_tolerance(target: f64, stray: f64) -> Window {
    Window {
        min: (target * (1.0 - stray) * (1.0 - TOLERANCE)).ceil() as Size,
        max: (target * (1.0 + stray) * (1.0 + TOLERANCE)).floor() as Size,
    }
}
