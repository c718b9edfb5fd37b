//! The least weight to drop, so that no two kept rows of different folds are nearer than `min_split`.
//!
//! The pairs that are nearer form the *conflict graph*. Each connected piece of its kept rows has
//! to lie in one fold, so the dropped rows are a vertex separator that leaves pieces which can be
//! packed. A group is one more vertex, which weighs nothing, conflicts with all its rows and cannot
//! be dropped.
//!
//! - `annealing.rs` lowers the dropped weight, from the partitions of `partitioning`.
//! - `trimming.rs` drops more rows until the folds are balanced, and takes back what it can.
//! - `exact.rs` raises the bound by iterative deepening, and solves small problems.

mod annealing;
mod exact;
mod trimming;

use super::fitting::fit;
use super::request::FoldProblem;
use super::shares::Shares;
use super::{LazyPairs, is_kept, largest_split, tuning};
use crate::control::{Budget, Control, Limit};
use crate::error::{Error, Result};
use crate::graph::Edge;
use crate::max_split::refinement::Blocks;
use crate::max_split::{shorter_than, split_at, uncut_edges};
use crate::packing::Verdict;
use crate::partition::DROPPED;
use crate::partitioning::{self, Adjacency, Demands, Effort, Outcome};
use crate::sizes::{Amount, Size, Weights, accurate_sum};
use crate::space::near::{self, ClosePairs};

/// The conflict graph. Its vertices are the rows, and then the groups of several rows.
struct Conflicts<'a> {
    graph: Adjacency,
    demands: Demands,
    rows: usize,
    shares: &'a Shares,
}

impl<'a> Conflicts<'a> {
    fn new(problem: &'a FoldProblem, pairs: &[Edge], control: &Control) -> Result<Self> {
        let rows = problem.demands.len();
        let mut edges =
            control.tabulate(pairs.len(), 4, |at| [pairs[at].low, pairs[at].high, 1])?;
        // The vertex of the group that begins with each row.
        let mut hubs = vec![DROPPED; rows];
        let mut vertices = rows as u32;
        for link in &problem.group_links {
            let hub = &mut hubs[link.low as usize];
            if *hub == DROPPED {
                *hub = vertices;
                vertices += 1;
                edges.push([link.low, *hub, 1]);
            }
            edges.push([link.high, *hub, 1]);
        }
        let own: Vec<u32> = (0..rows as u32).collect();
        Ok(Self {
            graph: Adjacency::new(vertices as usize, &edges, control)?,
            demands: problem.demands.contract(&own, vertices as usize),
            rows,
            shares: &problem.shares,
        })
    }

    fn dropped_weight(&self, labels: &[u32]) -> Size {
        labels
            .iter()
            .zip(&self.demands.sizes)
            .filter(|(label, _)| **label == DROPPED)
            .map(|(_, size)| size)
            .sum()
    }
}

/// The best folds so far, and a weight that all valid folds drop at least.
struct Bracket {
    /// The label of each vertex of the conflict graph.
    best: Option<Vec<u32>>,
    /// What those drop; the largest size while there are none.
    dropped: Size,
    bound: Size,
}

impl Bracket {
    fn is_closed(&self) -> bool {
        self.bound >= self.dropped
    }

    fn offer(&mut self, conflicts: &Conflicts, labels: Vec<u32>) {
        let dropped = conflicts.dropped_weight(&labels);
        if dropped < self.dropped {
            self.dropped = dropped;
            self.best = Some(labels);
        }
    }
}

/// Each row's fold or [`DROPPED`], and a weight that all valid folds drop at least. The search
/// takes a `share` of the caller's limit.
pub(super) fn solve(
    problem: &FoldProblem,
    tree: &[Edge],
    min_split: f64,
    close: &mut LazyPairs,
    share: f64,
    budget: &mut Budget,
) -> Result<(Vec<u32>, Size)> {
    let control = budget.control;
    control.report("packing", None, None);
    let rows = problem.demands.len();
    let needs_proof = matches!(control.limit(), Limit::Proof);
    let blocks =
        Blocks::linked(rows, [shorter_than(tree, min_split), &problem.group_links], control)?;
    let demands = problem.demands.contract(&blocks.of_row, blocks.count);
    let limits = problem.shares.limits(&demands.totals());
    let work = if needs_proof { u64::MAX } else { tuning::WHOLE_PACKING_WORK };
    let bound = match budget.within(work, |budget| fit(&demands, &limits, budget))? {
        Verdict::Fits(labels) => return Ok((blocks.spread(&labels), 0)),
        Verdict::Impossible => problem.demands.sizes.iter().copied().min().unwrap_or(0),
        Verdict::Undecided => 0,
    };

    let close = close.conflicts(control)?;
    let pairs = shorter_than(&close.pairs, min_split);
    let conflicts = Conflicts::new(problem, pairs, control)?;
    let mut bracket = Bracket { best: None, dropped: Size::MAX, bound };
    control.report("dropping", None, None);
    // With some pairs missing, the bound still holds, but folds need a closer look.
    bracket.bound = bracket.bound.max(exact::first_bound(&conflicts, control)?);
    let is_searchable =
        close.is_complete && (needs_proof || rows <= tuning::EXACT_ROWS.get(control));
    if is_searchable {
        let work = tuning::FIRST_EXACT_WORK.get(control) as u64;
        budget.attempt(work, |budget| exact::deepen(&conflicts, &mut bracket, budget))?;
    }
    if !bracket.is_closed() {
        let local_share = tuning::LOCAL_SHARES[usize::from(is_searchable)];
        let mut found =
            search_locally(problem, &conflicts, pairs, bracket.bound, share * local_share, budget)?;
        if !close.is_complete && found.violation == 0.0 {
            separate_fully(problem, &mut found.labels[..rows], min_split, control)?;
            found.violation = trimming::trim(&conflicts, &mut found.labels, control)?;
        }
        if found.violation == 0.0 {
            bracket.offer(&conflicts, found.labels);
        }
    }
    if is_searchable && !bracket.is_closed() {
        let left = budget.seconds_left().map_or(budget.left(), |seconds| (seconds * 1e9) as u64);
        let work = if share == 1.0 || needs_proof {
            u64::MAX
        } else {
            (left as f64 * (1.0 - tuning::LOCAL_SHARES[1])) as u64
        };
        budget.attempt(work, |budget| exact::deepen(&conflicts, &mut bracket, budget))?;
    }
    let Some(mut labels) = bracket.best else {
        return Err(failure(problem, tree, min_split, bracket.bound == Size::MAX, control)?);
    };
    if close.is_complete {
        trimming::exchange(&conflicts, &mut labels, control)?;
        trimming::take_back(&conflicts, &mut labels, control)?;
    }
    labels.truncate(rows);
    Ok((labels, bracket.bound))
}

/// The error for finding no folds, with advice that has been tried.
fn failure(
    problem: &FoldProblem,
    tree: &[Edge],
    min_split: f64,
    is_proven: bool,
    control: &Control,
) -> Result<Error> {
    let wanted = format!(
        "{} folds that lie min_split={} apart within {}",
        problem.shares.parts(),
        Amount::Real(min_split),
        problem.shares
    );
    let budget = &mut Budget::new(control);
    let whole = budget
        .within(tuning::WHOLE_PACKING_WORK, |budget| largest_split::solve(problem, tree, budget));
    let advice = match whole {
        Ok((labels, _)) => {
            let split = Amount::Real(split_at(tree, uncut_edges(tree, &labels, control)?));
            format!("with no row dropped, min_split={split} would work")
        }
        Err(Error::Infeasible(why) | Error::SearchLimit(why)) => {
            format!("if you leave out min_split, {why}")
        }
        Err(other) => return Err(other),
    };
    Ok(match is_proven {
        true => Error::Infeasible(format!(
            "there are no {wanted}, whichever rows are dropped; {advice}"
        )),
        false => Error::SearchLimit(format!(
            "no {wanted} were found, and none were ruled out, so a higher time_limit may help; \
             {advice}"
        )),
    })
}

/// Partitions the groups so that few rows conflict, drops those, and anneals the separator.
fn search_locally(
    problem: &FoldProblem,
    conflicts: &Conflicts,
    pairs: &[Edge],
    bound: Size,
    share: f64,
    budget: &mut Budget,
) -> Result<Outcome> {
    let control = budget.control;
    let groups = &problem.groups;
    let demands = problem.demands.contract(&groups.of_row, groups.count);
    let limits = problem.shares.limits(&demands.totals());
    // Cut edges are quicker to count than leaking rows, and lead to separators as small.
    let level =
        partitioning::Level { graph: groups.pair_graph(pairs, control)?.0, nets: None, demands };
    let size = level.size().max(conflicts.graph.arcs());
    let effort = Effort::Share { share, most: tuning::DROPPING_WORK_PER_SIZE * size as u64 };
    let nothing = Outcome { violation: f64::INFINITY, cost: Size::MAX, labels: Vec::new() };
    partitioning::evolve(nothing, size, effort, budget, &|parents, work, rng, budget| {
        let began = budget.used();
        let mut labels = match parents {
            Some([best, _]) if !best.is_empty() => best.to_vec(),
            _ => {
                let work = (work as f64 * tuning::PARTITION_SHARE) as u64;
                // The shares are of what is kept, which is not known yet.
                let limits =
                    limits.widened(rng.f64() * tuning::PARTITION_SLACK / limits.parts as f64);
                let found = partitioning::attempt(&level, &limits, None, None, work, rng, budget)?;
                annealing::cover(conflicts, groups.spread(&found.labels), control)?
            }
        };
        let work = work.saturating_sub(budget.used() - began).max(work / 4);
        annealing::anneal(conflicts, &mut labels, work, rng, budget)?;
        let violation = trimming::trim(conflicts, &mut labels, control)?;
        Ok(Outcome {
            violation,
            cost: conflicts.dropped_weight(&labels).saturating_sub(bound),
            labels,
        })
    })
}

/// Drops the rows that are still too near another fold, where not all conflicts were listed.
fn separate_fully(
    problem: &FoldProblem,
    labels: &mut [u32],
    min_split: f64,
    control: &Control,
) -> Result<()> {
    // A margin of half the distance on each side of a border is nearly enough.
    for margin in [min_split / 2.0, min_split] {
        let distances = near::rows_outside(problem.space, labels, control)?;
        for (label, _) in
            labels.iter_mut().zip(distances).filter(|&(_, distance)| distance < margin)
        {
            *label = DROPPED;
        }
    }
    Ok(())
}

/// The blocks of kept rows that have to stay together, to keep `min_split` and the groups.
pub(super) fn blocks(
    problem: &FoldProblem,
    labels: &[u32],
    min_split: f64,
    close: &ClosePairs,
    control: &Control,
) -> Result<Blocks> {
    let mut links = Vec::new();
    control.each(shorter_than(&close.pairs, min_split).iter(), |pair| {
        links.extend(is_kept(pair, labels).then_some(*pair));
    })?;
    // Where not all conflicts are known, each fold stays as it is.
    let kinds = if close.is_complete { &problem.groups.of_row } else { labels };
    let mut firsts = vec![DROPPED; labels.len()];
    for (row, &kind) in (0..).zip(kinds).filter(|&(row, _)| labels[row as usize] != DROPPED) {
        let first = &mut firsts[kind as usize];
        *first = row.min(*first);
        links.push(Edge::new(*first, row, 0.0));
    }
    Ok(Blocks::linked(labels.len(), [&links[..]], control)?.without_dropped(labels))
}

/// The least distance between two kept rows of different folds.
pub(super) fn split(
    problem: &FoldProblem,
    labels: &[u32],
    close: &ClosePairs,
    control: &Control,
) -> Result<f64> {
    let is_cut = |pair: &&Edge| {
        is_kept(pair, labels) && labels[pair.low as usize] != labels[pair.high as usize]
    };
    match close.pairs.iter().find(is_cut).filter(|_| close.is_complete) {
        Some(pair) => Ok(pair.weight),
        None => Ok(near::rows_outside(problem.space, labels, control)?
            .into_iter()
            .fold(f64::INFINITY, f64::min)),
    }
}

/// The dropped weight and its `bound`, in the caller's units.
pub(super) fn reported(weights: &Weights, labels: &[u32], bound: Size) -> (Amount, Amount) {
    let rows = || (0..labels.len()).filter(|&row| labels[row] == DROPPED);
    let dropped: Size = rows().map(|row| weights.get(row)).sum();
    assert!(bound <= dropped, "less is dropped than its proven bound");
    if weights.are_whole() {
        return (Amount::Whole(dropped), Amount::Whole(bound));
    }
    let objective = accurate_sum(rows().map(|row| weights.given(row)));
    let bound = match bound {
        _ if weights.is_blurred(bound) => 0.0,
        _ if bound == dropped => objective,
        _ => (weights.amount(bound).to_f64() * (1.0 - 1e-9)).min(objective),
    };
    (Amount::Real(objective), Amount::Real(bound))
}
