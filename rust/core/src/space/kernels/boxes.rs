//! Keys from one box to eight others, in any dimension. A point is a box without width.
//!
//! Terms are added in column order without fused operations, so the keys of two boxes enclose
//! the key of any two points inside them, bit for bit.

use std::hint::select_unpredictable;

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Simd, WithSimd};

use super::packet::extend;
use crate::space::Norm;

/// Boxes in a block.
pub(crate) const BLOCK: usize = 8;

/// One number for each box of a block.
pub(crate) type BoxLanes = [f64; BLOCK];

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
    query: Corners<'a>,
    low: &'a [BoxLanes],
    high: &'a [BoxLanes],
}

impl<const FAR: bool> BoxKeys<'_, FAR> {
    #[inline(always)]
    fn fold<S: Simd>(&self, simd: S, norm: Norm, are_points: bool) -> BoxLanes {
        let (Self { query, low, high, .. }, mut keys) = (self, [0.0; BLOCK]);
        let sums: &mut [S::f64s] = cast_slice_mut(&mut keys);
        for axis in 0..low.len() {
            let query_low = simd.splat_f64s(query.low[axis * query.stride]);
            for (part, sum) in sums.iter_mut().enumerate() {
                let low: S::f64s = cast_slice(&low[axis])[part];
                let gap = if are_points {
                    let gap = simd.sub_f64s(query_low, low);
                    if norm == Norm::Squares { gap } else { simd.abs_f64s(gap) }
                } else {
                    let query_high = simd.splat_f64s(query.high[axis * query.stride]);
                    let high: S::f64s = cast_slice(&high[axis])[part];
                    if FAR {
                        simd.max_f64s(
                            simd.sub_f64s(query_high, low),
                            simd.sub_f64s(high, query_low),
                        )
                    } else {
                        let gap = simd.max_f64s(
                            simd.sub_f64s(low, query_high),
                            simd.sub_f64s(query_low, high),
                        );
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
    type Output = BoxLanes;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> BoxLanes {
        let are_points =
            std::ptr::eq(self.low, self.high) && std::ptr::eq(self.query.low, self.query.high);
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
    query: Corners,
    (low, high): (&[BoxLanes], &[BoxLanes]),
) -> BoxLanes {
    super::with_vectors(BoxKeys::<FAR> { norm, query, low, high })
}

/// The largest key from a point so far, and the first slot that has it.
#[derive(Clone, Copy)]
pub(crate) struct Farthest {
    pub key: f64,
    pub slot: usize,
    /// How many blocks were offered.
    pub blocks: usize,
}

impl Farthest {
    pub const NONE: Self = Self { key: -1.0, slot: 0, blocks: 0 };

    /// Takes in the `filled` lanes of the next block.
    #[inline(always)]
    pub fn offer(&mut self, keys: &BoxLanes, filled: u8) {
        if above(keys, self.key) & filled != 0 {
            for (lane, &key) in keys.iter().enumerate() {
                let is_farther = (key > self.key) & (filled >> lane & 1 == 1);
                self.slot = select_unpredictable(is_farther, self.blocks * BLOCK + lane, self.slot);
                self.key = select_unpredictable(is_farther, key, self.key);
            }
        }
        self.blocks += 1;
    }
}

struct FarthestScan<'a> {
    norm: Norm,
    origin: &'a [f64],
    lines: &'a [BoxLanes],
    filled: &'a [u8],
    enough: f64,
}

impl FarthestScan<'_> {
    #[inline(always)]
    fn fold<S: Simd>(&self, simd: S, norm: Norm, axes: usize) -> Farthest {
        let origin = &self.origin[..axes];
        let (query, mut found) = (Corners { low: origin, high: origin, stride: 1 }, Farthest::NONE);
        for (block, &filled) in self.filled.iter().enumerate() {
            let low = &self.lines[block * axes..][..axes];
            let keys = BoxKeys::<true> { norm, query, low, high: low }.fold(simd, norm, true);
            found.offer(&keys, filled);
            if found.key >= self.enough {
                break;
            }
        }
        found
    }
}

impl WithSimd for FarthestScan<'_> {
    type Output = Farthest;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Farthest {
        match (self.norm, self.origin.len()) {
            (Norm::Squares, 2) => self.fold(simd, Norm::Squares, 2),
            (Norm::Squares, 3) => self.fold(simd, Norm::Squares, 3),
            (Norm::Squares, axes) => self.fold(simd, Norm::Squares, axes),
            (norm, axes) => self.fold(simd, norm, axes),
        }
    }
}

/// The farthest from `origin` of the points in some blocks, up to the first block with a key of
/// `enough`. Each block has a line for each axis, and a byte that tells its `filled` lanes.
#[inline]
pub(crate) fn farthest_point(
    norm: Norm,
    origin: &[f64],
    (lines, filled): (&[BoxLanes], &[u8]),
    enough: f64,
) -> Farthest {
    super::with_vectors(FarthestScan { norm, origin, lines, filled, enough })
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
pub(crate) fn above(keys: &BoxLanes, limit: f64) -> u8 {
    (0..BLOCK).fold(0, |bits, lane| bits | u8::from(keys[lane] > limit) << lane)
}
