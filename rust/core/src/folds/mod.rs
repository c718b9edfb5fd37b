//! Folds for cross-validation that leak as little as they can.
//!
//! A model that is tested on rows near its training rows looks better than it is. So the folds
//! should lie far apart, and still hold about their share of the rows and of each class. There are
//! two problems, both NP-hard, and each result has a proven bound:
//!
//! - By default, the *split* (the least distance between two folds) is made as large as it can be.
//!   That is `max_split`, with groups of rows joined beforehand and maybe with limits on classes.
//! - With `min_split`, the split is given, and as little weight as possible is dropped to reach it.
//!   That is a balanced vertex separator of the graph of the pairs that are nearer.
//!
//! Either way, very many answers tie, and refinement chooses one in which few rows lie near
//! another fold. The files, in reading order, are:
//!
//! - `request.rs` holds the arguments, and checks them.
//! - `shares.rs` turns shares and tolerances into windows.
//! - `largest_split.rs` solves the first problem, and `fitting.rs` packs its blocks into the folds.
//! - `dropping/` solves the second.
//! - `cells.rs` lists the pairs under the thresholds.
//! - `refining.rs` chooses among the ties. For it, `stratifying.rs` evens out the classes, and
//!   `leaks.rs` lowers the leaks.

mod cells;
mod dropping;
mod fitting;
mod largest_split;
mod leaks;
mod refining;
mod request;
mod shares;
mod stratifying;
#[cfg(test)]
mod tests;
mod tuning;

pub use request::FoldRequest;
pub use stratifying::balance_classes;

use crate::control::{Budget, Control, Limit};
use crate::error::Result;
use crate::graph_partitioning::Loads;
use crate::max_split::{Blocks, refinement, shorter_than, split_at, uncut_edges};
use crate::mst::NearGraph;
use crate::partition::{DROPPED, Partition};
use crate::sizes::{Amount, Size, Weights};
use crate::space::Space;
use cells::NearCells;
use refining::{Aim, Ties};
use request::FoldProblem;

/// What [`make_folds`] returns.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Folds {
    /// A dropped row has the label -1. The objective and the bound are about the split, or with
    /// `min_split` about the dropped weight.
    pub partition: Partition,
    /// The least distance between two kept rows of different folds.
    pub split: f64,
}

/// Divides the rows into folds that lie as far apart as possible.
///
/// Every limit of the `request` holds, and the bound is proven. The cost is one minimum spanning
/// tree and a few packings; with `min_split` or `leak_below`, also one search for near pairs and a
/// local search until the limit of `control`.
///
/// # Errors
/// - [`Error::Input`](crate::Error::Input) if the request is malformed.
/// - [`Error::Infeasible`](crate::Error::Infeasible) if it is proven that its limits cannot be met.
/// - [`Error::SearchLimit`](crate::Error::SearchLimit) if no folds were found, nor ruled out.
/// - [`Error::Memory`](crate::Error::Memory) or [`Error::Cancelled`](crate::Error::Cancelled) if
///   the call cannot finish.
///
/// # Example
/// ```
/// use partita_core::*;
///
/// let control = Control::default();
/// let values = Table::new(Numbers::F64(&[0.0, 1.0, 3.0, 5.0, 6.0]), 1)?;
/// let space = Space::dense(values, Metric::Euclidean, &control)?;
/// let mut request = FoldRequest::new(&[1.0, 1.0]);
/// request.min_split = Some(3.0);
/// let folds = make_folds(&space, &Weights::ones(5), &request, &control)?;
/// assert_eq!(folds.partition.labels, [0, 0, -1, 1, 1]);
/// assert_eq!((folds.split, folds.partition.bound), (4.0, Amount::Whole(1)));
/// # Ok::<(), Error>(())
/// ```
pub fn make_folds(
    space: &Space,
    weights: &Weights,
    request: &FoldRequest,
    control: &Control,
) -> Result<Folds> {
    solve(&FoldProblem::new(space, weights, request, control)?, request, control)
}

/// The folds of a `problem`, with the thresholds and the aim of its `request`.
fn solve(problem: &FoldProblem, request: &FoldRequest, control: &Control) -> Result<Folds> {
    let FoldProblem { space, weights, .. } = *problem;
    let aim = Aim::of(request);
    let near = NearGraph::new(
        space,
        if aim.wants_neighbours() { refinement::neighbour_count(space) } else { 0 },
        control,
    )?;
    let mut cells = NearCells::new(space, &near.tree, request.reach());
    let budget = &mut Budget::new(control);
    let refining_work = (budget.left() as f64 * (1.0 - tuning::DROPPING_SHARE)) as u64;

    let (mut labels, bound) = match request.min_split {
        None => {
            let (labels, bound) = largest_split::solve(problem, &near.tree, budget)?;
            (labels, Bound::Split(bound))
        }
        Some(min_split) => {
            // Only time has to be shared. Counted work is not, so refinement costs no row.
            let shares_time = aim.takes_time() && budget.seconds_left().is_some();
            let share = if shares_time { tuning::DROPPING_SHARE } else { 1.0 };
            let (labels, bound) =
                dropping::solve(problem, &near.tree, min_split, &mut cells, share, budget)?;
            (labels, Bound::Dropped(bound))
        }
    };

    let has_dropped = labels.contains(&DROPPED);
    let tree_split =
        |labels: &[u32]| Ok(split_at(&near.tree, uncut_edges(&near.tree, labels, control)?));
    let kept_split = request.min_split.map_or_else(|| tree_split(&labels), Ok)?;
    let blocks = match has_dropped {
        true => dropping::blocks(problem, &labels, &near.tree, kept_split, &cells, control)?,
        false => Blocks::linked(
            labels.len(),
            [shorter_than(&near.tree, kept_split), &problem.group_links],
            control,
        )?,
    };
    let kept = Loads::new(&problem.demands, problem.shares.parts(), &labels);
    let limits = problem.shares.limits(&kept.totals());
    let budget = &mut budget.fork(match control.limit() {
        Limit::Budget | Limit::Work(_) => budget.left().max(refining_work),
        _ => u64::MAX,
    });
    let ties = Ties { problem, blocks: &blocks, limits: &limits };
    ties.choose(&mut labels, aim, &near, &mut cells, budget)?;

    // As with the sizes, a loud failure is better than an answer that breaks a limit.
    let split = if has_dropped {
        dropping::split(problem, &labels, kept_split, &cells, control)?
    } else {
        tree_split(&labels)?
    };
    assert!(split >= kept_split, "two folds are nearer than their split");
    let windows = || (0..limits.parts).map(|fold| limits.size_window(fold));
    // A least size of one unit only says that the fold has a row.
    let least_sizes = windows().map(|window| window.min).filter(|&least| least > 1);
    problem.ensure_measurable(least_sizes.chain(windows().map(|window| window.max)))?;
    problem.assert_valid(&labels, &limits);
    if problem.shares.are_equal() {
        renumber_kept(&mut labels, limits.parts, control.seed());
    }
    let values = match bound {
        Bound::Split(bound) => (Amount::Real(split), Amount::Real(bound)),
        Bound::Dropped(bound) => dropping::reported(weights, &labels, bound),
    };
    let partition =
        Partition::new(labels, weights, |fold| limits.size_window(fold), values, control)?;
    Ok(Folds { partition, split })
}

/// What is proven about all valid folds.
enum Bound {
    /// None have a larger split.
    Split(f64),
    /// None drop less weight.
    Dropped(Size),
}

/// Numbers the folds by first appearance, counting round from the `seed`. So another seed changes
/// the first fold, which often serves as a test set, even where the split forces that fold.
fn renumber_kept(labels: &mut [u32], parts: usize, seed: u64) {
    let numbered = Blocks {
        of_row: labels.iter().map(|&label| label.min(parts as u32 - 1)).collect(),
        count: parts,
    };
    let rotated: Vec<u32> =
        (0..parts as u32).cycle().skip((seed % parts as u64) as usize).take(parts).collect();
    labels.copy_from_slice(&numbered.without_dropped(labels).spread(&rotated));
}
