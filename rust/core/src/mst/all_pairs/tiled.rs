//! The pass over all pairs on tiles, which can collect each row's nearest rows on the way.
//!
//! Tiles need a limit for each row, and a bottleneck belongs to a pair. But the bottleneck of two
//! rows is at most the larger of their bottlenecks with any third row, the *anchor*. It is equal to
//! that if the anchor's place lies between theirs.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Phase;
use crate::control::Control;
use crate::error::{Result, ensure_memory};
use crate::graph::{Components, Edge};
use crate::space::Space;
use crate::space::near::{NO_LIMIT, NearestLists, Neighbour, Neighbours, STRIP, Side, Tiles};

/// The minimum spanning tree under the total order of edges, and each row's `count` nearest rows
/// if that is not zero.
///
/// Neither depends on how the rows were screened. So the tree of all rows is also the tree of the
/// union of the trees of any blocks of rows that cover every pair.
pub(crate) fn tree(
    space: &Space,
    count: usize,
    control: &Control,
) -> Result<(Vec<Edge>, Option<Neighbours>)> {
    let rows: Vec<u32> = (0..space.rows() as u32).collect();
    ensure_memory((rows.len() * 48 * count) as u128, "the search for near pairs")?;
    let tiles = Tiles::new(space, &rows, Side::Near, control)?;
    let limit = |distance: f64| tiles.limit(distance);
    let lists = (count > 0).then(|| NearestLists::new(&limit, rows.len(), count, f64::INFINITY));
    let pass = TiledPass { tiles: &tiles, lists: lists.as_ref(), pairs_done: AtomicUsize::new(0) };
    let star = super::star(space, control)?;
    star.iter().for_each(|edge| pass.offer(edge));
    let mut edges = super::improve(star, control, &|phase| pass.screen(phase))?;
    center_zero_edges(&mut edges, space, control)?;
    Ok((edges, lists.map(|lists| lists.finish(rows.iter().copied(), control)).transpose()?))
}

/// Makes each group of rows at distance zero a star around its first row, as the total order
/// demands. The pass skips such pairs, of which there can be very many. The `edges` ascend.
fn center_zero_edges(edges: &mut [Edge], space: &Space, control: &Control) -> Result<()> {
    let zeros = edges.partition_point(|edge| edge.weight == 0.0);
    let mut groups = Components::new(if zeros > 0 { space.rows() } else { 0 });
    edges[..zeros].iter().for_each(|edge| _ = groups.join(edge.low, edge.high));
    let mut firsts = Vec::new();
    let mut stars = Vec::with_capacity(zeros);
    for (row, group) in (0..).zip(groups.number(control)?.0) {
        match firsts.get(group as usize) {
            Some(&first) => stars.push(Edge::new(first, row, 0.0)),
            None => firsts.push(row),
        }
    }
    crate::mst::weigh(&mut stars, space, control)?;
    // Where distances underflow, two steps of zero may add up to more.
    if stars.iter().all(|edge| edge.weight == 0.0) {
        edges[..zeros].copy_from_slice(&stars);
    }
    Ok(())
}

struct TiledPass<'a> {
    tiles: &'a Tiles<'a>,
    lists: Option<&'a NearestLists<'a>>,
    pairs_done: AtomicUsize,
}

/// What the tasks of one phase share.
struct PhaseScreening<'a> {
    phase: &'a Phase<'a>,
    /// The row at each of the phase's places.
    rows: Vec<u32>,
    /// The limit of each rank of a bottleneck.
    limits: Vec<f32>,
}

impl TiledPass<'_> {
    fn offer(&self, edge: &Edge) {
        if let Some(lists) = self.lists {
            lists.offer(edge.low, Neighbour { other: edge.high, distance: edge.weight });
            lists.offer(edge.high, Neighbour { other: edge.low, distance: edge.weight });
        }
    }

    /// The limit of the pairs that a `row` wants for its list.
    #[inline(always)]
    fn list_limit(&self, row: u32) -> f32 {
        self.lists.map_or(NO_LIMIT, |lists| lists.limit(row))
    }

    fn screen(&self, phase: &Phase) -> Result<()> {
        let limit = |rank| match phase.tree.edge(rank).weight {
            0.0 => NO_LIMIT,
            weight => self.tiles.limit(weight),
        };
        let all = phase.tree.order.len();
        let screening = PhaseScreening {
            phase,
            rows: phase.places.iter().map(|&place| phase.tree.order[place as usize]).collect(),
            limits: (0..all).map(limit).collect(),
        };
        // The short tasks, those within the batch, come last.
        let later = self.tiles.blocks(phase.batch..phase.places.len());
        let mut blocks: Vec<_> = self.tiles.blocks(0..phase.batch).chain(later).collect();
        blocks.reverse();
        phase.control.for_each(blocks.into_iter(), |block| {
            let pairs = block.len() * phase.batch.min(block.start + block.len() / 2);
            self.screen_block(&screening, block)?;
            let done = self.pairs_done.fetch_add(pairs, Relaxed) + pairs;
            phase.control.report_share(2.0 * done as f64 / (all as f64).powi(2));
            Ok(())
        })
    }

    /// Holds the batch against one `block` of the phase's places.
    fn screen_block(&self, screening: &PhaseScreening, block: Range<usize>) -> Result<()> {
        let PhaseScreening { phase, rows, limits } = screening;
        let block_places = &phase.places[block.clone()];
        let block_rows = &rows[block.clone()];
        let mut scanner = self.tiles.scanner(block_rows);
        let mut anchor = u32::MAX;
        let mut block_limits = Vec::new();
        let mut passed = Vec::new();
        for (turn, top) in (0..phase.batch.min(block.end)).step_by(STRIP).enumerate() {
            let strip = top..phase.batch.min(top + STRIP);
            let strip_places = &phase.places[strip.clone()];
            let strip_rows = &rows[strip];
            let between = strip_places[0].clamp(block_places[0], block_places[block.len() - 1]);
            let limit_at = |place: u32| limits[phase.tree.rank(place, between)];
            let has_moved = std::mem::replace(&mut anchor, between) != between;
            if has_moved {
                block_limits.clear();
                block_limits.extend(block_places.iter().map(|&place| limit_at(place)));
            }
            if has_moved || (self.lists.is_some() && turn % 2 == 0) {
                scanner.set_limits(|across| {
                    block_limits[across].max(self.list_limit(block_rows[across]))
                });
            }
            let strip_limit =
                |down: usize| limit_at(strip_places[down]).max(self.list_limit(strip_rows[down]));
            for pair in scanner.scan(strip_rows, strip_limit) {
                let down = pair.down as usize;
                let across = pair.across as usize;
                if top + down >= block.start + across {
                    continue;
                }
                let (a, b) = (strip_rows[down], block_rows[across]);
                let rank = phase.tree.rank(strip_places[down], block_places[across]);
                let limit = limits[rank].max(self.list_limit(a)).max(self.list_limit(b));
                if let Some(distance) = self.tiles.measure(a, b, pair.floor, limit) {
                    let edge = Edge::new(a, b, distance);
                    self.offer(&edge);
                    passed.extend((edge.rank() < phase.tree.edge(rank).rank()).then_some(edge));
                }
            }
            if turn % 8 == 7 {
                phase.collect(&mut passed)?;
            }
        }
        phase.collect(&mut passed)
    }
}
