//! Every query against a scan of the direct distances.

use super::{BoxTree, Nearest, farthest_pair};
use crate::control::{Budget, Control};
use crate::space::{Distances, Metric, Numbers, RowView, Space, Table};

#[test]
fn queries_agree_with_a_scan() {
    use Metric::*;
    let (control, mut rng) = (Control::default(), fastrand::Rng::with_seed(3));
    let metrics = [Euclidean, SqEuclidean, Manhattan, Chebyshev, Cosine, GreatCircle, Hamming];
    for case in 0..420 {
        let metric = metrics[case % metrics.len()];
        let columns = if metric == GreatCircle { 2 } else { [1, 2, 3, 17, 70][rng.usize(..5)] };
        let scale = if metric == GreatCircle {
            [1.0, 1e-170][case % 2]
        } else {
            [0.1, 1e-170, 1e145][rng.usize(..3)]
        };
        let (rows, levels) =
            (1 + rng.usize(..[3, 200, 200][case % 3]), [1, 2, 5, 80][rng.usize(..4)]);
        let numbers: Vec<f64> =
            (0..rows * columns).map(|_| scale * f64::from(rng.u32(1..=levels))).collect();
        let table = Table::new(Numbers::F64(&numbers), columns).unwrap();
        let space = Space::dense(table, metric, &control).unwrap();
        let view = RowView::of_all(&space, &control).unwrap().nested(&control).unwrap();
        let row = |site: u32| view.rows[site as usize] as usize;
        let distance = |a: u32, b: u32| space.distance(row(a), row(b));

        let mut tree = BoxTree::new(&view, (0..rng.u32(..=rows as u32)).collect());
        let mut kept = tree.members().collect::<Vec<_>>();
        for site in tree.slots() as u32..rows as u32 {
            if !kept.is_empty() && rng.bool() {
                tree.remove(kept.remove(rng.usize(..kept.len())) as usize);
            }
            kept.push(tree.push(site) as u32);
        }
        assert_eq!(tree.members().collect::<Vec<_>>(), kept);
        let widest = kept.iter().flat_map(|&a| kept.iter().map(move |&b| distance(a, b)));
        let (diameter, [a, b]) =
            farthest_pair(&view, &kept, &mut Budget::unlimited(&control)).unwrap();
        assert_eq!([diameter, distance(a, b)], [widest.fold(0.0, f64::max); 2]);

        for _ in 0..10 {
            let [site, other] = [(); 2].map(|()| rng.u32(..rows as u32));
            let tie = distance(site, other);
            let limit = view.threshold(if rng.bool() { tie } else { tie.next_down() });
            let (far, near): (Vec<u32>, Vec<u32>) =
                kept.iter().partition(|&&other| distance(site, other) > limit.distance);
            let (mut beyond, mut within) = (Vec::new(), Vec::new());
            tree.last_beyond(site, &limit, 0..rows, &mut 0, |slot| {
                beyond.insert(0, slot as u32);
                false
            });
            tree.each_within(site, &limit, &mut 0, |slot, _| {
                within.push(slot as u32);
                true
            });
            assert_eq!((beyond, within), (far, near));
            let mut keys: Vec<f64> = kept.iter().map(|&other| view.key(site, other)).collect();
            for enough in [view.key(site, other), f64::INFINITY] {
                let found = tree.farthest(site, enough, &mut 0);
                let last = kept.iter().zip(&keys).find(|(_, key)| **key >= enough);
                let blocks = last.map_or(rows.div_ceil(8), |(&slot, _)| slot as usize / 8 + 1);
                let seen = &keys[..kept.partition_point(|&slot| (slot as usize) < 8 * blocks)];
                let most = seen.iter().copied().fold(0.0, f64::max);
                let first = kept[seen.iter().position(|&key| key == most).unwrap()] as usize;
                assert_eq!((found.key, found.slot, found.blocks), (most, first, blocks));
            }
            keys.sort_by(f64::total_cmp);
            keys.truncate(3);
            let mut nearest = Nearest::new(3);
            tree.nearest(site, site as usize, &mut nearest, &mut 0, |_, _| true);
            assert_eq!(nearest.found.iter().map(|found| found.0).collect::<Vec<_>>(), keys);
        }
    }
}
