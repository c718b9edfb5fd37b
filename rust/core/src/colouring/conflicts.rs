//! The graph to be coloured, as an adjacency matrix of bits, and a greedy search for a clique.
//!
//! A set of vertices is a slice of words with one bit for each vertex.

use super::tuning;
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

/// A graph whose edges join the vertices that must differ in colour.
#[derive(Default)]
pub(crate) struct Conflicts {
    /// The set of neighbours of each vertex. The relation is symmetric, and has no loops.
    adjacency: Vec<Vec<u64>>,
}

impl Conflicts {
    pub fn len(&self) -> usize {
        self.adjacency.len()
    }

    /// Adds vertices until there are `count`, with an edge between each pair that must `differ`.
    /// One call of `differ` takes about `cost` nanoseconds.
    pub fn grow(
        &mut self,
        count: usize,
        differ: impl Fn(usize, usize) -> bool,
        cost: usize,
        budget: &mut Budget,
    ) -> Stoppable<()> {
        ensure_memory(count.pow(2) as u128 / 8, "the exact search")?;
        let words = count.div_ceil(64);
        self.adjacency.iter_mut().for_each(|bits| bits.resize(words, 0));
        for vertex in self.len()..count {
            budget.spend(30 + vertex * (cost + 2))?;
            let mut neighbours = vec![0; words];
            for (other, bits) in self.adjacency.iter_mut().enumerate() {
                let bit = u64::from(differ(other, vertex));
                neighbours[other / 64] |= bit << (other % 64);
                bits[vertex / 64] |= bit << (vertex % 64);
            }
            self.adjacency.push(neighbours);
        }
        Ok(())
    }

    /// The set of neighbours of `vertex`.
    pub(super) fn adjacent(&self, vertex: usize) -> &[u64] {
        &self.adjacency[vertex]
    }

    /// Whether an edge joins `a` and `b`.
    pub(super) fn has(&self, a: usize, b: usize) -> bool {
        self.adjacency[a][b / 64] >> (b % 64) & 1 == 1
    }

    pub(super) fn neighbours(&self, vertex: usize) -> impl Iterator<Item = usize> {
        ones(self.adjacency[vertex].iter().copied())
    }

    /// The neighbours of `vertex` that are in a `set`.
    pub(super) fn among(&self, vertex: usize, set: &[u64]) -> impl Iterator<Item = usize> {
        ones(self.adjacency[vertex].iter().zip(set).map(|(bits, set)| bits & set))
    }

    /// The number of neighbours of `vertex` that are in a `set`.
    pub(super) fn degree_among(&self, vertex: usize, set: &[u64]) -> usize {
        self.adjacency[vertex]
            .iter()
            .zip(set)
            .map(|(bits, set)| (bits & set).count_ones() as usize)
            .sum()
    }

    /// The set of all vertices.
    pub(super) fn all(&self) -> Vec<u64> {
        let word = |start: usize| u64::MAX >> (start + 64).saturating_sub(self.len());
        (0..self.len()).step_by(64).map(word).collect()
    }

    /// The largest of the cliques that are grown greedily from several first vertices. The search
    /// ends early once a clique has `enough` vertices.
    pub(super) fn clique(&self, enough: usize, budget: &mut Budget) -> Stoppable<Vec<usize>> {
        let mut best = Vec::new();
        for first in (0..self.len()).step_by(self.len().div_ceil(tuning::CLIQUE_STARTS).max(1)) {
            let mut clique = vec![first];
            // The vertices that are adjacent to every member of the clique.
            let mut common = self.adjacency[first].clone();
            while let Some(next) =
                ones(common.iter().copied()).max_by_key(|&next| self.degree_among(next, &common))
            {
                budget.spend(self.len() * (2 + common.len()))?;
                common
                    .iter_mut()
                    .zip(&self.adjacency[next])
                    .for_each(|(common, bits)| *common &= bits);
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

/// Adds `vertex` to a `set` that lacks it, or removes it from one that has it.
pub(super) fn toggle(set: &mut [u64], vertex: usize) {
    set[vertex / 64] ^= 1 << (vertex % 64);
}
