//! One step of Prim's algorithm over points in blocks.

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Simd, WithSimd};

use super::packet::extend;
use super::{BLOCK, BoxLanes};
use crate::space::Norm;

/// The lines of a block after its coordinates: each point's least key, and to which site that is.
pub(crate) const EXTRA_LINES: usize = 2;

/// Offers the points of some `blocks` a site at `origin`.
struct Offer<'a> {
    norm: Norm,
    blocks: &'a mut [BoxLanes],
    origin: &'a [f64],
    site: f64,
}

impl Offer<'_> {
    #[inline(always)]
    fn fold<S: Simd>(self, simd: S, norm: Norm, axes: usize) -> usize {
        let (mut least, mut places) = ([f64::INFINITY; BLOCK], [0.0; BLOCK]);
        let (lows, lows_at): (&mut [S::f64s], &mut [S::f64s]) =
            (cast_slice_mut(&mut least), cast_slice_mut(&mut places));
        let (site, origin, mut place) =
            (simd.splat_f64s(self.site), &self.origin[..axes], simd.splat_f64s(0.0));
        for block in self.blocks.chunks_exact_mut(axes + EXTRA_LINES) {
            for (part, (low, low_at)) in lows.iter_mut().zip(&mut *lows_at).enumerate() {
                let line =
                    |block: &[BoxLanes], line: usize| -> S::f64s { cast_slice(&block[line])[part] };
                let mut key = simd.splat_f64s(0.0);
                for (axis, &coordinate) in origin.iter().enumerate() {
                    let gap = simd
                        .abs_f64s(simd.sub_f64s(simd.splat_f64s(coordinate), line(block, axis)));
                    key = extend(simd, norm, axis, key, gap);
                }
                let is_nearer = simd.less_than_f64s(key, line(block, axes));
                let (key, nearest) = (
                    simd.min_f64s(key, line(block, axes)),
                    simd.select_f64s(is_nearer, site, line(block, axes + 1)),
                );
                cast_slice_mut(&mut block[axes])[part] = key;
                cast_slice_mut(&mut block[axes + 1])[part] = nearest;
                *low_at = simd.select_f64s(simd.less_than_f64s(key, *low), place, *low_at);
                *low = simd.min_f64s(key, *low);
            }
            place = simd.add_f64s(place, simd.splat_f64s(BLOCK as f64));
        }
        let low = simd.reduce_min_f64s(lows.iter().fold(lows[0], |a, &b| simd.min_f64s(a, b)));
        let lane = (!super::above(&least, low)).trailing_zeros() as usize % BLOCK;
        places[lane] as i64 as usize + lane
    }
}

impl WithSimd for Offer<'_> {
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> usize {
        match (self.norm, self.origin.len()) {
            (Norm::Squares, 2) => self.fold(simd, Norm::Squares, 2),
            (Norm::Squares, 3) => self.fold(simd, Norm::Squares, 3),
            (Norm::Squares, axes) => self.fold(simd, Norm::Squares, axes),
            (norm, axes) => self.fold(simd, norm, axes),
        }
    }
}

/// Lowers each point's least key by the `site` at `origin`, and returns the point whose key is
/// least of all. Unused lanes must lie at infinity.
pub(crate) fn offer_site(norm: Norm, blocks: &mut [BoxLanes], origin: &[f64], site: u32) -> usize {
    super::with_vectors(Offer { norm, blocks, origin, site: site.into() })
}
