//! Branch and bound for the range cut, which labels one vertex at a time, depth first.
//!
//! A node's bound is the sum of three parts. The first is what the labelled vertices cost already.
//! The second is, for each other vertex, the least weight that it must cut towards them. The third
//! is the growth of the ranges: either the gaps that no cluster spans yet, or what the one vertex
//! that fits worst adds.

use super::instance::{CostedLabels, Extent, FREE, ScaledInstance};
use crate::control::{Budget, Stoppable};

/// The current node of the search.
struct PartialLabelling<'a> {
    /// The problem.
    instance: &'a ScaledInstance<'a>,
    /// Each vertex's cluster, or [`FREE`] if it has none yet.
    labels: Vec<u32>,
    /// The number of vertices that have none.
    unlabelled: usize,
    /// The extent of each cluster so far.
    extents: Vec<Extent>,
    /// For each vertex and cluster, the weight of the edges between them.
    weight_to: Vec<i128>,
    /// For each vertex, the weight of its edges to all labelled vertices.
    weight_to_labelled: Vec<i128>,
    /// The weight of the edges between labelled vertices of different clusters.
    cut: i128,
    /// Scratch space for the gaps between neighbouring values that no cluster covers.
    gaps: Vec<i128>,
    /// Scratch space for the lowest and the highest rank of each cluster.
    spans: Vec<(u32, u32)>,
}

/// One branching on the path from the root to the current node.
struct LabelChoice {
    /// The vertex that is branched on.
    vertex: usize,
    /// The labels still to try for it, with the best last.
    untried: Vec<u32>,
    /// The extent that its current cluster had before it joined.
    undo: Option<Extent>,
}

/// A cluster with the most vertices that it could still get, which gives it its largest divisor.
struct LargestCluster {
    /// Whether the next vertex may join it.
    is_open: bool,
    /// Its ranks so far, with that largest count.
    full: Extent,
    /// The range term of that extent.
    term: i128,
}

/// What it costs to put an unlabelled vertex into one cluster.
#[derive(Clone, Copy)]
struct Placement {
    /// The cluster.
    label: usize,
    /// The weight of the vertex's edges to the labelled vertices of other clusters.
    cut: i128,
    /// The least by which the cluster's range term grows.
    growth: i128,
}

/// The best vertex to branch on so far.
struct BranchingVertex {
    /// An unlabelled vertex.
    vertex: usize,
    /// The cost of its two best placements together, less `least_cut`. Higher is better.
    score: i128,
    /// The least cut of its placements, which the node's bound includes.
    least_cut: i128,
}

/// Improves `best` until it is optimal or meets the `bound`.
pub(super) fn search(
    instance: &ScaledInstance,
    best: &mut CostedLabels,
    bound: i128,
    budget: &mut Budget,
) -> Stoppable<()> {
    let vertices = instance.vertices();
    let clusters = instance.problem.clusters;
    budget.spend(4 * vertices * clusters + instance.size())?;
    let mut state = PartialLabelling {
        instance,
        labels: vec![FREE; vertices],
        unlabelled: vertices,
        extents: vec![Extent::EMPTY; clusters],
        weight_to: vec![0; vertices * clusters],
        weight_to_labelled: vec![0; vertices],
        cut: 0,
        gaps: Vec::new(),
        spans: Vec::new(),
    };
    for (vertex, &seed) in
        instance.problem.seeds.iter().enumerate().filter(|(_, seed)| **seed != FREE)
    {
        state.assign(vertex, seed);
    }
    let per_term = if instance.problem.divisors.is_some() { 12 } else { 4 };
    let mut path: Vec<LabelChoice> = Vec::new();
    while best.cost > bound {
        budget.spend(100 + 3 * vertices + per_term * state.unlabelled * clusters)?;
        if state.unlabelled > 0 {
            path.extend(state.branch(best.cost));
        } else if state.extents.iter().all(|extent| extent.count > 0) {
            let cost =
                state.cut + state.extents.iter().map(|&extent| instance.term(extent)).sum::<i128>();
            if cost < best.cost {
                *best = CostedLabels { labels: state.labels.clone(), cost };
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

impl PartialLabelling<'_> {
    /// Adds the edges of a `vertex` in cluster `label` to the sums, or with a `sign` of -1 removes
    /// them.
    fn update_weights(&mut self, vertex: usize, label: usize, sign: i128) {
        let clusters = self.extents.len();
        self.cut +=
            sign * (self.weight_to_labelled[vertex] - self.weight_to[vertex * clusters + label]);
        for arc in self.instance.network.leaving(vertex) {
            self.weight_to[arc.head as usize * clusters + label] += sign * arc.capacity;
            self.weight_to_labelled[arc.head as usize] += sign * arc.capacity;
        }
    }

    /// Labels a vertex, and returns the extent that its cluster had before.
    fn assign(&mut self, vertex: usize, label: u32) -> Extent {
        self.update_weights(vertex, label as usize, 1);
        self.labels[vertex] = label;
        self.unlabelled -= 1;
        let extent = &mut self.extents[label as usize];
        std::mem::replace(extent, extent.with(self.instance.problem.ranks[vertex]))
    }

    fn unassign(&mut self, vertex: usize, before: Extent) {
        let label = std::mem::replace(&mut self.labels[vertex], FREE) as usize;
        self.update_weights(vertex, label, -1);
        self.extents[label] = before;
        self.unlabelled += 1;
    }

    /// A lower bound on the cost of covering the gaps that lie outside all ranges. One gap between
    /// each two clusters may stay uncovered, and one more for each of the `empty` clusters.
    fn uncovered(&mut self, empty: usize) -> i128 {
        let scaled_values = &self.instance.scaled_values;
        self.spans.clear();
        self.spans.extend(
            self.extents
                .iter()
                .filter(|extent| extent.count > 0)
                .map(|extent| (extent.low, extent.high)),
        );
        self.spans.sort_unstable();
        self.gaps.clear();
        let mut reached = 0;
        let mut total = 0;
        let end = (scaled_values.len() as u32 - 1, 0);
        for (index, &(low, high)) in self.spans.iter().chain([&end]).enumerate() {
            let known = self.gaps.len();
            self.gaps.extend(
                (reached..low)
                    .map(|rank| scaled_values[rank as usize + 1] - scaled_values[rank as usize]),
            );
            // Between two clusters, one gap can stay open without a cluster of its own.
            if 0 < index
                && index < self.spans.len()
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

    /// Chooses the vertex whose best labels cost most. Returns `None` if the bound shows that this
    /// node cannot cost less than `cost`.
    fn branch(&mut self, cost: i128) -> Option<LabelChoice> {
        let instance = self.instance;
        let clusters = self.extents.len();
        let empty = self.extents.iter().filter(|extent| extent.count == 0).count();
        let spare = self.unlabelled.checked_sub(empty)?;
        // Empty clusters are alike, so only the first is tried. If no vertex is spare, it is the
        // only choice.
        let first_empty = self.extents.iter().position(|extent| extent.count == 0);
        let is_open = |label: usize, extent: &Extent| {
            Some(label) == first_empty || (extent.count > 0 && spare > 0)
        };
        let largest: Vec<LargestCluster> = (self.extents.iter().enumerate())
            .map(|(label, &extent)| {
                let full = Extent { count: extent.count + spare, ..extent };
                LargestCluster { is_open: is_open(label, &extent), full, term: instance.term(full) }
            })
            .collect();
        let mut bound = self.cut + largest.iter().map(|cluster| cluster.term).sum::<i128>();
        let uncovered = self.uncovered(empty);
        let options_of = |vertex: usize| {
            let rank = instance.problem.ranks[vertex];
            let weight_to = &self.weight_to[vertex * clusters..];
            let weight_to_labelled = self.weight_to_labelled[vertex];
            let open = largest.iter().enumerate().filter(|(_, cluster)| cluster.is_open);
            open.map(move |(label, &LargestCluster { full, term, .. })| {
                let is_inside = full.low > full.high || (full.low..=full.high).contains(&rank);
                let growth = if is_inside {
                    0
                } else {
                    instance.term(Extent { count: full.count, ..full.with(rank) }) - term
                };
                Placement { label, cut: weight_to_labelled - weight_to[label], growth }
            })
        };
        let mut worst_fit = 0;
        let mut chosen = BranchingVertex { vertex: 0, score: -1, least_cut: 0 };
        for vertex in (0..self.labels.len()).filter(|&vertex| self.labels[vertex] == FREE) {
            let mut least_cut = i128::MAX;
            let mut best = i128::MAX / 4;
            let mut second = i128::MAX / 4;
            for Placement { cut, growth, .. } in options_of(vertex) {
                least_cut = least_cut.min(cut);
                second = second.min(best.max(cut + growth));
                best = best.min(cut + growth);
            }
            bound += least_cut;
            worst_fit = worst_fit.max(best - least_cut);
            let score = best + second - least_cut;
            if score > chosen.score {
                chosen = BranchingVertex { vertex, score, least_cut };
            }
            if bound + worst_fit.max(uncovered) >= cost {
                return None;
            }
        }
        let BranchingVertex { vertex, least_cut, .. } = chosen;
        let promising = options_of(vertex).filter(|&Placement { cut, growth, .. }| {
            bound - least_cut + cut + growth.max(uncovered) < cost
        });
        let mut options: Vec<_> = promising
            .map(|Placement { label, cut, growth }| (cut + growth, label as u32))
            .collect();
        options.sort_unstable_by(|a, b| b.cmp(a));
        Some(LabelChoice {
            vertex,
            untried: options.into_iter().map(|(_, label)| label).collect(),
            undo: None,
        })
    }
}
