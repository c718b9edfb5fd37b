//! DP-RP for the least diameter: the best split of several orders.

use crate::control::Budget;
use crate::diameter::instance::{Instance, Solution, keep_best};
use crate::diameter::tuning;
use crate::error::Result;
use crate::ordering::{OrderingMethod, of_sites};
use crate::sizes::{Weights, Window};
use crate::sort;
use crate::space::real_key;
use crate::split_ordering::{Sequence, labels, max_diameter};

/// The best split of the orders that suit the instance.
pub(crate) fn best(
    instance: &Instance,
    clusters: usize,
    budget: &mut Budget,
) -> Result<Option<Solution>> {
    use OrderingMethod::*;
    let (count, axes) = (instance.len(), instance.view.space.axes());
    let tours = count <= 100_000 || axes.is_none_or(|axes| axes > 3);
    let methods = [
        (Sierpinski, axes.is_some()),
        (Pca, axes.is_some()),
        (ThreeOptLinear, tours && count <= 20_000),
        (SierpinskiThreeOpt, tours && count <= 20_000 && axes.is_some_and(|axes| axes <= 8)),
        (ThreeOpt, tours && count <= 2000),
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

/// The best split of one order, if any is narrower than `ceiling`.
pub(crate) fn split(
    instance: &Instance,
    clusters: usize,
    method: OrderingMethod,
    ceiling: Option<f64>,
    budget: &mut Budget,
) -> Result<Option<Solution>> {
    let order = of_sites(&instance.view, method, budget)?;
    along(instance, &order, (clusters, true), ceiling, budget)
}

/// The best split of the sorted sites of a line.
pub(crate) fn sorted(
    instance: &Instance,
    clusters: usize,
    budget: &mut Budget,
) -> Result<Option<Solution>> {
    let mut order = instance.view.sites();
    sort::by_key(&mut order, |&site| (real_key(instance.view.at(site)[0]), site), budget.control)?;
    along(instance, &order, (clusters, false), None, budget)
}

pub(crate) fn along(
    instance: &Instance,
    order: &[u32],
    shape: (usize, bool),
    ceiling: Option<f64>,
    budget: &mut Budget,
) -> Result<Option<Solution>> {
    let control = budget.control;
    let (weights, window) = match instance.is_bounded() {
        true => (Weights::of(instance.weights.clone()), instance.window),
        false => (Weights::ones(order.len()), Window::ANY),
    };
    let sequence = Sequence::new(order, shape, &weights, window);
    let Some(first) = sequence.first_cuts(control)? else { return Ok(None) };
    let view = instance.view.select(order, control)?;
    let Some((cuts, diameter)) = max_diameter::solve(&view, &sequence, first, ceiling, budget)?
    else {
        return Ok(None);
    };
    let mut positions = vec![0; order.len()];
    (0..).zip(order).for_each(|(position, &site)| positions[site as usize] = position);
    Ok(Some(Solution { labels: labels(&cuts, &positions, control)?, diameter }))
}
