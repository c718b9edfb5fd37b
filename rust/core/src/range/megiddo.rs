//! Megiddo's search in the sorted matrix of differences, which is never built.
//!
//! Row `i` of the matrix holds the widths from position `i` to each later one, ascending. The
//! weighted median of the rows' medians has a quarter of the open entries on either side, so one
//! test closes a quarter of them: O(log n) rounds, each linear in the rows that are still open.

use std::ops::Range;

use crate::control::Control;
use crate::error::Result;
use crate::sort;
use crate::space::Line;

/// A question about widths whose answer, once yes, stays yes for all larger ones. The
/// answer may change only at a width between two positions.
pub(super) trait Test {
    /// The answer, and a width that has it too: no larger if it is yes, no smaller if it is no.
    fn probe(&mut self, width: u64) -> Result<(bool, u64)>;

    /// Ascending runs of positions. If the least width that passes is above `fails` and at most
    /// `passes`, it begins at one of them.
    fn starts(&mut self, fails: u64, passes: u64) -> Result<Vec<Range<usize>>>;
}

/// The open entries of a row are its widths to the positions `first..end`.
#[derive(Clone, Copy)]
struct Row {
    start: u32,
    first: u32,
    end: u32,
}

/// The least width between two positions that passes the `test`; the whole line's must.
///
/// Up to so many `halvings` of the widths come first. They need no pass over the rows, and leave
/// few of them open.
pub(super) fn least_passing(
    line: &Line,
    test: &mut impl Test,
    halvings: u32,
    control: &Control,
) -> Result<u64> {
    let (is_zero, mut fails) = test.probe(0)?;
    if is_zero {
        return Ok(0);
    }
    let whole = line.width(0, line.len() - 1);
    let mut passes = whole;
    for _ in 0..halvings {
        // The bits of floats are a logarithmic scale already.
        let is_far = !line.is_real() && passes / 4 > fails;
        let middle =
            if is_far { (fails + 1).isqrt() * passes.isqrt() } else { fails.midpoint(passes) };
        let (does_pass, known) = test.probe(middle)?;
        *(if does_pass { &mut passes } else { &mut fails }) = known;
        if passes - fails == 1 {
            return Ok(passes);
        }
    }
    // `passes` itself may be no entry, so it stays open.
    let mut rows = Vec::new();
    let (mut first, mut end) = (0, 0);
    for start in test.starts(fails, passes)?.into_iter().flatten() {
        control.tick(start)?;
        first = line.reach(start, first.max(start)..line.len(), fails);
        end = line.reach(start, end.max(first)..line.len(), passes);
        if first < end {
            rows.push(Row { start: start as u32, first: first as u32, end: end as u32 });
        }
    }
    let mut least = whole;
    while !rows.is_empty() {
        let pivot = weighted_median(line, &rows, control)?;
        let (does_pass, _) = test.probe(pivot)?;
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

fn weighted_median(line: &Line, rows: &[Row], control: &Control) -> Result<u64> {
    let mut medians = control.tabulate(rows.len(), 8, |index| {
        let Row { start, first, end } = rows[index];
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
    Ok(part[0].0)
}
