//! Complete linkage in O(n²) time, by the nearest-neighbour chain algorithm (Benzécri, 1982).
//!
//! Complete linkage repeatedly merges the two clusters whose farthest pair is nearest. A chain goes
//! from a cluster to its nearest neighbour until two are each other's nearest, and merges those.
//! Only clusters that a chain has visited keep a line of the distance matrix. They are usually few,
//! so the work stays in the cache, and each pair of sites is still measured only once.

use crate::control::{Budget, Control};
use crate::error::{Result, ensure_memory};
use crate::graph::Components;
use crate::sort;
use crate::space::RowView;
use crate::space::kernels::least_joined;
use crate::space::real_key;

/// The lines of the distance matrix that are in use. A cluster is numbered by its last site.
struct PartialMatrix<'a> {
    /// The sites to be clustered.
    view: &'a RowView<'a>,
    /// For each visited cluster, its largest distance to each other cluster. The entries for itself
    /// and for clusters that were merged away are infinite.
    lines: Vec<Vec<f64>>,
    /// The clusters that have a line.
    visited: Vec<u32>,
    /// The sites that are not yet visited, ascending.
    fresh: Vec<u32>,
    /// The lines of clusters that were merged away, whose memory is reused.
    spare: Vec<Vec<f64>>,
}

/// One merge of two clusters.
struct Merge {
    /// The largest distance between them.
    distance: f64,
    /// A site of each.
    sites: [u32; 2],
}

impl PartialMatrix<'_> {
    /// Gives `site` its line, unless it has had one already.
    fn visit(&mut self, site: u32, budget: &mut Budget) -> Result<()> {
        let Ok(index) = self.fresh.binary_search(&site) else { return Ok(()) };
        self.fresh.remove(index);
        let view = self.view;
        let fresh = &self.fresh;
        let mut line = self.spare.pop().unwrap_or_default();
        line.clear();
        line.resize(view.len(), f64::INFINITY);
        let distances = budget
            .control
            .tabulate(fresh.len(), view.cost(), |other| view.distance(site, fresh[other]))?;
        // Infinity marks a cluster that is gone, so a distance that overflows must stay below it.
        fresh.iter().zip(distances).for_each(|(&other, distance)| {
            line[other as usize] = if distance < f64::MAX { distance } else { f64::MAX }
        });
        self.visited
            .iter()
            .for_each(|&other| line[other as usize] = self.lines[other as usize][site as usize]);
        self.lines[site as usize] = line;
        self.visited.push(site);
        budget.charge(view.len() * view.cost())
    }

    /// The first of the clusters that are nearest to `cluster`, and its distance.
    fn nearest(&self, cluster: u32) -> (u32, f64) {
        let line = &self.lines[cluster as usize];
        let (least, nearest) = least_joined(line, line, |entry, _| entry);
        (nearest as u32, least)
    }

    /// Merges the cluster `gone` into `kept`. Both must have been visited.
    fn merge(&mut self, gone: u32, kept: u32) {
        let [gone, kept] = [gone, kept].map(|cluster| cluster as usize);
        let former = std::mem::take(&mut self.lines[gone]);
        self.lines[kept]
            .iter_mut()
            .zip(&former)
            .for_each(|(kept, &other)| *kept = if other > *kept { other } else { *kept });
        self.spare.push(former);
        self.visited.retain(|&other| other as usize != gone);
        for other in self.visited.iter().map(|&other| other as usize) {
            self.lines[other][kept] = self.lines[kept][other];
            self.lines[other][gone] = f64::INFINITY;
        }
    }
}

/// Each site's cluster when so many `clusters` are left.
pub(crate) fn labels(view: &RowView, clusters: usize, control: &Control) -> Result<Vec<u32>> {
    let count = view.len();
    control.report("linking", None, None);
    ensure_memory(8 * (count as u128).pow(2), &format!("complete linkage of {count} rows"))?;
    let mut matrix = PartialMatrix {
        view,
        lines: vec![Vec::new(); count],
        visited: Vec::new(),
        fresh: view.sites(),
        spare: Vec::new(),
    };
    let mut chain = Vec::new();
    let mut merges = Vec::new();
    let mut budget = Budget::unlimited(control);
    while merges.len() + 1 < count {
        if chain.is_empty() {
            // Going on from the latest cluster keeps the visited ones few.
            chain.push(matrix.visited.last().copied().unwrap_or(0));
        }
        let tip = chain[chain.len() - 1];
        matrix.visit(tip, &mut budget)?;
        budget.charge(count)?;
        let (nearest, distance) = matrix.nearest(tip);
        match chain[..] {
            // The previous link wins ties, or the chain could run in a circle.
            [.., previous, _] if matrix.lines[tip as usize][previous as usize] == distance => {
                chain.truncate(chain.len() - 2);
                matrix.merge(tip.min(previous), tip.max(previous));
                merges.push(Merge { distance, sites: [tip, previous] });
            }
            _ => chain.push(nearest),
        }
    }
    sort::stably(&mut merges, |merge| real_key(merge.distance).into());
    let mut components = Components::new(count);
    for &Merge { sites: [a, b], .. } in &merges[..count - clusters] {
        components.join(a, b);
    }
    let (labels, _) = components.number(control)?;
    Ok(labels)
}
