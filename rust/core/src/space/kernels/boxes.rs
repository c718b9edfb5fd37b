//! Keys from one box to eight others, in any dimension. A point is a box without width.
//!
//! Terms are added in column order without fused operations, so the keys of two boxes enclose
//! the key of any two points inside them, bit for bit.

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Simd, WithSimd};

use super::packet::extend;
use crate::space::Norm;

/// Boxes in a block.
pub(crate) const BLOCK: usize = 8;

/// One number for each box of a block.
pub(crate) type Block = [f64; BLOCK];

/// A box whose corners have a coordinate at every `stride`-th number.
#[derive(Clone, Copy)]
pub(crate) struct Corners<'a> {
    pub low: &'a [f64],
    pub high: &'a [f64],
    pub stride: usize,
}

#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

struct BoxKeys<'a, const FAR: bool> {
    norm: Norm,
    own: Corners<'a>,
    low: &'a [Block],
    high: &'a [Block],
}

impl<const FAR: bool> BoxKeys<'_, FAR> {
    #[inline(always)]
    fn fold<S: Simd>(&self, simd: S, norm: Norm, are_points: bool) -> Block {
        let (Self { own, low, high, .. }, mut keys) = (self, [0.0; BLOCK]);
        let sums: &mut [S::f64s] = cast_slice_mut(&mut keys);
        for axis in 0..low.len() {
            let own_low = simd.splat_f64s(own.low[axis * own.stride]);
            for (part, sum) in sums.iter_mut().enumerate() {
                let low: S::f64s = cast_slice(&low[axis])[part];
                let gap = if are_points {
                    let gap = simd.sub_f64s(own_low, low);
                    if norm == Norm::Squares { gap } else { simd.abs_f64s(gap) }
                } else {
                    let own_high = simd.splat_f64s(own.high[axis * own.stride]);
                    let high: S::f64s = cast_slice(&high[axis])[part];
                    if FAR {
                        simd.max_f64s(simd.sub_f64s(own_high, low), simd.sub_f64s(high, own_low))
                    } else {
                        let gap = simd
                            .max_f64s(simd.sub_f64s(low, own_high), simd.sub_f64s(own_low, high));
                        simd.max_f64s(gap, simd.splat_f64s(0.0))
                    }
                };
                *sum = extend(simd, norm, 1, *sum, gap);
            }
        }
        keys
    }
}

impl<const FAR: bool> WithSimd for BoxKeys<'_, FAR> {
    type Output = Block;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Block {
        let are_points =
            std::ptr::eq(self.low, self.high) && std::ptr::eq(self.own.low, self.own.high);
        match (self.norm, are_points) {
            (Norm::Squares, true) => self.fold(simd, Norm::Squares, true),
            (Norm::Squares, false) => self.fold(simd, Norm::Squares, false),
            (Norm::Sum, _) => self.fold(simd, Norm::Sum, false),
            (Norm::Max, _) => self.fold(simd, Norm::Max, false),
        }
    }
}

/// The keys of the farthest points of the boxes if `FAR`, else of the nearest.
#[inline]
pub(crate) fn box_keys<const FAR: bool>(
    norm: Norm,
    own: Corners,
    (low, high): (&[Block], &[Block]),
) -> Block {
    super::with_vectors(BoxKeys::<FAR> { norm, own, low, high })
}

/// The key of two points.
#[inline(always)]
pub(crate) fn point_key(norm: Norm, a: &[f64], b: &[f64]) -> f64 {
    let gaps = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    match norm {
        Norm::Squares => gaps.fold(0.0, |key, gap| key + gap * gap),
        Norm::Sum => gaps.fold(0.0, |key, gap| key + gap),
        Norm::Max => gaps.fold(0.0, larger),
    }
}

/// One bit for each key that is above `limit`.
#[inline(always)]
pub(crate) fn above(keys: &Block, limit: f64) -> u8 {
    (0..BLOCK).fold(0, |bits, lane| bits | u8::from(keys[lane] > limit) << lane)
}
