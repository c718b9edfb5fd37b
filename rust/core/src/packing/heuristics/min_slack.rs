//! Minimum-slack filling: each bin takes the heaviest item left and the subset that fills it best.
//!
//! Without it, a proof takes up to three times the work.

use crate::control::{Budget, Halt, Stoppable};
use crate::packing::Assignment;
use crate::packing::fillings::{Fillings, Totals, with_item};
use crate::packing::items::Multiset;
use crate::packing::tuning;
use crate::sizes::Size;

/// A packing that aims at so many `bins`, but may use more. A bin counts as full once it holds its
/// even share of the items that are left. Each pattern is repeated as often as the items allow.
pub(crate) fn fill(
    multiset: &Multiset,
    capacity: Size,
    bins: usize,
    budget: &mut Budget,
) -> Stoppable<Assignment> {
    let mut left = multiset.clone();
    let mut total = multiset.total();
    let mut fillings = Fillings::default();
    let mut packed = Vec::new();
    let mut used = 0;
    while let Some(heaviest) = left.counts.iter().position(|&count| count > 0) {
        let size = left.sizes[heaviest];
        let enough = total.div_ceil(bins.saturating_sub(used).max(1) as Size).min(capacity);
        left.counts[heaviest] -= 1;
        fillings.prepare(&left, capacity - size, |_| Some(0), budget)?;
        left.counts[heaviest] += 1;
        let mut best = Vec::new();
        budget.attempt(tuning::SUBSET_SUM_WORK.get(budget.control) as u64, |budget| {
            fillings.walk(Totals::default(), budget, |pattern, reached, goal| {
                pattern.clone_into(&mut best);
                goal.load = reached.load + 1;
                size + reached.load < enough
            })
        })?;
        if budget.is_spent() {
            return Err(Halt::Spent);
        }
        let pattern = with_item(&best, heaviest as u32);
        let copies = left.copies(&pattern);
        left.take(&pattern, copies);
        total -= left.load(&pattern) * Size::from(copies);
        used += copies as usize;
        packed.push((pattern, copies));
    }
    Ok(multiset.assign(packed.iter().map(|(pattern, copies)| (pattern, *copies))))
}
