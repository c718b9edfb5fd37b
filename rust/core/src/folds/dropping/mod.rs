//! The least weight to drop, so that no two kept rows of different folds are nearer than `min_split`.
//!
//! The pairs that are nearer form the *conflict graph*. Each connected piece of its kept rows has
//! to lie in one fold, so the dropped rows are a vertex separator that leaves pieces which can be
//! packed. The vertices are [cells](super::cells) of rows. A search gives whole cells their folds,
//! and *trimming* then drops single rows from the folds that hold too many.
//!
//! - `conflicts.rs` holds the graph.
//! - `runs.rs` serves a single column, without any graph.
//! - `search.rs` lowers the dropped weight. It starts from the partitions of `graph_partitioning`,
//!   and improves them in `annealing.rs` or `bulky.rs`. If that fails, `growing.rs` serves.
//! - `trimming.rs` balances the folds, and `polishing.rs` takes back what it can.
//! - `extension.rs` carries the folds of coarse cells over to all rows, and `borders.rs` then
//!   anneals the rows along their borders.
//! - `bounds.rs` gives the first bounds.
//! - `exact.rs` raises the bound by iterative deepening, and solves small problems.

mod annealing;
mod borders;
mod bounds;
mod bulky;
mod conflicts;
mod exact;
mod extension;
mod growing;
mod polishing;
mod runs;
mod search;
mod trimming;

use super::cells::{CellGraph, NearCells};
use super::fitting::fit;
use super::request::FoldProblem;
use super::{largest_split, tuning};
use crate::control::{Budget, Control, Limit, Stage};
use crate::error::{Error, Result};
use crate::graph::Edge;
use crate::max_split::{Blocks, shorter_than, split_at, uncut_edges};
use crate::message::{self, Argument, setting};
use crate::packing::Verdict;
use crate::partition::DROPPED;
use crate::sizes::{Amount, Size, Weights, accurate_sum, real};
use crate::space::{RowView, near};
use conflicts::ConflictGraph;

/// The best folds so far, and a weight that all valid folds drop at least.
struct DropBracket<'a> {
    problem: &'a FoldProblem<'a>,
    /// The label of each row.
    best: Option<Vec<u32>>,
    /// What those drop; the largest size while there are none.
    dropped: Size,
    /// The largest size if it is proven that there are no valid folds.
    bound: Size,
}

impl DropBracket<'_> {
    fn is_closed(&self) -> bool {
        self.bound >= self.dropped
    }

    fn raise(&mut self, bound: Size) {
        self.bound = self.bound.max(bound);
    }

    /// Takes valid `labels` if they are the best so far.
    fn offer(&mut self, labels: Vec<u32>) {
        let dropped = dropped_weight(self.problem.weights, &labels);
        if dropped < self.dropped {
            self.dropped = dropped;
            self.best = Some(labels);
        }
    }

    /// The same for `labels` that keep `min_split` and the groups, but may be unbalanced.
    fn offer_trimmed(&mut self, mut labels: Vec<u32>, control: &Control) -> Result<()> {
        if trimming::trim(self.problem, &mut labels, &mut Budget::unlimited(control))? {
            self.offer(labels);
        }
        Ok(())
    }
}

fn dropped_weight(weights: &Weights, labels: &[u32]) -> Size {
    (0..labels.len()).filter(|&row| labels[row] == DROPPED).map(|row| weights.get(row)).sum()
}

/// Each row's fold or [`DROPPED`], and a weight that all valid folds drop at least. The search
/// takes a `share` of the caller's limit.
pub(super) fn solve(
    problem: &FoldProblem,
    tree: &[Edge],
    min_split: f64,
    near: &mut NearCells,
    share: f64,
    budget: &mut Budget,
) -> Result<(Vec<u32>, Size)> {
    let control = budget.control;
    control.report("packing", None, None);
    let rows = problem.demands.len();
    let blocks =
        Blocks::linked(rows, [shorter_than(tree, min_split), &problem.group_links], control)?;
    let demands = problem.demands.contract(&blocks.of_row, blocks.count);
    let limits = problem.shares.limits(&demands.totals());
    let work = if control.needs_proof() { u64::MAX } else { tuning::SIDE_WORK };
    let bound = match budget.within(work, |budget| fit(&demands, &limits, budget))? {
        Verdict::Fits(labels) => return Ok((blocks.spread(&labels), 0)),
        Verdict::Impossible => problem.demands.sizes.iter().copied().min().unwrap_or(0),
        Verdict::Undecided => 0,
    };

    control.report("dropping", None, None);
    let mut bracket = DropBracket { problem, best: None, dropped: Size::MAX, bound };
    bracket.raise(bounds::of_inseparable(problem, &problem.groups));
    if min_split > 0.0 {
        bracket.raise(bounds::of_inseparable(problem, near.copies(control)?));
    }
    if let Some(column) = runs::Column::new(problem, min_split, control)? {
        // Trimming takes a surplus off exactly only if all rows weigh the same.
        for may_overflow in
            [true, false].into_iter().take(2 - usize::from(problem.weights.are_ones()))
        {
            if let Some(labels) = column.best_runs(may_overflow, control)? {
                bracket.offer_trimmed(labels, control)?;
            }
        }
        bracket.raise(column.bound(bracket.dropped, control)?);
    }
    // Even the best runs may leave out weightless rows for no reason, and those are taken back.
    if !bracket.is_closed() || (bracket.best.is_some() && problem.demands.sizes.contains(&0)) {
        match exact_graph(problem, min_split, near, control)? {
            Some(graph) => solve_listed(&graph, min_split, share, &mut bracket, budget)?,
            None if real(bracket.bound) > (1.0 - tuning::COARSE_GAP) * real(bracket.dropped) => {}
            None => {
                let graph = near.coarse(min_split, control)?;
                bracket.raise(bounds::of_tree(problem, shorter_than(tree, min_split), control)?);
                solve_coarse(&graph, min_split, share, &mut bracket, budget)?;
            }
        }
    }
    match bracket.best {
        Some(labels) => Ok((labels, bracket.bound)),
        None => last_resort(problem, tree, min_split, bracket.bound == Size::MAX, control),
    }
}

/// All conflicts between the cells of copies that share a group, unless they are too many.
fn exact_graph(
    problem: &FoldProblem,
    min_split: f64,
    near: &mut NearCells,
    control: &Control,
) -> Result<Option<CellGraph>> {
    let rows = problem.demands.len();
    if min_split == 0.0 {
        // Not even copies conflict.
        let cells = Blocks::singles(rows);
        return Ok(Some(CellGraph { leaders: cells.firsts(), cells, pairs: Vec::new() }));
    }
    let most = near.most(control);
    let kinds = match problem.group_links.is_empty() {
        true => &vec![0; rows],
        false => &problem.groups.of_row,
    };
    match near.exact(min_split * tuning::REACH_BEYOND_MIN_SPLIT, control)? {
        Some(graph) => graph.subdivided(kinds, min_split, most, control),
        None => Ok(None),
    }
}

/// Narrows the `bracket`, given a `graph` of all conflicts.
fn solve_listed(
    graph: &CellGraph,
    min_split: f64,
    share: f64,
    bracket: &mut DropBracket,
    budget: &mut Budget,
) -> Result<()> {
    let (problem, control) = (bracket.problem, budget.control);
    let rows = problem.demands.len();
    let conflicts = ConflictGraph::new(problem, &graph.cells, &graph.pairs, control)?;
    control.report("dropping", None, None);
    bracket.raise(bounds::of_graph(&conflicts, bracket.bound, control)?);

    // The exact search has to tell copies apart, since each may be dropped alone.
    let is_small = control.needs_proof() || rows <= tuning::EXACT_ROWS.get(control);
    let most = if control.needs_proof() {
        near::most_close_pairs(rows, control)
    } else {
        tuning::EXACT_PAIRS
    };
    let of_rows = match is_small && !conflicts.are_rows() {
        true => graph.subdivided(&Blocks::singles(rows).of_row, min_split, most, control)?,
        false => None,
    };
    let of_rows = of_rows
        .as_ref()
        .map(|graph| ConflictGraph::new(problem, &graph.cells, &graph.pairs, control));
    let of_rows = of_rows.transpose()?;
    let searchable = of_rows.as_ref().or((is_small && conflicts.are_rows()).then_some(&conflicts));

    if let Some(conflicts) = searchable.filter(|_| control.runs(Stage::FirstExact)) {
        let work = tuning::FIRST_EXACT_WORK.get(control) as u64;
        budget.attempt(work, |budget| exact::deepen(conflicts, bracket, budget))?;
    }
    if !bracket.is_closed() {
        let share = share
            * if searchable.is_some() { 1.0 - tuning::EXACT_SHARE } else { tuning::SEARCH_SHARE };
        let found = search::separator(&conflicts, &graph.pairs, bracket.bound, share, budget)?;
        bracket.offer_trimmed(graph.cells.spread(&found.labels), control)?;
    }
    if let Some(conflicts) = searchable.filter(|_| !bracket.is_closed()) {
        let work = match budget.seconds_left() {
            Some(seconds) if share < 1.0 => (seconds * 1e9 * tuning::EXACT_SHARE) as u64,
            None if matches!(control.limit(), Limit::Budget) => tuning::EXACT_WORK,
            _ => u64::MAX,
        };
        budget.attempt(work, |budget| exact::deepen(conflicts, bracket, budget))?;
    }
    if let Some(labels) = &mut bracket.best {
        polishing::polish(&conflicts, labels, control)?;
    }
    Ok(())
}

/// Narrows the `bracket`, given a `graph` of coarse cells.
fn solve_coarse(
    graph: &CellGraph,
    min_split: f64,
    share: f64,
    bracket: &mut DropBracket,
    budget: &mut Budget,
) -> Result<()> {
    let (problem, control) = (bracket.problem, budget.control);
    let conflicts = ConflictGraph::new(problem, &graph.cells, &graph.pairs, control)?;
    control.report("dropping", None, None);
    if bounds::has_too_few_clumps(&conflicts, min_split, control)? {
        bracket.raise(Size::MAX);
    }
    if bracket.is_closed() {
        return Ok(());
    }
    let share = share * tuning::SEARCH_SHARE;
    let coarse_share = share * tuning::COARSE_SHARE;
    let folds = search::separator(&conflicts, &graph.pairs, 0, coarse_share, budget)?.labels;
    let view = RowView::of_all(problem.space, control)?.nested(control)?;
    let offers = extension::offers(problem, &view, graph, &folds, control)?;
    let mut labels = extension::extend(&view, graph, &folds, &offers, min_split, control)?;
    let rest = (share - coarse_share) / (1.0 - coarse_share);
    if control.runs(Stage::Borders) {
        borders::anneal(problem, &view, &offers, &mut labels, min_split, rest, budget)?;
    }
    bracket.offer_trimmed(labels, control)
}

/// After a search that found no folds: those of the largest split, if that is large enough.
/// Otherwise it is an error, with advice that has been tried.
fn last_resort(
    problem: &FoldProblem,
    tree: &[Edge],
    min_split: f64,
    is_proven: bool,
    control: &Control,
) -> Result<(Vec<u32>, Size)> {
    let budget = &mut Budget::new(control);
    let whole =
        budget.within(tuning::SIDE_WORK, |budget| largest_split::solve(problem, tree, budget));
    let min_split_at = |split| setting("min_split", message::distance(Amount::Real(split)));
    let advice = match whole {
        Ok((labels, _)) => match split_at(tree, uncut_edges(tree, &labels, control)?) {
            split if split >= min_split => return Ok((labels, 0)),
            split => format!("with no row dropped, {} would work", min_split_at(split)),
        },
        Err(Error::Infeasible(why) | Error::SearchLimit(why)) => {
            format!("if you leave out {}, {why}", Argument("min_split"))
        }
        Err(other) => return Err(other),
    };
    // Folds of the lightest rows alone might be valid.
    problem.ensure_measurable(problem.demands.sizes.iter().copied())?;
    let wanted = format!(
        "{} folds that lie {} apart within {}",
        problem.shares.parts(),
        min_split_at(min_split),
        problem.shares
    );
    Err(match is_proven {
        true => Error::Infeasible(format!(
            "there are no {wanted}, whichever rows are dropped; {advice}"
        )),
        false => Error::SearchLimit(format!(
            "no {wanted} were found, and none were ruled out, so a higher {} may help; {advice}",
            Argument("time_limit")
        )),
    })
}

/// Blocks of kept rows, such that any folds of whole blocks keep `min_split` and the groups.
pub(super) fn blocks(
    problem: &FoldProblem,
    labels: &[u32],
    tree: &[Edge],
    min_split: f64,
    near: &NearCells,
    control: &Control,
) -> Result<Blocks> {
    let mut links = Vec::new();
    let mut link_alike = |kinds: &Blocks| {
        let firsts = kinds.firsts();
        let link =
            |(row, &kind): (u32, &u32)| Some(Edge::new(*firsts.get(kind as usize)?, row, 0.0));
        links
            .extend((0..).zip(&kinds.of_row).filter_map(link).filter(|link| link.low != link.high));
    };
    link_alike(&problem.groups.clone().without_dropped(labels));
    match near.known(min_split) {
        _ if min_split == 0.0 => {}
        Some(graph) => {
            let kept = graph.cells.subdivided(labels, control)?;
            link_alike(&kept);
            let firsts = kept_firsts(&graph.cells, labels);
            control.each(shorter_than(&graph.pairs, min_split).iter(), |pair| {
                let [a, b] = [pair.low, pair.high].map(|cell| firsts[cell as usize]);
                links.extend((a.max(b) != DROPPED).then(|| Edge::new(a, b, 0.0)));
            })?;
        }
        // Without the pairs, rows of one fold stay together if any rows link them, kept or not.
        None => link_alike(
            &Blocks::linked(labels.len(), [shorter_than(tree, min_split)], control)?
                .subdivided(labels, control)?,
        ),
    }
    Ok(Blocks::linked(labels.len(), [&links[..]], control)?.without_dropped(labels))
}

/// The first kept row of each of the `cells`, or [`DROPPED`].
fn kept_firsts(cells: &Blocks, labels: &[u32]) -> Vec<u32> {
    let cell = |(&cell, &label): (&u32, &u32)| if label == DROPPED { DROPPED } else { cell };
    Blocks { of_row: cells.of_row.iter().zip(labels).map(cell).collect(), count: cells.count }
        .firsts()
}

/// The least distance between two kept rows of different folds.
pub(super) fn split(
    problem: &FoldProblem,
    labels: &[u32],
    min_split: f64,
    near: &NearCells,
    control: &Control,
) -> Result<f64> {
    if let Some(graph) = near.known(min_split) {
        let firsts = kept_firsts(&graph.cells, labels);
        let fold = |cell: u32| labels.get(firsts[cell as usize] as usize).copied();
        let is_astray =
            |(&cell, &label): (&u32, &u32)| label != DROPPED && Some(label) != fold(cell);
        if graph.cells.of_row.iter().zip(labels).any(is_astray) {
            return Ok(0.0);
        }
        let is_cut =
            |pair: &&Edge| fold(pair.low).zip(fold(pair.high)).is_some_and(|(a, b)| a != b);
        if let Some(pair) = graph.pairs.iter().find(is_cut) {
            return Ok(pair.weight);
        }
    }
    Ok(near::rows_outside(problem.space, labels, control)?
        .into_iter()
        .fold(f64::INFINITY, f64::min))
}

/// The dropped weight and its `bound`, in the caller's units.
pub(super) fn reported(weights: &Weights, labels: &[u32], bound: Size) -> (Amount, Amount) {
    let dropped = dropped_weight(weights, labels);
    assert!(bound <= dropped, "less is dropped than its proven bound");
    if weights.are_whole() {
        return (Amount::Whole(dropped), Amount::Whole(bound));
    }
    let rows = (0..labels.len()).filter(|&row| labels[row] == DROPPED);
    let objective = accurate_sum(rows.map(|row| weights.given(row)));
    let bound = match bound {
        _ if weights.is_blurred(bound) => 0.0,
        _ if bound == dropped => objective,
        _ => (weights.amount(bound).to_f64() * (1.0 - 1e-9)).min(objective),
    };
    (Amount::Real(objective), Amount::Real(bound))
}
