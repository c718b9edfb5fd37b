//! Float32 lower bounds on the keys of a tile of pairs, at the speed of a matrix product.

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use pulp::Simd;

use crate::space::Norm;

/// The tile's 6 × 16 sums fill twelve of the sixteen registers of AVX2.
pub(crate) const TILE_ROWS: usize = 6;
/// See [`TILE_ROWS`].
pub(crate) const TILE_COLUMNS: usize = 16;

/// Points in groups of `WIDTH`. A group holds one line of `WIDTH` numbers for each coordinate,
/// then one line of biases, which take the rounding error off a key.
pub(crate) struct Panels<const WIDTH: usize> {
    lines: Vec<[f32; WIDTH]>,
    lines_a_panel: usize,
}

impl<const WIDTH: usize> Panels<WIDTH> {
    /// `read(index, out)` writes a point's coordinates, which must lie within ±2⁴⁰.
    ///
    /// Rounding the coordinates to float32, and a sum of `dimension + 2` terms in any order,
    /// moves a key by less than `(dimension + 8) · ε` times the sum of the two points' own
    /// norms. Each bias subtracts twice its share of that, and all that underflow can lose.
    #[inline(always)]
    pub fn new(
        count: usize,
        dimension: usize,
        norm: Norm,
        read: impl Fn(usize, &mut [f64]),
    ) -> Self {
        let lines_a_panel = dimension + 1;
        let mut lines = vec![[0.0; WIDTH]; count.div_ceil(WIDTH) * lines_a_panel];
        let ((error, underflow), factor) = (tolerances(dimension, norm), Self::factor(norm));
        let mut point = vec![0.0; dimension];
        for (index, panel) in lines.chunks_mut(lines_a_panel).enumerate() {
            // An infinite bias keeps the padding of the last panel above every limit.
            panel[dimension] = [f32::INFINITY; WIDTH];
            for lane in 0..WIDTH.min(count - index * WIDTH) {
                read(index * WIDTH + lane, &mut point);
                let own = super::Columns(&point, &point);
                let bias = match norm {
                    Norm::Squares => (1.0 - error) * own.sum(|value, _| value * value),
                    Norm::Sum => -error * own.sum(|value, _| value.abs()),
                    Norm::Max => -error * own.largest(|value, _| value.abs()),
                };
                for (line, &value) in panel.iter_mut().zip(&point) {
                    line[lane] = factor * value as f32;
                }
                panel[dimension][lane] = (bias - underflow) as f32;
            }
        }
        Self { lines, lines_a_panel }
    }

    /// With rows doubled and negated, |a|² + |b|² - 2ab is the biases plus a plain product.
    #[inline(always)]
    fn factor(norm: Norm) -> f32 {
        if norm == Norm::Squares && WIDTH == TILE_ROWS { -2.0 } else { 1.0 }
    }

    #[inline(always)]
    pub fn panels(&self) -> impl ExactSizeIterator<Item = &[[f32; WIDTH]]> {
        self.lines.chunks_exact(self.lines_a_panel)
    }

    /// The box around all points.
    #[inline(always)]
    pub fn hull(&self, norm: Norm) -> Hull {
        let (dimension, undo) = (self.lines_a_panel - 1, 1.0 / Self::factor(norm));
        let mut low = vec![[0.0; HULL_LANES]; dimension.div_ceil(HULL_LANES)];
        let (mut high, mut extent) = (low.clone(), 0.0);
        for axis in 0..dimension {
            let (mut least, mut most) = ([f32::INFINITY; WIDTH], [f32::NEG_INFINITY; WIDTH]);
            for panel in self.panels() {
                for lane in 0..WIDTH {
                    let (value, is_point) =
                        (panel[axis][lane] * undo, panel[dimension][lane] < f32::INFINITY);
                    least[lane] =
                        if is_point & (value < least[lane]) { value } else { least[lane] };
                    most[lane] = if is_point & (value > most[lane]) { value } else { most[lane] };
                }
            }
            let least = least.into_iter().fold(f32::INFINITY, |a, b| if b < a { b } else { a });
            let most = most.into_iter().fold(f32::NEG_INFINITY, larger);
            (low.as_flattened_mut()[axis], high.as_flattened_mut()[axis]) = (least, most);
            extent = with_gap(norm, extent, larger(-least, most));
        }
        // The box's own key is at most twice the two extents, and rounds as a pair's key does.
        let (error, underflow) = tolerances(dimension, norm);
        Hull { low, high, slack: (3.0 * error * f64::from(extent) + 2.0 * underflow) as f32 }
    }
}

/// Twice what rounding can move a key, as a share of its points' own norms; and all that
/// underflow can lose.
#[inline(always)]
fn tolerances(dimension: usize, norm: Norm) -> (f64, f64) {
    let terms = if norm == Norm::Max { 0 } else { dimension };
    let error = 2.0 * (terms + 8) as f64 * f64::from(f32::EPSILON);
    (error, (dimension + 8) as f64 * f64::from(f32::MIN_POSITIVE))
}

#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn with_gap(norm: Norm, key: f32, gap: f32) -> f32 {
    match norm {
        Norm::Squares => key + gap * gap,
        Norm::Sum => key + gap,
        Norm::Max => larger(key, gap),
    }
}

const HULL_LANES: usize = 8;

/// A box around some panels, which rules out all their tiles with another at once.
pub(crate) struct Hull {
    low: Vec<[f32; HULL_LANES]>,
    high: Vec<[f32; HULL_LANES]>,
    /// This box's share of the rounding error.
    slack: f32,
}

impl Hull {
    /// A lower bound on the key of any point of this box with any of the `other`.
    #[inline(always)]
    pub fn floor(&self, other: &Self, norm: Norm) -> f32 {
        let mut keys = [0.0; HULL_LANES];
        let (own, others) = (self.low.iter().zip(&self.high), other.low.iter().zip(&other.high));
        for ((low, high), (other_low, other_high)) in own.zip(others) {
            for lane in 0..HULL_LANES {
                let gap = larger(low[lane] - other_high[lane], other_low[lane] - high[lane]);
                keys[lane] = with_gap(norm, keys[lane], larger(gap, 0.0));
            }
        }
        let joined = if norm == Norm::Max { Norm::Max } else { Norm::Sum };
        keys.into_iter().fold(0.0, |key, part| with_gap(joined, key, part))
            - self.slack
            - other.slack
    }
}

/// Writes lower bounds on the keys of a tile to `floors`, if any of them is at most `limit`.
#[inline(always)]
pub(crate) fn tile_floors<S: Simd>(
    simd: S,
    norm: Norm,
    rows: &[[f32; TILE_ROWS]],
    columns: &[[f32; TILE_COLUMNS]],
    limit: f32,
    floors: &mut [[f32; TILE_COLUMNS]; TILE_ROWS],
) -> bool {
    let (Some((row_biases, rows)), Some((column_biases, columns))) =
        (rows.split_last(), columns.split_last())
    else {
        return false;
    };
    let mut passed = false;
    // Narrower vectors cover the tile in several strips of two.
    let strip_width = 2 * S::F32_LANES;
    const { assert!(TILE_COLUMNS.is_multiple_of(2 * S::F32_LANES)) };
    for strip in 0..TILE_COLUMNS / strip_width {
        let span = strip * strip_width..(strip + 1) * strip_width;
        let mut sums = [[S::f32s::zeroed(); 2]; TILE_ROWS];
        for (row_line, column_line) in rows.iter().zip(columns) {
            let across: &[S::f32s] = cast_slice(&column_line[span.clone()]);
            for row in 0..TILE_ROWS {
                let own = simd.splat_f32s(row_line[row]);
                for half in 0..2 {
                    let sum = sums[row][half];
                    let gap = simd.abs_f32s(simd.sub_f32s(own, across[half]));
                    sums[row][half] = match norm {
                        Norm::Squares => simd.mul_add_e_f32s(own, across[half], sum),
                        Norm::Sum => simd.add_f32s(sum, gap),
                        Norm::Max => simd.max_f32s(sum, gap),
                    };
                }
            }
        }
        let biases: &[S::f32s] = cast_slice(&column_biases[span.clone()]);
        let mut least = [S::f32s::zeroed(); TILE_ROWS];
        for row in 0..TILE_ROWS {
            let own = simd.splat_f32s(row_biases[row]);
            let out: &mut [S::f32s] = cast_slice_mut(&mut floors[row][span.clone()]);
            for half in 0..2 {
                out[half] = simd.add_f32s(sums[row][half], simd.add_f32s(biases[half], own));
            }
            least[row] = simd.min_f32s(out[0], out[1]);
        }
        let upper = simd.min_f32s(least[0], simd.min_f32s(least[1], least[2]));
        let lower = simd.min_f32s(least[3], simd.min_f32s(least[4], least[5]));
        passed |= simd.reduce_min_f32s(simd.min_f32s(upper, lower)) <= limit;
    }
    passed
}
