//! The least largest range, and its converse: the fewest clusters within a range.

use std::ops::{Range, RangeInclusive};

use super::megiddo::{Test, least_passing};
use super::request::Lengths;
use super::{Boundaries, bounded, range_sum, widths};
use crate::control::{Control, Cutoff};
use crate::error::{Error, Result};
use crate::sizes::Amount;
use crate::space::Line;

/// Bisection steps for each bit of the number of values, before Megiddo's selection takes over.
/// They are much cheaper than its rounds, but only the selection has a worst-case bound.
const HALVINGS_PER_BIT: Cutoff = Cutoff { usual: 1, lowered: 0 };

/// Whether a width allows one of some `counts` of clusters.
struct Coverage<'a> {
    line: &'a Line<'a>,
    counts: RangeInclusive<usize>,
    lengths: Lengths,
    control: &'a Control<'a>,
    /// The greedy cuts of the latest width that fell short, and of the latest that covered.
    /// Each cut moves right as the width grows, so they enclose those of the widths between.
    known: [(u64, Boundaries); 2],
}

impl<'a> Coverage<'a> {
    fn new(
        line: &'a Line,
        counts: RangeInclusive<usize>,
        lengths: Lengths,
        control: &'a Control,
    ) -> Self {
        Self { line, counts, lengths, control, known: Default::default() }
    }
    /// Makes each cluster as long as it can be, and stops at the end or after the most clusters.
    /// Without a least length, nothing covers more.
    fn greedy(&self, width: u64) -> Result<Boundaries> {
        let (mut cuts, mut start) = (vec![0], 0);
        while start < self.line.len() && cuts.len() <= *self.counts.end() {
            self.control.tick(cuts.len())?;
            let [earliest, latest] = [
                (&self.known[0], width >= self.known[0].0),
                (&self.known[1], width <= self.known[1].0),
            ]
            .map(|((_, known), applies)| known.get(cuts.len()).copied().filter(|_| applies));
            let end = self.line.len().min(start + self.lengths.max);
            start = match (earliest.unwrap_or(0).clamp(start, end), latest) {
                (first, Some(latest)) => self.line.bisect(start, first..end.min(latest), width),
                (first, None) => self.line.reach(start, first..end, width),
            };
            cuts.push(start);
        }
        Ok(cuts)
    }

    /// The least width that allows a count.
    fn least_width(&mut self) -> Result<u64> {
        let halvings = HALVINGS_PER_BIT.get(self.control) as u32 * (12 + self.line.len().ilog2());
        least_passing(self.line, self, halvings, self.control)
    }

    /// So many `clusters` of at most `width`, with as few cuts through equal values as can be.
    fn cuts(&self, clusters: usize, width: u64) -> Result<Boundaries> {
        let line = self.line;
        if self.lengths.min == 1 {
            let greedy = self.greedy(width)?;
            if greedy[1..greedy.len() - 1].iter().all(|&cut| line.gap(cut) > 0) {
                return range_sum::subdivide(line, greedy, clusters, self.control);
            }
        }
        let cost = |position| i128::from(line.gap(position) == 0);
        bounded::cheapest(line, clusters, self.lengths, width, cost, self.control)
    }
}

impl Test for Coverage<'_> {
    fn probe(&mut self, width: u64) -> Result<(bool, u64)> {
        self.control.check()?;
        let (line, cuts) = (self.line, self.greedy(width)?);
        let may_cover = cuts.last() == Some(&line.len());
        // The greedy cuts stay the same from their widest cluster until some cluster can grow.
        let same = match may_cover {
            true => widths(line, &cuts).max(),
            false => {
                let growing = cuts.windows(2).filter(|ends| ends[1] - ends[0] < self.lengths.max);
                growing.map(|ends| line.width(ends[0], ends[1]) - 1).min()
            }
        };
        self.known[usize::from(may_cover)] = (width, cuts);
        if !may_cover || self.lengths.min == 1 {
            return Ok((may_cover, same.unwrap_or(width)));
        }
        let possible = bounded::counts(line, self.lengths, width, self.control)?;
        let (fewest, most) = (self.counts.start(), self.counts.end());
        Ok((
            possible.is_some_and(|possible| possible.start() <= most && fewest <= possible.end()),
            width,
        ))
    }

    fn starts(&mut self, fails: u64, passes: u64) -> Result<Vec<Range<usize>>> {
        let length = self.line.len();
        if self.lengths.min > 1 {
            return Ok(std::iter::once(0..length).collect());
        }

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
) -> Result<(Boundaries, Amount)> {
    let length = line.len();
    let (cuts, least) = if clusters == 2 && lengths.min == 1 && lengths.max == length {
        bipartition(line)
    } else {
        let mut coverage = Coverage::new(line, clusters..=clusters, lengths, control);
        let least = coverage.least_width()?;
        (coverage.cuts(clusters, least)?, least)
    };
    assert_eq!(widths(line, &cuts).max(), Some(least), "the clusters miss their proven width");
    Ok((cuts, line.amount(least)))
}

/// Each value joins the nearer end, which one binary search finds.
fn bipartition(line: &Line) -> (Boundaries, u64) {
    let (last, keys) = (line.len() - 1, &line.keys);
    let is_low = |&key: &u64| line.between(keys[0], key) <= line.between(key, keys[last]);
    let cut = keys.partition_point(is_low).min(last);
    (vec![0, cut, line.len()], line.width(0, cut - 1).max(line.width(cut, last)))
}

/// The fewest clusters of at most `width`. Some count must suit the `lengths`.
pub(super) fn fewest(
    line: &Line,
    width: u64,
    lengths: Lengths,
    control: &Control,
) -> Result<Boundaries> {
    let mut coverage = Coverage::new(line, 1..=line.len(), lengths, control);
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
