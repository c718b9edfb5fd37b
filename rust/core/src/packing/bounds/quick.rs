//! Quick lower bounds on the number of bins. All arithmetic is exact.
//!
//! The dual feasible functions raise the bound of about one BPPLIB instance in fifteen.

use crate::control::{Control, Stage};
use crate::error::Result;
use crate::packing::items::Multiset;
use crate::packing::tuning;
use crate::sizes::Size;

/// Martello and Toth's L2, which includes the volume bound L1, for descending `kinds` of
/// `(size, count)`.
pub(crate) fn martello_toth_bound(
    kinds: impl DoubleEndedIterator<Item = (Size, Size)> + Clone,
    capacity: Size,
) -> usize {
    // Every item over half the capacity opens a bin. Items of at least some size can use only
    // the room of at least that size in those bins; what overflows needs bins of its own.
    let is_large = |&(size, _): &(Size, Size)| 2 * size > capacity;
    let mut large = kinds.clone().rev().skip_while(|kind| !is_large(kind)).peekable();
    let opened: Size = kinds.clone().take_while(is_large).map(|(_, count)| count).sum();
    let mut room = 0;
    let mut volume = 0;
    let mut overflow = 0;
    for (size, count) in kinds.skip_while(is_large) {
        while let Some((large, count)) = large.next_if(|&(large, _)| capacity - large >= size) {
            room += (capacity - large) * count;
        }
        volume += size * count;
        overflow = Size::max(overflow, volume.saturating_sub(room));
    }
    (opened + overflow.div_ceil(capacity.max(1))) as usize
}

/// If no bin holds more than m of the k heaviest items, then at least k / m bins are needed. This
/// is the best such bound over all k.
fn cardinality_bound(items: &[Size], capacity: Size) -> usize {
    // `items[first..=last]` are the most that one bin holds of `items[..=last]`.
    let mut first = 0;
    let mut load = 0;
    let mut bound = 0;
    for (last, &size) in items.iter().enumerate() {
        load += size;
        while load > capacity {
            load -= items[first];
            first += 1;
        }
        bound = bound.max((last + 1).div_ceil(last + 1 - first));
    }
    bound
}

/// The bound from Fekete and Schepers's dual feasible function of the given `order`.
///
/// Such a function changes the sizes so that whatever fitted into a bin still does, so the total of
/// the new sizes is a bound. It is combined with each way to round the lightest items down to
/// nothing and the items that do not fit beside the others up to a whole bin.
fn dual_feasible_bound(multiset: &Multiset, capacity: Size, order: Size) -> usize {
    // Values are in `order * (order + 1)`ths of a bin.
    let whole = order * (order + 1);
    let value = |size: Size| {
        let steps = size * (order + 1) / capacity;
        steps * if steps * capacity == size * (order + 1) { order } else { order + 1 }
    };
    let values: Vec<Size> = multiset.kinds().map(|(size, count)| value(size) * count).collect();
    let mut sum: Size = values.iter().sum();
    let mut best = sum;
    let mut heavy = 0;
    for (light, &size) in multiset.sizes.iter().enumerate().rev() {
        if 2 * size > capacity {
            break;
        }
        while multiset.sizes[heavy] > capacity - size {
            sum += whole * Size::from(multiset.counts[heavy]) - values[heavy];
            heavy += 1;
        }
        best = best.max(sum);
        sum -= values[light];
    }
    best.div_ceil(whole) as usize
}

/// The best of the quick bounds, for items that are at most `capacity`. It stops at `enough`.
pub(crate) fn lower_bound(
    items: &[Size],
    multiset: &Multiset,
    capacity: Size,
    enough: usize,
    control: &Control,
) -> Result<usize> {
    let mut bound = martello_toth_bound(multiset.kinds(), capacity);
    if bound < enough {
        control.check()?;
        bound = bound.max(cardinality_bound(items, capacity));
    }
    let orders = tuning::QUICK_TEST_STEPS / multiset.sizes.len().max(1);
    for order in 1..=orders.min(tuning::HIGHEST_ORDER) {
        if bound >= enough || !control.runs(Stage::DualFeasible) {
            break;
        }
        control.check()?;
        bound = bound.max(dual_feasible_bound(multiset, capacity, order as Size));
    }
    Ok(bound)
}
