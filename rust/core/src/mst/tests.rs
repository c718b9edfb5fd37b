//! Every fast path against a plain Prim. The Python tests hold the distances to SciPy's.

use fastrand::Rng;

use super::*;
use crate::space::near::tests::{METRICS, as_sparse, on_all_kernels, tables};
use crate::space::{Metric, Numbers, Table};

/// The sorted weights of a minimum spanning tree, which all such trees share.
fn plain_prim(rows: usize, distance: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let mut reach: Vec<_> = (1..rows).map(|row| (distance(0, row), row)).collect();
    let mut weights = Vec::new();
    while let Some(next) = (0..reach.len()).min_by(|&a, &b| reach[a].0.total_cmp(&reach[b].0)) {
        let (weight, added) = reach.swap_remove(next);
        weights.push(weight);
        for (so_far, row) in &mut reach {
            *so_far = so_far.min(distance(added, *row));
        }
    }
    weights.sort_by(f64::total_cmp);
    weights
}

/// `solve` must give a minimum tree to the last bit, and the same one on threads and on
/// every instruction set.
fn hold(space: &impl Distances, solve: impl Fn(&Control) -> Result<Vec<Edge>>) {
    let sorted = |control: &Control| {
        let mut edges = solve(control).unwrap();
        edges.sort_by_key(Edge::rank);
        edges
    };
    let edges = sorted(&Control::default());
    let weights: Vec<f64> = edges.iter().map(|edge| edge.weight).collect();
    assert_eq!(weights, plain_prim(space.rows(), |a, b| space.distance(a, b)));
    let mut parts: Vec<usize> = (0..space.rows()).collect();
    for edge in &edges {
        let (a, b) = (edge.low as usize, edge.high as usize);
        assert_eq!(edge.weight, space.distance(a, b));
        let (from, to) = (parts[a], parts[b]);
        assert_ne!(from, to, "the edges close a cycle");
        parts.iter_mut().filter(|part| **part == from).for_each(|part| *part = to);
    }
    on_all_kernels(None, |control| assert_eq!(edges, sorted(control)));
}

fn hold_tiles(numbers: &[f64], columns: usize, metric: Metric) {
    let table = Table::new(Numbers::F64(numbers), columns).unwrap();
    let space = Space::dense(table, metric, &Control::default()).unwrap();
    hold(&space, |control| Ok(all_pairs::tiled::tree(&space, 0, control)?.0));
}

fn points(numbers: &[f64], columns: usize, metric: Metric) -> Points<'_> {
    Points::new(Table::new(Numbers::F64(numbers), columns).unwrap(), metric, &Control::default())
        .unwrap()
}

#[test]
fn the_k_d_tree_agrees_with_prim() {
    let mut rng = Rng::with_seed(1);
    for columns in [2, 3, 4, 5, 6, 7, 11, 16] {
        for numbers in tables(&mut rng, 150 + 11 * columns, columns) {
            for metric in METRICS {
                let (points, Some(norm)) = (points(&numbers, columns, metric), metric.norm())
                else {
                    continue;
                };
                hold(&points, |control| boruvka::points::of_points(&points, norm, None, control));
            }
        }
    }
}

#[test]
fn threads_do_not_change_a_large_tree_full_of_ties() {
    let mut rng = Rng::with_seed(2);
    let numbers: Vec<f64> = (0..2 * 9000).map(|_| f64::from(rng.u8(..120))).collect();
    let points = points(&numbers, 2, Metric::Chebyshev);
    hold(&points, |control| boruvka::points::of_points(&points, Norm::Max, None, control));
}

#[test]
fn tiles_agree_with_prim() {
    let mut rng = Rng::with_seed(3);
    for (rows, columns) in [(700, 6), (211, 17), (130, 300)] {
        for numbers in tables(&mut rng, rows, columns) {
            for metric in METRICS {
                hold_tiles(&numbers, columns, metric);
            }
        }
    }
}

/// Whole groups are ruled out by their boxes here, at limits within rounding of their keys.
#[test]
fn tiles_tell_tight_blobs_at_nearly_tied_distances() {
    let mut rng = Rng::with_seed(8);
    for (offset, spread) in [(0.0, 1e-9), (1e3, 1e-9), (0.1, 1e-5), (0.0, 0.05)] {
        let coordinate = |at: usize| {
            let (blob, axis) = (at / 6 % 5, at % 6);
            offset + 0.7 * f64::from(u8::from(blob == axis)) + spread * rng.f64()
        };
        let numbers: Vec<f64> = (0..6 * 1500).map(coordinate).collect();
        for metric in [Metric::Euclidean, Metric::Manhattan, Metric::Chebyshev, Metric::Cosine] {
            hold_tiles(&numbers, 6, metric);
        }
    }
}

/// Runs the front function on a space of the given kind.
macro_rules! hold_front {
    ($space:expr, $kind:path) => {{
        let space = $space.unwrap();
        let $kind(distances) = &space.kind else { panic!("another kind of space") };
        hold(distances, |control| minimum_spanning_tree(&space, control));
    }};
}

#[test]
fn sparse_and_bit_rows_agree_with_prim() {
    let (mut rng, control, columns) = (Rng::with_seed(4), Control::default(), 70);
    for numbers in tables(&mut rng, 190, columns) {
        let bits: Vec<f64> = numbers.iter().map(|&value| f64::from(value > 0.2)).collect();
        for metric in METRICS.into_iter().chain([Metric::Jaccard]) {
            let numbers = if metric == Metric::Jaccard { &bits } else { &numbers };
            as_sparse(numbers, columns, |table| {
                // The lowered cutoff keeps fingerprints sparse.
                let control = Control::default().with_lowered_cutoffs(Some(0));
                hold_front!(Space::sparse(table, metric, &control), Kind::Sparse);
            });
        }
        for metric in [Metric::Jaccard, Metric::Hamming] {
            let table = Table::new(Numbers::F64(&bits), columns).unwrap();
            hold_front!(Space::dense(table, metric, &control), Kind::Bits);
        }
    }
}

#[test]
fn the_sphere_agrees_with_prim() {
    let (mut rng, control) = (Rng::with_seed(5), Control::default());
    let places: [fn(&mut Rng) -> [f64; 2]; 5] = [
        |rng| [rng.f64() * 180.0 - 90.0, rng.f64() * 720.0 - 360.0],
        |rng| [f64::from(rng.i8(-6..=6)) * 15.0, f64::from(rng.i8(-12..=12)) * 15.0],
        |rng| [48.0 + f64::from(rng.u8(..30)) * 1e-13, 11.0 + f64::from(rng.u8(..30)) * 1e-13],
        |rng| {
            if rng.bool() {
                [10.0 + rng.f64() * 1e-7, 20.0]
            } else {
                [-10.0, -160.0 + rng.f64() * 1e-7]
            }
        },
        |_| [1.0, 2.0],
    ];
    for place in places {
        let numbers: Vec<f64> = (0..1200).flat_map(|_| place(&mut rng)).collect();
        let table = Table::new(Numbers::F64(&numbers), 2).unwrap();
        hold_front!(Space::dense(table, Metric::GreatCircle, &control), Kind::Sphere);
    }
}

#[test]
fn values_and_matrices_agree_with_prim() {
    let (mut rng, control, rows) = (Rng::with_seed(6), Control::default(), 500);
    for distinct in [1, 4, 300, u32::MAX] {
        let condensed: Vec<f64> =
            (0..rows * (rows - 1) / 2).map(|_| f64::from(rng.u32(..distinct))).collect();
        hold_front!(Space::matrix(Numbers::F64(&condensed), rows, true, &control), Kind::Matrix);
        let values: Vec<f64> = condensed[..rows].iter().map(|value| value - 2.0).collect();
        let table = Table::new(Numbers::F64(&values), 1).unwrap();
        hold_front!(Space::dense(table, Metric::Euclidean, &control), Kind::Points);
        let skewed =
            |at: usize| (values[at / rows] - values[at % rows]).abs() * (1.0 + rng.f64() * 1e-9);
        let square: Vec<f64> = (0..rows * rows).map(skewed).collect();
        hold_front!(Space::matrix(Numbers::F64(&square), rows, false, &control), Kind::Matrix);
    }
}

/// Blocks give the very same pairs only if ties fall by the total order of edges.
#[test]
fn tiles_find_the_first_tree_and_the_first_neighbours_in_the_total_order() {
    let mut rng = Rng::with_seed(7);
    for (rows, columns) in [(120, 7), (90, 100)] {
        for numbers in tables(&mut rng, rows, columns).into_iter().take(10) {
            let table = Table::new(Numbers::F64(&numbers), columns).unwrap();
            let metric = METRICS[rng.usize(..METRICS.len())];
            let space = &Space::dense(table, metric, &Control::default()).unwrap();
            let edge = |a: usize, b: usize| Edge::new(a as u32, b as u32, space.distance(a, b));
            let mut all: Vec<Edge> =
                (0..rows).flat_map(|b| (0..b).map(move |a| edge(a, b))).collect();
            all.sort_by_key(Edge::rank);
            let count = rng.usize(..6);
            let mut parts: Vec<usize> = (0..rows).collect();
            let mut expected = Vec::new();
            for pair in &all {
                let [from, to] = [pair.low, pair.high].map(|end| parts[end as usize]);
                parts.iter_mut().filter(|part| **part == from).for_each(|part| *part = to);
                expected.extend((from != to).then_some(*pair));
            }
            for row in 0..rows as u32 {
                expected.extend(
                    all.iter().filter(|pair| pair.low == row || pair.high == row).take(count),
                );
            }
            expected.sort_by_key(|pair| (pair.low, pair.high));
            expected.dedup();
            on_all_kernels(rng.bool().then_some(0), |control| {
                assert_eq!(blocks::of_block(space, count, control).unwrap(), expected);
            });
        }
    }
}
