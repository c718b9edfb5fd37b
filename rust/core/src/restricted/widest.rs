//! The least largest diameter: a bisection over distances, each decided by [`Sequence::settle`].

use super::sequence::{Cuts, Sequence};
use crate::control::{Budget, Control};
use crate::error::Result;
use crate::space::boxtree::{BoxTree, lanes, span};
use crate::space::kernels::BLOCK;
use crate::space::{Chart, Threshold};

/// For each end in the last lap, the earliest start that some distance allows.
struct Reach {
    starts: Vec<u32>,
    /// The positions before the last lap.
    skipped: usize,
}

impl Reach {
    #[inline(always)]
    fn at(&self, end: usize) -> usize {
        match end.checked_sub(self.skipped) {
            Some(index) => self.starts[index] as usize,
            None => (self.starts[end] as usize).saturating_sub(self.skipped),
        }
    }
}

/// One pass that finds the reach at `limit`, which lies between two known ones.
struct Sweep<'a, 'b> {
    tree: &'a BoxTree<'a>,
    limit: Threshold,
    loose: &'a Reach,
    tight: &'a Reach,
    found: &'a mut Reach,
    /// The earliest start that all pairs so far allow.
    start: usize,
    /// Positions before this one affect no end of the last lap.
    first: usize,
    /// The reach stays the same at all distances below this.
    next: f64,
    budget: &'a mut Budget<'b>,
}

impl Sweep<'_, '_> {
    fn pass(&mut self, level: usize, block: usize) -> Result<()> {
        let (tree, mut work) = (self.tree, 0);
        for entry in lanes(tree.filled(level, block)).map(|lane| block * BLOCK + lane) {
            let own = span(level, entry);
            let (first, end) = (own.start, own.end.min(tree.slots()));
            if end <= self.first {
                continue;
            }
            let partners = self.start.max(self.loose.at(first + 1))..self.tight.at(end);
            if level == 0 {
                let site = tree.site(entry);
                if let Some(far) =
                    tree.last_beyond((site, &self.limit), partners, &mut work, |_| true)
                {
                    self.next = self.next.min(tree.chart.distance(site, tree.site(far)));
                    self.start = far + 1;
                }
            } else if tree.may_conflict((level, entry), partners, &self.limit, &mut work) {
                self.pass(level - 1, entry)?;
                continue;
            }
            let skipped = self.found.skipped;
            let ends = (first + 1).saturating_sub(skipped)..(end + 1).saturating_sub(skipped);
            let pairs = self.found.starts[ends.clone()].iter_mut().zip(&self.loose.starts[ends]);
            pairs.for_each(|(found, &loose)| *found = loose.max(self.start as u32));
        }
        self.budget.charge(work + 50)
    }
}

/// The best cuts below the distance `ceiling`, and their diameter; nothing if there are none.
///
/// `chart` holds the rows in order, and `cuts` are the earliest within the size bounds.
pub(crate) fn solve(
    chart: &Chart,
    sequence: &Sequence,
    mut cuts: Cuts,
    ceiling: Option<f64>,
    budget: &mut Budget,
) -> Result<Option<(Cuts, f64)>> {
    let (rows, control) = (sequence.rows, budget.control);
    let skipped = sequence.positions() - rows;
    let mut sites = chart.sites();
    sites.extend_from_within(..skipped);
    let tree = BoxTree::new(chart, sites);
    let reach = |start: &(dyn Fn(usize) -> usize + Sync)| -> Result<Reach> {
        let starts = control.tabulate(rows + 1, 8, |index| start(skipped + index) as u32)?;
        Ok(Reach { starts, skipped })
    };
    let mut loose = reach(&|end| sequence.earliest(0, end))?;
    let (mut tight, mut found) = (reach(&|end| end.saturating_sub(1))?, reach(&|_| 0)?);
    // Nothing below `low` passes; `high` does, with `cuts`.
    let (mut low, mut high, mut passes) = (0.0, None::<f64>, 0);
    let mut distance = ceiling
        .map_or_else(|| guess(chart, sequence, control), |ceiling| Ok(ceiling.next_down()))?;
    if distance < 0.0 {
        return Ok(None);
    }
    while high != Some(low) {
        control.report("splitting", high, Some(low));
        let (limit, first) = (chart.threshold(distance), loose.at(skipped));
        let mut sweep = Sweep {
            tree: &tree,
            limit,
            loose: &loose,
            tight: &tight,
            found: &mut found,
            start: first,
            first,
            next: f64::INFINITY,
            budget,
        };
        sweep.pass(tree.top(), 0)?;
        let (next, mut tried) = (sweep.next, cuts.clone());
        budget.charge(4 * rows)?;
        if sequence.settle(&mut tried, control, |floor, end| floor.max(found.at(end)))? {
            (cuts, high, passes) = (tried, Some(distance), passes + 1);
            std::mem::swap(&mut loose, &mut found);
        } else if ceiling.is_some() && high.is_none() {
            return Ok(None);
        } else {
            (low, passes) = (next, 0);
            std::mem::swap(&mut tight, &mut found);
        }
        // `low` is always the distance of two rows, so only a try at `low` itself ends the search.
        distance = match high {
            None => low * 1.25,
            Some(high) if passes % 3 == 2 || low.midpoint(high) == high => low,
            Some(high) => low.midpoint(high),
        };
    }
    let cuts = sequence.spread(cuts, control, |floor, end| floor.max(loose.at(end)))?;
    Ok(Some((cuts, low)))
}

/// About the diameter of a typical interval: a try at far more would cost far more.
fn guess(chart: &Chart, sequence: &Sequence, control: &Control) -> Result<f64> {
    let length = sequence.rows / sequence.clusters;
    let mut widths = control.tabulate(64.min(sequence.rows), 1, |sample| {
        let start = (sequence.rows - length) * sample / 64;
        chart.distance(start as u32, (start + length - 1) as u32)
    })?;
    widths.sort_by(f64::total_cmp);
    Ok(widths[widths.len() * 7 / 8])
}
