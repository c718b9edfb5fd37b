//! The costs and their contractions against their definitions, and the search against enumeration.

use fastrand::Rng;

use super::annealing::Cost;
use super::*;
use crate::control::Control;
use crate::sizes::Window;

/// Edges with loops and repeats, and their level. Each vertex owns the net of its neighbours.
fn random_level(rng: &mut Rng, vertices: u32, has_nets: bool) -> (Vec<[u32; 3]>, Level) {
    let control = Control::default();
    let edges: Vec<_> = (0..rng.u32(..3 * vertices))
        .map(|_| [rng.u32(..vertices), rng.u32(..vertices), rng.u32(1..4)])
        .collect();
    let read = |net: usize, pins: &mut Vec<u32>| {
        let own = edges.iter().filter(|edge| edge[..2].contains(&(net as u32)));
        pins.extend(own.flat_map(|edge| &edge[..2]));
        (net as u32, 1)
    };
    let count = vertices as usize;
    let level = Level {
        graph: Adjacency::new(count, &edges, &control).unwrap(),
        nets: has_nets.then(|| Nets::new(count, count, read, &control).unwrap()),
        demands: Demands::new((0..count).map(|_| rng.u128(1..4)).collect(), &[]),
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

fn thirds(level: &Level) -> Limits {
    let total = level.demands.totals()[0];
    let window = Window { min: (total / 3).saturating_sub(1), max: total / 3 + 2 };
    Limits::new(1, vec![window; 3], vec![total as f64 / 3.0; 3], level.vertices())
}

#[test]
fn moves_and_contractions_keep_the_true_cost() {
    fn walk(
        mut cost: impl Cost,
        mut labels: Vec<u32>,
        naive: impl Fn(&[u32]) -> u128,
        rng: &mut Rng,
    ) {
        for _ in 0..30 {
            let vertex = rng.usize(..labels.len());
            let to = (labels[vertex] + rng.u32(1..3)) % 3;
            let expected = cost.total(&labels) + cost.change(&labels, vertex, to, &mut 0);
            cost.apply(&mut labels, vertex, to, &mut 0);
            assert_eq!([expected as u128, cost.total(&labels) as u128], [naive(&labels); 2]);
        }
    }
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
        let labels: Vec<u32> = (0..8).map(|_| rng.u32(..3)).collect();
        match &level.nets {
            Some(nets) => walk(nets.under(&labels), labels, naive, &mut rng),
            None => walk(&level.graph, labels, naive, &mut rng),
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
                let own =
                    labels.iter().zip(&level.demands.sizes).filter(|(label, _)| **label == part);
                let Window { min, max } = limits.windows[0];
                (min..=max).contains(&own.map(|(_, size)| size).sum())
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
