//! A first partition, whose parts are grown one after another (Karypis and Kumar, 1998).
//!
//! If the vertices are dealt instead, up to 2 % more rows leak.

use std::collections::BinaryHeap;

use fastrand::Rng;

use super::{FREE, GraphLevel, Loads, PartLimits, tuning};
use crate::control::Control;
use crate::error::Result;
use crate::sizes::real;
use crate::sort;

/// Gives a part to each vertex whose label is [`FREE`]. The loads come near their targets, but may
/// break their windows.
///
/// A part takes the neighbour with the largest share of its edges to taken vertices. It starts at
/// the edge of what is left, so that what is left stays in one piece.
pub(super) fn grow(
    level: &GraphLevel,
    limits: &PartLimits,
    mut labels: Vec<u32>,
    rng: &mut Rng,
    control: &Control,
) -> Result<Vec<u32>> {
    let graph = &level.graph;
    level.demands.place_fixed(&mut labels);
    let mut loads = Loads::new(&level.demands, limits.parts, &labels);
    let degree =
        |vertex: usize| graph.of(vertex).iter().map(|link| link.weight as f32).sum::<f32>();
    let degrees: Vec<f32> = (0..labels.len()).map(degree).collect();
    let mut attachments = vec![0.0_f32; labels.len()];
    let mut taken: Vec<usize> =
        (0..labels.len()).filter(|&vertex| labels[vertex] != FREE).collect();
    sort::stably(&mut taken, |&vertex| labels[vertex].into());
    let mut parts: Vec<u32> = (0..limits.parts as u32).collect();
    rng.shuffle(&mut parts);
    sort::stably(&mut parts, |&part| (loads.size(part as usize) == 0).into());
    // Where parts start if they have no vertex and there is no edge to start at: the last first.
    let mut starts: Vec<usize> = (0..labels.len()).collect();
    rng.shuffle(&mut starts);
    starts.sort_by_key(|&vertex| level.demands.sizes[vertex]);
    starts.push(far_vertex(level, rng.usize(..labels.len())));
    let mut border: BinaryHeap<(u32, usize)> = BinaryHeap::new();
    let mut frontier = BinaryHeap::new();
    // What the earlier parts have fallen short of their targets, in all.
    let mut shortfall = 0.0;
    let mut count = 0;
    for &part in &parts {
        control.check()?;
        let window = limits.size_window(part as usize);
        let target = limits.targets[part as usize * limits.measures];
        let goal =
            (target + shortfall).clamp(real(window.min), real(window.max).max(real(window.min)));
        let first = taken.partition_point(|&vertex| labels[vertex] < part);
        let mut joined = taken[first..]
            .iter()
            .copied()
            .take_while(|&vertex| labels[vertex] == part)
            .collect::<Vec<_>>();
        let mut skipped = Vec::new();
        loop {
            for vertex in joined.drain(..) {
                for link in
                    graph.of(vertex).iter().filter(|link| labels[link.head as usize] == FREE)
                {
                    let head = link.head as usize;
                    attachments[head] += link.weight as f32;
                    frontier.push(((attachments[head] / degrees[head].max(1.0)).to_bits(), head));
                }
            }
            let size = loads.size(part as usize);
            if (size > 0 && real(size) >= goal) || skipped.len() > 32 {
                break;
            }
            let next = frontier.pop().or_else(|| border.pop()).map(|(_, vertex)| vertex);
            let Some(vertex) = next.or_else(|| starts.pop()) else { break };
            if labels[vertex] != FREE {
                continue;
            }
            let grown = size + level.demands.sizes[vertex];
            let overshoots = size >= window.min && real(grown) - goal > goal - real(size);
            if size > 0 && (grown > window.max || overshoots) {
                skipped.extend((!skipped.contains(&vertex)).then_some(vertex));
                if overshoots {
                    break;
                }
                continue;
            }
            labels[vertex] = part;
            loads.add(vertex, part);
            joined.push(vertex);
            count += 1;
            control.tick(count)?;
        }
        border.extend(frontier.drain());
        let priority = |vertex: usize| (attachments[vertex] / degrees[vertex].max(1.0)).to_bits();
        border.extend(skipped.into_iter().map(|vertex| (priority(vertex), vertex)));
        shortfall += target - real(loads.size(part as usize));
    }
    for vertex in (0..labels.len()).filter(|&vertex| labels[vertex] == FREE).collect::<Vec<_>>() {
        count += 1;
        control.tick(count)?;
        let neighbours = graph.of(vertex).iter().map(|link| labels[link.head as usize]);
        let others = parts.iter().rev().copied().take(tuning::OFFERED_PARTS);
        let excess = |part: &u32| loads.violation_change::<true>(limits, vertex, *part);
        let options = neighbours.filter(|&part| part != FREE).chain(others);
        labels[vertex] = options.min_by(|a, b| excess(a).total_cmp(&excess(b))).unwrap_or(0);
        loads.add(vertex, labels[vertex]);
    }
    Ok(labels)
}

/// The last vertex that a breadth-first search from a `first` one reaches.
fn far_vertex(level: &GraphLevel, first: usize) -> usize {
    let mut is_seen = vec![false; level.vertices()];
    is_seen[first] = true;
    let mut queue = vec![first];
    let mut next = 0;
    while let Some(&vertex) = queue.get(next) {
        next += 1;
        for link in level.graph.of(vertex) {
            if !std::mem::replace(&mut is_seen[link.head as usize], true) {
                queue.push(link.head as usize);
            }
        }
    }
    queue[queue.len() - 1]
}
