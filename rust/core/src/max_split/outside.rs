//! How far each row lies from the other clusters.

use crate::control::Control;
use crate::error::{Result, ensure_memory, refuse};
use crate::partition::checked_members;
use crate::space::{Kind, RowView, Space, near};

/// Each row's distance to the nearest row with another label; infinite if there is none.
///
/// The distances are exact, and the least of them is the split of `labels`. The cost is about
/// O(n log n) in a few dimensions, and O(n²) at worst.
///
/// # Errors
/// - [`Error::Input`](crate::Error::Input) if `labels` are not one for each row, if they do not use
///   every number from zero to the largest, or if a distance overflows.
/// - [`Error::Memory`](crate::Error::Memory) or [`Error::Cancelled`](crate::Error::Cancelled) if
///   the call cannot finish.
pub fn nearest_outside(space: &Space, labels: &[u32], control: &Control) -> Result<Vec<f64>> {
    ensure_memory(64 * space.rows() as u128, "measuring the rows")?;
    let clusters = checked_members(labels, space.rows(), control)?.len();
    let mut distances = control.filled(space.rows(), f64::INFINITY)?;
    control.report("measuring", None, None);
    if let Kind::PairList(pair_list) = &space.kind {
        for (index, edge) in pair_list.edges().enumerate() {
            control.tick(index)?;
            let ends = [edge.low, edge.high].map(|end| end as usize);
            if labels[ends[0]] != labels[ends[1]] {
                ends.into_iter().for_each(|end| distances[end] = distances[end].min(edge.weight));
            }
        }
        return Ok(distances);
    } else if clusters == 1 {
        return Ok(distances);
    }
    let view = RowView::of_all(space, control)?.nested(control)?;
    let labels = control.tabulate(view.len(), 4, |site| labels[view.rows[site] as usize])?;
    let by_site = near::distances_outside(&view, labels, control)?;
    for (&row, distance) in view.rows.iter().zip(by_site) {
        if distance.is_infinite() {
            refuse!(
                "the distance from row {row} of X to the other clusters overflows float64; rescale X"
            );
        }
        distances[row as usize] = distance;
    }
    Ok(distances)
}
