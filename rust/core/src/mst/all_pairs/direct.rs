//! The screen that measures every pair: for bit rows, and for metrics with no quick bound.

use crate::control::Control;
use crate::error::Result;
use crate::graph::Edge;
use crate::space::Distances;
use crate::space::kernels::vectorised;

/// Rows on a side of a tile.
const TILE: usize = 16;

pub(crate) fn tree(space: &impl Distances, control: &Control) -> Result<Vec<Edge>> {
    super::tree(space, control, |stage| {
        let batch = stage.spans(0..stage.batch, TILE);
        let across = stage.spans(0..stage.places.len(), TILE);
        let rows: Vec<usize> = (0..stage.places.len()).map(|index| stage.row(index)).collect();
        let tiles_a_task = (1024 / space.cost()).clamp(1, 16);
        control.for_each(across.chunks(tiles_a_task), |columns| {
            let mut passed = Vec::new();
            for down in batch.iter().take_while(|down| down.first < columns[columns.len() - 1].end)
            {
                vectorised(
                    #[inline(always)]
                    || {
                        for along in columns {
                            let limit = stage.tree.weights[stage.rank_between(down, along)];
                            if limit == 0.0 {
                                continue;
                            }
                            for first in down.first..down.end {
                                for second in along.first.max(first + 1)..along.end {
                                    let (a, b) = (rows[first], rows[second]);
                                    if space.is_surely_beyond(a, b, limit) {
                                        continue;
                                    }
                                    let distance = space.distance(a, b);
                                    if distance < limit
                                        && distance < stage.tree.weights[stage.rank(first, second)]
                                    {
                                        passed.push(Edge::new(a as u32, b as u32, distance));
                                    }
                                }
                            }
                        }
                    },
                );
                stage.collect(&mut passed)?;
            }
            Ok(())
        })
    })
}
