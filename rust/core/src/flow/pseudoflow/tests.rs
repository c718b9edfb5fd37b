//! The invariants of the flow, the forest and the labels, after each step of a sweep.

use super::*;
use crate::flow::tests::{SmallNetwork, for_each_seed, source_side};

impl Pseudoflow<'_, i64> {
    fn assert_normalized(&self) {
        let links = &self.forest.links;
        let on_sink_side = (0..links.len()).filter(|&vertex| self.entries[vertex] == NEVER);
        for vertex in on_sink_side.clone() {
            let (label, Links { parent, arc, .. }) = (self.labels[vertex], links[vertex]);
            assert!(self.excess[vertex] <= 0, "a strong root is left");
            assert!(self.excess[vertex] == 0 || (parent == NONE && label == 0));
            if parent != NONE {
                assert!(self.network.span(vertex).contains(&(arc as usize)));
                assert_eq!(self.network.arcs()[arc as usize].head, parent);
                assert!(label >= self.labels[parent as usize]);
                let present = |link: u32| Some(link as usize).filter(|_| link != NONE);
                let first = present(links[parent as usize].child);
                let children = std::iter::successors(first, |&child| present(links[child].next));
                assert_eq!(children.take(links.len()).filter(|&child| child == vertex).count(), 1);
            }
            // A label is a lower bound on the distance to a deficit.
            for arc in self.network.leaving(vertex).iter().filter(|arc| arc.capacity > 0) {
                assert!(label <= self.labels[arc.head as usize].saturating_add(1));
            }
        }
        for (label, &count) in (0..).zip(&self.counts) {
            let found = on_sink_side.clone().filter(|&vertex| self.labels[vertex] == label);
            assert_eq!(found.count(), count as usize);
        }
    }
}

#[test]
fn each_step_conserves_the_flow_and_leaves_the_smallest_minimum_cut() {
    for_each_seed(|rng, control| {
        let small = SmallNetwork::random(rng, true);
        let mut excess = small.excess(rng);
        // What is added to a vertex on the source side may be ignored.
        let mut accepted = excess.clone();
        let mut flow = Pseudoflow::new(small.network::<i64>(control)?, excess.clone(), control)?;
        for step in 0..6 {
            // No passes between them makes global relabellings as frequent as they can be.
            assert!(flow.solve_unless(rng.usize(..3), &|| false)?);
            let (least, side) = small.minimum(&excess);
            assert_eq!(source_side(&flow.entries, step), side);
            assert!(step > 0 || flow.absorbed() == least);
            small.assert_conserved(&accepted, &flow.network, &flow.excess);
            flow.assert_normalized();
            for (vertex, rise) in small.amounts(rng, 4).into_iter().enumerate() {
                if rise > 0 {
                    flow.add(vertex as u32, rise);
                    excess[vertex] += rise;
                    accepted[vertex] += if flow.entries[vertex] == NEVER { rise } else { 0 };
                }
            }
        }
        Ok(())
    });
}
