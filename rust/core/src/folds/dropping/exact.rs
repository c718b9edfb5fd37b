//! Iterative deepening over the sets of dropped rows.
//!
//! A connected set of rows that is too heavy for any fold must lose one of them. The search
//! branches on which one is the first, and disjoint sets of that kind bound what is still to be
//! dropped. Where there is none, the pieces are packed, and if that fails any row may be the next
//! to go. Each pass looks at all sets up to some weight, so finishing it raises the bound.
//!
//! A short search comes before the local one. Without it, a small proof takes 20 % more work.

use std::collections::VecDeque;

use super::{ConflictGraph, DropBracket};
use crate::control::{Budget, Control, Halt, Stoppable};
use crate::error::Result;
use crate::folds::fitting::fit;
use crate::max_split::Blocks;
use crate::packing::Verdict;
use crate::partition::DROPPED;
use crate::sizes::Size;

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Open,
    Kept,
    Dropped,
}

/// What the sets that are too heavy say about a node of the search.
struct Excess {
    /// This much more has to be dropped; the largest size if that cannot be done.
    bound: Size,
    /// The open rows of the set that has the fewest, if there is any set.
    rows: Option<Vec<usize>>,
}

/// The rows of which one more is dropped below a node, and how many have had their turn.
struct Branching {
    rows: Vec<usize>,
    tried: usize,
}

struct DropSearch<'a> {
    conflicts: &'a ConflictGraph<'a>,
    fates: Vec<Fate>,
    /// The sum of each measure over the rows that are not dropped.
    kept: Vec<Size>,
    dropped: Size,
}

/// A weight that all valid folds drop at least, from one look at the graph and a `known` bound.
/// Its cells may hold several copies.
pub(super) fn first_bound(
    conflicts: &ConflictGraph,
    known: Size,
    control: &Control,
) -> Result<Size> {
    Ok(DropSearch::new(conflicts).excess(known, control)?.bound)
}

/// Raises the bound of the `bracket` and improves its folds, until the two meet. If there are no
/// valid folds, the bound becomes the largest size. Each cell must be a single row.
pub(super) fn deepen(
    conflicts: &ConflictGraph,
    bracket: &mut DropBracket,
    budget: &mut Budget,
) -> Stoppable<()> {
    while !bracket.is_closed() {
        // Steps of a quarter keep the passes few where the weights are all different.
        let depth = bracket.bound + bracket.bound / 4;
        let beyond = DropSearch::new(conflicts).pass(depth, bracket, budget)?;
        bracket.bound = beyond.min(bracket.dropped);
    }
    Ok(())
}

impl<'a> DropSearch<'a> {
    fn new(conflicts: &'a ConflictGraph) -> Self {
        let mut fates = vec![Fate::Open; conflicts.cells.count];
        fates.resize(conflicts.graph.vertices(), Fate::Kept);
        Self { conflicts, fates, kept: conflicts.demands.totals(), dropped: 0 }
    }

    /// Looks at all sets that weigh up to `depth`. Returns a bound on those that weigh more.
    fn pass(
        &mut self,
        depth: Size,
        bracket: &mut DropBracket,
        budget: &mut Budget,
    ) -> Stoppable<Size> {
        let graph = &self.conflicts.graph;
        let mut beyond = Size::MAX;
        let mut path: Vec<Branching> = Vec::new();
        loop {
            budget.spend(
                400 + 20 * graph.vertices()
                    + 2 * graph.arcs()
                    + 30 * self.kept.len() * self.conflicts.problem.shares.parts(),
            )?;
            let excess = self.excess(bracket.bound, budget.control)?;
            let least = self.dropped.saturating_add(excess.bound);
            if least > depth || least >= bracket.dropped {
                beyond = beyond.min(least);
            } else if let Some(rows) = excess.rows {
                path.push(Branching { rows, tried: 0 });
            } else if self.dropped >= bracket.bound
                && let Some(labels) = self.packed(budget)?
            {
                bracket.offer(labels);
                if bracket.is_closed() {
                    return Ok(bracket.dropped);
                }
            } else {
                let rows = (0..self.conflicts.cells.count)
                    .filter(|&row| self.fates[row] == Fate::Open)
                    .collect();
                path.push(Branching { rows, tried: 0 });
            }
            // The next branch keeps the rows that earlier branches have dropped.
            loop {
                let Some(branching) = path.last_mut() else { return Ok(beyond) };
                if let Some(&row) = branching.rows[..branching.tried].last() {
                    self.set(row, Fate::Kept);
                }
                if let Some(&row) = branching.rows.get(branching.tried) {
                    branching.tried += 1;
                    self.set(row, Fate::Dropped);
                    break;
                }
                branching.rows.iter().for_each(|&row| self.fates[row] = Fate::Open);
                path.pop();
            }
        }
    }

    /// Drops an open `row`, or keeps a dropped one.
    fn set(&mut self, row: usize, fate: Fate) {
        let demands = &self.conflicts.demands;
        self.fates[row] = fate;
        if fate == Fate::Dropped {
            self.dropped += demands.sizes[row];
            demands.each(row, |measure, amount| self.kept[measure] -= amount);
        } else {
            self.dropped -= demands.sizes[row];
            demands.each(row, |measure, amount| self.kept[measure] += amount);
        }
    }

    /// Grows disjoint connected sets until each is too heavy, through kept rows where it can. All
    /// valid folds are `known` to drop some weight.
    fn excess(&self, known: Size, control: &Control) -> Result<Excess> {
        let ConflictGraph { graph, demands, problem, cells, .. } = self.conflicts;
        let (shares, rows) = (&problem.shares, cells.count);
        let mut excess = Excess { bound: 0, rows: None };
        if self.fates[..rows].iter().filter(|&&fate| fate != Fate::Dropped).count() < shares.parts()
        {
            excess.bound = Size::MAX;
            return Ok(excess);
        }
        // Dropping more rows only lowers the upper bounds.
        let heaviest = shares.capacity(self.kept[0] - known.saturating_sub(self.dropped));
        // A set of cells of copies may stay connected, and lose just its surplus.
        let are_rows = self.conflicts.are_rows();
        let mut is_used: Vec<bool> = self.fates.iter().map(|&fate| fate == Fate::Dropped).collect();
        // The latest seed from which each vertex has been reached.
        let mut reached = vec![usize::MAX; is_used.len()];
        let mut open = Vec::with_capacity(rows);
        let mut visited = 0;
        let mut queue = VecDeque::with_capacity(is_used.len());
        let with =
            |fate: Fate| (0..self.fates.len()).filter(move |&vertex| self.fates[vertex] == fate);
        for seed in with(Fate::Kept).chain(with(Fate::Open)) {
            if is_used[seed] {
                continue;
            }
            queue.clear();
            queue.push_back(seed);
            let mut weight = 0;
            open.clear();
            let mut lightest = Size::MAX;
            while weight <= heaviest.saturating_add(if are_rows { 0 } else { lightest })
                && let Some(vertex) = queue.pop_front()
            {
                is_used[vertex] = true;
                weight += demands.sizes[vertex];
                visited += 1;
                control.tick(visited << 4 | 15)?;
                if self.fates[vertex] == Fate::Open {
                    open.push(vertex);
                    lightest = lightest.min(demands.sizes[vertex]);
                }
                for other in graph.of(vertex).iter().map(|link| link.head as usize) {
                    match self.fates[other] {
                        _ if is_used[other] | (reached[other] == seed) => continue,
                        Fate::Kept => queue.push_front(other),
                        _ => queue.push_back(other),
                    }
                    reached[other] = seed;
                }
            }
            if weight > heaviest {
                let loss = if are_rows { lightest } else { lightest.min(weight - heaviest) };
                excess.bound = excess.bound.saturating_add(loss);
                if excess.rows.as_ref().is_none_or(|fewest| open.len() < fewest.len()) {
                    excess.rows = Some(open.clone());
                }
            }
        }
        Ok(excess)
    }

    /// The label of each row, if the pieces that are left can be packed.
    fn packed(&self, budget: &mut Budget) -> Stoppable<Option<Vec<u32>>> {
        let ConflictGraph { graph, demands, problem, cells, .. } = self.conflicts;
        let (shares, rows) = (&problem.shares, cells.count);
        let is_left = |vertex: usize| self.fates[vertex] != Fate::Dropped;
        let (piece_of, count) = graph.pieces(|a, b| is_left(a) && is_left(b), budget.control)?;
        let marks: Vec<u32> = (0..rows).map(|row| if is_left(row) { 0 } else { DROPPED }).collect();
        let blocks = Blocks { of_row: piece_of[..rows].to_vec(), count }.without_dropped(&marks);
        budget.spend(1500 + 100 * blocks.count)?;
        match fit(
            &demands.contract(&blocks.of_row, blocks.count),
            &shares.limits(&self.kept),
            budget,
        )? {
            Verdict::Fits(folds) => Ok(Some(blocks.spread(&folds))),
            Verdict::Impossible => Ok(None),
            Verdict::Undecided => Err(Halt::Spent),
        }
    }
}
