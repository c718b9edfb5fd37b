//! Prices that steer the clusters' loads into their bounds, by an augmented Lagrangian.
//!
//! A cluster's price rises while it is too heavy, and falls while it is too light. If each site
//! joins the cluster of least squared distance plus price, all borders are straight lines.

use crate::diameter::instance::DiameterInstance;
use crate::diameter::tuning;
use crate::sizes::real;

/// The multipliers of the size bounds. Loads are in units of a cluster's mean.
pub(super) struct Prices {
    /// That unit.
    pub unit: f64,
    bounds: [f64; 2],
    /// For each cluster, the multipliers of its lower and of its upper bound.
    multipliers: Vec<[f64; 2]>,
    /// How steeply a price rises with the load, in units of `scale`.
    pub stiffness: f64,
    /// The mean squared distance of a site from its centre.
    pub scale: f64,
}

impl Prices {
    /// Nothing if no size bound could be broken.
    pub fn new(instance: &DiameterInstance, clusters: usize) -> Option<Self> {
        let unit = real(instance.weights.iter().sum()) / clusters as f64;
        (unit > 0.0).then(|| Self {
            unit,
            bounds: [instance.window.min, instance.window.max].map(|bound| real(bound) / unit),
            multipliers: vec![[0.0; 2]; clusters],
            stiffness: 1.0,
            scale: 0.0,
        })
    }

    /// Aims a little inside the bounds, since the loads approach them from outside.
    pub fn aim_inside(&mut self) {
        let [low, high] = self.bounds;
        let margin = tuning::PRICE_MARGIN.min((1.0 - low).min(high - 1.0) / 2.0);
        self.bounds = [low + margin, high - margin];
    }

    /// The multipliers that a `cluster` would get at some `load`.
    #[inline(always)]
    fn multipliers_at(&self, cluster: u32, load: f64) -> [f64; 2] {
        let [lower, upper] = self.multipliers[cluster as usize];
        let slope = self.scale * self.stiffness;
        [
            (lower + slope * (self.bounds[0] - load)).max(0.0),
            (upper + slope * (load - self.bounds[1])).max(0.0),
        ]
    }

    /// The price of a `cluster` at some `load`.
    #[inline(always)]
    pub fn at(&self, cluster: u32, load: f64) -> f64 {
        let [lower, upper] = self.multipliers_at(cluster, load);
        upper - lower
    }

    /// Adapts the prices to the `loads` after a pass. Returns whether those are within the bounds.
    pub fn update(&mut self, loads: impl Iterator<Item = f64>) -> bool {
        let mut is_valid = true;
        for (cluster, load) in (0..).zip(loads) {
            self.multipliers[cluster as usize] = self.multipliers_at(cluster, load);
            is_valid &= (self.bounds[0] - 1e-9..=self.bounds[1] + 1e-9).contains(&load);
        }
        self.stiffness *= if is_valid { 1.0 } else { tuning::STIFFNESS_GROWTH };
        is_valid
    }
}
