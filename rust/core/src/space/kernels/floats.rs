//! Float32 lower bounds on the keys of a tile of pairs, at the speed of a matrix product.

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use pulp::Simd;

use crate::space::Norm;

/// With [`FLOAT_COLUMNS`], the sums of a tile fill twelve of the sixteen registers of AVX2.
pub(crate) const FLOAT_ROWS: usize = 6;
/// See [`FLOAT_ROWS`].
pub(crate) const FLOAT_COLUMNS: usize = 16;

/// One number for each column of a tile.
pub(crate) type FloatLine = [f32; FLOAT_COLUMNS];

/// One side of a tile: the points' coordinates, and for each point a bias and a limit.
pub(crate) struct TileSide<'a, Coordinates, const COUNT: usize> {
    pub coordinates: Coordinates,
    pub biases: &'a [f32; COUNT],
    pub limits: &'a [f32; COUNT],
}

/// Writes each pair's `floors`: its two biases, plus the sum of the products of its coordinates
/// under [`Norm::Squares`], or else the norm of their differences. Returns whether any floor is
/// at most the larger of its pair's two limits.
#[inline(always)]
pub(crate) fn float_floors<S: Simd>(
    simd: S,
    norm: Norm,
    rows: &TileSide<[&[f32]; FLOAT_ROWS], FLOAT_ROWS>,
    columns: &TileSide<&[FloatLine], FLOAT_COLUMNS>,
    floors: &mut [FloatLine; FLOAT_ROWS],
) -> bool {
    let lines = columns.coordinates;
    let tile_rows: [&[f32]; FLOAT_ROWS] =
        std::array::from_fn(|row| &rows.coordinates[row][..lines.len()]);
    let mut least_excess = simd.splat_f32s(f32::INFINITY);
    // Narrower vectors cover the tile in several parts of two.
    let width = 2 * S::F32_LANES;
    const { assert!(FLOAT_COLUMNS.is_multiple_of(2 * S::F32_LANES)) };
    for part in 0..FLOAT_COLUMNS / width {
        let span = part * width..(part + 1) * width;
        let mut sums = [[S::f32s::zeroed(); 2]; FLOAT_ROWS];
        for (axis, line) in lines.iter().enumerate() {
            let across: &[S::f32s] = cast_slice(&line[span.clone()]);
            for row in 0..FLOAT_ROWS {
                let value = simd.splat_f32s(tile_rows[row][axis]);
                for half in 0..2 {
                    let sum = sums[row][half];
                    let gap = simd.abs_f32s(simd.sub_f32s(value, across[half]));
                    sums[row][half] = match norm {
                        Norm::Squares => simd.mul_add_e_f32s(value, across[half], sum),
                        Norm::Sum => simd.add_f32s(sum, gap),
                        Norm::Max => simd.max_f32s(sum, gap),
                    };
                }
            }
        }
        let biases: &[S::f32s] = cast_slice(&columns.biases[span.clone()]);
        let limits: &[S::f32s] = cast_slice(&columns.limits[span.clone()]);
        for row in 0..FLOAT_ROWS {
            let bias = simd.splat_f32s(rows.biases[row]);
            let limit = simd.splat_f32s(rows.limits[row]);
            let out: &mut [S::f32s] = cast_slice_mut(&mut floors[row][span.clone()]);
            for half in 0..2 {
                out[half] = simd.add_f32s(sums[row][half], simd.add_f32s(biases[half], bias));
            }
            let left = simd.sub_f32s(out[0], simd.max_f32s(limit, limits[0]));
            let right = simd.sub_f32s(out[1], simd.max_f32s(limit, limits[1]));
            least_excess = simd.min_f32s(least_excess, simd.min_f32s(left, right));
        }
    }
    simd.reduce_min_f32s(least_excess) <= 0.0
}
