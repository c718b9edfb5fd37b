//! DP-RP, dynamic programming for restricted partitioning (Alpert and Kahng, 1997).
//!
//! The sites are put in an order that keeps neighbours together, and that order is cut into the
//! consecutive runs of least diameter. This file chooses the orders; `split_ordering` cuts them.
//!
//! Without the 3-Opt tour, the best split is 2 % wider, and up to 10 %.

use super::cover::sweep;
use crate::control::{Budget, Stage};
use crate::diameter::instance::{DiameterInstance, Solution, keep_best};
use crate::diameter::tuning;
use crate::error::Result;
use crate::ordering::{OrderingMethod, of_sites};
use crate::sizes::{Weights, Window};
use crate::split_ordering::{Optimum, Sequence, labels, max_diameter};

/// Whether a cluster may wrap around from the end of an order to its start.
#[derive(PartialEq)]
pub(crate) enum Shape {
    /// It may not.
    Path,
    /// It may.
    Cycle,
}

/// The best split of the orders that suit the instance, if any split meets the size bounds.
pub(crate) fn best(
    instance: &DiameterInstance,
    clusters: usize,
    budget: &mut Budget,
) -> Result<Option<Solution>> {
    use OrderingMethod::*;
    let count = instance.len();
    let axes = instance.view.space.axes();
    let tours =
        count <= tuning::CURVE_ONLY_SITES || axes.is_none_or(|axes| axes > tuning::MAP_AXES);
    let methods = [
        (Sierpinski, axes.is_some()),
        (Pca, axes.is_some()),
        (
            ThreeOpt,
            tours && count <= tuning::THREE_OPT_SITES && budget.control.runs(Stage::ThreeOptTour),
        ),
        (LinKernighan, tours),
    ];
    let mut best: Option<Solution> = None;
    for (method, _) in methods.into_iter().filter(|&(_, suits)| suits) {
        if best.is_some() && budget.is_late() {
            break;
        }
        let ceiling = best.as_ref().map(|best| best.diameter);
        let work = budget.left().min(tuning::TOUR_WORK);
        keep_best(
            &mut best,
            budget.within(work, |budget| split(instance, clusters, method, ceiling, budget))?,
        );
    }
    Ok(best)
}

/// The best split of the cyclic order that `method` gives, if any is narrower than `ceiling`.
pub(crate) fn split(
    instance: &DiameterInstance,
    clusters: usize,
    method: OrderingMethod,
    ceiling: Option<f64>,
    budget: &mut Budget,
) -> Result<Option<Solution>> {
    let order = of_sites(&instance.view, method, budget)?;
    along(instance, &order, clusters, Shape::Cycle, ceiling, budget)
}

/// The best split of sites with one coordinate, in the order of that coordinate.
pub(crate) fn sorted(
    instance: &DiameterInstance,
    clusters: usize,
    budget: &mut Budget,
) -> Result<Option<Solution>> {
    let order = sweep(&instance.view, budget.control)?;
    along(instance, &order, clusters, Shape::Path, None, budget)
}

/// The best split of a given `order`, if any meets the size bounds and is narrower than `ceiling`.
pub(crate) fn along(
    instance: &DiameterInstance,
    order: &[u32],
    clusters: usize,
    shape: Shape,
    ceiling: Option<f64>,
    budget: &mut Budget,
) -> Result<Option<Solution>> {
    let control = budget.control;
    let weights = match instance.is_bounded() {
        true => Weights::of(instance.weights.clone()),
        false => Weights::ones(order.len()),
    };
    let window = if instance.is_bounded() { instance.window } else { Window::ANY };
    let sequence = Sequence::new(order, clusters, shape == Shape::Cycle, &weights, window);
    let Some(first) = sequence.first_cuts(control)? else { return Ok(None) };
    let view = instance.view.select(order, control)?;
    let Some(Optimum { value: diameter, cuts }) =
        max_diameter::solve(&view, &sequence, first, ceiling, budget)?
    else {
        return Ok(None);
    };
    let mut positions = vec![0; order.len()];
    (0..).zip(order).for_each(|(position, &site)| positions[site as usize] = position);
    Ok(Some(Solution { labels: labels(&cuts, &positions, control)?, diameter }))
}
