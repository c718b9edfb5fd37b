//! The things to pack: one by one, and grouped by size.

use super::Assignment;
use crate::control::Control;
use crate::error::Result;
use crate::sizes::{Size, Window};
use crate::sort;

/// Things to pack, in descending order of size. Each has an id, which the caller chooses.
pub(crate) struct Items {
    /// The positive sizes, in multiples of `unit`.
    pub(super) sizes: Vec<Size>,
    /// The id for each of those sizes, followed by the ids of the weightless things.
    pub ids: Vec<u32>,
    /// The greatest common divisor of the sizes as given.
    pub(super) unit: Size,
}

/// The greatest common divisor, by Euclid's algorithm.
pub(super) fn gcd(mut a: Size, mut b: Size) -> Size {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

impl Items {
    /// Sorts some `things`, each a size and an id.
    pub fn new(things: impl Iterator<Item = (Size, u32)>, control: &Control) -> Result<Self> {
        // A size is under 2⁹⁶, which leaves room for the id in one sort key.
        let mut keys = Vec::new();
        for (size, id) in things {
            control.tick(keys.len())?;
            keys.push(!size << 32 | Size::from(id));
        }
        sort::ascending(&mut keys, control)?;
        let ids = control.tabulate(keys.len(), 1, |item| keys[item] as u32)?;
        let mut sizes = keys;
        sizes.iter_mut().for_each(|key| *key = !*key >> 32);
        sizes.truncate(sizes.partition_point(|&size| size > 0));
        let mut unit = 0;
        for (step, run) in sizes.chunk_by(Size::eq).rev().enumerate() {
            control.tick(step)?;
            unit = gcd(run[0], unit);
            if unit == 1 {
                break;
            }
        }
        if unit > 1 {
            control.update(&mut sizes, 8, |_, size| {
                *size /= unit;
                Ok(())
            })?;
        }
        Ok(Self { sizes, ids, unit: unit.max(1) })
    }

    /// The same window in multiples of the unit.
    pub(super) fn scaled(&self, window: Window) -> Window {
        Window { min: window.min.div_ceil(self.unit), max: window.max / self.unit }
    }
}

/// Some items of one kind in a pattern.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Entry {
    /// The kind, as an index into a [`Multiset`].
    pub kind: u32,
    /// The number of items, which is positive.
    pub count: u32,
}

/// The contents of one bin, by ascending kind.
pub(super) type Pattern = Vec<Entry>;

/// Items grouped into kinds of equal size.
#[derive(Clone)]
pub(super) struct Multiset {
    /// The size of each kind, strictly descending.
    pub sizes: Vec<Size>,
    /// The number of items of each kind. A search may bring it down to zero.
    pub counts: Vec<u32>,
}

impl Multiset {
    pub fn new(items: &[Size]) -> Self {
        let (sizes, counts) =
            items.chunk_by(Size::eq).map(|run| (run[0], run.len() as u32)).unzip();
        Self { sizes, counts }
    }

    /// The size and the count of each kind, the heaviest first.
    pub fn kinds(&self) -> impl DoubleEndedIterator<Item = (Size, Size)> + Clone {
        self.sizes.iter().zip(&self.counts).map(|(&size, &count)| (size, Size::from(count)))
    }

    /// The total size of all items.
    pub fn total(&self) -> Size {
        self.kinds().map(|(size, count)| size * count).sum()
    }

    /// The total size of a `pattern`.
    pub fn load(&self, pattern: &[Entry]) -> Size {
        pattern
            .iter()
            .map(|&Entry { kind, count }| self.sizes[kind as usize] * Size::from(count))
            .sum()
    }

    /// How many bins can be filled with `pattern` from these items.
    pub fn copies(&self, pattern: &[Entry]) -> u32 {
        pattern
            .iter()
            .map(|&Entry { kind, count }| self.counts[kind as usize] / count)
            .min()
            .unwrap_or(0)
    }

    /// Removes the items of so many `copies` of a `pattern`.
    pub fn take(&mut self, pattern: &[Entry], copies: u32) {
        pattern
            .iter()
            .for_each(|&Entry { kind, count }| self.counts[kind as usize] -= count * copies);
    }

    /// Undoes [`Self::take`].
    pub fn put_back(&mut self, pattern: &[Entry], copies: u32) {
        pattern
            .iter()
            .for_each(|&Entry { kind, count }| self.counts[kind as usize] += count * copies);
    }

    /// The assignment that fills some `bins`, which are given as patterns with their numbers of
    /// copies. They must use up all items.
    pub fn assign<'a>(&self, bins: impl Iterator<Item = (&'a Pattern, u32)>) -> Assignment {
        let mut items = 0;
        let mut next = Vec::with_capacity(self.counts.len());
        for &count in &self.counts {
            next.push(items);
            items += count as usize;
        }
        let mut assignment = vec![0; items];
        let each_bin =
            bins.flat_map(|(pattern, copies)| std::iter::repeat_n(pattern, copies as usize));
        for (bin, pattern) in (0..).zip(each_bin) {
            for &Entry { kind, count } in pattern {
                assignment[next[kind as usize]..][..count as usize].fill(bin);
                next[kind as usize] += count as usize;
            }
        }
        assignment
    }
}

/// The load of each of `bins`.
pub(super) fn loads(items: &[Size], assignment: &[u32], bins: usize) -> Vec<Size> {
    let mut loads = vec![0; bins];
    items.iter().zip(assignment).for_each(|(size, &bin)| loads[bin as usize] += size);
    loads
}

/// Whether every bin's load lies in its window.
pub(super) fn is_within(items: &[Size], assignment: &[u32], windows: &[Window]) -> bool {
    let loads = loads(items, assignment, windows.len());
    windows.iter().zip(loads).all(|(window, load)| window.violation(load) == 0)
}
