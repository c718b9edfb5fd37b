//! Complete linkage in O(n²), by chains of nearest neighbours (Benzécri, 1982).
//!
//! Only clusters that a chain has visited keep a line of distances. They are usually few, so the
//! work stays in the cache, and each pair of sites is still measured only once.

use crate::control::{Budget, Control};
use crate::error::{Result, ensure_memory};
use crate::graph::Components;
use crate::space::RowView;
use crate::space::kernels::least_joined;

/// Clusters by their last site.
struct Lines<'a> {
    view: &'a RowView<'a>,
    /// For each visited cluster, the diameter of its union with each other; infinite elsewhere.
    lines: Vec<Vec<f64>>,
    visited: Vec<u32>,
    /// The sites that are not yet visited, ascending.
    fresh: Vec<u32>,
    spare: Vec<Vec<f64>>,
}

impl Lines<'_> {
    fn visit(&mut self, site: u32, budget: &mut Budget) -> Result<()> {
        let Ok(index) = self.fresh.binary_search(&site) else { return Ok(()) };
        self.fresh.remove(index);
        let (view, fresh) = (self.view, &self.fresh);
        let mut line = self.spare.pop().unwrap_or_default();
        line.clear();
        line.resize(view.len(), f64::INFINITY);
        let distances = budget
            .control
            .tabulate(fresh.len(), view.cost(), |other| view.distance(site, fresh[other]))?;
        // An overflow must still lie nearer than a cluster that is gone.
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

    /// The first of the nearest clusters, and the diameter of the union.
    fn nearest(&self, cluster: u32) -> (u32, f64) {
        let line = &self.lines[cluster as usize];
        let (least, nearest) = least_joined(line, line, |entry, _| entry);
        (nearest as u32, least)
    }

    fn merge(&mut self, gone: u32, kept: u32) {
        let [gone, kept] = [gone, kept].map(|cluster| cluster as usize);
        let former = std::mem::take(&mut self.lines[gone]);
        self.lines[kept]
            .iter_mut()
            .zip(&former)
            .for_each(|(own, &other)| *own = if other > *own { other } else { *own });
        self.spare.push(former);
        self.visited.retain(|&other| other as usize != gone);
        for other in self.visited.iter().map(|&other| other as usize) {
            (self.lines[other][kept], self.lines[other][gone]) =
                (self.lines[kept][other], f64::INFINITY);
        }
    }
}

/// Each site's cluster when so many `clusters` are left.
pub(crate) fn labels(view: &RowView, clusters: usize, control: &Control) -> Result<Vec<u32>> {
    let count = view.len();
    control.report("linking", None, None);
    ensure_memory(8 * (count as u128).pow(2), &format!("complete linkage of {count} rows"))?;
    let mut lines = Lines {
        view,
        lines: vec![Vec::new(); count],
        visited: Vec::new(),
        fresh: view.sites(),
        spare: Vec::new(),
    };
    let (mut chain, mut merges, mut budget) = (Vec::new(), Vec::new(), Budget::unlimited(control));
    while merges.len() + 1 < count {
        if chain.is_empty() {
            // Going on from the latest cluster keeps the visited ones few.
            chain.push(lines.visited.last().copied().unwrap_or(0));
        }
        let tip = chain[chain.len() - 1];
        lines.visit(tip, &mut budget)?;
        budget.charge(count)?;
        let (nearest, least) = lines.nearest(tip);
        match chain[..] {
            // The previous link wins ties, or the chain could run in a circle.
            [.., previous, _] if lines.lines[tip as usize][previous as usize] == least => {
                chain.truncate(chain.len() - 2);
                lines.merge(tip.min(previous), tip.max(previous));
                merges.push((least, tip, previous));
            }
            _ => chain.push(nearest),
        }
    }
    merges.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut components = Components::new(count);
    for &(_, a, b) in &merges[..count - clusters] {
        components.join(a, b);
    }
    Ok(components.number(control)?.0)
}
