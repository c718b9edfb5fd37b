//! An order with its size bounds, and the greedy rule that finds the earliest cuts within them.
//!
//! A *position* counts along the order; on a cycle it may count into a second lap. An interval is
//! `start..end`. The *cuts* of a partition are the start of each interval and the end of the last,
//! which lies one lap after the first start.

use std::ops::Range;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::message;
use crate::partition::Boundaries;
use crate::sizes::{Size, SizeBounds, Weights, Window};

/// The best cuts, and their value.
pub(crate) struct Optimum {
    /// The value of the objective.
    pub value: f64,
    /// The cuts that have this value.
    pub cuts: Boundaries,
}

/// The first index of `range` at which `holds` is true, or the range's end. Once true, it must stay
/// true. The search gallops, so its cost is logarithmic in the distance from the start.
#[inline]
pub(super) fn first_where(range: Range<usize>, holds: impl Fn(usize) -> bool) -> usize {
    let mut low = range.start;
    let mut step = 1;
    while low + step <= range.end && !holds(low + step - 1) {
        low += step;
        step *= 2;
    }
    let mut high = range.end.min(low + step - 1);
    while low < high {
        let middle = low.midpoint(high);
        if holds(middle) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    low
}

/// The sizes along an order, and the number of intervals to cut it into.
pub(crate) struct Sequence {
    /// The number of positions in one lap.
    pub rows: usize,
    /// The number of intervals.
    pub clusters: usize,
    /// Whether an interval may wrap around. That is never so for a single interval.
    pub cyclic: bool,
    /// The bounds on an interval's size.
    pub window: Window,
    /// The weight before each position of the first lap, and then the total. It is empty if an
    /// interval's size is just its length.
    before: Vec<Size>,
}

impl Sequence {
    /// `order` gives the row at each position. If it is empty, the rows stand as they are.
    pub fn new(
        order: &[u32],
        clusters: usize,
        cyclic: bool,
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

    /// The size of the interval `start..end`.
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

    /// Moves `cuts` forward to the earliest that meet the size bounds and a further limit, and
    /// returns whether any do. `earliest(floor, end)` is the earliest start, from `floor` on, that
    /// this limit allows for an interval up to `end`.
    pub fn settle(
        &self,
        cuts: &mut [usize],
        control: &Control,
        mut earliest: impl FnMut(usize, usize) -> usize,
    ) -> Result<bool> {
        let both = |floor, end| earliest(self.earliest(floor, end), end);
        decide_cluster(cuts, self.rows, self.cyclic, control, both, |start, floor| {
            self.soonest(start, floor)
        })
    }

    /// The earliest cuts within the size bounds, if there are any.
    pub fn first_cuts(&self, control: &Control) -> Result<Option<Boundaries>> {
        let mut cuts: Boundaries = (0..=self.clusters).collect();
        Ok(self.settle(&mut cuts, control, |floor, _| floor)?.then_some(cuts))
    }

    /// Evens out `cuts` if it can. It returns cuts that are no earlier than evenly spaced ones if
    /// such cuts meet the limit, which is given as in [`Self::settle`], and otherwise `cuts`.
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

    /// The error for `bounds` that no cuts meet. Its message suggests bounds that some cuts do
    /// meet.
    pub fn infeasible(&self, weights: &Weights, bounds: SizeBounds) -> Error {
        let rows = self.rows;
        let clusters = self.clusters;
        let total = weights.total();
        let mut start = 0;
        let mut even = Window { min: total, max: 0 };
        for index in 1..=clusters {
            let share = total * index as Size / clusters as Size;
            let last = rows - (clusters - index);
            let from = if index == clusters { rows } else { start + 1 };
            let end = first_where(from..last, |end| self.size(0, end) >= share);
            let size = self.size(start, end);
            start = end;
            even = Window { min: even.min.min(size), max: even.max.max(size) };
        }
        let row = weights.heaviest();
        let reason = if weights.get(row) > self.window.max {
            format!("{} weighs {}", message::row(row), weights.amount(weights.get(row)))
        } else {
            let total = weights.amount(total);
            format!("no {clusters} intervals of the order, whose total size is {total}, fit")
        };
        let remedy = weights.remedy(self.window, even);
        Error::Infeasible(format!("{bounds} cannot be met: {reason}; {remedy} would work"))
    }
}

/// The paper's Decide_Cluster, extended to lower size bounds. It moves `cuts` forward to the
/// earliest solution, and returns whether there is one. They must be no later than it to begin
/// with.
///
/// `earliest` and `soonest` state the limits, as the methods of [`Sequence`] do. Each limit only
/// ever moves a cut forward: an end pulls its start after it, and a start pushes its end ahead. So
/// moving cuts until all limits hold finds the earliest solution. Without a lower bound, one pass
/// on a line is the paper's greedy rule.
pub(super) fn decide_cluster(
    cuts: &mut [usize],
    rows: usize,
    cyclic: bool,
    control: &Control,
    mut earliest: impl FnMut(usize, usize) -> usize,
    soonest: impl Fn(usize, usize) -> usize,
) -> Result<bool> {
    let last = cuts.len() - 1;
    let mut steps = 0..;
    // On a cycle, the earliest solution has all its starts in the first lap. Otherwise its last
    // start, taken one lap back, would begin an earlier one.
    let is_past_the_end = |cuts: &[usize]| cuts[last - 1] >= rows || (!cyclic && cuts[last] > rows);
    loop {
        cuts[last] = cuts[last].max(cuts[0] + rows);
        if is_past_the_end(cuts) {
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
                cuts[index] = earliest(cuts[index], end);
                cuts[index + 1] = end;
                is_stable = false;
            }
        }
        if is_stable {
            return Ok(!is_past_the_end(cuts));
        }
    }
}
