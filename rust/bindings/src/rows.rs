//! Which rows of its input a job solves.

use std::ops::Range;

/// All rows, or those of one group of a table.
pub enum Rows {
    All,
    Group(Range<usize>),
}

impl Rows {
    /// These rows of an array that has `width` numbers a row.
    pub fn of<'a, T>(&self, array: &'a [T], width: usize) -> &'a [T] {
        match self {
            Self::All => array,
            Self::Group(rows) => &array[rows.start * width..rows.end * width],
        }
    }
}
