//! Chooses, among the very many partitions with one split, one whose rows lie far from the other
//! clusters.
//!
//! Rows that lie nearer than the split are linked into *blocks*, and any grouping of whole blocks
//! has at least that split. So the choice is a balanced partition of the graph of near pairs
//! between blocks. It starts from a valid packing, and keeps that if it finds nothing better.
//!
//! Without weights by rank, 5 % more rows leak, and without merging small blocks on large inputs,
//! 76 % more. Without grown runs, the sizes of a column's folds stray 5 % further from their
//! shares.

use super::{Blocks, far_links, tuning};
use crate::control::{Budget, Control, STRIDE, Stage};
use crate::error::Result;
use crate::graph::{Components, Edge};
use crate::graph_partitioning::{
    self, Adjacency, Charge, Demands, Effort, GraphLevel, PartLimits, fills_all,
};
use crate::mst::NearGraph;
use crate::sizes::Size;
use crate::space::Space;

/// The level whose cost is the weight of the near pairs between parts. Nearer pairs weigh more, and
/// the `far` links a little.
fn pair_level(
    blocks: &Blocks,
    near: &NearGraph,
    far: &[[u32; 2]],
    demands: Demands,
    control: &Control,
) -> Result<GraphLevel> {
    let all = near.pairs.chunks(STRIDE).chain(near.tree.chunks(STRIDE));
    let runs: Vec<_> = all.collect();
    let found = control.map(runs.len(), 4 * runs.first().map_or(0, |run| run.len()), |run| {
        let between = |pair: &Edge| Some((blocks.between(pair)?, pair.weight));
        Ok(runs[run].iter().filter_map(between).collect::<Vec<_>>())
    })?;
    // Weights go by the rank of a distance, so that they mean the same under every metric.
    let count: usize = found.iter().map(Vec::len).sum();
    let step = count.div_ceil(tuning::DISTANCE_RANKS).max(1);
    let mut sample: Vec<f64> =
        found.iter().flatten().step_by(step).map(|&(_, distance)| distance).collect();
    if !control.runs(Stage::RankedPairs) {
        sample.clear();
    }
    sample.sort_unstable_by(f64::total_cmp);
    let weights: Vec<u32> = (0..=sample.len())
        .map(|rank| {
            tuning::LIGHTEST_PAIR
                + (tuning::HEAVIEST_PAIR * (1.0 - rank as f32 / sample.len().max(1) as f32).powi(2))
                    as u32
        })
        .collect();
    let mut edges = Vec::with_capacity(count);
    control.each(found.iter().flatten(), |&([a, b], distance)| {
        edges.push([a, b, weights[sample.partition_point(|&other| other < distance)]]);
    })?;
    let total: f64 = edges.iter().map(|&[_, _, weight]| f64::from(weight)).sum();
    let weight = (tuning::FAR_LINK_SHARE * total / far.len().max(1) as f64).ceil() as u32;
    let far = far.iter().filter_map(|&[a, b]| blocks.between(&Edge::new(a, b, 0.0)));
    edges.extend(far.map(|[a, b]| [a, b, weight]));
    Ok(GraphLevel {
        graph: Adjacency::new(blocks.count, &edges, control)?,
        charge: Charge::Edges,
        demands,
    })
}

/// Merges small blocks along the ascending edges of a `tree`, up to the `heaviest` size. Returns
/// the merged block of each.
fn merge_small(
    blocks: &mut Blocks,
    tree: &[Edge],
    demands: &Demands,
    heaviest: Size,
    control: &Control,
) -> Result<Vec<u32>> {
    let mut sizes = demands.sizes.clone();
    let mut merged = Components::new(blocks.count);
    control.each(tree.iter().filter_map(|edge| blocks.between(edge)), |ends| {
        let [a, b] = ends.map(|block| merged.root(block) as usize);
        let size = sizes[a] + sizes[b];
        // A very small block would otherwise be left alone among full ones.
        let fits =
            size <= heaviest || (size <= 2 * heaviest && sizes[a].min(sizes[b]) <= heaviest / 8);
        // Fixed blocks stay alone, so that no free one loses its choice.
        if fits
            && !ends.iter().any(|&block| demands.is_fixed(block as usize))
            && let Some((kept, _)) = merged.join(a as u32, b as u32)
        {
            sizes[kept] = size;
        }
    })?;
    let (merged_of, count) = merged.number(control)?;
    *blocks = Blocks { of_row: blocks.spread(&merged_of), count };
    Ok(merged_of)
}

/// How many nearest rows of each row refinement wants to know.
pub fn neighbour_count(space: &Space) -> usize {
    let [fewest, most] = tuning::NEIGHBOURS;
    let rows = space.rows();
    let affordable = usize::min(rows / tuning::ROWS_PER_NEIGHBOUR, tuning::NEAR_PAIRS / rows);
    match space.axes() {
        _ if rows <= tuning::TREE_ONLY_ROWS && !space.has_missing_pairs() => 0,
        Some(..=tuning::MAP_AXES) => affordable.clamp(fewest, most),
        Some(..=tuning::MIDDLE_AXES) => tuning::MIDDLE_NEIGHBOURS,
        _ => affordable.clamp(fewest, tuning::WIDE_NEIGHBOURS),
    }
}

/// Changes valid `labels` by moving whole `blocks`, which have these `demands`, within the `limits`.
pub(crate) fn refine(
    labels: &mut Vec<u32>,
    mut blocks: Blocks,
    mut demands: Demands,
    limits: &PartLimits,
    space: &Space,
    near: &NearGraph,
    control: &Control,
) -> Result<()> {
    control.report("refining", None, None);
    let mut start = blocks.gather(labels);
    let enough = tuning::MOST_BLOCKS
        .get(control)
        .max(tuning::BLOCKS_PER_CLUSTER.get(control) * limits.parts);
    let narrowest = (0..limits.parts)
        .map(|part| limits.size_window(part))
        .map(|window| window.max - window.min)
        .min();
    let heaviest =
        (demands.sizes.iter().sum::<Size>() / enough as Size).min(narrowest.unwrap_or(0) / 4);
    if blocks.count > 2 * enough && heaviest > 1 && control.runs(Stage::MergeSmall) {
        let merged_of = merge_small(&mut blocks, &near.tree, &demands, heaviest, control)?;
        start = Blocks { of_row: merged_of.clone(), count: blocks.count }.gather(&start);
        demands = demands.contract(&merged_of, blocks.count);
    }
    // Without a map's short borders, nearly every vertex has moves to price.
    let is_map = matches!(space.axes(), Some(2..=tuning::MAP_AXES));
    let work = usual_work(labels.len(), control) / if is_map { 1 } else { 2 };
    let far = far_links::find(space, limits.parts, control)?;
    let level = pair_level(&blocks, near, &far, demands, control)?;
    if space.axes() == Some(1)
        && control.runs(Stage::GrownRuns)
        && let Some(runs) = graph_partitioning::grown(&level, limits, control)?
        && fills_all(&runs, limits.parts)
    {
        start = runs;
    }
    let budget = &mut Budget::unlimited(control);
    improve(labels, &blocks, &level, limits, &start, Effort::Fixed(work), budget)
}

/// The work of refining so many `rows`.
fn usual_work(rows: usize, control: &Control) -> u64 {
    let small = (rows as u64).saturating_pow(3) / tuning::SMALL_WORK_DIVISOR;
    small.min(tuning::REFINING_WORK.get(control) as u64)
}

/// Replaces the `labels` of the rows by a partition of the `level` of their `blocks` that costs no
/// more than a valid `start`.
pub(crate) fn improve(
    labels: &mut Vec<u32>,
    blocks: &Blocks,
    level: &GraphLevel,
    limits: &PartLimits,
    start: &[u32],
    effort: Effort,
    budget: &mut Budget,
) -> Result<()> {
    let mut best = graph_partitioning::improve(level, limits, start, effort, budget)?;
    if best.violation == 0.0 {
        let work = usual_work(labels.len(), budget.control) / tuning::EVENING_WORK_DIVISOR
            + 100 * level.vertices() as u64;
        graph_partitioning::even_out(level, limits, &mut best.labels, work, budget)?;
        // No window keeps a cluster of weightless rows from being emptied.
        if fills_all(&best.labels, limits.parts) {
            *labels = blocks.spread(&best.labels);
        }
    }
    Ok(())
}
