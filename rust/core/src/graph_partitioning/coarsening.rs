//! Groups the vertices of a level with the neighbours that they are most heavily joined to.
//!
//! Without it, 3 % more rows leak.

use fastrand::Rng;

use super::{GraphLevel, PartLimits, tuning};
use crate::control::Control;
use crate::error::Result;
use crate::graph::Components;

/// Each vertex's group, and the number of groups, which is not much below the `fewest`.
///
/// Only vertices of one of the `kinds` are grouped, if there are any kinds. A fixed vertex is
/// grouped only with others that are fixed to its part.
pub(super) fn group(
    level: &GraphLevel,
    limits: &PartLimits,
    kinds: &[u32],
    fewest: usize,
    rng: &mut Rng,
    control: &Control,
) -> Result<(Vec<u32>, usize)> {
    let count = level.vertices();
    let wanted = fewest.max(count / tuning::SHRINKAGE);
    let mut bulks = level.demands.bulks();
    // Groups stay light, so that the loads can still be balanced with them.
    let heaviest = f64::min(1.5 / fewest as f64, tuning::HEAVIEST_GROUP / wanted as f64);
    // Neighbours often share a class, which every part needs some of.
    let portion = |vertex: usize| {
        let classes = level.demands.classes(vertex).iter();
        let portion =
            |&[measure, count]: &[u32; 2]| f64::from(count) / limits.mean_target(measure as usize);
        classes.map(portion).fold(0.0, f64::max)
    };
    let mut portions: Vec<f64> = (0..count).map(portion).collect();
    let mut leaders: Vec<u32> = (0..count as u32).collect();
    let mut is_grouped = vec![false; count];
    let mut order = leaders.clone();
    // Shuffling short runs keeps the reads of the graph near each other.
    order.chunks_mut(4096).for_each(|run| rng.shuffle(run));
    order.rotate_left(rng.usize(..count));
    let mut attachments = vec![0_u64; count];
    let mut touched = Vec::new();
    let mut groups = Components::new(count);
    let mut left = count;
    // The group that takes the next vertex without neighbours.
    let mut loner: Option<usize> = None;
    for (turn, vertex) in order.into_iter().map(|vertex| vertex as usize).enumerate() {
        control.tick(turn << 3 | 7)?;
        if left <= wanted {
            break;
        } else if is_grouped[vertex] {
            continue;
        }
        let may_join = |leader: usize| {
            bulks[leader] + bulks[vertex] <= heaviest
                && portions[leader] + portions[vertex] <= tuning::CLASS_PORTION
                && kinds.get(leader) == kinds.get(vertex)
                && level.demands.fixed_part(leader) == level.demands.fixed_part(vertex)
        };
        for link in level.graph.of(vertex) {
            let leader = leaders[link.head as usize] as usize;
            touched.extend((attachments[leader] == 0).then_some(leader));
            attachments[leader] += u64::from(link.weight).max(1);
        }
        let mut best = None;
        let mut best_rating = 0.0;
        for leader in touched.drain(..) {
            let attachment = std::mem::take(&mut attachments[leader]) as f64;
            let rating = attachment * attachment / bulks[leader];
            if rating > best_rating && may_join(leader) {
                best = Some(leader);
                best_rating = rating;
            }
        }
        if level.graph.of(vertex).is_empty() {
            // Such groups stay smaller still, since they are what fills the parts up.
            best = loner.filter(|&leader| {
                may_join(leader) && bulks[leader] + bulks[vertex] <= heaviest / 2.0
            });
            loner = best.or(Some(vertex));
        }
        if let Some(leader) = best {
            leaders[vertex] = leader as u32;
            bulks[leader] += bulks[vertex];
            portions[leader] += portions[vertex];
            is_grouped[vertex] = true;
            is_grouped[leader] = true;
            groups.join(vertex as u32, leader as u32);
            left -= 1;
        }
    }
    groups.number(control)
}
