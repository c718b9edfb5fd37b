//! Bin completion: a search that closes one bin at a time, in every way that could be needed.
//!
//! Each node picks one item, its *anchor*, and has a branch for each filling of that item's bin
//! that no other filling dominates. Once the linear relaxation is set up, it bounds each node,
//! suggests the first branches, and rules out the fillings whose value is too low.
//!
//! The search for a packing is a limited discrepancy search. A path that passes over an unrefuted
//! branch makes a *discrepancy*. The first pass allows none, and each further pass allows one more.

use super::Answer;
use super::memo::Memo;
use crate::control::{Budget, Control, Stoppable};
use crate::packing::bounds::gilmore_gomory::{Certificate, Relaxation};
use crate::packing::bounds::quick::martello_toth_bound;
use crate::packing::fillings::{Fillings, Totals, with_item};
use crate::packing::items::{Entry, Multiset, Pattern};
use crate::packing::tuning;
use crate::sizes::{Size, Window};
use crate::sort;

/// A search for packings into bins that share one window. What it learns serves later calls.
pub(crate) struct BinCompletion<'a> {
    /// The items to pack.
    multiset: &'a Multiset,
    /// The window of every bin. With a positive `min` every bin must be used; otherwise bins may
    /// stay empty.
    window: Window,
    /// The linear program, once [`Self::relax`] has set it up.
    relaxation: Option<Relaxation>,
    /// The sets of items that are proven not to fit into their number of bins.
    dead_ends: Memo,
    /// Enumerates the fillings of one bin.
    fillings: Fillings,
    /// The most fillings that one node may hold.
    most_fillings: usize,
    /// How many discrepancies a path may make in the next pass that aims to find a packing.
    discrepancies: usize,
    /// Whether the linear program has been solved for all items.
    is_relaxed: bool,
}

/// What a pass is after. Either kind may find a packing or prove that there is none.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// Follows the patterns that the relaxation uses most, with one more discrepancy in each pass.
    Find,
    /// Branches on the item with the fewest fillings, which keeps the whole tree small.
    Refute,
}

/// The outcome of one pass over the search tree.
enum PassOutcome {
    /// The pass has settled the question.
    Decided(Answer),
    /// It found no packing, but it left out some branches.
    Incomplete,
}

/// The number of discrepancies left to a node that has made one too many.
const EXHAUSTED: usize = usize::MAX;

/// More discrepancies than any pass can make.
const UNLIMITED: usize = EXHAUSTED - 1;

/// One way to go on from a node.
#[derive(PartialEq)]
struct Branch {
    /// The contents of the next bin.
    pattern: Pattern,
    /// The number of bins that are filled in this way at once.
    copies: u32,
}

/// What the path to a node leaves to it.
#[derive(Clone, Copy)]
struct Allowance {
    /// The number of bins that are still empty.
    bins: usize,
    /// The number of discrepancies that may still be made, or [`EXHAUSTED`].
    discrepancies: usize,
}

/// A node on the path from the root of the search tree.
struct Node {
    /// Every branch puts an item of this kind into the next bin.
    anchor: u32,
    /// The bins and the discrepancies that are left.
    allowance: Allowance,
    /// The values from the relaxation, which are empty without one.
    certificate: Certificate,
    /// The branches so far, in the order in which they are tried.
    branches: Vec<Branch>,
    /// The number of branches that have been entered.
    taken: usize,
    /// Whether the fillings have been enumerated. Until then, only the relaxation gives branches.
    is_enumerated: bool,
    /// Whether no filling was left out, and every branch so far was searched to its end.
    is_exhaustive: bool,
}

impl<'a> BinCompletion<'a> {
    pub fn new(multiset: &'a Multiset, window: Window, control: &Control) -> Self {
        Self {
            multiset,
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
        let kinds = self.multiset.sizes.len();
        if self.is_relaxed || kinds > tuning::MOST_KINDS.get(budget.control) {
            return Ok(0);
        }
        budget.spend(kinds * kinds)?;
        let relaxation =
            self.relaxation.get_or_insert_with(|| Relaxation::new(self.multiset, self.window.max));
        let bound = relaxation.solve(self.multiset, enough - 1, budget)?.bins();
        self.is_relaxed = true;
        Ok(bound)
    }

    /// Decides whether the items can be packed into so many `bins`.
    pub fn search(
        &mut self,
        bins: usize,
        purpose: Purpose,
        budget: &mut Budget,
    ) -> Stoppable<Answer> {
        loop {
            if let PassOutcome::Decided(answer) = self.pass(bins, purpose, budget)? {
                return Ok(answer);
            }
            self.discrepancies += usize::from(purpose == Purpose::Find);
        }
    }

    /// One depth-first pass over the search tree.
    fn pass(
        &mut self,
        bins: usize,
        purpose: Purpose,
        budget: &mut Budget,
    ) -> Stoppable<PassOutcome> {
        let discrepancies = if purpose == Purpose::Find { self.discrepancies } else { UNLIMITED };
        let mut left = self.multiset.clone();
        let mut path: Vec<Node> = Vec::new();
        let mut next = Some(Allowance { bins, discrepancies });
        loop {
            if let Some(allowance) = next.take() {
                if left.counts.iter().all(|&count| count == 0)
                    && (allowance.bins == 0 || self.window.min == 0)
                {
                    let taken = path.iter().map(|node| &node.branches[node.taken - 1]);
                    let filled = taken.map(|branch| (&branch.pattern, branch.copies));
                    return Ok(PassOutcome::Decided(Answer::Found(self.multiset.assign(filled))));
                }
                match (self.open(&left, allowance, purpose, budget)?, path.last_mut()) {
                    (Some(node), _) => path.push(node),
                    (None, None) => return Ok(PassOutcome::Decided(Answer::Refuted)),
                    (None, Some(parent)) => parent.retreat(&mut left),
                }
            }
            let node = path.last_mut().expect("the root is on the path");
            let is_allowed = node.allowance.discrepancies != EXHAUSTED;
            if is_allowed && node.taken == node.branches.len() && !node.is_enumerated {
                self.enumerate(node, &mut left, budget)?;
            }
            if let Some(branch) = node.branches.get(node.taken).filter(|_| is_allowed) {
                left.take(&branch.pattern, branch.copies);
                let bins = node.allowance.bins - branch.copies as usize;
                next = Some(Allowance { bins, ..node.allowance });
                node.taken += 1;
                continue;
            }
            let is_dead =
                node.is_exhaustive && node.is_enumerated && node.taken == node.branches.len();
            if is_dead {
                self.dead_ends.insert(&state(&left, node.allowance.bins));
            }
            path.pop();
            let Some(parent) = path.last_mut() else {
                return Ok(if is_dead {
                    PassOutcome::Decided(Answer::Refuted)
                } else {
                    PassOutcome::Incomplete
                });
            };
            parent.retreat(&mut left);
            if !is_dead {
                parent.is_exhaustive = false;
                parent.allowance.discrepancies =
                    parent.allowance.discrepancies.checked_sub(1).unwrap_or(EXHAUSTED);
            }
        }
    }

    /// The node for the items `left`, or `None` if it is proven that they do not fit.
    fn open(
        &mut self,
        left: &Multiset,
        allowance: Allowance,
        purpose: Purpose,
        budget: &mut Budget,
    ) -> Stoppable<Option<Node>> {
        let bins = allowance.bins;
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
            allowance,
            certificate: Certificate::default(),
            branches: Vec::new(),
            taken: 0,
            is_enumerated: false,
            is_exhaustive: true,
        };
        let Some(relaxation) = &mut self.relaxation else { return Ok(Some(node)) };
        node.certificate = relaxation.solve(left, bins, budget)?;
        if node.certificate.bins() > bins {
            self.dead_ends.insert(&state(left, bins));
            return Ok(None);
        }
        let mut solution: Vec<_> = relaxation.solution(left).collect();
        solution.retain(|(pattern, _)| left.load(pattern) >= self.window.min);
        sort::stably(&mut solution, |(_, amount)| (!amount.to_bits()).into());
        node.anchor = solution.first().map_or(node.anchor, |(pattern, _)| pattern[0].kind);
        if purpose == Purpose::Refute {
            let Certificate { values, .. } = &node.certificate;
            self.fillings.prepare(left, self.window.max, |kind| Some(values[kind]), budget)?;
            let mut uses = vec![0; left.sizes.len()];
            let mut seen = 0;
            let goal = Totals { load: 0, value: node.certificate.least_value(bins) };
            self.fillings.walk(goal, budget, |pattern, _, _| {
                pattern.iter().for_each(|entry| uses[entry.kind as usize] += 1);
                seen += 1;
                seen < tuning::COUNTED_FILLINGS_FACTOR * self.most_fillings
            })?;
            let kinds = (0..left.sizes.len()).filter(|&kind| left.counts[kind] > 0);
            node.anchor = kinds.min_by_key(|&kind| uses[kind]).unwrap_or(heaviest) as u32;
        }
        for (pattern, amount) in solution {
            if pattern.iter().any(|entry| entry.kind == node.anchor) {
                // Many equal bins go in one step. Single bins follow, so nothing is left out.
                let copies = (amount as u32).min(left.copies(pattern)).min(bins as u32);
                if copies > 2 {
                    node.branches.push(Branch { pattern: pattern.clone(), copies: copies - 1 });
                }
                node.branches.push(Branch { pattern: pattern.clone(), copies: 1 });
            }
        }
        Ok(Some(node))
    }

    /// Adds a branch for every filling of the anchor's bin that some packing may need.
    fn enumerate(
        &mut self,
        node: &mut Node,
        left: &mut Multiset,
        budget: &mut Budget,
    ) -> Stoppable<()> {
        let anchor = node.anchor as usize;
        let others = node.allowance.bins - 1;
        let size = left.sizes[anchor];
        let total = left.total();
        let values = &node.certificate.values;
        let value = |kind: usize| values.get(kind).copied().unwrap_or(0);
        // What the other bins cannot hold, in size or in value, must go into this one.
        let least = self.window.min.max(total.saturating_sub(self.window.max * others as Size));
        let most = self.window.max.min(total - self.window.min * others as Size);
        let goal = Totals {
            load: least.saturating_sub(size),
            value: node
                .certificate
                .least_value(node.allowance.bins)
                .saturating_sub(value(anchor).into()),
        };
        node.is_enumerated = true;
        let Some(room) = most.checked_sub(size) else { return Ok(()) };
        left.counts[anchor] -= 1;
        self.fillings.prepare(left, room, |kind| Some(value(kind)), budget)?;
        let path_limit =
            tuning::PATH_FILLINGS_FACTOR * self.most_fillings / node.allowance.bins.isqrt();
        let most_fillings = self.most_fillings.min(path_limit);
        let mut found = Vec::new();
        node.is_exhaustive &= self.fillings.walk(goal, budget, |pattern, reached, _| {
            if self.window.min > 0 || !is_dominated(pattern, room - reached.load, left) {
                found.push((reached, with_item(pattern, node.anchor)));
            }
            found.len() < most_fillings
        })?;
        left.counts[anchor] += 1;
        found.sort_by_key(|(reached, _)| std::cmp::Reverse((reached.value, reached.load)));
        let fresh = found.into_iter().map(|(_, pattern)| Branch { pattern, copies: 1 });
        let fresh: Vec<_> = fresh.filter(|branch| !node.branches.contains(branch)).collect();
        node.branches.extend(fresh);
        Ok(())
    }
}

impl Node {
    /// Undoes the branch that was entered last.
    fn retreat(&self, left: &mut Multiset) {
        let Branch { pattern, copies } = &self.branches[self.taken - 1];
        left.put_back(pattern, *copies);
    }
}

/// Encodes the items and the bins that are left, for the memo of dead ends.
fn state(left: &Multiset, bins: usize) -> Vec<u8> {
    [bytemuck::cast_slice(&left.counts), &bins.to_le_bytes()[..]].concat()
}

/// Whether an item outside `pattern` could join it, or replace one or two of its items that are
/// together no heavier, within the bin's `slack`. Some packing then avoids this pattern.
fn is_dominated(pattern: &[Entry], slack: Size, multiset: &Multiset) -> bool {
    let used = |kind: usize| {
        pattern.iter().find(|entry| entry.kind as usize == kind).map_or(0, |entry| entry.count)
    };
    let has_spare = |least: Size, most: Size| {
        let first = multiset.sizes.partition_point(|&size| size > most);
        let mut fitting =
            (first..multiset.sizes.len()).take_while(|&kind| multiset.sizes[kind] >= least);
        fitting.any(|kind| multiset.counts[kind] > 0 && multiset.counts[kind] > used(kind))
    };
    let size = |kind: u32| multiset.sizes[kind as usize];
    has_spare(1, slack)
        || pattern.iter().any(|&Entry { kind, .. }| has_spare(size(kind) + 1, size(kind) + slack))
        || pattern.iter().enumerate().take(tuning::DOMINANCE_KINDS).any(
            |(index, &Entry { kind, count })| {
                let mut partners =
                    pattern[index + usize::from(count == 1)..].iter().take(tuning::DOMINANCE_KINDS);
                partners.any(|&Entry { kind: other, .. }| {
                    has_spare(size(kind) + size(other), size(kind) + size(other) + slack)
                })
            },
        )
}
