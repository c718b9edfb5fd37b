//! Orders in which near rows follow each other (Alpert and Kahng, section 5).

mod candidates;
mod cycle;
mod greedy;
mod lin_kernighan;
mod pca;
mod sierpinski;
mod tours;

use std::str::FromStr;

use crate::control::{Budget, Control, Limit};
use crate::error::{Error, Result, ensure_memory, refuse};
use crate::space::{RowView, Space};

/// How [`ordering`] orders the rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OrderingMethod {
    /// A tour by variable-depth search, kicked for as long as the limit allows.
    #[default]
    LinKernighan,
    /// A tour that no exchange of three edges between near rows shortens.
    ThreeOpt,
    /// The same as a path between the two rows that are farthest apart.
    ThreeOptLinear,
    /// Along a closed space-filling curve.
    Sierpinski,
    /// That tour, after 3-Opt.
    SierpinskiThreeOpt,
    /// Along the principal axis.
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
    pub(crate) fn needs_axes(self) -> bool {
        matches!(self, Self::Sierpinski | Self::SierpinskiThreeOpt | Self::Pca)
    }
}

/// All rows, in an order that keeps near ones together.
pub fn ordering(space: &Space, method: OrderingMethod, control: &Control) -> Result<Vec<u32>> {
    if matches!(control.limit(), Limit::Proof) {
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

/// The sites of a nested `view` in order. The method must suit its space.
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
