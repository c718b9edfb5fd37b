//! The few sites that each site may be joined to.

use crate::control::Control;
use crate::error::Result;
use crate::space::RowView;
use crate::space::boxtree::{BoxTree, Nearest};

/// Sites whose lists one task makes.
const SHARE: usize = 64;

/// A site and the distance to it.
pub(super) type Link = (u32, f64);

/// A list for each site, nearest first.
pub(super) struct Candidates(Vec<(Vec<Link>, Vec<u32>)>);

impl Candidates {
    /// The `count` nearest sites, of a nested `view`. More are added until each side has
    /// `surround`, or else a tour could never find its way out of a tight group.
    pub fn new(view: &RowView, count: usize, surround: usize, control: &Control) -> Result<Self> {
        let (tree, sites) = (BoxTree::new(view, view.sites()), view.len());
        let lists = control.map(sites.div_ceil(SHARE), 1 << 15, |task| {
            let (mut links, mut starts) = (Vec::new(), vec![0]);
            let (mut nearest, mut own) = (Nearest::new(count), Vec::new());
            for slot in task * SHARE..sites.min((task + 1) * SHARE) {
                let site = slot as u32;
                tree.nearest((site, slot), &mut nearest, &mut 0, |level, entry| {
                    level > 0 || entry != slot
                });
                own.clear();
                own.extend(nearest.found.iter().map(|&(_, other)| other as u32));
                match view.axes {
                    _ if surround == 0 || count + 1 >= sites => {}
                    1..=3 => fill_orthants(&tree, site, surround, &mut own),
                    0 if view.cost() <= 12 => fill_gaps(view, site, &mut own),
                    _ => {}
                }
                let first = links.len();
                links.extend(
                    own.iter().map(|&other| (other, view.distance(site, other).min(1e300))),
                );
                links[first..].sort_by(|a: &Link, b| a.1.total_cmp(&b.1));
                starts.push(links.len() as u32);
                if slot % 8 == 7 {
                    control.check()?;
                }
            }
            Ok((links, starts))
        })?;
        Ok(Self(lists))
    }

    #[inline(always)]
    pub fn of(&self, site: u32) -> &[Link] {
        let ((links, starts), index) = (&self.0[site as usize / SHARE], site as usize % SHARE);
        &links[starts[index] as usize..starts[index + 1] as usize]
    }
}

/// Adds the nearest sites of each orthant around `site` that has fewer than `wanted`.
fn fill_orthants(tree: &BoxTree, site: u32, wanted: usize, chosen: &mut Vec<u32>) {
    let view = tree.view;
    let mut nearest = Nearest::new(wanted);
    let origin = view.at(site);
    // Borders go to the orthants in turn, so that in the plane each has one.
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
            tree.nearest((site, site as usize), &mut nearest, &mut 0, |level, entry| {
                (level, entry) != (0, site as usize)
                    && (0..view.axes)
                        .all(|axis| admits(orthant, axis, tree.extent((level, entry), axis)))
            });
            for other in nearest.found.iter().map(|&(_, other)| other as u32) {
                chosen.extend((!chosen.contains(&other)).then_some(other));
            }
        }
    }
}

/// The same from distances alone: adds the nearest sites to which no chosen one is nearer.
fn fill_gaps(view: &RowView, site: u32, chosen: &mut Vec<u32>) {
    let is_open = |&(key, other): &(f64, u32), by: &[u32]| {
        by.iter().all(|&near| near != other && view.key(near, other) >= key)
    };
    let others = (0..view.len() as u32).filter(|&other| other != site);
    let mut open: Vec<_> = others
        .map(|other| (view.key(site, other), other))
        .filter(|link| is_open(link, chosen))
        .collect();
    for _ in 0..3 {
        let Some(&(_, next)) = open.iter().min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        chosen.push(next);
        open.retain(|link| is_open(link, &[next]));
    }
}
