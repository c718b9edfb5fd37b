//! A pass over all pairs that rules most of them out in bulk.
//!
//! A *screen* gives each pair a *floor*: a float32 that is quick to compute for a whole tile of
//! pairs. It also turns a distance into a *limit*, such that no pair within that distance has a
//! floor above the limit. Each row has a limit of its own, and a pair is a *candidate* if its
//! floor is at most the larger of its two rows' limits. Only candidates are measured directly.
//!
//! A task packs one *block* of rows into the form that its kernel needs, and holds it in the
//! cache while *strips* of other rows pass by.
//!
//! | screen | serves |
//! |---|---|
//! | `bytes` | wide dense rows under the Euclidean and the angular metrics |
//! | `floats` | all other dense rows under a norm |
//! | `bits` | rows of 0 and 1 |
//! | `sparse` | sparse rows |
//! | `direct` | everything else, such as a new metric that has no screen yet |

mod bits;
mod bytes;
mod direct;
mod floats;
mod frame;
mod sparse;

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::tuning;
use crate::control::Control;
use crate::error::Result;
use crate::space::kernels::InstructionSet;
use crate::space::{Distances, Kind, Metric, Norm, Space};

/// The most rows in a strip, which is a multiple of the rows of every kernel's tile.
pub(crate) const STRIP: usize = 24;

/// The limit of a row that wants no pair.
pub(crate) const NO_LIMIT: f32 = f32::NEG_INFINITY;

/// Which pairs a pass is after.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    /// Those at most a distance apart.
    Near,
    /// Those at least a distance apart. Floors and limits are then negated.
    Far,
}

impl Side {
    #[inline(always)]
    fn sign(self) -> f32 {
        if self == Self::Near { 1.0 } else { -1.0 }
    }
}

/// A pair that a screen could not rule out.
#[derive(Clone, Copy)]
pub(crate) struct CandidatePair {
    /// The position of one row in the strip.
    pub down: u16,
    /// The position of the other in the block.
    pub across: u16,
    pub floor: f32,
}

/// Rows are named by their index in the list that the screen was made from.
trait Screen: Sync {
    /// The number of rows in a block, a multiple of the columns of the kernel's tile.
    fn block_length(&self) -> usize;

    /// No wanted pair has a floor above this. The `distance` is not negative.
    fn limit(&self, distance: f64) -> f32;

    fn pack<'a>(&'a self, block: &[u32]) -> Box<dyn PackedBlock + 'a>;

    /// Another floor of one pair, which is closer than a tile's and cheaper than its distance.
    fn closer_floor(&self, _a: u32, _b: u32) -> f32 {
        f32::NEG_INFINITY
    }

    /// About the picoseconds that a tile spends on one pair.
    fn cost(&self) -> usize;
}

/// The limits of the rows of a strip and of a block. Both are padded to their full length.
#[derive(Clone, Copy)]
struct TileLimits<'a> {
    down: &'a [f32; STRIP],
    across: &'a [f32],
}

trait PackedBlock {
    /// Appends the candidates between this block and a `strip`, maybe with some of its padding.
    fn scan(&self, strip: &[u32], limits: TileLimits, found: &mut Vec<CandidatePair>);
}

/// Appends the candidates of the row at `down` among the `floors` of the columns from `left` on.
#[inline(always)]
fn collect<const WIDTH: usize>(
    floors: &[f32; WIDTH],
    down: usize,
    left: usize,
    limits: TileLimits,
    found: &mut Vec<CandidatePair>,
) {
    let row_limit = limits.down[down];
    let across = &limits.across[left..left + WIDTH];
    let passes = |lane: usize| floors[lane] <= larger(row_limit, across[lane]);
    let mut mask = 0_u32;
    for lane in 0..WIDTH {
        mask |= u32::from(passes(lane)) << lane;
    }
    while mask != 0 {
        let lane = mask.trailing_zeros() as usize;
        mask &= mask - 1;
        let across = (left + lane) as u16;
        found.push(CandidatePair { down: down as u16, across, floor: floors[lane % WIDTH] });
    }
}

/// Unlike `f32::max`, this is one instruction.
#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The length of a block whose rows take so many bytes each, as a multiple of `unit`.
fn block_length(bytes_per_row: usize, unit: usize, control: &Control) -> usize {
    let fitting = tuning::BLOCK_BYTES.get(control) / bytes_per_row;
    (fitting.min(tuning::LONGEST_BLOCK) / unit).max(1) * unit
}

/// Takes a scanner, its block and a strip.
type StripVisitor<'a> = &'a (dyn Fn(&mut Scanner, &[u32], &[u32]) -> Result<()> + Sync);

/// Some rows of a space, prepared for a pass over their pairs. An *index* is a position among them.
pub(crate) struct Tiles<'a> {
    space: &'a Space<'a>,
    rows: &'a [u32],
    screen: Box<dyn Screen + 'a>,
}

impl<'a> Tiles<'a> {
    /// The `space` must know the distance of every pair.
    pub fn new(space: &'a Space, rows: &'a [u32], side: Side, control: &Control) -> Result<Self> {
        let instructions = InstructionSet::best();
        let screen: Box<dyn Screen> = match &space.kind {
            _ if rows.len() < tuning::SCREEN_SITES.get(control) => {
                Box::new(direct::Direct { space, rows, side })
            }
            Kind::Bits(bits) if bits.columns() <= bits::MOST_COLUMNS => {
                Box::new(bits::Bits::new(bits, rows, side, instructions, control)?)
            }
            Kind::Points(points) if bytes::suit(points, side, instructions, control) => {
                Box::new(bytes::Bytes::new(points, rows, side, instructions, control)?)
            }
            Kind::Points(points) if side == Side::Near && floats::suit(points) => {
                let norm = points.metric.norm().unwrap_or(Norm::Squares);
                Box::new(floats::Floats::new(points, rows, norm, control)?)
            }
            Kind::Sparse(sparse) if side == Side::Near && sparse.metric != Metric::Chebyshev => {
                Box::new(sparse::Features::new(sparse, rows, control)?)
            }
            _ => Box::new(direct::Direct { space, rows, side }),
        };
        Ok(Self { space, rows, screen })
    }

    /// The limit for the pairs up to a `distance`, or on the far side for those from it on.
    pub fn limit(&self, distance: f64) -> f32 {
        if distance < 0.0 { NO_LIMIT } else { self.screen.limit(distance).min(f32::MAX) }
    }

    /// The direct distance between two indices, unless their `floor`, or a closer one, is above
    /// the `limit`.
    #[inline]
    pub fn measure(&self, a: u32, b: u32, floor: f32, limit: f32) -> Option<f64> {
        (floor <= limit && self.screen.closer_floor(a, b) <= limit).then(|| self.distance(a, b))
    }

    /// The direct distance between two indices.
    pub fn distance(&self, a: u32, b: u32) -> f64 {
        self.space.distance(self.rows[a as usize] as usize, self.rows[b as usize] as usize)
    }

    /// About the nanoseconds that tiles spend on so many `pairs`.
    pub fn work(&self, pairs: usize) -> usize {
        pairs * self.screen.cost() / 1000
    }

    /// The most rows in a block.
    pub fn block_length(&self) -> usize {
        self.screen.block_length()
    }

    /// Cuts a range into blocks.
    pub fn blocks(&self, whole: Range<usize>) -> impl Iterator<Item = Range<usize>> + use<> {
        let length = self.block_length();
        whole.clone().step_by(length).map(move |first| first..whole.end.min(first + length))
    }

    /// Packs the indices of a `block`. They start with no limits.
    pub fn scanner(&self, block: &[u32]) -> Scanner<'_> {
        Scanner {
            block: self.screen.pack(block),
            length: block.len(),
            limits: vec![NO_LIMIT; self.block_length()],
            found: Vec::new(),
        }
    }

    /// Looks at every pair once, on all threads, and reports the share that is done.
    ///
    /// `visit(scanner, block, strip)` gets each block with each strip that begins before the
    /// block's end, and must ignore the candidates that do not lie before their partner. A block
    /// meets its own rows first, since those are likely to lower its limits the most.
    pub fn for_each_strip(&self, control: &Control, visit: StripVisitor) -> Result<()> {
        let indices: Vec<u32> = (0..self.rows.len() as u32).collect();
        let done = AtomicUsize::new(0);
        let blocks: Vec<_> = self.blocks(0..indices.len()).collect();
        let total: usize = blocks.iter().map(|block| block.len() * block.end).sum();
        control.for_each(blocks.into_iter(), |range| {
            let block = &indices[range.clone()];
            let mut scanner = self.scanner(block);
            for (turn, strip) in indices[..range.end].rchunks(STRIP).enumerate() {
                visit(&mut scanner, block, strip)?;
                if turn % 8 == 7 {
                    control.check()?;
                }
            }
            let pairs = range.len() * range.end;
            control.report_share((done.fetch_add(pairs, Relaxed) + pairs) as f64 / total as f64);
            Ok(())
        })
    }
}

/// A packed block, with the limits of its rows.
pub(crate) struct Scanner<'a> {
    block: Box<dyn PackedBlock + 'a>,
    /// The number of rows in the block.
    length: usize,
    limits: Vec<f32>,
    found: Vec<CandidatePair>,
}

impl Scanner<'_> {
    /// Sets the limit of each row of the block, given its position there.
    #[inline]
    pub fn set_limits(&mut self, limit: impl Fn(usize) -> f32) {
        for (position, slot) in self.limits[..self.length].iter_mut().enumerate() {
            *slot = limit(position);
        }
    }

    /// The candidates between the block and a `strip`, given the limit at each position of that.
    #[inline]
    pub fn scan(&mut self, strip: &[u32], limit: impl Fn(usize) -> f32) -> &[CandidatePair] {
        let mut down = [NO_LIMIT; STRIP];
        for (position, slot) in down[..strip.len()].iter_mut().enumerate() {
            *slot = limit(position);
        }
        self.found.clear();
        self.block.scan(strip, TileLimits { down: &down, across: &self.limits }, &mut self.found);
        self.found.retain(|pair| {
            (pair.down as usize) < strip.len() && (pair.across as usize) < self.length
        });
        &self.found
    }
}
