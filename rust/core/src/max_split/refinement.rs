//! Chooses, among the very many partitions with one split, one whose rows lie far from the other
//! clusters.
//!
//! Rows that lie nearer than the split are linked into *blocks*, and any grouping of whole blocks
//! has at least that split. So the choice is a balanced partition of the graph of near pairs
//! between blocks. It starts from a valid packing, and keeps that if it finds nothing better.

use super::{far_links, tuning};
use crate::control::{Budget, Control, Stage};
use crate::error::Result;
use crate::graph::{Components, Edge};
use crate::mst::NearGraph;
use crate::partition::DROPPED;
use crate::partitioning::{self, Adjacency, Demands, Effort, Level, Limits};
use crate::sizes::Size;
use crate::sort;
use crate::space::Space;

/// Sets of rows that stay together.
#[derive(Clone)]
pub(crate) struct Blocks {
    /// Each row's block, or [`DROPPED`].
    pub of_row: Vec<u32>,
    pub count: usize,
}

impl Blocks {
    /// The blocks that some `pairs` link, among so many `rows`.
    pub fn linked<'a>(
        rows: usize,
        pairs: impl IntoIterator<Item = &'a [Edge]>,
        control: &Control,
    ) -> Result<Self> {
        let mut components = Components::new(rows);
        for run in pairs.into_iter().flat_map(|pairs| pairs.chunks(tuning::EDGES_PER_BLOCK)) {
            control.check()?;
            components.warm(run);
            run.iter().for_each(|pair| _ = components.join(pair.low, pair.high));
        }
        let (of_row, count) = components.number(control)?;
        Ok(Self { of_row, count })
    }

    /// Each of so many `rows` by itself.
    pub fn singles(rows: usize) -> Self {
        Self { of_row: (0..rows as u32).collect(), count: rows }
    }

    /// The blocks of rows that share both their block and their kind, numbered by first appearance.
    /// A row whose block or kind is [`DROPPED`] is in none.
    pub fn subdivided(&self, kinds: &[u32], control: &Control) -> Result<Self> {
        let mut keys = control.tabulate(kinds.len(), 1, |row| {
            (u64::from(self.of_row[row]) << 32 | u64::from(kinds[row]), row as u32)
        })?;
        sort::by_key(&mut keys, |&key| key, control)?;
        let mut firsts = vec![0; kinds.len()];
        for alike in keys.chunk_by(|a, b| a.0 == b.0) {
            alike.iter().for_each(|&(_, row)| firsts[row as usize] = alike[0].1);
        }
        let marks: Vec<u32> = self.of_row.iter().zip(kinds).map(|(&a, &b)| a.max(b)).collect();
        Ok(Self { of_row: firsts, count: kinds.len() }.without_dropped(&marks))
    }

    /// The first row of each block.
    pub fn firsts(&self) -> Vec<u32> {
        let mut firsts = vec![DROPPED; self.count];
        for (row, &block) in self.of_row.iter().enumerate().rev() {
            if let Some(first) = firsts.get_mut(block as usize) {
                *first = row as u32;
            }
        }
        firsts
    }

    /// The same without the rows whose label is [`DROPPED`].
    pub fn without_dropped(mut self, labels: &[u32]) -> Self {
        let mut numbers = vec![DROPPED; self.count];
        self.count = 0;
        for (block, &label) in self.of_row.iter_mut().zip(labels) {
            let number = &mut numbers[*block as usize];
            if label != DROPPED && *number == DROPPED {
                *number = self.count as u32;
                self.count += 1;
            }
            *block = if label == DROPPED { DROPPED } else { *number };
        }
        self
    }

    /// Each block's label, given each row's.
    pub fn gather(&self, labels: &[u32]) -> Vec<u32> {
        let mut gathered = vec![0; self.count];
        for (&block, &label) in
            self.of_row.iter().zip(labels).filter(|(block, _)| **block != DROPPED)
        {
            gathered[block as usize] = label;
        }
        gathered
    }

    /// Each row's label, given each block's.
    pub fn spread(&self, labels: &[u32]) -> Vec<u32> {
        self.of_row
            .iter()
            .map(|&block| labels.get(block as usize).copied().unwrap_or(DROPPED))
            .collect()
    }

    /// The blocks of a pair's two rows, if those are two different ones.
    #[inline]
    pub fn between(&self, pair: &Edge) -> Option<[u32; 2]> {
        let [a, b] = [pair.low, pair.high].map(|row| self.of_row[row as usize]);
        (a != b && a != DROPPED && b != DROPPED).then_some([a, b])
    }

    /// The level whose cost is the weight of the near pairs between parts. Nearer pairs weigh more,
    /// and the `far` links weigh little.
    fn pair_level(
        &self,
        near: &NearGraph,
        far: &[[u32; 2]],
        demands: Demands,
        control: &Control,
    ) -> Result<Level> {
        let all = near
            .pairs
            .chunks(tuning::PAIRS_PER_TASK)
            .chain(near.tree.chunks(tuning::PAIRS_PER_TASK));
        let runs: Vec<_> = all.collect();
        let found =
            control.map(runs.len(), 4 * runs.first().map_or(0, |run| run.len()), |run| {
                let between = |pair: &Edge| Some((self.between(pair)?, pair.weight));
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
                    + (tuning::HEAVIEST_PAIR
                        * (1.0 - rank as f32 / sample.len().max(1) as f32).powi(2))
                        as u32
            })
            .collect();
        let mut edges = Vec::with_capacity(count);
        control.each(found.iter().flatten(), |&([a, b], distance)| {
            edges.push([a, b, weights[sample.partition_point(|&other| other < distance)]]);
        })?;
        let total: f64 = edges.iter().map(|&[_, _, weight]| f64::from(weight)).sum();
        let weight = (tuning::FAR_LINK_SHARE * total / far.len().max(1) as f64).ceil() as u32;
        let far = far.iter().filter_map(|&[a, b]| self.between(&Edge::new(a, b, 0.0)));
        edges.extend(far.map(|[a, b]| [a, b, weight]));
        Ok(Level { graph: Adjacency::new(self.count, &edges, control)?, nets: None, demands })
    }

    /// Merges small blocks along the ascending edges of a `tree`, up to the `heaviest` size. Returns
    /// the merged block of each.
    fn merge_small(
        &mut self,
        tree: &[Edge],
        sizes: &[Size],
        heaviest: Size,
        control: &Control,
    ) -> Result<Vec<u32>> {
        let mut sizes = sizes.to_vec();
        let mut merged = Components::new(self.count);
        control.each(tree.iter().filter_map(|edge| self.between(edge)), |ends| {
            let [a, b] = ends.map(|block| merged.root(block) as usize);
            let size = sizes[a] + sizes[b];
            // A very small block would otherwise be left alone among full ones.
            let fits = size <= heaviest
                || (size <= 2 * heaviest && sizes[a].min(sizes[b]) <= heaviest / 8);
            if fits && let Some((kept, _)) = merged.join(a as u32, b as u32) {
                sizes[kept] = size;
            }
        })?;
        let (merged_of, count) = merged.number(control)?;
        *self = Self { of_row: self.spread(&merged_of), count };
        Ok(merged_of)
    }
}

/// How many nearest rows of each row refinement wants to know.
pub fn neighbour_count(space: &Space) -> usize {
    let [fewest, most] = tuning::NEIGHBOURS;
    let rows = space.rows();
    let affordable = usize::min(rows / tuning::ROWS_PER_NEIGHBOUR, tuning::NEAR_PAIRS / rows);
    match space.axes() {
        _ if rows <= tuning::TREE_ONLY_ROWS && !space.has_missing_pairs() => 0,
        Some(..=tuning::NARROW_AXES) => affordable.clamp(fewest, most),
        Some(..=tuning::MIDDLE_AXES) => tuning::MIDDLE_NEIGHBOURS,
        _ => affordable.clamp(fewest, tuning::WIDE_NEIGHBOURS),
    }
}

/// Changes valid `labels` by moving whole `blocks`, which have these `demands`, within the `limits`.
pub(crate) fn refine(
    labels: &mut Vec<u32>,
    mut blocks: Blocks,
    mut demands: Demands,
    limits: &Limits,
    space: &Space,
    near: &NearGraph,
    control: &Control,
) -> Result<()> {
    control.report("refining", None, None);
    let mut start = blocks.gather(labels);
    let enough = tuning::MOST_BLOCKS
        .get(control)
        .max(tuning::BLOCKS_PER_CLUSTER.get(control) * limits.parts);
    let narrowest =
        (0..limits.parts).map(|part| limits.size_window(part)).map(|own| own.max - own.min).min();
    let heaviest =
        (demands.sizes.iter().sum::<Size>() / enough as Size).min(narrowest.unwrap_or(0) / 4);
    if blocks.count > 2 * enough && heaviest > 1 && control.runs(Stage::MergeSmall) {
        let merged_of = blocks.merge_small(&near.tree, &demands.sizes, heaviest, control)?;
        start = Blocks { of_row: merged_of.clone(), count: blocks.count }.gather(&start);
        demands = demands.contract(&merged_of, blocks.count);
    }
    let mut far = far_links::find(space, limits.parts, control)?;
    // Without a map's short borders, nearly every vertex has moves to price.
    let work = usual_work(labels.len(), control) / if far.is_empty() { 2 } else { 1 };
    if !control.runs(Stage::FarLinks) {
        far.clear();
    }
    let level = blocks.pair_level(near, &far, demands, control)?;
    if space.axes() == Some(1)
        && control.runs(Stage::GrownRuns)
        && let Some(runs) = partitioning::grown(&level, limits, control)?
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
    level: &Level,
    limits: &Limits,
    start: &[u32],
    effort: Effort,
    budget: &mut Budget,
) -> Result<()> {
    let mut best = partitioning::improve(level, limits, start, effort, budget)?;
    if best.violation == 0.0 {
        let work = usual_work(labels.len(), budget.control) / tuning::EVENING_WORK_DIVISOR
            + 100 * level.vertices() as u64;
        partitioning::even_out(level, limits, &mut best.labels, work, budget)?;
        // No window keeps a cluster of weightless rows from being emptied.
        if fills_all(&best.labels, limits.parts) {
            *labels = blocks.spread(&best.labels);
        }
    }
    Ok(())
}

/// Whether the `labels` use every one of so many `parts`.
pub(crate) fn fills_all(labels: &[u32], parts: usize) -> bool {
    let mut is_used = vec![false; parts];
    labels
        .iter()
        .filter(|&&label| label != DROPPED)
        .for_each(|&label| is_used[label as usize] = true);
    is_used.into_iter().all(|own| own)
}
