//! Gilmore and Gomory's bound by column generation.
//!
//! Give each item any value. If no bin can hold more than some value, the bins number at least
//! the total value over that. The linear program only suggests values: they are rounded to
//! integers and the best bin is found exactly, so no floating-point error reaches the bound.

use super::simplex::{NEGLIGIBLE, Simplex, Variable};
use crate::control::{Budget, Stoppable};
use crate::packing::fillings::{Fillings, Goal};
use crate::packing::items::{Pattern, Stock};
use crate::sizes::Size;

/// The integer value of a price of one bin.
const SCALE: f64 = (1 << 28) as f64;

/// Integer values of the kinds, and what they prove.
#[derive(Clone, Default)]
pub(crate) struct Certificate {
    pub values: Vec<u32>,
    /// No bin holds more value than this.
    pub best_bin: u64,
    /// The value of the whole stock.
    pub total: u64,
}

impl Certificate {
    pub fn bins(&self) -> usize {
        self.total.div_ceil(self.best_bin.max(1)) as usize
    }

    /// The value that each of `bins` must have, as the others cannot hold more.
    pub fn least_value(&self, bins: usize) -> u64 {
        self.total.saturating_sub(self.best_bin.saturating_mul(bins as u64 - 1))
    }

    fn ratio(&self) -> f64 {
        self.total as f64 / self.best_bin.max(1) as f64
    }
}

/// The linear program of a stock, kept warm while a search takes items out and puts them back.
pub(crate) struct Relaxation {
    capacity: Size,
    /// The first of these hold one kind each, and form the first basis.
    columns: Vec<Pattern>,
    diagonal: Vec<u32>,
    simplex: Simplex,
    fillings: Fillings,
}

impl Relaxation {
    pub fn new(stock: &Stock, capacity: Size) -> Self {
        let diagonal: Vec<u32> =
            stock.kinds().map(|(size, count)| count.min(capacity / size) as u32).collect();
        let columns = (0..).zip(&diagonal).map(|(kind, &count)| vec![(kind, count)]).collect();
        Self {
            capacity,
            columns,
            simplex: Simplex::new(&diagonal),
            diagonal,
            fillings: Fillings::default(),
        }
    }

    /// The patterns of the last solution that `stock` holds, each with its level.
    pub fn solution<'a>(&'a self, stock: &'a Stock) -> impl Iterator<Item = (&'a Pattern, f64)> {
        let basics = self.simplex.basis.iter().zip(&self.simplex.levels);
        basics.filter_map(|(variable, &level)| match *variable {
            Variable::Column(column) if level > 1e-4 && stock.copies(&self.columns[column]) > 0 => {
                Some((&self.columns[column], level))
            }
            _ => None,
        })
    }

    /// Solves the program for `stock`, or stops once it proves that more than `bins` are needed.
    pub fn solve(
        &mut self,
        stock: &Stock,
        bins: usize,
        budget: &mut Budget,
    ) -> Stoppable<Certificate> {
        let kinds = stock.sizes.len();
        if self.simplex.pivots > 200 * kinds + 1000 {
            self.reset();
        }
        budget.spend(12 * self.columns.len())?;
        // A pattern that the stock no longer holds costs double, so that its subsets replace it.
        let is_held = |pattern: &Pattern| {
            pattern.iter().all(|&(kind, count)| count <= stock.counts[kind as usize])
        };
        let mut held: Vec<usize> =
            (0..self.columns.len()).filter(|&column| is_held(&self.columns[column])).collect();
        // Demands that differ a little keep the simplex from stalling on ties.
        let jitter = |kind: usize| 1e-7 * (1.0 + (kind as f64 * 0.618_033_988_75).fract());
        let demands: Vec<f64> =
            (0..kinds).map(|kind| f64::from(stock.counts[kind]) - jitter(kind)).collect();
        let columns = &self.columns;
        self.simplex.restart(
            &demands,
            |column| if is_held(&columns[column]) { 1.0 } else { 2.0 },
            budget,
        )?;
        // Prices by size prove the volume bound, and steady the search for better ones.
        let mut centre: Vec<f64> =
            stock.sizes.iter().map(|&size| size as f64 / self.capacity as f64).collect();
        let mut best = Certificate { values: vec![0; kinds], ..Certificate::default() };
        let mut best_ratio = stock.total() as f64 / self.capacity as f64;
        let mut steadiness = 0.8;
        loop {
            if !self.optimise(&held, budget)? {
                self.reset();
                return Ok(best);
            }
            let prices = &self.simplex.prices;
            let cost: f64 = prices.iter().zip(&demands).map(|(price, demand)| price * demand).sum();
            let mixed = centre
                .iter()
                .zip(prices)
                .map(|(centre, price)| steadiness * centre + (1.0 - steadiness) * price);
            let mixed: Vec<f64> = mixed.collect();
            let known = self.columns.len();
            let certificate = self.price(stock, &mixed, budget)?;
            held.extend(known..self.columns.len());
            if certificate.ratio() > best_ratio {
                (best_ratio, centre) = (certificate.ratio(), mixed);
            }
            if certificate.ratio() > best.ratio() {
                best = certificate;
            }
            if best.bins() > bins || cost < best.ratio() + 1e-6 {
                return Ok(best);
            }
            if self.columns.len() == known {
                if steadiness == 0.0 {
                    return Ok(best);
                }
                steadiness = if steadiness > 0.5 { 0.4 } else { 0.0 };
            }
        }
    }

    /// Drops the rounding errors of many pivots, and the oldest columns if there are many.
    fn reset(&mut self) {
        let kinds = self.diagonal.len();
        self.simplex = Simplex::new(&self.diagonal);
        self.columns.drain(kinds..kinds.max(self.columns.len().saturating_sub(30 * kinds)));
    }

    /// Pivots until none of the `held` columns gains. False if the arithmetic broke down.
    fn optimise(&mut self, held: &[usize], budget: &mut Budget) -> Stoppable<bool> {
        for _ in 0..100 * self.diagonal.len() + 100 {
            budget.spend(8 * held.len())?;
            let prices = &self.simplex.prices;
            let least = |a: &(usize, f64), b: &(usize, f64)| a.1.total_cmp(&b.1);
            let (row, price) = prices.iter().copied().enumerate().min_by(least).unwrap_or((0, 0.0));
            let reduced =
                held.iter().map(|&column| (column, reduced_cost(&self.columns[column], prices)));
            let (column, cost) = reduced.min_by(least).unwrap_or((0, 0.0));
            let entered = if price < -NEGLIGIBLE && price < cost {
                self.simplex.enter(Variable::Surplus, [(row, -1.0)].into_iter(), price, budget)?
            } else if cost < -NEGLIGIBLE {
                let entries = self.columns[column]
                    .iter()
                    .map(|&(kind, count)| (kind as usize, f64::from(count)));
                self.simplex.enter(Variable::Column(column), entries, cost, budget)?
            } else {
                return Ok(true);
            };
            if !entered {
                break;
            }
        }
        Ok(false)
    }

    /// Finds the most valuable bin at these prices, and keeps the useful columns met on the way.
    fn price(
        &mut self,
        stock: &Stock,
        prices: &[f64],
        budget: &mut Budget,
    ) -> Stoppable<Certificate> {
        let values: Vec<u32> =
            prices.iter().map(|price| (price.clamp(0.0, 2.0) * SCALE) as u32).collect();
        let total = values
            .iter()
            .zip(&stock.counts)
            .map(|(&value, &count)| u64::from(value) * u64::from(count))
            .sum();
        self.fillings.prepare(
            stock,
            self.capacity,
            |kind| Some(values[kind]).filter(|&value| value > 0),
            budget,
        )?;
        // Only a bin worth nearly one is of use, as a column or in the bound.
        let mut best_bin = (SCALE * (1.0 - 1e-7)) as u64;
        let mut found = Vec::new();
        self.fillings.walk(
            Goal { load: 0, value: best_bin + 1 },
            budget,
            |pattern, reached, goal| {
                best_bin = reached.value;
                goal.value = best_bin + 1;
                if reduced_cost(pattern, &self.simplex.prices) < -10.0 * NEGLIGIBLE {
                    found.push(pattern.to_vec());
                }
                true
            },
        )?;
        self.columns.extend(found.into_iter().rev().take(8));
        Ok(Certificate { values, best_bin, total })
    }
}

fn reduced_cost(pattern: &[(u32, u32)], prices: &[f64]) -> f64 {
    1.0 - pattern.iter().map(|&(kind, count)| prices[kind as usize] * f64::from(count)).sum::<f64>()
}
