//! The spanning tree together with each row's nearest rows, for little more than the tree costs.

use super::all_pairs::repeats::Repeats;
use super::{Method, all_pairs, boruvka, kruskal, line, prim, tuning};
use crate::control::Control;
use crate::error::{Result, ensure_memory, refuse};
use crate::graph::Edge;
use crate::sort;
use crate::space::near::{self, Neighbours};
use crate::space::{Kind, Numbers, RowView, Space, Table};

/// A sparse graph that stands for all distances of a space.
#[derive(Debug, PartialEq)]
pub(crate) struct NearGraph {
    /// A minimum spanning forest, ascending.
    pub tree: Vec<Edge>,
    /// The pairs of each row with its nearest rows, each pair once. The tree's may be among them.
    pub pairs: Vec<Edge>,
}

impl NearGraph {
    /// The tree, and the pairs with about `count` nearest rows for each row.
    pub fn new(space: &Space, count: usize, control: &Control) -> Result<Self> {
        control.report("spanning tree", None, None);
        ensure_memory((190 + 40 * count as u128) * space.rows() as u128, "the spanning tree")?;
        // Borůvka's algorithm finds a few neighbours anyway.
        let mut pairs = Vec::new();
        let wanted = (1..tuning::KEPT_NEIGHBOURS).contains(&count).then_some(&mut pairs);
        let tree = match Method::choose(space, control)? {
            Method::Tiles => return Self::by_tiles(space, count, control)?.checked(control),
            Method::Kruskal(list) => {
                let tree = kruskal::forest(space.rows(), list.edges(), control)?;
                let pairs = thinned(space.rows(), list.edges(), count, control)?;
                return Ok(Self { tree, pairs });
            }
            Method::Line(points) => line::tree(points, control),
            Method::Prim => prim::tree(space, control),
            Method::VectorPrim(view) => Ok(prim::of_view(&view)),
            Method::KdTree(points, norm) => {
                boruvka::points::of_points(points, norm, wanted, control)
            }
            Method::Sphere(sphere) => boruvka::points::of_sphere(sphere, wanted, control),
            Method::Matrix(matrix) => all_pairs::matrix::tree(matrix, control),
        }?;
        if count > 0 && pairs.is_empty() {
            let view = RowView::of_all(space, control)?.nested(control)?;
            let nearest = near::nearest(&view, count, f64::INFINITY, control)?;
            pairs = pairs_of(&nearest, |site| view.rows[site as usize]);
        }
        Self { tree, pairs }.checked(control)
    }

    /// Sorts the tree, and refuses a weight that overflowed.
    pub(super) fn checked(mut self, control: &Control) -> Result<Self> {
        sort::by_key(&mut self.tree, Edge::rank, control)?;
        if let Some(Edge { low, high, .. }) =
            self.tree.last().filter(|edge| edge.weight.is_infinite())
        {
            refuse!("the distance between rows {low} and {high} of X overflows float64; rescale X");
        }
        self.pairs.retain(|pair| pair.weight.is_finite());
        Ok(self)
    }

    fn by_tiles(space: &Space, count: usize, control: &Control) -> Result<Self> {
        let Kind::Points(points) = &space.kind else {
            return Self::of_all_pairs(space, count, control);
        };
        let Some(repeats) = Repeats::find(points, control)? else {
            return Self::of_all_pairs(space, count, control);
        };
        let numbers = repeats.numbers(points)?;
        let table = Table::new(Numbers::F64(&numbers), points.columns())?;
        let distinct = Space::dense(table, points.metric, control)?;
        control.report("spanning tree", None, None);
        let mut graph = Self::of_all_pairs(&distinct, count, control)?;
        repeats.restore(&mut graph.tree);
        repeats.restore(&mut graph.pairs);
        graph.tree.extend(repeats.edges);
        Ok(graph)
    }

    pub(super) fn of_all_pairs(space: &Space, count: usize, control: &Control) -> Result<Self> {
        let (tree, nearest) = all_pairs::tiled::tree(space, count, control)?;
        let pairs = nearest.map_or(Vec::new(), |nearest| pairs_of(&nearest, |row| row));
        Ok(Self { tree, pairs })
    }
}

/// Each pair that stands in one list or in both, once, between the rows that `row_of` gives.
fn pairs_of(lists: &Neighbours, row_of: impl Fn(u32) -> u32) -> Vec<Edge> {
    let mut pairs = Vec::new();
    for own in 0..lists.len() as u32 {
        for neighbour in lists.of(own) {
            let is_mutual = || lists.of(neighbour.other).iter().any(|back| back.other == own);
            if own < neighbour.other || !is_mutual() {
                pairs.push(Edge::new(row_of(own), row_of(neighbour.other), neighbour.distance));
            }
        }
    }
    pairs
}

/// The listed pairs, each once. If they are many, only those among the `count` nearest of one of
/// their rows are kept.
fn thinned(
    rows: usize,
    listed: impl Iterator<Item = Edge>,
    count: usize,
    control: &Control,
) -> Result<Vec<Edge>> {
    if count == 0 {
        return Ok(Vec::new());
    }
    ensure_memory(16 * listed.size_hint().1.unwrap_or(0) as u128, "reading the pairs")?;
    let mut pairs: Vec<Edge> = listed.collect();
    keep_shortest(&mut pairs, control)?;
    if pairs.len() > (count + 1) * rows {
        keep_nearest(&mut pairs, rows, count, control)?;
    }
    Ok(pairs)
}

/// Keeps the shortest of all `pairs` with the same ends, and sorts them by their ends.
pub(crate) fn keep_shortest(pairs: &mut Vec<Edge>, control: &Control) -> Result<()> {
    sort::by_key(pairs, |pair| pair.rank().rotate_left(64), control)?;
    pairs.dedup_by_key(|pair| (pair.low, pair.high));
    Ok(())
}

/// Keeps those of some distinct `pairs` that are among the `count` nearest of one of their rows.
pub(crate) fn keep_nearest(
    pairs: &mut Vec<Edge>,
    rows: usize,
    count: usize,
    control: &Control,
) -> Result<()> {
    sort::by_key(pairs, Edge::rank, control)?;
    let mut seen = vec![0_usize; rows];
    pairs.retain(|pair| {
        seen[pair.low as usize] += 1;
        seen[pair.high as usize] += 1;
        seen[pair.low as usize].min(seen[pair.high as usize]) <= count
    });
    Ok(())
}
