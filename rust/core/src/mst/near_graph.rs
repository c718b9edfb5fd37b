//! The spanning tree together with each row's nearest rows, for little more than the tree costs.

use super::all_pairs::repeats::Repeats;
use super::{Method, all_pairs, boruvka, kruskal, line, prim, tuning};
use crate::control::Control;
use crate::error::{Result, ensure_memory, refuse};
use crate::graph::Edge;
use crate::message::{self, X};
use crate::sort;
use crate::space::near::{self, keep_shortest};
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
        let mut tree = match Method::choose(space, control)? {
            Method::Tiles => {
                let mut graph = match &space.known.near {
                    Some(known) => Self {
                        tree: kruskal::forest(space.rows(), known.iter().copied(), control)?,
                        pairs: known.clone(),
                    },
                    None => Self::by_tiles(space, count, control)?,
                };
                // The same pairs in the same order, wherever they were found.
                graph.pairs.extend(&graph.tree);
                graph.pairs.truncate(if count > 0 { usize::MAX } else { 0 });
                keep_shortest(&mut graph.pairs, control)?;
                return graph.checked(control);
            }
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
            Method::Matrix(matrix) => {
                pairs = near::nearest_in_matrix(matrix, count, control)?.pairs(control)?;
                all_pairs::matrix::tree(matrix, control)
            }
        }?;
        if space.has_missing_pairs() {
            tree.retain(|edge| edge.weight.is_finite());
        }
        if count > 0 && pairs.is_empty() {
            let view = RowView::of_all(space, control)?.nested(control)?;
            pairs = near::nearest(&view, count, f64::INFINITY, control)?.pairs(control)?;
            view.restore_rows(&mut pairs);
        }
        Self { tree, pairs }.checked(control)
    }

    /// Sorts the tree, and refuses a weight that overflowed.
    pub(super) fn checked(mut self, control: &Control) -> Result<Self> {
        sort::by_key(&mut self.tree, Edge::rank, control)?;
        if let Some(Edge { low, high, .. }) =
            self.tree.last().filter(|edge| edge.weight.is_infinite())
        {
            refuse!(
                "the distance between {} of {X} overflows float64; {}",
                message::rows(low, high),
                message::rescale()
            );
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
        let pairs = nearest.map_or(Ok(Vec::new()), |nearest| nearest.pairs(control))?;
        Ok(Self { tree, pairs })
    }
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
