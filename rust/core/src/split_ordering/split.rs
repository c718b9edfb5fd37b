//! The greatest split: a bisection over the edges of the spanning tree.
//!
//! An edge is a chord over the positions between its ends. It stays uncut exactly if all cuts lie
//! under it or none does, so all cuts must lie under the same set of the shorter chords.

use super::sequence::{Boundaries, Sequence, first_where, settle};
use crate::control::Control;
use crate::error::Result;
use crate::graph::Edge;
use crate::sort;

/// The best cuts. `chords` ascend, and join positions; `cuts` are within the size bounds.
pub(super) fn solve(
    chords: &[Edge],
    sequence: &Sequence,
    mut cuts: Boundaries,
    control: &Control,
) -> Result<Boundaries> {
    let (mut kept, mut too_many) = (0, sequence.rows - sequence.clusters + 1);
    while too_many - kept > 1 {
        let count = kept.midpoint(too_many);
        match sparing(&chords[..count], sequence, control)? {
            Some(found) => (kept, cuts) = (count, found),
            None => too_many = count,
        }
    }
    Ok(cuts)
}

/// Boundaries that leave all `chords` whole, if there are any.
fn sparing(chords: &[Edge], sequence: &Sequence, control: &Control) -> Result<Option<Boundaries>> {
    let rows = sequence.rows;
    let (mut farthest, mut change) = (vec![0; rows], vec![0_i32; rows]);
    for &Edge { low, high, .. } in chords {
        farthest[low as usize] = high.max(farthest[low as usize]);
        change[low as usize] += 1;
        change[high as usize] -= 1;
    }
    // Two cuts lie under the same chords if as many are open, and the latest began alike.
    let (mut open, mut count, mut places) = (Vec::<usize>::new(), 0, Vec::new());
    for (position, change) in change.into_iter().enumerate() {
        control.tick(position)?;
        while open.last().is_some_and(|&low| (farthest[low] as usize) < position) {
            open.pop();
        }
        if sequence.cyclic || count == 0 {
            places.push(((open.last().map_or(0, |&low| low as u32), count), position as u32));
        }
        open.push(position);
        count += change;
    }
    sort::by_key(&mut places, |&place| place, control)?;
    for class in places.chunk_by(|a, b| a.0 == b.0).filter(|class| class.len() >= sequence.clusters)
    {
        let (count, last) = (class.len(), class.len() << usize::from(sequence.cyclic));
        let at = |index: usize| class[index % count].1 as usize + index / count * rows;
        let earliest = |floor, end| {
            let start = sequence.earliest(at(floor), at(end));
            first_where(floor..end, |index| at(index) >= start)
        };
        let soonest = |start: usize, floor: usize| {
            let end = sequence.soonest(at(start), at(start) + 1);
            first_where(floor..last + 1, |index| at(index) >= end)
        };
        let mut cuts: Boundaries = (0..=sequence.clusters).collect();
        if settle(&mut cuts, (count, sequence.cyclic), control, earliest, soonest)? {
            return Ok(Some(cuts.into_iter().map(at).collect()));
        }
    }
    Ok(None)
}
