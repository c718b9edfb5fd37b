//! Each site's nearest *rival*, which is a site with another label and a lower rank.

use super::outside::common_label;
use super::{NO_LIMIT, NearestLists, Neighbour, Side, Tiles, suits_a_tree, tile_order};
use crate::control::Control;
use crate::error::Result;
use crate::space::RowView;
use crate::space::boxtree::BoxTree;

/// The nearest rival of each site of a nested `view`, if that is nearer than `below`.
///
/// `standings` holds each site's rank and label. A site without them neither has a rival nor is one.
/// Which of several rivals comes back where they tie depends on the view alone.
pub(crate) fn nearest_rivals(
    view: &RowView,
    standings: &[Option<(u32, u32)>],
    below: f64,
    control: &Control,
) -> Result<Vec<Option<Neighbour>>> {
    if standings.iter().all(Option::is_none) {
        Ok(vec![None; view.len()])
    } else if suits_a_tree(view, control) {
        by_tree(view, standings, below.next_down(), control)
    } else {
        by_tiles(view, standings, below.next_down(), control)
    }
}

fn by_tree(
    view: &RowView,
    standings: &[Option<(u32, u32)>],
    within: f64,
    control: &Control,
) -> Result<Vec<Option<Neighbour>>> {
    let tree = BoxTree::new(view, view.sites());
    let boxes = tree.summaries(standings.to_vec(), |a, b| match (a, b) {
        (Some(a), Some(b)) => Some((a.0.min(b.0), common_label(a.1, b.1))),
        _ => a.or(b),
    });
    let limit = view.threshold(within);
    control.tabulate(view.len(), 500, |slot| {
        let (rank, label) = standings[slot]?;
        let may_hold_rival = |level: usize, entry: usize| {
            boxes[level][entry].is_some_and(|(lowest, common)| lowest < rank && common != label)
        };
        let (other, distance) = tree.nearest_exactly(slot, limit.far, may_hold_rival)?;
        (distance <= within).then_some(Neighbour { other: other as u32, distance })
    })
}

fn by_tiles(
    view: &RowView,
    standings: &[Option<(u32, u32)>],
    within: f64,
    control: &Control,
) -> Result<Vec<Option<Neighbour>>> {
    // Sorted by rank, the pairs within one rank lie in tiles that can be skipped whole.
    let mut sites = tile_order(view);
    sites.retain(|&site| standings[site as usize].is_some());
    sites.sort_by_key(|&site| standings[site as usize]);
    let sorted: Vec<_> = sites.iter().filter_map(|&site| standings[site as usize]).collect();
    let rows = view.rows_of(&sites);
    let tiles = Tiles::new(view.space, &rows, Side::Near, control)?;
    let limit = |distance: f64| tiles.limit(distance);
    let lists = NearestLists::new(&limit, sites.len(), 1, within);
    tiles.for_each_strip(control, &|scanner, block, strip| {
        if sorted[strip[0] as usize].0 == sorted[block[block.len() - 1] as usize].0 {
            return Ok(());
        }
        scanner.set_limits(|across| lists.limit(block[across]));
        for pair in scanner.scan(strip, |_| NO_LIMIT) {
            let a = strip[pair.down as usize];
            let b = block[pair.across as usize];
            let [first, second] = [a, b].map(|index| sorted[index as usize]);
            if first.0 < second.0
                && first.1 != second.1
                && let Some(distance) = tiles.measure(a, b, pair.floor, lists.limit(b))
            {
                lists.offer(b, Neighbour { other: sites[a as usize], distance });
            }
        }
        Ok(())
    })?;
    let lists = lists.finish(0..sites.len() as u32, control)?;
    let mut rivals = vec![None; view.len()];
    for (index, &site) in (0..).zip(&sites) {
        rivals[site as usize] = lists.of(index).first().copied();
    }
    Ok(rivals)
}
