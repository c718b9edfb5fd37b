//! Rows that store only their nonzero columns.

use super::metric::{Pair, Standardiser, not_binary, not_finite};
use super::{Distances, Metric, Numbers};
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::message::{self, X};

/// Compressed sparse rows whose columns ascend within each row.
#[derive(Clone, Copy, Debug)]
pub struct SparseTable<'a> {
    starts: &'a [i64],
    indices: &'a [u32],
    values: &'a [f64],
    columns: usize,
}

impl<'a> SparseTable<'a> {
    /// Row `i` holds `values` at the columns `indices`, from `starts[i]` up to `starts[i + 1]`.
    pub fn new(
        starts: &'a [i64],
        indices: &'a [u32],
        values: &'a [f64],
        columns: usize,
    ) -> Result<Self> {
        if columns == 0 {
            refuse!("{X} has no columns");
        }
        let spans_all = starts.first() == Some(&0) && starts.last() == Some(&(values.len() as i64));
        if !(spans_all && starts.is_sorted() && indices.len() == values.len()) {
            refuse!("{X} is a damaged sparse matrix: its row pointers do not match its entries");
        }
        Ok(Self { starts, indices, values, columns })
    }

    pub(super) fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    fn row(&self, row: usize) -> (&'a [u32], &'a [f64]) {
        let span = self.starts[row] as usize..self.starts[row + 1] as usize;
        (&self.indices[span.clone()], &self.values[span])
    }
}

/// Finite sparse rows under a metric of coordinates.
pub(crate) struct SparseRows<'a> {
    table: SparseTable<'a>,
    pub metric: Metric,
    /// One a row under an angular metric, else none.
    standardisers: Vec<Standardiser>,
}

impl<'a> SparseRows<'a> {
    pub fn new(table: SparseTable<'a>, metric: Metric, control: &Control) -> Result<Self> {
        if matches!(metric, Metric::Haversine | Metric::GreatCircle) {
            refuse!("distances on the sphere take two dense columns, not {}", table.columns);
        }
        let locate = |index: usize| {
            let row = table.starts.partition_point(|&start| start as usize <= index) - 1;
            (row, table.indices[index] as usize)
        };
        let jaccard = metric == Metric::Jaccard;
        Numbers::F64(table.values).ensure_all(
            control,
            |value| if jaccard { value == 0.0 || value == 1.0 } else { value.is_finite() },
            |index, value| {
                let (row, column) = locate(index);
                Err(if value.is_finite() { not_binary } else { not_finite }(row, column, value))
            },
        )?;
        let mut standardisers = Vec::new();
        for row in 0..table.rows() {
            control.tick(row << 8 | 255)?;
            let (indices, values) = table.row(row);
            let inside = indices.last().is_none_or(|&last| (last as usize) < table.columns);
            if !(inside && indices.is_sorted_by(|a, b| a < b)) {
                refuse!(
                    "{X} is a damaged sparse matrix: {} has columns out of order or range",
                    message::row(row)
                );
            }
            if metric.is_angular() {
                let zeros = table.columns - values.len();
                standardisers.push(Standardiser::new(values, zeros, metric, row)?);
            }
        }
        Ok(Self { table, metric, standardisers })
    }

    pub fn columns(&self) -> usize {
        self.table.columns
    }

    /// The stored columns of `row`, and their values.
    #[inline(always)]
    pub fn row(&self, row: usize) -> (&'a [u32], &'a [f64]) {
        self.table.row(row)
    }

    /// What the metric makes of a `value` in `row`.
    #[inline(always)]
    pub fn coordinate(&self, row: usize, value: f64) -> f64 {
        self.standardisers.get(row).map_or(value, |standardiser| standardiser.apply(value))
    }
}

struct SparsePair<'a> {
    rows: &'a SparseRows<'a>,
    a: usize,
    b: usize,
}

impl SparsePair<'_> {
    /// Folds over the columns that either row stores.
    #[inline(always)]
    fn fold<T>(&self, mut state: T, step: impl Fn(T, f64, f64) -> T) -> T {
        let ((left_at, left), (right_at, right)) = (self.rows.row(self.a), self.rows.row(self.b));
        let (mut i, mut j) = (0, 0);
        while i < left.len() && j < right.len() {
            let (in_left, in_right) = (left_at[i] <= right_at[j], right_at[j] <= left_at[i]);
            let a = if in_left { left[i] } else { 0.0 };
            let b = if in_right { right[j] } else { 0.0 };
            state = step(state, a, b);
            i += usize::from(in_left);
            j += usize::from(in_right);
        }
        state = left[i..].iter().fold(state, |state, &a| step(state, a, 0.0));
        right[j..].iter().fold(state, |state, &b| step(state, 0.0, b))
    }
}

impl Pair for SparsePair<'_> {
    fn sum(&self, term: impl Fn(f64, f64) -> f64) -> f64 {
        self.fold(0.0, |sum, a, b| sum + term(a, b))
    }

    fn largest(&self, term: impl Fn(f64, f64) -> f64) -> f64 {
        self.fold(0.0, |largest: f64, a, b| largest.max(term(a, b)))
    }

    fn unit_squares(&self) -> f64 {
        let [first, second] = [self.a, self.b].map(|row| self.rows.standardisers[row]);
        let term = |a, b| (first.apply(a) - second.apply(b)).powi(2);
        let (sum, stored) =
            self.fold((0.0, 0), |(sum, stored), a, b| (sum + term(a, b), stored + 1));
        sum + (self.rows.columns() - stored) as f64 * term(0.0, 0.0)
    }
}

impl Distances for SparseRows<'_> {
    fn rows(&self) -> usize {
        self.table.rows()
    }

    fn distance(&self, a: usize, b: usize) -> f64 {
        self.metric.measure(&SparsePair { rows: self, a, b }, self.columns())
    }

    fn cost(&self) -> usize {
        8 * (1 + self.table.values.len() / self.rows())
    }
}
