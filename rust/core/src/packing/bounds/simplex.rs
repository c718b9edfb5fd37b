//! A revised simplex for covering programs whose columns arrive one by one.
//!
//! It minimises the cost of columns that together meet each row's demand. Nothing is proven
//! here: its prices are only suggestions, which the caller checks in integers.

use crate::control::{Budget, Stoppable};
use crate::space::kernels::vectorised;

/// Smaller entries are no pivots, and smaller gains no reason to pivot.
pub(crate) const NEGLIGIBLE: f64 = 1e-8;

/// The cost of the column that makes an old basis feasible for new demands.
const ARTIFICIAL_COST: f64 = 64.0;

/// A basic variable.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Variable {
    /// The caller's column of this number.
    Column(usize),
    Surplus,
    Artificial,
}

pub(crate) struct Simplex {
    rows: usize,
    /// The inverse of the basis, row by row.
    inverse: Vec<f64>,
    pub basis: Vec<Variable>,
    /// The value of each basic variable.
    pub levels: Vec<f64>,
    /// The dual value of each row.
    pub prices: Vec<f64>,
    direction: Vec<f64>,
    pub pivots: usize,
}

impl Simplex {
    /// The basis in which column `i` has the one entry `diagonal[i]`, in row `i`.
    pub fn new(diagonal: &[u32]) -> Self {
        let rows = diagonal.len();
        let mut inverse = vec![0.0; rows * rows];
        for (row, &entry) in diagonal.iter().enumerate() {
            inverse[row * (rows + 1)] = 1.0 / f64::from(entry);
        }
        let basis = (0..rows).map(Variable::Column).collect();
        let zeros = vec![0.0; rows];
        Self {
            rows,
            inverse,
            basis,
            levels: zeros.clone(),
            prices: zeros.clone(),
            direction: zeros,
            pivots: 0,
        }
    }

    /// Keeps the basis for new `demands` and new costs of the columns.
    pub fn restart(
        &mut self,
        demands: &[f64],
        cost: impl Fn(usize) -> f64,
        budget: &mut Budget,
    ) -> Stoppable<()> {
        budget.spend(self.rows * self.rows)?;
        self.prices.fill(0.0);
        for (row, line) in self.inverse.chunks_exact(self.rows).enumerate() {
            self.levels[row] = line.iter().zip(demands).map(|(entry, demand)| entry * demand).sum();
            let cost = match self.basis[row] {
                Variable::Column(column) => cost(column),
                Variable::Surplus => 0.0,
                Variable::Artificial => ARTIFICIAL_COST,
            };
            self.prices.iter_mut().zip(line).for_each(|(price, entry)| *price += cost * entry);
        }
        let lowest = (0..self.rows).min_by(|&a, &b| self.levels[a].total_cmp(&self.levels[b]));
        if let Some(row) = lowest.filter(|&row| self.levels[row] < 0.0) {
            // One made-up column lifts all negative levels at once.
            let mut reduced_cost = ARTIFICIAL_COST;
            for other in 0..self.rows {
                let is_negative = self.levels[other] < 0.0;
                self.direction[other] = if is_negative { -1.0 } else { 0.0 };
                reduced_cost += match self.basis[other] {
                    Variable::Column(column) if is_negative => cost(column),
                    Variable::Artificial if is_negative => ARTIFICIAL_COST,
                    _ => 0.0,
                };
            }
            self.pivot(row, Variable::Artificial, reduced_cost, budget)?;
        }
        Ok(())
    }

    /// Brings in a `variable` with these `(row, entry)` pairs and a negative `reduced_cost`.
    /// False if rounding has left no row to leave.
    pub fn enter(
        &mut self,
        variable: Variable,
        entries: impl Iterator<Item = (usize, f64)>,
        reduced_cost: f64,
        budget: &mut Budget,
    ) -> Stoppable<bool> {
        self.direction.fill(0.0);
        for (row, entry) in entries {
            for (step, line) in self.direction.iter_mut().zip(self.inverse.chunks_exact(self.rows))
            {
                *step += entry * line[row];
            }
        }
        // Harris's test: of the rows that nearly tie, the largest pivot is the most stable.
        let blocking = || (0..self.rows).filter(|&row| self.direction[row] > 1e-7);
        let reach = blocking()
            .map(|row| (self.levels[row] + 1e-10) / self.direction[row])
            .fold(f64::INFINITY, f64::min);
        let tied = blocking().filter(|&row| self.levels[row] <= reach * self.direction[row]);
        let Some(row) = tied.max_by(|&a, &b| self.direction[a].total_cmp(&self.direction[b]))
        else {
            return Ok(false);
        };
        self.pivot(row, variable, reduced_cost, budget)?;
        Ok(true)
    }

    fn pivot(
        &mut self,
        row: usize,
        variable: Variable,
        reduced_cost: f64,
        budget: &mut Budget,
    ) -> Stoppable<()> {
        let (rows, pivot) = (self.rows, self.direction[row]);
        let is_touched = |step: f64| step.abs() > 1e-12;
        let touched = self.direction.iter().filter(|&&step| is_touched(step)).count();
        budget.spend(rows * (16 + touched / 4))?;
        let level = self.levels[row] / pivot;
        let line: Vec<f64> =
            self.inverse[row * rows..][..rows].iter().map(|entry| entry / pivot).collect();
        vectorised(
            #[inline(always)]
            || {
                let lines = self.inverse.chunks_exact_mut(rows).zip(&mut self.levels);
                for ((other, other_level), &step) in lines.zip(&self.direction) {
                    if is_touched(step) {
                        other.iter_mut().zip(&line).for_each(|(entry, own)| *entry -= step * own);
                        *other_level = (*other_level - step * level).max(0.0);
                    }
                }
            },
        );
        self.prices.iter_mut().zip(&line).for_each(|(price, entry)| *price += reduced_cost * entry);
        self.inverse[row * rows..][..rows].copy_from_slice(&line);
        (self.levels[row], self.basis[row]) = (level, variable);
        self.pivots += 1;
        Ok(())
    }
}
