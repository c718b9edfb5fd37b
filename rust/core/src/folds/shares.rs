//! The windows that shares and their tolerances allow.

use num_bigint::BigUint;

use super::FoldRequest;
use crate::graph_partitioning::PartLimits;
use crate::message::setting;
use crate::sizes::{Size, TOLERANCE, Weights, Window, real};

/// More than the relative error of a bound that is computed from a share and a tolerance.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// Up to this error, a bound that floats put near a whole number is taken to be that number.
const NEGLIGIBLE: f64 = 1e-7;

#[derive(Clone)]
pub(super) struct Shares {
    /// Each fold's fraction of the whole.
    fractions: Vec<f64>,
    /// The shares as whole numbers, and their sum.
    exact: (Vec<BigUint>, BigUint),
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
        let whole = in_common_unit(request.shares);
        let whole_sum = whole.iter().sum();
        Self {
            fractions: scaled.map(|share| share / sum).collect(),
            exact: (whole, whole_sum),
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

    /// Each fold's fraction of the whole.
    pub fn fractions(&self) -> &[f64] {
        &self.fractions
    }

    pub fn are_equal(&self) -> bool {
        self.fractions.iter().all(|&fraction| fraction == self.fractions[0])
    }

    /// How far a `measure` may stray from its share, if it is limited.
    pub fn stray(&self, measure: usize) -> Option<f64> {
        if measure == 0 { Some(self.balance) } else { self.class_balance }
    }

    /// What a `fold` may hold of a `measure`, if all folds hold this `total`.
    ///
    /// Neither bound falls as the total grows.
    pub fn window(&self, fold: usize, measure: usize, total: Size) -> Window {
        let window = match self.stray(measure) {
            None => Window::ANY,
            Some(stray) if measure > 0 || self.has_whole_weights => {
                self.rounded_outwards(fold, total, stray)
            }
            Some(stray) => within_tolerance(self.fractions[fold] * real(total), stray),
        };
        let least = Size::from(measure == 0 && self.has_positive_weights);
        Window { min: window.min.max(least), max: window.max.min(total) }
    }

    /// The most that any fold may weigh, if all weigh up to this `total`.
    pub fn capacity(&self, total: Size) -> Size {
        (0..self.parts()).map(|fold| self.window(fold, 0, total).max).max().unwrap_or(0)
    }

    /// The limits of folds that hold these `totals` of each measure.
    pub fn limits(&self, totals: &[Size]) -> PartLimits {
        let mut windows = Vec::with_capacity(self.parts() * totals.len());
        let mut targets = Vec::with_capacity(self.parts() * totals.len());
        for (fold, fraction) in self.fractions.iter().enumerate() {
            for (measure, &total) in totals.iter().enumerate() {
                windows.push(self.window(fold, measure, total));
                targets.push(fraction * real(total));
            }
        }
        PartLimits::new(totals.len(), windows, targets, self.rows)
    }

    /// A bound that misses a whole number by rounding alone is that number: 5 % of 100 rows are 5.
    fn rounded_outwards(&self, fold: usize, total: Size, stray: f64) -> Window {
        let target = self.fractions[fold] * real(total);
        let error = ROUNDING * target * (1.0 + stray);
        let narrowed = |by: f64| Window {
            min: whole((target * (1.0 - stray) + by).floor()),
            max: whole((target * (1.0 + stray) - by).ceil()),
        };
        let window = narrowed(error);
        if error < NEGLIGIBLE || (error < 1.0 && window == narrowed(-error)) {
            return window;
        }
        let [stray, one] = &in_common_unit(&[stray, 1.0])[..] else {
            unreachable!("two were given")
        };
        let amount = &self.exact.0[fold] * total;
        let divisor = &self.exact.1 * one;
        let size = |bound: BigUint| Size::try_from(bound).unwrap_or(Size::MAX);
        Window {
            min: size(&amount * (one - stray.min(one)) / &divisor),
            max: size((&amount * (one + stray) + &divisor - 1_u8) / &divisor),
        }
    }
}

impl std::fmt::Display for Shares {
    /// The tolerances, as arguments.
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}", setting("balance", self.balance))?;
        self.class_balance
            .map_or(Ok(()), |stray| write!(out, " and {}", setting("class_balance", stray)))
    }
}

/// The size of a whole `number`, by a quicker way than a cast for all but huge ones.
#[inline]
fn whole(number: f64) -> Size {
    if number < 1e18 { Size::from(number as u64) } else { number as Size }
}

/// Whole numbers in the proportion of some `numbers`, each read as the decimal that it prints as.
fn in_common_unit(numbers: &[f64]) -> Vec<BigUint> {
    let decimal = |number: &f64| {
        let text = format!("{:e}", number.abs());
        let (mantissa, exponent) = text.split_once('e').expect("the format has an exponent");
        let digits = mantissa.replace('.', "");
        let exponent: i32 = exponent.parse().expect("the exponent is a number");
        (
            digits.parse::<u64>().expect("there are 17 digits at most"),
            exponent - digits.len() as i32,
        )
    };
    let decimals: Vec<(u64, i32)> = numbers.iter().map(decimal).collect();
    let least = decimals.iter().map(|&(_, exponent)| exponent).min().unwrap_or(0);
    let scaled = |&(digits, exponent): &(u64, i32)| {
        BigUint::from(10_u8).pow(exponent.abs_diff(least)) * digits
    };
    decimals.iter().map(scaled).collect()
}

fn within_tolerance(target: f64, stray: f64) -> Window {
    Window {
        min: whole((target * (1.0 - stray) * (1.0 - TOLERANCE)).ceil()),
        max: whole((target * (1.0 + stray) * (1.0 + TOLERANCE)).floor()),
    }
}
