//! Selection and sorting that can be cancelled and shared among threads.
//!
//! The standard library's sorts can do neither, so they only get short slices. [`select`] narrows a
//! long slice by Floyd and Rivest's method, and [`by_key`] splits it at sampled medians into parts that the
//! threads sort. [`radix`] is a quicker sort for plain 64-bit keys, and [`tuning`] holds the tuning
//! constants.

mod radix;
mod tuning;

pub(crate) use radix::sorted_keys;

use std::cmp::Ordering;
use std::mem::take;
use std::ops::Range;
use std::sync::Mutex;

use crate::control::{Control, STRIDE, locked};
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

/// Random places in a slice of some `length`, from which to choose a pivot.
fn sample_places(length: usize) -> impl Iterator<Item = usize> {
    let mut rng = fastrand::Rng::with_seed(length as u64);
    (0..PIVOT_SAMPLES).map(move |_| rng.u64(..length as u64) as usize)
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
        let mut sample: Vec<K> = sample_places(length).map(|place| key(&items[place])).collect();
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
///
/// Each `key` compiles a sort of its own, so [`ascending`] is better wherever it serves.
pub(crate) fn by_key<T: Copy + Send, K: Ord>(
    items: &mut [T],
    key: impl Fn(&T) -> K + Sync,
    control: &Control,
) -> Result<()> {
    if items.len() > DIRECT_LENGTH && items.is_sorted_by_key(&key) {
        return Ok(());
    }
    let sort = |part: &mut [T]| part.sort_unstable_by_key(&key);
    in_parts(items, &sort, &|part, pivot| divide(part, &key, key(&pivot), control), control)
}

/// Sorts items that are their own keys.
pub(crate) fn ascending<T: Copy + Send + Ord>(items: &mut [T], control: &Control) -> Result<()> {
    if items.len() > DIRECT_LENGTH && items.is_sorted() {
        return Ok(());
    }
    let divide = |part: &mut [T], pivot| divide(part, |&item| item, pivot, control);
    in_parts(items, &<[T]>::sort_unstable, &divide, control)
}

/// Moves the items below the `pivot` to the front, and returns the places after them that are
/// final. Those are the pivot's ties if nothing is below it, so that every call makes progress.
fn divide<T: Copy, K: Ord>(
    items: &mut [T],
    key: impl Fn(&T) -> K,
    pivot: K,
    control: &Control,
) -> Result<Range<usize>> {
    match partition(items, |item| key(item) < pivot, control)? {
        0 => Ok(0..partition(items, |item| key(item) == pivot, control)?),
        below => Ok(below..below),
    }
}

/// [`divide`] for some key, given an item that is the pivot.
type Divide<'a, T> = &'a (dyn Fn(&mut [T], T) -> Result<Range<usize>> + Sync);

/// A quicksort on all threads, down to parts that are short enough for `sort`.
fn in_parts<T: Copy + Send>(
    items: &mut [T],
    sort: &(dyn Fn(&mut [T]) + Sync),
    divide: Divide<T>,
    control: &Control,
) -> Result<()> {
    if items.len() <= DIRECT_LENGTH {
        sort(items);
        return Ok(());
    }
    let mut parts = vec![items];
    while !parts.is_empty() {
        let halves = Mutex::new(Vec::new());
        control.for_each(parts.into_iter(), |part| {
            if part.len() <= DIRECT_LENGTH {
                sort(part);
                return Ok(());
            }
            let mut sample: Vec<T> = sample_places(part.len()).map(|place| part[place]).collect();
            sort(&mut sample);
            let placed = divide(part, sample[PIVOT_SAMPLES / 2])?;
            let (front, back) = part.split_at_mut(placed.end);
            locked(&halves).extend([&mut front[..placed.start], back]);
            Ok(())
        })?;
        parts = take(&mut *locked(&halves));
    }
    Ok(())
}

/// A stable sort on this thread, for slices that are short or seldom sorted.
///
/// All callers share one compiled sort of keys and places, where each call of the standard
/// library's stable sorts would compile its own.
pub(crate) fn stably<T>(items: &mut [T], key: impl Fn(&T) -> u128) {
    let mut places: Vec<(u128, u32)> = items.iter().map(key).zip(0..).collect();
    places.sort_unstable();
    for place in 0..items.len() {
        // An earlier swap has moved the item on to where that swap's item came from.
        let mut source = places[place].1;
        while (source as usize) < place {
            source = places[source as usize].1;
        }
        places[place].1 = source;
        items.swap(place, source as usize);
    }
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
            rng.shuffle(&mut items);
            let mut reversed = items.clone();
            ascending(&mut items, &control).unwrap();
            assert_eq!(items, expected);
            by_key(&mut reversed, |&item| !item, &control).unwrap();
            assert!(reversed.iter().rev().eq(&expected));
        }
    }

    #[test]
    fn the_order_of_ties_does_not_depend_on_the_threads() {
        let mut rng = fastrand::Rng::with_seed(2);
        let items: Vec<(u32, u32)> = (0..400_000).map(|place| (rng.u32(..40), place)).collect();
        let [alone, shared] = [1, 3].map(|threads| {
            let (workers, mut items) = (Workers::new(threads), items.clone());
            by_key(&mut items, |item| item.0, &Control::default().with_workers(&workers)).unwrap();
            items
        });
        assert!(alone.is_sorted_by_key(|item| item.0));
        assert_eq!(alone, shared);
    }

    #[test]
    fn a_stable_sort_keeps_ties_in_order() {
        let mut rng = fastrand::Rng::with_seed(3);
        for length in 0..200 {
            let mut items: Vec<(u8, usize)> =
                (0..length).map(|place| (rng.u8(..9), place)).collect();
            let mut expected = items.clone();
            expected.sort_unstable();
            stably(&mut items, |item| item.0.into());
            assert_eq!(items, expected);
        }
    }
}
