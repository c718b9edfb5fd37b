//! A balanced k-d tree over reordered points.

use std::ops::Range;

use crate::control::Control;
use crate::error::Result;
use crate::sort;

/// Points in a leaf. Every leaf but the last is full.
pub(crate) const LEAF: usize = 8;

/// Subtrees up to this size are built by one thread in one go.
const TASK: usize = 1 << 14;

/// A row and its coordinates, which are small enough for no key to overflow.
#[derive(Clone, Copy)]
pub(crate) struct Point<const D: usize> {
    pub at: [f64; D],
    pub row: u32,
}

impl<const D: usize> Default for Point<D> {
    fn default() -> Self {
        Self { at: [0.0; D], row: 0 }
    }
}

/// A subtree. Nodes are stored in preorder, so its left child comes next.
#[derive(Clone, Copy)]
pub(crate) struct KdNode<const D: usize> {
    pub low: [f64; D],
    pub high: [f64; D],
    /// The positions of its points are `start..end`.
    pub start: u32,
    pub end: u32,
    /// The right child, or 0 in a leaf.
    pub right: u32,
    pub parent: u32,
}

impl<const D: usize> KdNode<D> {
    pub fn positions(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

pub(crate) struct KdTree<const D: usize> {
    /// In the order of the leaves. An index into this is a *position*.
    pub points: Vec<Point<D>>,
    pub nodes: Vec<KdNode<D>>,
    /// The node of each leaf, in order.
    pub leaves: Vec<u32>,
}

/// The corners of the smallest box around `points`.
#[inline]
pub(crate) fn bounds<const D: usize>(points: &[Point<D>]) -> ([f64; D], [f64; D]) {
    let (mut low, mut high) = ([f64::INFINITY; D], [f64::NEG_INFINITY; D]);
    for point in points {
        for (axis, &value) in point.at.iter().enumerate() {
            low[axis] = if value < low[axis] { value } else { low[axis] };
            high[axis] = if value > high[axis] { value } else { high[axis] };
        }
    }
    (low, high)
}

/// The points and nodes of a subtree that is still to be built.
struct Site<'a, const D: usize> {
    points: &'a mut [Point<D>],
    nodes: &'a mut [KdNode<D>],
    start: usize,
    index: usize,
    parent: usize,
}

impl<'a, const D: usize> Site<'a, D> {
    /// Fills in the root, and returns the two subtrees unless it is a leaf.
    fn split(self, control: &Control) -> Result<Option<[Self; 2]>> {
        let Self { points, nodes, start, index, parent } = self;
        let (low, high) = bounds(points);
        let (root, below) = nodes.split_at_mut(1);
        let (from, to) = (start as u32, (start + points.len()) as u32);
        root[0] = KdNode { low, high, start: from, end: to, right: 0, parent: parent as u32 };
        if points.len() <= LEAF {
            return Ok(None);
        }
        let width = |axis: &usize| high[*axis] - low[*axis];
        let axis = (0..D).max_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(0);
        let left_leaves = points.len().div_ceil(LEAF) / 2;
        let middle = left_leaves * LEAF;
        sort::select(points, middle, |point| point.at[axis], control)?;
        let right = index + 2 * left_leaves;
        root[0].right = right as u32;
        let (left_points, right_points) = points.split_at_mut(middle);
        let (left_nodes, right_nodes) = below.split_at_mut(2 * left_leaves - 1);
        let site = |points, nodes, start, child| Self {
            points,
            nodes,
            start,
            index: child,
            parent: index,
        };
        Ok(Some([
            site(left_points, left_nodes, start, index + 1),
            site(right_points, right_nodes, start + middle, right),
        ]))
    }

    fn build(self, control: &Control) -> Result<()> {
        self.split(control)?.into_iter().flatten().try_for_each(|site| site.build(control))
    }
}

impl<const D: usize> KdTree<D> {
    /// `points` must not be empty. The tree does not depend on the number of threads.
    pub fn new(mut points: Vec<Point<D>>, control: &Control) -> Result<Self> {
        let blank = KdNode { low: [0.0; D], high: [0.0; D], start: 0, end: 0, right: 0, parent: 0 };
        let mut nodes = control.filled(2 * points.len().div_ceil(LEAF) - 1, blank)?;
        let root = Site { points: &mut points, nodes: &mut nodes, start: 0, index: 0, parent: 0 };
        let mut level = vec![root];
        while level[0].points.len() > TASK {
            let mut halves: Vec<_> = level.iter().map(|_| None).collect();
            control.for_each(level.into_iter().zip(&mut halves), |(site, halves)| {
                *halves = site.split(control)?;
                Ok(())
            })?;
            level = halves.into_iter().flatten().flatten().collect();
        }
        control.for_each(level.into_iter(), |site| site.build(control))?;
        let leaves = (0..).zip(&nodes).filter(|(_, node)| node.right == 0);
        let leaves = leaves.map(|(index, _)| index).collect();
        Ok(Self { points, nodes, leaves })
    }

    /// Calls `visit` on every position whose squared distance from `centre` is at most `reach`,
    /// in the subtrees below `index` that are `wanted`.
    pub fn within(
        &self,
        index: usize,
        (centre, reach): (&[f64; D], f64),
        wanted: &impl Fn(usize) -> bool,
        visit: &mut impl FnMut(usize),
    ) {
        let near = |point: &[f64; D]| {
            point.iter().zip(centre).map(|(a, b)| (a - b) * (a - b)).sum::<f64>() <= reach
        };
        let node = &self.nodes[index];
        let closest =
            std::array::from_fn(|axis| centre[axis].max(node.low[axis]).min(node.high[axis]));
        if !(near(&closest) && wanted(index)) {
            return;
        }
        if node.right == 0 {
            return node
                .positions()
                .filter(|&position| near(&self.points[position].at))
                .for_each(visit);
        }
        for child in [index + 1, node.right as usize] {
            self.within(child, (centre, reach), wanted, visit);
        }
    }
}
