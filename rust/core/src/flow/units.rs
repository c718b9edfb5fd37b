//! The caller's numbers, and their integer units.

use std::ops::{Add, Mul, Sub};

use super::network::Capacity;
use crate::sizes::{Amount, power_of_two_scale};

/// Exact integers (`i128`) or floats.
pub(crate) trait Number:
    Copy
    + PartialOrd
    + Send
    + Sync
    + std::fmt::Display
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
{
    const ZERO: Self;
    /// Stands for no limit; no finite sum of capacities reaches it.
    const UNLIMITED: Self;

    fn from_weight(weight: Amount) -> Self;
    fn from_f64(real: f64) -> Self;
    fn to_f64(self) -> f64;
    /// For a number that is not negative.
    fn amount(self) -> Amount;
    fn units<C: Capacity>(self, scale: Scale) -> C;

    #[inline(always)]
    fn at_most(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    #[inline(always)]
    fn at_least(self, other: Self) -> Self {
        if other > self { other } else { self }
    }
}

impl Number for i128 {
    const ZERO: Self = 0;
    const UNLIMITED: Self = 1 << 125;

    #[inline(always)]
    fn from_weight(weight: Amount) -> Self {
        match weight {
            Amount::Whole(whole) => whole as Self,
            Amount::Real(real) => Self::from_f64(real),
        }
    }

    #[inline(never)]
    fn from_f64(real: f64) -> Self {
        real as Self
    }

    #[inline(always)]
    fn to_f64(self) -> f64 {
        let magnitude = Amount::Whole(self.unsigned_abs()).to_f64();
        if self < 0 { -magnitude } else { magnitude }
    }

    fn amount(self) -> Amount {
        Amount::Whole(self as u128)
    }

    #[inline(always)]
    fn units<C: Capacity>(self, _: Scale) -> C {
        C::from_whole(self)
    }
}

impl Number for f64 {
    const ZERO: Self = 0.0;
    const UNLIMITED: Self = Self::INFINITY;

    #[inline(always)]
    fn from_weight(weight: Amount) -> Self {
        weight.to_f64()
    }

    fn from_f64(real: f64) -> Self {
        real
    }

    #[inline(always)]
    fn to_f64(self) -> f64 {
        self
    }

    fn amount(self) -> Amount {
        Amount::Real(self)
    }

    #[inline(always)]
    fn units<C: Capacity>(self, scale: Scale) -> C {
        C::from_real(scale.apply(self))
    }
}

/// A power of two, in two factors because it may be beyond the range of a float.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale([f64; 2]);

impl Scale {
    pub const ONE: Self = Self([1.0; 2]);

    /// Brings `total` just under `2^bits`.
    pub fn fitting(total: f64, bits: i32) -> Self {
        Self([power_of_two_scale(total, 0), 2_f64.powi(bits)])
    }

    /// What is not zero stays so.
    #[inline(always)]
    pub fn apply(self, real: f64) -> f64 {
        let scaled = real * self.0[0] * self.0[1];
        if scaled == 0.0 { real.at_most(0.5).at_least(-0.5) } else { scaled }
    }

    pub fn undo(self, units: f64) -> f64 {
        units / self.0[1] / self.0[0]
    }
}

/// Floats are capped at this, so that no sum of them overflows.
pub(crate) const LARGEST: f64 = 1e290;
