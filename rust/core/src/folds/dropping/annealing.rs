//! Simulated annealing on a vertex separator.
//!
//! A vertex joins a fold, and its neighbours in other folds are dropped. Small components change
//! their fold as a whole, which costs nothing and keeps the folds balanced. A load outside its
//! window has a price, which rises while any load is outside and falls otherwise.

use fastrand::Rng;

use super::{Conflicts, tuning};
use crate::control::{Budget, Control};
use crate::error::Result;
use crate::partition::DROPPED;
use crate::partitioning::{Limits, Loads};
use crate::sizes::real;

/// Labels for all vertices, given those of the rows. It drops rows until none conflict, those with
/// the most conflicts for their weight first.
pub(super) fn cover(
    conflicts: &Conflicts,
    mut labels: Vec<u32>,
    control: &Control,
) -> Result<Vec<u32>> {
    let graph = &conflicts.graph;
    for hub in conflicts.rows..graph.vertices() {
        labels.push(labels[graph.of(hub)[0].head as usize]);
    }
    let rivals = |labels: &[u32], row: usize| {
        let others = graph.of(row).iter().map(|link| labels[link.head as usize]);
        others.filter(|&other| other != DROPPED && other != labels[row]).count()
    };
    let urgency =
        |row: usize| rivals(&labels, row) as f64 / real(conflicts.demands.sizes[row]).max(0.5);
    let mut order = control.tabulate(conflicts.rows, 64, |row| (urgency(row), row))?;
    order.retain(|own| own.0 > 0.0);
    order.sort_by(|a, b| b.0.total_cmp(&a.0));
    control.each(order.into_iter(), |(_, row)| {
        if rivals(&labels, row) > 0 {
            labels[row] = DROPPED;
        }
    })?;
    Ok(labels)
}

/// Improves `labels` that have no conflict, for about so much `work`. They may end unbalanced.
pub(super) fn anneal(
    conflicts: &Conflicts,
    labels: &mut [u32],
    work: u64,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<()> {
    let loads = Loads::new(&conflicts.demands, conflicts.shares.parts(), labels);
    let totals = conflicts.demands.totals();
    let mut search = Separator {
        conflicts,
        limits: conflicts.shares.limits(&loads.totals()),
        loads,
        dropped: (0..labels.len() as u32)
            .filter(|&vertex| labels[vertex as usize] == DROPPED)
            .collect(),
        labels: labels.to_vec(),
        rows_per_unit: conflicts.rows as f64 / real(totals[0]).max(1.0),
        temperature: 0.0,
        penalty: 0.3,
        touched: Vec::new(),
        rng: rng.fork(),
        work: 0,
    };
    let [hottest, coldest] = tuning::TEMPERATURES;
    let began = budget.used();
    // What the best labels drop, with an estimate of what trimming them would add.
    let mut best = f64::INFINITY;
    loop {
        let kept = search.loads.totals();
        search.limits = conflicts.shares.limits(&kept);
        let violation = search.loads.violation(&search.limits);
        let score = real(totals[0] - kept[0]) * search.rows_per_unit
            + search.limits.parts as f64 * violation;
        if score < best {
            best = score;
            labels.copy_from_slice(&search.labels);
        }
        let progress = (budget.used() - began) as f64 / work.max(1) as f64;
        if progress >= 1.0 || best == 0.0 || budget.is_late() {
            return Ok(());
        }
        let step = if violation > 0.0 { tuning::PENALTY_STEP } else { 1.0 / tuning::PENALTY_STEP };
        search.penalty = (search.penalty * step).clamp(0.02, 1e6);
        search.temperature = hottest * (coldest / hottest).powf(progress);
        search.round(budget)?;
    }
}

struct Separator<'a> {
    conflicts: &'a Conflicts<'a>,
    /// The limits for what was kept at the start of this round.
    limits: Limits,
    labels: Vec<u32>,
    loads: Loads<'a>,
    /// The dropped vertices, in any order.
    dropped: Vec<u32>,
    /// What one unit of size comes to in rows.
    rows_per_unit: f64,
    temperature: f64,
    /// The price of a violation of one row.
    penalty: f64,
    /// The vertices of the move that is being priced.
    touched: Vec<u32>,
    rng: Rng,
    /// The work that is not charged yet.
    work: usize,
}

impl Separator<'_> {
    fn round(&mut self, budget: &mut Budget) -> Result<()> {
        let parts = self.limits.parts as u32;
        let violated: Vec<u32> = (0..parts)
            .filter(|&part| self.loads.violation_of(&self.limits, part as usize) > 0.0)
            .collect();
        self.work += 300 + 30 * self.limits.windows.len() + self.labels.len() / 8;
        for turn in 0..16 + 2 * self.dropped.len() + self.labels.len() / 64 {
            self.work += 25;
            if turn % 8 != 0 && !self.dropped.is_empty() {
                let place = self.rng.u32(..self.dropped.len() as u32) as usize;
                let vertex = self.dropped[place] as usize;
                let links = self.conflicts.graph.of(vertex);
                let neighbour = links.get(self.rng.u32(..links.len().max(1) as u32) as usize);
                let fold = match neighbour.map_or(DROPPED, |link| self.labels[link.head as usize]) {
                    DROPPED if self.rng.u8(..4) > 0 => continue,
                    DROPPED => self.rng.u32(..parts),
                    fold => fold,
                };
                if self.offer(vertex, fold) {
                    self.dropped.swap_remove(place);
                }
            } else {
                self.rebalance(&violated);
            }
            if self.work > 50_000 {
                budget.charge(std::mem::take(&mut self.work))?;
            }
        }
        budget.charge(std::mem::take(&mut self.work))
    }

    /// Tries a move of a random kept vertex, given the folds that break a window.
    fn rebalance(&mut self, violated: &[u32]) {
        let vertex = self.rng.u32(..self.labels.len() as u32) as usize;
        let from = self.labels[vertex];
        let to = self.rng.u32(..self.limits.parts as u32);
        if from == DROPPED || from == to || self.move_component(vertex, to) {
            return;
        }
        let is_row = vertex < self.conflicts.rows;
        if !is_row || violated.contains(&to) {
            self.offer(vertex, to);
        } else if violated.contains(&from) {
            let relief =
                -self.penalty * self.loads.violation_change::<false>(&self.limits, vertex, from);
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
        let allowance = gain - self.temperature * f64::from((1.0 - self.rng.f32()).ln());
        let mut price =
            self.penalty * self.loads.violation_change::<true>(&self.limits, vertex, fold);
        // Dropping rivals may also relieve their folds, which is not counted on for an early exit.
        let most = allowance - price.min(0.0);
        let mut lost = 0.0;
        self.touched.clear();
        self.work += 30;
        for link in self.conflicts.graph.of(vertex) {
            self.work += 2;
            let other = link.head as usize;
            if self.labels[other] != fold && self.labels[other] != DROPPED {
                lost += self.weight(other);
                if lost > most || other >= self.conflicts.rows {
                    return false;
                }
                self.touched.push(link.head);
            }
        }
        self.touched.extend((from != DROPPED).then_some(vertex as u32));
        for other in self.touched.iter().map(|&other| other as usize) {
            price += self.penalty
                * self.loads.violation_change::<false>(&self.limits, other, self.labels[other]);
            self.loads.remove(other, self.labels[other]);
        }
        self.work += 20 * self.touched.len();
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
        self.touched.clear();
        self.touched.push(vertex as u32);
        self.labels[vertex] = to;
        let mut next = 0;
        while next < self.touched.len() && self.touched.len() <= tuning::MOVED_COMPONENT {
            let links = self.conflicts.graph.of(self.touched[next] as usize);
            self.work += 10 + 3 * links.len();
            for link in links {
                if self.labels[link.head as usize] == from {
                    self.labels[link.head as usize] = to;
                    self.touched.push(link.head);
                }
            }
            next += 1;
        }
        let is_small = next == self.touched.len();
        let members = || self.touched.iter().map(|&member| member as usize);
        if is_small {
            let mut change = (0.0, 0.0);
            for member in members() {
                change.0 += self.loads.violation_shift(&self.limits, member, from, to);
                change.1 += self.loads.unevenness_shift(&self.limits, member, from, to);
                self.loads.shift(member, from, to);
            }
            self.work += 40 * self.touched.len();
            if change < (0.0, 0.0) {
                return true;
            }
            members().for_each(|member| self.loads.shift(member, to, from));
        }
        members().for_each(|member| self.labels[member] = from);
        is_small
    }
}
