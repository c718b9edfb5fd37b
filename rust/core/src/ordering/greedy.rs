//! A first tour, by the greedy edge heuristic.
//!
//! Edges are taken from the shortest up, unless one would give a site a third neighbour or close a
//! cycle. That leaves disjoint paths. Further rounds do the same among the paths' ends, and the
//! paths that remain are strung together.
//!
//! The further rounds shorten a 3-Opt tour by 1 % on average, and by up to 4 % on clustered rows.

use super::candidates::Candidates;
use super::tuning::{GREEDY_CANDIDATES, GREEDY_STALL_PERCENT};
use crate::control::{Control, Stage};
use crate::error::Result;
use crate::graph::{Components, Edge};
use crate::sort;
use crate::space::RowView;

/// Stands for a neighbour that a site does not have yet.
const NO_SITE: u32 = u32::MAX;

/// Disjoint paths that cover all sites.
struct Paths {
    /// Each site's neighbours on its path. The first slot is filled first.
    neighbours: Vec<[u32; 2]>,
    /// One component for each path.
    components: Components,
}

impl Paths {
    fn is_end(&self, site: u32) -> bool {
        self.neighbours[site as usize][1] == NO_SITE
    }

    /// Adds the edge between `a` and `b` if they are ends of different paths.
    fn offer(&mut self, a: u32, b: u32) {
        if self.is_end(a) && self.is_end(b) && self.components.join(a, b).is_some() {
            for (site, other) in [(a, b), (b, a)] {
                let slots = &mut self.neighbours[site as usize];
                slots[usize::from(slots[0] != NO_SITE)] = other;
            }
        }
    }

    /// Offers the edges to the nearest `candidates`, shortest first. Site `i` of the lists is
    /// `sites[i]`.
    fn offer_all(
        &mut self,
        sites: &[u32],
        candidates: &Candidates,
        control: &Control,
    ) -> Result<()> {
        let mut edges = Vec::new();
        for (index, &site) in sites.iter().enumerate() {
            control.tick(index)?;
            let nearest = candidates.of(index as u32).iter().take(GREEDY_CANDIDATES);
            edges.extend(
                nearest.map(|near| Edge::new(site, sites[near.site as usize], near.length)),
            );
        }
        sort::by_key(&mut edges, Edge::rank, control)?;
        for (index, edge) in edges.iter().enumerate() {
            control.tick(index)?;
            self.offer(edge.low, edge.high);
        }
        Ok(())
    }
}

/// The sites of a nested `view` along a tour that contains the `fixed` edge, if there is one.
pub(super) fn tour(
    view: &RowView,
    candidates: &Candidates,
    fixed: Option<[u32; 2]>,
    control: &Control,
) -> Result<Vec<u32>> {
    let count = view.len();
    let mut paths =
        Paths { neighbours: vec![[NO_SITE; 2]; count], components: Components::new(count) };
    fixed.into_iter().for_each(|[a, b]| paths.offer(a, b));
    let mut ends = view.sites();
    paths.offer_all(&ends, candidates, control)?;
    loop {
        let before = ends.len();
        ends.retain(|&site| paths.is_end(site));
        // If all ends share their few nearest neighbours, a round joins almost nothing.
        let has_stalled = 100 * ends.len() > GREEDY_STALL_PERCENT * before;
        if ends.len() <= 2 || has_stalled || !control.runs(Stage::GreedyRounds) {
            break;
        }
        let nearest =
            Candidates::new(&view.select(&ends, control)?, GREEDY_CANDIDATES, 0, control)?;
        paths.offer_all(&ends, &nearest, control)?;
    }
    let mut order = Vec::with_capacity(count);
    let mut seen = vec![false; count];
    for mut site in ends {
        while site != NO_SITE && !std::mem::replace(&mut seen[site as usize], true) {
            control.tick(order.len())?;
            order.push(site);
            let [first, second] = paths.neighbours[site as usize];
            site = if first != NO_SITE && seen[first as usize] { second } else { first };
        }
    }
    Ok(order)
}
