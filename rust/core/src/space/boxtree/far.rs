//! Sites that lie beyond a distance, and the two that lie farthest apart.

use std::ops::Range;

use super::{BoxTree, Probe, covering, first_lanes, lanes};
use crate::control::Budget;
use crate::error::Result;
use crate::sort;
use crate::space::kernels::{BLOCK, Farthest, above, farthest_point};
use crate::space::near::FarPairs;
use crate::space::{RowView, Threshold};

/// Beyond this many axes, distances from the mean rule out more pairs than boxes do.
const BOXED: usize = 6;

/// A search among some `slots` for entries of level `floor` that may be beyond `limit`.
struct Outward<'a> {
    probe: Probe<'a>,
    slots: Range<usize>,
    floor: usize,
    limit: &'a Threshold,
}

/// The widest pair so far.
struct Record {
    limit: Threshold,
    pair: [u32; 2],
}

impl BoxTree<'_> {
    /// The last of some `slots` whose site is beyond `limit` from `site` and is `accepted`.
    /// All later ones that are beyond it have been offered.
    #[inline]
    pub fn last_beyond(
        &self,
        site: u32,
        limit: &Threshold,
        slots: Range<usize>,
        work: &mut usize,
        mut accepted: impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        let search = Outward { probe: self.site_probe(site), slots, floor: 0, limit };
        self.start(&search, work, &mut accepted)
    }

    /// The farthest from `site`, by a scan that ends with the first block that has a key of `enough`.
    #[inline]
    pub fn farthest(&self, site: u32, enough: f64, work: &mut usize) -> Farthest {
        let (view, points) = (self.view, &self.levels[0]);
        if view.axes > 0 {
            let blocks = (&points.low[..], &points.filled[..]);
            let found = farthest_point(view.norm, view.at(site), blocks, enough);
            *work += found.blocks * (36 + 2 * view.axes);
            return found;
        }
        let mut found = Farthest::NONE;
        for (block, &filled) in points.filled.iter().enumerate() {
            found.offer(&self.keys_from::<true>(site, 0, block, work), filled);
            if found.key >= enough {
                break;
            }
        }
        found
    }

    /// Whether any site is beyond `limit` from `site`.
    pub fn any_beyond(&self, site: u32, limit: &Threshold, work: &mut usize) -> bool {
        self.last_beyond(site, limit, 0..self.slots(), work, |_| true).is_some()
    }

    /// False only if no site of an entry is beyond `limit` from any in `slots`.
    pub fn may_conflict(
        &self,
        level: usize,
        entry: usize,
        slots: Range<usize>,
        limit: &Threshold,
        work: &mut usize,
    ) -> bool {
        let search = Outward { probe: self.probe(level, entry), slots, floor: level, limit };
        self.start(&search, work, &mut |_| true).is_some()
    }

    /// Searches from the lowest block that covers all the slots.
    #[inline]
    fn start(
        &self,
        search: &Outward,
        work: &mut usize,
        accepted: &mut impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        let (first, last) = (search.slots.start, search.slots.clone().last()?);
        let level = (((first ^ last) | 1).ilog2() as usize / 3).max(search.floor);
        self.outward(search, level, first >> (3 * level + 3), work, accepted)
    }

    fn outward(
        &self,
        search: &Outward,
        level: usize,
        block: usize,
        work: &mut usize,
        accepted: &mut impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        let wanted = self.filled(level, block) & covering(level, block, &search.slots);
        let keys = self.keys::<true>(search.probe, level, block, wanted, work);
        for lane in lanes((wanted & above(&keys, search.limit.near)).reverse_bits()) {
            let (lane, entry) = (BLOCK - 1 - lane, (block + 1) * BLOCK - 1 - lane);
            if self.may_exceed(keys[lane], search.probe, level, entry, search.limit) {
                let found = match level == search.floor {
                    true => accepted(entry).then_some(entry),
                    false => self.outward(search, level - 1, entry, work, accepted),
                };
                if found.is_some() {
                    return found;
                }
            }
        }
        None
    }

    /// Raises the `record` by the pairs between two blocks, of which the first is not the later.
    fn widen(
        &self,
        level: usize,
        [first, second]: [usize; 2],
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<()> {
        let mut work = 0;
        for lane in lanes(self.filled(level, first)) {
            let (entry, skipped) = (first * BLOCK + lane, if first == second { lane } else { 0 });
            let probe = self.probe(level, entry);
            let wanted = self.filled(level, second) & !first_lanes(skipped);
            let keys = self.keys::<true>(probe, level, second, wanted, &mut work);
            for lane in lanes(wanted & above(&keys, record.limit.near)) {
                let (key, other) = (keys[lane], second * BLOCK + lane);
                if key <= record.limit.near
                    || !self.may_exceed(key, probe, level, other, &record.limit)
                {
                    continue;
                }
                if level > 0 {
                    self.widen(level - 1, [entry, other], record, budget)?;
                } else {
                    let [a, b] = [self.site(entry), self.site(other)];
                    let limit = self.view.threshold(self.view.distance_at(key, a, b));
                    *record = Record { limit, pair: [a, b] };
                }
            }
        }
        budget.charge(work)
    }
}

/// The diameter of some `sites`, which must not be empty, and two of them that far apart.
pub(crate) fn farthest_pair(
    view: &RowView,
    sites: &[u32],
    budget: &mut Budget,
) -> Result<(f64, [u32; 2])> {
    budget.charge(100 + 5 * sites.len() * view.cost())?;
    let first = view.outermost(sites[0], sites);
    let second = view.outermost(first, sites);
    let limit = view.threshold(view.distance(first, second));
    let mut record = Record { limit, pair: [first, second] };
    if let Some(far) = FarPairs::new(view, sites, budget.control) {
        return Ok(far.farthest(limit.distance, budget)?.unwrap_or((limit.distance, record.pair)));
    } else if view.axes > BOXED {
        outermost_first(view, sites, &mut record, budget)?;
    } else if sites.len() > 2 || first == second {
        let tree = BoxTree::new(view, view.rim(sites, &limit));
        tree.widen(tree.top(), [0, 0], &mut record, budget)?;
    }
    Ok((record.limit.distance, record.pair))
}

/// Raises the `record` by the pairs that lie far enough from the mean.
fn outermost_first(
    view: &RowView,
    sites: &[u32],
    record: &mut Record,
    budget: &mut Budget,
) -> Result<()> {
    let mut outer: Vec<_> = view.radii(sites).into_iter().zip(sites.iter().copied()).collect();
    let outermost = outer.iter().fold(0.0, |most, &(radius, _)| radius.max(most));
    outer.retain(|(radius, _)| radius + outermost >= view.safe_radii(&record.limit));
    sort::by_key(&mut outer, |&(radius, site)| (!radius.to_bits(), site), budget.control)?;
    outer.dedup_by(|a, b| view.coincide(a.1, b.1));
    let tree = BoxTree::new(view, outer.iter().map(|&(_, site)| site).collect());
    for (slot, &(radius, site)) in outer.iter().enumerate() {
        let (limit, safe, mut work) =
            (record.limit, view.safe_radii(&record.limit), 50 + view.cost());
        let partners = outer[..slot].partition_point(|(other, _)| radius + other >= safe);
        tree.last_beyond(site, &limit, 0..partners, &mut work, |other| {
            let distance = view.distance(site, tree.site(other));
            if distance > record.limit.distance {
                *record =
                    Record { limit: view.threshold(distance), pair: [tree.site(other), site] };
            }
            false
        });
        budget.charge(work)?;
    }
    Ok(())
}
