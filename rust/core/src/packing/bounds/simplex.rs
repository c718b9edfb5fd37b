//! The revised simplex method, for covering programs whose columns arrive one by one.
//!
//! It minimises the cost of columns that together meet the demand of each constraint. Nothing is
//! proven here: its prices are only suggestions, which the caller checks in integers.

use crate::control::{Budget, Stoppable};
use crate::packing::tuning::{self, ARTIFICIAL_COST};
use crate::space::kernels::vectorised;

/// A basic variable.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variable {
    /// The caller's column of this number.
    Column(usize),
    /// The amount by which a demand is exceeded.
    Surplus,
    /// A costly column that makes an old basis feasible for new demands.
    Artificial,
}

/// A basis, with its primal and dual solution.
pub(super) struct Simplex {
    /// The number of constraints, which is also the number of basic variables.
    constraints: usize,
    /// The inverse of the basis matrix, with one line for each basic variable.
    inverse: Vec<f64>,
    /// The basic variables.
    pub basis: Vec<Variable>,
    /// The value of each basic variable.
    pub values: Vec<f64>,
    /// The dual value of each constraint.
    pub prices: Vec<f64>,
    /// The entering column in terms of the basis: how fast each basic variable falls as it rises.
    direction: Vec<f64>,
    /// The number of pivots so far, with each of which rounding errors grow.
    pub pivots: usize,
}

impl Simplex {
    /// The basis in which column `i` has the one entry `diagonal[i]`, in constraint `i`.
    pub fn new(diagonal: &[u32]) -> Self {
        let constraints = diagonal.len();
        let mut inverse = vec![0.0; constraints * constraints];
        for (position, &entry) in diagonal.iter().enumerate() {
            inverse[position * (constraints + 1)] = 1.0 / f64::from(entry);
        }
        let basis = (0..constraints).map(Variable::Column).collect();
        let zeros = vec![0.0; constraints];
        Self {
            constraints,
            inverse,
            basis,
            values: zeros.clone(),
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
        budget.spend(self.constraints * self.constraints)?;
        self.prices.fill(0.0);
        for (position, line) in self.inverse.chunks_exact(self.constraints).enumerate() {
            self.values[position] =
                line.iter().zip(demands).map(|(entry, demand)| entry * demand).sum();
            let cost = match self.basis[position] {
                Variable::Column(column) => cost(column),
                Variable::Surplus => 0.0,
                Variable::Artificial => ARTIFICIAL_COST,
            };
            self.prices.iter_mut().zip(line).for_each(|(price, entry)| *price += cost * entry);
        }
        let lowest =
            (0..self.constraints).min_by(|&a, &b| self.values[a].total_cmp(&self.values[b]));
        if let Some(position) = lowest.filter(|&position| self.values[position] < 0.0) {
            // One artificial column lifts all negative values at once.
            let mut reduced_cost = ARTIFICIAL_COST;
            for other in 0..self.constraints {
                let is_negative = self.values[other] < 0.0;
                self.direction[other] = if is_negative { -1.0 } else { 0.0 };
                reduced_cost += match self.basis[other] {
                    Variable::Column(column) if is_negative => cost(column),
                    Variable::Artificial if is_negative => ARTIFICIAL_COST,
                    _ => 0.0,
                };
            }
            self.pivot(position, Variable::Artificial, reduced_cost, budget)?;
        }
        Ok(())
    }

    /// Brings in a `variable` with a negative `reduced_cost`. Its `entries` are pairs of a
    /// constraint and a coefficient. Returns false if, through rounding, no variable can leave.
    pub fn enter(
        &mut self,
        variable: Variable,
        entries: impl Iterator<Item = (usize, f64)>,
        reduced_cost: f64,
        budget: &mut Budget,
    ) -> Stoppable<bool> {
        self.direction.fill(0.0);
        for (constraint, entry) in entries {
            for (step, line) in
                self.direction.iter_mut().zip(self.inverse.chunks_exact(self.constraints))
            {
                *step += entry * line[constraint];
            }
        }
        // Harris's ratio test: of the variables that nearly tie, the largest pivot is the most
        // stable.
        let blocking = || {
            (0..self.constraints).filter(|&position| self.direction[position] > tuning::TOLERANCE)
        };
        let reach = blocking()
            .map(|position| {
                (self.values[position] + tuning::FEASIBILITY_TOLERANCE) / self.direction[position]
            })
            .fold(f64::INFINITY, f64::min);
        let tied = blocking()
            .filter(|&position| self.values[position] <= reach * self.direction[position]);
        let Some(position) = tied.max_by(|&a, &b| self.direction[a].total_cmp(&self.direction[b]))
        else {
            return Ok(false);
        };
        self.pivot(position, variable, reduced_cost, budget)?;
        Ok(true)
    }

    /// Replaces the basic variable at `position` by the `variable` whose column is in `direction`.
    fn pivot(
        &mut self,
        position: usize,
        variable: Variable,
        reduced_cost: f64,
        budget: &mut Budget,
    ) -> Stoppable<()> {
        let constraints = self.constraints;
        let pivot = self.direction[position];
        let is_touched = |step: f64| step.abs() > tuning::LEAST_ENTRY;
        let touched = self.direction.iter().filter(|&&step| is_touched(step)).count();
        budget.spend(constraints * (16 + touched / 4))?;
        let value = self.values[position] / pivot;
        let line: Vec<f64> = self.inverse[position * constraints..][..constraints]
            .iter()
            .map(|entry| entry / pivot)
            .collect();
        vectorised(
            #[inline(always)]
            || {
                let lines = self.inverse.chunks_exact_mut(constraints).zip(&mut self.values);
                for ((other, other_value), &step) in lines.zip(&self.direction) {
                    if is_touched(step) {
                        other
                            .iter_mut()
                            .zip(&line)
                            .for_each(|(entry, pivotal)| *entry -= step * pivotal);
                        *other_value = (*other_value - step * value).max(0.0);
                    }
                }
            },
        );
        self.prices.iter_mut().zip(&line).for_each(|(price, entry)| *price += reduced_cost * entry);
        self.inverse[position * constraints..][..constraints].copy_from_slice(&line);
        self.values[position] = value;
        self.basis[position] = variable;
        self.pivots += 1;
        Ok(())
    }
}
