//! Borůvka's algorithm on a k-d tree: in each round, every component takes its shortest edge out.
//!
//! Edges are ordered by key, then by the positions of their ends in the tree.
//!
//! - `points` scales and pads the rows for the tree, or maps the sphere to three dimensions.
//! - `neighbours` finds each point's few nearest points once, which answers most later searches.
//! - `nearest_foreign` finds, in each round, the nearest points of other components.
//! - `walk` leads a packet of either kind of query through the tree.

pub(crate) mod nearest_foreign;
pub(crate) mod neighbours;
pub(crate) mod points;
pub(crate) mod walk;

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::control::{Control, STRIDE, locked};
use crate::error::Result;
use crate::graph::{Components, Edge};
use crate::mst::tuning::SEARCHES_PER_TASK;
use crate::space::Norm;
use crate::space::kdtree::{KdTree, LEAF, Point};
use crate::space::kernels::NO_TARGET;
use nearest_foreign::{MIXED, NearestForeign, Round};

/// Decides between edges where the keys only approximate the order of the distances.
#[derive(Clone, Copy)]
pub(super) struct TieBreaker<'a> {
    /// The direct distance between two rows.
    pub distance: &'a (dyn Fn(usize, usize) -> f64 + Sync),
    /// The largest key of a pair that may be as near as a pair with the given key.
    pub widen: fn(f64) -> f64,
}

/// Stores the ends of each component's shortest edge, given the outcome of a round's search.
pub(super) type Choose<'a, const D: usize> =
    &'a dyn Fn(&Round<D>, &[NearestForeign], &[AtomicU64], &Control) -> Result<()>;

/// The tree over the rows of `points`, weighted by key, in no useful order.
///
/// The pairs of each point with its few nearest are added to `near_pairs`, without their weights.
pub(super) fn tree<const D: usize>(
    points: Vec<Point<D>>,
    norm: Norm,
    choose: Choose<D>,
    near_pairs: Option<&mut Vec<Edge>>,
    control: &Control,
) -> Result<Vec<Edge>> {
    let tree = KdTree::new(points, control)?;
    let neighbours = neighbours::find(&tree, norm, control)?;
    if let Some(pairs) = near_pairs {
        neighbours::list_pairs(&tree, &neighbours, pairs, control)?;
    }
    let mut count = tree.points.len();
    let mut edges = Vec::with_capacity(count - 1);
    let mut components = control.tabulate(count, 1, |position| position as u32)?;
    let mut node_components = vec![MIXED; tree.nodes.len()];
    let mut nearest_foreign =
        control.filled(count, NearestForeign { key: 0.0, target: NO_TARGET })?;
    let cells = || control.tabulate(count, 1, |_| AtomicU64::new(0));
    let (mut least, mut choices) = (cells()?, cells()?);
    while count > 1 {
        // Finite, so that the infinite key of a point's own component never ties with it.
        refill(&mut least, count, f64::MAX.to_bits(), control)?;
        refill(&mut choices, count, u64::MAX, control)?;
        let round = Round {
            tree: &tree,
            norm,
            neighbours: &neighbours,
            components: &components,
            node_components: &node_components,
            least: &least,
        };
        round.search(&mut nearest_foreign, control)?;
        choose(&round, &nearest_foreign, &choices, control)?;
        let mut merged = Components::new(count);
        for (component, choice) in choices.iter().enumerate() {
            control.tick(component)?;
            let (a, b) = unpack(choice.load(Relaxed));
            if merged.join(components[a], components[b]).is_some() {
                let key = f64::from_bits(least[component].load(Relaxed));
                edges.push(Edge::new(tree.points[a].row, tree.points[b].row, key));
            }
        }
        let numbers;
        (numbers, count) = merged.number(control)?;
        control.update(&mut components, 1, |_, component| {
            *component = numbers[*component as usize];
            Ok(())
        })?;
        mark_nodes(&tree, &components, &mut node_components, control)?;
    }
    Ok(edges)
}

fn refill(cells: &mut Vec<AtomicU64>, count: usize, value: u64, control: &Control) -> Result<()> {
    cells.truncate(count);
    control.update(cells, 1, |_, cell| {
        *cell.get_mut() = value;
        Ok(())
    })
}

fn pack(a: usize, b: usize) -> u64 {
    (a.min(b) as u64) << 32 | a.max(b) as u64
}

fn unpack(ends: u64) -> (usize, usize) {
    ((ends >> 32) as usize, ends as u32 as usize)
}

pub(super) fn choose_by_key<const D: usize>(
    round: &Round<D>,
    nearest_foreign: &[NearestForeign],
    choices: &[AtomicU64],
    control: &Control,
) -> Result<()> {
    control.for_each(nearest_foreign.chunks(STRIDE).enumerate(), |(task, nearest_foreign)| {
        for (position, known) in (task * STRIDE..).zip(nearest_foreign) {
            if (known.target != NO_TARGET) & (known.key == round.least_key(position)) {
                let ends = pack(position, known.target as usize);
                let choice = &choices[round.components[position] as usize];
                if ends < choice.load(Relaxed) {
                    choice.fetch_min(ends, Relaxed);
                }
            }
        }
        Ok(())
    })
}

/// Measures every edge whose key is near its component's least, and takes the shortest.
pub(super) fn choose_by_distance<const D: usize>(
    round: &Round<D>,
    nearest_foreign: &[NearestForeign],
    tie_breaker: TieBreaker,
    choices: &[AtomicU64],
    control: &Control,
) -> Result<()> {
    let Round { tree, components, node_components, .. } = *round;
    let shortest = Mutex::new(control.filled(choices.len(), (u64::MAX, u64::MAX))?);
    control.for_each(
        nearest_foreign.chunks(SEARCHES_PER_TASK).enumerate(),
        |(task, nearest_foreign)| {
            let mut found = Vec::new();
            for (position, known) in (task * SEARCHES_PER_TASK..).zip(nearest_foreign) {
                let reach = (tie_breaker.widen)(round.least_key(position));
                if known.key > reach {
                    continue;
                }
                let (component, point) = (components[position], &tree.points[position]);
                let mut best = (u64::MAX, u64::MAX);
                let wanted = |node: usize| node_components[node] != component;
                tree.within(0, (&point.at, reach), &wanted, &mut |other| {
                    if components[other] != component {
                        let distance = (tie_breaker.distance)(
                            point.row as usize,
                            tree.points[other].row as usize,
                        );
                        best = best.min((distance.to_bits(), pack(position, other)));
                    }
                });
                found.push((component as usize, best));
                // One point may have many near ties.
                control.check()?;
            }
            let mut shortest = locked(&shortest);
            for (component, edge) in found {
                shortest[component] = shortest[component].min(edge);
                choices[component].store(shortest[component].1, Relaxed);
            }
            Ok(())
        },
    )
}

fn mark_nodes<const D: usize>(
    tree: &KdTree<D>,
    components: &[u32],
    marks: &mut [u32],
    control: &Control,
) -> Result<()> {
    let mut leaves = components.chunks(LEAF).rev();
    for (index, node) in tree.nodes.iter().enumerate().rev() {
        control.tick(index)?;
        let (first, uniform) = if node.right == 0 {
            let leaf = leaves.next().unwrap_or(&[MIXED]);
            (leaf[0], leaf.iter().fold(true, |same, &other| same & (other == leaf[0])))
        } else {
            (marks[index + 1], marks[index + 1] == marks[node.right as usize])
        };
        marks[index] = if uniform { first } else { MIXED };
    }
    Ok(())
}
