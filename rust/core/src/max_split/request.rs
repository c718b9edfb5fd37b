//! Checks the number of clusters and the size bounds that a call asks for.
//!
//! Where they cannot be met, the error gives the reason and names bounds that would work.

use std::ops::RangeInclusive;

use crate::control::{Budget, Control};
use crate::error::{Error, Result, refuse};
use crate::message::{self, Argument, X, setting};
use crate::packing::{Items, Verdict, even_out, fit_exactly, fit_some};
use crate::partition::ensure_count;
use crate::sizes::{Amount, Size, SizeBounds, Weights, Window};

/// How many clusters a partition may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClusterCount {
    /// This many.
    Exactly(usize),
    /// From two to this many.
    AtMost(usize),
    /// Two or more.
    Any,
}

/// The number of clusters and their size bounds, which are free of any obvious conflict.
pub(crate) struct SizeRequest<'a> {
    /// The weight of each row.
    pub weights: &'a Weights<'a>,
    /// The numbers of clusters that are allowed.
    pub counts: RangeInclusive<usize>,
    /// Whether the caller asked for exactly one number.
    is_exact: bool,
    /// The size bounds as the caller gave them, for error messages.
    bounds: &'a [SizeBounds],
    /// The same in integer units: one window for all clusters, or one for each.
    windows: Vec<Window>,
}

impl<'a> SizeRequest<'a> {
    /// Refuses malformed arguments, and bounds that the total weight or a single row rules out.
    pub fn new(
        count: ClusterCount,
        weights: &'a Weights,
        bounds: &'a [SizeBounds],
        control: &Control,
    ) -> Result<Self> {
        let rows = weights.rows();
        let counts = match count {
            ClusterCount::Exactly(count) => ensure_count(count, rows).map(|()| count..=count)?,
            ClusterCount::AtMost(most @ ..2) => {
                refuse!("{} must be 2 or more", setting("max_clusters", most))
            }
            _ if rows < 2 => refuse!(
                "{X} has 1 row, too few for two clusters; pass {}",
                setting("n_clusters", 1)
            ),
            ClusterCount::AtMost(most) => 2..=most.min(rows),
            ClusterCount::Any => 2..=rows,
        };
        let is_exact = matches!(count, ClusterCount::Exactly(_));
        if bounds.len() != 1 && !(is_exact && bounds.len() == *counts.end()) {
            refuse!(
                "size bounds were given for {} clusters, which needs {}",
                bounds.len(),
                setting("n_clusters", bounds.len())
            );
        }
        let windows = bounds.iter().map(|&bounds| weights.window(bounds)).collect::<Result<_>>()?;
        let request = Self { weights, counts, is_exact, bounds, windows };
        match request.plain_conflict() {
            Some(reason) => Err(request.infeasible(&reason, control)),
            None => Ok(request),
        }
    }

    /// Whether each cluster has size bounds of its own, so that its label matters.
    pub fn has_own_bounds(&self) -> bool {
        self.windows.len() > 1
    }

    /// The size bounds of one cluster.
    pub fn window(&self, cluster: usize) -> Window {
        self.windows[cluster % self.windows.len()]
    }

    /// The sum of one bound over the first `count` clusters.
    fn sum(&self, count: usize, bound: impl Fn(&Window) -> Size) -> Size {
        self.windows.iter().map(bound).sum::<Size>() * (count / self.windows.len()) as Size
    }

    /// The most that any cluster can weigh, given what the others need.
    pub fn heaviest_cluster(&self) -> Size {
        let spare = self.weights.total() - self.sum(*self.counts.start(), |window| window.min);
        self.windows.iter().map(|window| window.max.min(window.min + spare)).max().unwrap_or(0)
    }

    /// Decides whether `items` can be grouped into an allowed number of clusters within the bounds.
    pub fn fit(&self, items: &Items, budget: &mut Budget) -> Result<Verdict> {
        if self.is_exact {
            let windows: Vec<_> =
                (0..*self.counts.end()).map(|cluster| self.window(cluster)).collect();
            fit_exactly(items, &windows, budget)
        } else {
            fit_some(items, self.windows[0], self.counts.clone(), budget)
        }
    }

    /// The reason why the bounds cannot be met, if the total weight or the heaviest row shows one.
    fn plain_conflict(&self) -> Option<String> {
        let weights = self.weights;
        let fewest = *self.counts.start();
        let most = *self.counts.end();
        let row = weights.heaviest();
        let total = weights.amount(weights.total());
        if self.windows.iter().all(|window| window.max < weights.get(row)) {
            Some(format!(
                "{} weighs {}, more than {}",
                message::row(row),
                weights.amount(weights.get(row)),
                Argument("max_size")
            ))
        } else if self.sum(most, |window| window.max) < weights.total() {
            let room = weights.amount(self.sum(most, |window| window.max));
            Some(format!(
                "the total size is {total}, but with these weights {} lets {most} clusters hold \
                 only {room}",
                Argument("max_size")
            ))
        } else if self.sum(fewest, |window| window.min) > weights.total() {
            let asked: f64 =
                self.bounds.iter().filter_map(|bounds| bounds.min).map(Amount::to_f64).sum();
            let asked = Amount::Real(asked * (fewest / self.bounds.len()) as f64);
            Some(format!(
                "the total size is {total}, but {} asks for {asked} in {fewest} clusters, and \
                 rows cannot be divided",
                Argument("min_size")
            ))
        } else {
            None
        }
    }

    /// The error for weights that are proven not to fit.
    pub fn unpackable(&self, control: &Control) -> Error {
        self.infeasible("the weights cannot be grouped within the size bounds", control)
    }

    /// The error for a proven `reason`, with the bounds that were asked and some that work.
    fn infeasible(&self, reason: &str, control: &Control) -> Error {
        let asked = match self.bounds {
            [bounds] => bounds.to_string(),
            _ => format!("the clusters' own {} and {}", Argument("min_size"), Argument("max_size")),
        };
        match self.remedy(control) {
            Ok(remedy) => {
                Error::Infeasible(format!("{asked} cannot be met: {reason}; {remedy} would work"))
            }
            Err(error) => error,
        }
    }

    /// Bounds that an even grouping of the rows meets.
    fn remedy(&self, control: &Control) -> Result<String> {
        let weights = self.weights;
        let rows = (0..weights.rows()).map(|row| (weights.get(row), row as u32));
        let asked = self.window(0);
        let count = match asked.min {
            0 => *self.counts.end(),
            _ => (weights.total().div_ceil(asked.max.max(1)) as usize)
                .clamp(*self.counts.start(), *self.counts.end()),
        };
        let even = even_out(&Items::new(rows, control)?, count, control)?;
        // Bounds for each cluster are replaced by one pair for all, so the advice must name both.
        // No size lies in this window, which has that effect.
        let kept = if self.has_own_bounds() { Window { min: Size::MAX, max: 0 } } else { asked };
        Ok(weights.remedy(kept, even))
    }
}
