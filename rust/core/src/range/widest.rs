//! The least largest range, and its converse: the fewest clusters within a range.

use std::ops::{Range, RangeInclusive};

use super::request::Lengths;
use super::selection::{Test, least_passing};
use super::{Cuts, bounded, gaps, widths};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::sizes::Amount;
use crate::space::Line;

/// Whether a width allows one of some `counts` of clusters.
struct Coverage<'a> {
    line: &'a Line<'a>,
    counts: RangeInclusive<usize>,
    lengths: Lengths,
    control: &'a Control<'a>,
}

impl Coverage<'_> {
    /// Makes each cluster as long as it can be, and stops at the end or after the most clusters.
    /// Without a least length, nothing covers more.
    fn greedy(&self, width: u64) -> Result<Cuts> {
        let (mut cuts, mut start) = (vec![0], 0);
        while start < self.line.len() && cuts.len() <= *self.counts.end() {
            self.control.tick(cuts.len())?;
            start =
                self.line.reach(start, start..self.line.len().min(start + self.lengths.max), width);
            cuts.push(start);
        }
        Ok(cuts)
    }

    /// The least width that allows a count.
    fn least_width(&mut self) -> Result<u64> {
        least_passing(self.line, self, 12 + self.line.len().ilog2(), self.control)
    }

    /// So many `clusters` of at most `width`, with as few cuts through equal values as can be.
    fn cuts(&self, clusters: usize, width: u64) -> Result<Cuts> {
        let line = self.line;
        if self.lengths.min == 1 {
            let greedy = self.greedy(width)?;
            if greedy[1..greedy.len() - 1].iter().all(|&cut| line.gap(cut) > 0) {
                return gaps::subdivide(line, greedy, clusters, self.control);
            }
        }
        let cost = |position| i128::from(line.gap(position) == 0);
        bounded::cheapest(line, clusters, self.lengths, width, cost, self.control)
    }
}

impl Test for Coverage<'_> {
    fn passes(&mut self, width: u64) -> Result<bool> {
        self.control.check()?;
        let may_cover = self.greedy(width)?.last() == Some(&self.line.len());
        if !may_cover || self.lengths.min == 1 {
            return Ok(may_cover);
        }
        let possible = bounded::counts(self.line, self.lengths, width, self.control)?;
        Ok(possible.is_some_and(|possible| {
            possible.start() <= self.counts.end() && self.counts.start() <= possible.end()
        }))
    }

    fn starts(&mut self, fails: u64, passes: u64) -> Result<Vec<Range<usize>>> {
        let length = self.line.len();
        if self.lengths.min > 1 {
            return Ok(std::iter::once(0..length).collect());
        }
        // Each greedy cut moves right as the width grows.
        let latest = self.greedy(passes)?.into_iter().chain(std::iter::repeat(length));
        let mut covered = 0;
        let runs = self.greedy(fails)?.into_iter().zip(latest).map(|(earliest, latest)| {
            let run = earliest.max(covered)..length.min(latest + 1);
            covered = run.end;
            run
        });
        Ok(runs.filter(|run| !run.is_empty()).collect())
    }
}

pub(super) fn solve(
    line: &Line,
    clusters: usize,
    lengths: Lengths,
    control: &Control,
) -> Result<(Cuts, Amount)> {
    let length = line.len();
    let (cuts, least) = if clusters == 2 && lengths.min == 1 && lengths.max == length {
        bipartition(line)
    } else {
        let mut coverage = Coverage { line, counts: clusters..=clusters, lengths, control };
        let least = coverage.least_width()?;
        (coverage.cuts(clusters, least)?, least)
    };
    assert_eq!(widths(line, &cuts).max(), Some(least), "the clusters miss their proven width");
    Ok((cuts, line.amount(least)))
}

/// Each value joins the nearer end, which one binary search finds.
fn bipartition(line: &Line) -> (Cuts, u64) {
    let (last, keys) = (line.len() - 1, &line.keys);
    let is_low = |&key: &u64| line.between(keys[0], key) <= line.between(key, keys[last]);
    let cut = keys.partition_point(is_low).min(last);
    (vec![0, cut, line.len()], line.width(0, cut - 1).max(line.width(cut, last)))
}

/// The fewest clusters of at most `width`. Some count must suit the `lengths`.
pub(super) fn fewest(line: &Line, width: u64, lengths: Lengths, control: &Control) -> Result<Cuts> {
    let mut coverage = Coverage { line, counts: 1..=line.len(), lengths, control };
    let count = match lengths.min {
        1 => Some(coverage.greedy(width)?.len() - 1),
        _ => bounded::counts(line, lengths, width, control)?.map(|counts| *counts.start()),
    };
    match count {
        Some(count) => coverage.cuts(count, width),
        None => Err(Error::Infeasible(format!(
            "min_size={} cannot be met within max_diameter, as some values have too few others \
             near them; max_diameter={} would work, in the unit of X",
            lengths.min,
            line.amount(coverage.least_width()?)
        ))),
    }
}
