//! Compares every bound and every search, each on its own, with exhaustive enumeration.

use fastrand::Rng;

use super::exact::Answer;
use super::exact::bin_completion::{BinCompletion, Purpose};
use super::exact::ccbp::WhenFull;
use super::items::Multiset;
use super::*;
use crate::control::Limit;
use crate::sizes::Size;

/// The fewest bins, by the classic program over subsets: (bins closed, load of the open one).
fn naive_fewest(items: &[Size], capacity: Size) -> usize {
    let mut best = vec![(usize::MAX, 0); 1 << items.len()];
    best[0] = (1, 0);
    for set in 0..best.len() {
        let (bins, load) = best[set];
        for (item, &size) in items.iter().enumerate().filter(|(item, _)| set >> item & 1 == 0) {
            let next = if load + size <= capacity { (bins, load + size) } else { (bins + 1, size) };
            best[set | 1 << item] = best[set | 1 << item].min(next);
        }
    }
    best[best.len() - 1].0
}

/// Whether the items can go to bins that all end up used and within their windows.
fn naive_fits(items: &[Size], windows: &[Window], bins: &mut [(Size, usize)]) -> bool {
    let [size, rest @ ..] = items else {
        return bins
            .iter()
            .zip(windows)
            .all(|(&(load, count), window)| count > 0 && load >= window.min);
    };
    (0..bins.len()).any(|bin| {
        let before = bins[bin];
        bins[bin] = (before.0 + size, before.1 + 1);
        let fits = bins[bin].0 <= windows[bin].max && naive_fits(rest, windows, bins);
        bins[bin] = before;
        fits
    })
}

fn found(answer: Answer) -> Option<Assignment> {
    match answer {
        Answer::Found(assignment) => Some(assignment),
        Answer::Refuted => None,
    }
}

fn assert_packs(items: &[Size], assignment: &[u32], windows: &[Window]) {
    assert_eq!(assignment.len(), items.len());
    assert!(assignment.iter().all(|&bin| (bin as usize) < windows.len()));
    for (bin, window) in (0..).zip(windows) {
        let load: Size =
            items.iter().zip(assignment).filter(|(_, at)| **at == bin).map(|(size, _)| size).sum();
        assert!((window.min..=window.max).contains(&load), "{items:?} {assignment:?} {windows:?}");
    }
}

/// Descending sizes, mostly between a fifth and a half of the capacity, where packing is hard.
fn instance(rng: &mut Rng) -> (Vec<Size>, Size) {
    let capacity = [12, 30, 100, 100_000, 1 << 70][rng.usize(..5)];
    let range = [1..=capacity, capacity / 5..=capacity / 2, capacity / 6..=capacity * 2 / 3]
        [rng.usize(..3)]
    .clone();
    let mut items: Vec<Size> = (0..rng.usize(1..=12)).map(|_| rng.u128(range.clone())).collect();
    items.sort_by(|a, b| b.cmp(a));
    (items, capacity)
}

#[test]
fn bounds_and_exact_searches_agree_with_enumeration() {
    let control = Control::default().with_limit(Limit::Proof);
    let mut rng = Rng::with_seed(1);
    let budget = &mut Budget::new(&control);
    let mut beyond_first_fit = 0;
    for _ in 0..4000 {
        let (items, capacity) = instance(&mut rng);
        let multiset = Multiset::new(&items);
        let fewest = naive_fewest(&items, capacity);
        let window = Window { min: 0, max: capacity };
        beyond_first_fit +=
            usize::from(BinBracket::new(&items, capacity, None, &control).unwrap().upper > fewest);
        assert!(
            bounds::quick::lower_bound(&items, &multiset, capacity, usize::MAX, &control).unwrap()
                <= fewest
        );
        assert!(
            bounds::reduction::reduction_bound(items.clone(), capacity, 99, budget).unwrap()
                <= fewest
        );
        let mut rest = items.clone();
        let fixed = bounds::reduction::reduce(&mut rest, capacity, budget).unwrap().len();
        assert_eq!(fixed + if rest.is_empty() { 0 } else { naive_fewest(&rest, capacity) }, fewest);
        let filled = heuristics::min_slack::fill(&multiset, capacity, fewest, budget).unwrap();
        assert_packs(&items, &filled, &vec![window; items.len()]);
        let mut completions = [
            BinCompletion::new(&multiset, window, &control),
            BinCompletion::new(&multiset, window, &control),
        ];
        let relaxed = completions[1].relax(usize::MAX, budget).unwrap();
        assert!((fewest - 1..=fewest).contains(&relaxed));
        for bins in [fewest - 1, fewest] {
            let windows = vec![window; bins];
            let mut answers = vec![
                exact::martello_toth::search(&items, capacity, bins, budget).unwrap(),
                exact::ccbp::search(&items, &windows, WhenFull::Refuse, budget).unwrap(),
            ];
            for completion in &mut completions {
                let purpose = if rng.bool() { Purpose::Find } else { Purpose::Refute };
                answers.push(completion.search(bins, purpose, budget).unwrap());
            }
            for answer in answers.into_iter().map(found) {
                assert_eq!(answer.is_some(), bins == fewest, "{items:?} in {bins} of {capacity}");
                answer.inspect(|assignment| assert_packs(&items, assignment, &windows));
            }
        }
    }
    assert!(beyond_first_fit > 100);
}

#[test]
fn no_budget_yields_a_false_claim() {
    let mut rng = Rng::with_seed(2);
    let mut open = 0;
    for _ in 0..3000 {
        let (items, capacity) = instance(&mut rng);
        let fewest = naive_fewest(&items, capacity);
        for method in [PackingMethod::Auto, PackingMethod::BranchAndBound, PackingMethod::Profiles]
        {
            let control = Control::default().with_limit(Limit::Work(1 << rng.u32(..20)));
            let mut bracket = BinBracket::new(&items, capacity, None, &control).unwrap();
            bracket.close(method, &mut Budget::new(&control)).unwrap();
            assert!(bracket.lower <= fewest);
            assert_packs(
                &items,
                &bracket.best,
                &vec![Window { min: 0, max: capacity }; bracket.upper],
            );
            open += usize::from(bracket.lower < bracket.upper);
        }
    }
    assert!(open > 100);
}

/// Sizes with zeros and common factors, and windows around an even share.
fn windowed(rng: &mut Rng) -> (Vec<Size>, Vec<Window>) {
    let top = [3, 9, 40][rng.usize(..3)];
    let factor = rng.u128(1..=3);
    let size = |rng: &mut Rng| rng.u128(..=top) * if rng.u8(..5) == 0 { 1 } else { factor };
    let mut sizes: Vec<Size> = (0..rng.usize(1..=9)).map(|_| size(rng)).collect();
    sizes.sort_by(|a, b| b.cmp(a));
    let bins = rng.usize(1..=4);
    let share = sizes.iter().sum::<Size>() / bins as Size;
    let are_alike = rng.bool();
    let mut window = || {
        let centre = if are_alike { share } else { rng.u128(share / 2..=share * 3 / 2) };
        let min = if rng.u8(..4) == 0 { 0 } else { centre.saturating_sub(rng.u128(..=top / 3)) };
        Window { min, max: centre + rng.u128(..=top / 2) }
    };
    let windows =
        if are_alike { vec![window(); bins] } else { (0..bins).map(|_| window()).collect() };
    (sizes, windows)
}

#[test]
fn verdicts_on_windows_agree_with_enumeration() {
    let mut rng = Rng::with_seed(3);
    let mut seen = [0; 3];
    for _ in 0..30_000 {
        let (sizes, windows) = windowed(&mut rng);
        let limit = if rng.bool() { Limit::Proof } else { Limit::Work(1 << rng.u32(..12)) };
        let control = Control::default().with_limit(limit);
        let items = Items::new(sizes.iter().copied().zip(0..), &control).unwrap();
        let fits =
            |windows: &[Window]| naive_fits(&sizes, windows, &mut vec![(0, 0); windows.len()]);
        let mut hold =
            |verdict: Verdict,
             expected: bool,
             windows: &[Window],
             counts: std::ops::RangeInclusive<usize>| match verdict {
                Verdict::Fits(groups) => {
                    let used = groups.iter().collect::<std::collections::HashSet<_>>().len();
                    assert!(counts.contains(&used));
                    assert_packs(&sizes, &groups, &windows[..used]);
                    seen[0] += 1;
                }
                Verdict::Impossible => {
                    assert!(!expected, "{sizes:?} {windows:?}");
                    seen[1] += 1;
                }
                Verdict::Undecided => {
                    assert!(matches!(limit, Limit::Work(_)));
                    seen[2] += 1;
                }
            };
        let count = windows.len();
        let budget = &mut Budget::new(&control);
        hold(
            fit_exactly(&items, &windows, budget).unwrap(),
            fits(&windows),
            &windows,
            count..=count,
        );
        let alike = [windows[0]; 4];
        let expected = (2..=4).any(|count| fits(&alike[..count]));
        hold(fit_some(&items, alike[0], 2..=4, budget).unwrap(), expected, &alike, 2..=4);
    }
    assert!(seen.iter().all(|&count| count > 200), "{seen:?}");
}

#[test]
fn completion_and_exchange_meet_lower_bounds() {
    let control = Control::default().with_limit(Limit::Proof);
    let mut rng = Rng::with_seed(4);
    let budget = &mut Budget::new(&control);
    let mut feasible = 0;
    let mut repaired = 0;
    for _ in 0..6000 {
        let (mut items, windows) = windowed(&mut rng);
        items.retain(|&size| size > 0);
        let window = Window { min: windows[0].min.max(1), max: windows[0].max };
        if items.first().is_none_or(|&size| size > window.max) || windows.len() < 2 {
            continue;
        }
        let multiset = Multiset::new(&items);
        let windows = vec![window; windows.len()];
        let expected = naive_fits(&items, &windows, &mut vec![(0, 0); windows.len()]);
        let mut completion = BinCompletion::new(&multiset, window, &control);
        if rng.bool() {
            completion.relax(usize::MAX, budget).unwrap();
        }
        match completion.search(windows.len(), Purpose::Find, budget).unwrap() {
            Answer::Found(assignment) => assert_packs(&items, &assignment, &windows),
            Answer::Refuted => assert!(!expected),
        }
        let start = vec![0; items.len()];
        let repair = |budget: &mut Budget| {
            heuristics::exchange::repair(&items, &windows, &start, &mut rng, budget)
        };
        if let Some(assignment) = budget.attempt(100_000, repair).unwrap() {
            assert_packs(&items, &assignment, &windows);
            repaired += 1;
        }
        feasible += usize::from(expected);
    }
    assert!(feasible > 500 && repaired * 100 >= feasible * 98, "{repaired} of {feasible}");
}

/// A node that was cut off at its most fillings must never count as a dead end.
#[test]
fn truncated_completion_refutes_only_what_is_impossible() {
    let mut rng = Rng::with_seed(5);
    let mut found = 0;
    let mut refuted = 0;
    let mut stopped = 0;
    for _ in 0..3000 {
        let (items, capacity) = instance(&mut rng);
        let fewest = naive_fewest(&items, capacity);
        let multiset = Multiset::new(&items);
        let control = Control::default().with_lowered_cutoffs(Some(rng.u64(..4)));
        let window = Window { min: rng.u128(..2), max: capacity };
        let mut completion = BinCompletion::new(&multiset, window, &control);
        let budget = &mut Budget::unlimited(&control);
        if rng.bool() {
            budget.attempt(1 << rng.u32(..20), |budget| completion.relax(99, budget)).unwrap();
        }
        // What one search has learnt, even if it was stopped, serves the next.
        for bins in [fewest - 1, fewest, fewest - 1, fewest] {
            let purpose = if rng.bool() { Purpose::Find } else { Purpose::Refute };
            let search = |budget: &mut Budget| completion.search(bins, purpose, budget);
            match budget.attempt(1 << rng.u32(8..18), search).unwrap() {
                Some(Answer::Found(assignment)) => {
                    assert_packs(&items, &assignment, &vec![window; bins]);
                    found += 1;
                }
                Some(Answer::Refuted) => {
                    assert!(bins < fewest, "{items:?} fit in {bins} of {capacity}");
                    refuted += 1;
                }
                None => stopped += 1,
            }
        }
    }
    assert!(found.min(refuted).min(stopped) > 500, "{found} {refuted} {stopped}");
}
