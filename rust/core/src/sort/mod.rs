//! Selection and sorting that can be cancelled and shared among threads.
//!
//! The standard library's sorts can do neither, so they only get short slices. [`select`] narrows a
//! long slice by Floyd and Rivest's method, and [`by_key`] splits it at medians into parts that the
//! threads sort. [`radix`] is a quicker sort for plain 64-bit keys, and [`tuning`] holds the tuning
//! constants.

mod radix;
mod tuning;

pub(crate) use radix::sorted_keys;

use std::cmp::Ordering;
use std::mem::take;

use crate::control::{Control, STRIDE};
use crate::error::Result;
use tuning::{DIRECT_LENGTH, PIVOT_MARGIN, PIVOT_SAMPLES};

/// Compares two keys. It is a function and not a closure, so that all callers with one type of key
/// share one compiled sort.
#[inline(always)]
fn order<K: PartialOrd>(a: &K, b: &K) -> Ordering {
    match (a < b, b < a) {
        (true, _) => Ordering::Less,
        (_, true) => Ordering::Greater,
        _ => Ordering::Equal,
    }
}

/// Moves the items that are `wanted` to the front and counts them.
fn partition<T: Copy>(
    items: &mut [T],
    wanted: impl Fn(&T) -> bool,
    control: &Control,
) -> Result<usize> {
    let mut front = 0;
    for start in (0..items.len()).step_by(STRIDE) {
        for index in start..items.len().min(start + STRIDE) {
            // Swapping whatever the answer avoids a branch that cannot be predicted.
            let is_wanted = wanted(&items[index]);
            items.swap(index, front);
            front += usize::from(is_wanted);
        }
        control.check()?;
    }
    Ok(front)
}

/// Puts the item of the given `rank` in its sorted place, with no larger key before it and no
/// smaller one after it. It takes linear time on average.
pub(crate) fn select<T: Copy, K: PartialOrd + Copy>(
    mut items: &mut [T],
    mut rank: usize,
    key: impl Fn(&T) -> K,
    control: &Control,
) -> Result<()> {
    while items.len() > DIRECT_LENGTH {
        // Two pivots from a sample enclose the rank, and little else (Floyd and Rivest).
        let length = items.len();
        let mut rng = fastrand::Rng::with_seed(length as u64);
        let mut sample: Vec<K> =
            (0..PIVOT_SAMPLES).map(|_| key(&items[rng.u64(..length as u64) as usize])).collect();
        sample.sort_unstable_by(order);
        let place = (rank as u64 * PIVOT_SAMPLES as u64 / length as u64) as usize;
        let low = sample[place.saturating_sub(PIVOT_MARGIN)];
        let high = sample[(place + PIVOT_MARGIN).min(PIVOT_SAMPLES - 1)];
        let below = partition(items, |item| key(item) < low, control)?;
        let mut upto = below + partition(&mut items[below..], |item| key(item) <= high, control)?;
        let mut middle_is_tied = low == high;
        if upto - below == length && !middle_is_tied {
            upto = partition(items, |item| key(item) <= low, control)?;
            middle_is_tied = true;
        }
        let part = match rank {
            _ if rank < below => 0..below,
            _ if rank >= upto => upto..length,
            _ if middle_is_tied => return Ok(()),
            _ => below..upto,
        };
        rank -= part.start;
        items = &mut items[part];
    }
    items.select_nth_unstable_by(rank, |a, b| order(&key(a), &key(b)));
    Ok(())
}

/// Sorts by `key`. Items with equal keys end in an order that does not depend on the threads.
pub(crate) fn by_key<T: Copy + Send, K: Ord + Copy>(
    items: &mut [T],
    key: impl Fn(&T) -> K + Sync,
    control: &Control,
) -> Result<()> {
    if items.len() <= DIRECT_LENGTH {
        items.sort_unstable_by_key(&key);
        return Ok(());
    }
    if items.is_sorted_by_key(&key) {
        return Ok(());
    }
    let mut parts = vec![items];
    while parts[0].len() > DIRECT_LENGTH {
        control.for_each(parts.iter_mut(), |part| select(part, part.len() / 2, &key, control))?;
        let halves = take(&mut parts).into_iter().map(|part| part.split_at_mut(part.len() / 2));
        parts = halves.flat_map(<[_; 2]>::from).collect();
    }
    control.for_each(parts.into_iter(), |part| {
        part.sort_unstable_by_key(&key);
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Workers;

    #[test]
    fn sorting_agrees_with_the_standard_library() {
        let workers = Workers::new(3);
        let control = Control::default().with_workers(&workers);
        let mut rng = fastrand::Rng::with_seed(1);
        for distinct in [1, 2, 3, 50, u32::MAX] {
            let mut items: Vec<u32> = (0..300_001).map(|_| rng.u32(..distinct)).collect();
            let mut expected = items.clone();
            expected.sort();
            for rank in [0, 150_000, 300_000] {
                select(&mut items, rank, |&item| item, &control).unwrap();
                assert!(items[..=rank].iter().all(|&item| item <= expected[rank]));
                assert!(items[rank..].iter().all(|&item| item >= expected[rank]));
            }
            by_key(&mut items, |&item| item, &control).unwrap();
            assert_eq!(items, expected);
        }
    }
}
