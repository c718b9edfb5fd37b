//! Which rows of its input a job solves.

use std::ops::Range;

use partita_core::{Error, Result};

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

    /// Refuses an answer for another `count` of rows. An input that cannot be divided gives one.
    pub fn ensure_solved(&self, count: usize) -> Result<()> {
        match self {
            Self::Group(rows) if rows.len() != count => Err(Error::Input(
                "this kind of input cannot be divided into groups; solve each group alone".into(),
            )),
            _ => Ok(()),
        }
    }
}
