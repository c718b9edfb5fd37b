//! Values in groups of least width (Hochbaum, "Algorithms and complexity of range clustering").
//!
//! Every problem here has an optimum of intervals of the sorted values. Such a partition is
//! held as its *cuts*: 0, the first position of each later cluster, and the number of values.

mod bounded;
mod discounted_sum;
mod labels;
mod max_range;
mod megiddo;
mod normalized;
mod range_sum;
mod request;
#[cfg(test)]
mod tests;

pub use normalized::Normalizer;
pub use request::RangeObjective;

use crate::control::Control;
use crate::error::{Result, refuse};
use crate::partition::{Partition, renumber};
use crate::sizes::{Amount, SizeBounds};
use crate::space::{Line, Values};
use request::Lengths;

type Boundaries = Vec<usize>;

/// A partition whose labels ascend with the values.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ranges {
    /// Always optimal.
    pub partition: Partition,
    /// Each cluster's least value, as the bits of the values' own type.
    pub low: Vec<u64>,
    /// Each cluster's greatest value, likewise.
    pub high: Vec<u64>,
}

/// Groups `values` into exactly `clusters` of the least `objective`.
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

/// Groups `values` into the fewest clusters that are each at most `max_range` wide.
///
/// Labels are numbered by first appearance.
pub fn fewest_ranges(
    values: Values,
    max_range: Amount,
    bounds: SizeBounds,
    control: &Control,
) -> Result<Partition> {
    if max_range.to_f64().is_nan() || max_range.to_f64() < 0.0 {
        refuse!("max_diameter is {max_range}, but must be a number that is not negative");
    }
    let line = Line::new(values, "X", control)?;
    let lengths = request::check_any_count(line.len(), bounds)?;
    control.report("searching", None, None);
    let limit = line.width_within(max_range);
    let cuts = max_range::fewest(&line, limit, lengths, control)?;
    assert!(widths(&line, &cuts).all(|width| width <= limit), "a cluster is wider than max_range");
    let count = cuts.len() - 1;
    let mut labels = labels::ascending(line, &cuts, control)?;
    let order = renumber(&mut labels, control)?;
    let sizes = order.into_iter().map(|cluster| cuts[cluster + 1] - cuts[cluster]).collect();
    Ok(proven(labels, sizes, lengths, Amount::Whole(count as u128), control))
}

fn sizes(cuts: &[usize]) -> impl Iterator<Item = usize> {
    cuts.windows(2).map(|ends| ends[1] - ends[0])
}

/// The width of each cluster.
fn widths(line: &Line, cuts: &[usize]) -> impl Iterator<Item = u64> {
    cuts.windows(2).map(|ends| line.width(ends[0], ends[1] - 1))
}

fn proven(
    labels: Vec<i64>,
    sizes: Vec<usize>,
    lengths: Lengths,
    value: Amount,
    control: &Control,
) -> Partition {
    Partition::of_counts(labels, sizes, lengths.window(), (value, value), control)
}
