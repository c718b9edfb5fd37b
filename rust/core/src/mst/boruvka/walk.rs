//! The walk of a packet of queries through a k-d tree.

use pulp::Simd;

use crate::space::kdtree::{KdNode, KdTree, LEAF};
use crate::space::kernels::{Lanes, least_key};

pub(crate) trait Queries<const D: usize> {
    /// The key from each query to the box of the node at `index`.
    fn keys<S: Simd>(&self, simd: S, index: usize, node: &KdNode<D>) -> Lanes;

    /// Whether some query must enter a `node` at these `keys`.
    fn enters<S: Simd>(&mut self, simd: S, keys: &Lanes, node: &KdNode<D>) -> bool;

    fn scan<S: Simd>(&mut self, simd: S, leaf: &KdNode<D>);
}

/// Walks from the leaf of position `home` up to the root, entering each sibling that may hold better.
#[inline(always)]
pub(crate) fn walk<const D: usize, S: Simd>(
    simd: S,
    tree: &KdTree<D>,
    queries: &mut impl Queries<D>,
    home: usize,
    stack: &mut Vec<(usize, Lanes)>,
) {
    let nodes = &tree.nodes[..];
    let mut covered = tree.leaves[home / LEAF] as usize;
    let mut index = covered;
    let mut keys = queries.keys(simd, index, &nodes[index]);
    loop {
        let node = &nodes[index];
        if queries.enters(simd, &keys, node) {
            if node.right == 0 {
                queries.scan(simd, node);
            } else {
                let (left, right) = (index + 1, node.right as usize);
                let mut near = (left, queries.keys(simd, left, &nodes[left]));
                let mut far = (right, queries.keys(simd, right, &nodes[right]));
                // A tie must go left, or a run of duplicates is walked from its end.
                if least_key(simd, &far.1) < least_key(simd, &near.1) {
                    (near, far) = (far, near);
                }
                stack.push(far);
                (index, keys) = near;
                continue;
            }
        }
        if let Some(next) = stack.pop() {
            (index, keys) = next;
        } else if covered == 0 {
            return;
        } else {
            let parent = nodes[covered].parent as usize;
            index = parent + 1 + nodes[parent].right as usize - covered;
            keys = queries.keys(simd, index, &nodes[index]);
            covered = parent;
        }
    }
}
