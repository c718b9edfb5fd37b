//! Each site's distance to the nearest site with another label.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use super::{Side, Tiles, suits_a_tree, tile_order};
use crate::control::Control;
use crate::error::Result;
use crate::space::RowView;
use crate::space::boxtree::BoxTree;

/// The label of a box whose sites have several.
const MIXED: u32 = u32::MAX;

/// The label of a box that holds sites or boxes with these two.
pub(super) fn common_label(a: u32, b: u32) -> u32 {
    if a == b { a } else { MIXED }
}

/// The exact distance for each site of a nested `view`, given each site's label. There must be
/// two labels or more.
pub(crate) fn distances_outside(
    view: &RowView,
    labels: Vec<u32>,
    control: &Control,
) -> Result<Vec<f64>> {
    if suits_a_tree(view, control) {
        by_tree(view, labels, control)
    } else {
        by_tiles(view, &labels, control)
    }
}

fn by_tree(view: &RowView, labels: Vec<u32>, control: &Control) -> Result<Vec<f64>> {
    let tree = BoxTree::new(view, view.sites());
    let owners = tree.summaries(labels, common_label);
    control.tabulate(view.len(), 500, |slot| {
        let is_outside = |level: usize, entry: usize| owners[level][entry] != owners[0][slot];
        tree.nearest_exactly(slot, f64::INFINITY, is_outside).map_or(f64::INFINITY, |found| found.1)
    })
}

fn by_tiles(view: &RowView, labels: &[u32], control: &Control) -> Result<Vec<f64>> {
    // Sorted by label, most pairs within a label lie in tiles that can be skipped whole.
    let mut sites = tile_order(view);
    sites.sort_by_key(|&site| labels[site as usize]);
    let label = |index: u32| labels[sites[index as usize] as usize];
    let rows = view.rows_of(&sites);
    let tiles = Tiles::new(view.space, &rows, Side::Near, control)?;
    // Distances are not negative, so their bits order as they do.
    let least = control.tabulate(rows.len(), 1, |_| AtomicU64::new(f64::INFINITY.to_bits()))?;
    let first_limit = tiles.limit(f64::INFINITY).to_bits();
    let limits = control.tabulate(rows.len(), 1, |_| AtomicU32::new(first_limit))?;
    let limit = |index: u32| f32::from_bits(limits[index as usize].load(Relaxed));
    tiles.for_each_strip(control, &|scanner, block, strip| {
        if label(strip[0]) == label(block[block.len() - 1]) {
            return Ok(());
        }
        scanner.set_limits(|across| limit(block[across]));
        for pair in scanner.scan(strip, |down| limit(strip[down])) {
            let a = strip[pair.down as usize];
            let b = block[pair.across as usize];
            if label(a) < label(b)
                && let Some(distance) = tiles.measure(a, b, pair.floor, limit(a).max(limit(b)))
            {
                let bits = (distance + 0.0).to_bits();
                for end in [a as usize, b as usize] {
                    if bits < least[end].load(Relaxed) {
                        least[end].fetch_min(bits, Relaxed);
                        // A race may leave an older, wider limit here, which is only slower.
                        limits[end].store(tiles.limit(distance.next_down()).to_bits(), Relaxed);
                    }
                }
            }
        }
        Ok(())
    })?;
    let mut distances = vec![0.0; sites.len()];
    for (&site, bits) in sites.iter().zip(least) {
        distances[site as usize] = f64::from_bits(bits.into_inner());
    }
    Ok(distances)
}
