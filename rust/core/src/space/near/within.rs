//! All pairs of sites within a distance.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{Side, Tiles, suits_a_tree, tile_order};
use crate::control::{Control, locked};
use crate::error::{Result, ensure_memory};
use crate::graph::Edge;
use crate::sort;
use crate::space::RowView;
use crate::space::boxtree::BoxTree;

/// Takes some pairs from any thread, and says whether it wants more.
type Sink<'a> = &'a (dyn Fn(&mut Vec<Edge>) -> Result<bool> + Sync);

/// The pairs of sites of a nested `view` that are at most a `distance` apart, ascending; or
/// nothing if there are more than the `most` that the caller has room for.
pub(crate) fn pairs_within(
    view: &RowView,
    distance: f64,
    most: usize,
    control: &Control,
) -> Result<Option<Vec<Edge>>> {
    let all = Mutex::new(Vec::new());
    let keep = |found: &mut Vec<Edge>| {
        let mut all = locked(&all);
        let count = all.len() + found.len();
        if count > all.capacity() {
            // The list is about to double.
            ensure_memory(32 * count as u128, "the search for near pairs")?;
        }
        all.append(found);
        Ok(count <= most)
    };
    stream(view, distance, &keep, control)?;
    let mut pairs = std::mem::take(&mut *locked(&all));
    if pairs.len() > most {
        return Ok(None);
    }
    sort::by_key(&mut pairs, Edge::rank, control)?;
    Ok(Some(pairs))
}

/// Hands each such pair to the `sink` once, in no fixed order, until that wants no more.
fn stream(view: &RowView, distance: f64, sink: Sink, control: &Control) -> Result<()> {
    let is_over = AtomicBool::new(false);
    let deliver = |mut found: Vec<Edge>| {
        if !found.is_empty() && !sink(&mut found)? {
            is_over.store(true, Relaxed);
        }
        Ok(())
    };
    if suits_a_tree(view, control) {
        let tree = BoxTree::new(view, view.sites());
        let limit = view.threshold(distance);
        return control.update(&mut view.sites(), 500, |_, &mut site| {
            let mut found = Vec::new();
            if !is_over.load(Relaxed) {
                let is_earlier = |level: usize, entry: usize| entry << (3 * level) < site as usize;
                tree.each_within_wanted(site, &limit, &mut 0, is_earlier, |other, key| {
                    let other = other as u32;
                    found.push(Edge::new(other, site, view.distance_at(key, other, site)));
                    true
                });
            }
            deliver(found)
        });
    }
    let sites = tile_order(view);
    let rows = view.rows_of(&sites);
    let tiles = Tiles::new(view.space, &rows, Side::Near, control)?;
    let limit = tiles.limit(distance);
    tiles.for_each_strip(control, &|scanner, block, strip| {
        if is_over.load(Relaxed) {
            return Ok(());
        }
        let mut found = Vec::new();
        for pair in scanner.scan(strip, |_| limit) {
            let a = strip[pair.down as usize];
            let b = block[pair.across as usize];
            if a < b
                && let Some(measured) = tiles.measure(a, b, pair.floor, limit)
                && measured <= distance
            {
                found.push(Edge::new(sites[a as usize], sites[b as usize], measured));
            }
        }
        deliver(found)
    })
}
