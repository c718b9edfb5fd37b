//! Sets aside the vertices that can always be coloured last.

use super::conflicts::{Conflicts, ones, toggle};
use super::{Colours, UNCOLOURED};
use crate::control::{Budget, Stoppable};

pub(super) struct Kernel {
    pub graph: Conflicts,
    /// What each of its vertices was.
    pub vertices: Vec<usize>,
    /// The others, in the order in which they left.
    removed: Vec<usize>,
}

impl Kernel {
    /// A vertex leaves if it has fewer neighbours than there are colours, or if some vertex that
    /// is not its neighbour has all its neighbours.
    pub fn new(whole: &Conflicts, colours: usize, budget: &mut Budget) -> Stoppable<Self> {
        let (mut left, mut removed, mut before) = (whole.all(), Vec::new(), None);
        while before.replace(removed.len()) != Some(removed.len()) {
            for vertex in ones(left.clone().into_iter()) {
                budget.spend(whole.len() + 20)?;
                let own = whole.row(vertex);
                let covers = |other: usize| {
                    let mut words = own.iter().zip(whole.row(other)).zip(&left);
                    other != vertex && words.all(|((own, other), left)| own & left & !other == 0)
                };
                let non_neighbours = left.iter().zip(own).map(|(left, own)| left & !own);
                if whole.degree_among(vertex, &left) < colours || ones(non_neighbours).any(covers) {
                    toggle(&mut left, vertex);
                    removed.push(vertex);
                }
            }
        }
        let (vertices, mut graph) =
            (ones(left.into_iter()).collect::<Vec<_>>(), Conflicts::default());
        graph.grow(vertices.len(), (|a, b| whole.has(vertices[a], vertices[b]), 1), budget)?;
        Ok(Self { graph, vertices, removed })
    }

    /// Extends the kernel's colouring `own` to the `whole` graph, by the `hint` where it can.
    pub fn extend(&self, whole: &Conflicts, own: &[u32], colours: usize, hint: &[u32]) -> Colours {
        let mut all = vec![UNCOLOURED; whole.len()];
        self.vertices.iter().zip(own).for_each(|(&vertex, &colour)| all[vertex] = colour);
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
