//! An order of sites in which every aligned run of a power of two is compact.

use super::kernels::{BLOCK, SEQUENTIAL};
use super::{Kind, RowView};
use crate::control::Control;
use crate::error::Result;
use crate::sort;

/// Runs up to this length are ordered by one thread in one go.
const TASK: usize = 1 << 11;

/// Sites that choose the direction of a cut.
const SAMPLE: usize = 24;

/// A site, behind its coordinate along the latest cut.
type Keyed = (f64, u32);

impl<'a> RowView<'a> {
    /// Some `sites` in nested order: a k-d tree's, or in high dimension one between far pivots.
    /// The sites of a pair list keep their order, since most have no distance to any pivot.
    pub fn nest(&self, sites: &[u32], control: &Control) -> Result<Vec<u32>> {
        if matches!(self.space.kind, Kind::PairList(_)) {
            return Ok(sites.to_vec());
        }
        let mut keyed = control.tabulate(sites.len(), 1, |index| (0.0, sites[index]))?;
        let (mut large, mut small) = (vec![&mut keyed[..]], Vec::new());
        loop {
            small.extend(large.extract_if(.., |run| run.len() <= TASK));
            if large.is_empty() {
                break;
            }
            control.for_each(large.iter_mut(), |run| self.halve(run, control))?;
            let halves = large.into_iter().map(|run| run.split_at_mut(middle(run.len())));
            large = halves.flat_map(<[_; 2]>::from).collect();
        }
        control.for_each(small.into_iter(), |run| self.nest_fully(run, control))?;
        control.tabulate(keyed.len(), 1, |index| keyed[index].1)
    }

    /// The view of all sites in nested order.
    pub fn nested(&self, control: &Control) -> Result<Self> {
        self.select(&self.nest(&self.sites(), control)?, control)
    }

    /// Those of some `sites` that may set their diameter, in nested order.
    pub fn nested_rim(&self, sites: &[u32], control: &Control) -> Result<Vec<u32>> {
        if self.axes == 0 || sites.len() <= BLOCK * BLOCK {
            return Ok(sites.to_vec());
        }
        let first = self.outermost(sites[0], sites);
        let width = self.distance(first, self.outermost(first, sites));
        self.nest(&self.rim(sites, &self.threshold(width.next_down())), control)
    }

    fn nest_fully(&self, run: &mut [Keyed], control: &Control) -> Result<()> {
        if run.len() <= BLOCK {
            return Ok(());
        }
        self.halve(run, control)?;
        let (left, right) = run.split_at_mut(middle(run.len()));
        self.nest_fully(left, control)?;
        self.nest_fully(right, control)
    }

    fn halve(&self, run: &mut [Keyed], control: &Control) -> Result<()> {
        let step = run.len().div_ceil(SAMPLE);
        if (1..=SEQUENTIAL).contains(&self.axes) {
            // A sample of duplicates says nothing about the rest.
            let Some(axis) = self.widest_axis(run, step).or_else(|| self.widest_axis(run, 1))
            else {
                return Ok(());
            };
            run.iter_mut().for_each(|(key, site)| *key = self.at(*site)[axis]);
        } else {
            let sample: Vec<u32> = run.iter().step_by(step).map(|&(_, site)| site).collect();
            let first = self.outermost(sample[0], &sample);
            let second = self.outermost(first, &sample);
            control.update(run, self.cost(), |_, (key, site)| {
                *key = self.key(first, *site).min(f64::MAX) - self.key(second, *site).min(f64::MAX);
                Ok(())
            })?;
        }
        sort::select(run, middle(run.len()), |&(key, _)| key, control)
    }

    fn widest_axis(&self, run: &[Keyed], step: usize) -> Option<usize> {
        let (mut widest, mut chosen) = (0.0, None);
        for axis in 0..self.axes {
            let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
            for value in run.iter().step_by(step).map(|&(_, site)| self.at(site)[axis]) {
                low = if value < low { value } else { low };
                high = if value > high { value } else { high };
            }
            if high - low > widest {
                (widest, chosen) = (high - low, Some(axis));
            }
        }
        chosen
    }
}

/// The largest power of two below `length`.
fn middle(length: usize) -> usize {
    length.next_power_of_two() / 2
}
