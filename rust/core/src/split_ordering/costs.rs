//! Two costs for the dynamic program: an interval's diameter, and a function of the caller's.

use std::ops::Range;

use super::dp_rp::IntervalCost;
use crate::error::{Result, refuse};
use crate::message;
use crate::space::RowView;

/// A cluster's cost, given its rows in order. Infinity is allowed.
pub type ClusterCost<'a> = &'a (dyn Fn(&[u32]) -> Result<f64> + Sync);

/// The diameters of intervals, by the paper's Cluster_Costs, one end at a time. The view holds the
/// rows in order.
pub(super) struct Diameters<'a>(pub &'a RowView<'a>);

impl IntervalCost for Diameters<'_> {
    fn extend(
        &mut self,
        first: usize,
        end: usize,
        _: Range<usize>,
        costs: &mut [f64],
    ) -> Result<()> {
        let Self(view) = *self;
        let rows = view.len();
        let site =
            |position: usize| (if position < rows { position } else { position - rows }) as u32;
        let newest = site(end - 1);
        let mut farthest = 0.0;
        for start in (first..end - 1).rev() {
            let distance = view.distance(site(start), newest);
            farthest = if distance > farthest { distance } else { farthest };
            costs[start] = if farthest > costs[start] { farthest } else { costs[start] };
        }
        Ok(())
    }

    fn work(&self) -> usize {
        self.0.cost()
    }
}

/// The caller's own cost, which is called once for each interval that is wanted.
pub(super) struct Custom<'a> {
    /// The caller's function.
    pub cost: ClusterCost<'a>,
    /// The row at each position, over two laps.
    pub rows: &'a [u32],
}

impl IntervalCost for Custom<'_> {
    fn extend(
        &mut self,
        _: usize,
        end: usize,
        wanted: Range<usize>,
        costs: &mut [f64],
    ) -> Result<()> {
        for start in wanted {
            let rows = &self.rows[start..end];
            costs[start] = (self.cost)(rows)?;
            if costs[start].is_nan() || costs[start] == f64::NEG_INFINITY {
                refuse!(
                    "objective gave {} for the {} rows from {} on; it must give a number or inf",
                    costs[start],
                    rows.len(),
                    message::row(rows[0])
                );
            }
        }
        Ok(())
    }
}
