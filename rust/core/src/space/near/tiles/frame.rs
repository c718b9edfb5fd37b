//! Moves and scales dense rows to where few bits hold them best.

use super::tuning;
use crate::control::{Control, STRIDE};
use crate::error::Result;
use crate::sizes::power_of_two_scale;
use crate::space::Points;
use crate::space::kernels::{Columns, vectorised};

/// Coordinates within ±2⁴⁰. The error of a floor grows with its rows' distance from the origin,
/// so the origin lies among the rows.
pub(super) struct Frame<'a> {
    points: &'a Points<'a>,
    /// Already scaled.
    origin: Vec<f64>,
    /// A power of two.
    scale: f64,
}

impl<'a> Frame<'a> {
    /// A frame for some `rows`, of which there must be at least one.
    pub fn new(points: &'a Points<'a>, rows: &[u32], control: &Control) -> Result<Self> {
        let columns = points.columns();
        let shares: Vec<_> = rows.chunks(STRIDE.div_ceil(columns)).collect();
        let magnitudes = control.tabulate(shares.len(), STRIDE, |share| {
            vectorised(
                #[inline(always)]
                || {
                    let mut point = vec![0.0; columns];
                    let mut largest = 0.0_f64;
                    for &row in shares[share] {
                        points.coordinates(row as usize, &mut point);
                        largest =
                            largest.max(Columns(&point, &point).largest(|value, _| value.abs()));
                    }
                    largest
                },
            )
        })?;
        let scale = power_of_two_scale(magnitudes.into_iter().fold(0.0, f64::max), 39);
        // An outlier does not drag a median away.
        let samples = rows.len().div_ceil(16).min(tuning::ORIGIN_SAMPLE);
        let mut sample = vec![0.0; samples * columns];
        for (index, point) in sample.chunks_mut(columns).enumerate() {
            points.coordinates(rows[index * rows.len() / samples] as usize, point);
        }
        let origin = control.tabulate(columns, 8 * samples, |column| {
            let mut values: Vec<f64> = sample[column..].iter().step_by(columns).copied().collect();
            *values.select_nth_unstable_by(samples / 2, f64::total_cmp).1 * scale
        })?;
        Ok(Self { points, origin, scale })
    }

    /// Writes the coordinates of a `row` to the front of `out`.
    #[inline(always)]
    pub fn read(&self, row: u32, out: &mut [f64]) {
        self.points.coordinates(row as usize, out);
        for (value, origin) in out.iter_mut().zip(&self.origin) {
            *value = *value * self.scale - origin;
        }
    }

    /// The norm of the difference of two rows that lie a `distance` apart, up to rounding.
    pub fn length_at(&self, distance: f64) -> f64 {
        self.points.metric.length_at(distance) * self.scale
    }
}
