//! The objective, the count and the size bounds of a call: checked, and explained where they fail.

use std::ops::RangeInclusive;

use super::Normalizer;
use crate::error::{Error, Result, refuse};
use crate::sizes::{Size, SizeBounds, Weights, Window};

/// What to make of the clusters' ranges.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum RangeObjective<'a> {
    /// The largest.
    Max,
    /// Their sum.
    Sum,
    /// The sum of two, one of them times this factor.
    Discounted(f64),
    /// The sum of each over a function of its cluster's count.
    Normalized(Normalizer<'a>),
}

/// Inclusive bounds on the number of values in a cluster; at least one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lengths {
    pub min: usize,
    pub max: usize,
}

impl Lengths {
    fn new(rows: usize, bounds: SizeBounds) -> Result<Self> {
        let window = Weights::ones(rows).window(bounds)?;
        Ok(Self { min: window.min.max(1) as usize, max: window.max as usize })
    }

    pub fn window(self) -> Window {
        Window { min: self.min as Size, max: self.max as Size }
    }

    /// The numbers of clusters into which so many `rows` can go.
    pub fn counts(self, rows: usize) -> RangeInclusive<usize> {
        if self.max == 0 {
            RangeInclusive::new(1, 0)
        } else {
            rows.div_ceil(self.max)..=rows / self.min
        }
    }

    /// The error for `rows` that cannot go into so many `clusters`.
    fn conflict(self, rows: usize, clusters: usize, bounds: SizeBounds) -> Error {
        let (min, max) = (rows / clusters, rows.div_ceil(clusters));
        let remedy = match (self.min > min, self.max < max) {
            (true, true) => format!("min_size={min} and max_size={max}"),
            (true, false) => format!("min_size={min}"),
            (false, _) => format!("max_size={max}"),
        };
        Error::Infeasible(format!(
            "{bounds} cannot be met: {rows} values do not make {clusters} such clusters; {remedy} would work"
        ))
    }
}

pub(super) fn check(
    rows: usize,
    clusters: usize,
    objective: RangeObjective,
    bounds: SizeBounds,
) -> Result<Lengths> {
    if !(1..=rows).contains(&clusters) {
        refuse!("n_clusters={clusters} must be from 1 to the {rows} rows of values");
    }
    if let RangeObjective::Discounted(gamma) = objective {
        if !(gamma > 0.0 && gamma <= 1.0) {
            refuse!("gamma={gamma} must be above 0 and at most 1");
        } else if clusters != 2 {
            refuse!("gamma needs n_clusters=2, not {clusters}");
        }
    }
    if bounds != SizeBounds::default()
        && !matches!(objective, RangeObjective::Max | RangeObjective::Sum)
    {
        refuse!(
            "min_size and max_size go only with objective=\"max\", or \"sum\" without gamma: \
             elsewhere the best clusters within bounds need not be intervals"
        );
    }
    let lengths = Lengths::new(rows, bounds)?;
    if !lengths.counts(rows).contains(&clusters) {
        return Err(lengths.conflict(rows, clusters, bounds));
    }
    Ok(lengths)
}

pub(super) fn check_any_count(rows: usize, bounds: SizeBounds) -> Result<Lengths> {
    let lengths = Lengths::new(rows, bounds)?;
    if lengths.counts(rows).is_empty() {
        return Err(lengths.conflict(rows, rows.div_ceil(lengths.max.max(1)), bounds));
    }
    Ok(lengths)
}
