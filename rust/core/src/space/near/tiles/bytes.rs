//! The screen for wide dense rows: dot products of bytes, and then of 16-bit integers.
//!
//! Each row is rounded to whole multiples of a step of its own, and its *residual* is how far
//! that has moved it. Integer dot products give the distance of two rounded rows. By the triangle
//! inequality, the true distance is at least that less the two residuals, which is the floor.
//!
//! Bytes leave a residual of about one per cent of a row's length, and serve whole tiles. The few
//! pairs that pass are tried again on 16 bits, whose residual is fifty times smaller.

use bytemuck::cast_slice_mut;

use super::frame::Frame;
use super::{
    CandidatePair, PackedBlock, Screen, Side, TileLimits, block_length, collect, larger, tuning,
};
use crate::control::{Control, STRIDE};
use crate::error::{Result, ensure_memory};
use crate::space::kernels::{
    BYTE_COLUMNS, BYTE_ROWS, ByteLine, Columns, InstructionSet, byte_products,
};
use crate::space::{Norm, Points};

/// With more columns, a dot product of bytes could overflow 32 bits.
const MOST_COLUMNS: usize = 1 << 16;

/// The length of a row in 16-bit steps. With its residual it stays under √2³¹, so that by the
/// Cauchy-Schwarz inequality no dot product overflows.
const FINE_LENGTH: f64 = 45_000.0;

/// Four times the relative error of all the float32 operations behind one floor.
const ROUNDING: f32 = 16.0 * f32::EPSILON;

/// A row that is this close to the origin is rounded to it, so that no float32 underflows.
const TINY: f64 = 1e-12;

/// Whether this screen serves the `points`, and is quicker than the one for floats.
pub(super) fn suit(
    points: &Points,
    side: Side,
    instructions: InstructionSet,
    control: &Control,
) -> bool {
    let is_wide = side == Side::Far || points.columns() > tuning::BOXED_COLUMNS.get(control);
    // The portable kernel is slow, and serves the tests as a reference.
    let is_quick = instructions != InstructionSet::PORTABLE || cfg!(test);
    points.metric.norm() == Some(Norm::Squares)
        && points.columns() <= MOST_COLUMNS
        && is_wide
        && is_quick
}

/// How one row was rounded.
#[derive(Clone, Copy, Default)]
struct Rounding {
    step: f64,
    /// The squared length of the rounded row.
    squares: f64,
    /// At least the distance between the row and the rounded row.
    residual: f64,
}

impl Rounding {
    /// Rounds a `point` of the given `length` to multiples of `step`, which are written to `whole`.
    #[inline(always)]
    fn new(point: &[f64], length: f64, step: f64, whole: &mut [f64]) -> Self {
        // A float32 step loses nothing when it is stored for the tiles.
        let step = if length < TINY { 0.0 } else { f64::from((step as f32).next_up()) };
        let inverse = if step == 0.0 { 0.0 } else { 1.0 / step };
        for (whole, value) in whole.iter_mut().zip(point) {
            *whole = (value * inverse).round_ties_even();
        }
        let pair = Columns(point, &*whole);
        let moved = pair.sum(|value, whole| (value - whole * step).powi(2)).sqrt();
        Self {
            step,
            squares: step * step * pair.sum(|_, whole| whole * whole),
            residual: moved * (1.0 + f64::from(ROUNDING)) + 1e-13 * length + TINY,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Roundings {
    coarse: Rounding,
    fine: Rounding,
    /// What the offset of the other side's unsigned bytes adds to a dot product with this row.
    offset_product: i32,
}

pub(super) struct Bytes<'a> {
    frame: Frame<'a>,
    side: Side,
    instructions: InstructionSet,
    /// The words of four bytes in a row.
    words: usize,
    /// Each row's bytes, raised by `largest_byte` so that they are unsigned.
    coarse: Vec<i32>,
    /// Each row's 16-bit coordinates.
    fine: Vec<i16>,
    roundings: Vec<Roundings>,
    block_length: usize,
}

impl<'a> Bytes<'a> {
    pub fn new(
        points: &'a Points,
        rows: &[u32],
        side: Side,
        instructions: InstructionSet,
        control: &Control,
    ) -> Result<Self> {
        let words = points.columns().div_ceil(4);
        ensure_memory((rows.len() * (12 * words + 64)) as u128, "the search for near pairs")?;
        let frame = Frame::new(points, rows, control)?;
        let mut coarse = vec![0; rows.len() * words];
        let mut fine = vec![0; rows.len() * 4 * words];
        let mut roundings = vec![Roundings::default(); rows.len()];
        let share = STRIDE.div_ceil(4 * words);
        let inputs = rows.chunks(share).zip(roundings.chunks_mut(share));
        let outputs = coarse.chunks_mut(share * words).zip(fine.chunks_mut(share * 4 * words));
        control.for_each(inputs.zip(outputs), |((rows, roundings), (coarse, fine))| {
            let mut point = vec![0.0; 4 * words];
            let mut whole = point.clone();
            let outputs = coarse.chunks_mut(words).zip(fine.chunks_mut(4 * words));
            for ((&row, rounding), (coarse, fine)) in rows.iter().zip(roundings).zip(outputs) {
                *rounding = instructions.run(
                    #[inline(always)]
                    || {
                        frame.read(row, &mut point);
                        quantise(&point, instructions.largest_byte(), &mut whole, coarse, fine)
                    },
                );
            }
            Ok(())
        })?;
        let block_length = block_length(4 * words, BYTE_COLUMNS, control);
        Ok(Self { frame, side, instructions, words, coarse, fine, roundings, block_length })
    }

    #[inline(always)]
    fn coarse_row(&self, index: u32) -> &[i32] {
        &self.coarse[index as usize * self.words..][..self.words]
    }

    #[inline(always)]
    fn fine_row(&self, index: u32) -> &[i16] {
        &self.fine[index as usize * 4 * self.words..][..4 * self.words]
    }

    /// A row's term in the squared distance of a tile, with its share of the rounding error.
    #[inline(always)]
    fn bias(&self, rounding: &Rounding) -> f32 {
        rounding.squares as f32 * (1.0 - self.side.sign() * ROUNDING)
    }
}

/// Writes both roundings of a `point`. `whole` is scratch space.
#[inline(always)]
fn quantise(
    point: &[f64],
    largest_byte: i32,
    whole: &mut [f64],
    coarse_row: &mut [i32],
    fine_row: &mut [i16],
) -> Roundings {
    /// Adding this leaves a small integer in a float's low bits, which is quicker than a cast.
    const SHIFT: f64 = (3_u64 << 51) as f64;
    let columns = Columns(point, point);
    let largest = columns.largest(|value, _| value.abs());
    let length = columns.sum(|value, _| value * value).sqrt();
    let offset = f64::from(largest_byte);
    let coarse = Rounding::new(point, length, largest / offset, whole);
    for (byte, whole) in cast_slice_mut::<_, u8>(coarse_row).iter_mut().zip(&*whole) {
        *byte = (whole + offset + SHIFT).to_bits() as u8;
    }
    let offset_product = largest_byte * Columns(&*whole, &*whole).sum(|whole, _| whole) as i32;
    let step = f64::max(length / FINE_LENGTH, largest / f64::from(i16::MAX));
    let fine = Rounding::new(point, length, step, whole);
    for (short, whole) in fine_row.iter_mut().zip(&*whole) {
        *short = (whole + SHIFT).to_bits() as i16;
    }
    Roundings { coarse, fine, offset_product }
}

impl Screen for Bytes<'_> {
    fn block_length(&self) -> usize {
        self.block_length
    }

    fn limit(&self, distance: f64) -> f32 {
        match self.side {
            Side::Near => self.frame.length_at(distance) as f32 * (1.0 + ROUNDING),
            Side::Far => {
                // Among the subnormals, a distance may have been rounded up by a whole step.
                let least = distance.next_down().next_down();
                if least <= 0.0 {
                    f32::MAX
                } else {
                    -(self.frame.length_at(least) as f32).min(1e30) * (1.0 - ROUNDING)
                }
            }
        }
    }

    fn pack<'a>(&'a self, block: &[u32]) -> Box<dyn PackedBlock + 'a> {
        let offset = self.instructions.largest_byte() as u8;
        let mut lines = vec![ByteLine::default(); block.len().div_ceil(BYTE_COLUMNS) * self.words];
        let mut panels = Vec::new();
        let mut signed = vec![0; self.words];
        for (indices, lines) in block.chunks(BYTE_COLUMNS).zip(lines.chunks_mut(self.words)) {
            let mut panel = Panel::default();
            for (lane, &index) in indices.iter().enumerate() {
                signed.copy_from_slice(self.coarse_row(index));
                for byte in cast_slice_mut::<_, u8>(&mut signed) {
                    *byte = byte.wrapping_sub(offset);
                }
                lines.iter_mut().zip(&signed).for_each(|(line, &word)| line.0[lane] = word);
                let roundings = &self.roundings[index as usize];
                panel.offset_products[lane] = roundings.offset_product;
                panel.factors[lane] = -2.0 * roundings.coarse.step as f32;
                panel.biases[lane] = self.bias(&roundings.coarse);
                panel.residuals[lane] = roundings.coarse.residual as f32;
            }
            panels.push(panel);
        }
        Box::new(PackedBytes { screen: self, lines, panels })
    }

    fn closer_floor(&self, a: u32, b: u32) -> f32 {
        let pairs = self.fine_row(a).iter().zip(self.fine_row(b));
        let product = self.instructions.run(
            #[inline(always)]
            || pairs.fold(0_i32, |sum, (&a, &b)| sum.wrapping_add(i32::from(a) * i32::from(b))),
        );
        let [a, b] = [a, b].map(|index| &self.roundings[index as usize].fine);
        let sign = f64::from(self.side.sign());
        let squares = (a.squares + b.squares) * (1.0 - sign * 1e-14);
        let key = squares - 2.0 * a.step * b.step * f64::from(product);
        (sign * key.max(0.0).sqrt() - a.residual - b.residual) as f32
    }

    fn cost(&self) -> usize {
        300 + 40 * self.words
    }
}

/// What turns the dot products with one tile's columns into floors.
#[derive(Default)]
struct Panel {
    offset_products: [i32; BYTE_COLUMNS],
    /// Minus twice the steps.
    factors: [f32; BYTE_COLUMNS],
    biases: [f32; BYTE_COLUMNS],
    residuals: [f32; BYTE_COLUMNS],
}

struct PackedBytes<'a> {
    screen: &'a Bytes<'a>,
    /// For each panel, a line for each word.
    lines: Vec<ByteLine>,
    panels: Vec<Panel>,
}

impl PackedBytes<'_> {
    #[inline(always)]
    fn floors(&self, index: u32, products: &ByteLine, panel: &Panel) -> [f32; BYTE_COLUMNS] {
        let rounding = &self.screen.roundings[index as usize].coarse;
        let step = rounding.step as f32;
        let bias = self.screen.bias(rounding);
        let residual = rounding.residual as f32;
        let sign = self.screen.side.sign();
        let mut floors = [0.0; BYTE_COLUMNS];
        for (lane, floor) in floors.iter_mut().enumerate() {
            let product = (products.0[lane] - panel.offset_products[lane]) as f32;
            let key = (bias + panel.biases[lane]) + product * (step * panel.factors[lane]);
            *floor = sign * larger(key, 0.0).sqrt() - (residual + panel.residuals[lane]);
        }
        floors
    }
}

impl PackedBlock for PackedBytes<'_> {
    fn scan(&self, strip: &[u32], limits: TileLimits, found: &mut Vec<CandidatePair>) {
        let screen = self.screen;
        let mut products = [ByteLine::default(); BYTE_ROWS];
        let panels = self.panels.iter().zip(self.lines.chunks(screen.words));
        screen.instructions.run(
            #[inline(always)]
            || {
                for (left, (panel, lines)) in (0..).step_by(BYTE_COLUMNS).zip(panels) {
                    for (top, indices) in (0..).step_by(BYTE_ROWS).zip(strip.chunks(BYTE_ROWS)) {
                        let last = indices.len() - 1;
                        let rows =
                            std::array::from_fn(|row| screen.coarse_row(indices[row.min(last)]));
                        byte_products(screen.instructions, &rows, lines, &mut products);
                        for (down, (&index, products)) in (top..).zip(indices.iter().zip(&products))
                        {
                            collect(
                                &self.floors(index, products, panel),
                                down,
                                left,
                                limits,
                                found,
                            );
                        }
                    }
                }
            },
        );
    }
}
