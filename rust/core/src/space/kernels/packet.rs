//! Several nearest-neighbour queries that walk a k-d tree together, one in each vector lane.
//!
//! Keys add their terms in column order without fused operations. So they equal the direct
//! distance's sum bit for bit, and a box is never farther than a point inside it.

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::Simd;

use super::any;
use crate::space::Norm;

/// Queries in a packet.
pub(crate) const LANES: usize = 8;

/// The target of a query that has found nothing yet. It loses every tie.
pub(crate) const NO_TARGET: u32 = u32::MAX;

/// One number a query. Positions and components are floats too, to share the vector type.
pub(crate) type Lanes = [f64; LANES];

/// The places of the queries, by axis.
pub(crate) struct Origins<const D: usize>([Lanes; D]);

/// Queries for the nearest point of another component; of equally near ones, the first.
pub(crate) struct Packet<const D: usize> {
    pub origins: Origins<D>,
    pub components: Lanes,
    /// The key of `targets`, or the largest key of interest while there is none.
    pub keys: Lanes,
    pub targets: Lanes,
    /// A lower bound on the key of every foreign point passed so far.
    pub floors: Lanes,
}

#[inline(always)]
pub(super) fn vector<S: Simd>(lanes: &Lanes, part: usize) -> S::f64s {
    cast_slice(lanes)[part]
}

#[inline(always)]
pub(super) fn store<S: Simd>(lanes: &mut Lanes, part: usize, value: S::f64s) {
    cast_slice_mut(lanes)[part] = value;
}

/// The key after one more `axis`, whose `gap` must not be negative unless it is squared.
#[inline(always)]
pub(super) fn extend<S: Simd>(
    simd: S,
    norm: Norm,
    axis: usize,
    key: S::f64s,
    gap: S::f64s,
) -> S::f64s {
    let term = if norm == Norm::Squares { simd.mul_f64s(gap, gap) } else { gap };
    match norm {
        _ if axis == 0 => term,
        Norm::Max => simd.max_f64s(key, term),
        _ => simd.add_f64s(key, term),
    }
}

#[inline(always)]
pub(crate) fn least_key<S: Simd>(simd: S, keys: &Lanes) -> f64 {
    let mut least = vector::<S>(keys, 0);
    for part in 1..LANES / S::F64_LANES {
        least = simd.min_f64s(least, vector::<S>(keys, part));
    }
    simd.reduce_min_f64s(least)
}

impl<const D: usize> Origins<D> {
    #[inline(always)]
    pub fn new<'a>(of_lane: impl Fn(usize) -> &'a [f64; D]) -> Self {
        let mut axes = [[0.0; LANES]; D];
        for lane in 0..LANES {
            axes.iter_mut().zip(of_lane(lane)).for_each(|(axis, &value)| axis[lane] = value);
        }
        Self(axes)
    }

    /// The key from each query to a box.
    #[inline(always)]
    pub fn box_keys<S: Simd>(
        &self,
        simd: S,
        norm: Norm,
        (low, high): (&[f64; D], &[f64; D]),
    ) -> Lanes {
        let mut keys = [0.0; LANES];
        for part in 0..LANES / S::F64_LANES {
            let mut key = simd.splat_f64s(0.0);
            for axis in 0..D {
                let origins = vector::<S>(&self.0[axis], part);
                let above_low = simd.max_f64s(origins, simd.splat_f64s(low[axis]));
                let nearest = simd.min_f64s(above_low, simd.splat_f64s(high[axis]));
                key = extend(simd, norm, axis, key, gap(simd, norm, origins, nearest));
            }
            store::<S>(&mut keys, part, key);
        }
        keys
    }

    /// The keys from one vector of the queries to a `point`.
    #[inline(always)]
    pub(super) fn point_key<S: Simd>(
        &self,
        simd: S,
        norm: Norm,
        part: usize,
        point: &[f64; D],
    ) -> S::f64s {
        let mut key = simd.splat_f64s(0.0);
        for (axis, &value) in point.iter().enumerate() {
            let origins = vector::<S>(&self.0[axis], part);
            key = extend(simd, norm, axis, key, gap(simd, norm, origins, simd.splat_f64s(value)));
        }
        key
    }
}

impl<const D: usize> Packet<D> {
    /// Which lanes `(key, position)` would improve.
    #[inline(always)]
    fn improves<S: Simd>(&self, simd: S, part: usize, key: S::f64s, position: S::f64s) -> S::m64s {
        let best = vector::<S>(&self.keys, part);
        let earlier = simd.less_than_f64s(position, vector::<S>(&self.targets, part));
        let wins_tie = simd.and_m64s(simd.equal_f64s(key, best), earlier);
        simd.or_m64s(simd.less_than_f64s(key, best), wins_tie)
    }

    /// The key from each query to a box; infinite where the box is all of its own `component`.
    #[inline(always)]
    pub fn box_keys<S: Simd>(
        &self,
        simd: S,
        norm: Norm,
        corners: (&[f64; D], &[f64; D]),
        component: u32,
    ) -> Lanes {
        let mut keys = self.origins.box_keys(simd, norm, corners);
        for part in 0..LANES / S::F64_LANES {
            let key = self.if_foreign(simd, part, component, vector::<S>(&keys, part));
            store::<S>(&mut keys, part, key);
        }
        keys
    }

    #[inline(always)]
    fn if_foreign<S: Simd>(&self, simd: S, part: usize, component: u32, key: S::f64s) -> S::f64s {
        let components = vector::<S>(&self.components, part);
        let same = simd.equal_f64s(components, simd.splat_f64s(f64::from(component)));
        simd.select_f64s(same, simd.splat_f64s(f64::INFINITY), key)
    }

    /// Whether some query must enter a box at these `keys`, whose points begin at `start`.
    /// If none must, the box is noted as passed.
    #[inline(always)]
    pub fn enters<S: Simd>(&mut self, simd: S, keys: &Lanes, start: u32) -> bool {
        let start = simd.splat_f64s(f64::from(start));
        let mut wanted = self.improves(simd, 0, vector::<S>(keys, 0), start);
        for part in 1..LANES / S::F64_LANES {
            wanted =
                simd.or_m64s(wanted, self.improves(simd, part, vector::<S>(keys, part), start));
        }
        if any(simd, wanted) {
            return true;
        }
        for part in 0..LANES / S::F64_LANES {
            let floor = simd.min_f64s(vector::<S>(&self.floors, part), vector::<S>(keys, part));
            store::<S>(&mut self.floors, part, floor);
        }
        false
    }

    /// Offers every query the `points` of a leaf, which begin at position `start`.
    #[inline(always)]
    pub fn scan<'a, S: Simd>(
        &mut self,
        simd: S,
        norm: Norm,
        points: impl Iterator<Item = (&'a [f64; D], &'a u32)>,
        start: u32,
    ) {
        let mut nearest = [f64::INFINITY; LANES];
        let mut positions = [0.0; LANES];
        let mut position = simd.splat_f64s(f64::from(start));
        for (point, &component) in points {
            for part in 0..LANES / S::F64_LANES {
                let key = self.origins.point_key(simd, norm, part, point);
                let key = self.if_foreign(simd, part, component, key);
                let so_far = vector::<S>(&nearest, part);
                let nearer = simd.less_than_f64s(key, so_far);
                let chosen = simd.select_f64s(nearer, position, vector::<S>(&positions, part));
                store::<S>(&mut positions, part, chosen);
                store::<S>(&mut nearest, part, simd.min_f64s(key, so_far));
            }
            position = simd.add_f64s(position, simd.splat_f64s(1.0));
        }
        for part in 0..LANES / S::F64_LANES {
            let (key, position) = (vector::<S>(&nearest, part), vector::<S>(&positions, part));
            let better = self.improves(simd, part, key, position);
            let target = simd.select_f64s(better, position, vector::<S>(&self.targets, part));
            store::<S>(&mut self.targets, part, target);
            for lanes in [&mut self.keys, &mut self.floors] {
                store::<S>(lanes, part, simd.min_f64s(key, vector::<S>(lanes, part)));
            }
        }
    }
}

#[inline(always)]
fn gap<S: Simd>(simd: S, norm: Norm, a: S::f64s, b: S::f64s) -> S::f64s {
    let gap = simd.sub_f64s(a, b);
    if norm == Norm::Squares { gap } else { simd.abs_f64s(gap) }
}
