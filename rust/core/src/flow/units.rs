//! The two types in which the caller's capacities are read, and their conversion to the integers of
//! a flow.

use std::ops::{Add, Mul, Sub};

use super::network::Capacity;
use crate::sizes::{Amount, power_of_two_scale};

/// A capacity in the caller's units: an exact integer (`i128`) or a float.
pub(super) trait Number:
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
    /// The number as a result. It must not be negative.
    fn amount(self) -> Amount;
    /// The number in the integer unit of a flow. Integers ignore the `scale`.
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

/// A vertex's capacity from the source less that to the sink, kept within `-limit..=limit`.
#[inline(always)]
pub(super) fn net_excess<N: Number>([source, sink]: [N; 2], limit: N) -> N {
    (source - sink).at_most(limit).at_least(N::ZERO - limit)
}

/// An edge's `weight` in integer units, with a weight above `cap` counted as `cap`.
#[inline(always)]
pub(super) fn capped_units<N: Number, C: Capacity>(weight: Amount, cap: N, scale: Scale) -> C {
    N::from_weight(weight).at_most(cap).units(scale)
}

/// The power of two by which floats become integers. It is held as two factors, because it may be
/// beyond the range of a float.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale([f64; 2]);

impl Scale {
    pub const ONE: Self = Self([1.0; 2]);

    /// The scale that brings `total` just under `2^bits`.
    pub fn fitting(total: f64, bits: i32) -> Self {
        Self([power_of_two_scale(total, 0), 2_f64.powi(bits)])
    }

    /// Scales a number. One that is not zero never underflows to zero.
    #[inline(always)]
    pub fn apply(self, real: f64) -> f64 {
        let Self([first, second]) = self;
        let scaled = real * first * second;
        if scaled == 0.0 { real.at_most(0.5).at_least(-0.5) } else { scaled }
    }

    /// Turns `units` back into the caller's numbers.
    pub fn undo(self, units: f64) -> f64 {
        let Self([first, second]) = self;
        units / second / first
    }
}

/// Floats are capped at this, so that no sum of them overflows.
pub(crate) const LARGEST: f64 = 1e290;
