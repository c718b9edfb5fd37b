//! The states that a search has shown to be dead ends, in bounded memory.

use std::hash::{DefaultHasher, Hasher};

/// A set of byte strings of one length.
///
/// They share one allocation, so that a cancelled search lets go of millions of them at once.
/// The table stops growing early, so that no step of its growth is long.
pub(crate) struct Memo {
    /// The most that the keys and their links may take.
    pub bytes: usize,
    keys: Vec<u8>,
    /// For each key, the number of the previous key in its bucket; keys count from one.
    links: Vec<u32>,
    buckets: Vec<u32>,
}

impl Memo {
    pub fn new(bytes: usize) -> Self {
        Self { bytes, keys: Vec::new(), links: Vec::new(), buckets: vec![0; 64] }
    }

    pub fn len(&self) -> usize {
        self.links.len()
    }

    fn bucket(&self, key: &[u8]) -> usize {
        let mut hasher = DefaultHasher::new();
        hasher.write(key);
        hasher.finish() as usize & (self.buckets.len() - 1)
    }

    fn key(&self, index: usize, length: usize) -> &[u8] {
        &self.keys[index * length..][..length]
    }

    pub fn contains(&self, key: &[u8]) -> bool {
        let mut number = self.buckets[self.bucket(key)] as usize;
        while number != 0 && self.key(number - 1, key.len()) != key {
            number = self.links[number - 1] as usize;
        }
        number != 0
    }

    /// Adds `key`, unless the memo is full.
    pub fn insert(&mut self, key: &[u8]) -> bool {
        let fits = (self.len() + 1) * (key.len() + 4) <= self.bytes;
        if !(fits && self.keys.try_reserve(key.len()).is_ok() && self.links.try_reserve(1).is_ok())
        {
            return false;
        }
        self.keys.extend(key);
        self.links.push(0);
        let mut unlinked = self.len() - 1;
        if self.len() == self.buckets.len() && self.len() <= 1 << 18 {
            self.buckets = vec![0; 16 * self.len()];
            unlinked = 0;
        }
        for index in unlinked..self.len() {
            let bucket = self.bucket(self.key(index, key.len()));
            self.links[index] = std::mem::replace(&mut self.buckets[bucket], index as u32 + 1);
        }
        true
    }
}
