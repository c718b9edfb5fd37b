//! Each site's few nearest sites.

use super::tuning::SITES_PER_TASK;
use super::{NearestLists, Neighbour, Neighbours, Side, Tiles, suits_a_tree, tile_order};
use crate::control::Control;
use crate::error::{Result, ensure_memory};
use crate::space::boxtree::{BoxTree, Nearest};
use crate::space::{Distances, Matrix, RowView};

/// For each site of a nested `view`, the `count` nearest other sites that lie `within` a
/// distance, nearest first.
///
/// Which of several sites come back where they tie, up to the rounding of their keys, depends on
/// the view alone.
pub(crate) fn nearest(
    view: &RowView,
    count: usize,
    within: f64,
    control: &Control,
) -> Result<Neighbours> {
    let count = count.clamp(1, view.len());
    let expected = if within.is_finite() { count.min(8) } else { count };
    ensure_memory((view.len() * (64 + 32 * expected)) as u128, "the search for near pairs")?;
    if suits_a_tree(view, control) {
        by_tree(view, count, within, control)
    } else {
        by_tiles(view, count, within, control)
    }
}

fn by_tree(view: &RowView, count: usize, within: f64, control: &Control) -> Result<Neighbours> {
    let tree = BoxTree::new(view, view.sites());
    let limit = view.threshold(within);
    let parts = control.map(
        view.len().div_ceil(SITES_PER_TASK),
        SITES_PER_TASK * 16 * count.max(8),
        |task| {
            let mut part = Neighbours::new();
            let mut nearest = Nearest::new(count);
            let mut list = Vec::new();
            for slot in task * SITES_PER_TASK..view.len().min((task + 1) * SITES_PER_TASK) {
                let site = slot as u32;
                let neighbour = |other: usize, key: f64| {
                    let other = other as u32;
                    Neighbour { other, distance: view.distance_at(key, site, other) }
                };
                list.clear();
                let has_all = within.is_finite()
                    && tree.each_within(site, &limit, &mut 0, |other, key| {
                        list.extend((other != slot).then(|| neighbour(other, key)));
                        list.len() <= count
                    });
                if !has_all {
                    let is_other = |level, entry| level > 0 || entry != slot;
                    tree.nearest(site, slot, &mut nearest, &mut 0, is_other);
                    let found = nearest.found.iter().map(|&(key, other)| neighbour(other, key));
                    let known = list.len();
                    list.extend(found.filter(|near| near.distance <= within));
                    // Rounded keys may have picked sites beyond the limit, where enough lie within it.
                    if known == 0 || list.len() == known + count {
                        list.drain(..known);
                    }
                    list.truncate(count);
                }
                list.sort_by(|a, b| a.distance.total_cmp(&b.distance));
                part.push(&list);
                control.tick(slot << 10 | 1023)?;
            }
            Ok(part)
        },
    )?;
    let mut all = Neighbours::new();
    for part in parts {
        control.check()?;
        (0..part.len() as u32).for_each(|list| all.push(part.of(list)));
    }
    Ok(all)
}

fn by_tiles(view: &RowView, count: usize, within: f64, control: &Control) -> Result<Neighbours> {
    let sites = tile_order(view);
    let rows = view.rows_of(&sites);
    let tiles = Tiles::new(view.space, &rows, Side::Near, control)?;
    let limit = |distance: f64| tiles.limit(distance);
    let lists = NearestLists::new(&limit, sites.len(), count, within);
    tiles.for_each_strip(control, &|scanner, block, strip| {
        scanner.set_limits(|across| lists.limit(block[across]));
        for pair in scanner.scan(strip, |down| lists.limit(strip[down])) {
            let a = strip[pair.down as usize];
            let b = block[pair.across as usize];
            if a < b
                && let Some(distance) =
                    tiles.measure(a, b, pair.floor, lists.limit(a).max(lists.limit(b)))
            {
                lists.offer(a, Neighbour { other: sites[b as usize], distance });
                lists.offer(b, Neighbour { other: sites[a as usize], distance });
            }
        }
        Ok(())
    })?;
    let mut indices = vec![0; sites.len()];
    (0..).zip(&sites).for_each(|(index, &site)| indices[site as usize] = index);
    lists.finish(indices.into_iter(), control)
}

/// The `count` nearest rows of each row of a matrix, which is read in storage order. Of two
/// mirrored entries, the one above the diagonal stands for the distance.
pub(crate) fn nearest_in_matrix(
    matrix: &Matrix,
    count: usize,
    control: &Control,
) -> Result<Neighbours> {
    if count == 0 {
        return Ok(Neighbours::new());
    }
    let rows: Vec<u32> = (0..matrix.rows() as u32).collect();
    let limit = |distance: f64| (distance as f32).next_up();
    let lists = NearestLists::new(&limit, rows.len(), count, f64::INFINITY);
    let ceiling = |&row: &u32| f64::from(lists.limit(row));
    control.for_each(rows.chunks(SITES_PER_TASK), |task| {
        let mut ceilings = Vec::new();
        for &row in task {
            // The ceilings fall quickly at first, and then hardly at all.
            if row % 64 == 0 || (row < 64 && row.is_power_of_two()) || ceilings.is_empty() {
                control.check()?;
                ceilings = rows.iter().map(ceiling).collect();
            }
            matrix.scan(row as usize, ceiling(&row), &ceilings, |column, distance| {
                if column > row as usize {
                    lists.offer(row, Neighbour { other: column as u32, distance });
                    lists.offer(column as u32, Neighbour { other: row, distance });
                }
            });
        }
        Ok(())
    })?;
    lists.finish(rows.iter().copied(), control)
}
