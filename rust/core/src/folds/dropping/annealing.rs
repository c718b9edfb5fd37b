//! Simulated annealing on a vertex separator.
//!
//! A vertex joins a fold, and its neighbours in other folds are dropped. Small components change
//! their fold as a whole, which costs nothing and keeps the folds balanced. A load outside its
//! window has a price, which rises while it is outside and falls otherwise.
//!
//! Without this search, 18 % more is dropped, and without its moves of components, up to 5 % more.

use fastrand::Rng;

use super::{ConflictGraph, tuning};
use crate::annealing::{Cooling, Penalties, allowance};
use crate::control::{Budget, Stage};
use crate::error::Result;
use crate::graph_partitioning::{Loads, PartLimits, WindowPrices, fills_all};
use crate::partition::DROPPED;
use crate::sizes::real;

/// Improves `labels` that have no conflict, for about so much `work`. They may end unbalanced.
pub(super) fn anneal(
    conflicts: &ConflictGraph,
    labels: &mut [u32],
    work: u64,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<()> {
    let ConflictGraph { problem, demands, cells, .. } = conflicts;
    let shares = &problem.shares;
    let loads = Loads::new(demands, shares.parts(), labels);
    let limits = shares.limits(&loads.totals());
    let total = problem.weights.total();
    let mut search = Separator {
        conflicts,
        prices: WindowPrices::new(&limits, Penalties::soft(limits.windows.len(), 1.0)),
        limits,
        loads,
        dropped: (0..labels.len() as u32)
            .filter(|&vertex| labels[vertex as usize] == DROPPED)
            .collect(),
        labels: labels.to_vec(),
        rows_per_unit: problem.demands.len() as f64 / real(total).max(1.0),
        temperature: 0.0,
        touched: Vec::new(),
        rng: rng.fork(),
        work: 0,
    };
    let rows_per_cell = match conflicts.homes.is_empty() {
        true => problem.demands.len() as f64 / cells.count as f64,
        false => 1.0,
    };
    let cooling = Cooling::new(
        tuning::SEPARATOR_HEAT * rows_per_cell,
        tuning::SEPARATOR_COOLING,
        work,
        budget,
    );
    // What the best labels drop, with an estimate of what trimming them would add.
    let mut best = f64::INFINITY;
    loop {
        let kept = search.loads.totals();
        search.limits = shares.limits(&kept);
        let violation = search.prices.survey(&search.loads, &search.limits, 1.0, true);
        let score =
            real(total - kept[0]) * search.rows_per_unit + shares.parts() as f64 * violation;
        if score < best && fills_all(&search.labels[..cells.count], shares.parts()) {
            best = score;
            labels.copy_from_slice(&search.labels);
        }
        if cooling.progress(budget) >= 1.0 || best == 0.0 || budget.is_late() {
            return Ok(());
        }
        search.temperature = cooling.temperature(budget);
        search.round(budget)?;
    }
}

struct Separator<'a> {
    conflicts: &'a ConflictGraph<'a>,
    /// The limits for what was kept at the start of this round.
    limits: PartLimits,
    labels: Vec<u32>,
    loads: Loads<'a>,
    /// The dropped vertices, in any order.
    dropped: Vec<u32>,
    /// What one unit of size comes to in rows.
    rows_per_unit: f64,
    temperature: f64,
    prices: WindowPrices,
    /// The vertices of the move that is being priced.
    touched: Vec<u32>,
    rng: Rng,
    /// The work that is not charged yet.
    work: usize,
}

impl Separator<'_> {
    fn round(&mut self, budget: &mut Budget) -> Result<()> {
        let parts = self.limits.parts as u32;
        self.work += 300 + 30 * self.limits.windows.len() + self.labels.len() / 8;
        for turn in 0..16 + 2 * self.dropped.len() + self.labels.len() / 64 {
            self.work += 25;
            if turn % 8 != 0 && !self.dropped.is_empty() {
                let place = self.rng.u32(..self.dropped.len() as u32) as usize;
                let vertex = self.dropped[place] as usize;
                let links = self.conflicts.graph.of(vertex);
                let neighbour = links.get(self.rng.u32(..links.len().max(1) as u32) as usize);
                let near = neighbour.map_or(DROPPED, |link| self.labels[link.head as usize]);
                let fold = match self.conflicts.homes.get(vertex).copied().unwrap_or(near) {
                    DROPPED if self.rng.u8(..4) > 0 => continue,
                    DROPPED => self.rng.u32(..parts),
                    fold => fold,
                };
                if self.offer(vertex, fold) {
                    self.dropped.swap_remove(place);
                }
            } else if self.conflicts.homes.is_empty() {
                self.rebalance(budget.control.runs(Stage::ComponentMoves));
            }
            if self.work > 50_000 {
                budget.charge(std::mem::take(&mut self.work))?;
            }
        }
        budget.charge(std::mem::take(&mut self.work))
    }

    /// Tries a move of a random kept vertex.
    fn rebalance(&mut self, moves_components: bool) {
        let vertex = self.rng.u32(..self.labels.len() as u32) as usize;
        let from = self.labels[vertex];
        let to = self.rng.u32(..self.limits.parts as u32);
        if from == DROPPED || from == to || (moves_components && self.move_component(vertex, to)) {
            return;
        }
        let violated = &self.prices.violated;
        if self.conflicts.is_hub(vertex) || violated.contains(&to) {
            self.offer(vertex, to);
        } else if violated.contains(&from) {
            let relief = -self.prices.change::<false>(&self.loads, &self.limits, vertex, from);
            if relief > self.weight(vertex) {
                self.loads.remove(vertex, from);
                self.labels[vertex] = DROPPED;
                self.dropped.push(vertex as u32);
            }
        }
    }

    #[inline(always)]
    fn weight(&self, vertex: usize) -> f64 {
        real(self.conflicts.demands.sizes[vertex]) * self.rows_per_unit
    }

    /// Puts a `vertex` into a `fold` and drops its rivals, if the temperature allows it.
    fn offer(&mut self, vertex: usize, fold: u32) -> bool {
        let from = self.labels[vertex];
        let gain = if from == DROPPED { self.weight(vertex) } else { 0.0 };
        let allowance = gain + allowance(self.temperature, &mut self.rng);
        let mut price = self.prices.change::<true>(&self.loads, &self.limits, vertex, fold);
        // Dropping rivals may also relieve their folds, which is not counted on for an early exit.
        let most = allowance - price.min(0.0);
        let mut lost = 0.0;
        self.touched.clear();
        self.work += 30 + 5 * self.conflicts.demands.classes(vertex).len();
        for link in self.conflicts.graph.of(vertex) {
            self.work += 2;
            let other = link.head as usize;
            if self.labels[other] != fold && self.labels[other] != DROPPED {
                lost += self.weight(other);
                if lost > most || self.conflicts.is_hub(other) {
                    return false;
                }
                self.touched.push(link.head);
            }
        }
        self.touched.extend((from != DROPPED).then_some(vertex as u32));
        for other in self.touched.iter().map(|&other| other as usize) {
            price +=
                self.prices.change::<false>(&self.loads, &self.limits, other, self.labels[other]);
            self.loads.remove(other, self.labels[other]);
            self.work += 20 + 10 * self.conflicts.demands.classes(other).len();
        }
        if lost + price > allowance {
            self.touched
                .iter()
                .for_each(|&other| self.loads.add(other as usize, self.labels[other as usize]));
            return false;
        }
        for &other in self.touched.iter().filter(|&&other| other as usize != vertex) {
            self.labels[other as usize] = DROPPED;
            self.dropped.push(other);
        }
        self.labels[vertex] = fold;
        self.loads.add(vertex, fold);
        true
    }

    /// Moves the component of a `vertex` if it is small, and that balances the folds better.
    /// Returns whether it is small.
    fn move_component(&mut self, vertex: usize, to: u32) -> bool {
        let from = self.labels[vertex];
        let is_small = self.conflicts.relabel_component(
            &mut self.labels,
            vertex,
            to,
            &mut self.touched,
            &mut self.work,
        );
        let members = || self.touched.iter().map(|&member| member as usize);
        if is_small {
            let mut change = (0.0, 0.0);
            for member in members() {
                change.0 += self.loads.violation_shift(&self.limits, member, from, to);
                change.1 += self.loads.unevenness_shift(&self.limits, member, from, to);
                self.loads.shift(member, from, to);
                self.work += 40 + 20 * self.conflicts.demands.classes(member).len();
            }
            if change < (0.0, 0.0) {
                return true;
            }
            members().for_each(|member| self.loads.shift(member, to, from));
        }
        members().for_each(|member| self.labels[member] = from);
        is_small
    }
}
