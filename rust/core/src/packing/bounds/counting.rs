//! Quick proofs that items cannot fill a set of windows.

use crate::control::Control;
use crate::error::Result;
use crate::packing::items::{Stock, gcd};
use crate::sizes::{Size, Window};
use crate::sort;

/// Narrows each window by what the others must hold and can hold. False if none is left.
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
pub(crate) fn is_hopeless(
    items: &[Size],
    stock: &Stock,
    windows: &[Window],
    control: &Control,
) -> Result<bool> {
    let mut sorted = windows.to_vec();
    sort::by_key(&mut sorted, |window| (window.max, window.min), control)?;
    let classes: Vec<(Window, Size)> =
        sorted.chunk_by(Window::eq).map(|run| (run[0], run.len() as Size)).collect();
    if cannot_count_out(items, &classes) || cannot_hold(stock, &classes) {
        return Ok(true);
    }
    control.check()?;
    if cannot_cover(items, windows, control)? {
        return Ok(true);
    }
    let affordable = (1 << 19) / (stock.sizes.len() + classes.len());
    if affordable == 0 {
        return Ok(false);
    }
    // Sizes that most items are multiples of, and some that are small.
    let mut common: Vec<_> = stock.kinds().collect();
    common.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let mut moduli: Vec<Size> = common.iter().take(8).map(|&(size, _)| size).chain(2..=5).collect();
    moduli.extend(common.iter().take(64).scan(0, |divisor, &(size, _)| {
        *divisor = gcd(size, *divisor);
        Some(*divisor)
    }));
    moduli.sort_unstable();
    moduli.dedup();
    let mut moduli = moduli.into_iter().filter(|&modulus| modulus > 1).take(affordable);
    Ok(moduli.any(|modulus| cannot_divide(stock, &classes, modulus)))
}

/// Each bin needs so many items, even of the heaviest, and takes only so many, even of the lightest.
fn cannot_count_out(items: &[Size], classes: &[(Window, Size)]) -> bool {
    let mut heads = vec![0];
    heads.extend(items.iter().scan(0, |sum, size| {
        *sum += size;
        Some(*sum)
    }));
    let total = heads[items.len()];
    let (mut needed, mut taken) = (0, 0);
    for &(window, bins) in classes {
        let fewest = heads.partition_point(|&sum| sum < window.min);
        let most = items.len() - heads.partition_point(|&sum| total - sum > window.max);
        if fewest > most {
            return true;
        }
        needed += fewest as Size * bins;
        taken += most as Size * bins;
    }
    !(needed..=taken).contains(&(items.len() as Size))
}

/// The smallest bins can only be filled by the items that fit into them, and the other items
/// must fit into the other bins. `classes` ascend by their upper bound.
fn cannot_hold(stock: &Stock, classes: &[(Window, Size)]) -> bool {
    let total = stock.total();
    let mut room: Size = classes.iter().map(|(window, bins)| window.max * bins).sum();
    let mut kinds = stock.kinds().rev().peekable();
    let (mut fitting, mut wanted) = (0, 0);
    classes.iter().any(|(window, bins)| {
        while let Some((size, count)) = kinds.next_if(|&(size, _)| size <= window.max) {
            fitting += size * count;
        }
        wanted += window.min * bins;
        room -= window.max * bins;
        fitting < wanted || total - fitting > room
    })
}

/// The heaviest items reach only as many bins as they are; the others must cover the rest.
fn cannot_cover(items: &[Size], windows: &[Window], control: &Control) -> Result<bool> {
    let mut mins: Vec<Size> = windows.iter().map(|window| window.min).collect();
    sort::by_key(&mut mins, |&min| min, control)?;
    let (mut wanted, mut left): (Size, Size) = (mins.iter().sum(), items.iter().sum());
    Ok(items.iter().zip(mins.iter().rev()).any(|(size, min)| {
        wanted -= min;
        left -= size;
        left < wanted
    }))
}

/// Counts in blocks of `modulus`. Whole blocks must fit, and begun blocks must cover. And a bin
/// without an *odd* item, one that is no multiple, holds a multiple.
fn cannot_divide(stock: &Stock, classes: &[(Window, Size)], modulus: Size) -> bool {
    let (mut whole, mut odd) = (0, 0);
    for (size, count) in stock.kinds() {
        whole += size / modulus * count;
        odd += Size::from(size % modulus != 0) * count;
    }
    let over_bins = |each: &dyn Fn(Window) -> Size| -> Size {
        classes.iter().map(|&(window, bins)| each(window) * bins).sum()
    };
    // What all bins lose by holding multiples, if the odd items spare those that lose most.
    let lost = |loss: &dyn Fn(Window) -> Size| -> Size {
        let mut losses: Vec<_> =
            classes.iter().map(|&(window, bins)| (loss(window), bins)).collect();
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
    let total = stock.total();
    whole > over_bins(&|window| window.max / modulus)
        || whole + odd < over_bins(&|window| window.min.div_ceil(modulus))
        || odd < over_bins(&|window| Size::from(window.min + gap_above(window) > window.max))
        || total + lost(&|window| window.max % modulus) > over_bins(&|window| window.max)
        || total < over_bins(&|window| window.min) + lost(&gap_above)
}
