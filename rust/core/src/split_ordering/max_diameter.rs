//! The least largest diameter: a bisection over distances, each decided by [`Sequence::settle`].

use super::sequence::{Boundaries, Sequence};
use crate::control::{Budget, Control};
use crate::error::Result;
use crate::sort;
use crate::space::boxtree::{BoxTree, lanes, span};
use crate::space::kernels::BLOCK;
use crate::space::{RowView, Threshold};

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

/// What spares a site its search where the order is too wild for boxes to.
struct Shortcuts {
    /// Each site's radius plus the largest; empty without coordinates.
    radii: Vec<f64>,
    /// How far back each site's place was last visited; empty if repeats are rare.
    repeats: Vec<u32>,
}

impl Shortcuts {
    fn new(view: &RowView, control: &Control) -> Result<Self> {
        let mut radii = view.radii(&view.sites());
        let outermost = radii.iter().copied().fold(0.0, f64::max);
        radii.iter_mut().for_each(|radius| *radius += outermost);
        let repeats_among = |step: usize| -> Result<Vec<u32>> {
            let mut visits = control.tabulate(radii.len() / step, 4, |index| {
                let site = (index * step) as u32;
                (
                    view.at(site)
                        .iter()
                        .fold(0_u64, |hash, value| hash.rotate_left(23) ^ value.to_bits()),
                    site,
                )
            })?;
            sort::by_key(&mut visits, |&visit| visit, control)?;
            let mut repeats = vec![u32::MAX; visits.len()];
            for pair in visits.windows(2).filter(|pair| view.coincide(pair[0].1, pair[1].1)) {
                repeats[pair[1].1 as usize / step] = pair[1].1 - pair[0].1;
            }
            Ok(repeats)
        };
        let is_common = view.len() > 2000
            && repeats_among(view.len() / 1000)?.iter().filter(|&&back| back < u32::MAX).count()
                > 20;
        let repeats = if is_common { repeats_among(1)? } else { Vec::new() };
        Ok(Self { radii, repeats })
    }

    /// Whether a site is sure to be near all of so many before it, which are near each other.
    #[inline]
    fn clear(&self, site: u32, before: usize, safe: f64) -> bool {
        self.radii.get(site as usize).is_some_and(|&radius| radius < safe)
            || self.repeats.get(site as usize).is_some_and(|&back| back as usize <= before)
    }
}

/// One pass that finds the reach at `limit`, which lies between two known ones.
struct Sweep<'a, 'b> {
    tree: &'a BoxTree<'a>,
    limit: Threshold,
    shortcuts: &'a Shortcuts,
    /// [`RowView::safe_radii`] of the limit.
    safe: f64,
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
                let partners =
                    if self.shortcuts.clear(site, entry - partners.start.min(entry), self.safe) {
                        0..0
                    } else {
                        partners
                    };
                if let Some(far) =
                    tree.last_beyond((site, &self.limit), partners, &mut work, |_| true)
                {
                    self.next = self.next.min(tree.view.distance(site, tree.site(far)));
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
/// `view` holds the rows in order, and `cuts` are the earliest within the size bounds.
pub(crate) fn solve(
    view: &RowView,
    sequence: &Sequence,
    mut cuts: Boundaries,
    ceiling: Option<f64>,
    budget: &mut Budget,
) -> Result<Option<(Boundaries, f64)>> {
    let (rows, control) = (sequence.rows, budget.control);
    let skipped = sequence.positions() - rows;
    let mut sites = view.sites();
    sites.extend_from_within(..skipped);
    let (tree, shortcuts) = (BoxTree::new(view, sites), Shortcuts::new(view, control)?);
    let reach = |start: &(dyn Fn(usize) -> usize + Sync)| -> Result<Reach> {
        let starts = control.tabulate(rows + 1, 8, |index| start(skipped + index) as u32)?;
        Ok(Reach { starts, skipped })
    };
    let mut loose = reach(&|end| sequence.earliest(0, end))?;
    let (mut tight, mut found) = (reach(&|end| end.saturating_sub(1))?, reach(&|_| 0)?);
    // Nothing below `low` passes; `high` does, with `cuts`.
    let (mut low, mut high, mut passes) = (0.0, None::<f64>, 0);
    let mut distance = ceiling
        .map_or_else(|| guess(view, sequence, control), |ceiling| Ok(ceiling.next_down()))?;
    if distance < 0.0 {
        return Ok(None);
    }
    while high != Some(low) {
        let (limit, first) = (view.threshold(distance), loose.at(skipped));
        let mut sweep = Sweep {
            tree: &tree,
            limit,
            shortcuts: &shortcuts,
            safe: view.safe_radii(&limit),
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
fn guess(view: &RowView, sequence: &Sequence, control: &Control) -> Result<f64> {
    let length = sequence.rows / sequence.clusters;
    let mut widths = control.tabulate(64.min(sequence.rows), 1, |sample| {
        let start = (sequence.rows - length) * sample / 64;
        view.distance(start as u32, (start + length - 1) as u32)
    })?;
    widths.sort_by(f64::total_cmp);
    Ok(widths[widths.len() * 7 / 8])
}
