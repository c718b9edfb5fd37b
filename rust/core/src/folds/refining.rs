//! Chooses among the folds that have the same objective. What that choice aims at is decided here.

use super::cells::NearCells;
use super::request::{FoldProblem, FoldRequest};
use super::{leaks, stratifying};
use crate::control::Budget;
use crate::error::Result;
use crate::graph_partitioning::{Loads, PartLimits};
use crate::max_split::{Blocks, refinement};
use crate::mst::NearGraph;

/// What refinement aims at, once the classes are as even as they can be made.
#[derive(Clone, Copy)]
pub(super) enum Aim {
    Nothing,
    /// Few pairs of nearest rows lie in different folds.
    NearPairs,
    /// Few rows have a row of another fold nearer than `below`.
    Leaks {
        below: f64,
    },
}

impl Aim {
    pub fn of(request: &FoldRequest) -> Self {
        match request.leak_below {
            _ if !request.refine => Self::Nothing,
            None => Self::NearPairs,
            Some(below) => Self::Leaks { below },
        }
    }

    /// Whether it needs each row's nearest rows.
    pub fn wants_neighbours(self) -> bool {
        match self {
            Self::Nothing => false,
            Self::NearPairs | Self::Leaks { .. } => true,
        }
    }

    /// The distance below which it needs all pairs.
    pub fn reach(self) -> f64 {
        match self {
            Self::Nothing | Self::NearPairs => 0.0,
            Self::Leaks { below } => below,
        }
    }

    /// Whether it searches until the caller's limit, and not for a fixed amount of work.
    pub fn takes_time(self) -> bool {
        match self {
            Self::Nothing | Self::NearPairs => false,
            Self::Leaks { .. } => true,
        }
    }
}

/// The folds to choose from: all that consist of whole `blocks` and meet the `limits`.
pub(super) struct Ties<'a> {
    pub problem: &'a FoldProblem<'a>,
    pub blocks: &'a Blocks,
    pub limits: &'a PartLimits,
}

impl Ties<'_> {
    /// Changes valid `labels` to those that serve the classes best, and then the `aim`.
    pub fn choose(
        &self,
        labels: &mut Vec<u32>,
        aim: Aim,
        near: &NearGraph,
        cells: &mut NearCells,
        budget: &mut Budget,
    ) -> Result<()> {
        let (&Self { problem, blocks, limits }, control) = (self, budget.control);
        let demands = problem.demands.contract(&blocks.of_row, blocks.count);
        let mut held = limits.clone();
        if demands.measures > 1 {
            let mut folds = blocks.gather(labels);
            stratifying::even_classes(&demands, limits, &mut folds, control)?;
            stratifying::hold_classes(&mut held, &Loads::new(&demands, limits.parts, &folds));
            *labels = blocks.spread(&folds);
        }
        let join_neighbours = |labels: &mut Vec<u32>| {
            refinement::refine(labels, blocks.clone(), demands, &held, problem.space, near, control)
        };
        match aim {
            Aim::Nothing => Ok(()),
            Aim::NearPairs => join_neighbours(labels),
            Aim::Leaks { below } => {
                // Starting from the very folds of the call without a threshold, this never leaks more.
                join_neighbours(labels)?;
                leaks::lower(labels, &Ties { problem, blocks, limits: &held }, below, cells, budget)
            }
        }
    }
}
