//! The least sum of two ranges of which one is discounted by a factor `gamma`, by trying every cut.

use crate::control::Control;
use crate::error::Result;
use crate::partition::Boundaries;
use crate::sizes::Amount;
use crate::space::Line;

/// The widths of the cluster that counts in full, and of the discounted one.
type Widths = [u64; 2];

/// The best cuts and their value, with the discount on whichever side is better.
pub(super) fn solve(line: &Line, gamma: f64, control: &Control) -> Result<(Boundaries, Amount)> {
    let value = |widths: Widths| {
        let [full, discounted] = widths.map(|width| line.amount(width).to_f64());
        full + gamma * discounted
    };
    let is_better = |a: Widths, b: Widths| {
        if line.is_real() { value(a) < value(b) } else { is_exactly_less(a, b, gamma) }
    };
    let last = line.len() - 1;
    let mut best = None;
    for cut in 1..=last {
        control.tick(cut)?;
        // A cut through equal values never beats one beside them.
        if line.gap(cut) > 0 {
            // The discount is best spent on the wider side.
            let left = line.width(0, cut - 1);
            let right = line.width(cut, last);
            let widths = [left.min(right), left.max(right)];
            if best.is_none_or(|(_, best)| is_better(widths, best)) {
                best = Some((cut, widths));
            }
        }
    }
    let (cut, widths) = best.unwrap_or((last, [0, 0]));
    Ok((vec![0, cut, line.len()], Amount::Real(value(widths))))
}

/// Whether `a[0] + gamma * a[1] < b[0] + gamma * b[1]`, without rounding.
fn is_exactly_less(a: Widths, b: Widths, gamma: f64) -> bool {
    let exponent = (gamma.to_bits() >> 52) as u32;
    let fraction = gamma.to_bits() & ((1 << 52) - 1);
    // `gamma` is `mantissa / 2^shift`. A shift beyond 120 leaves a magnitude below one anyway, so
    // it is capped.
    let mantissa = i128::from(fraction | u64::from(exponent > 0) << 52);
    let shift = (1075 - exponent.max(1)).min(120);
    let discounted = mantissa * (i128::from(a[1]) - i128::from(b[1]));
    // A number is below an integer exactly if its floor is.
    discounted >> shift < i128::from(b[0]) - i128::from(a[0])
}
