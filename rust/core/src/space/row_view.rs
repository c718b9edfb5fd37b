//! Chosen rows in a chosen order, with coordinates that bound their distances.
//!
//! A *site* is an index into that order. A *key* is quick to compute and rises with the
//! distance. Where rows have no useful coordinates, the key is the distance itself.

use super::kernels::{self, Corners, SEQUENTIAL};
use super::{Distances, Kind, Metric, Norm, Space, Sphere};
use crate::control::Control;
use crate::error::{Result, ensure_memory};
use crate::graph::Edge;

/// Beyond this many columns, boxes prune too little to pay for a copy of the rows.
const WIDEST: usize = 64;

/// More than all that underflow can take from a key.
const UNDERFLOW: f64 = 1e-250;

/// How keys relate to distances.
#[derive(Clone, Copy)]
enum KeyScale<'a> {
    /// The distance is a function of the key, bit for bit.
    Exact(Metric),
    /// The same up to rounding.
    Rounded(Metric),
    /// The key is the squared chord, up to rounding.
    Chord(&'a Sphere<'a>),
    Direct,
}

/// A distance, and the keys that need no closer look to be compared with it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Threshold {
    pub distance: f64,
    /// A key up to this is within the distance.
    pub near: f64,
    /// A key above this is beyond it.
    pub far: f64,
}

pub(crate) struct RowView<'a> {
    pub space: &'a Space<'a>,
    /// The row of each site.
    pub rows: Vec<u32>,
    /// Coordinates a site; 0 if there are none.
    pub axes: usize,
    pub norm: Norm,
    coordinates: Vec<f64>,
    scale: KeyScale<'a>,
}

impl<'a> RowView<'a> {
    /// A row may be listed more than once.
    pub fn new(space: &'a Space<'a>, rows: Vec<u32>, control: &Control) -> Result<Self> {
        space.ensure_complete()?;
        let direct = |rows| Self {
            space,
            rows,
            axes: 0,
            norm: Norm::Max,
            coordinates: Vec::new(),
            scale: KeyScale::Direct,
        };
        let (axes, norm, mut scale) = match &space.kind {
            Kind::Sphere(sphere) => (3, Norm::Squares, KeyScale::Chord(sphere)),
            Kind::Points(points) => match points.metric.norm() {
                Some(norm) if points.columns() <= WIDEST => {
                    (points.columns(), norm, KeyScale::Rounded(points.metric))
                }
                _ => return Ok(direct(rows)),
            },
            _ => return Ok(direct(rows)),
        };
        ensure_memory((rows.len() * (32 * axes + 64)) as u128, "indexing the rows")?;
        let coordinates = table(rows.len(), axes, control, |site, out| {
            space.coordinates(rows[site] as usize, out);
        })?;
        let (mut huge, mut tiny) = (false, false);
        for size in coordinates.iter().map(|value| value.abs()) {
            huge |= size > 1e140;
            tiny |= (size < 1e-100) & (size > 0.0);
        }
        if huge {
            return Ok(direct(rows));
        }
        if let KeyScale::Rounded(metric) = scale
            && !tiny
            && axes <= SEQUENTIAL
        {
            scale = KeyScale::Exact(metric);
        }
        Ok(Self { space, rows, axes, norm, coordinates, scale })
    }

    /// All rows as they stand.
    pub fn of_all(space: &'a Space<'a>, control: &Control) -> Result<Self> {
        Self::new(space, control.tabulate(space.rows(), 1, |row| row as u32)?, control)
    }

    /// The view of some `sites`.
    pub fn select(&self, sites: &[u32], control: &Control) -> Result<Self> {
        let rows = control.tabulate(sites.len(), 4, |site| self.rows[sites[site] as usize])?;
        let coordinates = table(sites.len(), self.axes, control, |site, out| {
            out.copy_from_slice(self.at(sites[site]));
        })?;
        Ok(Self { rows, coordinates, ..*self })
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The row of each of some `sites`.
    pub fn rows_of(&self, sites: &[u32]) -> Vec<u32> {
        sites.iter().map(|&site| self.rows[site as usize]).collect()
    }

    /// Turns `pairs` of sites into pairs of rows.
    pub fn restore_rows(&self, pairs: &mut [Edge]) {
        for pair in pairs {
            *pair =
                Edge::new(self.rows[pair.low as usize], self.rows[pair.high as usize], pair.weight);
        }
    }

    pub fn sites(&self) -> Vec<u32> {
        (0..self.len() as u32).collect()
    }

    #[inline(always)]
    pub fn at(&self, site: u32) -> &[f64] {
        &self.coordinates[site as usize * self.axes..][..self.axes]
    }

    #[inline(always)]
    pub fn corners(&self, site: u32) -> Corners<'_> {
        Corners { low: self.at(site), high: self.at(site), stride: 1 }
    }

    /// About the nanoseconds that one key takes.
    pub fn cost(&self) -> usize {
        if self.axes > 0 { 4 + self.axes } else { 12 + self.space.cost() / 3 }
    }

    fn direct(&self, a: u32, b: u32) -> f64 {
        self.space.distance(self.rows[a as usize] as usize, self.rows[b as usize] as usize)
    }

    #[inline(always)]
    pub fn key(&self, a: u32, b: u32) -> f64 {
        match self.axes {
            0 => self.direct(a, b),
            _ => kernels::point_key(self.norm, self.at(a), self.at(b)),
        }
    }

    /// The direct distance.
    #[inline(always)]
    pub fn distance(&self, a: u32, b: u32) -> f64 {
        match self.scale {
            KeyScale::Exact(metric) => metric.at_key(self.key(a, b)),
            _ => self.direct(a, b),
        }
    }

    /// The same for two sites whose `key` is known.
    #[inline(always)]
    pub fn distance_at(&self, key: f64, a: u32, b: u32) -> f64 {
        match self.scale {
            KeyScale::Exact(metric) => metric.at_key(key),
            KeyScale::Direct => key,
            _ => self.direct(a, b),
        }
    }

    /// Whether two sites with this `key` are farther apart than `limit`.
    #[inline(always)]
    pub fn exceeds(&self, key: f64, [a, b]: [u32; 2], limit: &Threshold) -> bool {
        key > limit.near && (key > limit.far || self.direct(a, b) > limit.distance)
    }

    #[inline(always)]
    pub fn is_far(&self, a: u32, b: u32, limit: &Threshold) -> bool {
        self.exceeds(self.key(a, b), [a, b], limit)
    }

    /// Whether keys order pairs exactly as their distances do, and come from coordinates.
    pub fn is_exact(&self) -> bool {
        matches!(self.scale, KeyScale::Exact(_))
    }

    /// Whether keys may be too close to a threshold to decide.
    pub fn is_rounded(&self) -> bool {
        matches!(self.scale, KeyScale::Rounded(_) | KeyScale::Chord(_))
    }

    /// True only if every site is as far from `a` as from `b`.
    pub fn coincide(&self, a: u32, b: u32) -> bool {
        let row = |site: u32| self.rows[site as usize] as usize;
        match self.scale {
            KeyScale::Chord(sphere) => sphere.place(row(a)) == sphere.place(row(b)),
            _ => self.axes > 0 && self.at(a) == self.at(b),
        }
    }

    pub fn threshold(&self, distance: f64) -> Threshold {
        let (near, far) = match self.scale {
            _ if distance < 0.0 || distance == f64::INFINITY => (distance, distance),
            KeyScale::Direct => (distance, distance),
            KeyScale::Exact(metric) => [last_key_within(metric, distance); 2].into(),
            KeyScale::Rounded(metric) => {
                let key = last_key_within(metric, distance).min(1e300);
                let error = key * 2.0 * (self.axes + 8) as f64 * f64::EPSILON + UNDERFLOW;
                (key - error, key + error)
            }
            KeyScale::Chord(sphere) => sphere.squared_chords_around(distance),
        };
        Threshold { distance, near, far }
    }

    /// The lengths from the mean of some `sites` to each of them; empty without coordinates.
    pub fn radii(&self, sites: &[u32]) -> Vec<f64> {
        let mean = self.mean(sites);
        let radius = |&site: &u32| self.length(kernels::point_key(self.norm, &mean, self.at(site)));
        sites.iter().filter(|_| self.axes > 0).map(radius).collect()
    }

    fn length(&self, key: f64) -> f64 {
        if self.norm == Norm::Squares { key.sqrt() } else { key }
    }

    /// Two sites whose radii add up to less than this are within `limit`.
    pub fn safe_radii(&self, limit: &Threshold) -> f64 {
        self.length((limit.near - UNDERFLOW).max(0.0)) * (1.0 - 1e-12) - UNDERFLOW.sqrt()
    }

    /// Those of some `sites` that may lie beyond `limit` from another of them.
    pub fn rim(&self, sites: &[u32], limit: &Threshold) -> Vec<u32> {
        if self.axes == 0 {
            return sites.to_vec();
        }
        let (radii, safe) = (self.radii(sites), self.safe_radii(limit));
        let outermost = radii.iter().copied().fold(0.0, f64::max);
        let outer = sites.iter().zip(radii).filter(|(_, radius)| radius + outermost >= safe);
        outer.map(|(&site, _)| site).collect()
    }

    /// One of `sites` that is near their mean, or without coordinates, near a few of them.
    pub fn middle(&self, sites: &[u32]) -> Option<u32> {
        let mut keys = vec![0.0_f64; sites.len()];
        if self.axes > 0 {
            let mean = self.mean(sites);
            keys.iter_mut().zip(sites).for_each(|(key, &site)| {
                *key = kernels::point_key(self.norm, &mean, self.at(site))
            });
        } else {
            for &other in sites.iter().step_by(sites.len().div_ceil(5).max(1)) {
                keys.iter_mut()
                    .zip(sites)
                    .for_each(|(key, &site)| *key += self.key(other, site).powi(2));
            }
        }
        keys.into_iter().zip(sites).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, &site)| site)
    }

    fn mean(&self, sites: &[u32]) -> Vec<f64> {
        let mut mean = vec![0.0; self.axes];
        for &site in sites {
            mean.iter_mut().zip(self.at(site)).for_each(|(sum, value)| *sum += value);
        }
        mean.iter_mut().for_each(|sum| *sum /= sites.len() as f64);
        mean
    }

    /// One of `sites`, which must not be empty, whose key from `origin` is the largest.
    pub fn outermost(&self, origin: u32, sites: &[u32]) -> u32 {
        let keyed = sites.iter().map(|&site| (self.key(origin, site), site));
        keyed.fold((-1.0, origin), |best, next| if next.0 > best.0 { next } else { best }).1
    }
}

/// `count` rows of `axes` numbers each, as `write` fills them in.
fn table(
    count: usize,
    axes: usize,
    control: &Control,
    write: impl Fn(usize, &mut [f64]) + Sync,
) -> Result<Vec<f64>> {
    const SHARE: usize = 1 << 13;
    let mut numbers = vec![0.0; count * axes];
    control.for_each(numbers.chunks_mut(SHARE * axes.max(1)).enumerate(), |(task, chunk)| {
        (task * SHARE..).zip(chunk.chunks_mut(axes)).for_each(|(site, out)| write(site, out));
        Ok(())
    })?;
    Ok(numbers)
}

/// The largest key whose distance is at most `distance`, which is finite and not negative.
fn last_key_within(metric: Metric, distance: f64) -> f64 {
    let is_within = |bits: u64| metric.at_key(f64::from_bits(bits)) <= distance;
    let length = metric.length_at(distance);
    let guess = if metric.norm() == Some(Norm::Squares) { length * length } else { length };
    let guess = guess.min(1e305).to_bits();
    let mut inside = Some(guess.saturating_sub(8)).filter(|&bits| is_within(bits)).unwrap_or(0);
    let mut outside = if is_within(guess + 8) { f64::INFINITY.to_bits() } else { guess + 8 };
    while outside - inside > 1 {
        let middle = inside.midpoint(outside);
        *(if is_within(middle) { &mut inside } else { &mut outside }) = middle;
    }
    f64::from_bits(inside)
}
