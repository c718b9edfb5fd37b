//! Two lower bounds for many clusters, where colouring a subset gets nowhere.
//!
//! First, if more sites than there are clusters lie pairwise beyond some distance, the diameter is
//! beyond it too. Second, under size bounds, every site has to lie in a set that has the weight of
//! a cluster, and in which no pair is beyond the diameter.
//!
//! Without the first, the diameter over its bound is 7 % higher, and without the second, 6 %.

use super::size_bounds::least_load;
use crate::control::{Budget, Stoppable};
use crate::diameter::bracket::Bracket;
use crate::diameter::instance::{DiameterInstance, widest_pairs};
use crate::diameter::tuning;
use crate::diameter::upper::cover::{independent_set, sweep};
use crate::partition::members;
use crate::sizes::Size;
use crate::space::Threshold;
use crate::space::boxtree::BoxTree;

/// Raises the bound of the `bracket` beyond the distances that a bisection `refutes`.
fn bisect(bracket: &mut Bracket, mut refutes: impl FnMut(f64) -> Stoppable<bool>) -> Stoppable<()> {
    let mut high = bracket.best.diameter.next_down();
    for step in 0..tuning::BOUND_BISECTIONS {
        if bracket.bound > high {
            break;
        }
        let distance = if step == 0 { high } else { bracket.bound.midpoint(high) };
        match refutes(distance)? {
            true => bracket.bound = distance.next_up(),
            false => high = distance,
        }
    }
    Ok(())
}

/// The first bound, from greedy sets. They begin with the widest pair of the best clusters.
pub(crate) fn by_far_sites(
    instance: &DiameterInstance,
    clusters: usize,
    bracket: &mut Bracket,
    budget: &mut Budget,
) -> Stoppable<()> {
    let view = &instance.view;
    budget.spend(100 * view.len())?;
    let pairs = widest_pairs(view, &members(&bracket.best.labels, budget.control)?, budget)?;
    let widest = pairs.iter().max_by(|a, b| a.distance.total_cmp(&b.distance));
    let mut seeds: Vec<u32> = widest.iter().flat_map(|pair| pair.sites).collect();
    seeds.dedup();
    let ends = seeds.clone();
    seeds.extend(sweep(view, budget.control)?.into_iter().filter(|site| !ends.contains(site)));
    bisect(bracket, |distance| {
        budget.spend(20 * view.len())?;
        Ok(independent_set(view, None, &seeds, &view.threshold(distance), budget)?.len() > clusters)
    })
}

/// The second bound, from the sites that have few others near them.
pub(crate) fn by_cliques(
    instance: &DiameterInstance,
    clusters: usize,
    bracket: &mut Bracket,
    budget: &mut Budget,
) -> Stoppable<()> {
    let view = &instance.view;
    let need = least_load(instance, clusters);
    let tree = BoxTree::new(view, view.sites());
    let mut sites = view.sites();
    // In random order, only about log n of them raise the bound.
    budget.control.rng().shuffle(&mut sites);
    for site in sites.into_iter().filter(|&site| instance.weight(site) < need) {
        let mut refutes = |distance: f64| {
            lacks_clique(instance, &tree, site, need, &view.threshold(distance), budget)
        };
        if !bracket.is_closed() && refutes(bracket.bound)? {
            bracket.bound = bracket.bound.next_up();
            bisect(bracket, refutes)?;
        }
    }
    Ok(())
}

/// True only if no set within the `limit` holds a `site` and the weight that clusters `need`.
fn lacks_clique(
    instance: &DiameterInstance,
    tree: &BoxTree,
    site: u32,
    need: Size,
    limit: &Threshold,
    budget: &mut Budget,
) -> Stoppable<bool> {
    let view = &instance.view;
    let mut others = Vec::new();
    let mut work = 100;
    let are_few = tree.each_within(site, limit, &mut work, |other, _| {
        others.extend((other as u32 != site).then_some(other as u32));
        others.len() <= u64::BITS as usize
    });
    budget.spend(work + 10 * others.len())?;
    if !are_few {
        return Ok(false);
    }
    let bits = |set: u64| (0..others.len()).filter(move |index| set >> index & 1 == 1);
    // The weight of a clique, and the sites that could still join it.
    let mut open = vec![(instance.weight(site), u64::MAX)];
    for _ in 0..tuning::CLIQUE_BRANCHES {
        let Some((weight, candidates)) = open.pop() else { return Ok(true) };
        budget.spend(20 + others.len() * view.cost())?;
        let most =
            weight + bits(candidates).map(|index| instance.weight(others[index])).sum::<Size>();
        if weight >= need {
            break;
        } else if let Some(first) = bits(candidates).next().filter(|_| most >= need) {
            let rest = candidates & !(1 << first);
            let near =
                bits(rest).filter(|&index| !view.is_far(others[first], others[index], limit));
            open.push((weight, rest));
            open.push((
                weight + instance.weight(others[first]),
                near.map(|index| 1 << index).sum(),
            ));
        }
    }
    Ok(false)
}
