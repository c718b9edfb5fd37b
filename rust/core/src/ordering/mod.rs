//! Orders of the rows in which near rows follow each other.
//!
//! Cutting such an order into intervals gives compact clusters, and the best cuts are easy to find
//! (see [`mod@crate::split_ordering`]). The methods are those of C. J. Alpert and A. B. Kahng
//! (1997), "Splitting an ordering into a partition to minimize diameter", section 5. Most of them
//! build a short travelling salesman's *tour*, a cycle through all rows. All are heuristics, and
//! claim nothing about the optimum.
//!
//! The files, in reading order:
//!
//! - [`tours`] builds a tour from the next four parts.
//! - [`candidates`] lists the few near sites that each site may be joined to.
//! - [`greedy`] makes a first tour from the shortest edges.
//! - [`lin_kernighan`] shortens a tour by 3-Opt and by Lin-Kernighan.
//! - [`cycle`] stores a tour so that a path in it can be reversed quickly.
//! - [`sierpinski`] orders the rows along a space-filling curve.
//! - [`pca`] orders them along their principal axis.
//! - [`tuning`] holds the tuning constants.

mod candidates;
mod cycle;
mod greedy;
mod lin_kernighan;
mod pca;
mod sierpinski;
mod tours;
mod tuning;

use std::str::FromStr;

use crate::control::{Budget, Control};
use crate::error::{Error, Result, ensure_memory, refuse};
use crate::space::{RowView, Space};

/// How [`ordering`] orders the rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OrderingMethod {
    /// A tour by iterated Lin-Kernighan, which goes on until the deadline if there is one.
    #[default]
    LinKernighan,
    /// A tour that no exchange of three edges between near rows shortens.
    ThreeOpt,
    /// A 3-Opt path between the two rows that are farthest apart.
    ThreeOptLinear,
    /// The order along Sierpinski's closed space-filling curve.
    Sierpinski,
    /// The tour along that curve, shortened by 3-Opt.
    SierpinskiThreeOpt,
    /// The order along the principal axis.
    Pca,
}

impl FromStr for OrderingMethod {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Ok(match name {
            "lin_kernighan" => Self::LinKernighan,
            "three_opt" => Self::ThreeOpt,
            "three_opt_linear" => Self::ThreeOptLinear,
            "sierpinski" => Self::Sierpinski,
            "sierpinski_three_opt" => Self::SierpinskiThreeOpt,
            "pca" => Self::Pca,
            _ => refuse!(
                "method={name:?} is unknown; use lin_kernighan, three_opt, three_opt_linear, \
                 sierpinski, sierpinski_three_opt, pca or spectral"
            ),
        })
    }
}

impl OrderingMethod {
    /// Whether the method needs coordinates, and not just distances.
    pub(crate) fn needs_axes(self) -> bool {
        matches!(self, Self::Sierpinski | Self::SierpinskiThreeOpt | Self::Pca)
    }
}

/// Returns every row once, in an order that keeps near rows together.
///
/// The order is a heuristic one, with no guarantee on its length. Memory is linear in the rows.
/// Time is about O(n log n) in few dimensions; in many, or without coordinates, a tour takes O(n²)
/// to find each row's neighbours.
///
/// # Errors
/// [`Error::Input`] under [`Limit::Proof`](crate::Limit::Proof), or if the method needs
/// coordinates that the space does not have. [`Error::Memory`] and [`Error::Cancelled`] as in every
/// call.
pub fn ordering(space: &Space, method: OrderingMethod, control: &Control) -> Result<Vec<u32>> {
    if control.needs_proof() {
        refuse!("an ordering is never proven, so time_limit must be finite");
    }
    if method.needs_axes() && space.axes().is_none() {
        refuse!(
            "this method needs dense coordinates, which X and its metric do not give; use \
             lin_kernighan, or a dense X with metric=\"euclidean\""
        );
    }
    control.report("ordering", None, None);
    ensure_memory(40 * space.rows() as u128, "the ordering")?;
    let rows: Vec<u32> = (0..space.rows() as u32).collect();
    match method {
        OrderingMethod::Sierpinski => sierpinski::sierpinski(space, &rows, control),
        OrderingMethod::Pca => pca::principal(space, &rows, control),
        _ => {
            let view = RowView::new(space, rows, control)?.nested(control)?;
            let sites = of_sites(&view, method, &mut Budget::new(control))?;
            control.tabulate(sites.len(), 4, |position| view.rows[sites[position] as usize])
        }
    }
}

/// Orders the sites of a `view` that [`RowView::nested`] made. The method must suit its space.
pub(crate) fn of_sites(
    view: &RowView,
    method: OrderingMethod,
    budget: &mut Budget,
) -> Result<Vec<u32>> {
    match method {
        OrderingMethod::Sierpinski => {
            sierpinski::sierpinski(view.space, &view.rows, budget.control)
        }
        OrderingMethod::Pca => pca::principal(view.space, &view.rows, budget.control),
        _ => tours::tour(view, method, budget),
    }
}
