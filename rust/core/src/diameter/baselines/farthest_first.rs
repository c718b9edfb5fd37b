//! Gonzalez's farthest-first traversal: each new centre is the site farthest from all before it.
//!
//! Among k clusters, two of any k + 1 centres must share one. So the least distance between those
//! centres is a lower bound on the diameter. A site's *gap* is its key to the nearest centre. A box
//! tree lets a new centre skip all boxes in which it cannot shorten any gap.

use crate::control::{Budget, Control};
use crate::error::Result;
use crate::space::boxtree::{BoxTree, lanes};
use crate::space::kernels::BLOCK;

/// The gap of a centre, which is never chosen again.
const CHOSEN: f64 = -1.0;

/// The centres so far, and the clusters of the sites that are nearest to each.
pub(crate) struct Traversal<'a> {
    /// A tree that holds each site in the slot of its own number.
    tree: &'a BoxTree<'a>,
    /// The centres, in the order in which they were chosen.
    pub centres: Vec<u32>,
    /// The gap that each centre had when it was chosen.
    centre_gaps: Vec<f64>,
    /// Each site's nearest centre, as an index into `centres`.
    pub labels: Vec<u32>,
    /// For each entry of each level of the tree, the largest gap of a site in it.
    gaps: Vec<Vec<f64>>,
}

impl<'a> Traversal<'a> {
    /// Starts with the site `first` as the only centre.
    pub fn new(tree: &'a BoxTree<'a>, first: u32, budget: &mut Budget) -> Result<Self> {
        let level = |level: usize| vec![f64::INFINITY; tree.slots().div_ceil(1 << (3 * level))];
        let gaps = (0..=tree.top()).map(level).collect();
        let mut traversal = Self {
            tree,
            centres: Vec::new(),
            centre_gaps: Vec::new(),
            labels: vec![0; tree.slots()],
            gaps,
        };
        traversal.add(first, budget)?;
        Ok(traversal)
    }

    /// Adds centres until there are `count`, or no sites are left.
    pub fn extend_to(&mut self, count: usize, budget: &mut Budget) -> Result<()> {
        while self.centres.len() < count.min(self.tree.slots()) {
            self.add(self.next(), budget)?;
        }
        Ok(())
    }

    /// The site that is farthest from the centres.
    fn next(&self) -> u32 {
        let mut entry = 0;
        for gaps in self.gaps.iter().rev() {
            let block = entry * BLOCK..gaps.len().min((entry + 1) * BLOCK);
            entry = block.rev().max_by(|&a, &b| gaps[a].total_cmp(&gaps[b])).unwrap_or(0);
        }
        entry as u32
    }

    /// The least distance among the centres and the next one. No partition into as many clusters as
    /// there are centres has a smaller diameter.
    pub fn bound(&self, control: &Control) -> Result<f64> {
        let view = self.tree.view;
        let next = self.next();
        if self.gaps[0][next as usize] == CHOSEN {
            return Ok(0.0);
        }
        let mut least = view.distance(next, self.centres[self.labels[next as usize] as usize]);
        if !view.is_rounded() || least == 0.0 {
            return Ok(least);
        }
        // Rounded keys may have ordered near ties wrongly.
        let limit = view.threshold(least);
        let tied = self.centres.iter().zip(&self.centre_gaps).filter(|&(_, &gap)| gap <= limit.far);
        let mut centres = self.centres.clone();
        centres.sort_unstable();
        let centres = BoxTree::new(view, centres);
        for site in tied.map(|(&site, _)| site).chain([next]) {
            control.check()?;
            centres.each_within(site, &limit, &mut 0, |slot, _| {
                let other = centres.site(slot);
                least = if other == site { least } else { least.min(view.distance(site, other)) };
                true
            });
        }
        Ok(least)
    }

    fn add(&mut self, centre: u32, budget: &mut Budget) -> Result<()> {
        self.labels[centre as usize] = self.centres.len() as u32;
        self.centre_gaps.push(std::mem::replace(&mut self.gaps[0][centre as usize], CHOSEN));
        self.reassign(centre, self.tree.top(), 0, budget)?;
        self.centres.push(centre);
        Ok(())
    }

    /// Gives a new `centre` those sites of a block that are nearer to it than to their present
    /// centre. Returns the largest gap that remains in the block.
    fn reassign(
        &mut self,
        centre: u32,
        level: usize,
        block: usize,
        budget: &mut Budget,
    ) -> Result<f64> {
        let mut work = 16;
        let mut largest = CHOSEN;
        let keys = self.tree.keys_from::<false>(centre, level, block, &mut work);
        budget.charge(work)?;
        for lane in lanes(self.tree.filled(level, block)) {
            let entry = block * BLOCK + lane;
            let is_nearer = keys[lane] < self.gaps[level][entry];
            if level == 0 && is_nearer {
                self.gaps[0][entry] = keys[lane];
                self.labels[entry] = self.centres.len() as u32;
            } else if level > 0 && (is_nearer || centre as usize >> (3 * level) == entry) {
                self.gaps[level][entry] = self.reassign(centre, level - 1, entry, budget)?;
            }
            largest = largest.max(self.gaps[level][entry]);
        }
        Ok(largest)
    }
}
