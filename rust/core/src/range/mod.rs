//! Range clustering: values on a line in groups of least range.
//!
//! A cluster's *range* is its greatest value minus its least. The source is D. S. Hochbaum,
//! "Algorithms and complexity of range clustering", sections 2 to 4, 7.1, 7.2 and 7.4.
//!
//! Every problem here has an optimum made of runs of the sorted values, so after one sort it is
//! solved exactly in polynomial time. Such a partition is held as its *cuts*: 0, the first position
//! of each later cluster, and the number of values. A *width* is a range as an integer that
//! compares exactly, and a *gap* is the width between two neighbouring values (see [`Line`]).
//!
//! The files, in reading order:
//!
//! - [`request`] defines the objectives, and checks the count and the size bounds.
//! - [`max_range`] minimises the largest range by bisection, and finds the fewest clusters.
//! - [`megiddo`] holds that bisection, and Megiddo's selection, which guards its worst case.
//! - [`range_sum`] minimises the sum of ranges by cutting at the largest gaps.
//! - [`discounted_sum`] does so for two clusters of which one counts only in part.
//! - [`normalized`] is the dynamic program for ranges divided by a function of the count.
//! - [`bounded`] adds size bounds, by Lagrangian relaxation.
//! - [`spread`] chooses, among the fewest clusters, some with a low sum of squares.
//! - [`labels`] turns cuts into a label for each row.
//! - [`tuning`] holds the tuning constants.

mod bounded;
mod discounted_sum;
mod labels;
mod max_range;
mod megiddo;
mod normalized;
mod range_sum;
mod request;
mod spread;
#[cfg(test)]
mod tests;
mod tuning;

pub use normalized::Normalizer;
pub use request::RangeObjective;

use crate::control::Control;
use crate::error::{Result, refuse};
use crate::message::Argument;
use crate::partition::{Partition, renumber};
use crate::sizes::{Amount, SizeBounds};
use crate::space::{Line, Values};
use request::Lengths;

/// A partition whose labels ascend with the values.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ranges {
    /// The clusters, which are always optimal.
    pub partition: Partition,
    /// Each cluster's least value, as the bits of the values' own type.
    pub low: Vec<u64>,
    /// Each cluster's greatest value, likewise.
    pub high: Vec<u64>,
}

/// Groups `values` into exactly `clusters` with the least `objective`, each with a count within the
/// `bounds`. The labels ascend with the values.
///
/// The result is always optimal: exactly for integers, and for sums of floats up to their own
/// rounding. The largest range is found by bisection, with Megiddo's selection as a guard that
/// keeps the worst case at O(n log n). The sums take linear time after the sort, or a logarithmic
/// number of linear passes under size bounds. The normalized objective takes O(nk) memory, and
/// O(n²k) time at worst.
///
/// # Errors
/// [`Input`](crate::Error::Input) if a value or the objective is not finite, if the count is not
/// from 1 to the number of values, or if the objective does not go with that count or with bounds.
/// [`Infeasible`](crate::Error::Infeasible) if the bounds cannot be met.
/// [`Memory`](crate::Error::Memory) if the work does not fit.
pub fn min_range(
    values: Values,
    clusters: usize,
    objective: RangeObjective,
    bounds: SizeBounds,
    control: &Control,
) -> Result<Ranges> {
    let line = Line::new(values, "values", control)?;
    let lengths = request::check(line.len(), clusters, objective, bounds)?;
    control.report("searching", None, None);
    let (cuts, value) = match objective {
        RangeObjective::Max => max_range::solve(&line, clusters, lengths, control)?,
        RangeObjective::Sum | RangeObjective::Discounted(1.0) => {
            range_sum::solve(&line, clusters, lengths, control)?
        }
        RangeObjective::Discounted(gamma) => discounted_sum::solve(&line, gamma, control)?,
        RangeObjective::Normalized(norm) => normalized::solve(&line, clusters, norm, control)?,
    };
    if !value.to_f64().is_finite() {
        refuse!("the objective overflows float64; rescale the values");
    }
    let low = control.tabulate(clusters, 1, |cluster| line.bits(cuts[cluster]))?;
    let high = control.tabulate(clusters, 1, |cluster| line.bits(cuts[cluster + 1] - 1))?;
    let labels = labels::ascending(line, &cuts, control)?;
    Ok(Ranges {
        partition: proven(labels, sizes(&cuts).collect(), lengths, value, control),
        low,
        high,
    })
}

/// Groups `values` into the fewest clusters that are each at most `max_range` wide, and have a
/// count within the `bounds`. Labels are numbered by first appearance.
///
/// The result is always optimal. It takes one sort, and at most a logarithmic number of linear
/// passes.
///
/// # Errors
/// [`Input`](crate::Error::Input) if a value is not finite, or if `max_range` is negative or NaN.
/// [`Infeasible`](crate::Error::Infeasible) if the bounds cannot be met within that range.
/// [`Memory`](crate::Error::Memory) if the work does not fit.
pub fn fewest_ranges(
    values: Values,
    max_range: Amount,
    bounds: SizeBounds,
    control: &Control,
) -> Result<Partition> {
    solve_fewest(values, max_range, bounds, false, control)
}

/// [`fewest_ranges`], which then moves the cuts between the clusters to lower their sum of squares.
///
/// # Errors
/// Those of [`fewest_ranges`].
pub fn fewest_ranges_refined(
    values: Values,
    max_range: Amount,
    bounds: SizeBounds,
    control: &Control,
) -> Result<Partition> {
    solve_fewest(values, max_range, bounds, true, control)
}

fn solve_fewest(
    values: Values,
    max_range: Amount,
    bounds: SizeBounds,
    refines: bool,
    control: &Control,
) -> Result<Partition> {
    if max_range.to_f64().is_nan() || max_range.to_f64() < 0.0 {
        refuse!(
            "{} is {max_range}, but must be a number that is not negative",
            Argument("max_diameter")
        );
    }
    let line = Line::new(values, "X", control)?;
    let lengths = request::check_any_count(line.len(), bounds)?;
    control.report("searching", None, None);
    let limit = line.width_within(max_range);
    let mut cuts = max_range::fewest(&line, limit, lengths, control)?;
    if refines {
        spread::lower(&line, &mut cuts, limit, lengths, control)?;
    }
    assert!(widths(&line, &cuts).all(|width| width <= limit), "a cluster is wider than max_range");
    let count = cuts.len() - 1;
    let mut labels = labels::ascending(line, &cuts, control)?;
    let order = renumber(&mut labels, control)?;
    let sizes = order.into_iter().map(|cluster| cuts[cluster + 1] - cuts[cluster]).collect();
    Ok(proven(labels, sizes, lengths, Amount::Whole(count as u128), control))
}

/// The number of values in each cluster.
fn sizes(cuts: &[usize]) -> impl Iterator<Item = usize> {
    cuts.windows(2).map(|ends| ends[1] - ends[0])
}

/// The width of each cluster.
fn widths(line: &Line, cuts: &[usize]) -> impl Iterator<Item = u64> {
    cuts.windows(2).map(|ends| line.width(ends[0], ends[1] - 1))
}

/// The result for labels whose `value` is known to be optimal.
fn proven(
    labels: Vec<i64>,
    sizes: Vec<usize>,
    lengths: Lengths,
    value: Amount,
    control: &Control,
) -> Partition {
    Partition::of_counts(labels, sizes, lengths.window(), (value, value), control)
}
