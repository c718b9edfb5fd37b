//! The folds of the largest split, with no row dropped.

use super::fitting::fit;
use super::request::FoldProblem;
use super::shares::Shares;
use crate::control::{Budget, Control};
use crate::error::{Error, Result};
use crate::graph::{Components, Edge};
use crate::graph_partitioning::{Demands, Loads, PartLimits, deal};
use crate::max_split::{Blocks, Dendrogram, LevelSearch};
use crate::message::Argument;
use crate::sizes::{Weights, real};
use crate::sort;

/// Each row's fold, and a split that no valid folds exceed, given the rows' spanning `tree`.
pub(super) fn solve(
    problem: &FoldProblem,
    tree: &[Edge],
    budget: &mut Budget,
) -> Result<(Vec<u32>, f64)> {
    let control = budget.control;
    control.report("packing", None, None);
    let groups = &problem.groups;
    // The shortest pair between two sets of groups is still an edge of the rows' tree.
    let mut joined = Components::new(groups.count);
    let mut edges = Vec::new();
    control.each(tree.iter(), |edge| {
        let [a, b] = [edge.low, edge.high].map(|row| groups.of_row[row as usize]);
        edges.extend(joined.join(a, b).map(|_| Edge::new(a, b, edge.weight)));
    })?;
    let demands = problem.demands.contract(&groups.of_row, groups.count);
    let limits = problem.shares.limits(&demands.totals());
    let heaviest = (0..limits.parts).map(|fold| limits.size_window(fold).max).max().unwrap_or(0);
    let sizes = Weights::of(demands.sizes.clone());
    let highest = Dendrogram::new(&edges, &sizes, heaviest, control)?
        .height()
        .min(groups.count - limits.parts);
    let fit_level = |level: usize, budget: &mut Budget| {
        let blocks = Blocks::linked(groups.count, [&edges[..level]], control)?;
        let verdict = fit(&demands.contract(&blocks.of_row, blocks.count), &limits, budget)?;
        Ok(verdict.map(|labels| blocks.spread(&labels)))
    };
    let mut levels = LevelSearch::new(&edges, highest, &fit_level);
    levels.run(budget)?;
    let bound = levels.bound();
    if let (Some(bound), Some(labels)) = (bound, levels.best) {
        return Ok((groups.spread(&labels), bound));
    }
    let labels = dealt(&demands, &limits, control)?;
    let loads = Loads::new(&demands, limits.parts, &labels);
    if let Some(bound) = bound.filter(|_| loads.violation(&limits) == 0.0) {
        return Ok((groups.spread(&labels), bound));
    }
    problem.ensure_measurable((0..limits.parts).map(|fold| limits.size_window(fold).max))?;
    let (what, remedy) = (&problem.shares, remedy(&problem.shares, &loads, &limits));
    let subject = if groups.count < groups.of_row.len() { "groups" } else { "rows" };
    if bound.is_some() {
        return Err(Error::SearchLimit(format!(
            "no way to fit the {subject} within {what} was found, and none was ruled out; raise \
             {}, or pass {remedy}",
            Argument("time_limit")
        )));
    }
    let largest = problem.weights.amount(demands.sizes.iter().copied().max().unwrap_or(0));
    let unit = if problem.weights.are_ones() { "rows" } else { "in weight" };
    Err(Error::Infeasible(format!(
        "the {subject}, of up to {largest} {unit}, do not fit {what}; {remedy} would work"
    )))
}

/// The folds in which each group, the largest first, has joined the one that lacks it most.
fn dealt(demands: &Demands, limits: &PartLimits, control: &Control) -> Result<Vec<u32>> {
    let mut largest_first: Vec<u32> = (0..demands.len() as u32).collect();
    sort::stably(&mut largest_first, |&group| !demands.sizes[group as usize]);
    // Each fold begins with one group, so that none stays empty.
    let mut folds: Vec<usize> = (0..limits.parts).collect();
    let target = |fold: usize| limits.targets[fold * limits.measures];
    sort::stably(&mut folds, |&fold| (!target(fold).to_bits()).into());
    let mut labels = vec![0; demands.len()];
    for (&group, fold) in largest_first.iter().zip(folds) {
        labels[group as usize] = fold as u32;
    }
    let rest = &largest_first[limits.parts..];
    let budget = &mut Budget::unlimited(control);
    deal(demands, limits, &mut labels, rest, &mut control.rng(), budget)?;
    Ok(labels)
}

/// The same `shares`, with tolerances that some `loads` meet.
fn remedy(shares: &Shares, loads: &Loads, limits: &PartLimits) -> Shares {
    let mut wider = shares.clone();
    for (index, (&load, &target)) in loads.amounts.iter().zip(&limits.targets).enumerate() {
        let stray = match &mut wider.class_balance {
            Some(class_balance) if index % limits.measures > 0 => class_balance,
            _ => &mut wider.balance,
        };
        if limits.windows[index].violation(load) > 0 {
            // Floats may put a huge load on the very edge of a window that it misses.
            let margin = if real(load).max(target) > 1e12 { 1e-12 } else { 0.0 };
            let needed = (real(load) - target).abs() / target + margin;
            *stray = stray.max((1000.0 * needed).ceil() / 1000.0);
        }
    }
    wider
}
