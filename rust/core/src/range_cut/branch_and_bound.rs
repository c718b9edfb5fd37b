//! Branch and bound over the labels of single vertices.
//!
//! A node's bound adds three things: what the labelled vertices cost already; for each other
//! vertex, the least that it must cut towards them; and the growth of the ranges, by the gaps
//! that no cluster covers yet or by the one vertex that fits worst.

use super::instance::{Extent, FREE, Instance, Solution};
use crate::control::{Budget, Stoppable};

struct State<'a> {
    instance: &'a Instance<'a>,
    /// [`FREE`] where there is none yet.
    labels: Vec<u32>,
    left: usize,
    extents: Vec<Extent>,
    /// By vertex and cluster: the weight of the edges between them.
    links: Vec<i128>,
    /// By vertex: the weight of its edges to all labelled vertices.
    attached: Vec<i128>,
    cut: i128,
    gaps: Vec<i128>,
    covers: Vec<(u32, u32)>,
}

/// A vertex, and the labels still to try for it, the best last.
struct Branch {
    vertex: usize,
    untried: Vec<u32>,
    /// The extent that its current label had before.
    undo: Option<Extent>,
}

/// Improves `best` until it is optimal or meets the `bound`.
pub(super) fn search(
    instance: &Instance,
    best: &mut Solution,
    bound: i128,
    budget: &mut Budget,
) -> Stoppable<()> {
    let (vertices, clusters) = (instance.vertices(), instance.problem.clusters);
    budget.spend(4 * vertices * clusters + instance.size())?;
    let mut state = State {
        instance,
        labels: vec![FREE; vertices],
        left: vertices,
        extents: vec![Extent::EMPTY; clusters],
        links: vec![0; vertices * clusters],
        attached: vec![0; vertices],
        cut: 0,
        gaps: Vec::new(),
        covers: Vec::new(),
    };
    for (vertex, &seed) in
        instance.problem.seeds.iter().enumerate().filter(|(_, seed)| **seed != FREE)
    {
        state.assign(vertex, seed);
    }
    let per_term = if instance.problem.divisors.is_some() { 12 } else { 4 };
    let mut path: Vec<Branch> = Vec::new();
    while best.cost > bound {
        budget.spend(100 + 3 * vertices + per_term * state.left * clusters)?;
        if state.left > 0 {
            path.extend(state.branch(best.cost));
        } else if state.extents.iter().all(|extent| extent.count > 0) {
            let cost =
                state.cut + state.extents.iter().map(|&extent| instance.term(extent)).sum::<i128>();
            if cost < best.cost {
                *best = Solution { labels: state.labels.clone(), cost };
                instance.report(cost, bound);
            }
        }
        loop {
            let Some(branch) = path.last_mut() else { return Ok(()) };
            if let Some(extent) = branch.undo.take() {
                state.unassign(branch.vertex, extent);
            }
            if let Some(label) = branch.untried.pop() {
                branch.undo = Some(state.assign(branch.vertex, label));
                break;
            }
            path.pop();
        }
    }
    Ok(())
}

impl State<'_> {
    fn link(&mut self, vertex: usize, label: usize, sign: i128) {
        let clusters = self.extents.len();
        self.cut += sign * (self.attached[vertex] - self.links[vertex * clusters + label]);
        for arc in self.instance.network.leaving(vertex) {
            self.links[arc.head as usize * clusters + label] += sign * arc.capacity;
            self.attached[arc.head as usize] += sign * arc.capacity;
        }
    }

    fn assign(&mut self, vertex: usize, label: u32) -> Extent {
        self.link(vertex, label as usize, 1);
        (self.labels[vertex], self.left) = (label, self.left - 1);
        let extent = &mut self.extents[label as usize];
        std::mem::replace(extent, extent.with(self.instance.problem.levels[vertex]))
    }

    fn unassign(&mut self, vertex: usize, before: Extent) {
        let label = std::mem::replace(&mut self.labels[vertex], FREE) as usize;
        self.link(vertex, label, -1);
        (self.extents[label], self.left) = (before, self.left + 1);
    }

    /// The least that it costs to cover the gaps outside all ranges, of which one for each
    /// separate stretch but the first may stay open.
    fn uncovered(&mut self, empty: usize) -> i128 {
        let heights = &self.instance.heights;
        self.covers.clear();
        self.covers.extend(
            self.extents
                .iter()
                .filter(|extent| extent.count > 0)
                .map(|extent| (extent.low, extent.high)),
        );
        self.covers.sort_unstable();
        self.gaps.clear();
        let (mut reached, mut total) = (0, 0);
        let end = (heights.len() as u32 - 1, 0);
        for (index, &(low, high)) in self.covers.iter().chain([&end]).enumerate() {
            let known = self.gaps.len();
            self.gaps.extend(
                (reached..low).map(|level| heights[level as usize + 1] - heights[level as usize]),
            );
            // Between two clusters, one gap can stay open without a cluster of its own.
            if 0 < index
                && index < self.covers.len()
                && let Some(widest) = (known..self.gaps.len()).max_by_key(|&gap| self.gaps[gap])
            {
                self.gaps.swap_remove(widest);
            }
            reached = reached.max(high);
        }
        if empty < self.gaps.len() {
            self.gaps.select_nth_unstable_by(empty, |a, b| b.cmp(a));
            total = self.gaps[empty..].iter().sum();
        }
        total
    }

    /// The vertex that has most to lose, unless this node cannot beat `cost`.
    fn branch(&mut self, cost: i128) -> Option<Branch> {
        let (instance, clusters) = (self.instance, self.extents.len());
        let empty = self.extents.iter().filter(|extent| extent.count == 0).count();
        let spare = self.left.checked_sub(empty)?;
        // Empty clusters are alike, so only the first is tried; it is a must if vertices run out.
        let first_empty = self.extents.iter().position(|extent| extent.count == 0);
        let is_open = |label: usize, extent: &Extent| {
            Some(label) == first_empty || (extent.count > 0 && spare > 0)
        };
        // Each cluster at its largest, where its divisor is.
        let open: Vec<(usize, Extent, i128)> = (self.extents.iter().enumerate())
            .map(|(label, &extent)| {
                let full = Extent { count: extent.count + spare, ..extent };
                (
                    if is_open(label, &extent) { label } else { usize::MAX },
                    full,
                    instance.term(full),
                )
            })
            .collect();
        let mut bound = self.cut + open.iter().map(|&(_, _, term)| term).sum::<i128>();
        let uncovered = self.uncovered(empty);
        let prices = |vertex: usize| {
            let (level, links, attached) = (
                instance.problem.levels[vertex],
                &self.links[vertex * clusters..],
                self.attached[vertex],
            );
            open.iter().filter(|entry| entry.0 != usize::MAX).map(move |&(label, full, term)| {
                let is_inside = full.low > full.high || (full.low..=full.high).contains(&level);
                let growth = if is_inside {
                    0
                } else {
                    instance.term(Extent { count: full.count, ..full.with(level) }) - term
                };
                (label, attached - links[label], growth)
            })
        };
        let (mut worst_fit, mut chosen) = (0, (-1, 0, 0));
        for vertex in (0..self.labels.len()).filter(|&vertex| self.labels[vertex] == FREE) {
            let (mut least_cut, mut best, mut second) = (i128::MAX, i128::MAX / 4, i128::MAX / 4);
            for (_, cut, growth) in prices(vertex) {
                least_cut = least_cut.min(cut);
                (best, second) = (best.min(cut + growth), second.min(best.max(cut + growth)));
            }
            bound += least_cut;
            worst_fit = worst_fit.max(best - least_cut);
            if best + second - least_cut > chosen.0 {
                chosen = (best + second - least_cut, vertex, least_cut);
            }
            if bound + worst_fit.max(uncovered) >= cost {
                return None;
            }
        }
        let (_, vertex, least_cut) = chosen;
        let hopeful = prices(vertex)
            .filter(|&(_, cut, growth)| bound - least_cut + cut + growth.max(uncovered) < cost);
        let mut options: Vec<_> =
            hopeful.map(|(label, cut, growth)| (cut + growth, label as u32)).collect();
        options.sort_unstable_by(|a, b| b.cmp(a));
        Some(Branch {
            vertex,
            untried: options.into_iter().map(|(_, label)| label).collect(),
            undo: None,
        })
    }
}
