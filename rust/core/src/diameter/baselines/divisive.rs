//! The divisive algorithm: split the widest cluster in the best two, again and again.

use std::collections::BinaryHeap;

use crate::control::{Budget, Control};
use crate::error::Result;
use crate::space::RowView;
use crate::space::boxtree::farthest_pair;

/// Each site's cluster.
pub(crate) fn labels(view: &RowView, clusters: usize, control: &Control) -> Result<Vec<u32>> {
    control.report("dividing", None, None);
    let mut budget = Budget::unlimited(control);
    // Among clusters of no width the largest comes first, so that it has two sites to part.
    let mut widest = BinaryHeap::from([(0, view.len(), view.sites())]);
    for _ in 1..clusters {
        let Some((_, _, sites)) = widest.pop() else { break };
        for half in halves(view, &sites, &mut budget)? {
            widest.push((farthest_pair(view, &half, &mut budget)?.0.to_bits(), half.len(), half));
        }
    }
    let mut labels = vec![0; view.len()];
    for (label, (_, _, sites)) in (0..).zip(widest) {
        sites.into_iter().for_each(|site| labels[site as usize] = label);
    }
    Ok(labels)
}

/// The two colours of a maximum spanning tree, which are the two clusters of least diameter.
fn halves(view: &RowView, sites: &[u32], budget: &mut Budget) -> Result<[Vec<u32>; 2]> {
    // Each site outside the tree, its distance to the farthest inside, and that one's side.
    let mut outside: Vec<_> = sites[1..].iter().map(|&site| (site, -1.0, 0)).collect();
    let (mut halves, mut newest) = ([vec![sites[0]], Vec::new()], (sites[0], 0));
    while !outside.is_empty() {
        budget.charge(outside.len() * view.cost())?;
        let (mut next, mut most) = (0, -1.0);
        for (index, (site, distance, side)) in outside.iter_mut().enumerate() {
            let offer = view.distance(newest.0, *site);
            if offer > *distance {
                (*distance, *side) = (offer, newest.1);
            }
            if *distance > most {
                (next, most) = (index, *distance);
            }
        }
        let (site, _, side) = outside.swap_remove(next);
        newest = (site, 1 - side);
        halves[newest.1].push(site);
    }
    halves.iter_mut().for_each(|half| half.sort_unstable());
    Ok(halves)
}
