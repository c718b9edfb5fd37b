//! Simulated annealing on one level.
//!
//! Each vertex in turn is offered the part of a random neighbour. A load outside its window has a
//! price, which rises while it is outside and falls otherwise. A vertex that only this price
//! keeps from moving waits for one that wants to go the other way, and the two are swapped.

use fastrand::Rng;

use super::{Level, Limits, Loads, Outcome, Penalties, tuning};
use crate::control::{Budget, Stage};
use crate::error::Result;

/// What a partition costs. The methods add what they take to `work`.
pub(super) trait Cost {
    fn total(&self, labels: &[u32]) -> i64;

    /// How the total would change if a `vertex` moved `to` another part.
    fn change(&self, labels: &[u32], vertex: usize, to: u32, work: &mut usize) -> i64;

    /// Makes that move.
    fn apply(&mut self, labels: &mut [u32], vertex: usize, to: u32, work: &mut usize);
}

/// The best partition that about so much `work` finds from some `labels`. It starts at a `heat`,
/// as in [`tuning::HEAT`]. Without any, it also starts with windows that no move may break.
pub(super) fn anneal(
    level: &Level,
    limits: &Limits,
    labels: Vec<u32>,
    heat: f64,
    work: u64,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<Outcome> {
    match &level.nets {
        Some(nets) => {
            Annealer::new(level, limits, nets.under(&labels), labels, rng).run(heat, work, budget)
        }
        None => Annealer::new(level, limits, &level.graph, labels, rng).run(heat, work, budget),
    }
}

/// The number of slots for waiting vertices. With many parts, several pairs of them share one.
const SLOTS: usize = 1 << 14;

struct Annealer<'a, C> {
    level: &'a Level,
    limits: &'a Limits,
    cost: C,
    labels: Vec<u32>,
    loads: Loads<'a>,
    /// The present total of the cost.
    total: i64,
    temperature: f64,
    penalties: Penalties,
    /// For each class and pair of parts, the latest vertex that wanted to go from one to the other.
    waiting: Vec<u32>,
    rng: Rng,
    swaps: bool,
    /// The work that is not charged yet.
    work: usize,
}

impl<'a, C: Cost> Annealer<'a, C> {
    fn new(level: &'a Level, limits: &'a Limits, cost: C, labels: Vec<u32>, rng: &mut Rng) -> Self {
        Self {
            level,
            limits,
            total: cost.total(&labels),
            cost,
            loads: Loads::new(&level.demands, limits.parts, &labels),
            labels,
            temperature: 0.0,
            penalties: Penalties::new(limits, 0.0, 0.0, 0.0),
            waiting: vec![0; (limits.windows.len() * limits.parts).min(SLOTS)],
            rng: rng.fork(),
            swaps: true,
            work: 2 * level.size(),
        }
    }

    /// The median rise of the cost in a sample of moves that raise it.
    fn typical_change(&mut self) -> f64 {
        let count = self.labels.len();
        let mut changes = Vec::new();
        for _ in 0..(2 * count).min(2000) {
            let vertex = self.rng.u32(..count as u32) as usize;
            if let Some(to) = self.neighbours_part(vertex).filter(|&to| to != self.labels[vertex]) {
                let change = self.cost.change(&self.labels, vertex, to, &mut self.work);
                changes.extend((change > 0).then_some(change));
            }
            if changes.len() == 31 {
                break;
            }
        }
        changes.sort_unstable();
        changes.get(changes.len() / 2).map_or(1.0, |&change| change as f64)
    }

    #[inline(always)]
    fn neighbours_part(&mut self, vertex: usize) -> Option<u32> {
        let links = self.level.graph.of(vertex);
        let pick = (u64::from(self.rng.u32(..)) * links.len() as u64) >> 32;
        links.get(pick as usize).map(|link| self.labels[link.head as usize])
    }

    fn run(mut self, heat: f64, work: u64, budget: &mut Budget) -> Result<Outcome> {
        let typical = self.typical_change();
        let rows_per_vertex = self.limits.rows() / self.labels.len() as f64;
        let least_penalty = 0.01 * typical / rows_per_vertex;
        let most_penalty = 1e12 * least_penalty;
        let first_penalty = if heat > 0.0 {
            tuning::FIRST_PENALTY * typical / rows_per_vertex
        } else {
            most_penalty
        };
        self.penalties = Penalties::new(self.limits, first_penalty, least_penalty, most_penalty);
        let mut best = Outcome {
            violation: self.survey(1.0, false),
            cost: self.total as u128,
            labels: self.labels.clone(),
        };
        let began = budget.used();
        let mut late_sweeps = 0;
        while !best.is_perfect() && !budget.is_late() {
            let progress = (budget.used() - began) as f64 / work.max(1) as f64;
            let is_frozen = progress > 1.0 - tuning::FREEZING_SHARE;
            self.temperature = if is_frozen || !budget.control.runs(Stage::Annealing) {
                0.0
            } else {
                heat * typical * tuning::COOLING.powf(progress)
            };
            // A few more sweeps are worth it, if they may be what makes the loads valid.
            late_sweeps += usize::from(progress >= 1.0);
            if late_sweeps > if best.violation > 0.0 { 12 } else { 0 } {
                break;
            }
            let began_sweep = budget.used();
            self.sweep(budget)?;
            // With few sweeps in all, the prices have to adapt in larger steps.
            let pace =
                (40.0 * (budget.used() - began_sweep) as f64 / work.max(1) as f64).clamp(1.0, 4.0);
            let step = tuning::PENALTY_STEP.powf(if is_frozen { 4.0 } else { pace });
            let violation = self.survey(step, !is_frozen);
            if (violation, self.total as u128) < (best.violation, best.cost) {
                best.violation = violation;
                best.cost = self.total as u128;
                best.labels.copy_from_slice(&self.labels);
            }
        }
        Ok(best)
    }

    /// Adapts the prices by a `factor`, and returns the total violation.
    fn survey(&mut self, factor: f64, may_fall: bool) -> f64 {
        self.work += 100 + 4 * self.limits.windows.len();
        self.penalties.survey(&self.loads, self.limits, factor, may_fall)
    }

    /// The price of the windows if a `vertex` moved.
    #[inline(always)]
    fn price(&mut self, vertex: usize, from: u32, to: u32) -> f64 {
        self.work += 25 * self.level.demands.classes(vertex).len();
        self.penalties.shift(&self.loads, self.limits, vertex, from, to)
    }

    fn sweep(&mut self, budget: &mut Budget) -> Result<()> {
        let count = self.labels.len();
        // Jumps to a part that is no neighbour serve the balance, and are seldom of use.
        let mut next_jump =
            if self.penalties.violated.is_empty() || !budget.control.runs(Stage::Jumps) {
                usize::MAX
            } else {
                self.rng.usize(..16)
            };
        let first = self.rng.usize(..count);
        let has_classes = self.limits.measures > 1 && budget.control.runs(Stage::ClassJumps);
        self.swaps = budget.control.runs(Stage::Swaps);
        for (turn, vertex) in (first..count).chain(0..first).enumerate() {
            let from = self.labels[vertex];
            match self.neighbours_part(vertex) {
                None if !budget.control.runs(Stage::Loners) => {}
                None => self.place_loner(vertex),
                Some(_) if has_classes && self.has_broken_class(vertex) && self.rng.bool() => {
                    let to = self.rng.u32(..self.limits.parts as u32);
                    if to != from && self.price(vertex, from, to) < 0.0 {
                        self.offer(vertex, to);
                    }
                }
                Some(to) if to != from => self.offer(vertex, to),
                Some(_) if turn >= next_jump => {
                    next_jump = turn + 16;
                    let needy =
                        self.penalties.violated[self.rng.usize(..self.penalties.violated.len())];
                    let to = if needy == from {
                        self.rng.u32(..self.limits.parts as u32)
                    } else {
                        needy
                    };
                    if to != from && self.price(vertex, from, to) < 0.0 {
                        self.offer(vertex, to);
                    }
                }
                Some(_) => {}
            }
            self.work += 5;
            if self.work > 50_000 {
                budget.charge(std::mem::take(&mut self.work))?;
            }
        }
        budget.charge(std::mem::take(&mut self.work))
    }

    #[inline(always)]
    fn has_broken_class(&mut self, vertex: usize) -> bool {
        let classes = self.level.demands.classes(vertex);
        self.work += classes.len();
        classes.iter().any(|&[measure, _]| self.penalties.is_broken[measure as usize])
    }

    /// Moves a vertex without neighbours to where it balances best, which makes room for others.
    fn place_loner(&mut self, vertex: usize) {
        let from = self.labels[vertex];
        let to = self.rng.u32(..self.limits.parts as u32);
        if to != from {
            self.work += 20;
            let violation = self.price(vertex, from, to);
            if violation < 0.0
                || (violation == 0.0
                    && self.loads.unevenness_shift(self.limits, vertex, from, to) < 0.0)
            {
                self.make(vertex, to, 0);
            }
        }
    }

    #[inline(always)]
    fn make(&mut self, vertex: usize, to: u32, change: i64) {
        self.loads.shift(vertex, self.labels[vertex], to);
        self.cost.apply(&mut self.labels, vertex, to, &mut self.work);
        self.total += change;
    }

    /// Moves a `vertex` if the temperature allows it, alone or in a swap.
    #[inline]
    fn offer(&mut self, vertex: usize, to: u32) {
        let from = self.labels[vertex];
        self.work += 40;
        let change = self.cost.change(&self.labels, vertex, to, &mut self.work);
        if self.penalties.violated.is_empty() && change as f64 > 10.0 * self.temperature {
            return;
        }
        let price = self.price(vertex, from, to);
        let rise = change as f64 + price;
        let is_hopeless = (change as f64).min(rise) > 10.0 * self.temperature;
        let allowance = if rise <= 0.0 || is_hopeless {
            0.0
        } else {
            -self.temperature * f64::from((1.0 - self.rng.f32()).ln())
        };
        if rise <= allowance {
            return self.make(vertex, to, change);
        } else if change as f64 > allowance || !self.swaps {
            return;
        }
        let class = self.level.demands.classes(vertex).first().map_or(0, |entry| entry[0] as usize);
        let parts = self.limits.parts;
        let slots = self.waiting.len();
        let slot =
            |from: u32, to: u32| ((class * parts + from as usize) * parts + to as usize) % slots;
        self.waiting[slot(from, to)] = vertex as u32;
        let partner = self.waiting[slot(to, from)] as usize;
        if self.labels[partner] != to {
            return;
        }
        self.make(vertex, to, change);
        let other = self.cost.change(&self.labels, partner, from, &mut self.work);
        let other_price = self.price(partner, to, from);
        if rise + other as f64 + other_price <= allowance {
            self.make(partner, from, other);
        } else {
            self.make(vertex, from, -change);
            // Pricing a vertex of very many neighbours again and again would take all the work.
            if self.level.graph.of(partner).len() > tuning::WAITING_DEGREE {
                self.waiting[slot(to, from)] = vertex as u32;
            }
        }
        self.work += 40;
    }
}
