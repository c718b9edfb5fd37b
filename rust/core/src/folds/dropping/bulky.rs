//! Simulated annealing on a vertex separator whose cells or groups are too bulky for the windows.
//!
//! A station with a third of all readings fits no fold, and yet should lose only its surplus. So
//! here no window has a price. A move is judged by the weight that trimming would leave after it.
//!
//! Without it, 9 % more of such cells' weight is dropped.

use fastrand::Rng;

use super::{ConflictGraph, tuning};
use crate::annealing::{Cooling, allowance};
use crate::control::Budget;
use crate::error::Result;
use crate::folds::shares::Shares;
use crate::graph_partitioning::{Demands, Loads, PartLimits, fills_all};
use crate::partition::DROPPED;
use crate::sizes::{Size, real};

/// Whether one of the sets of rows that have these `demands` holds more than a window is wide.
pub(super) fn is_any_bulky(demands: &Demands, limits: &PartLimits) -> bool {
    let mut is_bulky = false;
    for set in 0..demands.len() {
        demands.each(set, |measure, amount| {
            let window = limits.windows[measure];
            is_bulky |= amount > window.max.saturating_sub(window.min);
        });
    }
    is_bulky
}

/// Improves `labels` that have no conflict, for about so much `work`.
pub(super) fn anneal(
    conflicts: &ConflictGraph,
    labels: &mut [u32],
    work: u64,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<()> {
    let ConflictGraph { problem, demands, cells, .. } = conflicts;
    let parts = problem.shares.parts();
    let mut search = BulkySearch {
        conflicts,
        loads: Loads::new(demands, parts, labels),
        labels: labels.to_vec(),
        kept: 0.0,
        dropped: Vec::new(),
        moved: Vec::new(),
        touched: Vec::new(),
        work: 0,
    };
    search.kept = search.kept_after_trimming();
    let unit = real(problem.weights.total()) / cells.count as f64;
    let cooling =
        Cooling::new(tuning::SEPARATOR_HEAT * unit, tuning::SEPARATOR_COOLING, work, budget);
    let mut best = -1.0;
    loop {
        if search.kept > best && fills_all(&search.labels[..cells.count], parts) {
            best = search.kept;
            labels.copy_from_slice(&search.labels);
        }
        if cooling.progress(budget) >= 1.0 || budget.is_late() {
            return Ok(());
        }
        let temperature = cooling.temperature(budget);
        search.dropped.clear();
        search.dropped.extend((0..labels.len()).filter(|&vertex| search.labels[vertex] == DROPPED));
        for _ in 0..16 + labels.len() / 8 {
            search.step(temperature, rng);
            budget.charge(std::mem::take(&mut search.work))?;
        }
        budget.charge(2 * labels.len())?;
    }
}

struct BulkySearch<'a> {
    conflicts: &'a ConflictGraph<'a>,
    labels: Vec<u32>,
    loads: Loads<'a>,
    /// What trimming would leave of the loads.
    kept: f64,
    /// The vertices that were dropped at the start of this round.
    dropped: Vec<usize>,
    /// The vertices of the move that is being tried, with their labels before it.
    moved: Vec<(usize, u32)>,
    touched: Vec<u32>,
    /// The work that is not charged yet.
    work: usize,
}

impl BulkySearch<'_> {
    /// Gives a vertex another fold, with its component or else by dropping its rivals, if the
    /// `temperature` allows it.
    fn step(&mut self, temperature: f64, rng: &mut Rng) {
        let conflicts = self.conflicts;
        self.work += 30;
        let vertex = match self.dropped.is_empty() || rng.bool() {
            true => rng.usize(..self.labels.len()),
            false => self.dropped[rng.usize(..self.dropped.len())],
        };
        let links = conflicts.graph.of(vertex);
        let near = rng.choice(links).map_or(DROPPED, |link| self.labels[link.head as usize]);
        let from = self.labels[vertex];
        let follows = from == DROPPED && near != DROPPED && rng.u8(..4) > 0;
        let to = if follows { near } else { rng.u32(..conflicts.problem.shares.parts() as u32) };
        if to == from {
            return;
        }
        self.moved.clear();
        if from != DROPPED && rng.bool() {
            let Self { labels, touched, work, .. } = self;
            let is_small = conflicts.relabel_component(labels, vertex, to, touched, work);
            touched.iter().for_each(|&member| labels[member as usize] = from);
            if !is_small {
                return;
            }
            (0..self.touched.len()).for_each(|at| self.relabel(self.touched[at] as usize, to));
        } else {
            self.work += 4 * links.len();
            let is_rival = |labels: &[u32], other: usize| ![to, DROPPED].contains(&labels[other]);
            let mut others = conflicts.neighbours(vertex);
            if others.any(|other| conflicts.is_hub(other) && is_rival(&self.labels, other)) {
                return;
            }
            for other in conflicts.neighbours(vertex) {
                if is_rival(&self.labels, other) {
                    self.relabel(other, DROPPED);
                }
            }
            self.relabel(vertex, to);
        }
        let kept = self.kept_after_trimming();
        if self.kept - kept <= allowance(temperature, rng) {
            self.kept = kept;
        } else {
            for at in 0..self.moved.len() {
                self.relabel(self.moved[at].0, self.moved[at].1);
            }
        }
    }

    fn relabel(&mut self, vertex: usize, to: u32) {
        let from = std::mem::replace(&mut self.labels[vertex], to);
        if from != DROPPED {
            self.loads.remove(vertex, from);
        }
        if to != DROPPED {
            self.loads.add(vertex, to);
        }
        self.moved.push((vertex, from));
        self.work += 10 + 5 * self.conflicts.demands.classes(vertex).len();
    }

    /// An estimate of the weight that is left once the sizes and the classes are balanced.
    fn kept_after_trimming(&mut self) -> f64 {
        let problem = self.conflicts.problem;
        let shares = &problem.shares;
        let by_size = balanced_total(shares, shares.balance, self.loads.of(0));
        self.work += 12 * shares.parts();
        let Some(stray) = shares.class_balance else { return by_size };
        self.work += 12 * shares.parts() * (problem.demands.measures - 1);
        let by_classes = problem.demands.labellings.iter().map(|labelling| {
            let kept = |measure: usize| balanced_total(shares, stray, self.loads.of(measure));
            let rows: f64 = labelling.measures.clone().map(kept).sum();
            rows * real(problem.weights.total()) / labelling.rows as f64
        });
        by_classes.fold(by_size, f64::min)
    }
}

/// An estimate of what is left of some `loads` once none may `stray` further from its share.
fn balanced_total(shares: &Shares, stray: f64, loads: impl Iterator<Item = Size> + Clone) -> f64 {
    let folds = || loads.clone().map(real).zip(shares.fractions());
    let mut total: f64 = folds().map(|(load, _)| load).sum();
    // The windows are rounded outwards, by half a unit on average.
    for _ in 0..shares.parts().min(8) {
        let (mut held, mut full) = (0.0, 0.0);
        for (load, fraction) in folds() {
            let share = fraction * (1.0 + stray);
            if load > share * total + 0.5 {
                (held, full) = (held + 0.5, full + share);
            } else {
                held += load;
            }
        }
        match held / (1.0 - full) {
            lower if (0.0..total).contains(&lower) => total = lower,
            _ => break,
        }
    }
    let filled = folds().map(|(load, fraction)| (load + 1.0) / (fraction * (1.0 - stray).max(0.0)));
    filled.fold(total, f64::min)
}
