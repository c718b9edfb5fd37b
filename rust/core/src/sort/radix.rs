//! A most-significant-digit radix sort of 64-bit keys, for tens of millions of values.
//!
//! Each pass spreads keys over equal cells between their least and their greatest, so it removes at
//! least four bits from their spread, whatever the distribution. The first passes are shared among
//! the threads. Parts that fit in a cache are then sorted locally, by one thread each.

use std::mem::take;

use super::tuning;
use crate::control::{Control, STRIDE};
use crate::error::Result;

/// Cells of equal width that cover a span of keys.
#[derive(Clone, Copy)]
struct Cells {
    /// The least key of the first cell.
    low: u64,
    /// Each cell is `1 << shift` keys wide.
    shift: u32,
    /// The number of cells.
    count: usize,
}

impl Cells {
    /// At most `1 << bits` cells that cover the keys from `low` to `high`.
    fn new(low: u64, high: u64, bits: u32) -> Self {
        let shift = (u64::BITS - (high - low).leading_zeros()).saturating_sub(bits);
        Self { low, shift, count: ((high - low) >> shift) as usize + 1 }
    }

    /// The cell that holds `key`.
    #[inline(always)]
    fn of(self, key: u64) -> usize {
        ((key - self.low) >> self.shift) as usize
    }
}

/// The least and the greatest of some keys.
fn extremes(keys: impl Iterator<Item = u64>) -> (u64, u64) {
    keys.fold((u64::MAX, 0), |(low, high), key| (low.min(key), high.max(key)))
}

/// The keys of `items`, ascending. Sorted items are only copied.
pub(crate) fn sorted_keys<T: Copy + Sync>(
    items: &[T],
    key: impl Fn(T) -> u64 + Sync + Copy,
    control: &Control,
) -> Result<Vec<u64>> {
    let mut is_sorted = true;
    for start in (0..items.len()).step_by(STRIDE) {
        control.tick(start + STRIDE - 1)?;
        is_sorted =
            items[start..items.len().min(start + STRIDE + 1)].is_sorted_by_key(|&item| key(item));
        if !is_sorted {
            break;
        }
    }
    if is_sorted || items.len() <= STRIDE {
        let mut keys = control.tabulate(items.len(), 1, |index| key(items[index]))?;
        if !is_sorted {
            sort_locally(&mut keys, &mut Vec::new());
        }
        return Ok(keys);
    }
    let mut keys = vec![0; items.len()];
    let mut oversized = distribute(items, key, &mut keys, control)?;
    while let Some(part) = oversized.pop() {
        let copy = control.tabulate(part.len(), 1, |index| part[index])?;
        oversized.extend(distribute(&copy, |key| key, part, control)?);
    }
    Ok(keys)
}

/// Writes the keys of `items` into `out` in order, except within the parts that it returns. Those
/// are too large to sort locally, and need another pass.
fn distribute<'a, T: Copy + Sync>(
    items: &[T],
    key: impl Fn(T) -> u64 + Sync + Copy,
    mut out: &'a mut [u64],
    control: &Control,
) -> Result<Vec<&'a mut [u64]>> {
    let tasks: Vec<&[T]> =
        items.chunks(tuning::KEYS_PER_TASK.min(items.len().div_ceil(2))).collect();
    let ends = control.tabulate(tasks.len(), tuning::KEYS_PER_TASK, |task| {
        extremes(tasks[task].iter().map(|&item| key(item)))
    })?;
    let (low, high) = extremes(ends.into_iter().flat_map(<[u64; 2]>::from));
    let cells = Cells::new(low, high, tuning::CELL_BITS);
    let counts = control.tabulate(tasks.len(), tuning::KEYS_PER_TASK, |task| {
        let mut counts = vec![0_u32; cells.count];
        tasks[task].iter().for_each(|&item| counts[cells.of(key(item))] += 1);
        counts
    })?;
    // Each cell's group, and how many keys each task has for each group.
    let mut groups = Vec::with_capacity(cells.count);
    let mut shares: Vec<Vec<usize>> = Vec::new();
    let mut filled = 0;
    for cell in 0..cells.count {
        let count: usize = counts.iter().map(|counts| counts[cell] as usize).sum();
        if cell == 0 || (count > 0 && filled + count > tuning::KEYS_PER_GROUP) {
            shares.push(vec![0; tasks.len()]);
            filled = 0;
        }
        filled += count;
        let group = shares.len() - 1;
        groups.push(group as u16);
        shares[group]
            .iter_mut()
            .zip(&counts)
            .for_each(|(share, counts)| *share += counts[cell] as usize);
    }
    let mut slots: Vec<Vec<_>> = tasks.iter().map(|_| Vec::with_capacity(shares.len())).collect();
    let mut rest = &mut *out;
    for shares in &shares {
        for (slots, &share) in slots.iter_mut().zip(shares) {
            slots.push(split_off(&mut rest, share).iter_mut());
        }
    }
    control.for_each(tasks.iter().zip(slots), |(items, mut slots)| {
        for key in items.iter().map(|&item| key(item)) {
            if let Some(slot) = slots[usize::from(groups[cells.of(key)])].next() {
                *slot = key;
            }
        }
        Ok(())
    })?;
    let parts = shares.iter().map(|shares| split_off(&mut out, shares.iter().sum()));
    let (mut oversized, mut local): (Vec<_>, Vec<_>) =
        parts.partition(|part| part.len() > tuning::MOST_LOCAL_KEYS);
    control.for_each(local.chunks_mut(STRIDE.div_ceil(tuning::KEYS_PER_GROUP)), |parts| {
        let mut scratch = Vec::new();
        parts.iter_mut().for_each(|part| sort_locally(part, &mut scratch));
        Ok(())
    })?;
    oversized.retain(|part| !part.is_sorted());
    Ok(oversized)
}

/// Takes the first `count` keys off the front of `rest`.
fn split_off<'a>(rest: &mut &'a mut [u64], count: usize) -> &'a mut [u64] {
    let (front, back) = take(rest).split_at_mut(count);
    *rest = back;
    front
}

/// Sorts on this thread. It spreads the keys over a few times as many cells, which leaves few out
/// of order for an insertion sort to finish.
fn sort_locally(keys: &mut [u64], scratch: &mut Vec<u64>) {
    if keys.len() <= tuning::MOST_COMPARED_KEYS {
        return keys.sort_unstable();
    }
    let (low, high) = extremes(keys.iter().copied());
    if low == high {
        return;
    }
    let cells = Cells::new(low, high, keys.len().ilog2() + tuning::EXTRA_LOCAL_BITS);
    let mut starts = vec![0_u32; cells.count];
    keys.iter().for_each(|&key| starts[cells.of(key)] += 1);
    let mut total = 0;
    let mut large = Vec::new();
    for start in &mut starts {
        if *start > tuning::MOST_INSERTED_KEYS {
            large.push(total as usize..(total + *start) as usize);
        }
        total += std::mem::replace(start, total);
    }
    keys.as_ref().clone_into(scratch);
    for &key in scratch.iter() {
        let start = &mut starts[cells.of(key)];
        keys[*start as usize] = key;
        *start += 1;
    }
    large.into_iter().for_each(|cell| sort_locally(&mut keys[cell], scratch));
    // The first step of each insertion needs no branch, and is usually the only one.
    let mut largest = keys[0];
    for index in 1..keys.len() {
        let key = largest.min(keys[index]);
        largest = largest.max(keys[index]);
        let mut place = index - 1;
        while place > 0 && keys[place - 1] > key {
            keys[place] = keys[place - 1];
            place -= 1;
        }
        keys[place] = key;
        keys[index] = largest;
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use crate::control::{Control, Workers};

    #[test]
    fn agrees_with_the_standard_library() {
        let workers = Workers::new(3);
        let control = Control::default().with_workers(&workers);
        let mut rng = Rng::with_seed(1);
        let kinds: [fn(&mut Rng, u64) -> u64; 6] = [
            |rng, _| rng.u64(..),
            |rng, _| rng.u64(..3) << 62,
            |rng, _| rng.u64(..) >> rng.u32(..64),
            |rng, index| if index == 5 { u64::MAX } else { rng.u64(..100_000) },
            |_, index| index,
            |_, index| if index == 1 << 15 { 0 } else { index },
        ];
        for length in [0, 1, 300, 20_000, 700_001] {
            for kind in kinds {
                let mut keys: Vec<u64> = (0..length).map(|index| kind(&mut rng, index)).collect();
                let sorted = super::sorted_keys(&keys, |key| key, &control).unwrap();
                keys.sort();
                assert_eq!(sorted, keys);
            }
        }
    }
}
