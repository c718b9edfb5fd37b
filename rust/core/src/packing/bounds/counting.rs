//! Quick proofs, by counting, that items cannot be packed into bins with given windows.
//!
//! Without the test of divisibility, some refutations take a thousand times the work.

use crate::control::{Control, Stage};
use crate::error::Result;
use crate::packing::items::{Multiset, gcd};
use crate::packing::tuning;
use crate::sizes::{Size, Window};
use crate::sort;

/// The bins that share one window.
#[derive(Clone, Copy)]
struct BinClass {
    /// The window.
    window: Window,
    /// The number of bins.
    bins: Size,
}

/// Narrows each window by what the other bins must hold and can hold of the `total`. Returns false
/// if no loads within the windows add up to the total.
pub(crate) fn narrow(windows: &mut [Window], total: Size) -> bool {
    let least: Size = windows.iter().map(|window| window.min).sum();
    let most: Size = windows.iter().map(|window| window.max).sum();
    if !(least..=most).contains(&total) || windows.iter().any(|window| window.min > window.max) {
        return false;
    }
    for window in windows {
        let Window { min, max } = *window;
        window.min = min.max(total.saturating_sub(most - max));
        window.max = max.min(total - (least - min));
    }
    true
}

/// Whether some counting argument rules out every assignment within the narrowed `windows`.
pub(crate) fn is_refuted(
    items: &[Size],
    multiset: &Multiset,
    windows: &[Window],
    control: &Control,
) -> Result<bool> {
    let mut sorted = windows.to_vec();
    sort::by_key(&mut sorted, |window| (window.max, window.min), control)?;
    let classes: Vec<_> = sorted
        .chunk_by(Window::eq)
        .map(|run| BinClass { window: run[0], bins: run.len() as Size })
        .collect();
    if refuted_by_cardinality(items, &classes) || refuted_by_bin_sizes(multiset, &classes) {
        return Ok(true);
    }
    control.check()?;
    if refuted_by_covering(items, windows, control)? {
        return Ok(true);
    }
    let affordable = tuning::QUICK_TEST_STEPS / (multiset.sizes.len() + classes.len());
    if affordable == 0 || !control.runs(Stage::Divisibility) {
        return Ok(false);
    }
    // The moduli are numbers that many items are multiples of, and some small numbers.
    let mut common: Vec<_> = multiset.kinds().collect();
    sort::stably(&mut common, |&(_, count)| !count);
    let mut moduli: Vec<Size> = common
        .iter()
        .take(tuning::COMMON_SIZE_MODULI)
        .map(|&(size, _)| size)
        .chain(tuning::SMALL_MODULI)
        .collect();
    // The greatest common divisors of ever more of the commonest sizes soon fall to one.
    moduli.extend(common.iter().scan(0, |divisor, &(size, _)| {
        *divisor = gcd(size, *divisor);
        (*divisor > 1).then_some(*divisor)
    }));
    moduli.sort_unstable();
    moduli.dedup();
    let mut moduli = moduli.into_iter().filter(|&modulus| modulus > 1).take(affordable);
    Ok(moduli.any(|modulus| refuted_by_divisibility(multiset, &classes, modulus)))
}

/// Whether the number of items rules out a packing. Each bin needs some number of them even if it
/// gets the heaviest, and can take only some number even if it gets the lightest.
fn refuted_by_cardinality(items: &[Size], classes: &[BinClass]) -> bool {
    let mut prefix_sums = vec![0];
    prefix_sums.extend(items.iter().scan(0, |sum, size| {
        *sum += size;
        Some(*sum)
    }));
    let total = prefix_sums[items.len()];
    let mut needed = 0;
    let mut taken = 0;
    for &BinClass { window, bins } in classes {
        let fewest = prefix_sums.partition_point(|&sum| sum < window.min);
        let most = items.len() - prefix_sums.partition_point(|&sum| total - sum > window.max);
        if fewest > most {
            return true;
        }
        needed += fewest as Size * bins;
        taken += most as Size * bins;
    }
    !(needed..=taken).contains(&(items.len() as Size))
}

/// Whether the sizes of the bins rule out a packing. The smallest bins must reach their lower
/// bounds with the items that fit into them, and the other items must fit into the other bins. The
/// `classes` must ascend by their upper bound.
fn refuted_by_bin_sizes(multiset: &Multiset, classes: &[BinClass]) -> bool {
    let total = multiset.total();
    let mut room: Size = classes.iter().map(|class| class.window.max * class.bins).sum();
    let mut kinds = multiset.kinds().rev().peekable();
    let mut fitting = 0;
    let mut wanted = 0;
    classes.iter().any(|BinClass { window, bins }| {
        while let Some((size, count)) = kinds.next_if(|&(size, _)| size <= window.max) {
            fitting += size * count;
        }
        wanted += window.min * bins;
        room -= window.max * bins;
        fitting < wanted || total - fitting > room
    })
}

/// Whether the lower bounds rule out a packing. The k heaviest items lie in at most k bins, so the
/// other items must meet the lower bounds of all other bins.
fn refuted_by_covering(items: &[Size], windows: &[Window], control: &Control) -> Result<bool> {
    let mut mins: Vec<Size> = windows.iter().map(|window| window.min).collect();
    sort::ascending(&mut mins, control)?;
    let mut wanted: Size = mins.iter().sum();
    let mut left: Size = items.iter().sum();
    Ok(items.iter().zip(mins.iter().rev()).any(|(size, min)| {
        wanted -= min;
        left -= size;
        left < wanted
    }))
}

/// Whether divisibility by `modulus` rules out a packing. Call an item *odd* if it is no multiple.
///
/// Measured in multiples, the items rounded down must fit under the upper bounds, and rounded up
/// they must reach the lower bounds. Also, a bin without an odd item holds a multiple. So its
/// window must contain one, and shrinks to the multiples that it contains.
fn refuted_by_divisibility(multiset: &Multiset, classes: &[BinClass], modulus: Size) -> bool {
    let mut whole = 0;
    let mut odd = 0;
    for (size, count) in multiset.kinds() {
        whole += size / modulus * count;
        odd += Size::from(size % modulus != 0) * count;
    }
    let over_bins = |each: &dyn Fn(Window) -> Size| -> Size {
        classes.iter().map(|class| each(class.window) * class.bins).sum()
    };
    // By how much the windows shrink in all, if the odd items go to the bins that would shrink
    // most.
    let lost = |loss: &dyn Fn(Window) -> Size| -> Size {
        let mut losses: Vec<_> =
            classes.iter().map(|class| (loss(class.window), class.bins)).collect();
        losses.sort_unstable();
        let mut spare = odd;
        let unspared = losses.into_iter().rev().map(|(loss, bins)| {
            let spared = bins.min(spare);
            spare -= spared;
            loss * (bins - spared)
        });
        unspared.sum()
    };
    let gap_above = |window: Window| window.min.next_multiple_of(modulus) - window.min;
    let total = multiset.total();
    whole > over_bins(&|window| window.max / modulus)
        || whole + odd < over_bins(&|window| window.min.div_ceil(modulus))
        || odd < over_bins(&|window| Size::from(window.min + gap_above(window) > window.max))
        || total + lost(&|window| window.max % modulus) > over_bins(&|window| window.max)
        || total < over_bins(&|window| window.min) + lost(&gap_above)
}
