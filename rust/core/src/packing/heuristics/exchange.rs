//! Local search that deals the items of two bins anew, by an exact subset sum over some of them.

use fastrand::Rng;

use crate::control::{Budget, Stoppable};
use crate::packing::Assignment;
use crate::packing::items::loads;
use crate::packing::tuning;
use crate::sizes::{Size, Window};

/// Items in bins, with no promise about the loads.
pub(crate) struct Bins<'a> {
    items: &'a [Size],
    members: Vec<Vec<u32>>,
    pub loads: Vec<Size>,
    pool: Vec<u32>,
    /// The ascending subset sums of each half of the pool, with their members as bits.
    sums: [Vec<(Size, u32)>; 2],
    scratch: Vec<(Size, u32)>,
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
        Ok(Self { items, members, loads, pool: vec![], sums: [vec![], vec![]], scratch: vec![] })
    }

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
        (target, cost): (Size, impl Fn(Size) -> Size),
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Stoppable<()> {
        let [first, second] = pair.map(|bin| self.members[bin].len());
        let from_first = first.min((width / 2).max(width.saturating_sub(second)));
        let from_second = second.min(width - from_first);
        budget.spend(200 + (40 << (from_first + from_second).div_ceil(2)))?;
        self.pool.clear();
        for (bin, count) in pair.into_iter().zip([from_first, from_second]) {
            for _ in 0..count {
                let index = rng.u32(..self.members[bin].len() as u32);
                let item = self.members[bin].swap_remove(index as usize);
                self.loads[bin] -= self.items[item as usize];
                self.pool.push(item);
            }
        }
        self.list_sums();
        let base = self.loads[pair[0]];
        let [lefts, rights] = &self.sums;
        let (mut best, mut chosen) = ((Size::MAX, 0), 0);
        let mut above = rights.len();
        for &(left, left_members) in lefts {
            while above > 0 && base + left + rights[above - 1].0 >= target {
                above -= 1;
            }
            for &(right, right_members) in
                &rights[above.saturating_sub(1)..rights.len().min(above + 1)]
            {
                let cost = cost(base + left + right);
                if cost <= best.0 {
                    let ticket = (cost, rng.u32(..));
                    if ticket <= best {
                        (best, chosen) = (ticket, left_members | right_members);
                    }
                }
            }
        }
        for (bit, &item) in self.pool.iter().enumerate() {
            let bin = pair[usize::from(chosen >> bit & 1 == 0)];
            self.members[bin].push(item);
            self.loads[bin] += self.items[item as usize];
        }
        Ok(())
    }

    fn list_sums(&mut self) {
        for sums in &mut self.sums {
            sums.clear();
            sums.push((0, 0));
        }
        for (bit, &item) in self.pool.iter().enumerate() {
            let (sums, size) = (&mut self.sums[bit % 2], self.items[item as usize]);
            // Merges the sums without the item and the sums with it.
            self.scratch.clear();
            let mut without = 0;
            for &(sum, members) in sums.iter() {
                while without < sums.len() && sums[without].0 <= sum + size {
                    self.scratch.push(sums[without]);
                    without += 1;
                }
                self.scratch.push((sum + size, members | 1 << bit));
            }
            std::mem::swap(sums, &mut self.scratch);
        }
    }
}

/// Exchanges items from `start` until every load is in its window. It proves nothing, and only
/// the budget ends a failure. There must be two bins or more.
pub(crate) fn repair(
    items: &[Size],
    windows: &[Window],
    start: &[u32],
    rng: &mut Rng,
    budget: &mut Budget,
) -> Stoppable<Assignment> {
    let mut bins = Bins::new(items, start, windows.len(), budget)?;
    let violation = |bins: &Bins, bin: usize| windows[bin].violation(bins.loads[bin]);
    let mut faulty: Vec<usize> =
        (0..windows.len()).filter(|&bin| violation(&bins, bin) > 0).collect();
    let other_than = |bin: usize, rng: &mut Rng| {
        (bin + 1 + rng.u32(..windows.len() as u32 - 1) as usize) % windows.len()
    };
    while !faulty.is_empty() {
        let index = rng.u32(..faulty.len() as u32) as usize;
        if violation(&bins, faulty[index]) == 0 {
            faulty.swap_remove(index);
            continue;
        }
        // A window much narrower than an item is hit only by luck, so a hit must be kept.
        let Window { min, max } = windows[faulty[index]];
        let is_tight = 64 * (max - min) < items[items.len() / 2];
        let (mut first, mut second) =
            (faulty[index], faulty[rng.u32(..faulty.len() as u32) as usize]);
        if !is_tight && rng.bool() {
            // Stirring sound bins gathers their slack and gives the faulty ones new partners.
            first = other_than(first, rng);
        }
        if !is_tight || first == second || rng.u8(..4) == 0 {
            second = other_than(first, rng);
        }
        let before = [first, second].map(|bin| violation(&bins, bin));
        let total = bins.loads[first] + bins.loads[second];
        let (own, other) = (windows[first], windows[second]);
        // The two violations add up to their least anywhere between these two loads.
        let ends = [
            own.min.max(total.saturating_sub(other.max)),
            own.max.min(total.saturating_sub(other.min)),
        ];
        let cost = |load: Size| {
            let (own, other) = (own.violation(load), other.violation(total - load));
            match is_tight {
                true => (Size::from(own > 0) + Size::from(other > 0)) << 100 | (own + other),
                false => own + other,
            }
        };
        // Wide exchanges cost more, and come as much less often unless precision is needed.
        let narrowest = if is_tight {
            (items[items.len() / 2] / (max - min + 1)).max(1).ilog2() as usize
        } else {
            0
        };
        let width = tuning::WIDEST_EXCHANGE
            .min(narrowest.max(10) + 2 * rng.u32(..).trailing_zeros() as usize);
        bins.exchange([first, second], width, (ends[usize::from(rng.bool())], cost), rng, budget)?;
        for (bin, before) in [first, second].into_iter().zip(before) {
            if before == 0 && violation(&bins, bin) > 0 {
                faulty.push(bin);
            }
        }
    }
    Ok(bins.assignment())
}
