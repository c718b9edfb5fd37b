//! The ways to fill one bin, enumerated under bounds on their load and on their value.
//!
//! This one depth-first walk is the subset sum of the minimum-slack heuristic,
//! the knapsack of column generation, and the branching of bin completion. Each kind may have a
//! *value*, and a knapsack table prunes the branches that cannot reach enough of it.

use super::items::{Entry, Multiset, Pattern};
use super::tuning;
use crate::control::{Budget, Stoppable};
use crate::sizes::Size;
use crate::space::kernels::vectorised;

/// The load and the value that a filling has, or must at least have.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    /// The sum of the items' sizes.
    pub load: Size,
    /// The sum of their values.
    pub value: u64,
}

/// A kind that the walk may use.
struct UsableKind {
    /// Its index among all kinds.
    kind: u32,
    /// The size of one item.
    size: Size,
    /// The most items that are left and fit into the room.
    count: u32,
    /// The value of one item.
    value: u64,
    /// The total size of the items of this and all lighter usable kinds.
    tail: Size,
}

/// The ways to fill some room with some items. One value is reused, to save allocations.
#[derive(Default)]
pub(super) struct Fillings {
    /// The kinds that may be used, the heaviest first.
    usable: Vec<UsableKind>,
    /// The most that a filling may weigh.
    room: Size,
    /// Line `i` bounds the value that the usable kinds from `i` on can put into each step of room.
    /// An entry of `u32::MAX` has overflowed, and bounds nothing.
    table: Vec<u32>,
    /// The length of each line of the table, or zero if nothing has a value.
    steps: usize,
    /// One step of room is two to this power units.
    shift: u32,
}

impl Fillings {
    /// Prepares a walk over the fillings of `room`. It uses the kinds for which `value` gives one.
    pub fn prepare(
        &mut self,
        multiset: &Multiset,
        room: Size,
        value: impl Fn(usize) -> Option<u32>,
        budget: &mut Budget,
    ) -> Stoppable<()> {
        budget.spend(10 * multiset.sizes.len())?;
        self.room = room;
        self.usable.clear();
        let mut tail = 0;
        for (kind, (&size, &count)) in multiset.sizes.iter().zip(&multiset.counts).enumerate().rev()
        {
            if let Some(value) = value(kind).filter(|_| count > 0 && size <= room) {
                let count = most_copies(size, count, room);
                tail += size * Size::from(count);
                self.usable.push(UsableKind {
                    kind: kind as u32,
                    size,
                    count,
                    value: value.into(),
                    tail,
                });
            }
        }
        self.usable.reverse();
        if self.usable.iter().all(|candidate| candidate.value == 0) {
            self.steps = 0;
            return Ok(());
        }
        self.shift =
            (room.ilog2() + 1).saturating_sub(tuning::KNAPSACK_BITS.get(budget.control) as u32);
        self.steps = (room >> self.shift) as usize + 1;
        budget.spend(self.usable.len() * (20 + self.steps / 4))?;
        vectorised(
            #[inline(always)]
            || self.tabulate(),
        );
        Ok(())
    }

    /// Fills the table by the dynamic program for the bounded knapsack. Sizes are rounded down to
    /// whole steps, so no entry is too low.
    #[inline(always)]
    fn tabulate(&mut self) {
        let steps = self.steps;
        self.table.resize((self.usable.len() + 1) * steps, 0);
        self.table[self.usable.len() * steps..].fill(0);
        let mut scratch = Vec::new();
        for (index, candidate) in self.usable.iter().enumerate().rev() {
            let (line, later) = self.table[index * steps..].split_at_mut(steps);
            // Bundles of 1, 2, 4, ... copies make up every count.
            let mut left = candidate.count;
            let mut bundle = 1;
            while left > 0 {
                let copies = left.min(bundle);
                let before = if bundle == 1 {
                    &later[..steps]
                } else {
                    line[..].clone_into(&mut scratch);
                    &scratch[..]
                };
                let size = (candidate.size >> self.shift) as usize * copies as usize;
                let value = u32::try_from(candidate.value * u64::from(copies)).unwrap_or(u32::MAX);
                line[..size].copy_from_slice(&before[..size]);
                for ((best, &without), &rest) in
                    line[size..].iter_mut().zip(&before[size..]).zip(before)
                {
                    *best = without.max(rest.saturating_add(value));
                }
                left -= copies;
                bundle = bundle.saturating_mul(2);
            }
        }
    }

    /// Whether the usable kinds from `index` on might add `value` within `room`.
    #[inline]
    fn may_add(&self, index: usize, room: Size, value: u64) -> bool {
        if value == 0 || self.steps == 0 {
            return value == 0;
        }
        let most = self.table[index * self.steps + (room >> self.shift) as usize];
        most == u32::MAX || u64::from(most) >= value
    }

    /// Calls `visit(pattern, reached, goal)` on every filling that meets the goal, the empty one
    /// first and then heavy items first, until it returns false. The visitor may raise the goal.
    /// Returns whether all fillings were seen.
    pub fn walk(
        &self,
        mut goal: Totals,
        budget: &mut Budget,
        mut visit: impl FnMut(&[Entry], Totals, &mut Totals) -> bool,
    ) -> Stoppable<bool> {
        let mut pattern = Pattern::new();
        // For each entry of the pattern, its index among the usable kinds.
        let mut used: Vec<usize> = Vec::new();
        let mut reached = Totals::default();
        let mut next = 0;
        // Whether the present pattern has yet to be visited.
        let mut is_new = true;
        loop {
            budget.spend(15)?;
            if is_new && reached.load >= goal.load && reached.value >= goal.value {
                budget.spend(100 + 20 * pattern.len())?;
                if !visit(&pattern, reached, &mut goal) {
                    return Ok(false);
                }
            }
            let room = self.room - reached.load;
            if self.usable.get(next).is_some_and(|candidate| candidate.size > room) {
                next += self.usable[next..].partition_point(|candidate| candidate.size > room);
            }
            if let Some(candidate) = self.usable.get(next)
                && reached.load + candidate.tail.min(room) >= goal.load
                && self.may_add(next, room, goal.value.saturating_sub(reached.value))
            {
                let count = most_copies(candidate.size, candidate.count, room);
                reached.load += candidate.size * Size::from(count);
                reached.value += candidate.value * u64::from(count);
                pattern.push(Entry { kind: candidate.kind, count });
                used.push(next);
                next += 1;
                is_new = true;
                continue;
            }
            let (Some(&last), Some(Entry { count, .. })) = (used.last(), pattern.last_mut()) else {
                return Ok(true);
            };
            *count -= 1;
            reached.load -= self.usable[last].size;
            reached.value -= self.usable[last].value;
            next = last + 1;
            is_new = *count > 0;
            if !is_new {
                pattern.pop();
                used.pop();
            }
        }
    }
}

/// How many of `count` items fit into `room`, given that one does.
#[inline]
fn most_copies(size: Size, count: u32, room: Size) -> u32 {
    if size * Size::from(count) <= room { count } else { (room / size) as u32 }
}

/// `pattern` with one more item of `kind`.
pub(super) fn with_item(pattern: &[Entry], kind: u32) -> Pattern {
    let mut pattern = pattern.to_vec();
    match pattern.binary_search_by_key(&kind, |entry| entry.kind) {
        Ok(index) => pattern[index].count += 1,
        Err(index) => pattern.insert(index, Entry { kind, count: 1 }),
    }
    pattern
}
