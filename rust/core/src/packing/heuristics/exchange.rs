//! Local search that redistributes the items of two bins at a time.
//!
//! One exchange takes some items out of both bins, and finds the best way to put them back. That is
//! a subset sum problem, which is solved by meeting in the middle (Horowitz and Sahni, 1974).
//!
//! Without it, deciding windows takes over 50 times the work, and without its care for tight ones,
//! twice.

use fastrand::Rng;

use crate::control::{Budget, Stage, Stoppable};
use crate::packing::Assignment;
use crate::packing::items::loads;
use crate::packing::tuning;
use crate::sizes::{Size, Window};

/// Some of the items that an exchange has taken out.
#[derive(Clone, Copy)]
struct SubsetSum {
    /// Their total size.
    sum: Size,
    /// A bit for each of them, by its index among the items that were taken out.
    members: u32,
}

/// Items in bins, with no promise about the loads.
pub(super) struct Bins<'a> {
    /// The size of each item.
    items: &'a [Size],
    /// The items of each bin.
    members: Vec<Vec<u32>>,
    /// The load of each bin.
    pub loads: Vec<Size>,
    /// The items that the latest exchange took out.
    taken_out: Vec<u32>,
    /// For each half of those, all its subsets by ascending sum.
    sums: [Vec<SubsetSum>; 2],
    /// Scratch space for building those lists.
    scratch: Vec<SubsetSum>,
}

impl<'a> Bins<'a> {
    pub fn new(
        items: &'a [Size],
        assignment: &[u32],
        count: usize,
        budget: &mut Budget,
    ) -> Stoppable<Self> {
        let mut members = vec![Vec::new(); count];
        for (item, &bin) in (0..).zip(assignment) {
            budget.spend(10)?;
            members[bin as usize].push(item);
        }
        let loads = loads(items, assignment, count);
        Ok(Self {
            items,
            members,
            loads,
            taken_out: vec![],
            sums: [vec![], vec![]],
            scratch: vec![],
        })
    }

    /// The number of items in a bin.
    pub fn count(&self, bin: usize) -> usize {
        self.members[bin].len()
    }

    pub fn assignment(&self) -> Assignment {
        let mut assignment = vec![0; self.items.len()];
        for (bin, members) in (0..).zip(&self.members) {
            members.iter().for_each(|&item| assignment[item as usize] = bin);
        }
        assignment
    }

    /// Moves up to `width` random items between two bins so that `cost(first's load)` is least,
    /// choosing at random among ties. For each subset of one half of those items, only the two
    /// subsets of the other half that bring the load nearest to `target` are tried.
    pub fn exchange(
        &mut self,
        pair: [usize; 2],
        width: usize,
        target: Size,
        cost: impl Fn(Size) -> Size,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Stoppable<()> {
        let [first, second] = pair.map(|bin| self.members[bin].len());
        let from_first = first.min((width / 2).max(width.saturating_sub(second)));
        let from_second = second.min(width - from_first);
        budget.spend(200 + (40 << (from_first + from_second).div_ceil(2)))?;
        self.taken_out.clear();
        for (bin, count) in pair.into_iter().zip([from_first, from_second]) {
            for _ in 0..count {
                let index = rng.u32(..self.members[bin].len() as u32);
                let item = self.members[bin].swap_remove(index as usize);
                self.loads[bin] -= self.items[item as usize];
                self.taken_out.push(item);
            }
        }
        self.list_sums();
        let base = self.loads[pair[0]];
        let [lefts, rights] = &self.sums;
        let mut least_cost = Size::MAX;
        let mut least_tie_break = 0;
        // The items that go to the first bin.
        let mut chosen = 0;
        let mut above = rights.len();
        for left in lefts {
            while above > 0 && base + left.sum + rights[above - 1].sum >= target {
                above -= 1;
            }
            for right in &rights[above.saturating_sub(1)..rights.len().min(above + 1)] {
                let cost = cost(base + left.sum + right.sum);
                if cost <= least_cost {
                    let tie_break = rng.u32(..);
                    if cost < least_cost || tie_break <= least_tie_break {
                        least_cost = cost;
                        least_tie_break = tie_break;
                        chosen = left.members | right.members;
                    }
                }
            }
        }
        for (bit, &item) in self.taken_out.iter().enumerate() {
            let bin = pair[usize::from(chosen >> bit & 1 == 0)];
            self.members[bin].push(item);
            self.loads[bin] += self.items[item as usize];
        }
        Ok(())
    }

    /// Lists the subsets of each half of the items that were taken out.
    fn list_sums(&mut self) {
        for sums in &mut self.sums {
            sums.clear();
            sums.push(SubsetSum { sum: 0, members: 0 });
        }
        for (bit, &item) in self.taken_out.iter().enumerate() {
            let sums = &mut self.sums[bit % 2];
            let size = self.items[item as usize];
            // Merges the sums without the item and the sums with it.
            self.scratch.clear();
            let mut without = 0;
            for &SubsetSum { sum, members } in sums.iter() {
                while without < sums.len() && sums[without].sum <= sum + size {
                    self.scratch.push(sums[without]);
                    without += 1;
                }
                self.scratch.push(SubsetSum { sum: sum + size, members: members | 1 << bit });
            }
            std::mem::swap(sums, &mut self.scratch);
        }
    }
}

/// Exchanges items, beginning with the assignment `start`, until every load is in its window. If
/// that is impossible, the search runs until the budget ends. There must be two bins or more.
pub(crate) fn repair(
    items: &[Size],
    windows: &[Window],
    start: &[u32],
    rng: &mut Rng,
    budget: &mut Budget,
) -> Stoppable<Assignment> {
    let mut bins = Bins::new(items, start, windows.len(), budget)?;
    let violation = |bins: &Bins, bin: usize| windows[bin].violation(bins.loads[bin]);
    let mut violated: Vec<usize> =
        (0..windows.len()).filter(|&bin| violation(&bins, bin) > 0).collect();
    let other_than = |bin: usize, rng: &mut Rng| {
        (bin + 1 + rng.u32(..windows.len() as u32 - 1) as usize) % windows.len()
    };
    while !violated.is_empty() {
        let index = rng.u32(..violated.len() as u32) as usize;
        if violation(&bins, violated[index]) == 0 {
            violated.swap_remove(index);
            continue;
        }
        // A window much narrower than an item is met only by luck, so a bin that meets it should
        // stay as it is.
        let Window { min, max } = windows[violated[index]];
        let median = items[items.len() / 2];
        let is_tight = tuning::TIGHT_WINDOW_RATIO * (max - min) < median
            && budget.control.runs(Stage::TightWindows);
        let mut first = violated[index];
        let mut second = violated[rng.u32(..violated.len() as u32) as usize];
        if !is_tight && rng.bool() {
            // Exchanges between valid bins move their slack around, which opens up new repairs.
            first = other_than(first, rng);
        }
        if !is_tight || first == second || rng.u8(..tuning::RANDOM_PARTNER_ODDS) == 0 {
            second = other_than(first, rng);
        }
        let before = [first, second].map(|bin| violation(&bins, bin));
        let total = bins.loads[first] + bins.loads[second];
        let window = windows[first];
        let other = windows[second];
        // The two violations add up to their least anywhere between these two loads.
        let ends = [
            window.min.max(total.saturating_sub(other.max)),
            window.max.min(total.saturating_sub(other.min)),
        ];
        let cost = |load: Size| {
            let here = window.violation(load);
            let there = other.violation(total - load);
            match is_tight {
                // The number of violated bins comes first: every size is far below 2¹⁰⁰.
                true => (Size::from(here > 0) + Size::from(there > 0)) << 100 | (here + there),
                false => here + there,
            }
        };
        // A tight window needs enough subsets for one of them to hit it. Beyond that, two more
        // items double the cost of an exchange, so they are drawn half as often.
        let needed = if is_tight { (median / (max - min + 1)).max(1).ilog2() as usize } else { 0 };
        let narrowest = needed.max(tuning::NARROWEST_REPAIR_EXCHANGE);
        let width =
            tuning::WIDEST_EXCHANGE.min(narrowest + 2 * rng.u32(..).trailing_zeros() as usize);
        let target = ends[usize::from(rng.bool())];
        bins.exchange([first, second], width, target, cost, rng, budget)?;
        for (bin, before) in [first, second].into_iter().zip(before) {
            if before == 0 && violation(&bins, bin) > 0 {
                violated.push(bin);
            }
        }
    }
    Ok(bins.assignment())
}
