//! The costs and their contractions against their definitions, the search against enumeration, and
//! every step against fixed vertices and several labellings.

use fastrand::Rng;

use super::*;
use crate::control::Control;
use crate::sizes::{Size, Window};

/// Edges with loops and repeats, and their level. Each vertex owns the net of its neighbours.
fn random_level(rng: &mut Rng, vertices: u32, has_nets: bool) -> (Vec<[u32; 3]>, GraphLevel) {
    let control = Control::default();
    let edges: Vec<_> = (0..rng.u32(..3 * vertices))
        .map(|_| [rng.u32(..vertices), rng.u32(..vertices), rng.u32(1..4)])
        .collect();
    let read = |net: usize, pins: &mut Vec<u32>| {
        let touching = edges.iter().filter(|edge| edge[..2].contains(&(net as u32)));
        pins.extend(touching.flat_map(|edge| &edge[..2]));
        (net as u32, 1)
    };
    let count = vertices as usize;
    let level = GraphLevel {
        graph: Adjacency::new(count, &edges, &control).unwrap(),
        charge: match has_nets {
            true => Charge::Nets(Nets::new(count, count, read, &control).unwrap()),
            false => Charge::Edges,
        },
        demands: Demands::new((0..count).map(|_| rng.u128(1..4)).collect(), &[], &[]),
    };
    (edges, level)
}

fn naive_cost(edges: &[[u32; 3]], labels: &[u32], has_nets: bool) -> u128 {
    let cut = || edges.iter().filter(|edge| labels[edge[0] as usize] != labels[edge[1] as usize]);
    match has_nets {
        true => (0..labels.len() as u32)
            .filter(|vertex| cut().any(|edge| edge[..2].contains(vertex)))
            .count() as u128,
        false => cut().map(|edge| u128::from(edge[2])).sum(),
    }
}

fn thirds(level: &GraphLevel) -> PartLimits {
    let total = level.demands.totals()[0];
    let window = Window { min: (total / 3).saturating_sub(1), max: total / 3 + 2 };
    PartLimits::new(1, vec![window; 3], vec![total as f64 / 3.0; 3], level.vertices())
}

#[test]
fn moves_and_contractions_keep_the_true_cost() {
    let mut rng = Rng::with_seed(1);
    for turn in 0..400 {
        let has_nets = turn % 2 == 0;
        let (edges, fine) = random_level(&mut rng, 14, has_nets);
        let group_of: Vec<u32> = (0..14).map(|_| rng.u32(..8)).collect();
        let level = fine.contract(&group_of, 8, &Control::default()).unwrap();
        let naive = |labels: &[u32]| {
            let labels: Vec<u32> = group_of.iter().map(|&group| labels[group as usize]).collect();
            naive_cost(&edges, &labels, has_nets)
        };
        let mut labels: Vec<u32> = (0..8).map(|_| rng.u32(..3)).collect();
        let mut cost = level.tally(&labels);
        for _ in 0..30 {
            let vertex = rng.usize(..labels.len());
            let to = (labels[vertex] + rng.u32(1..3)) % 3;
            let expected = cost.total(&labels) + cost.change(&labels, vertex, to, &mut 0);
            cost.apply(&mut labels, vertex, to, &mut 0);
            assert_eq!([expected as u128, cost.total(&labels) as u128], [naive(&labels); 2]);
        }
    }
}

#[test]
fn the_search_nearly_always_finds_the_optimum_of_a_small_graph() {
    let mut rng = Rng::with_seed(2);
    let mut misses = 0;
    for turn in 0..200 {
        let has_nets = turn % 2 == 0;
        let (edges, level) = random_level(&mut rng, 8, has_nets);
        let limits = thirds(&level);
        let is_valid = |labels: &Vec<u32>| {
            (0..3).all(|part| {
                let members =
                    labels.iter().zip(&level.demands.sizes).filter(|(label, _)| **label == part);
                let Window { min, max } = limits.windows[0];
                (min..=max).contains(&members.map(|(_, size)| size).sum())
            })
        };
        let spelled = |code: u32| (0..8).map(|at| code / 3_u32.pow(at) % 3).collect();
        let valid: Vec<Vec<u32>> = (0..3_u32.pow(8)).map(spelled).filter(is_valid).collect();
        let optimum =
            valid.iter().map(|labels| naive_cost(&edges, labels, has_nets)).min().unwrap();
        let control = Control::default().with_lowered_cutoffs(rng.bool().then_some(0));
        let budget = &mut Budget::unlimited(&control);
        let mut found =
            improve(&level, &limits, &valid[0], Effort::Fixed(400_000), budget).unwrap();
        assert!(is_valid(&found.labels) && found.violation == 0.0);
        assert_eq!(found.cost, naive_cost(&edges, &found.labels, has_nets));
        even_out(&level, &limits, &mut found.labels, 100_000, budget).unwrap();
        assert!(
            is_valid(&found.labels) && naive_cost(&edges, &found.labels, has_nets) <= found.cost
        );
        misses += usize::from(found.cost > optimum);
    }
    assert!(misses <= 20, "{misses} of 200");
}

/// Rows with up to three labellings, a hidden partition into three, and some rows fixed to their
/// parts in it.
struct Planted {
    sizes: Vec<Size>,
    labellings: Vec<Vec<u32>>,
    labels: Vec<u32>,
    fixed: Vec<u32>,
}

impl Planted {
    fn new(rng: &mut Rng, rows: usize) -> Self {
        let labellings = (0..rng.usize(..4)).map(|_| {
            // The first two rows make sure that there are two classes.
            let class = |row| match row {
                0 | 1 => row as u32,
                _ => [0, 0, 1, NO_CLASS][rng.usize(..4)],
            };
            (0..rows).map(class).collect()
        });
        let labellings = labellings.collect();
        let labels: Vec<u32> = (0..rows).map(|_| rng.u32(..3)).collect();
        let fixed = labels.iter().map(|&part| if rng.u8(..4) == 0 { part } else { FREE }).collect();
        Self { sizes: (0..rows).map(|_| rng.u128(1..4)).collect(), labellings, labels, fixed }
    }

    fn demands(&self) -> Demands {
        let labellings: Vec<&[u32]> = self.labellings.iter().map(Vec::as_slice).collect();
        Demands::new(self.sizes.clone(), &labellings, &self.fixed)
    }

    /// What each part holds of each measure.
    fn recount(&self, labels: &[u32]) -> Vec<Size> {
        let mut amounts = Vec::new();
        for part in 0..3 {
            let rows = || (0..labels.len()).filter(|&row| labels[row] == part);
            amounts.push(rows().map(|row| self.sizes[row]).sum());
            for classes in &self.labellings {
                let count = |class| rows().filter(|&row| classes[row] == class).count() as Size;
                amounts.extend([0, 1].map(count));
            }
        }
        amounts
    }

    /// Windows around the loads of the hidden partition.
    fn limits(&self) -> PartLimits {
        let amounts = self.recount(&self.labels);
        let window = |&amount: &Size| Window { min: amount.saturating_sub(2), max: amount + 2 };
        let targets = amounts.iter().map(|&amount| amount as f64).collect();
        PartLimits::new(
            amounts.len() / 3,
            amounts.iter().map(window).collect(),
            targets,
            self.sizes.len(),
        )
    }

    fn keeps_fixed(&self, labels: &[u32]) -> bool {
        self.fixed.iter().zip(labels).all(|(&part, &label)| part == FREE || part == label)
    }

    fn is_valid(&self, labels: &[u32]) -> bool {
        let mut amounts = self.recount(labels).into_iter().zip(self.recount(&self.labels));
        self.keeps_fixed(labels) && amounts.all(|(amount, hidden)| amount.abs_diff(hidden) <= 2)
    }
}

#[test]
fn loads_equal_a_recount_after_contraction_and_moves() {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..100 {
        let planted = Planted::new(rng, 30);
        let limits = planted.limits();
        let group_of: Vec<u32> =
            planted.labels.iter().map(|part| part + 3 * rng.u32(..4)).collect();
        let demands = planted.demands().contract(&group_of, 12);
        for group in 0..12 {
            let parts = (0..30).filter(|&row| group_of[row] == group).map(|row| planted.fixed[row]);
            assert_eq!(demands.fixed_part(group as usize), parts.min().unwrap_or(FREE));
        }
        let mut labels: Vec<u32> = (0..12).map(|_| rng.u32(..3)).collect();
        let mut loads = Loads::new(&demands, 3, &labels);
        for _ in 0..30 {
            let group = rng.usize(..12);
            let (from, to) = (labels[group], (labels[group] + rng.u32(1..3)) % 3);
            let violation =
                loads.violation(&limits) + loads.violation_shift(&limits, group, from, to);
            let unevenness =
                loads.unevenness(&limits) + loads.unevenness_shift(&limits, group, from, to);
            loads.shift(group, from, to);
            labels[group] = to;
            let of_rows: Vec<u32> = group_of.iter().map(|&group| labels[group as usize]).collect();
            assert_eq!(loads.amounts, planted.recount(&of_rows));
            assert!((violation - loads.violation(&limits)).abs() < 1e-9);
            assert!((unevenness - loads.unevenness(&limits)).abs() < 1e-9);
        }
    }
}

#[test]
fn the_search_keeps_fixed_vertices_and_the_windows_of_every_labelling() {
    let rng = &mut Rng::with_seed(4);
    let mut gains = 0;
    for turn in 0..60 {
        let has_nets = turn % 2 == 0;
        let planted = Planted::new(rng, 60);
        let (edges, mut level) = random_level(rng, 60, has_nets);
        level.demands = planted.demands();
        let limits = planted.limits();
        let control =
            Control::default().with_seed(turn).with_lowered_cutoffs(rng.bool().then_some(0));
        let budget = &mut Budget::unlimited(&control);
        let fresh = attempt(&level, &limits, None, None, 100_000, rng, budget).unwrap();
        assert!(planted.keeps_fixed(&fresh.labels));
        assert_eq!(fresh.violation == 0.0, planted.is_valid(&fresh.labels));
        let effort = Effort::Fixed(600_000);
        let mut found = improve(&level, &limits, &planted.labels, effort, budget).unwrap().labels;
        assert!(planted.is_valid(&found));
        even_out(&level, &limits, &mut found, 100_000, budget).unwrap();
        assert!(planted.is_valid(&found));
        let [before, after] =
            [&planted.labels, &found].map(|labels| naive_cost(&edges, labels, has_nets));
        assert!(after <= before);
        gains += usize::from(after < before);
    }
    assert!(gains >= 55, "{gains} of 60");
}

#[test]
fn dealing_swapping_and_repairing_keep_fixed_vertices() {
    let (rng, control) = (&mut Rng::with_seed(5), Control::default());
    let budget = &mut Budget::unlimited(&control);
    let all: Vec<u32> = (0..40).collect();
    for _ in 0..100 {
        let planted = Planted::new(rng, 40);
        let (demands, limits) = (planted.demands(), planted.limits());
        let mut labels = vec![0; 40];
        deal(&demands, &limits, &mut labels, &all, rng, budget).unwrap();
        assert!(planted.keeps_fixed(&labels));
        even_by_swaps(&demands, &limits, &mut labels, &all, 100_000, rng, budget).unwrap();
        assert!(planted.keeps_fixed(&labels));
        labels.fill(0);
        assert!(repair(&demands, &limits, &mut labels, 10_000_000, rng, budget).unwrap());
        assert!(planted.is_valid(&labels));
    }
}

#[test]
fn swaps_tell_huge_sizes_apart() {
    // Either swap would even out the classes, and put a part a few units outside its window.
    let sizes: Vec<Size> = [1, 9, 4, 6].map(|extra| 10_u128.pow(18) + extra).into();
    let half = sizes[0] + sizes[1];
    let demands = Demands::new(sizes, &[&[0, 0, 1, 1]], &[]);
    let windows = [Window { min: half, max: half }, Window::ANY, Window::ANY].repeat(2);
    let limits = PartLimits::new(3, windows, [half as f64, 1.0, 1.0].repeat(2), 4);
    let control = Control::default();
    let (rng, budget) = (&mut control.rng(), &mut Budget::unlimited(&control));
    let mut labels = [0, 0, 1, 1];
    even_by_swaps(&demands, &limits, &mut labels, &[0, 1, 2, 3], 100_000, rng, budget).unwrap();
    assert_eq!(labels, [0, 0, 1, 1]);
}
