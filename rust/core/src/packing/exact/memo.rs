//! The states that a search has shown to be dead ends, in bounded memory.

use std::hash::{DefaultHasher, Hasher};

use crate::packing::tuning;

/// A set of byte strings of one length.
///
/// They share one allocation, so that a cancelled search lets go of millions of them at once.
/// The table stops growing early, so that no step of its growth is long.
pub(super) struct Memo {
    /// The most bytes that the states and their links may take.
    pub bytes: usize,
    /// All states, one after another. They are numbered from one, so that zero can mean none.
    states: Vec<u8>,
    /// For each state, the number of the previous state in its bucket.
    links: Vec<u32>,
    /// For each bucket, the number of its latest state. The length is a power of two.
    buckets: Vec<u32>,
}

impl Memo {
    pub fn new(bytes: usize) -> Self {
        Self { bytes, states: Vec::new(), links: Vec::new(), buckets: vec![0; tuning::MEMO_GROWTH] }
    }

    pub fn len(&self) -> usize {
        self.links.len()
    }

    fn bucket(&self, state: &[u8]) -> usize {
        let mut hasher = DefaultHasher::new();
        hasher.write(state);
        hasher.finish() as usize & (self.buckets.len() - 1)
    }

    fn state(&self, index: usize, length: usize) -> &[u8] {
        &self.states[index * length..][..length]
    }

    pub fn contains(&self, state: &[u8]) -> bool {
        let mut number = self.buckets[self.bucket(state)] as usize;
        while number != 0 && self.state(number - 1, state.len()) != state {
            number = self.links[number - 1] as usize;
        }
        number != 0
    }

    /// Adds `state`, unless the memo is full, and returns whether it did.
    pub fn insert(&mut self, state: &[u8]) -> bool {
        let fits = (self.len() + 1) * (state.len() + 4) <= self.bytes;
        if !(fits
            && self.states.try_reserve(state.len()).is_ok()
            && self.links.try_reserve(1).is_ok())
        {
            return false;
        }
        self.states.extend(state);
        self.links.push(0);
        let mut unlinked = self.len() - 1;
        if self.len() == self.buckets.len() && self.len() <= tuning::MOST_REHASHED_STATES {
            self.buckets = vec![0; tuning::MEMO_GROWTH * self.len()];
            unlinked = 0;
        }
        for index in unlinked..self.len() {
            let bucket = self.bucket(self.state(index, state.len()));
            self.links[index] = std::mem::replace(&mut self.buckets[bucket], index as u32 + 1);
        }
        true
    }
}
