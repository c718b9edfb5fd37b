//! The vector kernels. The instruction set is chosen at run time, and every kernel that
//! decides anything gives the same bits on all of them.

mod boxes;
mod bytes;
mod closest;
mod floats;
mod frontier;
mod instruction_sets;
mod packet;
mod rows;

pub(crate) use boxes::{
    BLOCK, BoxLanes, Corners, Farthest, above, box_keys, farthest_point, point_key,
};
pub(crate) use bytes::{BYTE_COLUMNS, BYTE_ROWS, ByteLine, byte_products};
pub(crate) use closest::Closest;
pub(crate) use floats::{FLOAT_COLUMNS, FLOAT_ROWS, FloatLine, TileSide, float_floors};
pub(crate) use frontier::{EXTRA_LINES, offer_site};
#[cfg(test)]
pub(crate) use instruction_sets::FORCED;
pub(crate) use instruction_sets::InstructionSet;
pub(crate) use packet::{LANES, Lanes, NO_TARGET, Origins, Packet, least_key};
use pulp::{Arch, Simd, WithSimd};
pub(crate) use rows::{
    Columns, SEQUENTIAL, SPARSE_TILE, least_joined, scan_below, shared_ones, sparse_products,
};

/// Runs `work` compiled for the best instruction set of this processor.
///
/// Only code that is inlined into `work` is compiled so, hence the many `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    // The bound matters: a closure inferred as `Fn` gets a shim that is not inlined.
    with_vectors(work)
}

/// The same for `work` that uses the vector operations by name.
#[inline(always)]
pub(crate) fn with_vectors<W: WithSimd>(work: W) -> W::Output {
    #[cfg(test)]
    if FORCED.get() == Some(InstructionSet::PORTABLE) {
        return Arch::Scalar.dispatch(work);
    }
    Arch::new().dispatch(work)
}

/// Whether any lane of a mask is set.
#[inline(always)]
fn any<S: Simd>(simd: S, mask: S::m64s) -> bool {
    let lanes = [simd.select_u64s(mask, simd.splat_u64s(u64::MAX), simd.splat_u64s(0))];
    bytemuck::cast_slice::<_, u64>(&lanes).iter().fold(0, |all, lane| all | lane) != 0
}
