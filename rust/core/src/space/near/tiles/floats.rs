//! The screen for dense rows under any norm: float32 tiles under a proven error bound.
//!
//! Rounding the coordinates to float32, and a sum of `columns + 2` terms in any order, moves a
//! key by less than `(columns + 8) · ε` times the sum of the two rows' own norms. Each row has a
//! *bias* that subtracts twice its share of that, and all that underflow can lose. In up to about
//! a hundred columns, bounding boxes first rule out whole groups of tiles.

use pulp::{Simd, WithSimd};

use super::frame::Frame;
use super::{
    CandidatePair, PackedBlock, STRIP, Screen, TileLimits, block_length, collect, larger, tuning,
};
use crate::control::{Control, STRIDE};
use crate::error::{Result, ensure_memory};
use crate::space::kernels::{
    Columns, FLOAT_COLUMNS, FLOAT_ROWS, FloatLine, TileSide, float_floors, vectorised, with_vectors,
};
use crate::space::{Norm, Points};

/// With more columns, the error bound is too weak to rule anything out.
const MOST_COLUMNS: usize = 1 << 20;

/// The rows of a block that share a bounding box.
const GROUP: usize = 4 * FLOAT_COLUMNS;

/// Rows are padded with zeros to a multiple of this many coordinates, for the boxes' vectors.
const LANES: usize = 8;

type AxisLanes = [f32; LANES];

pub(super) fn suit(points: &Points) -> bool {
    points.metric.norm().is_some() && points.columns() <= MOST_COLUMNS
}

pub(super) struct Floats<'a> {
    frame: Frame<'a>,
    norm: Norm,
    columns: usize,
    coordinates: Vec<AxisLanes>,
    biases: Vec<f32>,
    uses_boxes: bool,
    block_length: usize,
}

/// Twice what rounding can move a key, as a share of its rows' own norms.
fn relative_error(columns: usize, norm: Norm) -> f64 {
    let terms = if norm == Norm::Max { 0 } else { columns };
    2.0 * (terms + 8) as f64 * f64::from(f32::EPSILON)
}

/// All that underflow can take from a key.
fn underflow(columns: usize) -> f64 {
    (columns + 8) as f64 * f64::from(f32::MIN_POSITIVE)
}

impl<'a> Floats<'a> {
    pub fn new(points: &'a Points, rows: &[u32], norm: Norm, control: &Control) -> Result<Self> {
        let columns = points.columns();
        let stride = columns.div_ceil(LANES);
        ensure_memory((rows.len() * (32 * stride + 4)) as u128, "the search for near pairs")?;
        let frame = Frame::new(points, rows, control)?;
        let error = relative_error(columns, norm);
        let mut coordinates = vec![[0.0; LANES]; rows.len() * stride];
        let mut biases = vec![0.0; rows.len()];
        let share = STRIDE.div_ceil(columns);
        let outputs = coordinates.chunks_mut(share * stride).zip(biases.chunks_mut(share));
        control.for_each(rows.chunks(share).zip(outputs), |(rows, (coordinates, biases))| {
            let mut point = vec![0.0; columns];
            for ((&row, out), bias) in rows.iter().zip(coordinates.chunks_mut(stride)).zip(biases) {
                frame.read(row, &mut point);
                let coordinates = Columns(&point, &point);
                let term = match norm {
                    Norm::Squares => (1.0 - error) * coordinates.sum(|value, _| value * value),
                    Norm::Sum => -error * coordinates.sum(|value, _| value.abs()),
                    Norm::Max => -error * coordinates.largest(|value, _| value.abs()),
                };
                *bias = (term - underflow(columns)) as f32;
                for (out, &value) in out.as_flattened_mut().iter_mut().zip(&point) {
                    *out = value as f32;
                }
            }
            Ok(())
        })?;
        Ok(Self {
            frame,
            norm,
            columns,
            coordinates,
            biases,
            uses_boxes: columns <= tuning::BOXED_COLUMNS.usual,
            block_length: block_length(4 * columns, GROUP, control),
        })
    }

    #[inline(always)]
    fn row(&self, index: u32) -> &[AxisLanes] {
        let stride = self.columns.div_ceil(LANES);
        &self.coordinates[index as usize * stride..][..stride]
    }

    /// The box around some rows, if boxes are used.
    #[inline(always)]
    fn bounding_box(&self, indices: &[u32], norm: Norm) -> Option<BoundingBox> {
        if !self.uses_boxes {
            return None;
        }
        let mut bounds =
            BoundingBox { corners: Default::default(), used: self.row(0).len(), slack: 0.0 };
        let mut extents = [0.0; LANES];
        for (part, [low, high]) in bounds.corners[..bounds.used].iter_mut().enumerate() {
            let mut least = [f32::INFINITY; LANES];
            let mut most = [f32::NEG_INFINITY; LANES];
            for &index in indices {
                let values = &self.row(index)[part];
                for lane in 0..LANES {
                    least[lane] =
                        if values[lane] < least[lane] { values[lane] } else { least[lane] };
                    most[lane] = larger(values[lane], most[lane]);
                }
            }
            for lane in 0..LANES {
                extents[lane] = with_gap(norm, extents[lane], larger(-least[lane], most[lane]));
            }
            *low = least;
            *high = most;
        }
        // The box's own key is at most twice the two extents, and rounds as a pair's key does.
        let error = 3.0 * relative_error(self.columns, norm) * f64::from(joined(norm, extents));
        bounds.slack = (error + 2.0 * underflow(self.columns)) as f32;
        Some(bounds)
    }
}

#[inline(always)]
fn with_gap(norm: Norm, key: f32, gap: f32) -> f32 {
    match norm {
        Norm::Squares => key + gap * gap,
        Norm::Sum => key + gap,
        Norm::Max => larger(key, gap),
    }
}

/// The key of all coordinates, given the key of each lane's.
#[inline(always)]
fn joined(norm: Norm, keys: AxisLanes) -> f32 {
    keys.into_iter()
        .fold(0.0, |all, key| if norm == Norm::Max { larger(all, key) } else { all + key })
}

struct BoundingBox {
    /// The least and the greatest coordinates.
    corners: [[AxisLanes; 2]; tuning::BOXED_COLUMNS.usual.div_ceil(LANES)],
    /// How many of the `corners` hold coordinates.
    used: usize,
    /// This box's share of the rounding error.
    slack: f32,
}

impl BoundingBox {
    /// A lower bound on the key of any row in this box with any in the `other`.
    #[inline(always)]
    fn floor(&self, other: &Self, norm: Norm) -> f32 {
        let mut keys = [0.0; LANES];
        for ([low, high], [other_low, other_high]) in
            self.corners[..self.used].iter().zip(&other.corners)
        {
            for lane in 0..LANES {
                let gap = larger(low[lane] - other_high[lane], other_low[lane] - high[lane]);
                keys[lane] = with_gap(norm, keys[lane], larger(gap, 0.0));
            }
        }
        joined(norm, keys) - self.slack - other.slack
    }
}

impl Screen for Floats<'_> {
    fn block_length(&self) -> usize {
        self.block_length
    }

    fn limit(&self, distance: f64) -> f32 {
        let length = self.frame.length_at(distance);
        let key = if self.norm == Norm::Squares { length * length } else { length };
        (key as f32).next_up().next_up()
    }

    fn pack<'a>(&'a self, block: &[u32]) -> Box<dyn PackedBlock + 'a> {
        // With one side doubled and negated, |a|² + |b|² - 2ab is the biases plus a plain product.
        let factor = if self.norm == Norm::Squares { -2.0 } else { 1.0 };
        let mut lines =
            vec![[0.0; FLOAT_COLUMNS]; block.len().div_ceil(FLOAT_COLUMNS) * self.columns];
        let mut biases = Vec::new();
        for (indices, lines) in block.chunks(FLOAT_COLUMNS).zip(lines.chunks_mut(self.columns)) {
            // An infinite bias keeps the padding above every limit.
            let mut panel_biases = [f32::INFINITY; FLOAT_COLUMNS];
            for (lane, &index) in indices.iter().enumerate() {
                panel_biases[lane] = self.biases[index as usize];
                for (line, &value) in lines.iter_mut().zip(self.row(index).as_flattened()) {
                    line[lane] = factor * value;
                }
            }
            biases.push(panel_biases);
        }
        let boxes = block.chunks(GROUP).map(|group| {
            vectorised(
                #[inline(always)]
                || self.bounding_box(group, self.norm),
            )
        });
        Box::new(PackedFloats { screen: self, lines, biases, boxes: boxes.collect() })
    }

    fn cost(&self) -> usize {
        100 + 20 * self.columns
    }
}

struct PackedFloats<'a> {
    screen: &'a Floats<'a>,
    /// For each panel of [`FLOAT_COLUMNS`] rows, a line for each coordinate.
    lines: Vec<FloatLine>,
    /// One line for each panel.
    biases: Vec<FloatLine>,
    /// One for each [`GROUP`].
    boxes: Vec<Option<BoundingBox>>,
}

impl PackedBlock for PackedFloats<'_> {
    fn scan(&self, strip: &[u32], limits: TileLimits, found: &mut Vec<CandidatePair>) {
        with_vectors(TileScan { block: self, strip, limits, found });
    }
}

struct TileScan<'a> {
    block: &'a PackedFloats<'a>,
    strip: &'a [u32],
    limits: TileLimits<'a>,
    found: &'a mut Vec<CandidatePair>,
}

impl WithSimd for TileScan<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // Each arm is compiled for its own constant norm.
        match self.block.screen.norm {
            Norm::Squares => self.run(simd, Norm::Squares),
            Norm::Sum => self.run(simd, Norm::Sum),
            Norm::Max => self.run(simd, Norm::Max),
        }
    }
}

/// The largest of some limits, whose number is a multiple of [`LANES`].
#[inline(always)]
fn widest(limits: &[f32]) -> f32 {
    let mut most = [f32::NEG_INFINITY; LANES];
    for limits in limits.as_chunks::<LANES>().0 {
        for lane in 0..LANES {
            most[lane] = larger(limits[lane], most[lane]);
        }
    }
    most.into_iter().fold(f32::NEG_INFINITY, larger)
}

impl TileScan<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, norm: Norm) {
        let Self { block, strip, limits, found } = self;
        let screen = block.screen;
        let strip_box = screen.bounding_box(strip, norm);
        let strip_limit = widest(limits.down);
        let mut coordinates = [screen.row(strip[0]).as_flattened(); STRIP];
        let mut biases = [f32::INFINITY; STRIP];
        for (down, &index) in strip.iter().enumerate() {
            coordinates[down] = screen.row(index).as_flattened();
            biases[down] = screen.biases[index as usize];
        }
        let mut floors = [[0.0; FLOAT_COLUMNS]; FLOAT_ROWS];
        for (group, other_box) in block.boxes.iter().enumerate() {
            let limit = larger(strip_limit, widest(&limits.across[group * GROUP..][..GROUP]));
            let least = match (&strip_box, other_box) {
                (Some(strip_box), Some(other)) => strip_box.floor(other, norm),
                _ => f32::MIN,
            };
            if least > limit {
                continue;
            }
            let first = group * GROUP / FLOAT_COLUMNS;
            for panel in first..block.biases.len().min(first + GROUP / FLOAT_COLUMNS) {
                let columns = TileSide {
                    coordinates: &block.lines[panel * screen.columns..][..screen.columns],
                    biases: &block.biases[panel],
                    limits: &limits.across.as_chunks().0[panel],
                };
                for tile in 0..strip.len().div_ceil(FLOAT_ROWS) {
                    let rows = TileSide {
                        coordinates: coordinates.as_chunks().0[tile],
                        biases: &biases.as_chunks().0[tile],
                        limits: &limits.down.as_chunks().0[tile],
                    };
                    if float_floors(simd, norm, &rows, &columns, &mut floors) {
                        for (down, floors) in (tile * FLOAT_ROWS..).zip(&floors) {
                            collect(floors, down, panel * FLOAT_COLUMNS, limits, found);
                        }
                    }
                }
            }
        }
    }
}
