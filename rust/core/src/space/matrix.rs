//! Precomputed distances, square or condensed, read in place.

use super::table::{typed, wide};
use super::{Distances, Numbers, kernels};
use crate::control::Control;
use crate::error::{Error, Result, refuse};
use crate::message::{self, X};

/// A checked matrix. Where rounding made two mirrored entries differ, the smaller one counts.
pub(crate) struct Matrix<'a> {
    entries: Numbers<'a>,
    rows: usize,
    condensed: bool,
    has_infinity: bool,
}

pub(super) fn not_a_distance(a: usize, b: usize, value: f64) -> Error {
    Error::Input(format!(
        "{X} gives {} as the distance between {}; a distance must be a number that is not \
         negative, or inf for a pair that is too far apart to matter",
        message::number(value),
        message::rows(a, b)
    ))
}

#[cold]
fn not_symmetric(a: usize, b: usize, upper: f64, lower: f64) -> Error {
    let remedy = format!("pass np.minimum({X}, {X}.T) or ({X} + {X}.T) / 2");
    Error::Input(format!(
        "{X} is not symmetric: {} is {upper} but {} is {lower}; {}",
        message::entry(a, b),
        message::entry(b, a),
        message::remedy("symmetrize", remedy)
    ))
}

impl<'a> Matrix<'a> {
    pub fn new(
        entries: Numbers<'a>,
        rows: usize,
        condensed: bool,
        control: &Control,
    ) -> Result<Self> {
        let expected = if condensed { rows * (rows - 1) / 2 } else { rows * rows };
        if entries.len() != expected {
            refuse!("{X} has {} distances where {rows} rows need {expected}", entries.len());
        }
        let mut matrix = Self { entries, rows, condensed, has_infinity: false };
        let (rounding, last_digits) = match entries {
            Numbers::F64(_) => (1e-6, 8.0 * f64::EPSILON),
            Numbers::F32(_) => (1e-4, 8.0 * f64::from(f32::EPSILON)),
            _ => (0.0, 0.0),
        };
        // Cancellation leaves errors in proportion to the data, not to the entry it yields.
        let [small, typical, median] = matrix.quantiles();
        let noise = (rounding * typical).max(last_digits * median);
        let fault = |index, value| {
            let (a, b) = matrix.locate(index);
            Err(not_a_distance(a, b, value))
        };
        // Only a matrix that has an infinite or a bad entry is read twice.
        let is_finite = |value: f64| (value >= -noise) & (value < f64::INFINITY);
        match entries.ensure_all(control, is_finite, fault) {
            Err(Error::Input(_)) => {
                entries.ensure_all(control, |value| value >= -noise, fault)?;
                matrix.has_infinity = true;
            }
            other => other?,
        }
        if !condensed {
            // A root of a cancelled sum of squares makes the diagonal the noisiest place.
            if let Some(row) = (0..rows).find(|row| entries.get(row * (rows + 1)) > 10.0 * noise) {
                refuse!(
                    "{} is {}, but a precomputed matrix needs a zero diagonal; if these are \
                     similarities, {}",
                    message::entry(row, row),
                    entries.get(row * (rows + 1)),
                    message::remedy("to_distances", "turn them into distances first")
                );
            }
            let noise = (rounding * small).max(last_digits * median);
            typed!(entries, all => ensure_symmetric(all, rows, rounding, noise, control))?;
        }
        Ok(matrix)
    }

    pub fn has_infinity(&self) -> bool {
        self.has_infinity
    }

    /// The lower quartile and the median of a sample of the positive entries, first without their
    /// largest value, which may only stand for "far apart"; then the median with it.
    fn quantiles(&self) -> [f64; 3] {
        let count = self.entries.len();
        let mut rng = fastrand::Rng::with_seed(0);
        let mut sample: Vec<f64> = (0..count.min(255))
            .map(|index| if count <= 255 { index } else { rng.u64(..count as u64) as usize })
            .filter(|index| self.condensed || index % (self.rows + 1) != 0)
            .map(|index| self.entries.get(index))
            .filter(|value| value.is_finite() && *value > 0.0)
            .collect();
        sample.sort_unstable_by(f64::total_cmp);
        let lesser = sample.partition_point(|value| Some(value) < sample.last());
        let lesser = if lesser == 0 { sample.len() } else { lesser };
        [lesser / 4, lesser / 2, sample.len() / 2]
            .map(|index| sample.get(index).copied().unwrap_or(0.0))
    }

    /// The first column that `row` stores, and where that entry lies.
    #[inline(always)]
    fn start(&self, row: usize) -> (usize, usize) {
        match self.condensed {
            true => (row + 1, row * (2 * self.rows - row - 1) / 2),
            false => (0, row * self.rows),
        }
    }

    fn locate(&self, index: usize) -> (usize, usize) {
        let row = (0..self.rows).take_while(|&row| self.start(row).1 <= index).count() - 1;
        let (first, start) = self.start(row);
        (row, first + index - start)
    }

    /// Calls `visit(column, entry)` on the stored entries of `row` that lie below `floor` or
    /// below their column's ceiling, in storage order.
    pub fn scan(
        &self,
        row: usize,
        floor: f64,
        ceilings: &[f64],
        mut visit: impl FnMut(usize, f64),
    ) {
        let (first, start) = self.start(row);
        typed!(self.entries, all => {
            let entries = &all[start..][..self.rows - first];
            kernels::scan_below(entries, floor, &ceilings[first..], |index, entry| {
                visit(first + index, entry.max(0.0));
            });
        });
    }
}

fn ensure_symmetric<T: Copy + Into<f64> + Sync>(
    entries: &[T],
    rows: usize,
    rounding: f64,
    noise: f64,
    control: &Control,
) -> Result<()> {
    // Square tiles keep the mirrored entries in cache.
    const TILE: usize = 64;
    control.for_each((0..rows).step_by(TILE), |top| {
        for left in (top..rows).step_by(TILE) {
            for a in top..rows.min(top + TILE) {
                for b in left..rows.min(left + TILE) {
                    let (upper, lower) = (wide(entries[a * rows + b]), wide(entries[b * rows + a]));
                    if upper != lower
                        && (upper.is_infinite()
                            || (upper - lower).abs() > noise.max(rounding * upper))
                    {
                        return Err(not_symmetric(a, b, upper, lower));
                    }
                }
            }
        }
        Ok(())
    })
}

impl Distances for Matrix<'_> {
    fn rows(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    fn distance(&self, a: usize, b: usize) -> f64 {
        let entry = |row, column: usize| {
            let (first, start) = self.start(row);
            self.entries.get(start + column - first)
        };
        match self.condensed {
            _ if a == b => 0.0,
            true => entry(a.min(b), a.max(b)).max(0.0),
            false => entry(a, b).min(entry(b, a)).max(0.0),
        }
    }

    fn cost(&self) -> usize {
        1
    }
}
