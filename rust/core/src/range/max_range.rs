//! The least largest range, and its converse: the fewest clusters within a range.
//!
//! A greedy pass decides whether a width is enough, by making each cluster as long as it can be.
//! [`least_passing`] bisects over the widths with that test, and falls back on Megiddo's selection
//! if the bisection takes too long. Two clusters without size bounds need only one binary search.

use std::ops::{Range, RangeInclusive};

use super::megiddo::{WidthTest, WidthVerdict, least_passing};
use super::request::Lengths;
use super::tuning::HALVINGS;
use super::{bounded, range_sum, widths};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::message::{self, Argument, X, setting};
use crate::partition::Boundaries;
use crate::sizes::Amount;
use crate::space::Line;

/// The test of whether clusters of some width can cover the values.
struct Coverage<'a> {
    /// The sorted values.
    line: &'a Line<'a>,
    /// The numbers of clusters that are acceptable.
    counts: RangeInclusive<usize>,
    /// The bounds on a cluster's count.
    lengths: Lengths,
    /// The control of the call.
    control: &'a Control<'a>,
    /// The greedy cuts of the latest width that did not cover all values. Each cut moves right as
    /// the width grows, so no larger width has an earlier one.
    too_narrow: GreedyCuts,
    /// Those of the latest width that covered them. No smaller width has a later cut.
    wide_enough: GreedyCuts,
}

/// The outcome of an earlier greedy pass, which narrows the searches of later ones.
#[derive(Default)]
struct GreedyCuts {
    /// The width that was tried.
    width: u64,
    /// Its cuts, which are empty if no width has been tried yet.
    cuts: Boundaries,
}

impl<'a> Coverage<'a> {
    fn new(
        line: &'a Line,
        counts: RangeInclusive<usize>,
        lengths: Lengths,
        control: &'a Control,
    ) -> Self {
        Self {
            line,
            counts,
            lengths,
            control,
            too_narrow: GreedyCuts::default(),
            wide_enough: GreedyCuts::default(),
        }
    }

    /// Makes each cluster as long as it can be, and stops at the last value or after the most
    /// clusters. It ignores the least length, and no other cuts cover more values.
    fn greedy(&self, width: u64) -> Result<Boundaries> {
        let mut cuts = vec![0];
        let mut start = 0;
        while start < self.line.len() && cuts.len() <= *self.counts.end() {
            self.control.tick(cuts.len())?;
            let cut_of = |known: &GreedyCuts| known.cuts.get(cuts.len()).copied();
            let earliest = cut_of(&self.too_narrow).filter(|_| width >= self.too_narrow.width);
            let latest = cut_of(&self.wide_enough).filter(|_| width <= self.wide_enough.width);
            let end = self.line.len().min(start + self.lengths.max);
            start = match (earliest.unwrap_or(0).clamp(start, end), latest) {
                (first, Some(latest)) => self.line.bisect(start, first..end.min(latest), width),
                (first, None) => self.line.reach(start, first..end, width),
            };
            cuts.push(start);
        }
        Ok(cuts)
    }

    /// The least width that allows an acceptable number of clusters.
    fn least_width(&mut self) -> Result<u64> {
        let halvings = HALVINGS.get(self.control) as u32;
        least_passing(self.line, self, halvings, self.control)
    }

    /// Exactly `clusters` of at most `width`, with as few cuts between equal values as possible.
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

impl WidthTest for Coverage<'_> {
    fn probe(&mut self, width: u64) -> Result<WidthVerdict> {
        self.control.check()?;
        let line = self.line;
        let cuts = self.greedy(width)?;
        let may_cover = cuts.last() == Some(&line.len());
        // The greedy cuts stay the same from their widest cluster until some cluster can grow.
        let same = match may_cover {
            true => widths(line, &cuts).max(),
            false => {
                let growing = cuts.windows(2).filter(|ends| ends[1] - ends[0] < self.lengths.max);
                growing.map(|ends| line.width(ends[0], ends[1]) - 1).min()
            }
        };
        let same = same.unwrap_or(width);
        if !may_cover {
            self.too_narrow = GreedyCuts { width, cuts };
            return Ok(WidthVerdict::Fails(same));
        }
        self.wide_enough = GreedyCuts { width, cuts };
        if self.lengths.min == 1 {
            return Ok(WidthVerdict::Passes(same));
        }
        let fewest = self.counts.start();
        let most = self.counts.end();
        Ok(match bounded::counts(line, self.lengths, width, self.control)? {
            Some(possible) if possible.start() <= most && fewest <= possible.end() => {
                WidthVerdict::Passes(width)
            }
            _ => WidthVerdict::Fails(width),
        })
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

/// The cuts with the least largest range, and that range.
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

/// The best two clusters, and their largest width. Each value joins the nearer end of the line, so
/// one binary search finds the cut.
fn bipartition(line: &Line) -> (Boundaries, u64) {
    let last = line.len() - 1;
    let keys = &line.keys;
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
            "{} cannot be met within {}, as some values have too few others near them; {} would \
             work, in the unit of {X}",
            setting("min_size", lengths.min),
            Argument("max_diameter"),
            setting("max_diameter", message::distance(line.amount(coverage.least_width()?)))
        ))),
    }
}
