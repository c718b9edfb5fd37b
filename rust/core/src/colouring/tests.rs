//! Compares each search with an enumeration of all assignments of colours.

use super::{Colouring, Colours, Conflicts, colour, colour_within, dsatur, kernel::Kernel, sat};
use crate::control::{Budget, Control};
use crate::sizes::{Size, Window};

fn found(answer: Colouring) -> Option<Colours> {
    match answer {
        Colouring::Found(colours) => Some(colours),
        Colouring::Refuted => None,
    }
}

#[test]
fn searches_agree_with_enumeration() {
    let control = Control::default();
    let mut rng = fastrand::Rng::with_seed(2);
    let budget = &mut Budget::unlimited(&control);
    for _ in 0..1500 {
        let count = rng.usize(1..9);
        let colours = rng.usize(1..5);
        let density = rng.f64();
        let pairs = (0..count).flat_map(|b| (0..b).map(move |a| (a, b)));
        let edges: Vec<_> = pairs.filter(|_| rng.f64() < density).collect();
        let weights: Vec<Size> = (0..count).map(|_| rng.u128(..5)).collect();
        let min = rng.u128(..4);
        let window = Window { min, max: min + rng.u128(..8) };
        let is_proper = |assigned: &Vec<u32>| {
            assigned.iter().all(|&colour| (colour as usize) < colours)
                && edges.iter().all(|&(a, b)| assigned[a] != assigned[b])
        };
        let fits = |assigned: &Vec<u32>| {
            let load = |colour| {
                (0..count).filter(|&at| assigned[at] == colour).map(|at| weights[at]).sum()
            };
            (0..colours as u32).all(|colour| (window.min..=window.max).contains(&load(colour)))
        };
        let spelled = |code: usize| {
            (0..count as u32).map(|at| (code / colours.pow(at) % colours) as u32).collect()
        };
        let proper: Vec<Vec<u32>> =
            (0..colours.pow(count as u32)).map(spelled).filter(is_proper).collect();

        let mut graph = Conflicts::default();
        graph.grow(count, |a, b| edges.contains(&(a, b)), 1, budget).unwrap();
        let clique = graph.clique(count, budget).unwrap();
        let clique = &clique[..rng.usize(..=clique.len().min(colours))];
        let kernel = Kernel::new(&graph, colours, budget).unwrap();
        let reduced = found(dsatur::search(&kernel.graph, colours, &[], None, budget).unwrap());
        for answer in [
            found(colour(&graph, colours, &[], budget).unwrap()),
            found(dsatur::search(&graph, colours, clique, None, budget).unwrap()),
            found(sat::search(&graph, colours, clique, budget).unwrap()),
            reduced.map(|assigned| kernel.extend(&graph, &assigned, colours, &vec![0; count])),
        ] {
            assert_eq!(answer.as_ref().map(is_proper), proper.first().map(|_| true));
        }
        let answer = found(colour_within(&graph, colours, &weights, window, budget).unwrap());
        let expected = proper.iter().any(fits).then_some(true);
        assert_eq!(answer.map(|assigned| is_proper(&assigned) && fits(&assigned)), expected);
    }
}
