//! The questions about near pairs that are asked of all rows of a space, in any form of input.

use super::{distances_outside, pairs_within, tuning};
use crate::control::Control;
use crate::error::{Result, ensure_memory, refuse};
use crate::graph::Edge;
use crate::message::{self, X};
use crate::partition::DROPPED;
use crate::sort;
use crate::space::{Kind, RowView, Space};

/// Each row's distance to the nearest row with another label. It is infinite if there is none, and
/// for a row whose label is [`DROPPED`], which no other row sees either.
pub(crate) fn rows_outside(space: &Space, labels: &[u32], control: &Control) -> Result<Vec<f64>> {
    let mut distances = control.filled(space.rows(), f64::INFINITY)?;
    control.report("measuring", None, None);
    if let Kind::PairList(list) = &space.kind {
        control.each(list.edges(), |pair| {
            let ends = [pair.low, pair.high].map(|end| end as usize);
            let [a, b] = ends.map(|end| labels[end]);
            if a != b && a != DROPPED && b != DROPPED {
                ends.into_iter().for_each(|end| distances[end] = distances[end].min(pair.weight));
            }
        })?;
        return Ok(distances);
    }
    let rows: Vec<u32> =
        (0..labels.len() as u32).filter(|&row| labels[row as usize] != DROPPED).collect();
    if rows.iter().all(|&row| labels[row as usize] == labels[rows[0] as usize]) {
        return Ok(distances);
    }
    let view = RowView::new(space, rows, control)?.nested(control)?;
    let labels = control.tabulate(view.len(), 4, |site| labels[view.rows[site] as usize])?;
    for (&row, distance) in view.rows.iter().zip(distances_outside(&view, labels, control)?) {
        if distance.is_infinite() && !space.has_missing_pairs() {
            refuse!(
                "the distance from {} of {X} to the other clusters overflows float64; {}",
                message::row(row),
                message::rescale()
            );
        }
        distances[row as usize] = distance;
    }
    Ok(distances)
}

/// The most pairs under a threshold that are listed for so many `rows`.
pub(crate) fn most_close_pairs(rows: usize, control: &Control) -> usize {
    tuning::CLOSE_PAIRS_PER_ROW.get(control) * rows + tuning::CLOSE_PAIRS.get(control)
}

/// The pairs of some distinct `rows` that are nearer than `below`, ascending, with each row named by
/// its position in `rows`. There is no list if they are more than the `most` that the caller has
/// room for, unless the space itself is a list of pairs.
pub(crate) fn close_pairs(
    space: &Space,
    rows: &[u32],
    below: f64,
    most: usize,
    control: &Control,
) -> Result<Option<Vec<Edge>>> {
    control.report("near pairs", None, None);
    let mut pairs = match (&space.known.close, &space.kind) {
        _ if rows.len() < 2 => Vec::new(),
        (Some((reach, pairs)), _) if *reach >= below => pairs.clone(),
        (_, Kind::PairList(list)) => {
            let count = list.edges().size_hint().1.unwrap_or(0);
            ensure_memory(16 * count as u128, "reading the pairs")?;
            list.edges().collect()
        }
        _ => {
            let view = RowView::new(space, rows.to_vec(), control)?.nested(control)?;
            let Some(mut pairs) = pairs_within(&view, below.next_down(), most, control)? else {
                return Ok(None);
            };
            view.restore_rows(&mut pairs);
            pairs
        }
    };
    let mut positions = control.filled(space.rows(), DROPPED)?;
    (0..).zip(rows).for_each(|(position, &row)| positions[row as usize] = position);
    pairs.retain_mut(|pair| {
        let [a, b] = [pair.low, pair.high].map(|row| positions[row as usize]);
        *pair = Edge::new(a, b, pair.weight);
        pair.weight < below && pair.high != DROPPED
    });
    // Sorting them, and the graphs that the folds are then sought on.
    ensure_memory(
        100 * pairs.len() as u128 + 300 * space.rows() as u128,
        "keeping near pairs together",
    )?;
    keep_shortest(&mut pairs, control)?;
    if pairs.len() > most && !matches!(space.kind, Kind::PairList(_)) {
        return Ok(None);
    }
    sort::by_key(&mut pairs, Edge::rank, control)?;
    Ok(Some(pairs))
}

/// Keeps the shortest of all `pairs` with the same ends, and sorts them by their ends.
pub(crate) fn keep_shortest(pairs: &mut Vec<Edge>, control: &Control) -> Result<()> {
    sort::by_key(pairs, |pair| pair.rank().rotate_left(64), control)?;
    pairs.dedup_by_key(|pair| (pair.low, pair.high));
    Ok(())
}
