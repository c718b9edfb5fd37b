//! Martello and Toth's branch and bound: the heaviest free item goes into each open bin in turn.

use std::collections::HashMap;

use crate::control::{Budget, Stoppable};
use crate::packing::Assignment;
use crate::packing::bounds::reduction::{reduce, reduction_bound};
use crate::sizes::Size;

/// A packing into at most `bins`, or `None` if there is none.
pub(crate) fn search(
    items: &[Size],
    capacity: Size,
    bins: usize,
    budget: &mut Budget,
) -> Stoppable<Option<Assignment>> {
    let mut free = items.to_vec();
    let mut contents = reduce(&mut free, capacity, budget)?;
    let fixed = contents.len();
    if fixed + reduction_bound(free.clone(), capacity, free.len(), budget)? > bins {
        return Ok(None);
    }
    let Some(placed) = branch(&free, capacity, bins - fixed, budget)? else { return Ok(None) };
    contents.resize(bins, Vec::new());
    free.iter().zip(placed).for_each(|(&size, bin)| contents[fixed + bin].push(size));
    let mut homes: HashMap<Size, Vec<u32>> = HashMap::new();
    for (bin, sizes) in (0..).zip(contents) {
        sizes.into_iter().for_each(|size| homes.entry(size).or_default().push(bin));
    }
    let home = |size| homes.get_mut(size).and_then(Vec::pop).expect("every item was placed");
    Ok(Some(items.iter().map(home).collect()))
}

fn branch(
    items: &[Size],
    capacity: Size,
    bins: usize,
    budget: &mut Budget,
) -> Stoppable<Option<Vec<usize>>> {
    let mut loads = vec![0; bins];
    // The bin of each placed item, and whether that was its only branch.
    let mut path: Vec<(usize, bool)> = Vec::new();
    let mut untried = 0;
    while let [size, lighter @ ..] = &items[path.len()..] {
        budget.spend(4 * bins + 8 * items.len())?;
        let fits = |bin: &usize| loads[*bin] + size <= capacity;
        // A bin that this item fills, or that cannot take two more, may as well take this one.
        let two_lightest = items[items.len() - lighter.len().min(1) - 1..].iter().sum::<Size>();
        let dominant = (0..bins).filter(fits).find(|&bin| {
            loads[bin] + size == capacity
                || lighter.is_empty()
                || loads[bin] + two_lightest > capacity
        });
        let is_new = |bin: &usize| !loads[..*bin].contains(&loads[*bin]);
        let choice = if untried == 0 && !may_fit(&loads, &items[path.len()..], capacity, budget)? {
            None
        } else {
            dominant.or_else(|| (untried..bins).filter(fits).find(is_new))
        };
        if let Some(bin) = choice {
            loads[bin] += size;
            path.push((bin, dominant.is_some()));
            untried = 0;
            continue;
        }
        loop {
            let Some((bin, forced)) = path.pop() else { return Ok(None) };
            loads[bin] -= items[path.len()];
            if !forced {
                untried = bin + 1;
                break;
            }
        }
    }
    Ok(Some(path.into_iter().map(|(bin, _)| bin).collect()))
}

/// Bounds a node by treating each open bin's contents as one item.
fn may_fit(loads: &[Size], free: &[Size], capacity: Size, budget: &mut Budget) -> Stoppable<bool> {
    let lightest = free[free.len() - 1];
    let open = loads.iter().filter(|&&load| load > 0);
    // Room that not even the lightest item can use is lost.
    let mut relaxed: Vec<Size> =
        open.map(|&load| if load + lightest > capacity { capacity } else { load }).collect();
    relaxed.extend(free);
    relaxed.sort_unstable_by(|a, b| b.cmp(a));
    Ok(reduction_bound(relaxed, capacity, 2, budget)? <= loads.len())
}
