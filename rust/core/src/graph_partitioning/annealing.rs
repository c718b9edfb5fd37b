//! Simulated annealing on one level.
//!
//! Each vertex in turn is offered the part of a random neighbour. A load outside its window has a
//! price, which rises while it is outside and falls otherwise. While a window is broken, some
//! vertices are also offered a part that is no neighbour, which is called a *jump*.
//!
//! At no temperature, up to 9 % more rows leak; without jumps, 2 % more; and without the jumps of a
//! class that breaks a window, up to 12 % more.

use fastrand::Rng;

use super::cost::Tally;
use super::{GraphLevel, Loads, Outcome, PartLimits, WindowPrices, tuning};
use crate::annealing::{Cooling, Penalties, allowance, is_hopeless};
use crate::control::{Budget, Stage};
use crate::error::Result;

/// The best partition that about so much `work` finds from some `labels`. It starts at a `heat`,
/// as in [`tuning::HEAT`]. Without any, it also starts with windows that no move may break.
pub(super) fn anneal(
    level: &GraphLevel,
    limits: &PartLimits,
    labels: Vec<u32>,
    heat: f64,
    work: u64,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<Outcome> {
    let rng = &mut rng.fork();
    let cost = level.tally(&labels);
    let mut pending = 2 * level.size();
    let typical = typical_change(level, &cost, &labels, rng, &mut pending);
    let penalties = if heat > 0.0 { Penalties::soft } else { Penalties::hard };
    let rows_per_vertex = limits.rows() / labels.len() as f64;
    let annealer = Annealer {
        level,
        limits,
        total: cost.total(&labels),
        cost,
        loads: Loads::new(&level.demands, limits.parts, &labels),
        labels,
        temperature: 0.0,
        prices: WindowPrices::new(
            limits,
            penalties(limits.windows.len(), typical / rows_per_vertex),
        ),
        rng: rng.clone(),
        work: pending,
    };
    annealer.run(&Cooling::new(heat * typical, tuning::COOLING, work, budget), budget)
}

/// The median rise of the `cost` in a sample of moves that raise it.
fn typical_change(
    level: &GraphLevel,
    cost: &Tally,
    labels: &[u32],
    rng: &mut Rng,
    work: &mut usize,
) -> f64 {
    let rises = (0..(2 * labels.len()).min(2000)).filter_map(|_| {
        let vertex = rng.u32(..labels.len() as u32) as usize;
        let to = neighbours_part(level, labels, vertex, rng).filter(|&to| to != labels[vertex])?;
        Some(cost.change(labels, vertex, to, work)).filter(|&change| change > 0)
    });
    let mut rises: Vec<i64> = rises.take(31).collect();
    rises.sort_unstable();
    rises.get(rises.len() / 2).map_or(1.0, |&rise| rise as f64)
}

/// The part of a random neighbour of a `vertex`, if it has any.
#[inline(always)]
fn neighbours_part(
    level: &GraphLevel,
    labels: &[u32],
    vertex: usize,
    rng: &mut Rng,
) -> Option<u32> {
    let links = level.graph.of(vertex);
    let pick = (u64::from(rng.u32(..)) * links.len() as u64) >> 32;
    links.get(pick as usize).map(|link| labels[link.head as usize])
}

struct Annealer<'a> {
    level: &'a GraphLevel,
    limits: &'a PartLimits,
    cost: Tally<'a>,
    labels: Vec<u32>,
    loads: Loads<'a>,
    /// The present total of the cost.
    total: i64,
    temperature: f64,
    prices: WindowPrices,
    rng: Rng,
    /// The work that is not charged yet.
    work: usize,
}

impl Annealer<'_> {
    fn run(mut self, cooling: &Cooling, budget: &mut Budget) -> Result<Outcome> {
        let mut best = Outcome {
            violation: self.survey(0.0, false),
            cost: self.total as u128,
            labels: self.labels.clone(),
        };
        let mut late_sweeps = 0;
        while !best.is_perfect() && !budget.is_late() {
            let progress = cooling.progress(budget);
            let is_frozen = progress > 1.0 - tuning::FREEZING_SHARE;
            self.temperature = if is_frozen || !budget.control.runs(Stage::Annealing) {
                0.0
            } else {
                cooling.temperature(budget)
            };
            // A few more sweeps are worth it, if they may be what makes the loads valid.
            late_sweeps += usize::from(progress >= 1.0);
            if late_sweeps > if best.violation > 0.0 { tuning::LATE_SWEEPS } else { 0 } {
                break;
            }
            self.sweep(budget)?;
            // With few sweeps in all, the prices have to adapt in larger steps.
            let due = tuning::PRICE_STEPS * (cooling.progress(budget) - progress);
            let most = tuning::PRICE_STEPS_PER_SWEEP;
            let violation =
                self.survey(if is_frozen { most } else { due.clamp(1.0, most) }, !is_frozen);
            if (violation, self.total as u128) < (best.violation, best.cost) {
                best.violation = violation;
                best.cost = self.total as u128;
                best.labels.copy_from_slice(&self.labels);
            }
        }
        Ok(best)
    }

    /// Adapts the prices by so many `steps`, and returns the total violation.
    fn survey(&mut self, steps: f64, may_fall: bool) -> f64 {
        self.work += 100 + 4 * self.limits.windows.len();
        self.prices.survey(&self.loads, self.limits, steps, may_fall)
    }

    /// The price of the windows if a `vertex` moved.
    #[inline(always)]
    fn price(&mut self, vertex: usize, from: u32, to: u32) -> f64 {
        self.work += 25 * self.level.demands.classes(vertex).len();
        self.prices.shift(&self.loads, self.limits, vertex, from, to)
    }

    fn sweep(&mut self, budget: &mut Budget) -> Result<()> {
        let count = self.labels.len();
        // Jumps to a part that is no neighbour serve the balance, and are seldom of use.
        let mut next_jump = if self.prices.violated.is_empty() || !budget.control.runs(Stage::Jumps)
        {
            usize::MAX
        } else {
            self.rng.usize(..tuning::JUMP_PERIOD)
        };
        let first = self.rng.usize(..count);
        let has_classes = self.limits.measures > 1 && budget.control.runs(Stage::ClassJumps);
        for (turn, vertex) in (first..count).chain(0..first).enumerate() {
            let from = self.labels[vertex];
            match neighbours_part(self.level, &self.labels, vertex, &mut self.rng) {
                _ if self.level.demands.is_fixed(vertex) => {}
                _ if has_classes && self.has_broken_class(vertex) && self.rng.bool() => {
                    let to = self.rng.u32(..self.limits.parts as u32);
                    if to != from && self.price(vertex, from, to) < 0.0 {
                        self.offer(vertex, to);
                    }
                }
                Some(to) if to != from => self.offer(vertex, to),
                _ if turn >= next_jump => {
                    next_jump = turn + tuning::JUMP_PERIOD;
                    let needy = self.prices.violated[self.rng.usize(..self.prices.violated.len())];
                    let to = if needy == from {
                        self.rng.u32(..self.limits.parts as u32)
                    } else {
                        needy
                    };
                    if to != from && self.price(vertex, from, to) < 0.0 {
                        self.offer(vertex, to);
                    }
                }
                _ => {}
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
        classes.iter().any(|&[measure, _]| self.prices.is_broken[measure as usize])
    }

    #[inline(always)]
    fn make(&mut self, vertex: usize, to: u32, change: i64) {
        self.loads.shift(vertex, self.labels[vertex], to);
        self.cost.apply(&mut self.labels, vertex, to, &mut self.work);
        self.total += change;
    }

    /// Moves a `vertex` if the temperature allows it.
    #[inline]
    fn offer(&mut self, vertex: usize, to: u32) {
        let from = self.labels[vertex];
        self.work += 40;
        let change = self.cost.change(&self.labels, vertex, to, &mut self.work);
        if self.prices.violated.is_empty() && is_hopeless(change as f64, self.temperature) {
            return;
        }
        let price = self.price(vertex, from, to);
        let rise = change as f64 + price;
        let allowance = if rise <= 0.0 || is_hopeless(rise, self.temperature) {
            0.0
        } else {
            allowance(self.temperature, &mut self.rng)
        };
        if rise <= allowance {
            self.make(vertex, to, change);
        }
    }
}
