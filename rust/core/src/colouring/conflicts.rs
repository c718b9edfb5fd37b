//! A dense graph as rows of bits.

use crate::control::{Budget, Stoppable};
use crate::error::ensure_memory;

/// The positions of the set bits, ascending.
pub(super) fn ones(words: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.enumerate().flat_map(|(index, mut word)| {
        std::iter::from_fn(move || {
            let bit = (word != 0).then(|| 64 * index + word.trailing_zeros() as usize);
            word &= word.wrapping_sub(1);
            bit
        })
    })
}

/// Which vertices must differ in colour.
#[derive(Default)]
pub(crate) struct Conflicts {
    rows: Vec<Vec<u64>>,
}

impl Conflicts {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Adds vertices until there are `count`. One test of a pair takes about `cost` nanoseconds.
    pub fn grow(
        &mut self,
        count: usize,
        (differ, cost): (impl Fn(usize, usize) -> bool, usize),
        budget: &mut Budget,
    ) -> Stoppable<()> {
        ensure_memory(count.pow(2) as u128 / 8, "the exact search")?;
        let words = count.div_ceil(64);
        self.rows.iter_mut().for_each(|row| row.resize(words, 0));
        for vertex in self.len()..count {
            budget.spend(30 + vertex * (cost + 2))?;
            let mut own = vec![0; words];
            for (other, row) in self.rows.iter_mut().enumerate() {
                let bit = u64::from(differ(other, vertex));
                own[other / 64] |= bit << (other % 64);
                row[vertex / 64] |= bit << (vertex % 64);
            }
            self.rows.push(own);
        }
        Ok(())
    }

    pub(super) fn row(&self, vertex: usize) -> &[u64] {
        &self.rows[vertex]
    }

    pub(super) fn has(&self, a: usize, b: usize) -> bool {
        self.rows[a][b / 64] >> (b % 64) & 1 == 1
    }

    pub(super) fn neighbours(&self, vertex: usize) -> impl Iterator<Item = usize> {
        ones(self.rows[vertex].iter().copied())
    }

    /// The neighbours that are in a `set`.
    pub(super) fn among(&self, vertex: usize, set: &[u64]) -> impl Iterator<Item = usize> {
        ones(self.rows[vertex].iter().zip(set).map(|(row, set)| row & set))
    }

    pub(super) fn degree_among(&self, vertex: usize, set: &[u64]) -> usize {
        self.rows[vertex].iter().zip(set).map(|(row, set)| (row & set).count_ones() as usize).sum()
    }

    pub(super) fn all(&self) -> Vec<u64> {
        let word = |start: usize| u64::MAX >> (start + 64).saturating_sub(self.len());
        (0..self.len()).step_by(64).map(word).collect()
    }

    /// A large clique: the best of greedy ones from several first vertices.
    pub(super) fn clique(&self, enough: usize, budget: &mut Budget) -> Stoppable<Vec<usize>> {
        let mut best = Vec::new();
        for first in (0..self.len()).step_by(self.len().div_ceil(16).max(1)) {
            let (mut clique, mut open) = (vec![first], self.rows[first].clone());
            while let Some(next) =
                ones(open.iter().copied()).max_by_key(|&next| self.degree_among(next, &open))
            {
                budget.spend(self.len() * (2 + open.len()))?;
                open.iter_mut().zip(&self.rows[next]).for_each(|(open, row)| *open &= row);
                clique.push(next);
            }
            if clique.len() > best.len() {
                best = clique;
            }
            if best.len() >= enough {
                break;
            }
        }
        Ok(best)
    }
}

pub(super) fn toggle(set: &mut [u64], vertex: usize) {
    set[vertex / 64] ^= 1 << (vertex % 64);
}
