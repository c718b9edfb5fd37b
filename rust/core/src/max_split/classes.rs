//! Evens out the classes among clusters, without lowering their split.
//!
//! Rows that lie nearer than the split form blocks, and any grouping of whole blocks is as far
//! apart. A local search moves and swaps blocks to lower the chi-square of the class counts.

use crate::control::{Budget, Control};
use crate::error::{Result, ensure_memory, refuse};
use crate::graph::Components;
use crate::mst::minimum_spanning_tree;
use crate::partition::checked_members;
use crate::sort;
use crate::space::Space;

const PASSES: usize = 60;

/// A class, and how many of it.
type Count = (u32, f64);

#[derive(Clone)]
struct Tally<'a> {
    blocks: &'a [Vec<Count>],
    /// One over the count of each class.
    rarity: &'a [f64],
    windows: &'a [[u64; 2]],
    labels: Vec<usize>,
    sizes: Vec<f64>,
    /// For each cluster and class, the count beyond its share.
    surplus: Vec<Vec<f64>>,
}

fn size(counts: &[Count]) -> f64 {
    counts.iter().map(|count| count.1).sum()
}

impl Tally<'_> {
    /// Adds a block to a cluster `times` times, and returns the change of the chi-square.
    fn add(&mut self, block: usize, cluster: usize, times: f64) -> f64 {
        let mut change = 0.0;
        for &(class, count) in &self.blocks[block] {
            let (surplus, more) = (&mut self.surplus[cluster][class as usize], times * count);
            change += more * (2.0 * *surplus + more) * self.rarity[class as usize];
            (*surplus, self.sizes[cluster]) = (*surplus + more, self.sizes[cluster] + more);
        }
        change
    }

    fn shift(&mut self, block: usize, to: usize) -> f64 {
        let from = std::mem::replace(&mut self.labels[block], to);
        self.add(block, from, -1.0) + self.add(block, to, 1.0)
    }

    fn fits(&self, cluster: usize) -> bool {
        (self.windows[cluster][0].max(1)..=self.windows[cluster][1])
            .contains(&(self.sizes[cluster] as u64))
    }

    /// Moves a block to a cluster, and maybe an `other` of that cluster back, if that is better.
    fn try_move(&mut self, block: usize, to: usize, other: Option<usize>) -> bool {
        let from = self.labels[block];
        let change = self.shift(block, to) + other.map_or(0.0, |other| self.shift(other, from));
        let is_better = change < -1e-12 && self.fits(from) && self.fits(to);
        if !is_better {
            self.shift(block, from);
            other.map(|other| self.shift(other, to));
        }
        is_better
    }

    fn improve(&mut self, rng: &mut fastrand::Rng, budget: &mut Budget) -> Result<()> {
        let (count, clusters) = (self.blocks.len(), self.sizes.len());
        for _ in 0..PASSES {
            let mut has_moved = false;
            for block in 0..count {
                // Where blocks are few, every swap is tried.
                let (first, tries) = (rng.usize(..count), count.min(4 + 200_000 / count));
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

    /// Deals all blocks anew, the largest first, which no swap could do for it.
    fn deal(&mut self, budget: &mut Budget) -> Result<()> {
        let mut order: Vec<usize> = (0..self.blocks.len()).collect();
        order.iter().for_each(|&block| _ = self.add(block, self.labels[block], -1.0));
        sort::by_key(
            &mut order,
            |&block| (!size(&self.blocks[block]).to_bits(), block),
            budget.control,
        )?;
        for block in order {
            budget.charge(10 * self.sizes.len() * self.blocks[block].len())?;
            let offers = (0..self.sizes.len()).map(|cluster| {
                let offer = (
                    self.add(block, cluster, 1.0),
                    self.sizes[cluster] as u64 > self.windows[cluster][1],
                );
                self.add(block, cluster, -1.0);
                (offer.1, offer.0, cluster)
            });
            self.labels[block] = offers
                .min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))
                .map_or(0, |offer| offer.2);
            self.add(block, self.labels[block], 1.0);
        }
        Ok(())
    }

    fn chi_square(&self) -> f64 {
        let terms = self.surplus.iter().flat_map(|surplus| surplus.iter().zip(self.rarity));
        terms.map(|(surplus, rarity)| surplus * surplus * rarity).sum()
    }
}

/// New `labels` whose split is no smaller, and whose classes are more even.
///
/// Each of the `samples` is a row of the space and a class. Cluster `i` holds from
/// `windows[i][0]` to `windows[i][1]` samples, and its share of each class follows their mean.
pub fn balance_classes(
    space: &Space,
    labels: &[u32],
    samples: &[[u32; 2]],
    windows: &[[u64; 2]],
    control: &Control,
) -> Result<Vec<u32>> {
    let clusters = checked_members(labels, space.rows(), control)?.len();
    if clusters != windows.len()
        || samples
            .iter()
            .any(|&[row, class]| row as usize >= labels.len() || class as usize >= samples.len())
    {
        refuse!("each cluster needs a window, and each sample a row and a class");
    }
    let (edges, mut components) =
        (minimum_spanning_tree(space, control)?, Components::new(labels.len()));
    let cut = edges.iter().find(|edge| labels[edge.low as usize] != labels[edge.high as usize]);
    for edge in edges.iter().take_while(|edge| cut.is_none_or(|cut| edge.weight < cut.weight)) {
        components.join(edge.low, edge.high);
    }
    control.report("stratifying", None, None);
    let (owners, count) = components.number(control)?;
    let mut keys: Vec<_> =
        samples.iter().map(|&[row, class]| (owners[row as usize], class)).collect();
    sort::by_key(&mut keys, |&key| key, control)?;
    let classes = keys.iter().map(|key| key.1 as usize + 1).max().unwrap_or(0);
    ensure_memory(16 * (classes * clusters) as u128, "stratifying")?;
    let (mut blocks, mut totals) = (vec![Vec::new(); count], vec![0.0; classes]);
    for run in keys.chunk_by(|a, b| a == b) {
        blocks[run[0].0 as usize].push((run[0].1, run.len() as f64));
        totals[run[0].1 as usize] += run.len() as f64;
    }
    let middle = |&[min, max]: &[u64; 2]| min as f64 + max as f64;
    let whole: f64 = windows.iter().map(middle).sum();
    let lacking = |window| totals.iter().map(|total| -total * middle(window) / whole).collect();
    let rarity: Vec<f64> = totals.iter().map(|total| 1.0 / total.max(1.0)).collect();
    let (sizes, surplus) = (vec![0.0; clusters], windows.iter().map(lacking).collect());
    let mut kept =
        Tally { blocks: &blocks, rarity: &rarity, windows, labels: vec![0; count], sizes, surplus };
    owners
        .iter()
        .zip(labels)
        .for_each(|(&block, &label)| kept.labels[block as usize] = label as usize);
    (0..count).for_each(|block| _ = kept.add(block, kept.labels[block], 1.0));
    let (mut dealt, mut rng, mut budget) =
        (kept.clone(), control.rng(), Budget::unlimited(control));
    dealt.deal(&mut budget)?;
    kept.improve(&mut rng, &mut budget)?;
    dealt.improve(&mut rng, &mut budget)?;
    let is_better =
        (0..clusters).all(|cluster| dealt.fits(cluster)) && dealt.chi_square() < kept.chi_square();
    let best = if is_better { dealt } else { kept };
    Ok(owners.iter().map(|&block| best.labels[block as usize] as u32).collect())
}
