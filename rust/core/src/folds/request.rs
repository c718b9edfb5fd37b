//! The arguments of `make_folds`, as given and as checked.

use super::refining::Aim;
use super::shares::Shares;
use super::tuning;
use crate::control::Control;
use crate::error::{Result, ensure_memory, refuse};
use crate::graph::Edge;
use crate::graph_partitioning::{Demands, Loads, PartLimits, fills_all};
use crate::max_split::Blocks;
use crate::message::{self, Argument, X};
use crate::partition::DROPPED;
use crate::sizes::{Amount, Size, Weights};
use crate::space::Space;

/// What the folds have to meet. Make one with [`Self::new`], and set the fields that differ.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FoldRequest<'a> {
    /// The share of each fold, in any unit. Label `i` has share `i`.
    pub shares: &'a [f64],
    /// How far a fold's size may stray from its share, as a fraction of that share. With whole
    /// weights, that is rounded outwards.
    pub balance: f64,
    /// Each row's group, below the number of rows, or nothing. A group's kept rows share a fold.
    pub groups: &'a [u32],
    /// Each row's class, below the number of rows, or nothing. Classes are spread evenly, as far
    /// as that leaves the objective as it is.
    pub classes: &'a [u32],
    /// How far a class's count in a fold may stray from its share, as a fraction of that share and
    /// rounded outwards. Unlike the even spread, this is a limit.
    pub class_balance: Option<f64>,
    /// The least distance between two kept rows of different folds. Rows are dropped to reach it,
    /// and the shares are then of what is kept.
    pub min_split: Option<f64>,
    /// Refinement lowers the number of rows that have a row of another fold nearer than this.
    pub leak_below: Option<f64>,
    /// Whether to choose among the optimal answers one whose rows lie far from the other folds.
    pub refine: bool,
}

impl<'a> FoldRequest<'a> {
    /// Refined folds of these `shares`, within five per cent of them.
    pub fn new(shares: &'a [f64]) -> Self {
        Self {
            shares,
            balance: 0.05,
            groups: &[],
            classes: &[],
            class_balance: None,
            min_split: None,
            leak_below: None,
            refine: true,
        }
    }

    /// Whether refinement needs each row's nearest rows.
    #[doc(hidden)]
    pub fn wants_neighbours(&self) -> bool {
        Aim::of(self).wants_neighbours()
    }

    /// The distance below which all pairs may have to be listed; zero if none have to.
    #[doc(hidden)]
    pub fn reach(&self) -> f64 {
        let for_leaks = Aim::of(self).reach();
        for_leaks.max(self.min_split.unwrap_or(0.0) * tuning::REACH_BEYOND_MIN_SPLIT)
    }
}

/// A checked call.
pub(super) struct FoldProblem<'a> {
    pub space: &'a Space<'a>,
    pub weights: &'a Weights<'a>,
    pub shares: Shares,
    /// The size and the classes of each row. No row may be fixed: the two solvers would ignore it.
    pub demands: Demands,
    /// The groups; without any, each row is one.
    pub groups: Blocks,
    /// A link from each later row of a group to its first.
    pub group_links: Vec<Edge>,
}

impl<'a> FoldProblem<'a> {
    pub fn new(
        space: &'a Space,
        weights: &'a Weights,
        request: &FoldRequest,
        control: &Control,
    ) -> Result<Self> {
        let rows = space.rows();
        let parts = request.shares.len();
        weights.ensure_rows(rows)?;
        if !(2..=rows).contains(&parts) {
            refuse!(
                "parts asks for {parts} folds, but there must be from 2 to the {rows} rows of {X}"
            );
        }
        if let Some(share) =
            request.shares.iter().find(|share| !(share.is_finite() && **share > 0.0))
        {
            refuse!("parts holds the share {share}, but every share must be positive and finite");
        }
        for (name, value) in
            [("balance", Some(request.balance)), ("class_balance", request.class_balance)]
        {
            if let Some(value) = value.filter(|value| !(0.0..f64::INFINITY).contains(value)) {
                refuse!("{} is {value}, but must be finite and not negative", Argument(name));
            }
        }
        for (name, value) in [("min_split", request.min_split), ("leak_below", request.leak_below)]
        {
            if let Some(value) = value.filter(|value| value.is_nan() || *value < 0.0) {
                refuse!(
                    "{} is {value}, but must be a distance that is not negative",
                    Argument(name)
                );
            }
        }
        for (name, labels) in [("groups", request.groups), ("stratify", request.classes)] {
            if !labels.is_empty() && labels.len() != rows {
                refuse!(
                    "{} has {} entries, but {X} has {rows} rows; give one a row",
                    Argument(name),
                    labels.len()
                );
            } else if labels.iter().any(|&label| label as usize >= rows) {
                refuse!("{} must be numbered from 0, below the {rows} rows of {X}", Argument(name));
            }
        }
        if request.class_balance.is_some() && request.classes.is_empty() {
            refuse!(
                "{} limits the classes of {1}, so pass {1} too",
                Argument("class_balance"),
                Argument("stratify")
            );
        }
        let demands = Demands::new(
            control.tabulate(rows, 1, |row| weights.get(row))?,
            &[request.classes],
            &[],
        );
        ensure_memory(200 * rows as u128 + 256 * (parts * demands.measures) as u128, "the folds")?;
        let mut firsts = vec![DROPPED; request.groups.len()];
        let mut group_links = Vec::new();
        for (row, &group) in (0..).zip(request.groups) {
            match &mut firsts[group as usize] {
                first @ &mut DROPPED => *first = row,
                first => group_links.push(Edge::new(*first, row, 0.0)),
            }
        }
        let groups = Blocks::linked(rows, [&group_links[..]], control)?;
        if groups.count < parts {
            refuse!("there are {} groups, too few for {parts} parts", groups.count);
        }
        Ok(Self {
            space,
            weights,
            shares: Shares::new(request, weights),
            demands,
            groups,
            group_links,
        })
    }

    /// Refuses weights of such different magnitudes that rounding the tiniest could matter beside
    /// one of these `sizes`.
    pub fn ensure_measurable(&self, mut sizes: impl Iterator<Item = Size>) -> Result<()> {
        if sizes.any(|size| size > 0 && self.weights.is_blurred(size)) {
            let row = self.weights.heaviest();
            refuse!(
                "weights holds {} at {}, and beside that, folds of the lightest rows cannot be \
                 checked against {}; leave out such heavy rows, or give them less weight",
                Amount::Real(self.weights.given(row)),
                message::row(row),
                Argument("balance")
            );
        }
        Ok(())
    }

    /// # Panics
    /// If a fold is empty or breaks the `limits`, or a group is split.
    pub fn assert_valid(&self, labels: &[u32], limits: &PartLimits) {
        assert!(fills_all(labels, limits.parts), "a fold is empty");
        let loads = Loads::new(&self.demands, limits.parts, labels);
        assert_eq!(loads.violation(limits), 0.0, "a fold breaks a limit");
        let mut folds = vec![DROPPED; self.groups.count];
        for (&group, &label) in
            self.groups.of_row.iter().zip(labels).filter(|(_, label)| **label != DROPPED)
        {
            let fold = std::mem::replace(&mut folds[group as usize], label);
            assert!(fold == DROPPED || fold == label, "a group is split");
        }
    }
}
