//! Every query on every instruction set, against the direct distances of all pairs.

use fastrand::Rng;

use super::*;
use crate::control::{Budget, Workers};
use crate::graph::Edge;
use crate::space::kernels::{
    BYTE_COLUMNS, BYTE_ROWS, ByteLine, FORCED, InstructionSet, byte_products,
};
use crate::space::{Metric, Numbers, Space, SparseTable, Table};

pub(crate) const METRICS: [Metric; 7] = [
    Metric::Euclidean,
    Metric::SqEuclidean,
    Metric::Manhattan,
    Metric::Chebyshev,
    Metric::Cosine,
    Metric::Correlation,
    Metric::Hamming,
];

/// Tables that are hard in different ways. No row is constant.
pub(crate) fn tables(rng: &mut Rng, rows: usize, columns: usize) -> Vec<Vec<f64>> {
    let mut table = |value: &dyn Fn(&mut Rng, usize, usize) -> f64| -> Vec<f64> {
        let mut numbers: Vec<f64> =
            (0..rows * columns).map(|at| value(rng, at / columns, at % columns)).collect();
        for row in
            numbers.chunks_mut(columns).filter(|row| row.iter().all(|&value| value == row[0]))
        {
            row[0] += 1.0 + row[0].abs();
        }
        numbers
    };
    vec![
        table(&|rng, _, _| rng.f64() - 0.5),
        // Ties, near ties and duplicates.
        table(&|rng, _, _| f64::from(rng.u8(..3))),
        table(&|rng, _, _| if rng.u8(..8) == 0 { f64::from(rng.i8(-2..3)) } else { 0.0 }),
        table(&|rng, _, _| 1.0 + f64::from(rng.u8(..4)) + rng.f64() * 1e-12),
        table(&|_, row, _| (row % 2) as f64),
        // Signs alone reach the largest products of bytes, and leave no residual to hide an error.
        table(&|rng, row, _| if row.is_multiple_of(5) || rng.bool() { 1.0 } else { -1.0 }),
        // Tight clusters far off, and one huge coordinate.
        table(&|rng, row, column| ((row % 7) * (column % 3)) as f64 * 1e6 + rng.f64()),
        table(&|rng, row, column| ((row % 7) * (column % 3)) as f64 * 300.0 + rng.f64()),
        table(&|rng, _, column| rng.f64() * if column == 1 { 1e4 } else { 1.0 }),
        table(&|rng, row, column| if (row, column) == (3, 1) { 1e30 } else { rng.f64() }),
        // Squares that underflow or overflow.
        table(&|rng, _, _| rng.f64() * 1e-160),
        table(&|rng, row, _| rng.f64() * [1e-290, 1e-20, 1e140][row % 3]),
    ]
}

/// Calls `test` on the sparse form of some rows.
pub(crate) fn as_sparse(numbers: &[f64], columns: usize, test: impl FnOnce(SparseTable)) {
    let mut starts = vec![0];
    let mut indices = Vec::new();
    let mut values = Vec::new();
    for row in numbers.chunks(columns) {
        for (column, &value) in (0..).zip(row).filter(|(_, value)| **value != 0.0) {
            indices.push(column);
            values.push(value);
        }
        starts.push(values.len() as i64);
    }
    test(SparseTable::new(&starts, &indices, &values, columns).unwrap());
}

/// Calls `test` on one thread with each instruction set, and then on three threads.
pub(crate) fn on_all_kernels(lowering: Option<u64>, mut test: impl FnMut(&Control)) {
    for instructions in InstructionSet::available() {
        FORCED.set(Some(instructions));
        test(&Control::default().with_lowered_cutoffs(lowering));
    }
    FORCED.set(None);
    test(&Control::default().with_lowered_cutoffs(lowering).with_workers(&Workers::new(3)));
}

fn hold(space: &Space, rng: &mut Rng) {
    let control = Control::default();
    let view = RowView::of_all(space, &control).unwrap().nested(&control).unwrap();
    let sites = view.sites();
    let line = |a: u32| -> Vec<f64> { sites.iter().map(|&b| view.distance(a, b)).collect() };
    let matrix: Vec<Vec<f64>> = sites.iter().map(|&a| line(a)).collect();
    let distance = |a: u32, b: u32| matrix[a as usize][b as usize];
    let mut pairs: Vec<Edge> =
        sites.iter().flat_map(|&b| (0..b).map(move |a| Edge::new(a, b, distance(a, b)))).collect();
    pairs.sort_by_key(Edge::rank);
    let near = pairs[rng.usize(..pairs.len() / 8)].weight;
    let far = pairs[pairs.len() - 1 - rng.usize(..pairs.len() / 8)].weight;
    let labels: Vec<u32> =
        sites.iter().map(|&site| if site < 2 { site } else { rng.u32(..3) }).collect();
    let count = rng.usize(1..9);
    let reach = if rng.bool() { near } else { f64::INFINITY };
    let ranks = rng.u32(2..100);
    let standings: Vec<_> =
        labels.iter().map(|&label| (rng.u8(..5) > 0).then(|| (rng.u32(..ranks), label))).collect();
    on_all_kernels(rng.bool().then_some(0), |control| {
        for (&site, found) in
            sites.iter().zip(nearest_rivals(&view, &standings, reach, control).unwrap())
        {
            let is_rival = |other: &u32| {
                let both = standings[*other as usize].zip(standings[site as usize]);
                both.is_some_and(|(a, b)| a.0 < b.0 && a.1 != b.1)
            };
            let distances =
                sites.iter().copied().filter(is_rival).map(|other| distance(site, other));
            let least = distances.filter(|&distance| distance < reach).reduce(f64::min);
            assert_eq!(found.map(|rival| rival.distance), least);
            assert!(found.is_none_or(
                |rival| is_rival(&rival.other) && distance(site, rival.other) == rival.distance
            ));
        }

        let within: Vec<Edge> = pairs.iter().copied().filter(|pair| pair.weight <= near).collect();
        assert_eq!(pairs_within(&view, near, within.len() - 1, control).unwrap(), None);
        assert_eq!(pairs_within(&view, near, within.len(), control).unwrap(), Some(within));

        let outside = distances_outside(&view, labels.clone(), control).unwrap();
        let lists = nearest(&view, count, reach, control).unwrap();
        for &site in &sites {
            let others =
                sites.iter().filter(|&&other| labels[other as usize] != labels[site as usize]);
            let least = others.map(|&other| distance(site, other)).fold(f64::INFINITY, f64::min);
            assert_eq!(outside[site as usize], least);
            let mut all: Vec<_> = sites
                .iter()
                .map(|&other| Neighbour { other, distance: distance(site, other) })
                .collect();
            all.retain(|neighbour| neighbour.other != site && neighbour.distance <= reach);
            all.sort_by_key(Neighbour::rank);
            all.truncate(count);
            if suits_a_tree(&view, control) {
                assert_eq!(lists.of(site).len(), all.len());
                for (found, expected) in lists.of(site).iter().zip(all) {
                    assert!(found.other != site && found.distance == distance(site, found.other));
                    assert!(view.is_rounded() || found.distance == expected.distance);
                }
            } else {
                assert_eq!(lists.of(site), all);
            }
        }

        let budget = &mut Budget::unlimited(control);
        let Some(far_pairs) = FarPairs::new(&view, &sites, control) else { return };
        let widest = pairs[pairs.len() - 1].weight;
        let found = far_pairs.farthest(near, budget).unwrap();
        assert_eq!(
            found.map(|(claimed, [a, b])| [claimed, distance(a, b)]),
            (widest > near).then_some([widest; 2])
        );
        let is_violator = |site: &u32| sites.iter().any(|&other| distance(*site, other) > far);
        let violators: Vec<u32> = sites.iter().copied().filter(is_violator).collect();
        assert_eq!(far_pairs.violators(far, budget).unwrap(), violators);
        let mut expected = Vec::new();
        for &site in sites.iter().filter(|&site| !site.is_multiple_of(9)) {
            expected
                .extend(expected.iter().all(|&other| distance(site, other) <= far).then_some(site));
        }
        let mut taken = Vec::new();
        let take = |site: u32| {
            taken.extend((!site.is_multiple_of(9)).then_some(site));
            !site.is_multiple_of(9)
        };
        far_pairs.gather(far, budget, take).unwrap();
        assert_eq!(taken, expected);
    });
}

#[test]
fn dense_rows_agree_with_all_pairs() {
    let mut rng = Rng::with_seed(1);
    for (rows, columns) in [(90, 2), (140, 5), (150, 19), (101, 70), (75, 131)] {
        for numbers in tables(&mut rng, rows, columns) {
            for metric in METRICS {
                let table = Table::new(Numbers::F64(&numbers), columns).unwrap();
                hold(&Space::dense(table, metric, &Control::default()).unwrap(), &mut rng);
            }
        }
    }
}

#[test]
fn sparse_rows_agree_with_all_pairs() {
    let mut rng = Rng::with_seed(2);
    for numbers in tables(&mut rng, 70, 30) {
        for metric in METRICS {
            as_sparse(&numbers, 30, |table| {
                hold(&Space::sparse(table, metric, &Control::default()).unwrap(), &mut rng);
            });
        }
    }
}

#[test]
fn bit_rows_agree_with_all_pairs() {
    let mut rng = Rng::with_seed(3);
    let control = Control::default();
    for (columns, density) in
        [(5, 0.5), (64, 0.5), (100, 0.02), (130, 0.1), (700, 0.9), (2000, 0.2)]
    {
        // Some rows are empty, and some share more ones than a byte can count.
        let bit = |at: usize| [0.0, density, density, 2.0 * density][at / columns % 4] > rng.f64();
        let bytes: Vec<u8> = (0..170 * columns).map(bit).map(u8::from).collect();
        let numbers: Vec<f64> = bytes.iter().map(|&bit| bit.into()).collect();
        for metric in [Metric::Jaccard, Metric::Hamming] {
            let table = Table::new(Numbers::U8(&bytes), columns).unwrap();
            hold(&Space::dense(table, metric, &control).unwrap(), &mut rng);
        }
        for lowering in [None, Some(0)] {
            as_sparse(&numbers, columns, |table| {
                let control = Control::default().with_lowered_cutoffs(lowering);
                hold(&Space::sparse(table, Metric::Jaccard, &control).unwrap(), &mut rng);
            });
        }
    }
}

#[test]
fn matrices_and_the_sphere_agree_with_all_pairs() {
    let mut rng = Rng::with_seed(4);
    let control = Control::default();
    for scale in [1.0, 1e-310, 1e300] {
        let entries: Vec<f64> = (0..150 * 149 / 2).map(|_| scale * f64::from(rng.u8(..))).collect();
        hold(&Space::matrix(Numbers::F64(&entries), 150, true, &control).unwrap(), &mut rng);
    }
    let places: Vec<f64> = (0..400).map(|_| f64::from(rng.i8(-6..=6)) * 15.0).collect();
    let table = Table::new(Numbers::F64(&places), 2).unwrap();
    hold(&Space::dense(table, Metric::GreatCircle, &control).unwrap(), &mut rng);
}

#[test]
fn products_of_bytes_are_exact_up_to_their_largest_values() {
    let mut rng = Rng::with_seed(5);
    for instructions in InstructionSet::available() {
        let most = instructions.largest_byte();
        let mut row = |extreme: i32| -> Vec<i32> {
            (0..40)
                .map(|_| if rng.bool() { extreme * most } else { rng.i32(-most..=most) })
                .collect()
        };
        let down: Vec<Vec<i32>> =
            (0..BYTE_ROWS).map(|_| row(1).iter().map(|value| value + most).collect()).collect();
        let across: Vec<Vec<i32>> = (0..BYTE_COLUMNS).map(|lane| row([1, -1][lane % 2])).collect();
        let word = |row: &[i32], at: usize| {
            i32::from_le_bytes(std::array::from_fn(|byte| row[4 * at + byte] as u8))
        };
        let rows: Vec<Vec<i32>> =
            down.iter().map(|row| (0..10).map(|at| word(row, at)).collect()).collect();
        let lines: Vec<_> = (0..10)
            .map(|at| ByteLine(std::array::from_fn(|lane| word(&across[lane], at))))
            .collect();
        let mut products = [ByteLine::default(); BYTE_ROWS];
        byte_products(
            instructions,
            &std::array::from_fn(|row| &rows[row][..]),
            &lines,
            &mut products,
        );
        for (left, products) in down.iter().zip(products) {
            for (other, product) in across.iter().zip(products.0) {
                assert_eq!(product, left.iter().zip(other).map(|(a, b)| a * b).sum::<i32>());
            }
        }
    }
}
