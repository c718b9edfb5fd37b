//! Dense rows under a metric of coordinates.

use super::kernels::{self, Columns};
use super::metric::{Pair, Standardiser};
use super::table::typed;
use super::{Distances, Metric, Table};
use crate::control::{Control, STRIDE};
use crate::error::{Result, ensure_memory};

/// Finite rows, read in place.
pub(crate) struct Points<'a> {
    table: Table<'a>,
    pub metric: Metric,
    /// One a row under an angular metric, else none.
    standardisers: Vec<Standardiser>,
}

impl<'a> Points<'a> {
    pub fn new(table: Table<'a>, metric: Metric, control: &Control) -> Result<Self> {
        let count = if metric.is_angular() { table.rows } else { 0 };
        ensure_memory(24 * count as u128, "reading the rows")?;
        let mut standardisers = control.filled(count, Standardiser::default())?;
        let share = STRIDE.div_ceil(table.columns);
        control.for_each(standardisers.chunks_mut(share).enumerate(), |(task, chunk)| {
            let mut values = vec![0.0; table.columns];
            for (row, slot) in (task * share..).zip(chunk) {
                table.read(row, &mut values);
                *slot = Standardiser::new(&values, 0, metric, row)?;
            }
            Ok(())
        })?;
        Ok(Self { table, metric, standardisers })
    }

    pub fn columns(&self) -> usize {
        self.table.columns
    }

    /// The numbers of a row as they stand.
    pub fn given(&self, row: usize) -> impl Iterator<Item = f64> {
        (row * self.columns()..(row + 1) * self.columns())
            .map(|index| self.table.numbers.get(index))
    }

    /// Writes the coordinates on which the metric's norm works to the front of `out`.
    #[inline(always)]
    pub fn coordinates(&self, row: usize, out: &mut [f64]) {
        self.table.read(row, out);
        if let Some(standardiser) = self.standardisers.get(row) {
            for value in &mut out[..self.table.columns] {
                *value = standardiser.apply(*value);
            }
        }
    }

    #[inline(always)]
    fn measure(&self, a: usize, b: usize) -> f64 {
        let width = self.table.columns;
        typed!(self.table.numbers, all => {
            let columns = Columns(&all[a * width..][..width], &all[b * width..][..width]);
            let pair = DensePair { columns, standardisers: &self.standardisers, a, b };
            self.metric.measure(&pair, width)
        })
    }
}

struct DensePair<'a, T> {
    columns: Columns<'a, T>,
    standardisers: &'a [Standardiser],
    a: usize,
    b: usize,
}

impl<T: Copy + Into<f64>> Pair for DensePair<'_, T> {
    #[inline(always)]
    fn sum(&self, term: impl Fn(f64, f64) -> f64) -> f64 {
        self.columns.sum(term)
    }

    #[inline(always)]
    fn largest(&self, term: impl Fn(f64, f64) -> f64) -> f64 {
        self.columns.largest(term)
    }

    #[inline(always)]
    fn unit_squares(&self) -> f64 {
        let (first, second) = (self.standardisers[self.a], self.standardisers[self.b]);
        self.columns.sum(|a, b| {
            let gap = first.apply(a) - second.apply(b);
            gap * gap
        })
    }
}

impl Distances for Points<'_> {
    fn rows(&self) -> usize {
        self.table.rows
    }

    fn distance(&self, a: usize, b: usize) -> f64 {
        kernels::vectorised(
            #[inline(always)]
            || self.measure(a, b),
        )
    }

    fn warm(&self, rows: impl Iterator<Item = u32>) {
        let first = |row: u32| self.table.numbers.get(row as usize * self.table.columns).to_bits();
        std::hint::black_box(rows.fold(0, |all, row| all | first(row)));
    }

    fn cost(&self) -> usize {
        self.table.columns
    }
}
