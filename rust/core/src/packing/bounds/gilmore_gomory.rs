//! Gilmore and Gomory's bound by column generation.
//!
//! Give each item any value. If no bin can hold more than some value, then the bins number at least
//! the total value divided by that. The best values are the prices of a linear program that covers
//! the items with fractional numbers of patterns. Its columns, the patterns, are generated as
//! needed by a knapsack.
//!
//! The linear program only suggests values. They are rounded to integers and the most valuable bin
//! is found exactly, so no floating-point error reaches the bound.

use super::simplex::{Simplex, Variable};
use crate::control::{Budget, Stoppable};
use crate::packing::fillings::{Fillings, Totals};
use crate::packing::items::{Entry, Multiset, Pattern};
use crate::packing::tuning::{self, LEAST_GAIN, VALUE_OF_ONE_BIN};
use crate::sizes::Size;

/// The multiples of this number have fractional parts that are evenly spread.
const INVERSE_GOLDEN_RATIO: f64 = 0.618_033_988_75;

/// Integer values of the kinds, and what they prove.
#[derive(Clone, Default)]
pub(crate) struct Certificate {
    /// The value of one item of each kind.
    pub values: Vec<u32>,
    /// No bin holds more value than this.
    pub best_bin: u64,
    /// The value of all items.
    pub total: u64,
}

impl Certificate {
    /// The number of bins that are proven to be needed.
    pub fn bins(&self) -> usize {
        self.total.div_ceil(self.best_bin.max(1)) as usize
    }

    /// The value that each of `bins` must have, as the others cannot hold more.
    pub fn least_value(&self, bins: usize) -> u64 {
        self.total.saturating_sub(self.best_bin.saturating_mul(bins as u64 - 1))
    }

    /// The bound before it is rounded up.
    fn ratio(&self) -> f64 {
        self.total as f64 / self.best_bin.max(1) as f64
    }
}

/// The linear program. It keeps its basis while a search takes items out and puts them back.
pub(crate) struct Relaxation {
    /// The most that one bin can hold.
    capacity: Size,
    /// The patterns so far. The first of them hold one kind each, and form the first basis.
    columns: Vec<Pattern>,
    /// The number of items in each of those first patterns.
    diagonal: Vec<u32>,
    /// The present basis.
    simplex: Simplex,
    /// The knapsack that generates columns.
    fillings: Fillings,
}

impl Relaxation {
    pub fn new(multiset: &Multiset, capacity: Size) -> Self {
        let diagonal: Vec<u32> =
            multiset.kinds().map(|(size, count)| count.min(capacity / size) as u32).collect();
        let columns =
            (0..).zip(&diagonal).map(|(kind, &count)| vec![Entry { kind, count }]).collect();
        Self {
            capacity,
            columns,
            simplex: Simplex::new(&diagonal),
            diagonal,
            fillings: Fillings::default(),
        }
    }

    /// The patterns of the last solution that `multiset` holds, each with the fractional number of
    /// bins that it fills.
    pub fn solution<'a>(
        &'a self,
        multiset: &'a Multiset,
    ) -> impl Iterator<Item = (&'a Pattern, f64)> {
        let basics = self.simplex.basis.iter().zip(&self.simplex.values);
        basics.filter_map(|(variable, &amount)| match *variable {
            Variable::Column(column)
                if amount > tuning::LEAST_PATTERN_USE
                    && multiset.copies(&self.columns[column]) > 0 =>
            {
                Some((&self.columns[column], amount))
            }
            _ => None,
        })
    }

    /// Solves the program for `multiset`, or stops once it proves that more than `bins` are needed.
    pub fn solve(
        &mut self,
        multiset: &Multiset,
        bins: usize,
        budget: &mut Budget,
    ) -> Stoppable<Certificate> {
        let kinds = multiset.sizes.len();
        if self.simplex.pivots > tuning::PIVOTS_PER_KIND * (kinds + 1) {
            self.reset();
        }
        budget.spend(12 * self.columns.len())?;
        let is_held = |pattern: &Pattern| {
            pattern.iter().all(|&Entry { kind, count }| count <= multiset.counts[kind as usize])
        };
        let mut held: Vec<usize> =
            (0..self.columns.len()).filter(|&column| is_held(&self.columns[column])).collect();
        // Demands that differ a little keep the simplex from stalling on ties.
        let jitter =
            |kind: usize| tuning::TOLERANCE * (1.0 + (kind as f64 * INVERSE_GOLDEN_RATIO).fract());
        let demands: Vec<f64> =
            (0..kinds).map(|kind| f64::from(multiset.counts[kind]) - jitter(kind)).collect();
        let columns = &self.columns;
        self.simplex.restart(
            &demands,
            |column| if is_held(&columns[column]) { 1.0 } else { tuning::STALE_COLUMN_COST },
            budget,
        )?;
        // The simplex prices swing widely, so they are smoothed towards the best prices so far. At
        // first those are the sizes, which prove the volume bound.
        let mut centre: Vec<f64> =
            multiset.sizes.iter().map(|&size| size as f64 / self.capacity as f64).collect();
        let mut best = Certificate { values: vec![0; kinds], ..Certificate::default() };
        let mut best_ratio = multiset.total() as f64 / self.capacity as f64;
        let mut stage = 0;
        loop {
            if !self.optimise(&held, budget)? {
                self.reset();
                return Ok(best);
            }
            let prices = &self.simplex.prices;
            let cost: f64 = prices.iter().zip(&demands).map(|(price, demand)| price * demand).sum();
            let smoothing = tuning::PRICE_SMOOTHING[stage];
            let mixed = centre
                .iter()
                .zip(prices)
                .map(|(centre, price)| smoothing * centre + (1.0 - smoothing) * price);
            let mixed: Vec<f64> = mixed.collect();
            let known = self.columns.len();
            let certificate = self.price(multiset, &mixed, budget)?;
            held.extend(known..self.columns.len());
            if certificate.ratio() > best_ratio {
                best_ratio = certificate.ratio();
                centre = mixed;
            }
            if certificate.ratio() > best.ratio() {
                best = certificate;
            }
            if best.bins() > bins || cost < best.ratio() + tuning::OPTIMALITY_GAP {
                return Ok(best);
            }
            if self.columns.len() == known {
                stage += 1;
                if stage == tuning::PRICE_SMOOTHING.len() {
                    return Ok(best);
                }
            }
        }
    }

    /// Drops the rounding errors of many pivots, and the oldest columns if there are many.
    fn reset(&mut self) {
        let kinds = self.diagonal.len();
        self.simplex = Simplex::new(&self.diagonal);
        self.columns.drain(
            kinds
                ..kinds
                    .max(self.columns.len().saturating_sub(tuning::COLUMNS_KEPT_PER_KIND * kinds)),
        );
    }

    /// Pivots until none of the `held` columns gains. Returns false if the arithmetic broke down.
    fn optimise(&mut self, held: &[usize], budget: &mut Budget) -> Stoppable<bool> {
        for _ in 0..tuning::PIVOTS_PER_KIND * (self.diagonal.len() + 1) {
            budget.spend(8 * held.len())?;
            let prices = &self.simplex.prices;
            let least = |(_, a): &(usize, f64), (_, b): &(usize, f64)| a.total_cmp(b);
            let (kind, price) =
                prices.iter().copied().enumerate().min_by(least).unwrap_or((0, 0.0));
            let reduced =
                held.iter().map(|&column| (column, reduced_cost(&self.columns[column], prices)));
            let (column, cost) = reduced.min_by(least).unwrap_or((0, 0.0));
            let entered = if price < -LEAST_GAIN && price < cost {
                self.simplex.enter(Variable::Surplus, [(kind, -1.0)].into_iter(), price, budget)?
            } else if cost < -LEAST_GAIN {
                let entries = self.columns[column]
                    .iter()
                    .map(|&Entry { kind, count }| (kind as usize, f64::from(count)));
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
        multiset: &Multiset,
        prices: &[f64],
        budget: &mut Budget,
    ) -> Stoppable<Certificate> {
        // Any values give a valid bound, so prices may be clamped to keep them within 32 bits.
        let values: Vec<u32> =
            prices.iter().map(|price| (price.clamp(0.0, 2.0) * VALUE_OF_ONE_BIN) as u32).collect();
        let total = values
            .iter()
            .zip(&multiset.counts)
            .map(|(&value, &count)| u64::from(value) * u64::from(count))
            .sum();
        self.fillings.prepare(
            multiset,
            self.capacity,
            |kind| Some(values[kind]).filter(|&value| value > 0),
            budget,
        )?;
        // Only a bin worth nearly one is of use, as a column or in the bound.
        let mut best_bin = (VALUE_OF_ONE_BIN * (1.0 - tuning::TOLERANCE)) as u64;
        let mut found = Vec::new();
        self.fillings.walk(
            Totals { load: 0, value: best_bin + 1 },
            budget,
            |pattern, reached, goal| {
                best_bin = reached.value;
                goal.value = best_bin + 1;
                if reduced_cost(pattern, &self.simplex.prices) < -tuning::TOLERANCE {
                    found.push(pattern.to_vec());
                }
                true
            },
        )?;
        self.columns.extend(found.into_iter().rev().take(tuning::COLUMNS_PER_PRICING));
        Ok(Certificate { values, best_bin, total })
    }
}

/// The cost of one bin less the price of its items. A pattern gains if this is negative.
fn reduced_cost(pattern: &[Entry], prices: &[f64]) -> f64 {
    1.0 - pattern
        .iter()
        .map(|&Entry { kind, count }| prices[kind as usize] * f64::from(count))
        .sum::<f64>()
}
