//! The search for near pairs, which every solver shares.
//!
//! It answers five questions, for every metric and form of input, in memory linear in the rows:
//!
//! - `nearest`: each row's few nearest rows;
//! - `outside`: each row's distance to the nearest row with another label;
//! - `rivals`: the same among the rows that rank before it;
//! - `within`: all pairs within a distance;
//! - `farthest`: the opposite question, for the pair that sets a diameter.
//!
//! They are asked of the sites of a view. `rows` asks them of a whole space, which may also be a
//! list of pairs.
//!
//! In few dimensions, a [`BoxTree`](super::boxtree::BoxTree) skips most pairs. Otherwise every
//! pair has to be looked at, and `tiles` does that in bulk: a cheap, proven lower bound rules out
//! nearly all pairs, and the direct distance decides about the rest. So no answer depends on the
//! method, the instruction set or the threads. The spanning tree of wide rows uses `tiles` too.

mod farthest;
mod lists;
mod nearest;
mod outside;
mod rivals;
mod rows;
#[cfg(test)]
pub(crate) mod tests;
mod tiles;
mod tuning;
mod within;

pub(crate) use farthest::FarPairs;
pub(crate) use lists::{NearestLists, Neighbour, Neighbours};
pub(crate) use nearest::{nearest, nearest_in_matrix};
use outside::distances_outside;
pub(crate) use rivals::nearest_rivals;
pub(crate) use rows::{close_pairs, keep_shortest, most_close_pairs, rows_outside};
pub(crate) use tiles::{NO_LIMIT, STRIP, Side, Tiles};
pub(crate) use within::pairs_within;

use super::{Kind, RowView};
use crate::control::Control;
use crate::sort;

/// Whether a tree over the `view` skips enough pairs to be quicker than tiles.
pub(crate) fn suits_a_tree(view: &RowView, control: &Control) -> bool {
    let is_sphere = matches!(view.space.kind, Kind::Sphere(_));
    let is_narrow = view.axes <= tuning::TREE_AXES.get(control);
    let is_long = view.len() >> tuning::TREE_SITES_SHIFT >> view.axes.min(32) > 0;
    view.axes > 0 && (is_sphere || is_narrow || is_long)
}

/// The sites in the order in which tiles should take them.
///
/// That is their own order, in which near sites follow each other and so find good limits early.
/// A matrix is read in its storage order instead.
fn tile_order(view: &RowView) -> Vec<u32> {
    let mut sites = view.sites();
    if matches!(view.space.kind, Kind::Matrix(_)) {
        sort::stably(&mut sites, |&site| view.rows[site as usize].into());
    }
    sites
}
