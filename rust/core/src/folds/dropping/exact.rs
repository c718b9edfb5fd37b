//! Iterative deepening over the sets of dropped rows.
//!
//! A connected set of rows that is too heavy for any fold must lose one of them. The search
//! branches on which one is the first, and disjoint sets of that kind bound what is still to be
//! dropped. Where there is none, the pieces are packed, and if that fails any row may be the next
//! to go. Each pass looks at all sets up to some weight, so finishing it raises the bound.

use std::collections::VecDeque;

use super::{Bracket, Conflicts};
use crate::control::{Budget, Control, Halt, Stoppable};
use crate::error::Result;
use crate::folds::fitting::fit;
use crate::max_split::refinement::Blocks;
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
    conflicts: &'a Conflicts<'a>,
    fates: Vec<Fate>,
    /// The sum of each measure over the rows that are not dropped.
    kept: Vec<Size>,
    dropped: Size,
}

/// A weight that all valid folds drop at least, from one look at the graph.
pub(super) fn first_bound(conflicts: &Conflicts, control: &Control) -> Result<Size> {
    if has_too_few_cliques(conflicts) {
        return Ok(Size::MAX);
    }
    Ok(DropSearch::new(conflicts).excess(control)?.bound)
}

/// Whether fewer cliques than folds cover the rows. The kept rows of a clique share one fold, so
/// some fold would then stay empty.
fn has_too_few_cliques(conflicts: &Conflicts) -> bool {
    let mut clique_of: Vec<usize> = Vec::with_capacity(conflicts.rows);
    let mut sizes: Vec<usize> = Vec::new();
    for row in 0..conflicts.rows {
        let mut strangers = sizes.clone();
        let links = conflicts.graph.of(row).iter();
        for &clique in links.filter_map(|link| clique_of.get(link.head as usize)) {
            strangers[clique] -= 1;
        }
        let clique = strangers.iter().position(|&count| count == 0).unwrap_or(sizes.len());
        if clique + 1 == conflicts.shares.parts() {
            return false;
        }
        sizes.resize(sizes.len().max(clique + 1), 0);
        sizes[clique] += 1;
        clique_of.push(clique);
    }
    true
}

/// Raises the bound of the `bracket` and improves its folds, until the two meet. If there are no
/// valid folds, the bound becomes the largest size.
pub(super) fn deepen(
    conflicts: &Conflicts,
    bracket: &mut Bracket,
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
    fn new(conflicts: &'a Conflicts) -> Self {
        let mut fates = vec![Fate::Open; conflicts.rows];
        fates.resize(conflicts.graph.vertices(), Fate::Kept);
        Self { conflicts, fates, kept: conflicts.demands.totals(), dropped: 0 }
    }

    /// Looks at all sets that weigh up to `depth`. Returns a bound on those that weigh more.
    fn pass(&mut self, depth: Size, bracket: &mut Bracket, budget: &mut Budget) -> Stoppable<Size> {
        let graph = &self.conflicts.graph;
        let mut beyond = Size::MAX;
        let mut path: Vec<Branching> = Vec::new();
        loop {
            budget.spend(
                400 + 20 * graph.vertices()
                    + 2 * graph.arcs()
                    + 30 * self.kept.len() * self.conflicts.shares.parts(),
            )?;
            let excess = self.excess(budget.control)?;
            let least = self.dropped.saturating_add(excess.bound);
            if least > depth || least >= bracket.dropped {
                beyond = beyond.min(least);
            } else if let Some(rows) = excess.rows {
                path.push(Branching { rows, tried: 0 });
            } else if let Some(labels) = self.packed(budget)? {
                bracket.offer(self.conflicts, labels);
                if bracket.is_closed() {
                    return Ok(bracket.dropped);
                }
            } else {
                let rows =
                    (0..self.conflicts.rows).filter(|&row| self.fates[row] == Fate::Open).collect();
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
            demands.each(row, |measure, own| self.kept[measure] -= own);
        } else {
            self.dropped -= demands.sizes[row];
            demands.each(row, |measure, own| self.kept[measure] += own);
        }
    }

    /// Grows disjoint connected sets until each is too heavy, through kept rows where it can.
    fn excess(&self, control: &Control) -> Result<Excess> {
        let Conflicts { graph, demands, shares, rows } = self.conflicts;
        let mut excess = Excess { bound: 0, rows: None };
        if self.fates[..*rows].iter().filter(|&&fate| fate != Fate::Dropped).count()
            < shares.parts()
        {
            excess.bound = Size::MAX;
            return Ok(excess);
        }
        // Dropping more rows only lowers the upper bounds.
        let limits = shares.limits(&self.kept[..1]);
        let heaviest = limits.windows.iter().map(|window| window.max).max().unwrap_or(0);
        let mut is_used: Vec<bool> = self.fates.iter().map(|&fate| fate == Fate::Dropped).collect();
        let mut visited = 0;
        let mut queue = VecDeque::new();
        let with =
            |fate: Fate| (0..self.fates.len()).filter(move |&vertex| self.fates[vertex] == fate);
        for seed in with(Fate::Kept).chain(with(Fate::Open)) {
            queue.clear();
            queue.push_back(seed);
            let mut weight = 0;
            let mut open = Vec::new();
            while weight <= heaviest
                && let Some(vertex) = queue.pop_front()
            {
                if std::mem::replace(&mut is_used[vertex], true) {
                    continue;
                }
                weight += demands.sizes[vertex];
                visited += 1;
                control.tick(visited << 4 | 15)?;
                open.extend((self.fates[vertex] == Fate::Open).then_some(vertex));
                for other in graph.of(vertex).iter().map(|link| link.head as usize) {
                    match self.fates[other] {
                        _ if is_used[other] => {}
                        Fate::Kept => queue.push_front(other),
                        _ => queue.push_back(other),
                    }
                }
            }
            if weight > heaviest {
                let lightest = open.iter().map(|&row| demands.sizes[row]).min();
                excess.bound = excess.bound.saturating_add(lightest.unwrap_or(Size::MAX));
                if excess.rows.as_ref().is_none_or(|fewest| open.len() < fewest.len()) {
                    excess.rows = Some(open);
                }
            }
        }
        Ok(excess)
    }

    /// The label of each vertex, if the pieces that are left can be packed.
    fn packed(&self, budget: &mut Budget) -> Stoppable<Option<Vec<u32>>> {
        let Conflicts { graph, demands, shares, rows } = self.conflicts;
        let is_left = |vertex: usize| self.fates[vertex] != Fate::Dropped;
        let (piece_of, count) = graph.pieces(|a, b| is_left(a) && is_left(b), budget.control)?;
        let marks: Vec<u32> =
            (0..*rows).map(|row| if is_left(row) { 0 } else { DROPPED }).collect();
        let blocks = Blocks { of_row: piece_of[..*rows].to_vec(), count }.without_dropped(&marks);
        budget.spend(1500 + 100 * blocks.count)?;
        match fit(
            &demands.contract(&blocks.of_row, blocks.count),
            &shares.limits(&self.kept),
            budget,
        )? {
            Verdict::Fits(folds) => {
                let mut labels = blocks.spread(&folds);
                for hub in *rows..graph.vertices() {
                    let folds = graph.of(hub).iter().map(|link| labels[link.head as usize]);
                    labels.push(folds.min().filter(|&fold| fold != DROPPED).unwrap_or(0));
                }
                Ok(Some(labels))
            }
            Verdict::Impossible => Ok(None),
            Verdict::Undecided => Err(Halt::Spent),
        }
    }
}
