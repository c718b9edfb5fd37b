//! Compressed lists: many short lists in one vector, with the offset at which each begins.
//!
//! Lists that come one after another are appended to [`Lists`]. Entries that come in any order take
//! two passes: [`ListSizes`] counts them, and [`ListFiller`] puts them in their places.
//! [`Lists::grouped`] does both. Each list keeps its entries in the order in which they came.

use std::ops::Range;

use crate::control::Control;
use crate::error::Result;

/// The type of an offset. `u32` saves memory, where the caller knows that it counts all entries.
pub(crate) trait Offset: Copy + Send + Sync {
    fn new(offset: usize) -> Self;
    fn get(self) -> usize;
}

impl Offset for u32 {
    #[inline(always)]
    fn new(offset: usize) -> Self {
        debug_assert!(Self::try_from(offset).is_ok());
        offset as Self
    }

    #[inline(always)]
    fn get(self) -> usize {
        self as usize
    }
}

impl Offset for usize {
    #[inline(always)]
    fn new(offset: usize) -> Self {
        offset
    }

    #[inline(always)]
    fn get(self) -> usize {
        self
    }
}

/// Lists that are numbered from zero.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lists<T, O = u32> {
    /// Where each list begins in `entries`, and where the last one ends. It ascends from zero.
    starts: Vec<O>,
    entries: Vec<T>,
}

impl<T, O: Offset> Default for Lists<T, O> {
    fn default() -> Self {
        Self::with_capacity(0, 0)
    }
}

impl<T, O: Offset> Lists<T, O> {
    /// No lists yet, but room for so many `lists` with so many `entries` in all.
    pub fn with_capacity(lists: usize, entries: usize) -> Self {
        let mut starts = Vec::with_capacity(lists + 1);
        starts.push(O::new(0));
        Self { starts, entries: Vec::with_capacity(entries) }
    }

    /// Appends a whole `list`.
    #[inline]
    pub fn push(&mut self, list: &[T])
    where
        T: Copy,
    {
        self.entries.extend_from_slice(list);
        self.end_list();
    }

    /// Appends an `entry` to the list that the next [`Self::end_list`] ends.
    #[inline(always)]
    pub fn push_entry(&mut self, entry: T) {
        self.entries.push(entry);
    }

    /// Makes a list of the entries that were pushed since the last list ended.
    #[inline(always)]
    pub fn end_list(&mut self) {
        self.starts.push(O::new(self.entries.len()));
    }

    /// The number of lists.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where a `list` lies in [`Self::entries`].
    #[inline(always)]
    pub fn span(&self, list: usize) -> Range<usize> {
        self.starts[list].get()..self.starts[list + 1].get()
    }

    /// The entries of one `list`.
    #[inline(always)]
    pub fn of(&self, list: usize) -> &[T] {
        &self.entries[self.span(list)]
    }

    /// The entries of all lists, one list after another.
    #[inline(always)]
    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    #[inline(always)]
    pub fn entries_mut(&mut self) -> &mut [T] {
        &mut self.entries
    }

    /// Where each list begins and the last one ends, and the entries to be changed.
    pub fn starts_and_entries(&mut self) -> (&[O], &mut [T]) {
        (&self.starts, &mut self.entries)
    }

    /// Lists of the same lengths, with other `entries`.
    pub fn with_entries(&self, entries: Vec<T>) -> Self {
        assert_eq!(entries.len(), self.entries.len());
        Self { starts: self.starts.clone(), entries }
    }
}

impl<T: Copy + Default + Send + Sync, O: Offset> Lists<T, O> {
    /// So many `lists`, from `items` that are each the number of a list and an entry for it.
    pub fn grouped(
        lists: usize,
        items: impl Iterator<Item = (usize, T)> + Clone,
        control: &Control,
    ) -> Result<Self> {
        let mut sizes = ListSizes::new(lists, control)?;
        control.each(items.clone(), |(list, _)| sizes.add(list, 1))?;
        let mut filler = sizes.into_filler(T::default(), control)?;
        control.each(items, |(list, entry)| filler.push(list, entry))?;
        Ok(filler.finish())
    }

    /// Removes, in place, each entry for which `keep(list, entry, kept, first)` is false.
    ///
    /// `kept` holds the entries of all lists that have been kept so far, and those of this list
    /// begin at `first`. So `keep` can merge an entry into an earlier one.
    pub fn retain(
        &mut self,
        control: &Control,
        mut keep: impl FnMut(usize, T, &mut [T], usize) -> bool,
    ) -> Result<()> {
        let (mut kept, mut start) = (0, 0);
        for list in 0..self.len() {
            control.tick(list << 3 | 7)?;
            let (first, end) = (kept, self.starts[list + 1].get());
            for index in start..end {
                let entry = self.entries[index];
                if keep(list, entry, &mut self.entries[..kept], first) {
                    self.entries[kept] = entry;
                    kept += 1;
                }
            }
            start = end;
            self.starts[list + 1] = O::new(kept);
        }
        self.entries.truncate(kept);
        Ok(())
    }
}

/// The first pass, which counts the entries of each list.
pub(crate) struct ListSizes<O = u32> {
    /// The size of list `i` is at `i + 2`, so that the same vector ends up as [`Lists::starts`].
    sizes: Vec<O>,
}

impl<O: Offset> ListSizes<O> {
    /// So many empty `lists`.
    pub fn new(lists: usize, control: &Control) -> Result<Self> {
        Ok(Self { sizes: control.filled(lists + 2, O::new(0))? })
    }

    /// Counts so many more `entries` for a `list`.
    #[inline(always)]
    pub fn add(&mut self, list: usize, entries: usize) {
        let size = &mut self.sizes[list + 2];
        *size = O::new(size.get() + entries);
    }

    /// Makes room for all that was counted. Each place holds a `blank` until it is filled.
    pub fn into_filler<T: Copy + Send + Sync>(
        self,
        blank: T,
        control: &Control,
    ) -> Result<ListFiller<T, O>> {
        let (next, total) = self.prefix_sums();
        Ok(ListFiller { next, entries: control.filled(total, blank)? })
    }

    fn prefix_sums(self) -> (Vec<O>, usize) {
        let (mut sums, mut total) = (self.sizes, 0);
        for sum in &mut sums {
            total += sum.get();
            *sum = O::new(total);
        }
        sums.pop();
        (sums, total)
    }
}

/// The second pass, which must give each list exactly as many entries as were counted for it.
pub(crate) struct ListFiller<T, O = u32> {
    /// The next free place of list `i` is at `i + 1`. Once the list is full, that is its end.
    next: Vec<O>,
    entries: Vec<T>,
}

impl<T, O: Offset> ListFiller<T, O> {
    /// The index in [`Lists::entries`] that the next entry of a `list` gets.
    #[inline(always)]
    pub fn next_place(&self, list: usize) -> usize {
        self.next[list + 1].get()
    }

    /// Appends an `entry` to a `list`.
    #[inline(always)]
    pub fn push(&mut self, list: usize, entry: T) {
        let place = self.next_place(list);
        self.next[list + 1] = O::new(place + 1);
        self.entries[place] = entry;
    }

    /// Appends several `entries` to a `list`.
    #[inline(always)]
    pub fn extend(&mut self, list: usize, entries: impl ExactSizeIterator<Item = T>) {
        let place = self.next_place(list);
        self.next[list + 1] = O::new(place + entries.len());
        self.entries[place..].iter_mut().zip(entries).for_each(|(slot, entry)| *slot = entry);
    }

    pub fn finish(self) -> Lists<T, O> {
        debug_assert!(self.next.is_sorted_by_key(|end| end.get()));
        debug_assert_eq!(self.next.last().map(|end| end.get()), Some(self.entries.len()));
        Lists { starts: self.next, entries: self.entries }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn nested<O: Offset>(lists: &Lists<u8, O>) -> Vec<Vec<u8>> {
        (0..lists.len()).map(|list| lists.of(list).to_vec()).collect()
    }

    fn check_against_nested_vectors<O: Offset>(seed: u64) -> Result<()> {
        let (mut rng, control) = (Rng::with_seed(seed), Control::default());
        let count = rng.usize(..8);
        let items: Vec<_> =
            (0..rng.usize(..=4 * count)).map(|_| (rng.usize(..count), rng.u8(..6))).collect();
        let mut expected = vec![Vec::new(); count];
        items.iter().for_each(|&(list, entry)| expected[list].push(entry));

        let mut grouped = Lists::<u8, O>::grouped(count, items.iter().copied(), &control)?;
        assert_eq!(nested(&grouped), expected);
        assert_eq!(grouped.entries(), expected.concat());

        let mut appended = Lists::<u8, O>::default();
        for list in &expected {
            if rng.bool() {
                appended.push(list);
            } else {
                list.iter().for_each(|&entry| appended.push_entry(entry));
                appended.end_list();
            }
        }
        assert_eq!(nested(&appended), expected);

        let mut sizes = ListSizes::<O>::new(count, &control)?;
        expected.iter().enumerate().for_each(|(list, entries)| sizes.add(list, entries.len()));
        let mut filler = sizes.into_filler(u8::MAX, &control)?;
        for run in items.chunk_by(|a, b| a.0 == b.0) {
            filler.extend(run[0].0, run.iter().map(|&(_, entry)| entry));
        }
        assert_eq!(nested(&filler.finish()), expected);

        let is_new = |list: usize, entry: u8, earlier: &[u8]| {
            usize::from(entry) != list && !earlier.contains(&entry)
        };
        grouped.retain(&control, |list, entry, kept, first| is_new(list, entry, &kept[first..]))?;
        for (list, entries) in expected.iter_mut().enumerate() {
            let places = (0..entries.len()).filter(|&at| is_new(list, entries[at], &entries[..at]));
            *entries = places.map(|at| entries[at]).collect();
        }
        assert_eq!(nested(&grouped), expected);
        assert_eq!(grouped.entries(), expected.concat());
        Ok(())
    }

    #[test]
    fn every_way_of_building_matches_nested_vectors() -> Result<()> {
        (0..200).try_for_each(|seed| {
            check_against_nested_vectors::<u32>(seed)?;
            check_against_nested_vectors::<usize>(seed)
        })
    }
}
