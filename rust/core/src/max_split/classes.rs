//! Stratification: evens out the classes among clusters, without lowering their split.
//!
//! Rows that lie nearer than the split are linked into *blocks*. Any grouping of whole blocks has
//! at least the same split. A local search moves and swaps blocks to lower the chi-square of the
//! class counts. It runs from the given clusters and from a greedy grouping, and the better wins.

use super::tuning;
use crate::control::{Budget, Control};
use crate::error::{Result, ensure_memory, refuse};
use crate::graph::Components;
use crate::mst::minimum_spanning_tree;
use crate::partition::checked_members;
use crate::sort;
use crate::space::Space;

/// The samples of one class in one block.
#[derive(Clone, Copy)]
struct ClassCount {
    /// The class.
    class: u32,
    /// The number of samples, which is whole.
    count: f64,
}

/// The number of samples in a block.
fn size(block: &[ClassCount]) -> f64 {
    block.iter().map(|entry| entry.count).sum()
}

/// A grouping of the blocks into clusters, with its class counts.
#[derive(Clone)]
struct Grouping<'a> {
    /// The classes that each block holds.
    blocks: &'a [Vec<ClassCount>],
    /// The weight of each class in the chi-square, which is one over its number of samples.
    class_weights: &'a [f64],
    /// The fewest and the most samples that each cluster may hold.
    windows: &'a [[u64; 2]],
    /// Each block's cluster.
    labels: Vec<usize>,
    /// The number of samples in each cluster.
    sizes: Vec<f64>,
    /// For each cluster and class, the number of samples beyond the cluster's fair share.
    surplus: Vec<Vec<f64>>,
}

impl Grouping<'_> {
    /// Adds a block to the counts of a cluster if `sign` is 1, or subtracts it if `sign` is -1.
    /// Returns the change of the chi-square.
    fn add(&mut self, block: usize, cluster: usize, sign: f64) -> f64 {
        let mut change = 0.0;
        for &ClassCount { class, count } in &self.blocks[block] {
            let surplus = &mut self.surplus[cluster][class as usize];
            let more = sign * count;
            change += more * (2.0 * *surplus + more) * self.class_weights[class as usize];
            *surplus += more;
            self.sizes[cluster] += more;
        }
        change
    }

    /// Moves a block to the cluster `to`, and returns the change of the chi-square.
    fn move_block(&mut self, block: usize, to: usize) -> f64 {
        let from = std::mem::replace(&mut self.labels[block], to);
        self.add(block, from, -1.0) + self.add(block, to, 1.0)
    }

    /// Whether a cluster is within its window, and not empty.
    fn fits(&self, cluster: usize) -> bool {
        let [min, max] = self.windows[cluster];
        (min.max(1)..=max).contains(&(self.sizes[cluster] as u64))
    }

    /// Moves a block to the cluster `to`, in exchange for an `other` block of that cluster if one
    /// is given. Keeps the change only if it is valid and better, and returns whether it did.
    fn try_move(&mut self, block: usize, to: usize, other: Option<usize>) -> bool {
        let from = self.labels[block];
        let change =
            self.move_block(block, to) + other.map_or(0.0, |other| self.move_block(other, from));
        let is_better = change < -tuning::LEAST_GAIN && self.fits(from) && self.fits(to);
        if !is_better {
            self.move_block(block, from);
            if let Some(other) = other {
                self.move_block(other, to);
            }
        }
        is_better
    }

    /// Tries swaps and moves for every block, until a whole pass gains nothing.
    fn improve(&mut self, rng: &mut fastrand::Rng, budget: &mut Budget) -> Result<()> {
        let count = self.blocks.len();
        let clusters = self.sizes.len();
        // Where blocks are few, every swap is tried.
        let tries =
            count.min(tuning::LEAST_SWAPS_PER_BLOCK + tuning::SWAPS_PER_PASS / count.max(1));
        for _ in 0..tuning::MOST_PASSES {
            let mut has_moved = false;
            for block in 0..count {
                let first = rng.usize(..count);
                budget.charge(40 * tries * self.blocks[block].len())?;
                for other in (first..first + tries).map(|other| other % count) {
                    if self.labels[other] != self.labels[block] {
                        has_moved |= self.try_move(block, self.labels[other], Some(other));
                    }
                }
                for to in (first..first + clusters.min(tries)).map(|to| to % clusters) {
                    has_moved |= to != self.labels[block] && self.try_move(block, to, None);
                }
            }
            if !has_moved {
                break;
            }
        }
        Ok(())
    }

    /// Groups all blocks anew, the largest first. Each goes where it raises the chi-square least,
    /// among the clusters that have room if any has. This can move blocks too large for any swap.
    fn regroup_greedily(&mut self, budget: &mut Budget) -> Result<()> {
        let mut order: Vec<usize> = (0..self.blocks.len()).collect();
        for &block in &order {
            self.add(block, self.labels[block], -1.0);
        }
        let largest_first = |&block: &usize| (!size(&self.blocks[block]).to_bits(), block);
        sort::by_key(&mut order, largest_first, budget.control)?;
        for block in order {
            budget.charge(10 * self.sizes.len() * self.blocks[block].len())?;
            let placements = (0..self.sizes.len()).map(|cluster| {
                let [_, max] = self.windows[cluster];
                let change = self.add(block, cluster, 1.0);
                let overflows = self.sizes[cluster] as u64 > max;
                self.add(block, cluster, -1.0);
                Placement { cluster, overflows, change }
            });
            self.labels[block] = placements
                .min_by(|a, b| a.overflows.cmp(&b.overflows).then(a.change.total_cmp(&b.change)))
                .map_or(0, |best| best.cluster);
            self.add(block, self.labels[block], 1.0);
        }
        Ok(())
    }

    fn chi_square(&self) -> f64 {
        let terms = self.surplus.iter().flat_map(|surplus| surplus.iter().zip(self.class_weights));
        terms.map(|(surplus, weight)| surplus * surplus * weight).sum()
    }
}

/// What would follow from putting a block into one cluster.
struct Placement {
    /// The cluster.
    cluster: usize,
    /// Whether it would then be above its window.
    overflows: bool,
    /// The change of the chi-square.
    change: f64,
}

/// Changes `labels` so that the classes are spread more evenly, and the split is no smaller.
///
/// Each of the `samples` is a row of the space and a class; several samples may share a row.
/// Cluster `i` must hold from `windows[i][0]` to `windows[i][1]` samples, and its fair share of
/// each class is proportional to the mean of those two numbers. If the given labels meet the
/// windows, so does the result. The evenness is a heuristic's and comes with no bound. The cost is
/// one minimum spanning tree and a limited number of passes over the samples.
///
/// # Errors
/// - [`Error::Input`](crate::Error::Input) if `labels` are not one for each row or skip a number,
///   if `windows` are not one for each cluster, or if a sample's row or class is out of range.
/// - [`Error::Memory`](crate::Error::Memory) or [`Error::Cancelled`](crate::Error::Cancelled) if
///   the call cannot finish.
pub fn balance_classes(
    space: &Space,
    labels: &[u32],
    samples: &[[u32; 2]],
    windows: &[[u64; 2]],
    control: &Control,
) -> Result<Vec<u32>> {
    let clusters = checked_members(labels, space.rows(), control)?.len();
    if clusters != windows.len() {
        refuse!(
            "windows has {} entries, but labels has {clusters} clusters; give one window a cluster",
            windows.len()
        );
    }
    let is_out_of_range = |&&[row, class]: &&[u32; 2]| {
        row as usize >= labels.len() || class as usize >= samples.len()
    };
    if let Some([row, class]) = samples.iter().find(is_out_of_range) {
        refuse!(
            "a sample has row {row} and class {class}, but its row must be below {} and its class below {}",
            labels.len(),
            samples.len()
        );
    }
    let edges = minimum_spanning_tree(space, control)?;
    let mut components = Components::new(labels.len());
    let cut = edges.iter().find(|edge| labels[edge.low as usize] != labels[edge.high as usize]);
    for edge in edges.iter().take_while(|edge| cut.is_none_or(|cut| edge.weight < cut.weight)) {
        components.join(edge.low, edge.high);
    }
    control.report("stratifying", None, None);
    let (block_of, block_count) = components.number(control)?;
    let mut pairs: Vec<_> =
        samples.iter().map(|&[row, class]| (block_of[row as usize], class)).collect();
    sort::by_key(&mut pairs, |&pair| pair, control)?;
    let classes = pairs.iter().map(|&(_, class)| class as usize + 1).max().unwrap_or(0);
    ensure_memory(16 * (classes * clusters) as u128, "stratifying")?;
    let mut blocks = vec![Vec::new(); block_count];
    let mut totals = vec![0.0; classes];
    for run in pairs.chunk_by(|a, b| a == b) {
        let (block, class) = run[0];
        blocks[block as usize].push(ClassCount { class, count: run.len() as f64 });
        totals[class as usize] += run.len() as f64;
    }
    let share = |&[min, max]: &[u64; 2]| min as f64 + max as f64;
    let all_shares: f64 = windows.iter().map(share).sum();
    let surplus_when_empty =
        |window| totals.iter().map(|total| -total * share(window) / all_shares).collect();
    let class_weights: Vec<f64> = totals.iter().map(|total| 1.0 / total.max(1.0)).collect();
    let mut given = Grouping {
        blocks: &blocks,
        class_weights: &class_weights,
        windows,
        labels: vec![0; block_count],
        sizes: vec![0.0; clusters],
        surplus: windows.iter().map(surplus_when_empty).collect(),
    };
    for (&block, &label) in block_of.iter().zip(labels) {
        given.labels[block as usize] = label as usize;
    }
    for block in 0..block_count {
        given.add(block, given.labels[block], 1.0);
    }
    let mut rng = control.rng();
    let mut budget = Budget::unlimited(control);
    let mut greedy = given.clone();
    greedy.regroup_greedily(&mut budget)?;
    given.improve(&mut rng, &mut budget)?;
    greedy.improve(&mut rng, &mut budget)?;
    let is_better = (0..clusters).all(|cluster| greedy.fits(cluster))
        && greedy.chi_square() < given.chi_square();
    let best = if is_better { greedy } else { given };
    Ok(block_of.iter().map(|&block| best.labels[block as usize] as u32).collect())
}
