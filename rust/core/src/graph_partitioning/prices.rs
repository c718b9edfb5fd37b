//! The price of breaking each window, which the annealers adapt as they go.

use super::{Loads, PartLimits};
use crate::annealing::Penalties;

pub(crate) struct WindowPrices {
    /// The price of a violation of one row, in the order of [`PartLimits::windows`].
    penalties: Penalties,
    /// The parts that broke a window at the latest survey.
    pub violated: Vec<u32>,
    /// For each measure, whether a part broke its window then.
    pub is_broken: Vec<bool>,
}

impl WindowPrices {
    /// The `penalties` must have one constraint for each window of the `limits`.
    pub fn new(limits: &PartLimits, penalties: Penalties) -> Self {
        Self { penalties, violated: Vec::new(), is_broken: vec![false; limits.measures] }
    }

    /// Notes which windows the `loads` break, and adapts the prices as [`Penalties::adapt`] does.
    /// Returns the total violation, in rows.
    pub fn survey(
        &mut self,
        loads: &Loads,
        limits: &PartLimits,
        steps: f64,
        may_fall: bool,
    ) -> f64 {
        self.violated.clear();
        self.is_broken.fill(false);
        self.penalties.adapt(steps, may_fall, |index| {
            let is_broken = loads.breaks_window(limits, index);
            if is_broken {
                self.violated.push((index / limits.measures) as u32);
                self.is_broken[index % limits.measures] = true;
            }
            is_broken
        });
        self.violated.dedup();
        let violations =
            self.violated.iter().map(|&part| loads.violation_of(limits, part as usize));
        violations.fold(0.0, |total, violation| total + violation)
    }

    /// What it would cost if a `vertex` joined a `part`, or else left it.
    #[inline(always)]
    pub fn change<const JOINS: bool>(
        &self,
        loads: &Loads,
        limits: &PartLimits,
        vertex: usize,
        part: u32,
    ) -> f64 {
        loads.weighted_change::<JOINS>(limits, vertex, part, |index| self.penalties.price(index))
    }

    /// What it would cost if a `vertex` moved.
    #[inline(always)]
    pub fn shift(
        &self,
        loads: &Loads,
        limits: &PartLimits,
        vertex: usize,
        from: u32,
        to: u32,
    ) -> f64 {
        self.change::<false>(loads, limits, vertex, from)
            + self.change::<true>(loads, limits, vertex, to)
    }
}
