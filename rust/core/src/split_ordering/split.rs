//! The largest split, which is the least distance between two clusters, by bisection.
//!
//! The nearest pair across clusters is an edge of the minimum spanning tree, so the search is for
//! the most edges, from the shortest up, that can stay uncut. An edge is a *chord* over the
//! positions between its ends. It stays uncut exactly if all cuts lie under it or none does, so all
//! cuts must lie under the same set of chords.

use super::sequence::{Sequence, decide_cluster, first_where};
use crate::control::Control;
use crate::error::Result;
use crate::graph::Edge;
use crate::partition::Boundaries;
use crate::sort;

/// A position at which a cut may lie.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct CutPlace {
    /// Where the latest chord over it begins, and how many chords lie over it. Two places lie
    /// under the same chords exactly if both numbers agree.
    chords: (u32, i32),
    /// The cut lies just before this position.
    position: u32,
}

/// The cuts with the largest split. `chords` are the tree's edges between positions, shortest
/// first, and `cuts` are any that meet the size bounds.
pub(super) fn solve(
    chords: &[Edge],
    sequence: &Sequence,
    mut cuts: Boundaries,
    control: &Control,
) -> Result<Boundaries> {
    let mut kept = 0;
    // Infinite distances leave a forest, which has fewer chords.
    let mut too_many = chords.len().min(sequence.rows - sequence.clusters) + 1;
    while too_many - kept > 1 {
        let count = kept.midpoint(too_many);
        match cuts_sparing(&chords[..count], sequence, control)? {
            Some(found) => (kept, cuts) = (count, found),
            None => too_many = count,
        }
    }
    Ok(cuts)
}

/// Cuts within the size bounds that leave all `chords` uncut, if there are any.
fn cuts_sparing(
    chords: &[Edge],
    sequence: &Sequence,
    control: &Control,
) -> Result<Option<Boundaries>> {
    let rows = sequence.rows;
    // By position: the farthest end of a chord from there, and the change in the open chords.
    let mut farthest = vec![0; rows];
    let mut change = vec![0_i32; rows];
    for &Edge { low, high, .. } in chords {
        farthest[low as usize] = high.max(farthest[low as usize]);
        change[low as usize] += 1;
        change[high as usize] -= 1;
    }
    let mut open = Vec::<usize>::new();
    let mut count = 0;
    let mut places = Vec::new();
    for (position, change) in change.into_iter().enumerate() {
        control.tick(position)?;
        while open.last().is_some_and(|&low| (farthest[low] as usize) < position) {
            open.pop();
        }
        if sequence.cyclic || count == 0 {
            let innermost = open.last().map_or(0, |&low| low as u32);
            places.push(CutPlace { chords: (innermost, count), position: position as u32 });
        }
        open.push(position);
        count += change;
    }
    sort::ascending(&mut places, control)?;
    for class in places
        .chunk_by(|a, b| a.chords == b.chords)
        .filter(|class| class.len() >= sequence.clusters)
    {
        let count = class.len();
        let last = class.len() << usize::from(sequence.cyclic);
        let at = |index: usize| class[index % count].position as usize + index / count * rows;
        let earliest = |floor, end| {
            let start = sequence.earliest(at(floor), at(end));
            first_where(floor..end, |index| at(index) >= start)
        };
        let soonest = |start: usize, floor: usize| {
            let end = sequence.soonest(at(start), at(start) + 1);
            first_where(floor..last + 1, |index| at(index) >= end)
        };
        let mut cuts: Boundaries = (0..=sequence.clusters).collect();
        if decide_cluster(&mut cuts, count, sequence.cyclic, control, earliest, soonest)? {
            return Ok(Some(cuts.into_iter().map(at).collect()));
        }
    }
    Ok(None)
}
