//! Martello and Toth's branch and bound: the heaviest free item goes into each open bin in turn.
//!
//! The reduction by dominance first fixes what bins it can, and the bound L3 prunes every node.

use std::collections::HashMap;

use super::Answer;
use crate::control::{Budget, Stoppable};
use crate::packing::bounds::reduction::{reduce, reduction_bound};
use crate::packing::tuning;
use crate::sizes::Size;

/// Decides whether the items can be packed into at most so many `bins`.
pub(crate) fn search(
    items: &[Size],
    capacity: Size,
    bins: usize,
    budget: &mut Budget,
) -> Stoppable<Answer> {
    let mut free = items.to_vec();
    let mut contents = reduce(&mut free, capacity, budget)?;
    let fixed = contents.len();
    if fixed + reduction_bound(free.clone(), capacity, free.len(), budget)? > bins {
        return Ok(Answer::Refuted);
    }
    let Answer::Found(placed) = branch(&free, capacity, bins - fixed, budget)? else {
        return Ok(Answer::Refuted);
    };
    contents.resize(bins, Vec::new());
    free.iter().zip(placed).for_each(|(&size, bin)| contents[fixed + bin as usize].push(size));
    // The contents hold sizes alone. Items of one size are interchangeable, so any match will do.
    let mut bins_by_size: HashMap<Size, Vec<u32>> = HashMap::new();
    for (bin, sizes) in (0..).zip(contents) {
        sizes.into_iter().for_each(|size| bins_by_size.entry(size).or_default().push(bin));
    }
    let bin_of =
        |size| bins_by_size.get_mut(size).and_then(Vec::pop).expect("every item was placed");
    Ok(Answer::Found(items.iter().map(bin_of).collect()))
}

/// The placement of one item on the path of the search.
struct Step {
    /// Its bin.
    bin: usize,
    /// Whether that bin dominates all others, so that no other needs to be tried.
    is_forced: bool,
}

/// The depth-first search over the items that the reduction has left.
fn branch(items: &[Size], capacity: Size, bins: usize, budget: &mut Budget) -> Stoppable<Answer> {
    let mut loads = vec![0; bins];
    let mut path: Vec<Step> = Vec::new();
    // The first bin that the next item has not yet tried.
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
            path.push(Step { bin, is_forced: dominant.is_some() });
            untried = 0;
            continue;
        }
        loop {
            let Some(Step { bin, is_forced }) = path.pop() else { return Ok(Answer::Refuted) };
            loads[bin] -= items[path.len()];
            if !is_forced {
                untried = bin + 1;
                break;
            }
        }
    }
    Ok(Answer::Found(path.into_iter().map(|step| step.bin as u32).collect()))
}

/// Bounds a node by treating each open bin's contents as one item.
fn may_fit(loads: &[Size], free: &[Size], capacity: Size, budget: &mut Budget) -> Stoppable<bool> {
    let lightest = free[free.len() - 1];
    let open = loads.iter().filter(|&&load| load > 0);
    // Room that not even the lightest item can use is lost.
    let mut relaxed: Vec<Size> =
        open.map(|&load| if load + lightest > capacity { capacity } else { load }).collect();
    relaxed.extend(free);
    relaxed.sort_unstable();
    relaxed.reverse();
    Ok(reduction_bound(relaxed, capacity, tuning::REDUCTION_ROUNDS_PER_NODE, budget)?
        <= loads.len())
}
