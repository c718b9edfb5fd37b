//! The price of breaking each window, which the annealers adapt as they go.
//!
//! Each window has a price of its own. With one for all, some window among many is always broken,
//! and the price then rises until nothing can move.

use super::{Limits, Loads};
use crate::sizes::real;

pub(crate) struct Penalties {
    /// The price of a violation of one row, in the order of [`Limits::windows`].
    prices: Vec<f64>,
    least: f64,
    most: f64,
    /// The parts that broke a window at the latest survey.
    pub violated: Vec<u32>,
    /// For each measure, whether a part broke its window then.
    pub is_broken: Vec<bool>,
}

impl Penalties {
    /// Prices that begin at the `first`, and stay between the `least` and the `most`.
    pub fn new(limits: &Limits, first: f64, least: f64, most: f64) -> Self {
        Self {
            prices: vec![first; limits.windows.len()],
            least,
            most,
            violated: Vec::new(),
            is_broken: vec![false; limits.measures],
        }
    }

    /// Raises the price of each broken window by a `factor`, and lowers the others if they
    /// `may_fall`. Returns the total violation, in rows.
    pub fn survey(&mut self, loads: &Loads, limits: &Limits, factor: f64, may_fall: bool) -> f64 {
        let fall = if may_fall { 1.0 / factor } else { 1.0 };
        self.violated.clear();
        self.is_broken.fill(false);
        let mut total = 0.0;
        for (part, prices) in self.prices.chunks_mut(limits.measures).enumerate() {
            let mut of_part = 0.0;
            for (measure, price) in prices.iter_mut().enumerate() {
                let index = part * limits.measures + measure;
                let (window, load) = (limits.windows[index], loads.amounts[index]);
                *price = match window.violation(load) {
                    0 => (*price * fall).max(self.least),
                    violation => {
                        self.is_broken[measure] = true;
                        of_part += real(violation) * limits.rows_per_unit(measure);
                        (*price * factor).min(self.most)
                    }
                };
            }
            self.violated.extend((of_part > 0.0).then_some(part as u32));
            total += of_part;
        }
        total
    }

    /// What it would cost if a `vertex` joined a `part`, or else left it.
    #[inline(always)]
    pub fn change<const JOINS: bool>(
        &self,
        loads: &Loads,
        limits: &Limits,
        vertex: usize,
        part: u32,
    ) -> f64 {
        loads.weighted_change::<JOINS>(limits, vertex, part, |index| self.prices[index])
    }

    /// What it would cost if a `vertex` moved.
    #[inline(always)]
    pub fn shift(&self, loads: &Loads, limits: &Limits, vertex: usize, from: u32, to: u32) -> f64 {
        self.change::<false>(loads, limits, vertex, from)
            + self.change::<true>(loads, limits, vertex, to)
    }
}
