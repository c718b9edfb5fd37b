//! A list of neighbours for each row: finished, and while a pass over all pairs fills it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use crate::control::{Control, locked};
use crate::error::{Result, ensure_memory};
use crate::graph::Edge;
use crate::lists::{ListSizes, Lists};

/// One end of a near pair, as seen from the other.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Neighbour {
    /// The site or the row, as the maker of the list says.
    pub other: u32,
    pub distance: f64,
}

impl Neighbour {
    /// Nearer neighbours come first, and among equally near ones the lower numbers.
    #[inline]
    pub fn rank(&self) -> (u64, u32) {
        ((self.distance + 0.0).to_bits(), self.other)
    }
}

/// A list for each site or row.
#[derive(Debug, PartialEq)]
pub(crate) struct Neighbours(Lists<Neighbour, usize>);

impl Neighbours {
    /// No lists yet.
    pub fn new() -> Self {
        Self(Lists::default())
    }

    /// Adds the next list.
    pub fn push(&mut self, list: &[Neighbour]) {
        self.0.push(list);
    }

    /// So many lists, in which each of the `pairs` stands under both of its ends, in their order.
    pub fn of_pairs(
        count: usize,
        pairs: impl Iterator<Item = Edge> + Clone,
        control: &Control,
    ) -> Result<Self> {
        let mut sizes = ListSizes::new(count, control)?;
        control.each(pairs.clone(), |pair| {
            sizes.add(pair.low as usize, 1);
            sizes.add(pair.high as usize, 1);
        })?;
        let mut lists = sizes.into_filler(Neighbour::default(), control)?;
        control.each(pairs, |Edge { low, high, weight: distance }| {
            lists.push(low as usize, Neighbour { other: high, distance });
            lists.push(high as usize, Neighbour { other: low, distance });
        })?;
        Ok(Self(lists.finish()))
    }

    /// Each pair that stands in the list of one of its ends or of both, once.
    pub fn pairs(&self, control: &Control) -> Result<Vec<Edge>> {
        ensure_memory(32 * self.0.entries().len() as u128, "the search for near pairs")?;
        let mut pairs = Vec::new();
        for index in 0..self.len() as u32 {
            control.tick((index as usize) << 4 | 15)?;
            for neighbour in self.of(index) {
                let back = self.of(neighbour.other);
                let is_mutual = || {
                    back.last().is_some_and(|last| {
                        neighbour.distance <= last.distance
                            && back.iter().rev().any(|back| back.other == index)
                    })
                };
                if index < neighbour.other || !is_mutual() {
                    pairs.push(Edge::new(index, neighbour.other, neighbour.distance));
                }
            }
        }
        Ok(pairs)
    }

    /// The number of lists.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn of(&self, index: u32) -> &[Neighbour] {
        self.0.of(index as usize)
    }
}

/// The nearest neighbours so far of each index, which all threads may add to.
///
/// A list ends up with the first few in [`Neighbour::rank`], in whatever order they are offered.
pub(crate) struct NearestLists<'a> {
    /// Gives the limit for the pairs within a distance.
    limit_at: &'a (dyn Fn(f64) -> f32 + Sync),
    /// The most neighbours in a list.
    count: usize,
    /// Each ascending.
    lists: Vec<Mutex<Vec<Neighbour>>>,
    /// The bits of each list's limit: no pair above it can enter the list any more.
    limits: Vec<AtomicU32>,
    /// The bits of the distance that each limit stands for.
    reaches: Vec<AtomicU64>,
}

impl<'a> NearestLists<'a> {
    /// So many `lists` of up to `count` neighbours, which must be positive, `within` a distance.
    pub fn new(
        limit_at: &'a (dyn Fn(f64) -> f32 + Sync),
        lists: usize,
        count: usize,
        within: f64,
    ) -> Self {
        let limit = limit_at(within).to_bits();
        Self {
            limit_at,
            count,
            reaches: (0..lists).map(|_| AtomicU64::new(within.to_bits())).collect(),
            lists: (0..lists).map(|_| Mutex::default()).collect(),
            limits: (0..lists).map(|_| AtomicU32::new(limit)).collect(),
        }
    }

    #[inline(always)]
    pub fn limit(&self, index: u32) -> f32 {
        f32::from_bits(self.limits[index as usize].load(Relaxed))
    }

    /// Offers a `neighbour` to the list of `index`.
    #[inline]
    pub fn offer(&self, index: u32, neighbour: Neighbour) {
        if neighbour.distance > f64::from_bits(self.reaches[index as usize].load(Relaxed)) {
            return;
        }
        let mut list = locked(&self.lists[index as usize]);
        let place = list.partition_point(|listed| listed.rank() < neighbour.rank());
        if place < self.count {
            list.truncate(self.count - 1);
            list.insert(place, neighbour);
            if let Some(last) = list.get(self.count - 1) {
                self.reaches[index as usize].store(last.distance.to_bits(), Relaxed);
                let limit = (self.limit_at)(last.distance);
                self.limits[index as usize].store(limit.to_bits(), Relaxed);
            }
        }
    }

    /// The lists of some `indices`, in that order.
    pub fn finish(
        &self,
        indices: impl Iterator<Item = u32>,
        control: &Control,
    ) -> Result<Neighbours> {
        let mut neighbours = Neighbours::new();
        control.each(indices, |index| neighbours.push(&locked(&self.lists[index as usize])))?;
        Ok(neighbours)
    }
}
