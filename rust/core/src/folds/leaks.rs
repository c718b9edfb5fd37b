//! Lowers the number of rows that have a row of another fold nearer than `leak_below`.
//!
//! The rows of a cell of copies leak exactly if that cell and its near cells hold more than one
//! fold. So each cell is a net over blocks, and the cut nets are what a partition costs.

use super::cells::{CellGraph, NearCells, weighted_edges};
use super::refining::Ties;
use super::tuning;
use crate::control::{Budget, Control};
use crate::error::Result;
use crate::graph::Edge;
use crate::graph_partitioning::{Adjacency, Charge, Demands, Effort, GraphLevel, Nets};
use crate::max_split::{Blocks, refinement, shorter_than};
use crate::partition::DROPPED;
use crate::sort;
use crate::space::near;

/// Changes valid `labels`, and never so that more rows leak.
pub(super) fn lower(
    labels: &mut Vec<u32>,
    ties: &Ties,
    below: f64,
    near: &mut NearCells,
    budget: &mut Budget,
) -> Result<()> {
    let control = budget.control;
    if below == 0.0 {
        return Ok(());
    } else if let Some(graph) = near.exact(below, control)? {
        return search(labels, ties, graph, below, budget);
    }
    let graph = near.coarse(below, control)?;
    let leaking = |labels: &[u32]| {
        let distances = near::rows_outside(ties.problem.space, labels, control)?;
        Ok::<_, crate::Error>(distances.into_iter().filter(|&distance| distance < below).count())
    };
    let before = leaking(labels)?;
    let mut found = labels.clone();
    search(&mut found, ties, &graph, below, budget)?;
    // Coarse cells only estimate the leaks.
    if found != *labels && leaking(&found)? <= before {
        *labels = found;
    }
    Ok(())
}

fn search(
    labels: &mut Vec<u32>,
    ties: &Ties,
    graph: &CellGraph,
    below: f64,
    budget: &mut Budget,
) -> Result<()> {
    let control = budget.control;
    control.report("refining", None, None);
    // Blocks that begin in one cell and share a fold move as one, or a net would hold every copy.
    let cell_of_first = |&row: &u32| graph.cells.of_row[row as usize];
    let homes = Blocks {
        of_row: ties.blocks.firsts().iter().map(cell_of_first).collect(),
        count: graph.cells.count,
    };
    let merged = homes.subdivided(&ties.blocks.gather(labels), control)?;
    let blocks = Blocks { of_row: ties.blocks.spread(&merged.of_row), count: merged.count };
    let demands = ties.problem.demands.contract(&blocks.of_row, blocks.count);
    let level = level(&blocks, &graph.cells, shorter_than(&graph.pairs, below), demands, control)?;
    let most = tuning::SEARCH_WORK_PER_SIZE * level.size() as u64;
    let effort = Effort::Share { share: tuning::SEARCH_SHARE, most };
    let start = blocks.gather(labels);
    refinement::improve(labels, &blocks, &level, ties.limits, &start, effort, budget)
}

/// The level of the `blocks` whose cost is the number of leaking rows, given the `pairs` of `cells`.
fn level(
    blocks: &Blocks,
    cells: &Blocks,
    pairs: &[Edge],
    demands: Demands,
    control: &Control,
) -> Result<GraphLevel> {
    let mut kept = vec![0.0; cells.count];
    let mut holdings: Vec<[u32; 2]> = Vec::with_capacity(cells.count);
    for (&cell, &block) in cells.of_row.iter().zip(&blocks.of_row) {
        if block != DROPPED {
            kept[cell as usize] += 1.0;
            holdings.push([cell, block]);
        }
    }
    sort::ascending(&mut holdings, control)?;
    holdings.dedup();
    let mut held: Vec<&[[u32; 2]]> = vec![&[]; cells.count];
    holdings.chunk_by(|a, b| a[0] == b[0]).for_each(|run| held[run[0][0] as usize] = run);
    let first_block = |run: &&[[u32; 2]]| run.first().map_or(DROPPED, |&[_, block]| block);
    let owners = Blocks { of_row: held.iter().map(first_block).collect(), count: blocks.count };
    let may_leak = |pair: &Edge| {
        let counts = [pair.low, pair.high].map(|cell| held[cell as usize].len());
        owners.between(pair).is_some() || counts[0] * counts[1] > 1
    };
    let (mut edges, partners) =
        weighted_edges(&owners, pairs.iter().copied().filter(may_leak), &kept, control)?;
    let link = |&[cell, block]: &[u32; 2]| {
        [owners.of_row[cell as usize], block, tuning::PAIR_WEIGHT as u32]
    };
    edges.extend(holdings.iter().map(link));
    let exposed: Vec<u32> = (0..cells.count as u32)
        .filter(|&cell| held[cell as usize].len() > 1 || !partners.of(cell).is_empty())
        .collect();
    let read = |net: usize, pins: &mut Vec<u32>| {
        let cell = exposed[net];
        for near in partners.of(cell).iter().map(|partner| partner.other).chain([cell]) {
            pins.extend(held[near as usize].iter().map(|&[_, block]| block));
        }
        (owners.of_row[cell as usize], kept[cell as usize] as u32)
    };
    Ok(GraphLevel {
        graph: Adjacency::new(blocks.count, &edges, control)?,
        charge: Charge::Nets(Nets::new(blocks.count, exposed.len(), read, control)?),
        demands,
    })
}
