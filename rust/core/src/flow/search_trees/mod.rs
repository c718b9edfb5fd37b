//! Augmenting paths between two sets of search trees (Boykov and Kolmogorov 2004), in blocks that
//! are solved on all threads and then merged (Liu and Sun 2010).
//!
//! Each excess and each deficit is the root of a tree. The trees grow into free vertices, and where
//! an excess's tree meets a deficit's, flow is sent from root to root. Only excess that is needed
//! ever moves, which is quick where the flow stays local, as in images. The method has no
//! polynomial bound, so its caller can stop it, and pseudoflow can go on from the flow that it has
//! found.
//!
//! A block is a run of consecutive vertices, such as some rows of an image. Merged blocks keep
//! their flow and their trees, and the search resumes at the arcs between them. [`block`] holds
//! that search, and [`ArrayPart`] gives each block its share of the arrays.

mod block;

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::forest::NONE;
use super::network::{Capacity, Network};
use super::part::ArrayPart;
use crate::control::Control;
use crate::error::Result;
use block::VertexBlock;

/// 1 for a vertex in the tree of an excess, -1 in that of a deficit, and otherwise [`FREE`].
pub(super) type TreeSide = i8;
const FREE: TreeSide = 0;

/// Whether to give up, given the work on a block so far and the number of its vertices and arcs.
type IsOver<'a> = &'a (dyn Fn(usize, usize) -> bool + Sync);

/// The parent of a root.
const ROOT: u32 = NONE - 1;

/// A vertex's place in its tree.
#[derive(Clone, Copy)]
struct TreeLink {
    /// Its parent, or [`ROOT`], or [`NONE`] for an orphan.
    parent: u32,
    /// The arc to the parent.
    arc: u32,
    /// The latest augmentation after which `depth` was known to be right.
    time: u32,
    /// The number of arcs to the root.
    depth: u32,
}

/// What a solved block hands on when it is merged.
#[derive(Default)]
struct Progress {
    /// The arcs that leave it, each after its tail. It is `None` before the first search.
    crossing: Option<Vec<[u32; 2]>>,
    /// At least the `time` of each of its links.
    time: u32,
    /// The arcs visited so far.
    work: usize,
}

impl Progress {
    fn merged(parts: &mut [Self]) -> Self {
        Self {
            time: parts.iter().map(|part| part.time).max().unwrap_or(0),
            work: parts.iter().map(|part| part.work).sum(),
            crossing: Some(
                parts.iter_mut().flat_map(|part| part.crossing.take()).flatten().collect(),
            ),
        }
    }
}

/// Sends flow from the excesses to the deficits, and leaves the residual `network` and `excess`.
///
/// It starts from about this many `blocks`. It returns each vertex's side, which is 1 on the smallest
/// source side of a minimum cut and -1 on the smallest sink side, or `None` if it gave up.
pub(super) fn send_flow<C: Capacity>(
    network: &mut Network<C>,
    excess: &mut [C],
    blocks: usize,
    is_over: IsOver,
    control: &Control,
) -> Result<Option<Vec<TreeSide>>> {
    let vertices = excess.len();
    let sign = |excess: C| TreeSide::from(excess > C::ZERO) - TreeSide::from(excess < C::ZERO);
    let mut sides = control.tabulate(vertices, 1, |vertex| sign(excess[vertex]))?;
    let mut links =
        control.filled(vertices, TreeLink { parent: ROOT, arc: 0, time: 0, depth: 0 })?;
    let count = blocks.next_power_of_two();
    let mut progress: Vec<Progress> = (0..count).map(|_| Progress::default()).collect();
    loop {
        let (starts, arcs) = network.starts_and_arcs();
        let (mut arcs, mut excess) = (ArrayPart::whole(arcs), ArrayPart::whole(excess));
        let (mut sides_left, mut links) =
            (ArrayPart::whole(&mut sides), ArrayPart::whole(&mut links));
        let count = progress.len();
        let blocks = progress.iter_mut().zip(1..).map(|(progress, number)| {
            let end = (vertices * number / count) as u32;
            let block = VertexBlock {
                starts,
                arcs: arcs.take_until(starts[end as usize]),
                excess: excess.take_until(end),
                sides: sides_left.take_until(end),
                links: links.take_until(end),
                progress: std::mem::take(progress),
                frontier: VecDeque::new(),
                orphans: VecDeque::new(),
                next_check: 0,
                is_over,
                control,
            };
            (block, progress)
        });
        let has_given_up = AtomicBool::new(false);
        control.for_each(blocks, |(mut block, progress)| {
            if !has_given_up.load(Relaxed) && !block.solve()? {
                has_given_up.store(true, Relaxed);
            }
            *progress = block.progress;
            Ok(())
        })?;
        if has_given_up.into_inner() {
            return Ok(None);
        } else if count == 1 {
            return Ok(Some(sides));
        }
        progress = progress.chunks_mut(2).map(Progress::merged).collect();
    }
}
