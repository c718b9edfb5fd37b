//! A first tour: the shortest edges that keep paths paths.

use super::candidates::Candidates;
use crate::control::Control;
use crate::error::Result;
use crate::graph::{Components, Edge};
use crate::sort;
use crate::space::RowView;

const FREE: u32 = u32::MAX;

struct Paths {
    neighbours: Vec<[u32; 2]>,
    components: Components,
}

impl Paths {
    fn is_end(&self, site: u32) -> bool {
        self.neighbours[site as usize][1] == FREE
    }

    fn offer(&mut self, a: u32, b: u32) {
        if self.is_end(a) && self.is_end(b) && self.components.join(a, b).is_some() {
            for (site, other) in [(a, b), (b, a)] {
                let own = &mut self.neighbours[site as usize];
                own[usize::from(own[0] != FREE)] = other;
            }
        }
    }

    /// Offers the `candidates`, whose numbers stand for `sites`.
    fn offer_all(
        &mut self,
        sites: &[u32],
        candidates: &Candidates,
        control: &Control,
    ) -> Result<()> {
        let mut edges = Vec::new();
        for (index, &site) in sites.iter().enumerate() {
            control.tick(index)?;
            let links = candidates.of(index as u32).iter().take(5);
            edges.extend(
                links.map(|&(other, length)| Edge::new(site, sites[other as usize], length)),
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

/// A tour of a nested `view` that holds the `fixed` edge.
pub(super) fn tour(
    view: &RowView,
    candidates: &Candidates,
    fixed: Option<[u32; 2]>,
    control: &Control,
) -> Result<Vec<u32>> {
    let count = view.len();
    let mut paths =
        Paths { neighbours: vec![[FREE; 2]; count], components: Components::new(count) };
    fixed.into_iter().for_each(|[a, b]| paths.offer(a, b));
    let mut ends = view.sites();
    paths.offer_all(&ends, candidates, control)?;
    loop {
        let before = ends.len();
        ends.retain(|&site| paths.is_end(site));
        // Where all ends share their nearest few, rounds would go on for ever.
        if ends.len() <= 2 || 20 * ends.len() > 19 * before {
            break;
        }
        let nearest = Candidates::new(&view.select(&ends, control)?, 5, 0, control)?;
        paths.offer_all(&ends, &nearest, control)?;
    }
    let (mut order, mut seen) = (Vec::with_capacity(count), vec![false; count]);
    for mut site in ends {
        while site != FREE && !std::mem::replace(&mut seen[site as usize], true) {
            control.tick(order.len())?;
            order.push(site);
            let [first, second] = paths.neighbours[site as usize];
            site = if first != FREE && seen[first as usize] { second } else { first };
        }
    }
    Ok(order)
}
