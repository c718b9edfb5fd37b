//! How far each row lies from the other clusters.

use crate::control::Control;
use crate::error::{Result, ensure_memory, refuse};
use crate::partition::checked_members;
use crate::space::boxtree::{BoxTree, Nearest};
use crate::space::kernels::BLOCK;
use crate::space::{Kind, RowView, Space};

const MIXED: u32 = u32::MAX;

/// Each row's distance to the nearest row with another label; infinite if there is none.
///
/// `labels` must use every number from zero to the largest.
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
    let tree = BoxTree::new(&view, view.sites());
    // For each entry of each level, the one label of its sites.
    let mut owners =
        vec![control.tabulate(view.len(), 4, |site| labels[view.rows[site] as usize])?];
    for level in 0..tree.top() {
        let owner = |block: &[u32]| {
            if block.iter().all(|&label| label == block[0]) { block[0] } else { MIXED }
        };
        owners.push(owners[level].chunks(BLOCK).map(owner).collect());
    }
    let cost = if (1..=8).contains(&view.axes) { 500 } else { view.len() * view.cost() / 8 };
    let by_site = control.tabulate(view.len(), cost, |slot| {
        let (site, own, mut nearest) = (slot as u32, owners[0][slot], Nearest::new(1));
        tree.nearest((site, slot), &mut nearest, &mut 0, |level, entry| {
            owners[level][entry] != own
        });
        let mut least = view.distance(site, nearest.found[0].1 as u32);
        // Rounded keys may have ordered near ties wrongly.
        if view.is_rounded() && least > 0.0 {
            let limit = view.threshold(least.next_down());
            tree.each_within_wanted(
                (site, &limit),
                &mut 0,
                |level, entry| owners[level][entry] != own,
                |other, _| {
                    least = least.min(view.distance(site, other as u32));
                    true
                },
            );
        }
        least
    })?;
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
