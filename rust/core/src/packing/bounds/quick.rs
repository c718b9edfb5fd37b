//! Quick lower bounds on the number of bins. All arithmetic is exact.

use crate::control::Control;
use crate::error::Result;
use crate::packing::items::Stock;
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
    let (mut room, mut volume, mut overflow) = (0, 0, 0);
    for (size, count) in kinds.skip_while(is_large) {
        while let Some((large, count)) = large.next_if(|&(large, _)| capacity - large >= size) {
            room += (capacity - large) * count;
        }
        volume += size * count;
        overflow = Size::max(overflow, volume.saturating_sub(room));
    }
    (opened + overflow.div_ceil(capacity.max(1))) as usize
}

/// The heaviest items need bins by their number: only so many of them fit together.
fn cardinality_bound(items: &[Size], capacity: Size) -> usize {
    // `items[first..=last]` are the most that one bin holds of `items[..=last]`.
    let (mut first, mut load, mut bound) = (0, 0, 0);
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

/// Fekete and Schepers's dual feasible function of the given `order`, after each way to round
/// light items down to nothing and their complements up to a whole bin.
fn dual_feasible_bound(stock: &Stock, capacity: Size, order: Size) -> usize {
    // Values are in `order * (order + 1)`ths of a bin.
    let whole = order * (order + 1);
    let value = |size: Size| {
        let steps = size * (order + 1) / capacity;
        steps * if steps * capacity == size * (order + 1) { order } else { order + 1 }
    };
    let values: Vec<Size> = stock.kinds().map(|(size, count)| value(size) * count).collect();
    let mut sum: Size = values.iter().sum();
    let (mut best, mut heavy) = (sum, 0);
    for (light, &size) in stock.sizes.iter().enumerate().rev() {
        if 2 * size > capacity {
            break;
        }
        while stock.sizes[heavy] > capacity - size {
            sum += whole * Size::from(stock.counts[heavy]) - values[heavy];
            heavy += 1;
        }
        best = best.max(sum);
        sum -= values[light];
    }
    best.div_ceil(whole) as usize
}

/// The best of the quick bounds, for items that are at most `capacity`; stops at `enough`.
pub(crate) fn lower_bound(
    items: &[Size],
    stock: &Stock,
    capacity: Size,
    enough: usize,
    control: &Control,
) -> Result<usize> {
    let mut bound = martello_toth_bound(stock.kinds(), capacity);
    if bound < enough {
        control.check()?;
        bound = bound.max(cardinality_bound(items, capacity));
    }
    let orders = (1 << 20) / stock.sizes.len().max(1);
    for order in 1..=orders.min(20) {
        if bound >= enough {
            break;
        }
        control.check()?;
        bound = bound.max(dual_feasible_bound(stock, capacity, order as Size));
    }
    Ok(bound)
}
