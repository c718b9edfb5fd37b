//! Hansen, Jaumard and Musitu's algorithm CCBP, for bins with any windows.
//!
//! A *profile* is the bins' loads after the heaviest items, without regard to the order of alike
//! bins. No profile is expanded twice, so a fixed number of bins and bounded sizes take
//! polynomial time. The walk is depth first, which stops at the first packing.

use super::memo::Memo;
use crate::control::{Budget, Stoppable};
use crate::error::Error;
use crate::packing::Assignment;
use crate::packing::tuning;
use crate::sizes::{Size, Window};

/// What to do when no more profiles can be remembered.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum WhenFull {
    Refuse,
    /// Go on, at the risk of repeating work.
    Forget,
}

/// An assignment within the `windows`, or `None` if there is none.
pub(crate) fn search(
    items: &[Size],
    windows: &[Window],
    when_full: WhenFull,
    budget: &mut Budget,
) -> Stoppable<Option<Assignment>> {
    budget.spend(2 * items.len())?;
    let mut left: Size = items.iter().sum();
    let mut loads = vec![0; windows.len()];
    let mut dead_ends =
        DeadEnds::new(windows, when_full, Memo::new(tuning::MEMO_BYTES.get(budget.control)));
    let mut path: Assignment = Vec::with_capacity(items.len());
    // The rank of the bin that the next item last tried.
    let mut tried = None;
    loop {
        budget.spend(20 + 12 * windows.len())?;
        let rest = &items[path.len()..];
        // Alike bins with equal loads have one rank, so only one of them is tried.
        let rank = |bin: usize, load: Size| {
            (windows[bin].min.saturating_sub(load), windows[bin].max - load)
        };
        let is_open = tried.is_some()
            || (may_finish(rest, left, windows, &loads) && !dead_ends.contains(&loads, budget)?);
        if is_open {
            let Some(&size) = rest.first() else { return Ok(Some(path)) };
            let untried = (0..windows.len())
                .map(|bin| (rank(bin, loads[bin]), bin))
                .filter(|&(rank, _)| rank.1 >= size && tried.is_none_or(|tried| rank < tried));
            if let Some((_, bin)) = untried.max() {
                loads[bin] += size;
                left -= size;
                path.push(bin as u32);
                tried = None;
                continue;
            }
            dead_ends.insert(&loads, budget)?;
        }
        let Some(bin) = path.pop().map(|bin| bin as usize) else { return Ok(None) };
        loads[bin] -= items[path.len()];
        left += items[path.len()];
        tried = Some(rank(bin, loads[bin]));
    }
}

/// Whether the `rest` of the items, of total size `left`, could still fill the bins.
fn may_finish(rest: &[Size], left: Size, windows: &[Window], loads: &[Size]) -> bool {
    let (heaviest, lightest) =
        (rest.first().copied().unwrap_or(0), rest.last().copied().unwrap_or(1));
    let (mut wanted, mut usable, mut fewest) = (0, 0, 0);
    for (window, &load) in windows.iter().zip(loads) {
        let (deficit, room) = (window.min.saturating_sub(load), window.max - load);
        if room >= lightest {
            usable += if room < 2 * lightest { room.min(heaviest) } else { room };
        } else if deficit > 0 {
            return false;
        }
        if deficit > 0 {
            wanted += deficit.max(lightest);
            fewest += 1 + usize::from(deficit > heaviest);
        }
    }
    wanted <= left && left <= usable && fewest <= rest.len()
}

/// The profiles that lead to no packing. Their totals tell how many items they have placed.
struct DeadEnds<'a> {
    windows: &'a [Window],
    when_full: WhenFull,
    /// Bytes for one number of a key.
    width: usize,
    seen: Memo,
    states: Vec<(Size, Size)>,
    key: Vec<u8>,
}

impl<'a> DeadEnds<'a> {
    fn new(windows: &'a [Window], when_full: WhenFull, seen: Memo) -> Self {
        let largest = windows.iter().map(|window| window.max).max().unwrap_or(0);
        let width = largest.max(1).ilog2() as usize / 8 + 1;
        Self { windows, when_full, width, seen, states: vec![], key: vec![] }
    }

    /// A bin's future depends only on what it lacks and on the room that it has.
    fn encode(&mut self, loads: &[Size], budget: &mut Budget) -> Stoppable<()> {
        budget.spend(150 + 30 * loads.len())?;
        let state = |(window, &load): (&Window, &Size)| {
            (window.max - load, window.min.saturating_sub(load))
        };
        self.states.clear();
        self.states.extend(self.windows.iter().zip(loads).map(state));
        self.states.sort_unstable();
        self.key.clear();
        for number in self.states.iter().flat_map(|&(room, deficit)| [room, deficit]) {
            self.key.extend(&number.to_le_bytes()[..self.width]);
        }
        Ok(())
    }

    fn contains(&mut self, loads: &[Size], budget: &mut Budget) -> Stoppable<bool> {
        if self.seen.len() == 0 {
            return Ok(false);
        }
        self.encode(loads, budget)?;
        Ok(self.seen.contains(&self.key[..]))
    }

    fn insert(&mut self, loads: &[Size], budget: &mut Budget) -> Stoppable<()> {
        self.encode(loads, budget)?;
        if !self.seen.insert(&self.key) && self.when_full == WhenFull::Refuse {
            return Err(Error::Memory(format!(
                "method=\"profiles\" needs more than {} profiles, which is more than the {} MiB \
                 that it may take; use method=\"auto\"",
                self.seen.len(),
                self.seen.bytes >> 20
            ))
            .into());
        }
        Ok(())
    }
}
