//! Sites that lie within a distance, and the nearest ones.

use super::{BoxTree, lanes};
use crate::space::Threshold;
use crate::space::kernels::{BLOCK, above};

/// The few sites with the least keys so far.
pub(crate) struct Nearest {
    count: usize,
    /// No site with a larger key is kept.
    ceiling: f64,
    /// Keys and slots, ascending by key.
    pub found: Vec<(f64, usize)>,
}

impl Nearest {
    pub fn new(count: usize) -> Self {
        Self { count, ceiling: f64::INFINITY, found: Vec::with_capacity(count + 1) }
    }

    /// Whether a site at this key would be kept.
    #[inline(always)]
    fn wants(&self, key: f64) -> bool {
        self.found.get(self.count - 1).map_or(key <= self.ceiling, |last| key < last.0)
    }

    #[inline(always)]
    fn keep(&mut self, key: f64, slot: usize) {
        self.found.truncate(self.count - 1);
        self.found.push((key, slot));
        let mut place = self.found.len() - 1;
        while place > 0 && self.found[place - 1].0 > key {
            self.found.swap(place - 1, place);
            place -= 1;
        }
    }
}

impl BoxTree<'_> {
    /// Offers `visit` each slot whose site is within `limit` of `site`, with its key, for as long
    /// as it returns true. Returns whether it always did.
    pub fn each_within(
        &self,
        site: u32,
        limit: &Threshold,
        work: &mut usize,
        visit: impl FnMut(usize, f64) -> bool,
    ) -> bool {
        self.each_within_wanted(site, limit, work, |_, _| true, visit)
    }

    /// The same below the entries that are `wanted`, given their level and number.
    pub fn each_within_wanted(
        &self,
        site: u32,
        limit: &Threshold,
        work: &mut usize,
        wanted: impl Fn(usize, usize) -> bool,
        mut visit: impl FnMut(usize, f64) -> bool,
    ) -> bool {
        self.inward(site, limit, (self.top(), 0), work, &wanted, &mut visit)
    }

    fn inward(
        &self,
        site: u32,
        limit: &Threshold,
        (level, block): (usize, usize),
        work: &mut usize,
        wanted: &impl Fn(usize, usize) -> bool,
        visit: &mut impl FnMut(usize, f64) -> bool,
    ) -> bool {
        if self.filled(level, block) == 0 {
            return true;
        }
        let keys = self.keys_from::<false>(site, level, block, work);
        lanes(self.filled(level, block) & !above(&keys, limit.far)).all(|lane| {
            let (key, entry) = (keys[lane], block * BLOCK + lane);
            match level {
                _ if !wanted(level, entry) => true,
                0 => self.view.exceeds(key, [site, self.site(entry)], limit) || visit(entry, key),
                _ => self.inward(site, limit, (level - 1, entry), work, wanted, visit),
            }
        })
    }

    /// Fills `nearest` with the sites of least key from `site`, below the entries that are
    /// `wanted`, given their level and number. Ties go to the slots around `home`.
    pub fn nearest(
        &self,
        site: u32,
        home: usize,
        nearest: &mut Nearest,
        work: &mut usize,
        wanted: impl Fn(usize, usize) -> bool,
    ) {
        nearest.found.clear();
        if self.filled(self.top(), 0) != 0 {
            self.approach(site, home, (self.top(), 0), nearest, work, &wanted);
        }
    }

    /// The slot of the site that is nearest to the one in `home`, and its direct distance, below the
    /// entries that are `wanted`. Sites whose key is above a `ceiling` are left out.
    pub fn nearest_exactly(
        &self,
        home: usize,
        ceiling: f64,
        wanted: impl Fn(usize, usize) -> bool,
    ) -> Option<(usize, f64)> {
        let site = self.site(home);
        let measured = |slot: usize| (slot, self.view.distance(site, self.site(slot)));
        let mut nearest = Nearest { ceiling, ..Nearest::new(1) };
        self.nearest(site, home, &mut nearest, &mut 0, &wanted);
        let (slot, least) = measured(nearest.found.first()?.1);
        let mut best = (slot, least);
        // Rounded keys may have ordered near ties wrongly. A box of copies takes one look.
        if self.view.is_rounded() && least > 0.0 {
            let may_be_nearer = |level: usize, entry: usize| {
                let copy = self.single(level, entry).filter(|_| level > 0);
                wanted(level, entry)
                    && copy.is_none_or(|copy| self.view.distance(site, copy) < least)
            };
            let limit = self.view.threshold(least.next_down());
            self.each_within_wanted(site, &limit, &mut 0, may_be_nearer, |slot, _| {
                best = std::cmp::min_by(best, measured(slot), |a, b| a.1.total_cmp(&b.1));
                true
            });
        }
        Some(best)
    }

    fn approach(
        &self,
        site: u32,
        home: usize,
        (level, block): (usize, usize),
        nearest: &mut Nearest,
        work: &mut usize,
        wanted: &impl Fn(usize, usize) -> bool,
    ) {
        let keys = self.keys_from::<false>(site, level, block, work);
        let mut left = self.filled(level, block);
        let home_lane = (home >> (3 * level)).wrapping_sub(block * BLOCK);
        *work += 60;
        while left != 0 {
            let nearer =
                |best: usize, lane: usize| if keys[lane] < keys[best] { lane } else { best };
            let lane = match level {
                0 => left.trailing_zeros() as usize,
                _ if home_lane < BLOCK && left >> home_lane & 1 == 1 && keys[home_lane] == 0.0 => {
                    home_lane
                }
                _ => lanes(left).reduce(nearer).unwrap_or(0),
            };
            left &= !(1 << lane);
            let entry = block * BLOCK + lane;
            match (nearest.wants(keys[lane]), level) {
                (false, 1..) => return,
                (true, 0) if wanted(0, entry) => nearest.keep(keys[lane], entry),
                (true, 1..) if wanted(level, entry) => {
                    self.approach(site, home, (level - 1, entry), nearest, work, wanted);
                }
                _ => {}
            }
        }
    }

    /// The least and the greatest coordinate of an entry's box along an `axis`.
    #[inline(always)]
    pub fn extent(&self, level: usize, entry: usize, axis: usize) -> [f64; 2] {
        let (low, high) = self.lines(level, entry / BLOCK);
        [low[axis][entry % BLOCK], high[axis][entry % BLOCK]]
    }
}
