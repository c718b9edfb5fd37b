//! An order with its size bounds, and the earliest cuts that meet them.
//!
//! A *position* counts along the order; on a cycle it may count into a second lap. An interval
//! is `start..end`. The *cuts* of a partition are the start of each interval and the end of the
//! last, which lies one lap after the first start.

use std::ops::Range;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::sizes::{Size, SizeBounds, Weights, Window};

pub(crate) type Boundaries = Vec<usize>;

/// The first of `range` at which `holds`, or its end. The cost is logarithmic in the way there.
#[inline]
pub(super) fn first_where(range: Range<usize>, holds: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut step) = (range.start, 1);
    while low + step <= range.end && !holds(low + step - 1) {
        (low, step) = (low + step, 2 * step);
    }
    let mut high = range.end.min(low + step - 1);
    while low < high {
        let middle = low.midpoint(high);
        (low, high) = if holds(middle) { (low, middle) } else { (middle + 1, high) };
    }
    low
}

pub(crate) struct Sequence {
    pub rows: usize,
    pub clusters: usize,
    pub cyclic: bool,
    pub window: Window,
    /// The weight before each position of the first lap, and in all; empty if rows are counted.
    before: Vec<Size>,
}

impl Sequence {
    /// An empty `order` stands for the rows as they are.
    pub fn new(
        order: &[u32],
        (clusters, cyclic): (usize, bool),
        weights: &Weights,
        mut window: Window,
    ) -> Self {
        let rows = weights.rows();
        let mut before = Vec::new();
        if window.min == 0 && window.max >= weights.total() {
            window.max = rows as Size;
        } else if !weights.are_ones() {
            before.push(0);
            for position in 0..rows {
                let row = order.get(position).map_or(position, |&row| row as usize);
                before.push(before[position] + weights.get(row));
            }
        }
        Self { rows, clusters, cyclic: cyclic && clusters > 1, window, before }
    }

    /// The number of positions that intervals may cover.
    pub fn positions(&self) -> usize {
        self.rows << usize::from(self.cyclic)
    }

    #[inline]
    fn size(&self, start: usize, end: usize) -> Size {
        let before = |position: usize| match self.before.get(position) {
            Some(&weight) => weight,
            None => self.before[self.rows] + self.before[position - self.rows],
        };
        if self.before.is_empty() { (end - start) as Size } else { before(end) - before(start) }
    }

    /// The earliest start, from `floor` on, of an interval up to `end` that is not too large.
    #[inline]
    pub fn earliest(&self, floor: usize, end: usize) -> usize {
        let floor = floor.max(end.saturating_sub(self.rows + 1 - self.clusters));
        if self.before.is_empty() {
            return floor.max(end.saturating_sub(self.window.max as usize));
        }
        first_where(floor..end, |start| self.size(start, end) <= self.window.max)
    }

    /// The soonest end, from `floor` on, of an interval from `start` that is not too small.
    #[inline]
    pub fn soonest(&self, start: usize, floor: usize) -> usize {
        let floor = floor.max(start + 1);
        if self.before.is_empty() {
            return floor.max(start + self.window.min as usize);
        }
        first_where(floor..self.positions() + 1, |end| self.size(start, end) >= self.window.min)
    }

    /// The starts of the intervals up to `end` that are within the bounds.
    pub fn starts(&self, end: usize) -> Range<usize> {
        let first = self.earliest(0, end);
        first..first_where(first..end, |start| self.size(start, end) < self.window.min)
    }

    /// Raises `cuts` to the earliest that meet the size bounds and a further limit, if any do.
    /// `earliest(floor, end)` is that limit's [`Self::earliest`].
    pub fn settle(
        &self,
        cuts: &mut [usize],
        control: &Control,
        mut earliest: impl FnMut(usize, usize) -> usize,
    ) -> Result<bool> {
        let both = |floor, end| earliest(self.earliest(floor, end), end);
        settle(cuts, (self.rows, self.cyclic), control, both, |start, floor| {
            self.soonest(start, floor)
        })
    }

    /// The earliest cuts within the size bounds, if there are any.
    pub fn first_cuts(&self, control: &Control) -> Result<Option<Boundaries>> {
        let mut cuts: Boundaries = (0..=self.clusters).collect();
        Ok(self.settle(&mut cuts, control, |floor, _| floor)?.then_some(cuts))
    }

    /// Boundaries that are no earlier than even ones, if some are within the limit; else `cuts`.
    pub fn spread(
        &self,
        cuts: Boundaries,
        control: &Control,
        earliest: impl FnMut(usize, usize) -> usize,
    ) -> Result<Boundaries> {
        let even = |index: usize| cuts[index].max(cuts[0] + index * self.rows / self.clusters);
        let mut later: Boundaries = (0..=self.clusters).map(even).collect();
        Ok(if self.settle(&mut later, control, earliest)? { later } else { cuts })
    }

    /// The error for `bounds` that no cuts meet, with bounds that some do.
    pub fn infeasible(&self, weights: &Weights, bounds: SizeBounds) -> Error {
        let (rows, clusters, total) = (self.rows, self.clusters, weights.total());
        let (mut start, mut even) = (0, Window { min: total, max: 0 });
        for index in 1..=clusters {
            let (share, last) =
                (total * index as Size / clusters as Size, rows - (clusters - index));
            let from = if index == clusters { rows } else { start + 1 };
            let end = first_where(from..last, |end| self.size(0, end) >= share);
            let size = self.size(start, end);
            (start, even) = (end, Window { min: even.min.min(size), max: even.max.max(size) });
        }
        let row = weights.heaviest();
        let reason = if weights.get(row) > self.window.max {
            format!("row {row} weighs {}", weights.amount(weights.get(row)))
        } else {
            let total = weights.amount(total);
            format!("no {clusters} intervals of the order, whose total size is {total}, fit")
        };
        let remedy = weights.remedy(self.window, even);
        Error::Infeasible(format!("{bounds} cannot be met: {reason}; {remedy} would work"))
    }
}

/// The paper's Decide_Cluster, with lower bounds too.
///
/// Each limit only ever pushes a cut later: an end pulls its start after it, and a start pushes
/// its end ahead. So raising cuts until all limits hold finds the earliest solution. Without a
/// lower bound, one pass on a line is the paper's greedy rule. Boundaries that are known to be no later
/// than the solution may be passed in.
pub(super) fn settle(
    cuts: &mut [usize],
    (rows, cyclic): (usize, bool),
    control: &Control,
    mut earliest: impl FnMut(usize, usize) -> usize,
    soonest: impl Fn(usize, usize) -> usize,
) -> Result<bool> {
    let (last, mut steps) = (cuts.len() - 1, 0..);
    // The earliest solution on a cycle has all its starts in the first lap, or it could be turned.
    let is_lost = |cuts: &[usize]| cuts[last - 1] >= rows || (!cyclic && cuts[last] > rows);
    loop {
        cuts[last] = cuts[last].max(cuts[0] + rows);
        if is_lost(cuts) {
            return Ok(false);
        }
        cuts[0] = cuts[last] - rows;
        for (index, step) in (0..last).rev().zip(&mut steps) {
            control.tick(step)?;
            cuts[index] = earliest(cuts[index], cuts[index + 1]);
        }
        let mut is_stable = cuts[last] == cuts[0] + rows;
        for index in 0..last {
            for step in &mut steps {
                control.tick(step)?;
                let end = soonest(cuts[index], cuts[index + 1]);
                if end == cuts[index + 1] {
                    break;
                }
                if end + last - index - 1 > if cyclic { 2 * rows - 1 } else { rows } {
                    return Ok(false);
                }
                (cuts[index], cuts[index + 1], is_stable) =
                    (earliest(cuts[index], end), end, false);
            }
        }
        if is_stable {
            return Ok(!is_lost(cuts));
        }
    }
}
