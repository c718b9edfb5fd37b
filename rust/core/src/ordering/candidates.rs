//! Candidate lists: the few sites that a tour may join each site to.
//!
//! A list holds a site's nearest neighbours, and some neighbours in the directions that those leave
//! out. Without the latter, a tour could never find its way out of a tight group.

use super::tuning::{CHEAP_DISTANCE_COST, RELATIVE_NEIGHBOURS, SITES_PER_TASK};
use crate::control::Control;
use crate::error::Result;
use crate::lists::Lists;
use crate::space::boxtree::{BoxTree, Nearest};
use crate::space::{RowView, near};

/// Edge lengths are capped at this, so that their sums stay finite.
pub(super) const LONGEST: f64 = 1e300;

/// An entry of a candidate list.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    /// The site at the other end of the edge.
    pub site: u32,
    /// The distance to it, at most [`LONGEST`].
    pub length: f64,
}

/// A list for each site, nearest first, in chunks of [`SITES_PER_TASK`] consecutive sites.
pub(super) struct Candidates(Vec<Lists<Candidate>>);

impl Candidates {
    /// Lists the `count` nearest sites of each site of a nested `view`. In up to three dimensions,
    /// more are added until each orthant around the site has `per_orthant`; zero adds none.
    pub fn new(
        view: &RowView,
        count: usize,
        per_orthant: usize,
        control: &Control,
    ) -> Result<Self> {
        let tree = BoxTree::new(view, view.sites());
        let nearest = near::nearest(view, count, f64::INFINITY, control)?;
        let sites = view.len();
        let lists = control.map(sites.div_ceil(SITES_PER_TASK), 1 << 15, |task| {
            let mut chunk = Lists::default();
            let mut chosen = Vec::new();
            for slot in task * SITES_PER_TASK..sites.min((task + 1) * SITES_PER_TASK) {
                let site = slot as u32;
                chosen.clear();
                chosen.extend(nearest.of(site).iter().map(|neighbour| neighbour.other));
                match view.axes {
                    _ if per_orthant == 0 || count + 1 >= sites => {}
                    1..=3 => fill_orthants(&tree, site, per_orthant, &mut chosen),
                    0 if view.cost() <= CHEAP_DISTANCE_COST => {
                        add_relative_neighbours(view, site, &mut chosen)
                    }
                    _ => {}
                }
                let first = chunk.entries().len();
                for &other in &chosen {
                    let length = view.distance(site, other).min(LONGEST);
                    chunk.push_entry(Candidate { site: other, length });
                }
                chunk.entries_mut()[first..].sort_by(|a, b| a.length.total_cmp(&b.length));
                chunk.end_list();
                if slot % 8 == 7 {
                    control.check()?;
                }
            }
            Ok(chunk)
        })?;
        Ok(Self(lists))
    }

    /// The candidates of `site`, nearest first.
    #[inline(always)]
    pub fn of(&self, site: u32) -> &[Candidate] {
        self.0[site as usize / SITES_PER_TASK].of(site as usize % SITES_PER_TASK)
    }
}

/// Adds the nearest sites of each orthant around `site` that has fewer than `wanted`.
fn fill_orthants(tree: &BoxTree, site: u32, wanted: usize, chosen: &mut Vec<u32>) {
    let view = tree.view;
    let mut nearest = Nearest::new(wanted);
    let origin = view.at(site);
    // The borders between orthants go to them in turn, so that each quadrant of the plane has one.
    let admits = |orthant: usize, axis: usize, [low, high]: [f64; 2]| {
        let is_closed = (orthant.count_ones() as usize + axis).is_multiple_of(2);
        let gap = if orthant >> axis & 1 == 1 { high - origin[axis] } else { origin[axis] - low };
        gap > 0.0 || (is_closed && gap == 0.0)
    };
    for orthant in 0..1 << view.axes {
        let holds = |&other: &u32| {
            (0..view.axes).all(|axis| admits(orthant, axis, [view.at(other)[axis]; 2]))
        };
        if chosen.iter().filter(|&other| holds(other)).count() < wanted {
            tree.nearest(site, site as usize, &mut nearest, &mut 0, |level, entry| {
                (level, entry) != (0, site as usize)
                    && (0..view.axes)
                        .all(|axis| admits(orthant, axis, tree.extent(level, entry, axis)))
            });
            for other in nearest.found.iter().map(|&(_, other)| other as u32) {
                chosen.extend((!chosen.contains(&other)).then_some(other));
            }
        }
    }
}

/// Finds new directions from distances alone. It adds the nearest sites that are no nearer to any
/// chosen site than to `site`, as in the relative neighbourhood graph.
fn add_relative_neighbours(view: &RowView, site: u32, chosen: &mut Vec<u32>) {
    let is_open = |&(key, other): &(f64, u32), by: &[u32]| {
        by.iter().all(|&near| near != other && view.key(near, other) >= key)
    };
    let others = (0..view.len() as u32).filter(|&other| other != site);
    let mut open: Vec<_> = others
        .map(|other| (view.key(site, other), other))
        .filter(|link| is_open(link, chosen))
        .collect();
    for _ in 0..RELATIVE_NEIGHBOURS {
        let Some(&(_, next)) = open.iter().min_by(|(a, _), (b, _)| a.total_cmp(b)) else { return };
        chosen.push(next);
        open.retain(|link| is_open(link, &[next]));
    }
}
