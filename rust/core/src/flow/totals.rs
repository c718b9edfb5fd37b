//! The values of all cuts of a series, summed at once in a segment tree.
//!
//! An arc is cut during a run of steps, and its capacity there is a *line* in the parameter: a base
//! and a slope. Prefix sums would need subtraction, which loses small values beside large or
//! infinite ones. The tree only ever adds.

use std::ops::Range;

use super::units::Number;

/// A sum of lines for each step.
pub(super) struct StepTotals<N> {
    /// The line that each node adds to all steps below it. Node `i` has the children `2i` and
    /// `2i + 1`, and the second half of the nodes are the steps.
    nodes: Vec<[N; 2]>,
}

impl<N: Number> StepTotals<N> {
    pub fn new(steps: usize) -> Self {
        Self { nodes: vec![[N::ZERO; 2]; 2 * steps] }
    }

    #[inline(always)]
    fn add_to_node(&mut self, node: usize, line: [N; 2]) {
        self.nodes[node] = [self.nodes[node][0] + line[0], self.nodes[node][1] + line[1]];
    }

    /// Adds a `line` to each of some `steps`.
    #[inline]
    pub fn add(&mut self, steps: Range<usize>, line: [N; 2]) {
        let mut low = steps.start + self.nodes.len() / 2;
        let mut high = steps.end + self.nodes.len() / 2;
        while low < high {
            if low % 2 == 1 {
                self.add_to_node(low, line);
            }
            if high % 2 == 1 {
                self.add_to_node(high - 1, line);
            }
            low = low.div_ceil(2);
            high /= 2;
        }
    }

    /// The sum of two trees over the same steps.
    pub fn joined(mut self, other: Self) -> Self {
        other.nodes.into_iter().enumerate().for_each(|(node, line)| self.add_to_node(node, line));
        self
    }

    /// The total line of each step.
    pub fn finish(mut self) -> impl Iterator<Item = [N; 2]> {
        (2..self.nodes.len()).for_each(|node| self.add_to_node(node, self.nodes[node / 2]));
        let steps = self.nodes.len() / 2;
        self.nodes.into_iter().skip(steps)
    }
}
