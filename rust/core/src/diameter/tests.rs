//! The invariants of the searches and the bounds, against recounts and enumeration.

use fastrand::Rng;

use super::instance::{DiameterInstance, Labels};
use super::upper::many_clusters::from_least_spread;
use super::upper::multilevel::{descend, repair};
use super::{fewest_clusters_refined, min_diameter_refined, spread};
use crate::control::{Budget, Control, Limit, STAGES};
use crate::error::Error;
use crate::sizes::{Amount, Size, SizeBounds, Weights, Window};
use crate::space::{Metric, Numbers, Space, Table};

/// Points of a small grid under the Manhattan distance, so that distances are exact and often tie.
struct Grid {
    coordinates: Vec<f64>,
    weights: Vec<Size>,
}

impl Grid {
    fn new(rows: usize, rng: &mut Rng) -> Self {
        let (side, heaviest) = (rng.u8(2..40), rng.u128(1..4));
        Self {
            coordinates: (0..2 * rows).map(|_| f64::from(rng.u8(..side))).collect(),
            weights: (0..rows).map(|_| rng.u128(1..=heaviest)).collect(),
        }
    }

    fn space(&self, control: &Control) -> Space<'_> {
        let table = Table::new(Numbers::F64(&self.coordinates), 2).unwrap();
        Space::dense(table, Metric::Manhattan, control).unwrap()
    }

    fn diameter(&self, labels: &[u32]) -> f64 {
        let gap = |a: usize, b: usize| (self.coordinates[a] - self.coordinates[b]).abs();
        let pairs = (0..labels.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let inner = pairs.filter(|&(a, b)| labels[a] == labels[b]);
        inner.map(|(a, b)| gap(2 * a, 2 * b) + gap(2 * a + 1, 2 * b + 1)).fold(0.0, f64::max)
    }

    fn loads(&self, labels: &[u32], clusters: usize) -> Vec<Size> {
        let mut loads = vec![0; clusters];
        labels.iter().zip(&self.weights).for_each(|(&label, w)| loads[label as usize] += w);
        loads
    }

    fn fits(&self, labels: &[u32], clusters: usize, window: Window) -> bool {
        self.loads(labels, clusters).iter().all(|load| (window.min..=window.max).contains(load))
    }

    /// The least diameter of so many `clusters` within a `window`, whose `min` must be positive.
    fn optimum(&self, clusters: usize, window: Window) -> Option<f64> {
        let mut partitions = vec![vec![0]];
        for _ in 1..self.weights.len() {
            let extend = |labels: &Labels| {
                let last = (labels.iter().max().unwrap() + 1).min(clusters as u32 - 1);
                (0..=last).map(|label| [&labels[..], &[label]].concat()).collect::<Vec<_>>()
            };
            partitions = partitions.iter().flat_map(extend).collect();
        }
        partitions.retain(|labels| self.fits(labels, clusters, window));
        partitions.iter().map(|labels| self.diameter(labels)).reduce(f64::min)
    }
}

#[test]
fn local_searches_keep_the_sizes_and_report_the_true_diameter() {
    let mut narrowed = [0; 2];
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let control = &Control::default().with_lowered_cutoffs(rng.bool().then_some(seed));
        let (rows, clusters) = (rng.usize(12..120), rng.usize(2..9));
        let grid = Grid::new(rows, rng);
        let by_row: Labels = (0..rows).map(|row| (row % clusters) as u32).collect();
        let loads = grid.loads(&by_row, clusters);
        let min = if rng.bool() { 0 } else { *loads.iter().min().unwrap() };
        let window = Window { min, max: loads.iter().max().unwrap() + rng.u128(..3) };
        let (space, weights) = (grid.space(control), Weights::of(grid.weights.clone()));
        let instance = &DiameterInstance::new(&space, &weights, window, control).unwrap();
        let start: Labels = instance.view.rows.iter().map(|&row| by_row[row as usize]).collect();
        let first = grid.diameter(&by_row);
        let checked = |labels: &Labels| {
            let labels = instance.by_row(labels);
            assert!(grid.fits(&labels, clusters, window), "seed {seed}");
            grid.diameter(&labels)
        };
        let work = 1 << rng.u32(12..22);
        let budget = || Budget::fixed(control, work);
        let descended = descend(instance, clusters, &mut start.clone(), 0.0, seed, &mut budget());
        let from_kmeans = from_least_spread(instance, clusters, &start, 0.0, &mut budget());
        let all = [descended.unwrap(), from_kmeans.unwrap()];
        for (found, narrowed) in all.iter().zip(&mut narrowed) {
            let Some(found) = found else { continue };
            assert_eq!(checked(&found.labels), found.diameter, "seed {seed}");
            *narrowed += usize::from(found.diameter < first);
        }
        let repaired = repair(instance, clusters, start.clone(), 0.8 * first, &mut budget());
        assert!(repaired.unwrap().is_none_or(|labels| checked(&labels) <= 0.8 * first));
        let mut refined = start;
        spread::refine(instance, clusters, &mut refined, first, None, &budget()).unwrap();
        assert!(checked(&refined) <= first, "seed {seed}");
        assert!((0..clusters as u32).all(|label| refined.contains(&label)), "seed {seed}");
    }
    assert!(narrowed.iter().all(|&count| count >= 20), "too few searches gained: {narrowed:?}");
}

#[test]
fn bounds_enclose_the_optimum_at_any_stop_and_without_any_stages() {
    let (mut solved, mut infeasible) = (0, 0);
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let is_stopped = rng.bool();
        let limit = if is_stopped { Limit::Work(1 << rng.u32(..18)) } else { Limit::Budget };
        let skipped = if rng.bool() { rng.u128(..1 << STAGES.len()) } else { 0 };
        let control = Control::default().with_limit(limit).without_stages(skipped);
        let control = &control.with_lowered_cutoffs(is_stopped.then_some(seed));
        let (rows, clusters) = (rng.usize(4..9), rng.usize(2..5));
        let grid = Grid::new(rows, rng);
        let mean = grid.weights.iter().sum::<Size>() / clusters as Size;
        let window = Window { min: rng.u128(1..=mean), max: mean + rng.u128(..=mean) };
        let [min, max] = [window.min, window.max].map(|size| Some(Amount::Whole(size)));
        let bounds = SizeBounds::new(min, max);
        let (space, weights) = (grid.space(control), Weights::of(grid.weights.clone()));
        let least = grid.optimum(clusters, window);
        let narrowest = min_diameter_refined(&space, clusters, &weights, bounds, control);
        let (optimum, narrowest) = match (least, narrowest) {
            (Some(optimum), Ok(narrowest)) => (optimum, narrowest),
            (_, Err(Error::SearchLimit(_))) if is_stopped => continue,
            (None, Err(Error::Infeasible(_))) => {
                infeasible += 1;
                continue;
            }
            other => panic!("seed {seed}: {other:?}"),
        };
        let is_enough = |&count: &usize| grid.optimum(count, window).is_some_and(|d| d <= optimum);
        let count = (1..=clusters).find(is_enough).unwrap() as f64;
        let fewest = match fewest_clusters_refined(&space, optimum, &weights, bounds, control) {
            Err(Error::SearchLimit(_)) if is_stopped => None,
            fewest => Some((count, fewest.unwrap(), optimum)),
        };
        let reported = narrowest.objective.to_f64();
        for (best, result, diameter) in fewest.into_iter().chain([(optimum, narrowest, reported)]) {
            let labels: Labels = result.labels.iter().map(|&label| label as u32).collect();
            let clusters = *labels.iter().max().unwrap() as usize + 1;
            assert!(grid.fits(&labels, clusters, window), "seed {seed}");
            assert!(grid.diameter(&labels) <= diameter, "seed {seed}");
            let (bound, objective) = (result.bound.to_f64(), result.objective.to_f64());
            assert!(bound <= best && best <= objective, "seed {seed}");
            assert!(is_stopped || bound == objective, "seed {seed}");
        }
        solved += 1;
    }
    assert!(solved >= 150 && infeasible >= 20, "{solved} solved, {infeasible} infeasible");
}
