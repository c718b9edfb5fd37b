//! Folds of a single column that are one run of values each, and a bound on all its folds.
//!
//! Sorted rows need no list of pairs: a run ends anywhere, and the next begins `min_split` further
//! on. For given windows, a dynamic program finds the runs that keep the most weight. The windows
//! depend on that weight, so a branch and bound over it calls the program.
//!
//! The kept rows of any valid folds also form runs, at least one for each fold and none above a
//! fold's capacity. So the same program, with any larger number of runs, gives a bound.
//!
//! Without narrowing the windows of the best runs, their sizes stray several times as far.

use std::cell::Cell;
use std::collections::VecDeque;
use std::ops::Range;

use super::trimming::last_true;
use super::tuning;
use crate::control::{Budget, Control, Stage};
use crate::error::{Result, ensure_memory};
use crate::folds::request::FoldProblem;
use crate::partition::DROPPED;
use crate::sizes::{Size, Window, real};
use crate::sort;
use crate::space::{Distances, Kind, real_key};

/// The work of one place in one step of the program.
const STEP_WORK: usize = 12;

/// A *place* is the number of sorted rows that lie before it.
pub(super) struct Column<'a> {
    problem: &'a FoldProblem<'a>,
    /// The rows by ascending value.
    rows: Vec<u32>,
    /// The weight before each place.
    sums: Vec<Size>,
    /// For each place at which a run ends, the first at which the next may begin.
    restarts: Vec<u32>,
    /// The same, but beyond the last row of each group that has a row before the place.
    group_restarts: Vec<u32>,
}

/// The most weight that some runs keep, by the place at which the next may begin.
struct RunLayer {
    first: usize,
    /// One more than that weight, or zero where no runs lead.
    gains: Vec<Cell<Size>>,
}

impl RunLayer {
    fn new(places: Range<usize>) -> Self {
        Self { first: places.start, gains: vec![Cell::new(0); places.len()] }
    }

    fn at(&self, place: usize) -> Option<&Cell<Size>> {
        self.gains.get(place.checked_sub(self.first)?)
    }

    fn gain(&self, place: usize) -> Size {
        self.at(place).map_or(0, Cell::get)
    }

    fn raise(&self, place: usize, gain: Size) {
        self.at(place).inspect(|best| best.set(best.get().max(gain)));
    }

    /// The most weight that is kept at any place, if runs lead to one.
    fn most(&self) -> Option<Size> {
        self.gains.iter().map(Cell::get).max()?.checked_sub(1)
    }
}

/// Folds of one share, which may stand for each other.
struct Alike {
    folds: Vec<u32>,
    /// A set of folds has a number, which each of these folds raises by this much.
    stride: usize,
}

/// What a run may weigh.
#[derive(Clone, Copy)]
struct RunFit {
    window: Window,
    /// Whether a heavier run counts as full, since trimming can drop its surplus.
    may_overflow: bool,
}

impl<'a> Column<'a> {
    /// Nothing unless the distance of two rows rises with the difference of their single values.
    pub fn new(
        problem: &'a FoldProblem,
        min_split: f64,
        control: &Control,
    ) -> Result<Option<Self>> {
        let Kind::Points(points) = &problem.space.kind else { return Ok(None) };
        if points.columns() > 1 || points.metric.norm().is_none() || points.metric.is_angular() {
            return Ok(None);
        }
        let count = points.rows();
        let mut keyed = control
            .tabulate(count, 1, |row| (points.given(row).next().map_or(0, real_key), row as u32))?;
        sort::ascending(&mut keyed, control)?;
        let rows: Vec<u32> = keyed.into_iter().map(|(_, row)| row).collect();
        let group = |place: usize| problem.groups.of_row[rows[place] as usize] as usize;
        let mut group_ends = vec![0; problem.groups.count];
        (0..count).for_each(|place| group_ends[group(place)] = place as u32 + 1);
        let (mut sums, mut restarts, mut group_restarts) = (vec![0], vec![0], vec![0]);
        for (last, &row) in rows.iter().enumerate() {
            control.tick(last)?;
            let mut next = (restarts[last] as usize).max(last + 1);
            while next < count && points.distance(row as usize, rows[next] as usize) < min_split {
                next += 1;
            }
            sums.push(sums[last] + problem.demands.sizes[row as usize]);
            restarts.push(next as u32);
            group_restarts.push(group_ends[group(last)].max(group_restarts[last]).max(next as u32));
        }
        Ok(Some(Self { problem, rows, sums, restarts, group_restarts }))
    }

    fn total(&self) -> Size {
        self.sums[self.rows.len()]
    }

    /// Calls `visit` for each of some `ends` with the best run that ends there, and with one more
    /// than the weight that is then kept. `visit` may raise the layer `before` from that end on.
    fn each_run(
        &self,
        before: &RunLayer,
        fit: RunFit,
        ends: Range<usize>,
        mut visit: impl FnMut(Range<usize>, Size),
    ) {
        let sums = &self.sums;
        let starts = before.first..before.first + before.gains.len();
        // Starts of runs within the window, with the gain so far. What they have lost ascends.
        let mut fitting: VecDeque<(usize, Size)> = VecDeque::new();
        // The next start that is not heavy enough yet, and the best gain before it.
        let (mut light, mut light_gain) = (starts.start, 0);
        // The same for the next start that is not too heavy yet.
        let (mut heavy, mut heavy_gain) = (starts.start, 0);
        for end in ends {
            while light < end && sums[end] - sums[light] >= fit.window.min {
                light_gain = light_gain.max(before.gain(light));
                if light_gain > 0 {
                    while fitting
                        .back()
                        .is_some_and(|&(start, gain)| gain + sums[light] - sums[start] < light_gain)
                    {
                        fitting.pop_back();
                    }
                    fitting.push_back((light, light_gain));
                }
                light += 1;
            }
            while heavy < light && sums[end] - sums[heavy] > fit.window.max {
                heavy_gain = heavy_gain.max(before.gain(heavy));
                heavy += 1;
            }
            while fitting.front().is_some_and(|&(start, _)| start < heavy) {
                fitting.pop_front();
            }
            let whole =
                fitting.front().map(|&(start, gain)| (gain + sums[end] - sums[start], start));
            let full = (fit.may_overflow && heavy_gain > 0)
                .then(|| (heavy_gain + fit.window.max, heavy - 1));
            if let Some((gain, start)) = whole.into_iter().chain(full).rev().max_by_key(|run| run.0)
            {
                visit(start..end, gain);
            }
        }
    }

    /// A weight that all valid folds drop at least, or the largest size if there are no such folds.
    /// It is not raised beyond what is `enough`.
    pub fn bound(&self, enough: Size, control: &Control) -> Result<Size> {
        let shares = &self.problem.shares;
        let places = self.rows.len() + 1;
        let affordable = tuning::LINE_BOUND_WORK.get(control) / (STEP_WORK * places);
        let counted = shares.parts().min(affordable.max(1));
        let mut kept = self.total();
        for _ in 0..tuning::BOUND_ROUNDS {
            let window = Window { min: 0, max: shares.capacity(kept) };
            let fit = RunFit { window, may_overflow: true };
            let mut layer = RunLayer::new(0..places);
            layer.raise(0, 1);
            for step in 1..=counted + 1 {
                control.check()?;
                // The last step adds any number of further runs.
                let next = (step <= counted).then(|| RunLayer::new(0..places));
                self.each_run(&layer, fit, 1..places, |run, gain| {
                    next.as_ref().unwrap_or(&layer).raise(self.restarts[run.end] as usize, gain);
                });
                layer = next.unwrap_or(layer);
            }
            let Some(most) = layer.most() else { return Ok(Size::MAX) };
            if std::mem::replace(&mut kept, most) == most || self.total() - kept >= enough {
                break;
            }
        }
        Ok(self.total() - kept)
    }

    /// Each row's label under the runs that keep the most weight, as even as that allows.
    ///
    /// If they `may_overflow`, a run may be too heavy, and its surplus counts as dropped.
    pub fn best_runs(&self, may_overflow: bool, control: &Control) -> Result<Option<Vec<u32>>> {
        let shares = &self.problem.shares;
        let budget = &mut Budget::fixed(control, tuning::RUNS_WORK.get(control) as u64);
        let orders = Orders::new(shares.fractions(), control);
        let fits = |low: Size, high: Size| -> Vec<RunFit> {
            let fit = |fold: usize| {
                let [least, most] = [low, high].map(|total| shares.window(fold, 0, total));
                RunFit { window: Window { min: least.min, max: most.max }, may_overflow }
            };
            (0..shares.parts()).map(fit).collect()
        };
        // Ranges of the kept weight that are still open, the highest last. The higher the range,
        // the fewer the places at which each run can end, and so the less work.
        let total = self.total();
        let tops = [0, total - total / 4, total - total / 16, total + 1];
        let mut open: Vec<Range<Size>> = tops.windows(2).map(|pair| pair[0]..pair[1]).collect();
        let mut best = None;
        while let Some(Range { start: low, end }) = open.pop() {
            if low >= end {
                continue;
            }
            let widest = fits(low, end - 1);
            let layers = self.layers(&orders, &widest, budget)?;
            if let Some(kept) = layers.last().and_then(RunLayer::most).filter(|&kept| kept >= low) {
                best = Some((widest, kept));
                // Fractional weights have far more totals than there are choices of runs.
                if end - 1 - low <= low >> 40 {
                    break;
                }
                let end = end.min(kept + 1);
                let middle = low.midpoint(end);
                open.extend([low..middle, middle..end]);
            }
            if budget.is_spent() {
                break;
            }
        }
        let Some((widest, kept)) = best else { return Ok(None) };
        let narrowed = |narrowing: Size| -> Vec<RunFit> {
            let fit = |(&fit, fraction): (&RunFit, &f64)| {
                let Window { min, max } = fit.window;
                let target = ((fraction * real(kept)) as Size).clamp(min.min(max), max);
                let part = |room: Size| room * narrowing / tuning::NARROWINGS;
                let min = min + part(target.saturating_sub(min));
                let max = max - part(max.saturating_sub(target + 1));
                RunFit { window: Window { min, max }, ..fit }
            };
            widest.iter().zip(shares.fractions()).map(fit).collect()
        };
        let mut failure = Ok(());
        let narrowing = last_true(tuning::NARROWINGS, |narrowing| {
            !budget.is_spent()
                && control.runs(Stage::EvenRuns)
                && (self.layers(&orders, &narrowed(narrowing), budget))
                    .map_err(|error| failure = Err(error))
                    .is_ok_and(|layers| layers.last().and_then(RunLayer::most) >= Some(kept))
        });
        failure?;
        let fits = narrowed(narrowing.unwrap_or(0));
        let layers = self.layers(&orders, &fits, budget)?;
        Ok(self.labels(&orders, &fits, &layers))
    }

    /// The layer of each set of folds, in which each fold is a run that meets its one of the `fits`.
    /// There are none if the work would be too much.
    fn layers(
        &self,
        orders: &Orders,
        fits: &[RunFit],
        budget: &mut Budget,
    ) -> Result<Vec<RunLayer>> {
        let all: Size = fits.iter().map(|fit| fit.window.min).sum();
        let Some(slack) = self.total().checked_sub(all) else { return Ok(Vec::new()) };
        // The runs before a place and those after it both need their least weight.
        let mut leasts: Vec<Size> = Vec::with_capacity(orders.sets);
        for set in 0..orders.sets {
            let last = orders.last_folds(set).next();
            leasts.push(last.map_or(0, |(rest, fold)| leasts[rest] + fits[fold].window.min));
        }
        let places = |least: Size| {
            self.sums.partition_point(|&sum| sum < least)
                ..self.sums.partition_point(|&sum| sum <= least + slack)
        };
        let spans: Vec<Range<usize>> = leasts.into_iter().map(places).collect();
        let entries: usize = spans.iter().map(Range::len).sum();
        if entries * STEP_WORK > tuning::RUNS_WORK.usual / 16 {
            return Ok(Vec::new());
        }
        ensure_memory(16 * entries as u128, "the runs of values")?;
        let mut layers: Vec<RunLayer> = Vec::with_capacity(orders.sets);
        for (set, span) in spans.into_iter().enumerate() {
            let layer = RunLayer::new(span.clone());
            if set == 0 {
                layer.raise(0, 1);
            }
            for (rest, fold) in orders.last_folds(set) {
                budget.charge(STEP_WORK * (span.len() + layers[rest].gains.len()))?;
                self.each_run(&layers[rest], fits[fold], span.clone(), |run, gain| {
                    layer.raise(self.restart(orders, set, run.end), gain);
                });
            }
            layers.push(layer);
        }
        Ok(layers)
    }

    /// The place in the layer of a `set` of folds whose last run has this `end`.
    fn restart(&self, orders: &Orders, set: usize, end: usize) -> usize {
        if set + 1 == orders.sets { end } else { self.group_restarts[end] as usize }
    }

    /// Traces the best runs back through their `layers`.
    fn labels(&self, orders: &Orders, fits: &[RunFit], layers: &[RunLayer]) -> Option<Vec<u32>> {
        let mut labels = vec![DROPPED; self.rows.len()];
        let (mut set, mut room) = (layers.len().checked_sub(1)?, self.rows.len());
        while set > 0 {
            let layer = &layers[set];
            let mut best: Option<(Size, Range<usize>, usize, usize)> = None;
            for (rest, fold) in orders.last_folds(set) {
                let ends = layer.first..layer.first + layer.gains.len();
                self.each_run(&layers[rest], fits[fold], ends, |run, gain| {
                    let place = self.restart(orders, set, run.end);
                    let is_best = best.as_ref().is_none_or(|best| gain > best.0);
                    if is_best && place <= room && layer.at(place).is_some() {
                        best = Some((gain, run, rest, fold));
                    }
                });
            }
            let (_, run, rest, fold) = best?;
            self.rows[run.clone()].iter().for_each(|&row| labels[row as usize] = fold as u32);
            (set, room) = (rest, run.start);
        }
        Some(labels)
    }
}

/// The sets of folds that may come first along the column. Each has a number, which is larger than
/// those of its subsets.
struct Orders {
    /// Empty if the sets would be too many. The folds then come in their given order.
    kinds: Vec<Alike>,
    sets: usize,
}

impl Orders {
    fn new(fractions: &[f64], control: &Control) -> Self {
        let mut folds: Vec<u32> = (0..fractions.len() as u32).collect();
        let share = |fold: &u32| fractions[*fold as usize].to_bits();
        sort::stably(&mut folds, |fold| share(fold).into());
        let mut orders = Self { kinds: Vec::new(), sets: 1 };
        for alike in folds.chunk_by(|a, b| share(a) == share(b)) {
            orders.kinds.push(Alike { folds: alike.to_vec(), stride: orders.sets });
            orders.sets = orders.sets.saturating_mul(alike.len() + 1);
        }
        match orders.sets > tuning::RUN_SETS.get(control).max(fractions.len() + 1) {
            true => Self { kinds: Vec::new(), sets: fractions.len() + 1 },
            false => orders,
        }
    }

    /// Each fold that may be the last of a `set`, and the set of the others.
    fn last_folds(&self, set: usize) -> impl Iterator<Item = (usize, usize)> {
        let last = move |kind: &Alike| {
            let count = set / kind.stride % (kind.folds.len() + 1);
            Some((set.checked_sub(kind.stride)?, kind.folds[count.checked_sub(1)?] as usize))
        };
        let given = set.checked_sub(1).filter(|_| self.kinds.is_empty()).map(|fold| (fold, fold));
        self.kinds.iter().filter_map(last).chain(given)
    }
}
