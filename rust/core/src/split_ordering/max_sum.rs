//! The least largest sum of loads (chains-on-chains partitioning), by bisection.
//!
//! Loads become integers, so that sums are exact. [`Sequence::settle`] decides each limit on the
//! sum. A feasible limit falls to the largest sum that its cuts have, and an infeasible one rises
//! to the next limit at which some cut would move.

use super::sequence::{Sequence, first_where};
use super::tuning::{RETRY_GROWTH, STORED_SUMS_PER_CLUSTER};
use crate::control::{Control, NUMBERS_PER_TASK};
use crate::error::{Result, refuse};
use crate::message::{self, X};
use crate::partition::Boundaries;
use crate::sizes::{Amount, power_of_two_scale};
use crate::space::Values;

/// A scaled float load has a whole part below 2⁵⁵, and this many bits of fraction.
const FRACTION: u32 = 39;

/// The most loads that [`ScaledLoads::sum`] may add, so that their whole parts fit in 64 bits.
pub(super) const LONGEST_SUM: usize = 256;

/// Loads as integers. Floats are scaled by a power of two, and keep 94 bits below the largest.
pub(super) struct ScaledLoads<'a> {
    /// The caller's loads, which are finite and not negative.
    values: Values<'a>,
    /// The scale of float loads, as two factors, because it may be beyond the range of a float.
    scale: [f64; 2],
}

impl<'a> ScaledLoads<'a> {
    pub fn new(values: Values<'a>, control: &Control) -> Result<Self> {
        // As unsigned bits, whatever is negative or not finite lies above all good loads.
        let (bits, limit): (&[u64], u64) = match values {
            Values::Real(loads) => (bytemuck::cast_slice(loads), f64::MAX.to_bits()),
            Values::Signed(loads) => (bytemuck::cast_slice(loads), i64::MAX as u64),
            Values::Unsigned(loads) => (loads, u64::MAX),
        };
        let is_real = matches!(values, Values::Real(_));
        let plain = |&bits: &u64| if is_real && bits == (-0.0_f64).to_bits() { 0 } else { bits };
        let tasks: Vec<_> = bits.chunks(NUMBERS_PER_TASK).collect();
        let largest = control
            .tabulate(tasks.len(), NUMBERS_PER_TASK, |task| tasks[task].iter().map(plain).max())?;
        let largest = largest.into_iter().max().flatten().unwrap_or(0);
        if largest > limit {
            let row = bits.iter().position(|bits| plain(bits) > limit).unwrap_or(0);
            let load = if is_real { f64::from_bits(bits[row]) } else { bits[row] as i64 as f64 };
            refuse!(
                "{X} holds {load} at {}, but loads must be finite and not negative",
                message::row(row)
            );
        }
        Ok(Self { values, scale: [power_of_two_scale(f64::from_bits(largest), 0), 2_f64.powi(55)] })
    }

    /// The sum of the loads of at most [`LONGEST_SUM`] `rows`.
    #[inline(always)]
    pub fn sum(&self, rows: impl Iterator<Item = usize>) -> u128 {
        match self.values {
            Values::Signed(loads) => rows.map(|row| loads[row] as u128).sum(),
            Values::Unsigned(loads) => rows.map(|row| u128::from(loads[row])).sum(),
            Values::Real(loads) => {
                let mut wholes = 0;
                let mut fractions = 0;
                for scaled in rows.map(|row| loads[row] * self.scale[0] * self.scale[1]) {
                    let whole = scaled as i64;
                    wholes += whole as u64;
                    fractions += ((scaled - whole as f64) * (1_u64 << FRACTION) as f64) as i64;
                }
                (u128::from(wholes) << FRACTION) + fractions as u128
            }
        }
    }

    /// A sum in the caller's units.
    pub fn amount(&self, sum: u128) -> Amount {
        let unit = self.scale[1] * (1_u64 << FRACTION) as f64;
        match self.values {
            Values::Real(_) => Amount::Real(sum as f64 / unit / self.scale[0]),
            _ => Amount::Whole(sum),
        }
    }
}

/// The sum of the loads before each position. Only some are stored, and the others are added up
/// from the nearest stored one.
struct PrefixSums<'a> {
    /// The load of each row.
    loads: &'a ScaledLoads<'a>,
    /// The row at each position. It is empty if the rows stand as they are.
    order: &'a [u32],
    /// The number of positions in one lap.
    rows: usize,
    /// One position in `1 << shift` has its sum stored.
    shift: u32,
    /// The sums before those positions.
    stored: Vec<u128>,
    /// The sum of one whole lap.
    total: u128,
}

impl<'a> PrefixSums<'a> {
    fn new(
        loads: &'a ScaledLoads,
        order: &'a [u32],
        sequence: &Sequence,
        control: &Control,
    ) -> Result<Self> {
        let rows = sequence.rows;
        // A line is probed a few dozen times for each cluster, but a cycle nearly everywhere.
        let sparse =
            (rows / sequence.clusters / STORED_SUMS_PER_CLUSTER).clamp(1, LONGEST_SUM).ilog2();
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

    /// The sum over a short interval of the first lap.
    #[inline(always)]
    fn between(&self, start: usize, end: usize) -> u128 {
        match self.order {
            [] => self.loads.sum(start..end),
            order => self.loads.sum(order[start..end].iter().map(|&row| row as usize)),
        }
    }

    /// The sum before a position, which may lie in the second lap.
    #[inline]
    fn before(&self, position: usize) -> u128 {
        if position > self.rows {
            return self.total + self.before(position - self.rows);
        }
        let block = position >> self.shift;
        self.stored[block] + self.between(block << self.shift, position)
    }

    /// The first position from `floor` on with at least `sum` before it; `end` must have that much.
    /// Unless the answer is `floor`, the sum before the previous position is returned too.
    fn first_reaching(&self, floor: usize, end: usize, sum: u128) -> (usize, Option<u128>) {
        let blocks = (floor >> self.shift) + 1..(end >> self.shift) + 1;
        let block = first_where(blocks, |block| self.before(block << self.shift) >= sum) - 1;
        let mut position = floor.max(block << self.shift);
        let mut before = self.before(position);
        let mut previous = None;
        while before < sum {
            let index = position % self.rows;
            previous = Some(before);
            before += self.between(index, index + 1);
            position += 1;
        }
        (position, previous)
    }
}

/// The best cuts and their largest sum. `cuts` are the earliest within the size bounds.
pub(super) fn solve(
    loads: &ScaledLoads,
    order: &[u32],
    sequence: &Sequence,
    mut cuts: Boundaries,
    control: &Control,
) -> Result<(Boundaries, Amount)> {
    let totals = PrefixSums::new(loads, order, sequence, control)?;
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
    let mut low = totals.total.div_ceil(sequence.clusters as u128);
    let mut high = heaviest(&cuts);
    // The optimum is seldom much more than one load above the mean.
    let mut stride = totals.total / sequence.rows as u128 + 1;
    while low < high {
        let [best, bound] = [high, low].map(|sum| Some(loads.amount(sum).to_f64()));
        control.report("splitting", best, bound);
        let limit = low + stride.min((high - low) / 2);
        let mut next = high;
        let mut tried = cuts.clone();
        if sequence
            .settle(&mut tried, control, |floor, end| earliest(floor, end, limit, &mut next))?
        {
            high = heaviest(&tried);
            cuts = tried;
        } else {
            low = next;
            stride = stride.saturating_mul(RETRY_GROWTH.into());
        }
    }
    let cuts = sequence.spread(cuts, control, |floor, end| earliest(floor, end, high, &mut 0))?;
    Ok((cuts, loads.amount(high)))
}
