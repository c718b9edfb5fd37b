//! The named metrics, and the arithmetic that dense and sparse rows share.

use std::str::FromStr;

use crate::error::{Error, Result, refuse};
use crate::message::{self, X, setting};
use crate::sizes::power_of_two_scale;

/// A way to measure two rows against each other. The values are SciPy's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// The straight line.
    Euclidean,
    /// Its square.
    SqEuclidean,
    /// The sum of absolute differences.
    Manhattan,
    /// The largest absolute difference.
    Chebyshev,
    /// One minus the cosine of the angle.
    Cosine,
    /// One minus Pearson's correlation.
    Correlation,
    /// The fraction of columns that differ.
    Hamming,
    /// One minus the Tanimoto similarity of two rows of 0 and 1.
    Jaccard,
    /// The angle between two (latitude, longitude) pairs, all in radians.
    Haversine,
    /// Kilometres between two (latitude, longitude) pairs in degrees.
    GreatCircle,
}

const NAMES: [(&str, Metric); 12] = [
    ("euclidean", Metric::Euclidean),
    ("sqeuclidean", Metric::SqEuclidean),
    ("manhattan", Metric::Manhattan),
    ("cityblock", Metric::Manhattan),
    ("chebyshev", Metric::Chebyshev),
    ("cosine", Metric::Cosine),
    ("correlation", Metric::Correlation),
    ("hamming", Metric::Hamming),
    ("jaccard", Metric::Jaccard),
    ("tanimoto", Metric::Jaccard),
    ("haversine", Metric::Haversine),
    ("great_circle", Metric::GreatCircle),
];

impl FromStr for Metric {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match NAMES.iter().find(|(known, _)| *known == name) {
            Some(&(_, metric)) => Ok(metric),
            None => refuse!(
                "{} is unknown; use one of {}, precomputed, precomputed_lower, or a callable",
                setting("metric", format_args!("{name:?}")),
                NAMES.map(|(known, _)| known).join(", ")
            ),
        }
    }
}

/// How differences of coordinates combine into a key that rises with the distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Norm {
    Squares,
    Sum,
    Max,
}

impl Metric {
    /// The norm that orders pairs as this metric does, once the rows are standardised.
    pub(crate) fn norm(self) -> Option<Norm> {
        match self {
            Self::Euclidean | Self::SqEuclidean | Self::Cosine | Self::Correlation => {
                Some(Norm::Squares)
            }
            Self::Manhattan => Some(Norm::Sum),
            Self::Chebyshev => Some(Norm::Max),
            _ => None,
        }
    }

    /// Whether rows are scaled to one length before they are compared.
    pub(crate) fn is_angular(self) -> bool {
        matches!(self, Self::Cosine | Self::Correlation)
    }

    /// The norm of the difference of coordinates that belongs to a `distance`, up to rounding.
    pub(crate) fn length_at(self, distance: f64) -> f64 {
        // One smallest step makes up for a distance that was rounded among the subnormals.
        let distance = distance + f64::from_bits(1);
        match self {
            Self::SqEuclidean => distance.sqrt(),
            Self::Cosine | Self::Correlation => (2.0 * distance).sqrt() * UNIT,
            _ => distance,
        }
    }

    /// The distance that belongs to the key of a [`Self::norm`], if no square left the range.
    #[inline(always)]
    pub(super) fn at_key(self, key: f64) -> f64 {
        match self {
            Self::Euclidean => key.sqrt(),
            // For unit vectors this is 1 - cos, without the cancellation at small angles.
            Self::Cosine | Self::Correlation => (key * (0.5 / (UNIT * UNIT))).min(2.0),
            _ => key,
        }
    }

    /// The distance of two `columns` wide rows, given a way to fold over their columns.
    #[inline(always)]
    pub(super) fn measure(self, pair: &impl Pair, columns: usize) -> f64 {
        let squares = |a: f64, b: f64| (a - b) * (a - b);
        let gap = |a: f64, b: f64| (a - b).abs();
        let differing = |a: f64, b: f64| if a == b { 0.0 } else { 1.0 };
        match self {
            Self::Euclidean | Self::SqEuclidean => {
                let rooted = self == Self::Euclidean;
                let sum = pair.sum(squares);
                if (1e-280..1e300).contains(&sum) {
                    return if rooted { sum.sqrt() } else { sum };
                }
                // Squares overflowed or underflowed. A power of two rescales without rounding.
                let widest = pair.largest(gap);
                if widest == 0.0 || widest.is_infinite() {
                    return widest;
                }
                let scale = power_of_two_scale(widest, 0);
                let sum = pair.sum(|a, b| squares((a - b) * scale, 0.0));
                (if rooted { sum.sqrt() } else { sum / scale }) / scale
            }
            Self::Manhattan => pair.sum(gap),
            Self::Chebyshev => pair.largest(gap),
            Self::Cosine | Self::Correlation => self.at_key(pair.unit_squares()),
            Self::Hamming => pair.sum(differing) / columns as f64,
            Self::Jaccard => pair.sum(differing) / pair.sum(f64::max).max(1.0),
            Self::Haversine | Self::GreatCircle => unreachable!("the sphere has its own rows"),
        }
    }
}

/// Two rows side by side. A term is never negative, and is zero where both rows are.
pub(super) trait Pair {
    fn sum(&self, term: impl Fn(f64, f64) -> f64) -> f64;
    fn largest(&self, term: impl Fn(f64, f64) -> f64) -> f64;
    /// The squared distance of the standardised rows.
    fn unit_squares(&self) -> f64;
}

/// The length of a standardised row: a power of two so large that the square of a difference
/// underflows only where the distance is zero anyway.
const UNIT: f64 = (1_u128 << 100) as f64;

/// Maps a row to length [`UNIT`], and for correlation to mean zero.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Standardiser {
    /// A power of two that keeps the squares of the row in range.
    scale: f64,
    mean: f64,
    inverse_length: f64,
}

impl Standardiser {
    /// For the `row` that holds `values` and as many further `zeros`.
    pub fn new(values: &[f64], zeros: usize, metric: Metric, row: usize) -> Result<Self> {
        let first = if zeros > 0 { 0.0 } else { values[0] };
        if values.iter().all(|&value| value == first) {
            if metric == Metric::Correlation {
                refuse!(
                    "{} of {X} is constant, so its correlation is undefined; drop it",
                    message::row(row)
                );
            } else if first == 0.0 {
                refuse!(
                    "{} of {X} is all zeros, so its cosine is undefined; drop it",
                    message::row(row)
                );
            }
        }
        let columns = super::kernels::Columns(values, values);
        let scale = power_of_two_scale(columns.largest(|value, _| value.abs()), 0);
        let mut mean = 0.0;
        if metric == Metric::Correlation {
            mean = columns.sum(|value, _| value * scale) / (values.len() + zeros) as f64;
        }
        let squares = columns.sum(|value, _| (value * scale - mean).powi(2));
        let inverse_length = UNIT / (squares + zeros as f64 * mean * mean).sqrt();
        Ok(Self { scale, mean, inverse_length })
    }

    #[inline(always)]
    pub fn apply(&self, value: f64) -> f64 {
        (value * self.scale - self.mean) * self.inverse_length
    }
}

pub(super) fn not_finite(row: usize, column: usize, value: f64) -> Error {
    Error::Input(format!(
        "{X} holds {} at {}, column {column}; drop that row or fill in a finite value",
        message::number(value),
        message::row(row)
    ))
}

pub(super) fn not_binary(row: usize, column: usize, value: f64) -> Error {
    Error::Input(format!(
        "jaccard and tanimoto take rows of 0 and 1, but {X} holds {} at {}, column {column}; {} \
         to compare by presence",
        message::number(value),
        message::row(row),
        message::remedy("presence", format_args!("pass {X} != 0"))
    ))
}
