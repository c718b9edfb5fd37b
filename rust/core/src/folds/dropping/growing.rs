//! Folds that grow side by side from one cell each. However uneven they end, trimming can then
//! balance them, so this finds valid folds on all but tight problems.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::ConflictGraph;
use crate::control::Budget;
use crate::error::Result;
use crate::partition::DROPPED;
use crate::sizes::real;

/// The cells in the order that is likeliest to give every fold one: those of fewest conflicts first.
fn loneliest_first(conflicts: &ConflictGraph) -> Vec<u32> {
    let rivals = |cell: usize| {
        let count =
            |other| if conflicts.is_hub(other) { conflicts.graph.of(other).len() } else { 1 };
        conflicts.neighbours(cell).map(count).sum::<usize>()
    };
    let mut order: Vec<u32> = (0..conflicts.cells.count as u32).collect();
    order.sort_by_cached_key(|&cell| rivals(cell as usize));
    order
}

/// Labels without a conflict for all vertices. The fold that lacks most of its share takes the next
/// cell around it, or if there is none, the loneliest that is near no fold.
pub(super) fn grow(conflicts: &ConflictGraph, budget: &mut Budget) -> Result<Vec<u32>> {
    let fractions = conflicts.problem.shares.fractions();
    let mut labels = vec![DROPPED; conflicts.graph.vertices()];
    // The first fold that has come next to each vertex. No other fold can take it.
    let mut claims = labels.clone();
    let mut frontiers = vec![VecDeque::new(); fractions.len()];
    let mut loads = vec![0; fractions.len()];
    let mut starts = loneliest_first(conflicts).into_iter().map(|cell| cell as usize);
    // Every fold starts before any grows, even if its first cell weighs nothing.
    let mut turns: BinaryHeap<_> = (0..fractions.len()).map(|fold| Reverse((None, fold))).collect();
    while let Some(Reverse((_, fold))) = turns.pop() {
        let mut work = 50;
        let mut is_open = |&cell: &usize| {
            work += 5 + 2 * conflicts.graph.of(cell).len();
            labels[cell] == DROPPED && conflicts.open_folds(&labels, cell).contains(&(fold as u32))
        };
        let next = std::iter::from_fn(|| frontiers[fold].pop_front()).find(&mut is_open);
        let next = next.or_else(|| starts.find(|&cell| claims[cell] == DROPPED));
        budget.charge(2 * work)?;
        let Some(cell) = next else { continue };
        conflicts.place(&mut labels, cell, fold as u32);
        claims[cell] = fold as u32;
        let mut reached = vec![cell];
        while let Some(vertex) = reached.pop() {
            for other in conflicts.neighbours(vertex) {
                if claims[other] == DROPPED {
                    claims[other] = fold as u32;
                    match conflicts.is_hub(other) {
                        true => reached.push(other),
                        false => frontiers[fold].push_back(other),
                    }
                }
            }
        }
        loads[fold] += conflicts.demands.sizes[cell];
        turns.push(Reverse((Some((real(loads[fold]) / fractions[fold]).to_bits()), fold)));
    }
    Ok(labels)
}
