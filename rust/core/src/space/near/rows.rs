//! The questions about near pairs that are asked of all rows of a space, in any form of input.

use super::{distances_outside, nearest, pairs_within, tuning};
use crate::control::Control;
use crate::error::{Result, ensure_memory, refuse};
use crate::graph::Edge;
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
                "the distance from row {row} of X to the other clusters overflows float64; rescale X"
            );
        }
        distances[row as usize] = distance;
    }
    Ok(distances)
}

/// The pairs of rows that are nearer than some distance.
pub(crate) struct ClosePairs {
    /// Ascending, and each once.
    pub pairs: Vec<Edge>,
    /// If not, there are too many to list, and these are only each row's nearest.
    pub is_complete: bool,
}

impl ClosePairs {
    /// The most pairs that are listed for so many `rows`.
    pub fn most(rows: usize, control: &Control) -> usize {
        tuning::CLOSE_PAIRS_PER_ROW.get(control) * rows + tuning::CLOSE_PAIRS.get(control)
    }

    /// The pairs that are nearer than `below`.
    pub fn new(space: &Space, below: f64, control: &Control) -> Result<Self> {
        control.report("near pairs", None, None);
        let mut is_complete = true;
        let mut pairs = match (&space.known.close, &space.kind) {
            (Some((reach, pairs)), _) if *reach >= below => pairs.clone(),
            (_, Kind::PairList(list)) => {
                ensure_memory(
                    16 * list.edges().size_hint().1.unwrap_or(0) as u128,
                    "reading the pairs",
                )?;
                list.edges().collect()
            }
            _ => {
                let view = RowView::of_all(space, control)?.nested(control)?;
                let within = below.next_down();
                let found = pairs_within(&view, within, Self::most(view.len(), control), control)?;
                is_complete = found.is_some();
                let mut pairs = match found {
                    Some(pairs) => pairs,
                    None => {
                        nearest(&view, tuning::CLOSE_PAIRS_PER_ROW.get(control), within, control)?
                            .pairs(control)?
                    }
                };
                view.restore_rows(&mut pairs);
                pairs
            }
        };
        pairs.retain(|pair| pair.weight < below);
        // Sorting them, and the graphs that the folds are then sought on.
        ensure_memory(
            100 * pairs.len() as u128 + 300 * space.rows() as u128,
            "keeping near pairs together",
        )?;
        keep_shortest(&mut pairs, control)?;
        sort::by_key(&mut pairs, Edge::rank, control)?;
        Ok(Self { pairs, is_complete })
    }
}

/// Keeps the shortest of all `pairs` with the same ends, and sorts them by their ends.
pub(crate) fn keep_shortest(pairs: &mut Vec<Edge>, control: &Control) -> Result<()> {
    sort::by_key(pairs, |pair| pair.rank().rotate_left(64), control)?;
    pairs.dedup_by_key(|pair| (pair.low, pair.high));
    Ok(())
}
