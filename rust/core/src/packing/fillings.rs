//! The ways to fill one bin, enumerated under bounds on their load and on their value.
//!
//! This one walk is the subset sum of the minimum-slack heuristic, the knapsack of column
//! generation, and the branching of bin completion.

use super::items::Stock;
use super::tuning;
use crate::control::{Budget, Stoppable};
use crate::sizes::Size;
use crate::space::kernels::vectorised;

/// What a filling must at least have. A visitor may raise it.
#[derive(Clone, Copy, Default)]
pub(super) struct Goal {
    pub load: Size,
    pub value: u64,
}

/// A kind that the walk may use.
struct Offer {
    kind: u32,
    size: Size,
    count: u32,
    value: u64,
    /// The total size of this and all lighter offers.
    tail: Size,
}

/// The fillings of some room from a stock.
#[derive(Default)]
pub(super) struct Fillings {
    offers: Vec<Offer>,
    room: Size,
    /// Row `i` bounds the value that the offers from `i` on can put into each step of room.
    /// Empty where nothing has a value.
    table: Vec<u32>,
    steps: usize,
    shift: u32,
}

impl Fillings {
    /// Offers the kinds for which `value` gives one.
    pub fn prepare(
        &mut self,
        stock: &Stock,
        room: Size,
        value: impl Fn(usize) -> Option<u32>,
        budget: &mut Budget,
    ) -> Stoppable<()> {
        budget.spend(10 * stock.sizes.len())?;
        self.room = room;
        self.offers.clear();
        let mut tail = 0;
        for (kind, (&size, &count)) in stock.sizes.iter().zip(&stock.counts).enumerate().rev() {
            if let Some(value) = value(kind).filter(|_| count > 0 && size <= room) {
                let count = most_copies(size, count, room);
                tail += size * Size::from(count);
                self.offers.push(Offer {
                    kind: kind as u32,
                    size,
                    count,
                    value: value.into(),
                    tail,
                });
            }
        }
        self.offers.reverse();
        if self.offers.iter().all(|offer| offer.value == 0) {
            self.steps = 0;
            return Ok(());
        }
        self.shift =
            (room.ilog2() + 1).saturating_sub(tuning::KNAPSACK_BITS.get(budget.control) as u32);
        self.steps = (room >> self.shift) as usize + 1;
        budget.spend(self.offers.len() * (20 + self.steps / 4))?;
        vectorised(
            #[inline(always)]
            || self.tabulate(),
        );
        Ok(())
    }

    #[inline(always)]
    fn tabulate(&mut self) {
        let steps = self.steps;
        self.table.resize((self.offers.len() + 1) * steps, 0);
        self.table[self.offers.len() * steps..].fill(0);
        let mut scratch = Vec::new();
        for (index, offer) in self.offers.iter().enumerate().rev() {
            let (row, later) = self.table[index * steps..].split_at_mut(steps);
            // Bundles of 1, 2, 4, ... copies make up every count.
            let (mut left, mut bundle) = (offer.count, 1);
            while left > 0 {
                let copies = left.min(bundle);
                let before = if bundle == 1 {
                    &later[..steps]
                } else {
                    row[..].clone_into(&mut scratch);
                    &scratch[..]
                };
                let size = (offer.size >> self.shift) as usize * copies as usize;
                let value = u32::try_from(offer.value * u64::from(copies)).unwrap_or(u32::MAX);
                row[..size].copy_from_slice(&before[..size]);
                for ((best, &without), &rest) in
                    row[size..].iter_mut().zip(&before[size..]).zip(before)
                {
                    *best = without.max(rest.saturating_add(value));
                }
                left -= copies;
                bundle = bundle.saturating_mul(2);
            }
        }
    }

    /// Whether the offers from `index` on might add `value` within `room`.
    #[inline]
    fn may_add(&self, index: usize, room: Size, value: u64) -> bool {
        if value == 0 || self.steps == 0 {
            return value == 0;
        }
        let most = self.table[index * self.steps + (room >> self.shift) as usize];
        most == u32::MAX || u64::from(most) >= value
    }

    /// Calls `visit(pattern, reached, goal)` on every filling that meets the goal, the empty one
    /// first and then heavy items first, until it returns false. Returns whether all were seen.
    pub fn walk(
        &self,
        mut goal: Goal,
        budget: &mut Budget,
        mut visit: impl FnMut(&[(u32, u32)], Goal, &mut Goal) -> bool,
    ) -> Stoppable<bool> {
        let mut pattern: Vec<(u32, u32)> = Vec::new();
        let mut used: Vec<usize> = Vec::new();
        let mut reached = Goal::default();
        let (mut next, mut is_new) = (0, true);
        loop {
            budget.spend(15)?;
            if is_new && reached.load >= goal.load && reached.value >= goal.value {
                budget.spend(100 + 20 * pattern.len())?;
                if !visit(&pattern, reached, &mut goal) {
                    return Ok(false);
                }
            }
            let room = self.room - reached.load;
            if self.offers.get(next).is_some_and(|offer| offer.size > room) {
                next += self.offers[next..].partition_point(|offer| offer.size > room);
            }
            if let Some(offer) = self.offers.get(next)
                && reached.load + offer.tail.min(room) >= goal.load
                && self.may_add(next, room, goal.value.saturating_sub(reached.value))
            {
                let count = most_copies(offer.size, offer.count, room);
                reached.load += offer.size * Size::from(count);
                reached.value += offer.value * u64::from(count);
                pattern.push((offer.kind, count));
                used.push(next);
                (next, is_new) = (next + 1, true);
                continue;
            }
            let (Some(&last), Some((_, count))) = (used.last(), pattern.last_mut()) else {
                return Ok(true);
            };
            *count -= 1;
            reached.load -= self.offers[last].size;
            reached.value -= self.offers[last].value;
            (next, is_new) = (last + 1, *count > 0);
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
pub(super) fn with_item(pattern: &[(u32, u32)], kind: u32) -> Vec<(u32, u32)> {
    let mut pattern = pattern.to_vec();
    match pattern.binary_search_by_key(&kind, |&(kind, _)| kind) {
        Ok(index) => pattern[index].1 += 1,
        Err(index) => pattern.insert(index, (kind, 1)),
    }
    pattern
}
