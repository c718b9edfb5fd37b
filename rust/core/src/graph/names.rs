//! Numbers the vertices of a list of pairs, whose names are given as hashes.
//!
//! The table is far larger than the cache. A library's map would wait for memory at every name,
//! whereas this one fetches the slots of a whole batch at once, which is several times quicker.

use crate::control::Control;
use crate::error::{Result, ensure_indexable, ensure_memory};

/// The names whose slots are fetched together.
const BATCH: usize = 64;

/// A name's first hash, half of its second, and its number.
#[derive(Clone, Copy)]
struct Slot {
    hash: u64,
    check: u32,
    number: u32,
}

const EMPTY: Slot = Slot { hash: 0, check: 0, number: u32::MAX };

/// A hash table with linear probing, whose length is a power of two.
struct NameTable(Vec<Slot>);

impl NameTable {
    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        hash as usize & (self.0.len() - 1)
    }

    /// The number of the `name` that is in the table, after adding it if it was not.
    #[inline(always)]
    fn number(&mut self, name: Slot) -> u32 {
        let mut place = self.home(name.hash);
        loop {
            let slot = &mut self.0[place];
            if slot.number == EMPTY.number {
                *slot = name;
            }
            if (slot.hash, slot.check) == (name.hash, name.check) {
                return slot.number;
            }
            place = self.home(place as u64 + 1);
        }
    }

    fn doubled(&self, control: &Control) -> Result<Self> {
        ensure_memory(32 * self.0.len() as u128, "numbering the names")?;
        let mut larger = Self(control.filled(2 * self.0.len(), EMPTY)?);
        let used = self.0.iter().filter(|slot| slot.number != EMPTY.number);
        control.each(used, |&slot| _ = larger.number(slot))?;
        Ok(larger)
    }
}

/// Each name's number, counted from 0 in the order in which the distinct names first appear. Two
/// names are the same if they agree in 96 bits of two independent `hashes`.
///
/// # Errors
/// [`Input`](crate::Error::Input) if there are too many names to number, and
/// [`Memory`](crate::Error::Memory) if they do not fit.
pub fn number_names([hashes, checks]: [&[u64]; 2], control: &Control) -> Result<Vec<u32>> {
    ensure_indexable(hashes.len(), "names")?;
    ensure_memory(4 * hashes.len() as u128, "numbering the names")?;
    let mut table = NameTable(vec![EMPTY; 2 * BATCH]);
    let mut numbers = Vec::with_capacity(hashes.len());
    let mut count = 0;
    for (batch, (hashes, checks)) in hashes.chunks(BATCH).zip(checks.chunks(BATCH)).enumerate() {
        control.tick(batch)?;
        if 2 * (count as usize + BATCH) > table.0.len() {
            table = table.doubled(control)?;
        }
        let fetched = hashes.iter().fold(0, |all, &hash| all ^ table.0[table.home(hash)].number);
        std::hint::black_box(fetched);
        for (&hash, &check) in hashes.iter().zip(checks) {
            let number = table.number(Slot { hash, check: check as u32, number: count });
            count += u32::from(number == count);
            numbers.push(number);
        }
    }
    Ok(numbers)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_numbered_as_a_list_of_those_seen_would() {
        let mut rng = fastrand::Rng::with_seed(0);
        for distinct in [1, 7, 40, 3000] {
            // Few first hashes make long runs of slots, and many names that only the second tells apart.
            let hashes: Vec<u64> = (0..5000).map(|_| u64::MAX - rng.u64(..distinct)).collect();
            let checks: Vec<u64> = (0..5000).map(|_| rng.u64(..3)).collect();
            let mut seen = Vec::new();
            let expected = hashes.iter().zip(&checks).map(|name| {
                seen.extend((!seen.contains(&name)).then_some(name));
                seen.iter().position(|&earlier| earlier == name).unwrap() as u32
            });
            let numbers = number_names([&hashes, &checks], &Control::default()).unwrap();
            assert_eq!(numbers, expected.collect::<Vec<_>>());
        }
    }
}
