//! A tree of bounding boxes over sites in any order, eight to a node, in any dimension.
//!
//! Sites lie in *slots*. Entry `e` of level `l` covers the slots from `e · 8^l` on, so level 0
//! holds the sites themselves, and the entries below it are block `e` of level `l - 1`. Answers
//! are exact for any order, and quick if neighbours in the order are near each other. Without
//! coordinates nothing is pruned, and every query is a scan.
//!
//! Queries add the nanoseconds that they take, roughly, to `work`.

mod far;
mod near;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use far::farthest_pair;
pub(crate) use near::Nearest;

use super::kernels::{self, BLOCK, BoxLanes, Corners};
use super::{RowView, Threshold};

#[derive(Clone, Default)]
struct BoxLevel {
    /// A line for each axis of each block. Level 0 leaves `high` empty, since it equals `low`.
    low: Vec<BoxLanes>,
    high: Vec<BoxLanes>,
    /// For each block, a bit for each entry that still has sites.
    filled: Vec<u8>,
    /// Likewise for entries whose sites all coincide; kept only if keys are rounded.
    single: Vec<u8>,
}

#[derive(Clone)]
pub(crate) struct BoxTree<'a> {
    pub view: &'a RowView<'a>,
    /// The site in each slot, even if it was removed.
    sites: Vec<u32>,
    /// The last level has at most one block. A removal shrinks no box.
    levels: Vec<BoxLevel>,
}

/// The slots that an `entry` of a `level` would cover if the tree were long enough.
#[inline(always)]
pub(crate) fn span(level: usize, entry: usize) -> Range<usize> {
    entry << (3 * level)..(entry + 1) << (3 * level)
}

/// The lanes of the set `bits`, ascending.
#[inline(always)]
pub(crate) fn lanes(mut bits: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

impl<'a> BoxTree<'a> {
    pub fn new(view: &'a RowView<'a>, sites: Vec<u32>) -> Self {
        let axes = view.axes;
        let mut low = vec![[0.0; BLOCK]; sites.len().div_ceil(BLOCK) * axes];
        for (lines, sites) in low.chunks_mut(axes.max(1)).zip(sites.chunks(BLOCK)) {
            for (lane, &site) in sites.iter().enumerate() {
                lines.iter_mut().zip(view.at(site)).for_each(|(line, &value)| line[lane] = value);
            }
        }
        let filled: Vec<u8> = sites.chunks(BLOCK).map(|block| first_lanes(block.len())).collect();
        let single = if view.is_rounded() { filled.clone() } else { Vec::new() };
        let levels = vec![BoxLevel { low, high: Vec::new(), filled, single }];
        let mut tree = Self { view, sites, levels };
        while tree.levels[tree.top()].filled.len() > 1 {
            tree.add_level();
        }
        tree
    }

    /// The level whose block 0 is the root.
    pub fn top(&self) -> usize {
        self.levels.len() - 1
    }

    pub fn slots(&self) -> usize {
        self.sites.len()
    }

    #[inline(always)]
    pub fn site(&self, slot: usize) -> u32 {
        self.sites[slot]
    }

    /// The sites that have not been removed.
    pub fn members(&self) -> impl Iterator<Item = u32> {
        let blocks = self.sites.chunks(BLOCK).zip(&self.levels[0].filled);
        blocks.flat_map(|(sites, &filled)| lanes(filled).map(|lane| sites[lane]))
    }

    /// The entries of a block that still have sites, one bit each.
    #[inline(always)]
    pub fn filled(&self, level: usize, block: usize) -> u8 {
        self.levels[level].filled.get(block).copied().unwrap_or(0)
    }

    /// For each entry of each level, what `merge` makes of the `values` of its slots.
    pub fn summaries<T: Copy>(&self, values: Vec<T>, merge: impl Fn(T, T) -> T) -> Vec<Vec<T>> {
        let mut levels = vec![values];
        for level in 0..self.top() {
            let merged = |block: &[T]| block.iter().copied().fold(block[0], &merge);
            levels.push(levels[level].chunks(BLOCK).map(merged).collect());
        }
        levels
    }

    fn add_level(&mut self) {
        self.levels.push(BoxLevel::default());
        let level = self.top();
        (0..self.levels[level - 1].filled.len()).for_each(|entry| self.enclose(level, entry));
    }

    /// Makes room for an entry that may be the first of its block.
    fn open(&mut self, level: usize, entry: usize) {
        let (blocks, axes) = (entry / BLOCK + 1, self.view.axes);
        let boxes = &mut self.levels[level];
        if boxes.filled.len() < blocks {
            boxes.filled.push(0);
            boxes.single.extend(self.view.is_rounded().then_some(u8::MAX));
            boxes.low.resize(blocks * axes, [0.0; BLOCK]);
            boxes.high.resize(if level > 0 { blocks * axes } else { 0 }, [0.0; BLOCK]);
        }
    }

    /// Sets an entry from the block below it.
    fn enclose(&mut self, level: usize, entry: usize) {
        self.open(level, entry);
        let (axes, block, lane) = (self.view.axes, entry / BLOCK, entry % BLOCK);
        let below = self.filled(level - 1, entry);
        if self.view.is_rounded() {
            let first = self.sites[span(level, entry).start];
            let is_single = lanes(below).map(|lane| entry * BLOCK + lane).all(|child| {
                self.single(level - 1, child).is_some_and(|site| self.view.coincide(first, site))
            });
            let bits = &mut self.levels[level].single[block];
            *bits = *bits & !(1 << lane) | u8::from(is_single) << lane;
        }
        for axis in 0..axes {
            let (lows, highs) = self.lines(level - 1, entry);
            let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
            for lane in lanes(below) {
                low = if lows[axis][lane] < low { lows[axis][lane] } else { low };
                high = if highs[axis][lane] > high { highs[axis][lane] } else { high };
            }
            let boxes = &mut self.levels[level];
            (boxes.low[block * axes + axis][lane], boxes.high[block * axes + axis][lane]) =
                (low, high);
        }
        self.levels[level].filled[block] |= u8::from(below != 0) << lane;
    }

    /// Adds a site, and returns its slot.
    pub fn push(&mut self, site: u32) -> usize {
        let (slot, axes) = (self.sites.len(), self.view.axes);
        self.sites.push(site);
        self.open(0, slot);
        let boxes = &mut self.levels[0];
        boxes.filled[slot / BLOCK] |= 1 << (slot % BLOCK);
        boxes.single.last_mut().into_iter().for_each(|bits| *bits = u8::MAX);
        for (line, &value) in boxes.low[slot / BLOCK * axes..].iter_mut().zip(self.view.at(site)) {
            line[slot % BLOCK] = value;
        }
        (1..self.levels.len()).for_each(|level| self.enclose(level, slot >> (3 * level)));
        if self.levels[self.top()].filled.len() > 1 {
            self.add_level();
        }
        slot
    }

    pub fn remove(&mut self, slot: usize) {
        let mut entry = slot;
        for level in &mut self.levels {
            level.filled[entry / BLOCK] &= !(1 << (entry % BLOCK));
            entry /= BLOCK;
            if level.filled[entry] != 0 {
                break;
            }
        }
    }

    #[inline(always)]
    fn lines(&self, level: usize, block: usize) -> (&[BoxLanes], &[BoxLanes]) {
        let (boxes, axes) = (&self.levels[level], self.view.axes);
        let low = &boxes.low[block * axes..][..axes];
        (low, if level == 0 { low } else { &boxes.high[block * axes..][..axes] })
    }

    /// The site that stands for all of an entry's, if they are known to coincide.
    #[inline(always)]
    fn single(&self, level: usize, entry: usize) -> Option<u32> {
        let bits = self.levels[level].single.get(entry / BLOCK).copied().unwrap_or(0);
        (level == 0 || bits >> (entry % BLOCK) & 1 == 1)
            .then(|| self.sites[span(level, entry).start])
    }

    /// An entry, to be held against others.
    #[inline(always)]
    fn probe(&self, level: usize, entry: usize) -> Probe<'_> {
        let (low, high) = self.lines(level, entry / BLOCK);
        let skipped = (entry % BLOCK).min(self.view.axes * BLOCK);
        let [low, high] = [low, high].map(|lines| &lines.as_flattened()[skipped..]);
        Probe { corners: Corners { low, high, stride: BLOCK }, site: self.single(level, entry) }
    }

    #[inline(always)]
    fn site_probe(&self, site: u32) -> Probe<'a> {
        Probe { corners: self.view.corners(site), site: Some(site) }
    }

    /// Bounds on the keys from `probe` to the `wanted` entries of a block: upper ones if `FAR`,
    /// else lower ones. Between two sites they are the keys themselves.
    #[inline(always)]
    fn keys<const FAR: bool>(
        &self,
        probe: Probe,
        level: usize,
        block: usize,
        wanted: u8,
        work: &mut usize,
    ) -> BoxLanes {
        if self.view.axes > 0 {
            *work += 36 + (2 + usize::from(level > 0)) * self.view.axes;
            return kernels::box_keys::<FAR>(
                self.view.norm,
                probe.corners,
                self.lines(level, block),
            );
        }
        let mut keys = [if FAR { f64::INFINITY } else { 0.0 }; BLOCK];
        if let (0, Some(site)) = (level, probe.site) {
            *work += wanted.count_ones() as usize * self.view.cost();
            for lane in lanes(wanted) {
                keys[lane] = self.view.key(site, self.sites[block * BLOCK + lane]);
            }
        }
        keys
    }

    /// Upper bounds on the keys from `site` to a block if `FAR`, else lower ones.
    #[inline(always)]
    pub fn keys_from<const FAR: bool>(
        &self,
        site: u32,
        level: usize,
        block: usize,
        work: &mut usize,
    ) -> BoxLanes {
        self.keys::<FAR>(self.site_probe(site), level, block, self.filled(level, block), work)
    }

    /// False only if no pair of `probe` and an entry, whose upper `key` is above the limit's
    /// near one, is beyond the `limit`. For two sites it is exact.
    #[inline(always)]
    fn may_exceed(
        &self,
        key: f64,
        probe: Probe,
        level: usize,
        entry: usize,
        limit: &Threshold,
    ) -> bool {
        key > limit.far
            || probe
                .site
                .zip(self.single(level, entry))
                .is_none_or(|(a, b)| self.view.exceeds(key, [a, b], limit))
    }
}

#[derive(Clone, Copy)]
struct Probe<'a> {
    corners: Corners<'a>,
    /// The one place in the box, if there is known to be only one.
    site: Option<u32>,
}

#[inline(always)]
fn first_lanes(count: usize) -> u8 {
    ((1_u32 << count.min(BLOCK)) - 1) as u8
}

/// The entries of a block that cover any of some `slots`.
#[inline(always)]
fn covering(level: usize, block: usize, slots: &Range<usize>) -> u8 {
    let (first, end) = (slots.start >> (3 * level), slots.end.div_ceil(1 << (3 * level)));
    let [first, end] = [first, end].map(|entry| first_lanes(entry.saturating_sub(block * BLOCK)));
    end & !first
}
