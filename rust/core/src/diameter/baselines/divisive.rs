//! The divisive algorithm: repeatedly splits the widest cluster into the two of least diameter.
//!
//! Each split is exact. It grows a maximum spanning tree by Prim's algorithm, and puts the two ends
//! of every edge of that tree on different sides.

use std::collections::BinaryHeap;

use crate::control::{Budget, Control};
use crate::error::Result;
use crate::space::RowView;
use crate::space::boxtree::farthest_pair;

/// A cluster that may be split. The greatest one is split next.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct RankedCluster {
    /// The bits of its diameter, which are ordered as the diameters are.
    diameter_bits: u64,
    /// Its number of sites. Among clusters of diameter zero, this picks one that can be split.
    count: usize,
    /// Its sites, ascending.
    sites: Vec<u32>,
}

/// Each site's cluster when there are so many `clusters`.
pub(crate) fn labels(view: &RowView, clusters: usize, control: &Control) -> Result<Vec<u32>> {
    control.report("dividing", None, None);
    let mut budget = Budget::unlimited(control);
    // The first cluster is split whatever its diameter is, so that is not measured.
    let all = RankedCluster { diameter_bits: 0, count: view.len(), sites: view.sites() };
    let mut heap = BinaryHeap::from([all]);
    for _ in 1..clusters {
        let Some(widest) = heap.pop() else { break };
        for sites in halves(view, &widest.sites, &mut budget)? {
            let (diameter, _) = farthest_pair(view, &sites, &mut budget)?;
            heap.push(RankedCluster {
                diameter_bits: diameter.to_bits(),
                count: sites.len(),
                sites,
            });
        }
    }
    let mut labels = vec![0; view.len()];
    for (label, cluster) in (0..).zip(heap) {
        cluster.sites.into_iter().for_each(|site| labels[site as usize] = label);
    }
    Ok(labels)
}

/// A site that is not yet in the spanning tree.
struct OutsideSite {
    /// The site.
    site: u32,
    /// Its distance to the farthest site in the tree.
    distance: f64,
    /// The side, 0 or 1, of that farthest site.
    farthest_side: usize,
}

/// The two clusters of least diameter that some `sites` can form, each ascending.
fn halves(view: &RowView, sites: &[u32], budget: &mut Budget) -> Result<[Vec<u32>; 2]> {
    let unmeasured = |&site: &u32| OutsideSite { site, distance: -1.0, farthest_side: 0 };
    let mut outside: Vec<_> = sites[1..].iter().map(unmeasured).collect();
    let mut halves = [vec![sites[0]], Vec::new()];
    let mut newest = sites[0];
    let mut newest_side = 0;
    while !outside.is_empty() {
        budget.charge(outside.len() * view.cost())?;
        let mut next = 0;
        let mut largest = -1.0;
        for (index, other) in outside.iter_mut().enumerate() {
            let distance = view.distance(newest, other.site);
            if distance > other.distance {
                other.distance = distance;
                other.farthest_side = newest_side;
            }
            if other.distance > largest {
                next = index;
                largest = other.distance;
            }
        }
        let joining = outside.swap_remove(next);
        newest = joining.site;
        newest_side = 1 - joining.farthest_side;
        halves[newest_side].push(newest);
    }
    halves.iter_mut().for_each(|half| half.sort_unstable());
    Ok(halves)
}
