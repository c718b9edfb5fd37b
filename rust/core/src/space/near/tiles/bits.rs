//! The screen for rows of 0 and 1, which counts the ones that two rows share exactly.
//!
//! Fingerprints have few ones. A block of them is a table with a line for each column and four
//! bits for each row, and adding up the lines of another row's ones counts for the whole block at
//! once. Rows with many ones, such as hashes, are counted word by word instead.

use super::{Block, Candidate, Limits, STRIP, Screen, Side, larger, tuning};
use crate::control::Control;
use crate::error::{Result, ensure_memory};
use crate::lists::Lists;
use crate::space::BitRows;
use crate::space::kernels::InstructionSet;

/// The rows of a block. A line of their table fills one cache line.
const BLOCK: usize = 128;

const TABLE_WORDS: usize = BLOCK / 16;

/// The rows of a block that are handled together after, or instead of, the table.
const LANES: usize = 32;

/// More than the relative error of the float32 operations behind one floor.
const ROUNDING: f32 = 8.0 * f32::EPSILON;

pub(super) struct Bits<'a> {
    bits: &'a BitRows,
    rows: &'a [u32],
    side: Side,
    instructions: InstructionSet,
    /// Absent where counting words is quicker.
    lists: Option<ColumnLists>,
}

/// The columns that hold a one in each row.
struct ColumnLists(Lists<u16, usize>);

impl ColumnLists {
    fn new(bits: &BitRows, rows: &[u32], ones: usize, control: &Control) -> Result<Self> {
        ensure_memory((2 * ones + 8 * rows.len()) as u128, "the search for near pairs")?;
        let mut columns = Lists::with_capacity(rows.len(), ones);
        for (index, &row) in rows.iter().enumerate() {
            control.tick(index << 4 | 15)?;
            for (first, &(mut word)) in (0..).step_by(64).zip(bits.row(row as usize)) {
                while word != 0 {
                    columns.push_entry(first + word.trailing_zeros() as u16);
                    word &= word - 1;
                }
            }
            columns.end_list();
        }
        Ok(Self(columns))
    }

    #[inline(always)]
    fn of(&self, index: u32) -> &[u16] {
        self.0.of(index as usize)
    }
}

impl<'a> Bits<'a> {
    pub fn new(
        bits: &'a BitRows,
        rows: &'a [u32],
        side: Side,
        instructions: InstructionSet,
        control: &Control,
    ) -> Result<Self> {
        let ones: usize = rows.iter().map(|&row| bits.ones(row as usize) as usize).sum();
        let ones_per_word = tuning::TABLE_ONES_PER_WORD[usize::from(instructions.counts_ones())];
        let uses_table = bits.columns() <= tuning::TABLE_COLUMNS.get(control)
            && ones <= ones_per_word * bits.words() * rows.len();
        let lists = uses_table.then(|| ColumnLists::new(bits, rows, ones, control)).transpose()?;
        Ok(Self { bits, rows, side, instructions, lists })
    }

    #[inline(always)]
    fn row(&self, index: u32) -> usize {
        self.rows[index as usize] as usize
    }
}

/// Float32 holds every count of ones exactly up to this many columns.
pub(super) const MOST_COLUMNS: usize = 1 << 23;

impl Screen for Bits<'_> {
    fn block_length(&self) -> usize {
        BLOCK
    }

    fn limit(&self, distance: f64) -> f32 {
        let sign = self.side.sign();
        sign * distance.min(2.0) as f32 * (1.0 + sign * ROUNDING)
    }

    fn pack<'a>(&'a self, block: &[u32]) -> Box<dyn Block + 'a> {
        let words = self.bits.words();
        let mut packed = Packed { screen: self, ones: [0.0; BLOCK], table: vec![], words: vec![] };
        match self.lists {
            Some(_) => packed.table = vec![TableLine([0; TABLE_WORDS]); 64 * words],
            None => packed.words = vec![[0; LANES]; BLOCK / LANES * words],
        }
        for (lane, &index) in block.iter().enumerate() {
            packed.ones[lane] = self.bits.ones(self.row(index)) as f32;
            if let Some(lists) = &self.lists {
                for &column in lists.of(index) {
                    let line: &mut [u8] =
                        bytemuck::cast_slice_mut(&mut packed.table[column as usize].0);
                    line[lane % (BLOCK / 2)] |= 1 << (lane / (BLOCK / 2) * 4);
                }
            } else {
                let lines = packed.words[lane / LANES * words..].iter_mut();
                lines
                    .zip(self.bits.row(self.row(index)))
                    .for_each(|(line, &word)| line[lane % LANES] = word);
            }
        }
        Box::new(packed)
    }

    fn cost(&self) -> usize {
        match &self.lists {
            Some(lists) => 200 + 10 * lists.0.entries().len() / self.rows.len(),
            None => 200 + 200 * self.bits.words(),
        }
    }
}

/// Whether each row of a block has a one in some column. The first half of the rows have the low
/// halves of the bytes, and the others the high halves.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct TableLine([u64; TABLE_WORDS]);

#[derive(Clone, Copy, Default)]
struct StripRow<'a> {
    /// Its columns that hold a one, if the screen has lists.
    columns: &'a [u16],
    words: &'a [u64],
    ones: f32,
}

struct Packed<'a> {
    screen: &'a Bits<'a>,
    ones: [f32; BLOCK],
    /// A line for each column, if the screen has lists.
    table: Vec<TableLine>,
    /// Or else, for each [`LANES`] rows, a line for each word.
    words: Vec<[u64; LANES]>,
}

impl Packed<'_> {
    /// Writes the ones that each row of the block shares with a row that has these `columns`.
    #[inline(always)]
    fn count_by_table(&self, columns: &[u16], shared: &mut [i32; BLOCK]) {
        const LOW_HALVES: u64 = u64::MAX / 17;
        shared.fill(0);
        // A byte holds 255 ones, and half of one 15. Whole words add all of theirs at once.
        for columns in columns.chunks(255) {
            let mut counts = [[0_u64; TABLE_WORDS]; 2];
            for columns in columns.chunks(15) {
                let mut halves = [0_u64; TABLE_WORDS];
                for &column in columns {
                    let line = &self.table[column as usize].0;
                    for word in 0..TABLE_WORDS {
                        halves[word] += line[word];
                    }
                }
                for word in 0..TABLE_WORDS {
                    counts[0][word] += halves[word] & LOW_HALVES;
                    counts[1][word] += halves[word] >> 4 & LOW_HALVES;
                }
            }
            // Keeps the compiler from taking the words apart, which is slower.
            let counts: [u8; BLOCK] = std::hint::black_box(bytemuck::cast(counts));
            for lane in 0..BLOCK {
                shared[lane] += i32::from(counts[lane]);
            }
        }
    }

    /// The same for a row of these `words`.
    #[inline(always)]
    fn count_by_words(&self, words: &[u64], shared: &mut [i32; BLOCK]) {
        for (lines, shared) in self.words.chunks(words.len()).zip(shared.as_chunks_mut::<LANES>().0)
        {
            let mut counts = [0_u64; LANES];
            for (line, word) in lines.iter().zip(words) {
                for lane in 0..LANES {
                    counts[lane] += u64::from((line[lane] & word).count_ones());
                }
            }
            *shared = std::hint::black_box(&counts).map(|count| count as i32);
        }
    }

    #[inline(always)]
    fn scan_row(&self, down: usize, row: StripRow, limits: Limits, found: &mut Vec<Candidate>) {
        let Bits { bits, side, lists, .. } = self.screen;
        let mut shared = [0; BLOCK];
        match lists {
            Some(_) => self.count_by_table(row.columns, &mut shared),
            None => self.count_by_words(row.words, &mut shared),
        }
        let ones = row.ones;
        let sign = side.sign();
        // The Hamming distance divides by all columns, of which a union never has more.
        let least_divisor = if bits.is_jaccard() { 1.0 } else { bits.columns() as f32 };
        let fraction = |lane: usize| {
            let union = ones + self.ones[lane] - shared[lane] as f32;
            (sign * (union - shared[lane] as f32), larger(union, least_divisor))
        };
        let own_limit = limits.down[down];
        let across_limits = &limits.across[..BLOCK];
        for left in (0..BLOCK / LANES).map(|part| part * LANES) {
            let mut mask = 0_u32;
            for lane in 0..LANES {
                let (differing, divisor) = fraction(left + lane);
                let limit = larger(own_limit, across_limits[left + lane]);
                mask |= u32::from(differing <= limit * divisor) << lane;
            }
            while mask != 0 {
                let across = left + mask.trailing_zeros() as usize;
                mask &= mask - 1;
                let (differing, divisor) = fraction(across);
                let floor = differing / divisor;
                found.push(Candidate { down: down as u16, across: across as u16, floor });
            }
        }
    }
}

impl Block for Packed<'_> {
    fn scan(&self, strip: &[u32], limits: Limits, found: &mut Vec<Candidate>) {
        self.screen.instructions.run(
            #[inline(always)]
            || {
                // Looking all rows up first lets their cache misses overlap.
                let mut rows = [StripRow::default(); STRIP];
                let Bits { bits, lists, .. } = self.screen;
                for (own, &index) in rows.iter_mut().zip(strip) {
                    let row = self.screen.row(index);
                    let columns = lists.as_ref().map_or(&[][..], |lists| lists.of(index));
                    std::hint::black_box(columns.first().copied().max(columns.last().copied()));
                    *own = StripRow { columns, words: bits.row(row), ones: bits.ones(row) as f32 };
                }
                for (down, &row) in rows[..strip.len()].iter().enumerate() {
                    self.scan_row(down, row, limits, found);
                }
            },
        );
    }
}
