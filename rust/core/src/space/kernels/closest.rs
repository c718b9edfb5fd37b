//! Queries for a few nearest points each, which walk a k-d tree together.
//!
//! A find is a key whose lower half is replaced by a position. It orders as a float does, so
//! the finds are kept sorted by minima and maxima alone.

use bytemuck::cast;
use pulp::Simd;

use super::any;
use super::packet::{LANES, Lanes, Origins, store, vector};
use crate::space::Norm;

/// The upper half of a key, which is no larger than the key.
const UPPER: u64 = (u32::MAX as u64) << 32;

/// Added to the bits of every find, or that of a zero key would be subnormal and might be flushed.
const RAISED: u64 = f64::MIN_POSITIVE.to_bits();

pub(crate) struct Closest<const D: usize, const FINDS: usize> {
    pub origins: Origins<D>,
    /// Ascending. Each point that is not among them has at least the upper half of the last.
    finds: [Lanes; FINDS],
}

impl<const D: usize, const FINDS: usize> Closest<D, FINDS> {
    #[inline(always)]
    pub fn new(origins: Origins<D>) -> Self {
        Self { origins, finds: [[f64::MAX; LANES]; FINDS] }
    }

    /// One of a query's finds: the upper half of its key, and its position or `u32::MAX`.
    #[inline(always)]
    pub fn find(&self, lane: usize, rank: usize) -> [u32; 2] {
        let bits = self.finds[rank][lane].to_bits() - RAISED;
        [(bits >> 32) as u32, bits as u32]
    }

    /// Whether some query must enter a box at these `keys`. Ties never must.
    #[inline(always)]
    pub fn enters<S: Simd>(&self, simd: S, keys: &Lanes) -> bool {
        let upper = simd.splat_f64s(f64::from_bits(UPPER));
        let mut wanted = simd.less_than_f64s(upper, upper);
        for part in 0..LANES / S::F64_LANES {
            let floor = simd.and_f64s(vector::<S>(&self.finds[FINDS - 1], part), upper);
            let floor = cast(simd.sub_u64s(cast(floor), simd.splat_u64s(RAISED)));
            wanted = simd.or_m64s(wanted, simd.less_than_f64s(vector::<S>(keys, part), floor));
        }
        any(simd, wanted)
    }

    /// Offers every query the `points` of a leaf, which begin at position `start`.
    #[inline(always)]
    pub fn scan<'a, S: Simd>(
        &mut self,
        simd: S,
        norm: Norm,
        points: impl Iterator<Item = &'a [f64; D]> + Clone,
        start: u32,
    ) {
        let upper = simd.splat_f64s(f64::from_bits(UPPER));
        for part in 0..LANES / S::F64_LANES {
            let mut finds = [upper; FINDS];
            for (held, lanes) in finds.iter_mut().zip(&self.finds) {
                *held = vector::<S>(lanes, part);
            }
            let mut position = simd.splat_u64s(RAISED + u64::from(start));
            for point in points.clone() {
                let key = simd.and_f64s(self.origins.point_key(simd, norm, part, point), upper);
                let mut find = cast(simd.add_u64s(cast(key), position));
                for held in &mut finds {
                    (*held, find) = (simd.min_f64s(*held, find), simd.max_f64s(*held, find));
                }
                position = simd.add_u64s(position, simd.splat_u64s(1));
            }
            for (held, lanes) in finds.into_iter().zip(&mut self.finds) {
                store::<S>(lanes, part, held);
            }
        }
    }
}
