//! The least width that passes a test: by bisection, and then by Megiddo's selection.
//!
//! Bisection over the widths usually finds the answer alone, but its number of steps depends on the
//! values. So after O(log n) steps, Megiddo's selection takes over as the worst-case guard.
//!
//! The selection searches the sorted matrix of differences, which is never built. The matrix row of
//! position `i` holds the widths from there to each later position, ascending. The weighted median
//! of these rows' medians has a quarter of the open entries on either side, so one test closes a
//! quarter of them. That makes O(log n) rounds, each linear in the matrix rows that are still open.

use std::ops::Range;

use super::tuning::GEOMETRIC_MEAN_RATIO;
use crate::control::Control;
use crate::error::Result;
use crate::sort;
use crate::space::Line;

/// The outcome of testing one width.
#[derive(Clone, Copy)]
pub(super) enum WidthVerdict {
    /// The width passes, and so does this one, which is no larger.
    Passes(u64),
    /// The width fails, and so does this one, which is no smaller.
    Fails(u64),
}

/// A question about widths whose answer, once yes, stays yes for all larger ones. The
/// answer may change only at a width between two positions.
pub(super) trait WidthTest {
    /// Tests one width.
    fn probe(&mut self, width: u64) -> Result<WidthVerdict>;

    /// Ascending runs of positions. If the least width that passes is above `fails` and at most
    /// `passes`, it begins at one of them.
    fn starts(&mut self, fails: u64, passes: u64) -> Result<Vec<Range<usize>>>;
}

/// The entries of one row of the matrix that may still be the answer.
#[derive(Clone, Copy)]
struct MatrixRow {
    /// The position from which the row's widths are measured.
    start: u32,
    /// The first position whose width from `start` is open.
    first: u32,
    /// The position after the last such one.
    end: u32,
}

/// The least width between two positions that passes the `test`. The width of the whole line must
/// pass.
///
/// Up to `halvings` steps of bisection come first. They need no pass over the matrix rows, and
/// leave few of them open, if any.
pub(super) fn least_passing(
    line: &Line,
    test: &mut impl WidthTest,
    halvings: u32,
    control: &Control,
) -> Result<u64> {
    let WidthVerdict::Fails(mut fails) = test.probe(0)? else { return Ok(0) };
    let whole = line.width(0, line.len() - 1);
    let mut passes = whole;
    for _ in 0..halvings {
        // The bits of floats are a logarithmic scale already.
        let is_far = !line.is_real() && passes / GEOMETRIC_MEAN_RATIO > fails;
        let middle =
            if is_far { (fails + 1).isqrt() * passes.isqrt() } else { fails.midpoint(passes) };
        match test.probe(middle)? {
            WidthVerdict::Passes(width) => passes = width,
            WidthVerdict::Fails(width) => fails = width,
        }
        if passes - fails == 1 {
            return Ok(passes);
        }
    }
    // `passes` itself may be no entry, so it stays open.
    let mut rows = Vec::new();
    let mut first = 0;
    let mut end = 0;
    for start in test.starts(fails, passes)?.into_iter().flatten() {
        control.tick(start)?;
        first = line.reach(start, first.max(start)..line.len(), fails);
        end = line.reach(start, end.max(first)..line.len(), passes);
        if first < end {
            rows.push(MatrixRow { start: start as u32, first: first as u32, end: end as u32 });
        }
    }
    let mut least = whole;
    while !rows.is_empty() {
        let pivot = weighted_median(line, &rows, control)?;
        let does_pass = matches!(test.probe(pivot)?, WidthVerdict::Passes(_));
        if does_pass {
            least = pivot;
        }
        let mut boundary = 0;
        for (index, row) in rows.iter_mut().enumerate() {
            control.tick(index)?;
            // The boundary only moves right from row to row, so a round takes linear time.
            let open = boundary.clamp(row.first, row.end) as usize..row.end as usize;
            boundary = line.reach(row.start as usize, open, pivot - u64::from(does_pass)) as u32;
            *(if does_pass { &mut row.end } else { &mut row.first }) = boundary;
        }
        rows.retain(|row| row.first < row.end);
    }
    Ok(least)
}

/// The median of the rows' middle entries, each weighted by its row's number of open entries.
fn weighted_median(line: &Line, rows: &[MatrixRow], control: &Control) -> Result<u64> {
    let mut medians = control.tabulate(rows.len(), 8, |index| {
        let MatrixRow { start, first, end } = rows[index];
        (line.width(start as usize, first.midpoint(end) as usize), end - first)
    })?;
    let weight = |part: &[(u64, u32)]| part.iter().map(|&(_, count)| u64::from(count)).sum::<u64>();
    let mut rank = weight(&medians) / 2;
    let mut part = &mut medians[..];
    while part.len() > 1 {
        let middle = part.len() / 2;
        sort::select(part, middle, |&(width, _)| width, control)?;
        let (below, above) = part.split_at_mut(middle);
        part = match rank.checked_sub(weight(below)) {
            None => below,
            Some(rest) => {
                rank = rest;
                above
            }
        };
    }
    let (median, _) = part[0];
    Ok(median)
}
