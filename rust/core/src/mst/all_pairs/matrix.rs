//! The screen for a precomputed matrix, which reads each stored row once, front to back.

use crate::control::Control;
use crate::error::Result;
use crate::graph::Edge;
use crate::mst::tuning;
use crate::space::{Distances, Matrix};

pub(crate) fn tree(matrix: &Matrix, control: &Control) -> Result<Vec<Edge>> {
    let rows = matrix.rows();
    // A phase screens what its batch's rows store, which over all phases is every pair too.
    super::improve(super::star(matrix, control)?, control, &|phase| {
        let tree = &phase.tree;
        control.for_each(phase.places[..phase.batch].chunks(tuning::MATRIX_GROUP), |group| {
            // A path through the anchor bounds a bottleneck, and those from the anchor can be
            // tabulated in storage order. When that lets too much through, the anchor moves.
            let mut ceilings = vec![0.0; rows];
            let mut anchor = 0;
            let mut wasted = rows;
            let mut passed = Vec::new();
            for &place in group {
                if wasted >= rows / 2 {
                    anchor = place;
                    wasted = 0;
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
                phase.collect(&mut passed)?;
            }
            Ok(())
        })
    })
}
