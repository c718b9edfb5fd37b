//! What all simulated annealing shares: the schedule, the rule of acceptance, and penalties.
//!
//! A search asks its [`Cooling`] for the temperature before each round, and makes a move if the
//! cost rises by no more than the [`allowance`]. A constraint that moves may break has a price in
//! [`Penalties`], which the search adapts after each round. Nothing here knows what a move or a
//! constraint is.

mod tuning;

use fastrand::Rng;

use crate::control::Budget;

/// A temperature that falls geometrically as a budget counts work (Kirkpatrick et al., 1983).
pub(crate) struct Cooling {
    first: f64,
    /// The last temperature as a share of the first.
    fall: f64,
    /// The work that the budget had counted at the start.
    began: u64,
    work: f64,
}

impl Cooling {
    /// From the `first` temperature to `fall` times that, over the next `work` of a `budget`.
    pub fn new(first: f64, fall: f64, work: u64, budget: &Budget) -> Self {
        Self { first, fall, began: budget.used(), work: work.max(1) as f64 }
    }

    /// The share of the work that is done. The search should end once it reaches one.
    pub fn progress(&self, budget: &Budget) -> f64 {
        (budget.used() - self.began) as f64 / self.work
    }

    pub fn temperature(&self, budget: &Budget) -> f64 {
        self.first * self.fall.powf(self.progress(budget))
    }
}

/// The most by which the next move may raise the cost, under the rule of Metropolis et al. (1953).
///
/// Drawing it before the move is priced lets a search stop pricing once it is exceeded.
#[inline(always)]
pub(crate) fn allowance(temperature: f64, rng: &mut Rng) -> f64 {
    -temperature * f64::from((1.0 - rng.f32()).ln())
}

/// Whether a `rise` of the cost is so seldom allowed that no [`allowance`] is worth drawing.
#[inline(always)]
pub(crate) fn is_hopeless(rise: f64, temperature: f64) -> bool {
    rise > tuning::HOPELESS_RISE * temperature
}

/// The price of breaking each of some constraints. It rises while the constraint is broken, and
/// falls otherwise.
///
/// With one price for all, some constraint among many is always broken, and the price then rises
/// until nothing can move.
pub(crate) struct Penalties {
    prices: Vec<f64>,
    /// What a typical move changes of the cost, for each unit by which it can break a constraint.
    unit: f64,
}

impl Penalties {
    /// Low prices for so many `constraints`, given the cost of a typical move for each `unit` of
    /// violation.
    pub fn soft(constraints: usize, unit: f64) -> Self {
        Self { prices: vec![tuning::FIRST_PENALTY * unit; constraints], unit }
    }

    /// The same, with prices so high that at first no move breaks a constraint.
    pub fn hard(constraints: usize, unit: f64) -> Self {
        Self { prices: vec![tuning::PENALTIES[1] * unit; constraints], unit }
    }

    #[inline(always)]
    pub fn price(&self, constraint: usize) -> f64 {
        self.prices[constraint]
    }

    /// Raises the price of each constraint that `is_broken` by so many `steps`, and lowers the
    /// others as far if they `may_fall`.
    #[inline]
    pub fn adapt(&mut self, steps: f64, may_fall: bool, mut is_broken: impl FnMut(usize) -> bool) {
        let [least, most] = tuning::PENALTIES.map(|share| share * self.unit);
        let rise = tuning::PENALTY_STEP.powf(steps);
        let fall = if may_fall { 1.0 / rise } else { 1.0 };
        for (constraint, price) in self.prices.iter_mut().enumerate() {
            let factor = if is_broken(constraint) { rise } else { fall };
            *price = (*price * factor).min(most).max(least);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Control;

    #[test]
    fn the_temperature_falls_geometrically_with_the_work() {
        let control = Control::default();
        let budget = &mut Budget::unlimited(&control);
        budget.charge(777).unwrap();
        let cooling = Cooling::new(8.0, 1.0 / 16.0, 400, budget);
        for expected in [8.0, 4.0, 2.0, 1.0, 0.5] {
            assert!((cooling.temperature(budget) - expected).abs() < 1e-12);
            assert_eq!(cooling.progress(budget) >= 1.0, expected == 0.5);
            budget.charge(100).unwrap();
        }
    }

    #[test]
    fn a_rise_is_allowed_with_the_probability_of_metropolis() {
        let rng = &mut Rng::with_seed(0);
        for rise in [0.5, 2.0, 6.0] {
            let allowed = (0..20_000).filter(|_| rise <= allowance(2.0, rng)).count();
            assert!((allowed as f64 / 20_000.0 - f64::exp(-rise / 2.0)).abs() < 0.015);
        }
        assert_eq!(allowance(0.0, rng), 0.0);
    }

    #[test]
    fn each_price_follows_its_constraint_within_the_limits() {
        let mut penalties = Penalties::soft(2, 3.0);
        let first = penalties.price(0);
        penalties.adapt(1.0, false, |constraint| constraint == 0);
        assert!(penalties.price(0) > first && penalties.price(1) == first);
        (0..1000).for_each(|_| penalties.adapt(1.0, true, |constraint| constraint == 1));
        assert_eq!(penalties.prices, tuning::PENALTIES.map(|share| share * 3.0));
    }
}
