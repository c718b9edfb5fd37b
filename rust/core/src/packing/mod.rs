//! Bin packing: the fewest bins of one capacity, and given bins with bounds of their own.
//!
//! [`pack_bins`] puts items into the fewest bins whose total size, or *load*, stays within a
//! capacity. The clustering solvers ask a related question: whether items can be divided among a
//! number of bins so that each load lies in a window. Both problems are NP-hard, and no one method
//! is best on all inputs. So quick heuristics and bounds come first, and then several searches take
//! turns with growing work. Everything that decides is computed in integers. The classic methods
//! are those of Martello and Toth, *Knapsack Problems* (1990), chapter 8.
//!
//! Inside this module, *items* are positive sizes in descending order, and an *assignment* gives
//! each item's bin. The items of one size form a *kind*. A *pattern*, or *filling*, says how many
//! items of each kind one bin holds.
//!
//! The files, in reading order, are:
//!
//! - `items.rs` holds the items, one by one and by kind.
//! - `fewest_bins.rs` closes in on the fewest bins of one capacity.
//! - `fit.rs` answers the clustering solvers, through that and `windows.rs`.
//! - `windows.rs` decides whether items fit into bins with lower and upper bounds.
//! - `heuristics/` finds packings, `bounds/` rules them out, and `exact/` does both.
//! - `fillings.rs` enumerates the ways to fill one bin, for all three of those.
//! - `tuning.rs` holds the tuning constants.

mod bounds;
mod exact;
mod fewest_bins;
mod fillings;
mod fit;
mod heuristics;
mod items;
#[cfg(test)]
mod tests;
mod tuning;
mod windows;

use std::str::FromStr;

pub(crate) use fit::{Verdict, fit_exactly, fit_some};
pub(crate) use heuristics::balance::even_out;
pub(crate) use items::Items;

use crate::control::{Budget, Control};
use crate::error::{Error, Result, ensure_indexable, ensure_memory, refuse};
use crate::message;
use crate::partition::{Partition, renumber};
use crate::sizes::{Amount, Weights, Window};
use fewest_bins::BinBracket;

/// Each item's bin.
type Assignment = Vec<u32>;

/// How [`pack_bins`] searches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PackingMethod {
    /// All bounds, heuristics and exact searches in turn.
    #[default]
    Auto,
    /// First-fit decreasing and the quick bounds, with no search.
    FirstFitDecreasing,
    /// Martello and Toth's branch and bound.
    BranchAndBound,
    /// Hansen, Jaumard and Musitu's algorithm CCBP, which enumerates the bins' loads.
    Profiles,
}

impl FromStr for PackingMethod {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Ok(match name {
            "auto" => Self::Auto,
            "first_fit_decreasing" => Self::FirstFitDecreasing,
            "branch_and_bound" => Self::BranchAndBound,
            "profiles" => Self::Profiles,
            _ => refuse!(
                "method={name:?} is unknown; use auto, first_fit_decreasing, branch_and_bound or profiles"
            ),
        })
    }
}

/// Packs the rows into the fewest bins whose total weight is at most `capacity`.
///
/// The objective is the number of bins, and the bound is proven under every `method`: no packing
/// has fewer. First-fit decreasing takes O(n log n) time and always runs. The problem is NP-hard,
/// so the other methods end when the two numbers meet or when the limit of `control` is reached.
///
/// # Errors
/// - [`Error::Input`] if there are no rows, or if `capacity` is negative or NaN.
/// - [`Error::Infeasible`] if one row weighs more than `capacity`.
/// - [`Error::Memory`] if the input is too large, or [`PackingMethod::Profiles`] needs too many
///   profiles.
/// - [`Error::Cancelled`] if the call is cancelled.
pub fn pack_bins(
    weights: &Weights,
    capacity: Amount,
    method: PackingMethod,
    control: &Control,
) -> Result<Partition> {
    if weights.rows() == 0 {
        refuse!("weights is empty");
    }
    ensure_indexable(weights.rows(), "weights")?;
    ensure_memory(120 * weights.rows() as u128, "the packing")?;
    control.report("packing", None, None);
    let max = weights.capacity("capacity", capacity)?;
    let heaviest = weights.heaviest();
    if weights.get(heaviest) > max {
        let weight = weights.amount(weights.get(heaviest));
        return Err(Error::Infeasible(format!(
            "{} weighs {weight}, more than capacity={capacity}; capacity={weight} would work",
            message::row(heaviest)
        )));
    }
    let items = Items::new((0..weights.rows()).map(|row| (weights.get(row), row as u32)), control)?;
    let mut bracket = BinBracket::new(&items.sizes, max / items.unit, None, control)?;
    bracket.close(method, &mut Budget::new(control))?;
    let mut labels = vec![0; weights.rows()];
    for (&row, &bin) in items.ids.iter().zip(&bracket.best) {
        labels[row as usize] = bin;
    }
    renumber(&mut labels, control)?;
    let [objective, bound] =
        [bracket.upper, bracket.lower].map(|bins| Amount::Whole(bins.max(1) as u128));
    Partition::new(labels, weights, |_| Window { min: 0, max }, (objective, bound), control)
}
