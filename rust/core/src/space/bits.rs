//! Rows of 0 and 1, packed for population counts.

use super::metric::not_binary;
use super::table::{typed, wide};
use super::{Distances, Metric, Table, kernels};
use crate::control::{Control, STRIDE};
use crate::error::{Error, Result, ensure_memory};

/// Bit rows under the Hamming or the Jaccard distance.
pub(crate) struct BitRows {
    words: Vec<u64>,
    words_a_row: usize,
    /// The number of ones in each row.
    ones: Vec<u32>,
    /// Each row's words folded by exclusive or. Two sketches differ in no more bits than their
    /// rows, and in hardly fewer if ones are rare, as in fingerprints.
    sketches: Vec<[u64; 4]>,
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
        ensure_memory((table.rows * (36 + 8 * words_a_row)) as u128, "reading the rows")?;
        let mut words = control.filled(table.rows * words_a_row, 0)?;
        let share = (8 * STRIDE).div_ceil(columns);
        control.for_each(words.chunks_mut(share * words_a_row).enumerate(), |(task, chunk)| {
            for (row, packed) in (task * share..).zip(chunk.chunks_mut(words_a_row)) {
                typed!(table.numbers, all => pack(&all[row * columns..][..columns], packed));
            }
            Ok(())
        })?;
        let ones = control.tabulate(table.rows, words_a_row, |row| {
            words[row * words_a_row..][..words_a_row].iter().map(|word| word.count_ones()).sum()
        })?;
        let sketches = control.tabulate(table.rows, words_a_row, |row| {
            let mut sketch = [0; 4];
            for (index, word) in words[row * words_a_row..][..words_a_row].iter().enumerate() {
                sketch[index % 4] ^= word;
            }
            sketch
        })?;
        Ok(Some(Self {
            words,
            words_a_row,
            ones,
            sketches,
            columns,
            jaccard: metric == Metric::Jaccard,
        }))
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.words_a_row..][..self.words_a_row]
    }
}

fn pack<T: Copy + Into<f64>>(values: &[T], words: &mut [u64]) {
    for (word, values) in words.iter_mut().zip(values.chunks(64)) {
        *word = values.iter().fold(0, |word, &value| word << 1 | u64::from(wide(value) != 0.0));
    }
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

    #[inline(always)]
    fn is_surely_beyond(&self, a: usize, b: usize, limit: f64) -> bool {
        let pairs = self.sketches[a].iter().zip(&self.sketches[b]);
        let differing = f64::from(pairs.map(|(a, b)| (a ^ b).count_ones()).sum::<u32>());
        let either = 0.5 * (f64::from(self.ones[a]) + f64::from(self.ones[b]) + differing);
        // A float above the rounded product is above the true one.
        differing > limit * if self.jaccard { either } else { self.columns as f64 }
    }

    fn cost(&self) -> usize {
        self.words_a_row
    }
}
