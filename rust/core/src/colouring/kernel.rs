//! Kernelisation: removes the vertices that can always be coloured last.
//!
//! What remains is called the kernel. It has a proper colouring exactly if the whole graph has one.

use super::conflicts::{Conflicts, ones, toggle};
use super::{Colours, UNCOLOURED};
use crate::control::{Budget, Stoppable};

/// The part of a graph that needs a search, and the way back to the whole graph.
pub(super) struct Kernel {
    /// The graph among the vertices that remain.
    pub graph: Conflicts,
    /// For each vertex of the kernel, its number in the whole graph.
    pub vertices: Vec<usize>,
    /// The other vertices, in the order in which they were removed.
    removed: Vec<usize>,
}

impl Kernel {
    /// Removes vertices for as long as one has fewer neighbours than there are `colours`, or is
    /// dominated. A vertex is dominated by another that is not its neighbour but is adjacent to all
    /// its neighbours, since it can then take that other's colour.
    pub fn new(whole: &Conflicts, colours: usize, budget: &mut Budget) -> Stoppable<Self> {
        let mut left = whole.all();
        let mut removed = Vec::new();
        loop {
            let removed_before = removed.len();
            for vertex in ones(left.clone().into_iter()) {
                budget.spend(whole.len() + 20)?;
                let adjacent = whole.adjacent(vertex);
                let dominates = |other: usize| {
                    let mut words = adjacent.iter().zip(whole.adjacent(other)).zip(&left);
                    other != vertex
                        && words.all(|((adjacent, other), left)| adjacent & left & !other == 0)
                };
                let non_neighbours =
                    left.iter().zip(adjacent).map(|(left, adjacent)| left & !adjacent);
                if whole.degree_among(vertex, &left) < colours
                    || ones(non_neighbours).any(dominates)
                {
                    toggle(&mut left, vertex);
                    removed.push(vertex);
                }
            }
            if removed.len() == removed_before {
                break;
            }
        }
        let vertices: Vec<_> = ones(left.into_iter()).collect();
        let mut graph = Conflicts::default();
        graph.grow(vertices.len(), |a, b| whole.has(vertices[a], vertices[b]), 1, budget)?;
        Ok(Self { graph, vertices, removed })
    }

    /// Extends a `proper` colouring of the kernel to the `whole` graph. A removed vertex gets its
    /// colour in the `hint` if that is free.
    pub fn extend(
        &self,
        whole: &Conflicts,
        proper: &[u32],
        colours: usize,
        hint: &[u32],
    ) -> Colours {
        let mut all = vec![UNCOLOURED; whole.len()];
        self.vertices.iter().zip(proper).for_each(|(&vertex, &colour)| all[vertex] = colour);
        // The extra entry is for neighbours that have no colour yet.
        let mut is_free = vec![true; colours + 1];
        for &vertex in self.removed.iter().rev() {
            is_free.fill(true);
            whole
                .neighbours(vertex)
                .for_each(|other| is_free[colours.min(all[other] as usize)] = false);
            let mut choices = [hint[vertex]].into_iter().chain(0..colours as u32);
            all[vertex] = choices
                .find(|&colour| is_free[colour as usize])
                .expect("a colour is sure to be free");
        }
        all
    }
}
