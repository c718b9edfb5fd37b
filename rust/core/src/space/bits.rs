//! Rows of 0 and 1, packed for population counts.

use super::metric::not_binary;
use super::table::{typed, wide};
use super::{Distances, Metric, Numbers, SparseRows, Table, kernels};
use crate::control::{Control, Cutoff, STRIDE};
use crate::error::{Error, Result, ensure_memory, refuse};
use crate::message::X;

/// Sparse rows of up to this many words are packed. Wider ones are smaller as they are.
const MOST_SPARSE_WORDS: Cutoff = Cutoff { usual: 128, lowered: 1 };

/// Bit rows under the Hamming or the Jaccard distance.
pub(crate) struct BitRows {
    words: Vec<u64>,
    words_a_row: usize,
    /// The number of ones in each row.
    ones: Vec<u32>,
    columns: usize,
    jaccard: bool,
}

impl BitRows {
    /// Packs the table if the metric counts bits and every number is 0 or 1.
    pub fn from_table(table: &Table, metric: Metric, control: &Control) -> Result<Option<Self>> {
        if !matches!(metric, Metric::Hamming | Metric::Jaccard) {
            return Ok(None);
        }
        let columns = table.columns;
        let binary = table.numbers.ensure_all(
            control,
            |value| (value == 0.0) | (value == 1.0),
            |index, value| Err(not_binary(index / columns, index % columns, value)),
        );
        match binary {
            Err(Error::Input(_)) if metric == Metric::Hamming => return Ok(None),
            other => other?,
        }
        let words_a_row = columns.div_ceil(64);
        ensure_memory((table.rows * (4 + 8 * words_a_row)) as u128, "reading the rows")?;
        let mut words = control.filled(table.rows * words_a_row, 0)?;
        let share = (8 * STRIDE).div_ceil(columns);
        control.for_each(words.chunks_mut(share * words_a_row).enumerate(), |(task, chunk)| {
            for (row, packed) in (task * share..).zip(chunk.chunks_mut(words_a_row)) {
                if let Numbers::U8(all) = table.numbers {
                    pack_bytes(&all[row * columns..][..columns], packed);
                } else {
                    typed!(table.numbers, all => pack(&all[row * columns..][..columns], packed));
                }
            }
            Ok(())
        })?;
        Self::new(words, columns, metric, control).map(Some)
    }

    /// Copies rows that are packed already, as [`Space::bits`](super::Space::bits) describes them.
    pub fn from_packed(
        bytes: &[u8],
        width: usize,
        columns: usize,
        metric: Metric,
        control: &Control,
    ) -> Result<Self> {
        if !matches!(metric, Metric::Hamming | Metric::Jaccard) {
            refuse!("packed bits are measured by hamming, jaccard or tanimoto");
        }
        if columns == 0 || columns.div_ceil(8) > width || columns > u32::MAX as usize {
            refuse!("{X} has rows of {width} bytes, which cannot hold {columns} bits");
        }
        let words_a_row = columns.div_ceil(64);
        let rows = bytes.len() / width;
        ensure_memory((rows * (4 + 8 * words_a_row)) as u128, "reading the rows")?;
        let mut words = control.filled(rows * words_a_row, 0)?;
        let mut used_in_last = 0_u64;
        let mut has_surplus = false;
        control.each(bytes.chunks(width).zip(words.chunks_mut(words_a_row)), |(row, packed)| {
            let (used, surplus) = row.split_at(width.min(8 * words_a_row));
            let (whole, rest) = used.as_chunks::<8>();
            packed.iter_mut().zip(whole).for_each(|(word, &part)| *word = u64::from_le_bytes(part));
            if let Some(last) = packed.get_mut(whole.len()) {
                *last = rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
            }
            used_in_last |= packed[words_a_row - 1];
            has_surplus |= surplus.iter().any(|&byte| byte != 0);
        })?;
        let room = (columns - 64 * (words_a_row - 1)) as u32;
        if has_surplus || used_in_last.count_ones() > room {
            refuse!("{X} has more than {columns} bits in use");
        }
        // As in all other bit rows, the padding is to be the high end of the last word.
        if u64::BITS - used_in_last.leading_zeros() > room {
            let places: Vec<u32> = (0..64).filter(|place| used_in_last >> place & 1 == 1).collect();
            control.each(words.iter_mut().skip(words_a_row - 1).step_by(words_a_row), |last| {
                *last = places.iter().fold(0, |word, place| word << 1 | *last >> place & 1);
            })?;
        }
        Self::new(words, columns, metric, control)
    }

    /// Packs sparse fingerprints, unless they have so many columns that this would waste memory.
    pub fn from_sparse(sparse: &SparseRows, control: &Control) -> Result<Option<Self>> {
        let words_a_row = sparse.columns().div_ceil(64);
        if sparse.metric != Metric::Jaccard || words_a_row > MOST_SPARSE_WORDS.get(control) {
            return Ok(None);
        }
        ensure_memory((sparse.rows() * (4 + 8 * words_a_row)) as u128, "reading the rows")?;
        let mut words = control.filled(sparse.rows() * words_a_row, 0)?;
        for (row, packed) in words.chunks_mut(words_a_row).enumerate() {
            control.tick(row << 4 | 15)?;
            let (columns, values) = sparse.row(row);
            for (&column, &value) in columns.iter().zip(values) {
                packed[column as usize / 64] |= u64::from(value != 0.0) << (column % 64);
            }
        }
        Self::new(words, sparse.columns(), sparse.metric, control).map(Some)
    }

    fn new(words: Vec<u64>, columns: usize, metric: Metric, control: &Control) -> Result<Self> {
        let words_a_row = columns.div_ceil(64);
        let ones = control.tabulate(words.len() / words_a_row, words_a_row, |row| {
            words[row * words_a_row..][..words_a_row].iter().map(|word| word.count_ones()).sum()
        })?;
        Ok(Self { words, words_a_row, ones, columns, jaccard: metric == Metric::Jaccard })
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The number of words in a row.
    pub fn words(&self) -> usize {
        self.words_a_row
    }

    pub fn is_jaccard(&self) -> bool {
        self.jaccard
    }

    /// The number of ones in a `row`.
    #[inline(always)]
    pub fn ones(&self, row: usize) -> u32 {
        self.ones[row]
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.words_a_row..][..self.words_a_row]
    }
}

fn pack<T: Copy + Into<f64>>(values: &[T], words: &mut [u64]) {
    for (word, values) in words.iter_mut().zip(values.chunks(64)) {
        *word = values.iter().fold(0, |word, &value| word << 1 | u64::from(wide(value) != 0.0));
    }
}

/// The same for bytes, in another order of the bits, which no distance depends on.
fn pack_bytes(values: &[u8], words: &mut [u64]) {
    let (whole, rest) = values.as_chunks::<64>();
    for (word, values) in words.iter_mut().zip(whole) {
        let parts = values.as_chunks::<8>().0.iter();
        *word = parts.fold(0, |word, &part| word << 1 | u64::from_ne_bytes(part));
    }
    pack(rest, &mut words[whole.len()..]);
}

impl Distances for BitRows {
    fn rows(&self) -> usize {
        self.ones.len()
    }

    #[inline(always)]
    fn distance(&self, a: usize, b: usize) -> f64 {
        let shared = f64::from(kernels::shared_ones(self.row(a), self.row(b)));
        let either = f64::from(self.ones[a]) + f64::from(self.ones[b]) - shared;
        (either - shared) / if self.jaccard { either.max(1.0) } else { self.columns as f64 }
    }

    fn cost(&self) -> usize {
        self.words_a_row
    }
}
