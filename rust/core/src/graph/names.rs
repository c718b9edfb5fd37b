//! Numbers the vertices of a list of pairs, whose names are given as hashes.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use crate::control::Control;
use crate::error::{Result, ensure_indexable};

/// A hasher for keys that are hashes already.
#[derive(Default)]
struct Unchanged(u64);

impl Hasher for Unchanged {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u64(&mut self, hash: u64) {
        self.0 = self.0.rotate_left(8) ^ hash;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// Each name's number, counted from 0 in the order in which the distinct names first appear. Two
/// names are the same if they agree in both of two independent `hashes`.
///
/// # Errors
/// [`Input`](crate::Error::Input) if there are too many names to number.
pub fn number_names(hashes: [&[u64]; 2], control: &Control) -> Result<Vec<u32>> {
    ensure_indexable(hashes[0].len(), "names")?;
    let mut known = HashMap::<_, _, BuildHasherDefault<Unchanged>>::default();
    let mut numbers = Vec::with_capacity(hashes[0].len());
    control.each(hashes[0].iter().zip(hashes[1]), |(&first, &second)| {
        let next = known.len() as u32;
        numbers.push(*known.entry((first, second)).or_insert(next));
    })?;
    Ok(numbers)
}
