//! The invariants of folds against recounts, and their bounds against enumeration.

use fastrand::Rng;

use super::*;
use crate::error::Error;
use crate::graph_partitioning::{Demands, FREE, NO_CLASS};
use crate::packing::Verdict;
use crate::space::{Metric, Numbers, Table};

/// A problem in whole numbers, whose tolerances are quarters.
#[derive(Debug)]
struct Case {
    /// Each row's coordinates, under the Manhattan distance.
    points: Vec<Vec<f64>>,
    weights: Vec<u64>,
    shares: Vec<u64>,
    balance: u64,
    groups: Vec<u32>,
    labellings: Vec<Vec<u32>>,
    class_balance: Option<u64>,
    min_split: Option<f64>,
    leak_below: Option<f64>,
}

impl Case {
    fn random(rng: &mut Rng, rows: usize) -> Self {
        let (columns, heaviest) = (rng.usize(1..3), [1, 4][rng.usize(..2)]);
        let span = if columns == 1 { 2 * rows } else { 2 * rows.isqrt() + 1 };
        let has_groups = rng.u8(..3) == 0;
        let labellings: Vec<Vec<u32>> = (0..rng.usize(..4))
            .map(|_| (0..rows).map(|_| [0, 0, 1, NO_CLASS][rng.usize(..4)]).collect())
            .collect();
        Self {
            points: (0..rows)
                .map(|_| (0..columns).map(|_| rng.usize(..span) as f64).collect())
                .collect(),
            weights: (0..rows).map(|_| rng.u64(1..=heaviest)).collect(),
            shares: [&[1, 1][..], &[1, 1, 1], &[3, 1]][rng.usize(..3)].to_vec(),
            balance: rng.u64(..3),
            // The first three rows make sure that there is a group for each fold.
            groups: (0..rows as u32)
                .map(|row| if has_groups && row > 2 { rng.u32(..=row) } else { row })
                .collect(),
            class_balance: (!labellings.is_empty() && rng.u8(..4) > 0).then(|| rng.u64(..3)),
            labellings,
            min_split: rng.bool().then(|| f64::from(rng.u8(..4))),
            leak_below: (rng.u8(..3) == 0).then(|| f64::from(rng.u8(1..5))),
        }
    }

    /// Calls `task` with the checked problem, in which some rows may be `fixed`.
    fn posed<T>(
        &self,
        fixed: &[u32],
        control: &Control,
        task: impl FnOnce(&FoldProblem, &FoldRequest) -> T,
    ) -> T {
        let values = self.points.concat();
        let table = Table::new(Numbers::F64(&values), self.points[0].len()).unwrap();
        let space = Space::dense(table, Metric::Manhattan, control).unwrap();
        let weights = Weights::of(self.weights.iter().map(|&weight| weight.into()).collect());
        let shares: Vec<f64> = self.shares.iter().map(|&share| share as f64).collect();
        let one_class = vec![0; self.points.len()];
        let request = FoldRequest {
            balance: self.balance as f64 / 4.0,
            groups: &self.groups,
            classes: &one_class,
            class_balance: self.class_balance.map(|quarters| quarters as f64 / 4.0),
            min_split: self.min_split,
            leak_below: self.leak_below,
            ..FoldRequest::new(&shares)
        };
        let mut problem = FoldProblem::new(&space, &weights, &request, control).unwrap();
        let labellings: Vec<&[u32]> = self.labellings.iter().map(Vec::as_slice).collect();
        problem.demands = Demands::new(problem.demands.sizes, &labellings, fixed);
        task(&problem, &request)
    }

    /// Whether each fold's sum of an `amount` is within so many `quarters` of its share.
    fn is_balanced(&self, labels: &[i64], quarters: u64, amount: impl Fn(usize) -> u64) -> bool {
        let load = |fold| (0..labels.len()).filter(|&row| labels[row] == fold).map(&amount).sum();
        let loads: Vec<u64> = (0..self.shares.len() as i64).map(load).collect();
        let (total, divisor) = (loads.iter().sum::<u64>(), 4 * self.shares.iter().sum::<u64>());
        loads.iter().zip(&self.shares).all(|(load, share)| {
            let [least, most] = [4 - quarters, 4 + quarters].map(|factor| total * share * factor);
            (least / divisor..=most.div_ceil(divisor)).contains(load)
        })
    }

    /// Whether no fold is empty, and the sizes and the classes are within their windows.
    fn fits(&self, labels: &[i64]) -> bool {
        let has_even_classes = |quarters| {
            self.labellings.iter().all(|classes| {
                (0..2).all(|class| {
                    self.is_balanced(labels, quarters, |row| u64::from(classes[row] == class))
                })
            })
        };
        (0..self.shares.len() as i64).all(|fold| labels.contains(&fold))
            && self.is_balanced(labels, self.balance, |row| self.weights[row])
            && self.class_balance.is_none_or(has_even_classes)
    }

    /// The split of the `labels`, unless they break a limit.
    fn split(&self, labels: &[i64]) -> Option<f64> {
        let mut split = f64::INFINITY;
        for a in (0..labels.len()).filter(|&a| labels[a] >= 0) {
            for b in (0..a).filter(|&b| labels[b] >= 0 && labels[b] != labels[a]) {
                if self.groups[a] == self.groups[b] {
                    return None;
                }
                let steps = self.points[a].iter().zip(&self.points[b]).map(|(x, y)| (x - y).abs());
                split = split.min(steps.sum());
            }
        }
        let is_apart = self.min_split.map_or(!labels.contains(&-1), |least| split >= least);
        (is_apart && self.fits(labels)).then_some(split)
    }

    /// The dropped weight, or else the negative split, so that less is better.
    fn loss(&self, labels: &[i64]) -> Option<f64> {
        let split = self.split(labels)?;
        let dropped = (0..labels.len()).filter(|&row| labels[row] < 0).map(|row| self.weights[row]);
        Some(if self.min_split.is_some() { dropped.sum::<u64>() as f64 } else { -split })
    }

    /// All labels of the rows, from the `lowest` up.
    fn all_labels(&self, lowest: i64) -> impl Iterator<Item = Vec<i64>> {
        let (rows, base) = (self.points.len() as u32, self.shares.len() as i64 - lowest);
        (0..base.pow(rows))
            .map(move |code| (0..rows).map(|at| code / base.pow(at) % base + lowest).collect())
    }

    /// The loss of the folds that are found and the bound on it, once both have been recounted.
    fn solved(&self, control: &Control) -> Result<[f64; 2]> {
        let Folds { partition, split } =
            self.posed(&[], control, |problem, request| solve(problem, request, control))?;
        assert_eq!(self.split(&partition.labels), Some(split), "{self:?}");
        let sign = if self.min_split.is_some() { 1.0 } else { -1.0 };
        let [loss, bound] =
            [partition.objective, partition.bound].map(|value| sign * value.to_f64());
        assert_eq!(self.loss(&partition.labels), Some(loss), "{self:?}");
        assert!(bound <= loss, "{self:?}");
        Ok([loss, bound])
    }
}

/// A search that stops after a random amount of work, often with lowered cutoffs.
fn random_control(rng: &mut Rng) -> Control<'static> {
    let limit = Limit::Work(1 << rng.u32(8..22));
    let lowering = [None, Some(0), Some(rng.u64(..))][rng.usize(..3)];
    Control::default().with_limit(limit).with_seed(rng.u64(..)).with_lowered_cutoffs(lowering)
}

#[test]
fn the_bound_and_the_objective_enclose_the_enumerated_optimum() {
    let rng = &mut Rng::with_seed(1);
    let mut proven = 0;
    for turn in 0..300 {
        let case = Case::random(rng, 4 + turn % 4);
        let optimum = case.all_labels(-1).filter_map(|labels| case.loss(&labels)).reduce(f64::min);
        let needs_proof = turn % 3 == 0;
        let control = random_control(rng);
        let control = if needs_proof { control.with_limit(Limit::Proof) } else { control };
        match case.solved(&control) {
            Ok([loss, bound]) => {
                assert!((bound..=loss).contains(&optimum.unwrap()), "{case:?}");
                assert!(bound == loss || !needs_proof, "{case:?}");
                proven += usize::from(bound == loss);
            }
            Err(Error::Infeasible(_)) => assert_eq!(optimum, None, "{case:?}"),
            Err(error) => {
                assert!(matches!(error, Error::SearchLimit(_)) && !needs_proof, "{case:?}")
            }
        }
    }
    assert!(proven >= 150, "{proven} of 300");
}

#[test]
fn larger_folds_keep_their_windows_their_groups_and_their_distance() {
    let rng = &mut Rng::with_seed(2);
    let mut solved = 0;
    for turn in 0..150 {
        match Case::random(rng, 20 + turn).solved(&random_control(rng)) {
            Ok(_) => solved += 1,
            Err(error) => assert!(matches!(error, Error::SearchLimit(_) | Error::Infeasible(_))),
        }
    }
    assert!(solved >= 120, "{solved} of 150");
}

fn keeps(fixed: &[u32], labels: &[i64]) -> bool {
    fixed.iter().zip(labels).all(|(&fold, &label)| fold == FREE || i64::from(fold) == label)
}

fn widened(labels: &[u32]) -> Vec<i64> {
    labels.iter().map(|&label| label.into()).collect()
}

#[test]
fn a_packing_around_fixed_rows_is_found_exactly_if_there_is_one() {
    let (rng, control) = (&mut Rng::with_seed(3), Control::default());
    let mut packed = 0;
    for _ in 0..300 {
        let case = Case::random(rng, 7);
        let folds = case.shares.len() as u32;
        let fixed: Vec<u32> =
            (0..7).map(|_| if rng.bool() { rng.u32(..folds) } else { FREE }).collect();
        let is_valid = |labels: &[i64]| keeps(&fixed, labels) && case.fits(labels);
        let verdict = case.posed(&fixed, &control, |FoldProblem { demands, shares, .. }, _| {
            let limits = shares.limits(&demands.totals());
            fitting::fit(demands, &limits, &mut Budget::unlimited(&control)).unwrap()
        });
        if let Verdict::Fits(labels) = verdict {
            assert!(is_valid(&widened(&labels)), "{case:?} {fixed:?}");
            packed += 1;
        } else {
            assert!(matches!(verdict, Verdict::Impossible));
            assert!(!case.all_labels(0).any(|labels| is_valid(&labels)), "{case:?} {fixed:?}");
        }
    }
    assert!((50..=250).contains(&packed), "{packed} of 300");
}

#[test]
fn no_aim_moves_a_fixed_row() {
    let rng = &mut Rng::with_seed(4);
    let mut changed = 0;
    for turn in 0..60 {
        let rows = 90 + turn;
        let case = Case { balance: 2, ..Case::random(rng, rows) };
        let control = &random_control(rng);
        let folds = case.shares.len() as u32;
        let fixed: Vec<u32> =
            (0..rows).map(|_| if rng.u8(..8) == 0 { rng.u32(..folds) } else { FREE }).collect();
        let aim = [Aim::Nothing, Aim::NearPairs, Aim::Leaks { below: 2.0 }][turn % 3];
        case.posed(&fixed, control, |problem, _| {
            let limits = &problem.shares.limits(&problem.demands.totals());
            let packing = fitting::fit(&problem.demands, limits, &mut Budget::unlimited(control));
            let Ok(Verdict::Fits(start)) = packing else { panic!("there is room for {case:?}") };
            let near = NearGraph::new(problem.space, 4, control).unwrap();
            let cells = &mut NearCells::new(problem.space, &near.tree, aim.reach());
            let ties = Ties { problem, blocks: &Blocks::singles(rows), limits };
            let mut labels = start.clone();
            ties.choose(&mut labels, aim, &near, cells, &mut Budget::new(control)).unwrap();
            assert!(keeps(&fixed, &widened(&labels)) && case.fits(&widened(&labels)), "{case:?}");
            changed += usize::from(labels != start);
        });
    }
    assert!(changed >= 40, "{changed} of 60");
}
