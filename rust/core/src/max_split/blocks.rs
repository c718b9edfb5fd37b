//! Sets of rows that stay together, and the way between their labels and those of the rows.

use super::tuning;
use crate::control::Control;
use crate::error::Result;
use crate::graph::{Components, Edge};
use crate::partition::DROPPED;
use crate::sort;

/// Sets of rows that stay together.
#[derive(Clone)]
pub(crate) struct Blocks {
    /// Each row's block, or [`DROPPED`].
    pub of_row: Vec<u32>,
    pub count: usize,
}

impl Blocks {
    /// The blocks that some `pairs` link, among so many `rows`.
    pub fn linked<'a>(
        rows: usize,
        pairs: impl IntoIterator<Item = &'a [Edge]>,
        control: &Control,
    ) -> Result<Self> {
        let mut components = Components::new(rows);
        for run in pairs.into_iter().flat_map(|pairs| pairs.chunks(tuning::EDGES_PER_BATCH)) {
            control.check()?;
            components.warm(run);
            run.iter().for_each(|pair| _ = components.join(pair.low, pair.high));
        }
        let (of_row, count) = components.number(control)?;
        Ok(Self { of_row, count })
    }

    /// Each of so many `rows` by itself.
    pub fn singles(rows: usize) -> Self {
        Self { of_row: (0..rows as u32).collect(), count: rows }
    }

    /// The blocks of rows that share both their block and their kind, numbered by first appearance.
    /// A row whose block or kind is [`DROPPED`] is in none.
    pub fn subdivided(&self, kinds: &[u32], control: &Control) -> Result<Self> {
        let mut keys = control.tabulate(kinds.len(), 1, |row| {
            (u64::from(self.of_row[row]) << 32 | u64::from(kinds[row]), row as u32)
        })?;
        sort::ascending(&mut keys, control)?;
        let mut firsts = vec![0; kinds.len()];
        for alike in keys.chunk_by(|a, b| a.0 == b.0) {
            alike.iter().for_each(|&(_, row)| firsts[row as usize] = alike[0].1);
        }
        let marks: Vec<u32> = self.of_row.iter().zip(kinds).map(|(&a, &b)| a.max(b)).collect();
        Ok(Self { of_row: firsts, count: kinds.len() }.without_dropped(&marks))
    }

    /// The first row of each block.
    pub fn firsts(&self) -> Vec<u32> {
        let mut firsts = vec![DROPPED; self.count];
        for (row, &block) in self.of_row.iter().enumerate().rev() {
            if let Some(first) = firsts.get_mut(block as usize) {
                *first = row as u32;
            }
        }
        firsts
    }

    /// The same without the rows whose label is [`DROPPED`].
    pub fn without_dropped(mut self, labels: &[u32]) -> Self {
        let mut numbers = vec![DROPPED; self.count];
        self.count = 0;
        for (block, &label) in self.of_row.iter_mut().zip(labels) {
            let number = &mut numbers[*block as usize];
            if label != DROPPED && *number == DROPPED {
                *number = self.count as u32;
                self.count += 1;
            }
            *block = if label == DROPPED { DROPPED } else { *number };
        }
        self
    }

    /// Each block's label, given each row's.
    pub fn gather(&self, labels: &[u32]) -> Vec<u32> {
        let mut gathered = vec![0; self.count];
        for (&block, &label) in
            self.of_row.iter().zip(labels).filter(|(block, _)| **block != DROPPED)
        {
            gathered[block as usize] = label;
        }
        gathered
    }

    /// Each row's label, given each block's.
    pub fn spread(&self, labels: &[u32]) -> Vec<u32> {
        self.of_row
            .iter()
            .map(|&block| labels.get(block as usize).copied().unwrap_or(DROPPED))
            .collect()
    }

    /// The blocks of a pair's two rows, if those are two different ones.
    #[inline]
    pub fn between(&self, pair: &Edge) -> Option<[u32; 2]> {
        let [a, b] = [pair.low, pair.high].map(|row| self.of_row[row as usize]);
        (a != b && a != DROPPED && b != DROPPED).then_some([a, b])
    }
}
