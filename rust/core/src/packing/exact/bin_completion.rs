//! Bin completion: a search that closes one bin at a time, in every way that could be needed.
//!
//! With a linear relaxation, each node is bounded by it, tries its patterns first, and skips the
//! fillings whose value is too low. Limited discrepancies make early passes quick dives.

use super::memo::Memo;
use crate::control::{Budget, Control, Stoppable};
use crate::packing::Assignment;
use crate::packing::bounds::gilmore_gomory::{Certificate, Relaxation};
use crate::packing::bounds::quick::martello_toth_bound;
use crate::packing::fillings::{Fillings, Goal, with_item};
use crate::packing::items::{Pattern, Stock};
use crate::packing::tuning;
use crate::sizes::{Size, Window};

/// A search for packings into alike bins. What it learns serves later calls.
pub(crate) struct Completion<'a> {
    stock: &'a Stock,
    /// With a positive `min`, every bin must be used; else bins may stay empty.
    window: Window,
    relaxation: Option<Relaxation>,
    dead_ends: Memo,
    fillings: Fillings,
    most_fillings: usize,
    /// How many live branches a path of the next pass may pass over.
    discrepancies: usize,
    is_relaxed: bool,
}

/// What a pass is after. Either kind may find a packing or prove that there is none.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    /// Follows the surest patterns of the relaxation, straying a little more in each pass.
    Find,
    /// Branches on the item with the fewest fillings, which keeps the whole tree small.
    Refute,
}

struct Node {
    /// Every branch puts an item of this kind into the next bin.
    anchor: u32,
    bins: usize,
    certificate: Certificate,
    /// Patterns, and how many bins each fills. The first `taken` have been entered.
    branches: Vec<(Pattern, u32)>,
    taken: usize,
    is_enumerated: bool,
    /// Whether every branch so far was searched to its end.
    is_exhaustive: bool,
    discrepancies: usize,
}

impl<'a> Completion<'a> {
    pub fn new(stock: &'a Stock, window: Window, control: &Control) -> Self {
        Self {
            stock,
            window,
            relaxation: None,
            dead_ends: Memo::new(tuning::MEMO_BYTES.get(control)),
            most_fillings: tuning::MOST_FILLINGS.get(control),
            fillings: Fillings::default(),
            discrepancies: 0,
            is_relaxed: false,
        }
    }

    /// Bounds the number of bins by the relaxation, which later passes then use. It may stop at
    /// `enough`, and gives 0 where it has nothing new to say.
    pub fn relax(&mut self, enough: usize, budget: &mut Budget) -> Stoppable<usize> {
        let kinds = self.stock.sizes.len();
        if self.is_relaxed || kinds > tuning::MOST_KINDS.get(budget.control) {
            return Ok(0);
        }
        budget.spend(kinds * kinds)?;
        let relaxation =
            self.relaxation.get_or_insert_with(|| Relaxation::new(self.stock, self.window.max));
        let bound = relaxation.solve(self.stock, enough - 1, budget)?.bins();
        self.is_relaxed = true;
        Ok(bound)
    }

    /// A packing into `bins`, or `None` if there is none.
    pub fn search(
        &mut self,
        bins: usize,
        aim: Aim,
        budget: &mut Budget,
    ) -> Stoppable<Option<Assignment>> {
        loop {
            if let Some(answer) = self.pass(bins, aim, budget)? {
                return Ok(answer);
            }
            self.discrepancies += usize::from(aim == Aim::Find);
        }
    }

    /// The answer, unless branches were left out.
    fn pass(
        &mut self,
        bins: usize,
        aim: Aim,
        budget: &mut Budget,
    ) -> Stoppable<Option<Option<Assignment>>> {
        let discrepancies = if aim == Aim::Find { self.discrepancies } else { usize::MAX - 1 };
        let mut left = self.stock.clone();
        let mut path: Vec<Node> = Vec::new();
        let mut next = Some((bins, discrepancies));
        loop {
            if let Some((bins, discrepancies)) = next.take() {
                if left.counts.iter().all(|&count| count == 0)
                    && (bins == 0 || self.window.min == 0)
                {
                    let taken = path.iter().map(|node| &node.branches[node.taken - 1]);
                    return Ok(Some(Some(
                        self.stock.assign(taken.map(|(pattern, copies)| (pattern, *copies))),
                    )));
                }
                match (self.open(&left, bins, discrepancies, aim, budget)?, path.last_mut()) {
                    (Some(node), _) => path.push(node),
                    (None, None) => return Ok(Some(None)),
                    (None, Some(parent)) => parent.retreat(&mut left),
                }
            }
            let node = path.last_mut().expect("the root is on the path");
            let is_allowed = node.discrepancies != usize::MAX;
            if is_allowed && node.taken == node.branches.len() && !node.is_enumerated {
                self.enumerate(node, &mut left, budget)?;
            }
            if let Some((pattern, copies)) = node.branches.get(node.taken).filter(|_| is_allowed) {
                left.take(pattern, *copies);
                next = Some((node.bins - *copies as usize, node.discrepancies));
                node.taken += 1;
                continue;
            }
            let is_dead =
                node.is_exhaustive && node.is_enumerated && node.taken == node.branches.len();
            if is_dead {
                self.dead_ends.insert(&state(&left, node.bins));
            }
            path.pop();
            let Some(parent) = path.last_mut() else {
                return Ok(is_dead.then_some(None));
            };
            parent.retreat(&mut left);
            if !is_dead {
                parent.is_exhaustive = false;
                parent.discrepancies = parent.discrepancies.wrapping_sub(1);
            }
        }
    }

    /// The node for the items `left`, unless they provably do not go into `bins`.
    fn open(
        &mut self,
        left: &Stock,
        bins: usize,
        discrepancies: usize,
        aim: Aim,
        budget: &mut Budget,
    ) -> Stoppable<Option<Node>> {
        budget.spend(200 + 25 * left.sizes.len())?;
        let Some(heaviest) = left.counts.iter().position(|&count| count > 0) else {
            return Ok(None);
        };
        if left.total() < self.window.min * bins as Size
            || martello_toth_bound(left.kinds(), self.window.max) > bins
            || self.dead_ends.contains(&state(left, bins))
        {
            return Ok(None);
        }
        let mut node = Node {
            anchor: heaviest as u32,
            bins,
            certificate: Certificate::default(),
            branches: Vec::new(),
            taken: 0,
            is_enumerated: false,
            is_exhaustive: true,
            discrepancies,
        };
        let Some(relaxation) = &mut self.relaxation else { return Ok(Some(node)) };
        node.certificate = relaxation.solve(left, bins, budget)?;
        if node.certificate.bins() > bins {
            self.dead_ends.insert(&state(left, bins));
            return Ok(None);
        }
        let mut solution: Vec<_> = relaxation.solution(left).collect();
        solution.retain(|(pattern, _)| left.load(pattern) >= self.window.min);
        solution.sort_by(|a, b| b.1.total_cmp(&a.1));
        node.anchor = solution.first().map_or(node.anchor, |(pattern, _)| pattern[0].0);
        if aim == Aim::Refute {
            let Certificate { values, .. } = &node.certificate;
            self.fillings.prepare(left, self.window.max, |kind| Some(values[kind]), budget)?;
            let (mut uses, mut seen) = (vec![0; left.sizes.len()], 0);
            let goal = Goal { load: 0, value: node.certificate.least_value(bins) };
            self.fillings.walk(goal, budget, |pattern, _, _| {
                pattern.iter().for_each(|&(kind, _)| uses[kind as usize] += 1);
                seen += 1;
                seen < 4 * self.most_fillings
            })?;
            let kinds = (0..left.sizes.len()).filter(|&kind| left.counts[kind] > 0);
            node.anchor = kinds.min_by_key(|&kind| uses[kind]).unwrap_or(heaviest) as u32;
        }
        for (pattern, level) in solution {
            if pattern.iter().any(|&(kind, _)| kind == node.anchor) {
                // Many equal bins go in one step. Single bins follow, so nothing is left out.
                let copies = (level as u32).min(left.copies(pattern)).min(bins as u32);
                node.branches.extend((copies > 2).then(|| (pattern.clone(), copies - 1)));
                node.branches.push((pattern.clone(), 1));
            }
        }
        Ok(Some(node))
    }

    /// Adds a branch for every filling of the anchor's bin that some packing may need.
    fn enumerate(
        &mut self,
        node: &mut Node,
        left: &mut Stock,
        budget: &mut Budget,
    ) -> Stoppable<()> {
        let (anchor, others) = (node.anchor as usize, node.bins - 1);
        let (size, total) = (left.sizes[anchor], left.total());
        let values = &node.certificate.values;
        let value = |kind: usize| values.get(kind).copied().unwrap_or(0);
        // What the other bins cannot hold, in size or in value, must go into this one.
        let least = self.window.min.max(total.saturating_sub(self.window.max * others as Size));
        let most = self.window.max.min(total - self.window.min * others as Size);
        let goal = Goal {
            load: least.saturating_sub(size),
            value: node.certificate.least_value(node.bins).saturating_sub(value(anchor).into()),
        };
        node.is_enumerated = true;
        let Some(room) = most.checked_sub(size) else { return Ok(()) };
        left.counts[anchor] -= 1;
        self.fillings.prepare(left, room, |kind| Some(value(kind)), budget)?;
        let mut found = Vec::new();
        node.is_exhaustive &= self.fillings.walk(goal, budget, |pattern, reached, _| {
            if self.window.min > 0 || !is_dominated(pattern, room - reached.load, left) {
                found.push(((reached.value, reached.load), with_item(pattern, node.anchor)));
            }
            found.len() < self.most_fillings.min(8 * self.most_fillings / node.bins.isqrt())
        })?;
        left.counts[anchor] += 1;
        found.sort_by_key(|(merit, _)| std::cmp::Reverse(*merit));
        let fresh = found.into_iter().map(|(_, pattern)| (pattern, 1));
        let fresh: Vec<_> = fresh.filter(|branch| !node.branches.contains(branch)).collect();
        node.branches.extend(fresh);
        Ok(())
    }
}

impl Node {
    /// Undoes the branch that was entered last.
    fn retreat(&self, left: &mut Stock) {
        let (pattern, copies) = &self.branches[self.taken - 1];
        left.put_back(pattern, *copies);
    }
}

fn state(left: &Stock, bins: usize) -> Vec<u8> {
    [bytemuck::cast_slice(&left.counts), &bins.to_le_bytes()[..]].concat()
}

/// Whether an item outside `pattern` could join it, or replace one or two of its items that are
/// together no heavier, within the bin's `slack`. Some packing then avoids this pattern.
fn is_dominated(pattern: &[(u32, u32)], slack: Size, stock: &Stock) -> bool {
    let used = |kind: usize| {
        pattern.iter().find(|entry| entry.0 as usize == kind).map_or(0, |entry| entry.1)
    };
    let has_spare = |least: Size, most: Size| {
        let first = stock.sizes.partition_point(|&size| size > most);
        let mut fitting = (first..stock.sizes.len()).take_while(|&kind| stock.sizes[kind] >= least);
        fitting.any(|kind| stock.counts[kind] > 0 && stock.counts[kind] > used(kind))
    };
    let size = |kind: u32| stock.sizes[kind as usize];
    has_spare(1, slack)
        || pattern.iter().any(|&(kind, _)| has_spare(size(kind) + 1, size(kind) + slack))
        || pattern.iter().enumerate().take(6).any(|(index, &(kind, count))| {
            let mut partners = pattern[index + usize::from(count == 1)..].iter().take(6);
            partners.any(|&(other, _)| {
                has_spare(size(kind) + size(other), size(kind) + size(other) + slack)
            })
        })
}
