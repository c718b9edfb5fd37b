//! The screen for a precomputed matrix, which reads each stored row once, front to back.

use crate::control::Control;
use crate::error::Result;
use crate::graph::Edge;
use crate::space::{Distances, Matrix};

/// Rows that share one table of ceilings.
const GROUP: usize = 64;

pub(crate) fn tree(matrix: &Matrix, control: &Control) -> Result<Vec<Edge>> {
    let rows = matrix.rows();
    // A stage screens what its batch's rows store, which over all stages is every pair too.
    super::tree(matrix, control, |stage| {
        let tree = &stage.tree;
        control.for_each(stage.places[..stage.batch].chunks(GROUP), |group| {
            // A path through the anchor bounds a bottleneck, and those from the anchor can be
            // tabulated in storage order. When that lets too much through, the anchor moves.
            let mut ceilings = vec![0.0; rows];
            let (mut anchor, mut wasted) = (0, rows);
            let mut passed = Vec::new();
            for &place in group {
                if wasted >= rows / 2 {
                    (anchor, wasted) = (place, 0);
                    for (other, &row) in (0..).zip(&tree.order) {
                        ceilings[row as usize] = tree.weight(anchor, other);
                    }
                }
                let row = tree.order[place as usize];
                matrix.scan(
                    row as usize,
                    tree.weight(place, anchor),
                    &ceilings,
                    |column, entry| {
                        if entry < tree.weight(place, tree.places[column]) {
                            let distance = matrix.distance(row as usize, column);
                            passed.push(Edge::new(row, column as u32, distance));
                        } else {
                            wasted += 1;
                        }
                    },
                );
                stage.collect(&mut passed)?;
            }
            Ok(())
        })
    })
}
