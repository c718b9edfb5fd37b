//! What parts may hold of each [measure](super::demands), and what they hold now.

use super::Demands;
use crate::partition::DROPPED;
use crate::sizes::{Size, Window, real};

/// The window and the target of each measure in each part.
#[derive(Clone)]
pub(crate) struct PartLimits {
    pub parts: usize,
    pub measures: usize,
    /// By part and then by measure.
    pub windows: Vec<Window>,
    /// The load that each would ideally have, in the same order.
    pub targets: Vec<f64>,
    /// One over the sum of each measure's targets.
    rarities: Vec<f64>,
    /// What one unit of each measure comes to in rows.
    rows_per_unit: Vec<f64>,
}

impl PartLimits {
    /// For parts that hold so many `rows` in all.
    pub fn new(measures: usize, windows: Vec<Window>, targets: Vec<f64>, rows: usize) -> Self {
        let rarity = |measure: usize| {
            1.0 / targets[measure..].iter().step_by(measures).sum::<f64>().max(1.0)
        };
        let rarities: Vec<f64> = (0..measures).map(rarity).collect();
        let mut rows_per_unit = vec![1.0; measures];
        rows_per_unit[0] = rows as f64 * rarities[0];
        Self {
            parts: windows.len() / measures,
            measures,
            windows,
            targets,
            rarities,
            rows_per_unit,
        }
    }

    /// What a part would ideally hold of a `measure`, on average.
    #[inline(always)]
    pub fn mean_target(&self, measure: usize) -> f64 {
        1.0 / (self.rarities[measure] * self.parts as f64)
    }

    /// The number of rows in all parts.
    pub fn rows(&self) -> f64 {
        self.rows_per_unit[0] / self.rarities[0]
    }

    #[inline(always)]
    pub fn size_window(&self, part: usize) -> Window {
        self.windows[part * self.measures]
    }
}

/// The load of each measure in each part.
#[derive(Clone)]
pub(crate) struct Loads<'a> {
    demands: &'a Demands,
    /// In the order of [`PartLimits::windows`].
    pub amounts: Vec<Size>,
}

impl<'a> Loads<'a> {
    /// The loads under `labels`. A vertex whose label is no part counts nowhere.
    pub fn new(demands: &'a Demands, parts: usize, labels: &[u32]) -> Self {
        let mut loads = Self { demands, amounts: vec![0; parts * demands.measures] };
        for (vertex, &label) in
            labels.iter().enumerate().filter(|(_, label)| (**label as usize) < parts)
        {
            loads.add(vertex, label);
        }
        loads
    }

    #[inline(always)]
    pub fn size(&self, part: usize) -> Size {
        self.amounts[part * self.demands.measures]
    }

    #[inline(always)]
    pub fn add(&mut self, vertex: usize, part: u32) {
        let first = part as usize * self.demands.measures;
        self.demands.each(vertex, |measure, amount| self.amounts[first + measure] += amount);
    }

    #[inline(always)]
    pub fn remove(&mut self, vertex: usize, part: u32) {
        let first = part as usize * self.demands.measures;
        self.demands.each(vertex, |measure, amount| self.amounts[first + measure] -= amount);
    }

    #[inline(always)]
    pub fn shift(&mut self, vertex: usize, from: u32, to: u32) {
        self.remove(vertex, from);
        self.add(vertex, to);
    }

    /// What each part holds of a `measure`.
    pub fn of(&self, measure: usize) -> impl Iterator<Item = Size> + Clone {
        self.amounts[measure..].iter().step_by(self.demands.measures).copied()
    }

    /// The sum of each measure over all parts.
    pub fn totals(&self) -> Vec<Size> {
        (0..self.demands.measures).map(|measure| self.of(measure).sum()).collect()
    }

    /// How far one part's loads lie outside their windows, in rows. It is zero only if none does.
    #[inline]
    pub fn violation_of(&self, limits: &PartLimits, part: usize) -> f64 {
        let violation = |measure: usize| {
            let index = part * limits.measures + measure;
            real(limits.windows[index].violation(self.amounts[index]))
                * limits.rows_per_unit[measure]
        };
        (0..limits.measures).map(violation).sum()
    }

    /// Whether the load at an `index` of [`PartLimits::windows`] lies outside its window.
    #[inline(always)]
    pub fn breaks_window(&self, limits: &PartLimits, index: usize) -> bool {
        limits.windows[index].violation(self.amounts[index]) > 0
    }

    /// Whether any part's load of a `measure` lies outside its window.
    pub fn breaks(&self, limits: &PartLimits, measure: usize) -> bool {
        (0..limits.parts).any(|part| self.breaks_window(limits, part * limits.measures + measure))
    }

    /// How far all loads lie outside their windows, in rows.
    pub fn violation(&self, limits: &PartLimits) -> f64 {
        (0..limits.parts).map(|part| self.violation_of(limits, part)).sum()
    }

    /// How [`Self::violation`] would change if a `vertex` joined a `part`, or else left it.
    #[inline(always)]
    pub fn violation_change<const JOINS: bool>(
        &self,
        limits: &PartLimits,
        vertex: usize,
        part: u32,
    ) -> f64 {
        self.weighted_change::<JOINS>(limits, vertex, part, |_| 1.0)
    }

    /// The same, where each window has a `weight`, given its index.
    #[inline(always)]
    pub fn weighted_change<const JOINS: bool>(
        &self,
        limits: &PartLimits,
        vertex: usize,
        part: u32,
        weight: impl Fn(usize) -> f64,
    ) -> f64 {
        let mut change = 0.0;
        self.demands.each(vertex, |measure, amount| {
            let index = part as usize * limits.measures + measure;
            let load = self.amounts[index];
            let before = limits.windows[index].violation(load);
            let after =
                limits.windows[index].violation(if JOINS { load + amount } else { load - amount });
            if before != after {
                let step =
                    real(after.abs_diff(before)) * limits.rows_per_unit[measure] * weight(index);
                change += if after > before { step } else { -step };
            }
        });
        change
    }

    /// How [`Self::violation`] would change if a `vertex` moved.
    #[inline(always)]
    pub fn violation_shift(&self, limits: &PartLimits, vertex: usize, from: u32, to: u32) -> f64 {
        self.violation_change::<false>(limits, vertex, from)
            + self.violation_change::<true>(limits, vertex, to)
    }

    /// The chi-square of the loads against their targets, with sizes counted in rows.
    pub fn unevenness(&self, limits: &PartLimits) -> f64 {
        let term = |index: usize| {
            let measure = index % limits.measures;
            (real(self.amounts[index]) - limits.targets[index]).powi(2)
                * limits.rarities[measure]
                * limits.rows_per_unit[measure]
        };
        (0..self.amounts.len()).map(term).sum()
    }

    /// How [`Self::unevenness`] would change if a `vertex` joined a `part`, or else left it.
    #[inline(always)]
    pub fn unevenness_change<const JOINS: bool>(
        &self,
        limits: &PartLimits,
        vertex: usize,
        part: u32,
    ) -> f64 {
        let mut change = 0.0;
        self.demands.each(vertex, |measure, amount| {
            let index = part as usize * limits.measures + measure;
            let surplus = real(self.amounts[index]) - limits.targets[index];
            let step = if JOINS { real(amount) } else { -real(amount) };
            change += step
                * (2.0 * surplus + step)
                * limits.rarities[measure]
                * limits.rows_per_unit[measure];
        });
        change
    }

    /// How [`Self::unevenness`] would change if a `vertex` moved.
    #[inline(always)]
    pub fn unevenness_shift(&self, limits: &PartLimits, vertex: usize, from: u32, to: u32) -> f64 {
        self.unevenness_change::<false>(limits, vertex, from)
            + self.unevenness_change::<true>(limits, vertex, to)
    }
}

/// Whether the `labels` use every one of so many `parts`.
pub(crate) fn fills_all(labels: &[u32], parts: usize) -> bool {
    let mut is_used = vec![false; parts];
    labels
        .iter()
        .filter(|&&label| label != DROPPED)
        .for_each(|&label| is_used[label as usize] = true);
    !is_used.contains(&false)
}
