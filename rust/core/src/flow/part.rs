//! The share of an array that one thread owns.

use std::ops::{Index, IndexMut, Range};

/// A part of an array, which is indexed as the whole array is.
pub(super) struct ArrayPart<'a, T> {
    first: u32,
    items: &'a mut [T],
}

impl<'a, T> ArrayPart<'a, T> {
    #[inline(always)]
    pub fn whole(items: &'a mut [T]) -> Self {
        Self { first: 0, items }
    }

    /// Splits off the items before the index `end`.
    pub fn take_until(&mut self, end: u32) -> Self {
        let first = std::mem::replace(&mut self.first, end);
        let (items, rest) = std::mem::take(&mut self.items).split_at_mut((end - first) as usize);
        self.items = rest;
        Self { first, items }
    }

    pub fn indices(&self) -> Range<u32> {
        self.first..self.first + self.items.len() as u32
    }

    #[inline(always)]
    pub fn slice(&self, indices: Range<u32>) -> &[T] {
        &self.items[(indices.start - self.first) as usize..(indices.end - self.first) as usize]
    }

    #[inline(always)]
    pub fn get(&self, index: u32) -> Option<&T> {
        self.items.get(index.wrapping_sub(self.first) as usize)
    }
}

impl<T> Index<u32> for ArrayPart<'_, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: u32) -> &T {
        &self.items[(index - self.first) as usize]
    }
}

impl<T> IndexMut<u32> for ArrayPart<'_, T> {
    #[inline(always)]
    fn index_mut(&mut self, index: u32) -> &mut T {
        &mut self.items[(index - self.first) as usize]
    }
}
