//! Dense rows in the caller's own number type, so that no input is widened by a copy.

use super::metric::not_finite;
use crate::control::{Control, STRIDE};
use crate::error::{Result, refuse};
use crate::message::X;

/// A slice of numbers of any type that float64 holds exactly.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant is named for its type")]
pub enum Numbers<'a> {
    F64(&'a [f64]),
    F32(&'a [f32]),
    I32(&'a [i32]),
    I16(&'a [i16]),
    U16(&'a [u16]),
    I8(&'a [i8]),
    U8(&'a [u8]),
}

/// Evaluates `$body` with `$slice` bound to the typed slice inside some [`Numbers`].
macro_rules! typed {
    ($numbers:expr, $slice:ident => $body:expr) => {
        match $numbers {
            $crate::space::Numbers::F64($slice) => $body,
            $crate::space::Numbers::F32($slice) => $body,
            $crate::space::Numbers::I32($slice) => $body,
            $crate::space::Numbers::I16($slice) => $body,
            $crate::space::Numbers::U16($slice) => $body,
            $crate::space::Numbers::I8($slice) => $body,
            $crate::space::Numbers::U8($slice) => $body,
        }
    };
}
pub(super) use typed;

#[inline(always)]
pub(super) fn wide(value: impl Into<f64>) -> f64 {
    value.into()
}

impl Numbers<'_> {
    pub(super) fn len(&self) -> usize {
        typed!(self, slice => slice.len())
    }

    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> f64 {
        typed!(self, slice => wide(slice[index]))
    }

    /// Calls `fault` on the first number that is not `good`, and returns its error.
    pub(super) fn ensure_all(
        &self,
        control: &Control,
        good: impl Fn(f64) -> bool + Sync,
        fault: impl Fn(usize, f64) -> Result<()> + Sync,
    ) -> Result<()> {
        const SHARE: usize = 8 * STRIDE;
        control.for_each((0..self.len()).step_by(SHARE), |start| {
            let mut range = start..self.len().min(start + SHARE);
            // No early exit, so that the loop is vectorised.
            let all_good = super::kernels::vectorised(
                #[inline(always)]
                || typed!(self, all => all[range.clone()].iter().fold(true, |so_far, &value| so_far & good(wide(value)))),
            );
            if all_good {
                return Ok(());
            }
            let index = range.find(|&index| !good(self.get(index))).unwrap_or(start);
            fault(index, self.get(index))
        })
    }
}

/// Rows of equal length, one after another.
#[derive(Clone, Copy, Debug)]
pub struct Table<'a> {
    pub(super) numbers: Numbers<'a>,
    pub(super) rows: usize,
    pub(super) columns: usize,
}

impl<'a> Table<'a> {
    /// Reads `numbers` as rows of `columns` each.
    pub fn new(numbers: Numbers<'a>, columns: usize) -> Result<Self> {
        if columns == 0 {
            refuse!("{X} has no columns");
        }
        if !numbers.len().is_multiple_of(columns) {
            refuse!("{X} has {} numbers, which do not make rows of {columns}", numbers.len());
        }
        Ok(Self { numbers, rows: numbers.len() / columns, columns })
    }

    /// Copies `row` to the front of `out`.
    #[inline(always)]
    pub(super) fn read(&self, row: usize, out: &mut [f64]) {
        typed!(self.numbers, all => {
            for (slot, &value) in out.iter_mut().zip(&all[row * self.columns..][..self.columns]) {
                *slot = wide(value);
            }
        });
    }

    pub(super) fn ensure_finite(&self, control: &Control) -> Result<()> {
        if !matches!(self.numbers, Numbers::F64(_) | Numbers::F32(_)) {
            return Ok(());
        }
        self.numbers.ensure_all(control, f64::is_finite, |index, value| {
            Err(not_finite(index / self.columns, index % self.columns, value))
        })
    }
}
