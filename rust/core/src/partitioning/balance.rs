//! What vertices weigh, what parts may weigh, and what they weigh now.
//!
//! A *measure* is one quantity to be balanced. Measure 0 is the size, and each further one is the
//! count of one class.

use crate::sizes::{Size, Window, real};

/// How much of each measure each vertex has.
#[derive(Clone)]
pub(crate) struct Demands {
    pub sizes: Vec<Size>,
    /// The number of measures, the size included.
    pub measures: usize,
    /// The class counts of vertex `v` begin at `starts[v]`. It is empty without classes.
    starts: Vec<u32>,
    /// A measure and a count.
    counts: Vec<[u32; 2]>,
}

impl Demands {
    /// Vertices of these `sizes`, of which the first have one of the `classes` each.
    pub fn new(sizes: Vec<Size>, classes: &[u32]) -> Self {
        let measures = classes.iter().max().map_or(1, |&last| last as usize + 2);
        let vertices = if classes.is_empty() { 0 } else { sizes.len() + 1 };
        let starts = (0..vertices).map(|vertex| vertex.min(classes.len()) as u32).collect();
        let counts = classes.iter().map(|&class| [class + 1, 1]).collect();
        Self { sizes, measures, starts, counts }
    }

    pub fn len(&self) -> usize {
        self.sizes.len()
    }

    #[inline(always)]
    pub fn classes(&self, vertex: usize) -> &[[u32; 2]] {
        match self.starts.is_empty() {
            true => &[],
            false => &self.counts[self.starts[vertex] as usize..self.starts[vertex + 1] as usize],
        }
    }

    /// Calls `visit` with each measure that a `vertex` may have some of, and the amount.
    #[inline(always)]
    pub fn each(&self, vertex: usize, mut visit: impl FnMut(usize, Size)) {
        visit(0, self.sizes[vertex]);
        for &[measure, count] in self.classes(vertex) {
            visit(measure as usize, count.into());
        }
    }

    /// The sum of each measure over all vertices.
    pub fn totals(&self) -> Vec<Size> {
        let mut totals = vec![0; self.measures];
        (0..self.len()).for_each(|vertex| self.each(vertex, |measure, own| totals[measure] += own));
        totals
    }

    /// The demands of so many `groups`, given each vertex's. Those of no group are left out.
    pub fn contract(&self, group_of: &[u32], groups: usize) -> Self {
        let mut sizes = vec![0; groups];
        let mut entries = Vec::with_capacity(self.counts.len());
        for (vertex, &group) in group_of.iter().enumerate() {
            if let Some(size) = sizes.get_mut(group as usize) {
                *size += self.sizes[vertex];
                entries.extend(
                    self.classes(vertex).iter().map(|&[measure, count]| [group, measure, count]),
                );
            }
        }
        entries.sort_unstable();
        let mut starts = vec![0; if self.starts.is_empty() { 0 } else { groups + 1 }];
        let mut counts = Vec::new();
        for run in entries.chunk_by(|a, b| a[..2] == b[..2]) {
            starts[run[0][0] as usize + 1] += 1;
            counts.push([run[0][1], run.iter().map(|entry| entry[2]).sum()]);
        }
        (1..starts.len()).for_each(|group| starts[group] += starts[group - 1]);
        Self { sizes, measures: self.measures, starts, counts }
    }

    /// For each vertex, a positive number that grows with its size and its count of rows.
    pub fn bulks(&self) -> Vec<f64> {
        let totals = self.totals();
        let rows = real(totals[1..].iter().sum()).max(1.0);
        let size = real(totals[0]).max(1.0);
        let bulk = |vertex: usize| {
            let count: u32 = self.classes(vertex).iter().map(|entry| entry[1]).sum();
            f64::max(real(self.sizes[vertex]) / size, f64::from(count) / rows)
                + 1e-3 / self.len() as f64
        };
        (0..self.len()).map(bulk).collect()
    }
}

/// The window and the target of each measure in each part.
#[derive(Clone)]
pub(crate) struct Limits {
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

impl Limits {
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

    /// What one unit of a `measure` comes to in rows.
    #[inline(always)]
    pub fn rows_per_unit(&self, measure: usize) -> f64 {
        self.rows_per_unit[measure]
    }

    #[inline(always)]
    pub fn size_window(&self, part: usize) -> Window {
        self.windows[part * self.measures]
    }

    /// The same, with each window widened on both sides by a `share` of its measure's total.
    pub fn widened(&self, share: f64) -> Self {
        let mut wider = self.clone();
        for (index, window) in wider.windows.iter_mut().enumerate() {
            let slack = (share / self.rarities[index % self.measures]) as Size;
            window.min = window.min.saturating_sub(slack).max(window.min.min(1));
            window.max = window.max.saturating_add(slack);
        }
        wider
    }
}

/// The load of each measure in each part.
#[derive(Clone)]
pub(crate) struct Loads<'a> {
    demands: &'a Demands,
    /// In the order of [`Limits::windows`].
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
        self.demands.each(vertex, |measure, own| self.amounts[first + measure] += own);
    }

    #[inline(always)]
    pub fn remove(&mut self, vertex: usize, part: u32) {
        let first = part as usize * self.demands.measures;
        self.demands.each(vertex, |measure, own| self.amounts[first + measure] -= own);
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
    pub fn violation_of(&self, limits: &Limits, part: usize) -> f64 {
        let violation = |measure: usize| {
            let index = part * limits.measures + measure;
            real(limits.windows[index].violation(self.amounts[index]))
                * limits.rows_per_unit[measure]
        };
        (0..limits.measures).map(violation).sum()
    }

    /// Whether any part's load of a `measure` lies outside its window.
    pub fn breaks(&self, limits: &Limits, measure: usize) -> bool {
        let windows = limits.windows[measure..].iter().step_by(limits.measures);
        windows.zip(self.of(measure)).any(|(window, load)| window.violation(load) > 0)
    }

    /// How far all loads lie outside their windows, in rows.
    pub fn violation(&self, limits: &Limits) -> f64 {
        (0..limits.parts).map(|part| self.violation_of(limits, part)).sum()
    }

    /// How [`Self::violation`] would change if a `vertex` joined a `part`, or else left it.
    #[inline(always)]
    pub fn violation_change<const JOINS: bool>(
        &self,
        limits: &Limits,
        vertex: usize,
        part: u32,
    ) -> f64 {
        self.weighted_change::<JOINS>(limits, vertex, part, |_| 1.0)
    }

    /// The same, where each window has a `weight`, given its index.
    #[inline(always)]
    pub fn weighted_change<const JOINS: bool>(
        &self,
        limits: &Limits,
        vertex: usize,
        part: u32,
        weight: impl Fn(usize) -> f64,
    ) -> f64 {
        let mut change = 0.0;
        self.demands.each(vertex, |measure, own| {
            let index = part as usize * limits.measures + measure;
            let load = self.amounts[index];
            let before = limits.windows[index].violation(load);
            let after =
                limits.windows[index].violation(if JOINS { load + own } else { load - own });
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
    pub fn violation_shift(&self, limits: &Limits, vertex: usize, from: u32, to: u32) -> f64 {
        self.violation_change::<false>(limits, vertex, from)
            + self.violation_change::<true>(limits, vertex, to)
    }

    /// The chi-square of the loads against their targets, with sizes counted in rows.
    pub fn unevenness(&self, limits: &Limits) -> f64 {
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
        limits: &Limits,
        vertex: usize,
        part: u32,
    ) -> f64 {
        let mut change = 0.0;
        self.demands.each(vertex, |measure, own| {
            let index = part as usize * limits.measures + measure;
            let surplus = real(self.amounts[index]) - limits.targets[index];
            let step = if JOINS { real(own) } else { -real(own) };
            change += step
                * (2.0 * surplus + step)
                * limits.rarities[measure]
                * limits.rows_per_unit[measure];
        });
        change
    }

    /// How [`Self::unevenness`] would change if a `vertex` moved.
    #[inline(always)]
    pub fn unevenness_shift(&self, limits: &Limits, vertex: usize, from: u32, to: u32) -> f64 {
        self.unevenness_change::<false>(limits, vertex, from)
            + self.unevenness_change::<true>(limits, vertex, to)
    }
}
