//! A tour stored as a two-level list, in which reversing a path takes about √n steps.
//!
//! The sites lie in an array that is cut into blocks. The tour passes the blocks by rank, each
//! forwards or backwards. A reversal cuts the blocks at its two ends and then only reorders blocks.
//! When the blocks have grown too many, the array is rewritten.

use super::tuning;

/// A stretch of the array whose sites follow each other in the tour.
#[derive(Clone, Copy)]
struct TourBlock {
    /// Its first index in the array.
    low: u32,
    /// Its last index in the array.
    high: u32,
    /// How many blocks the tour passes before it.
    rank: u32,
    /// Whether the tour passes it from `high` to `low`.
    reversed: bool,
}

/// Where a site is stored.
#[derive(Clone, Copy, Default)]
struct SitePlace {
    /// Its index in the array.
    index: u32,
    /// The number of the block that holds that index.
    block: u32,
}

/// A cycle through all sites.
#[derive(Clone, Default)]
pub(super) struct Tour {
    /// The array that the blocks divide.
    sites: Vec<u32>,
    /// The place of each site.
    places: Vec<SitePlace>,
    /// The blocks, by number.
    blocks: Vec<TourBlock>,
    /// The numbers of the blocks, by rank.
    ranked: Vec<u32>,
    /// With this many blocks, the array is rewritten before the next cut.
    most_blocks: usize,
    /// About the nanoseconds spent on reversals, until the caller takes them.
    pub work: usize,
}

impl Tour {
    pub fn new(sites: Vec<u32>) -> Self {
        let mut tour = Self { places: vec![SitePlace::default(); sites.len()], ..Self::default() };
        tour.lay_out(sites);
        tour
    }

    /// Stores `sites`, which are in the tour's order, in fresh blocks.
    fn lay_out(&mut self, sites: Vec<u32>) {
        let root = sites.len().isqrt();
        let block_length = (tuning::BLOCK_LENGTH_PER_ROOT * root).max(tuning::SHORTEST_BLOCK);
        self.blocks.clear();
        let mut index = 0;
        for (block, chunk) in (0..).zip(sites.chunks(block_length)) {
            let high = index + chunk.len() as u32 - 1;
            self.blocks.push(TourBlock { low: index, high, rank: block, reversed: false });
            for &site in chunk {
                self.places[site as usize] = SitePlace { index, block };
                index += 1;
            }
        }
        self.ranked = (0..self.blocks.len() as u32).collect();
        self.most_blocks =
            self.blocks.len() + tuning::SHORTEST_BLOCK + tuning::SPARE_BLOCKS_PER_ROOT * root;
        self.work += 2 * sites.len();
        self.sites = sites;
    }

    /// The sites in the order of the tour.
    pub fn order(&self) -> Vec<u32> {
        let mut order = Vec::with_capacity(self.sites.len());
        for block in self.ranked.iter().map(|&block| self.blocks[block as usize]) {
            let stored = &self.sites[block.low as usize..=block.high as usize];
            if block.reversed { order.extend(stored.iter().rev()) } else { order.extend(stored) }
        }
        order
    }

    /// The neighbour of `site` that comes after it if `forward`, else before it.
    #[inline(always)]
    pub fn step(&self, site: u32, forward: bool) -> u32 {
        let SitePlace { index, block } = self.places[site as usize];
        let block = &self.blocks[block as usize];
        let (end, onward) = match forward != block.reversed {
            true => (block.high, index + 1),
            false => (block.low, index.wrapping_sub(1)),
        };
        if index != end {
            return self.sites[onward as usize];
        }
        let count = self.ranked.len();
        let rank = block.rank as usize + if forward { 1 } else { count - 1 };
        let block =
            &self.blocks[self.ranked[if rank < count { rank } else { rank - count }] as usize];
        self.sites[if forward != block.reversed { block.low } else { block.high } as usize]
    }

    /// A number that rises along the tour, except where the tour wraps around. Its upper half is
    /// the rank of the site's block.
    #[inline(always)]
    pub fn sequence_number(&self, site: u32) -> u64 {
        let SitePlace { index, block } = self.places[site as usize];
        let block = &self.blocks[block as usize];
        u64::from(block.rank) << 32 | u64::from(if block.reversed { !index } else { index })
    }

    /// Whether `site` lies on the path from `first` to `last` in the given direction.
    #[inline(always)]
    pub fn between(&self, [first, site, last]: [u32; 3], forward: bool) -> bool {
        let [first, last] = if forward { [first, last] } else { [last, first] };
        let origin = self.sequence_number(first);
        self.sequence_number(site).wrapping_sub(origin)
            <= self.sequence_number(last).wrapping_sub(origin)
    }

    /// Replaces the edges a-b and c-d, which point the same way, by a-c and b-d.
    pub fn exchange(&mut self, [a, b, c, d]: [u32; 4]) {
        if b == c || a == d {
            return;
        }
        let [before, first, last, after] =
            if self.step(a, true) == b { [a, b, c, d] } else { [d, c, b, a] };
        self.work += 70;
        // Reversing the rest gives the same cycle.
        if self.reverse_inside(first, last) || self.reverse_inside(after, before) {
            return;
        }
        if self.blocks.len() >= self.most_blocks {
            self.lay_out(self.order());
        }
        self.cut_before(first);
        self.cut_before(after);
        let [from, to] = [first, after].map(|site| (self.sequence_number(site) >> 32) as usize);
        let count = self.ranked.len();
        let length = (to + count - from) % count;
        let (from, length) =
            if 2 * length <= count { (from, length) } else { (to, count - length) };
        let mut left = from;
        let mut right = (from + length - 1) % count;
        for _ in 0..length.div_ceil(2) {
            let one = self.ranked[left];
            let other = self.ranked[right];
            let turned = [one, other].map(|block| !self.blocks[block as usize].reversed);
            for (block, rank, reversed) in [(one, right, turned[0]), (other, left, turned[1])] {
                self.ranked[rank] = block;
                let block = &mut self.blocks[block as usize];
                block.rank = rank as u32;
                block.reversed = reversed;
            }
            left = if left + 1 == count { 0 } else { left + 1 };
            right = right.checked_sub(1).unwrap_or(count - 1);
        }
        self.work += 3 * length;
    }

    /// Reverses the path from `first` on to `last` if one block holds it, and returns whether it
    /// did.
    fn reverse_inside(&mut self, first: u32, last: u32) -> bool {
        let [from, to] = [first, last].map(|site| self.places[site as usize]);
        if from.block != to.block || self.sequence_number(first) > self.sequence_number(last) {
            return false;
        }
        let low = from.index.min(to.index);
        let path = &mut self.sites[low as usize..=from.index.max(to.index) as usize];
        path.reverse();
        (low..).zip(&*path).for_each(|(index, &site)| self.places[site as usize].index = index);
        self.work += path.len();
        true
    }

    /// Cuts a block so that `site` is the first of its part. The shorter part gets the new number,
    /// because its sites must be updated.
    fn cut_before(&mut self, site: u32) {
        let SitePlace { index, block } = self.places[site as usize];
        let whole = self.blocks[block as usize];
        let border = index + u32::from(whole.reversed);
        if border == whole.low || border > whole.high {
            return;
        }
        let lower = TourBlock { high: border - 1, ..whole };
        let upper = TourBlock { low: border, ..whole };
        let is_upper = whole.high - border < border - whole.low;
        let (kept, new) = if is_upper { (lower, upper) } else { (upper, lower) };
        let number = self.blocks.len() as u32;
        self.blocks[block as usize] = kept;
        self.blocks.push(new);
        for &site in &self.sites[new.low as usize..=new.high as usize] {
            self.places[site as usize].block = number;
        }
        let rank = whole.rank as usize;
        self.ranked.insert(rank + usize::from(is_upper != whole.reversed), number);
        for (rank, &block) in self.ranked.iter().enumerate().skip(rank) {
            self.blocks[block as usize].rank = rank as u32;
        }
        self.work += self.ranked.len() - rank + (new.high - new.low) as usize;
    }
}

#[cfg(test)]
mod tests {
    use super::Tour;

    #[test]
    fn exchanges_agree_with_reversing_an_array() {
        let mut rng = fastrand::Rng::with_seed(5);
        for count in [4, 5, 16, 17, 40, 300] {
            let mut plain: Vec<u32> = (0..count as u32).collect();
            let mut tour = Tour::new(plain.clone());
            for _ in 0..2000 {
                plain.rotate_left(rng.usize(..count));
                let end = rng.usize(1..count);
                tour.exchange([plain[0], plain[1], plain[end], plain[(end + 1) % count]]);
                plain[1..=end].reverse();
                let forward = tour.step(plain[0], true) == plain[1];
                for index in 0..count {
                    let site = plain[index];
                    let next = plain[(index + 1) % count];
                    assert_eq!((tour.step(site, forward), tour.step(next, !forward)), (next, site));
                    assert_eq!(tour.between([plain[0], site, plain[end]], forward), index <= end);
                }
            }
        }
    }
}
