//! Bin packing: the fewest bins of one capacity, and given bins with bounds of their own.
//!
//! Inside this module, *items* are positive sizes in descending order, and an *assignment* gives
//! each item's bin.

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

use std::str::FromStr;

pub(crate) use fit::{Verdict, fit_exactly, fit_some};
pub(crate) use heuristics::balance::even_out;
pub(crate) use items::Items;

use crate::control::{Budget, Control};
use crate::error::{Error, Result, ensure_indexable, ensure_memory, refuse};
use crate::partition::{Partition, renumber};
use crate::sizes::{Amount, Weights, Window};
use fewest_bins::Bracket;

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
    /// Hansen, Jaumard and Musitu's enumeration of the bins' loads.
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

/// Packs the rows into the fewest bins of the given `capacity`; the objective is their number.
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
            "row {heaviest} weighs {weight}, more than capacity={capacity}; capacity={weight} would work"
        )));
    }
    let items = Items::new((0..weights.rows()).map(|row| (weights.get(row), row as u32)), control)?;
    let mut bracket = Bracket::new(&items.sizes, max / items.unit, None, control)?;
    bracket.close(method, &mut Budget::new(control))?;
    let mut labels = vec![0; weights.rows()];
    for (&row, &bin) in items.names.iter().zip(&bracket.best) {
        labels[row as usize] = bin;
    }
    renumber(&mut labels, control)?;
    let [objective, bound] =
        [bracket.upper, bracket.lower].map(|bins| Amount::Whole(bins.max(1) as u128));
    Partition::new(labels, weights, |_| Window { min: 0, max }, (objective, bound), control)
}
