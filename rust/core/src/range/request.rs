//! The objectives, and the checks of the count and the size bounds of a call.

use std::ops::RangeInclusive;

use super::Normalizer;
use crate::error::{Error, Result, refuse};
use crate::message::{Argument, setting};
use crate::sizes::{Size, SizeBounds, Weights, Window};

/// How the clusters' ranges make up the objective, which is minimised.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum RangeObjective<'a> {
    /// The largest range.
    Max,
    /// The sum of the ranges.
    Sum,
    /// For two clusters, one range plus this factor times the other. The factor is above 0 and at
    /// most 1.
    Discounted(f64),
    /// The sum of the ranges, each divided by a function of its cluster's count.
    Normalized(Normalizer<'a>),
}

/// Inclusive bounds on the number of values in a cluster.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lengths {
    /// The fewest values, which is at least one.
    pub min: usize,
    /// The most values.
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
        let min = rows / clusters;
        let max = rows.div_ceil(clusters);
        let remedy = match (self.min > min, self.max < max) {
            (true, true) => {
                format!("{} and {}", setting("min_size", min), setting("max_size", max))
            }
            (true, false) => setting("min_size", min),
            (false, _) => setting("max_size", max),
        };
        Error::Infeasible(format!(
            "{bounds} cannot be met: {rows} values do not make {clusters} such clusters; {remedy} would work"
        ))
    }
}

/// Checks that so many `rows` can go into exactly `clusters` under this objective and these bounds.
pub(super) fn check(
    rows: usize,
    clusters: usize,
    objective: RangeObjective,
    bounds: SizeBounds,
) -> Result<Lengths> {
    if !(1..=rows).contains(&clusters) {
        refuse!("{} must be from 1 to the {rows} rows of values", setting("n_clusters", clusters));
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
            "{} and {} go only with objective=\"max\", or \"sum\" without gamma: elsewhere the \
             best clusters within bounds need not be intervals",
            Argument("min_size"),
            Argument("max_size")
        );
    }
    let lengths = Lengths::new(rows, bounds)?;
    if !lengths.counts(rows).contains(&clusters) {
        return Err(lengths.conflict(rows, clusters, bounds));
    }
    Ok(lengths)
}

/// Checks that so many `rows` can go into some number of clusters within the bounds.
pub(super) fn check_any_count(rows: usize, bounds: SizeBounds) -> Result<Lengths> {
    let lengths = Lengths::new(rows, bounds)?;
    if lengths.counts(rows).is_empty() {
        return Err(lengths.conflict(rows, rows.div_ceil(lengths.max.max(1)), bounds));
    }
    Ok(lengths)
}
