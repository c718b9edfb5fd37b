//! The costs of intervals of points, and of a caller's function.

use std::ops::Range;

use super::dp_rp::Cost;
use crate::error::{Result, refuse};
use crate::space::RowView;

/// A cluster's cost, given its rows in order. Infinity is allowed.
pub type ClusterCost<'a> = &'a (dyn Fn(&[u32]) -> Result<f64> + Sync);

/// The paper's Cluster_Costs, one end at a time. The view holds the rows in order.
pub(super) struct Diameters<'a>(pub &'a RowView<'a>);

impl Cost for Diameters<'_> {
    fn extend(
        &mut self,
        first: usize,
        end: usize,
        _: Range<usize>,
        costs: &mut [f64],
    ) -> Result<()> {
        let rows = self.0.len();
        let site =
            |position: usize| (if position < rows { position } else { position - rows }) as u32;
        let (newest, mut farthest) = (site(end - 1), 0.0);
        for start in (first..end - 1).rev() {
            let distance = self.0.distance(site(start), newest);
            farthest = if distance > farthest { distance } else { farthest };
            costs[start] = if farthest > costs[start] { farthest } else { costs[start] };
        }
        Ok(())
    }

    fn work(&self) -> usize {
        self.0.cost()
    }
}

pub(super) struct Custom<'a> {
    pub cost: ClusterCost<'a>,
    /// The row at each position, over all laps.
    pub rows: &'a [u32],
}

impl Cost for Custom<'_> {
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
                    "objective gave {} for the {} rows from row {} on; it must give a number or inf",
                    costs[start],
                    rows.len(),
                    rows[0]
                );
            }
        }
        Ok(())
    }
}
