//! The least largest sum of loads: a bisection over exact sums.

use super::sequence::{Boundaries, Sequence, first_where};
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::sizes::{Amount, power_of_two_scale};
use crate::space::Values;

/// A float load is a whole part below 2⁵⁵ and this many bits of fraction.
const FRACTION: u32 = 39;

/// Loads as integers. Floats are scaled by a power of two, and keep 94 bits below the largest.
pub(super) struct Loads<'a> {
    values: Values<'a>,
    /// As two factors, because it may be beyond the range of a float.
    scale: [f64; 2],
}

impl<'a> Loads<'a> {
    pub fn new(values: Values<'a>, control: &Control) -> Result<Self> {
        const SHARE: usize = 1 << 17;
        // As unsigned bits, whatever is negative or not finite lies above all good loads.
        let (bits, limit): (&[u64], u64) = match values {
            Values::Real(loads) => (bytemuck::cast_slice(loads), f64::MAX.to_bits()),
            Values::Signed(loads) => (bytemuck::cast_slice(loads), i64::MAX as u64),
            Values::Unsigned(loads) => (loads, u64::MAX),
        };
        let is_real = matches!(values, Values::Real(_));
        let plain = |&bits: &u64| if is_real && bits == (-0.0_f64).to_bits() { 0 } else { bits };
        let tasks: Vec<_> = bits.chunks(SHARE).collect();
        let largest =
            control.tabulate(tasks.len(), SHARE, |task| tasks[task].iter().map(plain).max())?;
        let largest = largest.into_iter().max().flatten().unwrap_or(0);
        if largest > limit {
            let row = bits.iter().position(|bits| plain(bits) > limit).unwrap_or(0);
            let load = if is_real { f64::from_bits(bits[row]) } else { bits[row] as i64 as f64 };
            refuse!("X holds {load} at row {row}, but loads must be finite and not negative");
        }
        Ok(Self { values, scale: [power_of_two_scale(f64::from_bits(largest), 0), 2_f64.powi(55)] })
    }

    /// The sum over at most 256 `rows`.
    #[inline(always)]
    pub fn sum(&self, rows: impl Iterator<Item = usize>) -> u128 {
        match self.values {
            Values::Signed(loads) => rows.map(|row| loads[row] as u128).sum(),
            Values::Unsigned(loads) => rows.map(|row| u128::from(loads[row])).sum(),
            Values::Real(loads) => {
                let (mut wholes, mut fractions) = (0, 0);
                for scaled in rows.map(|row| loads[row] * self.scale[0] * self.scale[1]) {
                    let whole = scaled as i64;
                    wholes += whole as u64;
                    fractions += ((scaled - whole as f64) * (1_u64 << FRACTION) as f64) as i64;
                }
                (u128::from(wholes) << FRACTION) + fractions as u128
            }
        }
    }

    pub fn amount(&self, sum: u128) -> Amount {
        let unit = self.scale[1] * (1_u64 << FRACTION) as f64;
        match self.values {
            Values::Real(_) => Amount::Real(sum as f64 / unit / self.scale[0]),
            _ => Amount::Whole(sum),
        }
    }
}

/// Sums along the order. Only one position in `1 << shift` is stored.
struct Totals<'a> {
    loads: &'a Loads<'a>,
    order: &'a [u32],
    rows: usize,
    shift: u32,
    stored: Vec<u128>,
    total: u128,
}

impl<'a> Totals<'a> {
    fn new(
        loads: &'a Loads,
        order: &'a [u32],
        sequence: &Sequence,
        control: &Control,
    ) -> Result<Self> {
        let rows = sequence.rows;
        // A line is probed a few dozen times for each cluster; a cycle, nearly everywhere.
        let sparse = (rows / sequence.clusters / 128).clamp(1, 256).ilog2();
        let shift = if sequence.cyclic { 0 } else { sparse };
        let mut totals = Self { loads, order, rows, shift, stored: Vec::new(), total: 0 };
        let mut stored = control.tabulate((rows >> shift) + 1, 2 << shift, |block| {
            totals.between(block << shift, rows.min((block + 1) << shift))
        })?;
        for sum in &mut stored {
            totals.total += std::mem::replace(sum, totals.total);
        }
        Ok(Self { stored, ..totals })
    }

    #[inline(always)]
    fn between(&self, start: usize, end: usize) -> u128 {
        match self.order {
            [] => self.loads.sum(start..end),
            order => self.loads.sum(order[start..end].iter().map(|&row| row as usize)),
        }
    }

    #[inline]
    fn before(&self, position: usize) -> u128 {
        if position > self.rows {
            return self.total + self.before(position - self.rows);
        }
        let block = position >> self.shift;
        self.stored[block] + self.between(block << self.shift, position)
    }

    /// The first position from `floor` on with at least `sum` before it, which `end` has; and
    /// unless that is `floor`, the sum before the previous one.
    fn first_reaching(&self, floor: usize, end: usize, sum: u128) -> (usize, Option<u128>) {
        let blocks = (floor >> self.shift) + 1..(end >> self.shift) + 1;
        let block = first_where(blocks, |block| self.before(block << self.shift) >= sum) - 1;
        let mut position = floor.max(block << self.shift);
        let (mut before, mut previous) = (self.before(position), None);
        while before < sum {
            let index = position % self.rows;
            previous = Some(before);
            (before, position) = (before + self.between(index, index + 1), position + 1);
        }
        (position, previous)
    }
}

/// The best cuts and their largest sum. `cuts` are the earliest within the size bounds.
pub(super) fn solve(
    loads: &Loads,
    order: &[u32],
    sequence: &Sequence,
    mut cuts: Boundaries,
    control: &Control,
) -> Result<(Boundaries, Amount)> {
    let totals = Totals::new(loads, order, sequence, control)?;
    let heaviest = |cuts: &[usize]| {
        let sums = cuts.windows(2).map(|ends| totals.before(ends[1]) - totals.before(ends[0]));
        sums.max().unwrap_or(0)
    };
    // Notes in `next` the least limit at which the answer would differ.
    let earliest = |floor, end, limit: u128, next: &mut u128| {
        let whole = totals.before(end);
        let (start, previous) = totals.first_reaching(floor, end, whole.saturating_sub(limit));
        *next = previous.map_or(*next, |previous| (whole - previous).min(*next));
        start
    };
    let (mut low, mut high) = (totals.total.div_ceil(sequence.clusters as u128), heaviest(&cuts));
    // The optimum is seldom much more than one load above the mean.
    let mut stride = totals.total / sequence.rows as u128 + 1;
    while low < high {
        let [best, bound] = [high, low].map(|sum| Some(loads.amount(sum).to_f64()));
        control.report("splitting", best, bound);
        let (limit, mut next) = (low + stride.min((high - low) / 2), high);
        let mut tried = cuts.clone();
        if sequence
            .settle(&mut tried, control, |floor, end| earliest(floor, end, limit, &mut next))?
        {
            (high, cuts) = (heaviest(&tried), tried);
        } else {
            (low, stride) = (next, stride.saturating_mul(4));
        }
    }
    let cuts = sequence.spread(cuts, control, |floor, end| earliest(floor, end, high, &mut 0))?;
    Ok((cuts, loads.amount(high)))
}
