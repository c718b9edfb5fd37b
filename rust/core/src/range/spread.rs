//! Moves the cuts between runs so as to lower their sum of squares, within a width and the lengths.
//!
//! Each cut in turn goes to its best place between its two neighbours. That is a local search, and
//! it proves nothing.

use super::request::Lengths;
use super::tuning;
use crate::control::Control;
use crate::error::Result;
use crate::space::Line;

/// Changes valid `cuts`, whose runs are at most `limit` wide, and keeps them so.
pub(super) fn lower(
    line: &Line,
    cuts: &mut [usize],
    limit: u64,
    lengths: Lengths,
    control: &Control,
) -> Result<()> {
    // Whether a cut, or one of its neighbours, has moved since its latest turn.
    let mut is_due = vec![true; cuts.len()];
    for _ in 0..tuning::SPREAD_SWEEPS {
        // The greedy runs leave their room at the end, so the sweep begins there.
        for index in (1..cuts.len() - 1).rev() {
            control.tick(index)?;
            if std::mem::take(&mut is_due[index]) {
                let best = best_cut(
                    line,
                    [cuts[index - 1], cuts[index], cuts[index + 1]],
                    limit,
                    lengths,
                    control,
                )?;
                if std::mem::replace(&mut cuts[index], best) != best {
                    is_due[index - 1] = true;
                    is_due[index + 1] = true;
                }
            }
        }
        if !is_due[1..cuts.len() - 1].contains(&true) {
            break;
        }
    }
    Ok(())
}

/// The best valid place for the `cut` between the runs from `start` to `end`.
fn best_cut(
    line: &Line,
    [start, cut, end]: [usize; 3],
    limit: u64,
    lengths: Lengths,
    control: &Control,
) -> Result<usize> {
    let is_valid = |cut: usize| {
        [(start, cut), (cut, end)].into_iter().all(|(first, after)| {
            (lengths.min..=lengths.max).contains(&(after - first))
                && line.width(first, after - 1) <= limit
        })
    };
    if !is_valid(cut - 1) && !is_valid(cut + 1) {
        return Ok(cut);
    }
    let offset = |position: usize| line.amount(line.width(start, position)).to_f64();
    let count = (end - start) as f64;
    let mean = (start..end).map(offset).sum::<f64>() / count;
    // The sum of squares falls in proportion to this, if the first values, less the mean, add up to `sum`.
    let gain = |first: usize, sum: f64| sum * sum / (first as f64 * (count - first as f64));
    let mut best = (f64::NEG_INFINITY, cut);
    let mut sum = 0.0;
    for place in start + 1..end {
        control.tick(place)?;
        sum += offset(place - 1) - mean;
        let gained = gain(place - start, sum);
        if (gained > best.0 || (gained == best.0 && place == cut)) && is_valid(place) {
            best = (gained, place);
        }
    }
    Ok(best.1)
}
