//! Martello and Toth's reduction by dominance, and the bound L3 that repeats it.
//!
//! One filling of an item's bin *dominates* another if any packing with the other can be changed to
//! have this one, without more bins. A filling that dominates all others can be fixed at once.

use super::quick::martello_toth_bound;
use crate::control::{Budget, Stoppable};
use crate::sizes::Size;

/// The items that share a bin with an item that leaves so much `room`, if one choice of up to two
/// dominates all others. They are given as ascending indices into the descending `others`.
fn dominant_companions(
    others: &[Size],
    room: Size,
    budget: &mut Budget,
) -> Stoppable<Option<Vec<usize>>> {
    budget.spend(40)?;
    let largest = others.partition_point(|&size| size > room);
    let fitting = &others[largest..];
    let lightest_fit = |count: usize| {
        fitting.len() >= count && fitting[fitting.len() - count..].iter().sum::<Size>() <= room
    };
    if fitting.is_empty() {
        return Ok(Some(vec![]));
    } else if fitting[0] == room || !lightest_fit(2) {
        return Ok(Some(vec![largest]));
    } else if lightest_fit(3) {
        return Ok(None);
    }
    budget.spend(2 * fitting.len())?;
    // Two pointers find the pair that fills the room best.
    let mut first = 0;
    let mut second = fitting.len() - 1;
    let mut best_load = 0;
    let mut best_pair = [0, 0];
    while first < second {
        let load = fitting[first] + fitting[second];
        if load > room {
            first += 1;
        } else {
            if load > best_load {
                best_load = load;
                best_pair = [first, second];
            }
            second -= 1;
        }
    }
    if fitting[0] >= best_load {
        return Ok(Some(vec![largest]));
    }
    // The best pair dominates if it has the largest item, and no two above its smaller one fit.
    let [larger, smaller] = best_pair;
    let above = fitting.partition_point(|&size| size > fitting[smaller]);
    let dominates = fitting[larger] == fitting[0]
        && (above < 2 || fitting[above - 1] + fitting[above - 2] > room);
    Ok(dominates.then(|| vec![largest + larger, largest + smaller]))
}

/// Removes from the descending `items` the bins that some optimal packing has, and returns the
/// sizes in each.
pub(crate) fn reduce(
    items: &mut Vec<Size>,
    capacity: Size,
    budget: &mut Budget,
) -> Stoppable<Vec<Vec<Size>>> {
    let mut bins = Vec::new();
    let mut next = 0;
    while next < items.len() {
        budget.spend(items.len())?;
        let size = items.remove(next);
        match dominant_companions(items, capacity - size, budget)? {
            Some(companions) => {
                next -= companions.iter().filter(|&&index| index < next).count();
                let taken = companions.into_iter().rev().map(|index| items.remove(index));
                bins.push(taken.chain([size]).collect());
            }
            None => {
                items.insert(next, size);
                next += 1;
            }
        }
    }
    Ok(bins)
}

/// The bound L3. Each of at most so many `rounds` reduces the items, bounds the rest by L2, and
/// then drops the lightest item, which may allow further reductions.
pub(crate) fn reduction_bound(
    mut items: Vec<Size>,
    capacity: Size,
    rounds: usize,
    budget: &mut Budget,
) -> Stoppable<usize> {
    let mut fixed = 0;
    let mut bound = 0;
    for _ in 0..rounds {
        fixed += reduce(&mut items, capacity, budget)?.len();
        bound =
            bound.max(fixed + martello_toth_bound(items.iter().map(|&size| (size, 1)), capacity));
        if items.pop().is_none() {
            break;
        }
    }
    Ok(bound)
}
