//! The least largest diameter, by bisection over distances.
//!
//! For one distance, a sweep along the order finds each end's *reach*: the earliest start of an
//! interval in which no two rows are farther apart. [`Sequence::settle`] then decides whether such
//! intervals can cover the order. The reaches at the latest feasible and infeasible distances
//! enclose all later ones, so each sweep compares fewer pairs, and a box tree rules out most of
//! those in bulk.

use super::sequence::{Optimum, Sequence};
use super::tuning;
use crate::control::{Budget, Control};
use crate::error::Result;
use crate::partition::Boundaries;
use crate::sort;
use crate::space::boxtree::{BoxTree, lanes, span};
use crate::space::kernels::BLOCK;
use crate::space::{RowView, Threshold};

/// For each end in the last lap, the earliest start that some distance allows.
struct Reach {
    /// The earliest start for each end from `skipped` on.
    starts: Vec<u32>,
    /// The number of positions before the last lap, which is zero on a line.
    skipped: usize,
}

impl Reach {
    /// The earliest start for an `end` in either lap.
    #[inline(always)]
    fn at(&self, end: usize) -> usize {
        match end.checked_sub(self.skipped) {
            Some(index) => self.starts[index] as usize,
            None => (self.starts[end] as usize).saturating_sub(self.skipped),
        }
    }
}

/// Facts that spare a site its search for a far partner. They help where the order jumps about so
/// much that the boxes prune nothing.
struct Shortcuts {
    /// Each site's distance from the mean plus the largest such distance, which bounds its distance
    /// to any site. It is empty without coordinates.
    radii: Vec<f64>,
    /// How many positions back the same point last occurred, or `u32::MAX`. It is empty if repeats
    /// are rare.
    repeats: Vec<u32>,
}

impl Shortcuts {
    fn new(view: &RowView, control: &Control) -> Result<Self> {
        let mut radii = view.radii(&view.sites());
        let outermost = radii.iter().copied().fold(0.0, f64::max);
        radii.iter_mut().for_each(|radius| *radius += outermost);
        let repeats_among = |step: usize| -> Result<Vec<u32>> {
            let mut hashed = control.tabulate(radii.len() / step, 4, |index| {
                let site = (index * step) as u32;
                let mix = |hash: u64, value: &f64| hash.rotate_left(23) ^ value.to_bits();
                (view.at(site).iter().fold(0, mix), site)
            })?;
            sort::ascending(&mut hashed, control)?;
            let mut repeats = vec![u32::MAX; hashed.len()];
            for (&(_, earlier), &(_, later)) in hashed.iter().zip(hashed.iter().skip(1)) {
                if view.coincide(earlier, later) {
                    repeats[later as usize / step] = later - earlier;
                }
            }
            Ok(repeats)
        };
        // With too few rows to take a sample from, finding repeats costs more than it saves.
        let step = view.len() / tuning::REPEAT_SAMPLES;
        let is_common = step > 1
            && repeats_among(step)?.iter().filter(|&&back| back < u32::MAX).count()
                >= tuning::COMMON_REPEATS.get(control);
        let repeats = if is_common { repeats_among(1)? } else { Vec::new() };
        Ok(Self { radii, repeats })
    }

    /// Whether `site` is sure to be within the limit of the `before` sites that precede it, given
    /// that those are within it of each other. `safe` is the limit's [`RowView::safe_radii`].
    #[inline]
    fn is_surely_near(&self, site: u32, before: usize, safe: f64) -> bool {
        self.radii.get(site as usize).is_some_and(|&radius| radius < safe)
            || self.repeats.get(site as usize).is_some_and(|&back| back as usize <= before)
    }
}

/// One pass that finds the reach at `limit`, which lies between two known ones.
struct ReachSweep<'a, 'b> {
    /// Boxes over the sites in their order, for both laps of a cycle.
    tree: &'a BoxTree<'a>,
    /// The largest distance allowed within an interval.
    limit: Threshold,
    /// What lets some sites skip their search.
    shortcuts: &'a Shortcuts,
    /// [`RowView::safe_radii`] of the limit.
    safe: f64,
    /// The reach at a larger distance, or by the sizes alone. No start is earlier than its own.
    feasible: &'a Reach,
    /// The reach at a smaller distance. No start is later than its own.
    infeasible: &'a Reach,
    /// The reach at `limit`, which this sweep fills in.
    found: &'a mut Reach,
    /// The earliest start that all pairs so far allow.
    start: usize,
    /// Positions before this one affect no end of the last lap.
    first: usize,
    /// The reach stays the same at all distances below this.
    next: f64,
    budget: &'a mut Budget<'b>,
}

impl ReachSweep<'_, '_> {
    /// Sweeps the positions under one `block` of the tree's `level`. It descends only into boxes
    /// that may hold one of a pair beyond the limit.
    fn pass(&mut self, level: usize, block: usize) -> Result<()> {
        let tree = self.tree;
        let mut work = 0;
        for entry in lanes(tree.filled(level, block)).map(|lane| block * BLOCK + lane) {
            let covered = span(level, entry);
            let first = covered.start;
            let end = covered.end.min(tree.slots());
            if end <= self.first {
                continue;
            }
            let partners = self.start.max(self.feasible.at(first + 1))..self.infeasible.at(end);
            if level == 0 {
                let site = tree.site(entry);
                let partners = if self.shortcuts.is_surely_near(
                    site,
                    entry - partners.start.min(entry),
                    self.safe,
                ) {
                    0..0
                } else {
                    partners
                };
                if let Some(far) =
                    tree.last_beyond(site, &self.limit, partners, &mut work, |_| true)
                {
                    self.next = self.next.min(tree.view.distance(site, tree.site(far)));
                    self.start = far + 1;
                }
            } else if tree.may_conflict(level, entry, partners, &self.limit, &mut work) {
                self.pass(level - 1, entry)?;
                continue;
            }
            let skipped = self.found.skipped;
            let ends = (first + 1).saturating_sub(skipped)..(end + 1).saturating_sub(skipped);
            let pairs = self.found.starts[ends.clone()].iter_mut().zip(&self.feasible.starts[ends]);
            pairs.for_each(|(found, &feasible)| *found = feasible.max(self.start as u32));
        }
        self.budget.charge(work + 50)
    }
}

/// The best cuts and their largest diameter, or `None` if that is not below the `ceiling`.
///
/// `view` holds the rows in order, and `cuts` are the earliest within the size bounds.
pub(crate) fn solve(
    view: &RowView,
    sequence: &Sequence,
    mut cuts: Boundaries,
    ceiling: Option<f64>,
    budget: &mut Budget,
) -> Result<Option<Optimum>> {
    let rows = sequence.rows;
    let control = budget.control;
    let skipped = sequence.positions() - rows;
    let mut sites = view.sites();
    sites.extend_from_within(..skipped);
    let tree = BoxTree::new(view, sites);
    let shortcuts = Shortcuts::new(view, control)?;
    let reach = |start: &(dyn Fn(usize) -> usize + Sync)| -> Result<Reach> {
        let starts = control.tabulate(rows + 1, 8, |index| start(skipped + index) as u32)?;
        Ok(Reach { starts, skipped })
    };
    let mut feasible = reach(&|end| sequence.earliest(0, end))?;
    let mut infeasible = reach(&|end| end.saturating_sub(1))?;
    let mut found = reach(&|_| 0)?;
    // No distance below `low` is feasible. `high` is feasible, as `cuts` show.
    let mut low = 0.0;
    let mut high = None::<f64>;
    let mut feasible_run = 0;
    let mut distance = ceiling
        .map_or_else(|| guess(view, sequence, control), |ceiling| Ok(ceiling.next_down()))?;
    if distance < 0.0 {
        return Ok(None);
    }
    while high != Some(low) {
        let limit = view.threshold(distance);
        let first = feasible.at(skipped);
        let mut sweep = ReachSweep {
            tree: &tree,
            limit,
            shortcuts: &shortcuts,
            safe: view.safe_radii(&limit),
            feasible: &feasible,
            infeasible: &infeasible,
            found: &mut found,
            start: first,
            first,
            next: f64::INFINITY,
            budget,
        };
        sweep.pass(tree.top(), 0)?;
        let next = sweep.next;
        let mut tried = cuts.clone();
        budget.charge(4 * rows)?;
        if sequence.settle(&mut tried, control, |floor, end| floor.max(found.at(end)))? {
            cuts = tried;
            high = Some(distance);
            feasible_run += 1;
            std::mem::swap(&mut feasible, &mut found);
        } else if ceiling.is_some() && high.is_none() {
            return Ok(None);
        } else {
            low = next;
            feasible_run = 0;
            std::mem::swap(&mut infeasible, &mut found);
        }
        // `low` is always the distance of two rows, so only a try at `low` itself ends the search.
        distance = match high {
            None => low * tuning::GROWTH,
            Some(high)
                if feasible_run % tuning::BOUND_TRY_PERIOD == tuning::BOUND_TRY_PERIOD - 1
                    || low.midpoint(high) == high =>
            {
                low
            }
            Some(high) => low.midpoint(high),
        };
    }
    let cuts = sequence.spread(cuts, control, |floor, end| floor.max(feasible.at(end)))?;
    Ok(Some(Optimum { value: low, cuts }))
}

/// The first distance to try: about the diameter of a typical interval. A try at a much larger
/// distance would compare many more pairs.
fn guess(view: &RowView, sequence: &Sequence, control: &Control) -> Result<f64> {
    let length = sequence.rows / sequence.clusters;
    let mut widths = control.tabulate(tuning::GUESS_SAMPLES.min(sequence.rows), 1, |sample| {
        let start = (sequence.rows - length) * sample / tuning::GUESS_SAMPLES;
        view.distance(start as u32, (start + length - 1) as u32)
    })?;
    widths.sort_unstable_by(f64::total_cmp);
    Ok(widths[widths.len() * tuning::GUESS_PER_MILLE / 1000])
}
