//! Values on a line, sorted, with exact differences.
//!
//! A value is held as a *key*, an integer in the same order. A *width* is a difference as an
//! integer too: itself for integers, and for floats the bits of the rounded difference.

use std::ops::Range;

use super::Numbers;
use crate::control::Control;
use crate::error::{Result, ensure_indexable, ensure_memory, refuse};
use crate::message::{self, Argument};
use crate::sizes::Amount;
use crate::sort;

const SIGN: u64 = 1 << 63;

/// One value a row. Times are integers in their own unit.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Values<'a> {
    /// Finite floats.
    Real(&'a [f64]),
    /// Signed integers.
    Signed(&'a [i64]),
    /// Unsigned integers.
    Unsigned(&'a [u64]),
}

/// Flipping the sign bit, and all bits of a negative, orders floats as integers.
#[inline(always)]
pub(crate) fn real_key(value: f64) -> u64 {
    let bits = (value + 0.0).to_bits();
    bits ^ ((bits as i64 >> 63) as u64 | SIGN)
}

#[inline(always)]
fn real_value(key: u64) -> f64 {
    f64::from_bits(key ^ ((!key as i64 >> 63) as u64 | SIGN))
}

/// Evaluates `$body` with `$slice` bound to the values, and `$key` to their map to keys.
macro_rules! keyed {
    ($values:expr, $slice:ident, $key:ident => $body:expr) => {
        match $values {
            Values::Real($slice) => {
                let $key = real_key;
                $body
            }
            Values::Signed($slice) => {
                let $key = |value: i64| value as u64 ^ SIGN;
                $body
            }
            Values::Unsigned($slice) => {
                let $key = |value: u64| value;
                $body
            }
        }
    };
}

impl Values<'_> {
    pub(crate) fn rows(&self) -> usize {
        keyed!(self, values, _key => values.len())
    }

    /// `item(key)` for each row.
    pub(crate) fn map_keys<T: Send>(
        &self,
        control: &Control,
        item: impl Fn(u64) -> T + Sync,
    ) -> Result<Vec<T>> {
        keyed!(self, values, key => control.tabulate(values.len(), 1, |row| item(key(values[row]))))
    }

    pub(crate) fn key(&self, row: usize) -> u64 {
        keyed!(self, values, key => key(values[row]))
    }
}

/// Checked values in ascending order. An index into them is a *position*.
pub(crate) struct Line<'a> {
    pub values: Values<'a>,
    pub keys: Vec<u64>,
}

impl<'a> Line<'a> {
    /// `name` is the caller's word for the values.
    pub fn new(values: Values<'a>, name: &str, control: &Control) -> Result<Self> {
        control.report("sorting", None, None);
        if values.rows() == 0 {
            refuse!("{} has no rows", Argument(name));
        }
        ensure_indexable(values.rows(), "values")?;
        ensure_memory(17 * values.rows() as u128, "sorting the values")?;
        let keys = keyed!(values, values, key => sort::sorted_keys(values, key, control))?;
        // NaN and the infinities sort to the ends.
        if let Values::Real(reals) = values
            && ![keys[0], keys[keys.len() - 1]].into_iter().all(|key| real_value(key).is_finite())
        {
            Numbers::F64(reals).ensure_all(control, f64::is_finite, |row, value| {
                refuse!(
                    "{} holds {value} at {}; drop that row or fill in a finite value",
                    Argument(name),
                    message::row(row)
                )
            })?;
        }
        Ok(Self { values, keys })
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    #[inline(always)]
    pub fn is_real(&self) -> bool {
        matches!(self.values, Values::Real(_))
    }

    /// The width from one key up to another.
    #[inline(always)]
    pub fn between(&self, low: u64, high: u64) -> u64 {
        if self.is_real() { (real_value(high) - real_value(low)).to_bits() } else { high - low }
    }

    /// The width from position `first` to position `last`, both included.
    #[inline(always)]
    pub fn width(&self, first: usize, last: usize) -> u64 {
        self.between(self.keys[first], self.keys[last])
    }

    /// The width that a cut before `position` leaves out.
    #[inline(always)]
    pub fn gap(&self, position: usize) -> u64 {
        self.width(position - 1, position)
    }

    /// The first of some `positions`, none before `start`, that lies more than `width` above it;
    /// else their end. The cost is logarithmic in the distance from their beginning.
    pub fn reach(&self, start: usize, positions: Range<usize>, width: u64) -> usize {
        let is_near = |&key: &u64| self.between(self.keys[start], key) <= width;
        let keys = &self.keys[positions.clone()];
        let mut step = 1;
        while keys.get(step - 1).is_some_and(is_near) {
            step *= 2;
        }
        self.bisect(
            start,
            positions.start + step / 2..positions.end.min(positions.start + step - 1),
            width,
        )
    }

    /// The same by plain bisection, for when the answer may be anywhere.
    pub fn bisect(&self, start: usize, positions: Range<usize>, width: u64) -> usize {
        let is_near = |&key: &u64| self.between(self.keys[start], key) <= width;
        positions.start + self.keys[positions].partition_point(is_near)
    }

    /// A width in the values' own unit.
    pub fn amount(&self, width: u64) -> Amount {
        if self.is_real() {
            Amount::Real(f64::from_bits(width))
        } else {
            Amount::Whole(width.into())
        }
    }

    /// The largest width that is at most `amount`, which is not negative.
    pub fn width_within(&self, amount: Amount) -> u64 {
        match (amount, self.is_real()) {
            (Amount::Real(real), true) => (real + 0.0).to_bits(),
            (Amount::Whole(whole), true) => {
                (whole as f64).to_bits() - u64::from(whole as f64 as u128 > whole)
            }
            (Amount::Real(real), false) => real as u64,
            (Amount::Whole(whole), false) => u64::try_from(whole).unwrap_or(u64::MAX),
        }
    }

    /// The value at `position` as the bits of its own type.
    pub fn bits(&self, position: usize) -> u64 {
        match self.values {
            Values::Real(_) => real_value(self.keys[position]).to_bits(),
            Values::Signed(_) => self.keys[position] ^ SIGN,
            Values::Unsigned(_) => self.keys[position],
        }
    }

    /// The value at `position` as a sum of two floats. Subtracting each part, then adding,
    /// rounds any difference of two values just once.
    pub fn parts(&self, position: usize) -> [f64; 2] {
        let key = self.keys[position];
        if self.is_real() {
            [real_value(key), 0.0]
        } else {
            [(key >> 32 << 32) as f64, f64::from(key as u32)]
        }
    }
}
