//! Hansen, Jaumard and Musitu's algorithm CCBP, for bins with any windows.
//!
//! A *profile* is the bins' loads after the heaviest items, without regard to the order of alike
//! bins. No profile is expanded twice, so a fixed number of bins and bounded sizes take
//! polynomial time. The walk is depth first, which stops at the first packing.

use super::Answer;
use super::memo::Memo;
use crate::control::{Budget, Stoppable};
use crate::error::Error;
use crate::packing::Assignment;
use crate::packing::tuning;
use crate::sizes::{Size, Window};

/// What to do when no more profiles can be remembered.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum WhenFull {
    /// Fail with a memory error.
    Refuse,
    /// Go on, at the risk of repeating work.
    Forget,
}

/// All that matters about a bin for the items still to come. Greater ones are tried first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct BinState {
    /// What it still needs to reach its lower bound.
    deficit: Size,
    /// What it can still take.
    room: Size,
}

impl BinState {
    #[inline]
    fn new(window: Window, load: Size) -> Self {
        Self { deficit: window.min.saturating_sub(load), room: window.max - load }
    }
}

/// Decides whether the items can be packed into one bin for each of the `windows`.
pub(crate) fn search(
    items: &[Size],
    windows: &[Window],
    when_full: WhenFull,
    budget: &mut Budget,
) -> Stoppable<Answer> {
    budget.spend(2 * items.len())?;
    let mut left: Size = items.iter().sum();
    let mut loads = vec![0; windows.len()];
    let mut dead_ends =
        DeadEnds::new(windows, when_full, Memo::new(tuning::MEMO_BYTES.get(budget.control)));
    let mut path: Assignment = Vec::with_capacity(items.len());
    // The state of the bin that the next item last tried. Bins with equal states are
    // interchangeable, so only one of them is tried.
    let mut tried = None;
    loop {
        budget.spend(20 + 12 * windows.len())?;
        let rest = &items[path.len()..];
        let is_open = tried.is_some()
            || (may_finish(rest, left, windows, &loads) && !dead_ends.contains(&loads, budget)?);
        if is_open {
            let Some(&size) = rest.first() else { return Ok(Answer::Found(path)) };
            let untried = (0..windows.len())
                .map(|bin| (BinState::new(windows[bin], loads[bin]), bin))
                .filter(|&(state, _)| {
                    state.room >= size && tried.is_none_or(|tried| state < tried)
                });
            if let Some((_, bin)) = untried.max() {
                loads[bin] += size;
                left -= size;
                path.push(bin as u32);
                tried = None;
                continue;
            }
            dead_ends.insert(&loads, budget)?;
        }
        let Some(bin) = path.pop().map(|bin| bin as usize) else { return Ok(Answer::Refuted) };
        loads[bin] -= items[path.len()];
        left += items[path.len()];
        tried = Some(BinState::new(windows[bin], loads[bin]));
    }
}

/// Whether the `rest` of the items, of total size `left`, could still fill the bins.
fn may_finish(rest: &[Size], left: Size, windows: &[Window], loads: &[Size]) -> bool {
    let heaviest = rest.first().copied().unwrap_or(0);
    let lightest = rest.last().copied().unwrap_or(1);
    // The size that the bins still need, the size that they can still use, and the items they need.
    let mut wanted = 0;
    let mut usable = 0;
    let mut fewest = 0;
    for (&window, &load) in windows.iter().zip(loads) {
        let BinState { deficit, room } = BinState::new(window, load);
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
    /// The window of each bin.
    windows: &'a [Window],
    /// What to do when `seen` is full.
    when_full: WhenFull,
    /// The number of bytes that one number takes in an encoded profile.
    width: usize,
    /// The encoded profiles.
    seen: Memo,
    /// Scratch space for sorting the bins' states.
    states: Vec<BinState>,
    /// The profile that was encoded last.
    encoded: Vec<u8>,
}

impl<'a> DeadEnds<'a> {
    fn new(windows: &'a [Window], when_full: WhenFull, seen: Memo) -> Self {
        let largest = windows.iter().map(|window| window.max).max().unwrap_or(0);
        let width = largest.max(1).ilog2() as usize / 8 + 1;
        Self { windows, when_full, width, seen, states: vec![], encoded: vec![] }
    }

    /// Encodes the profile of some `loads`, in a way that does not depend on the order of the bins.
    fn encode(&mut self, loads: &[Size], budget: &mut Budget) -> Stoppable<()> {
        budget.spend(150 + 30 * loads.len())?;
        let state = |(&window, &load): (&Window, &Size)| BinState::new(window, load);
        self.states.clear();
        self.states.extend(self.windows.iter().zip(loads).map(state));
        self.states.sort_unstable();
        self.encoded.clear();
        for number in self.states.iter().flat_map(|state| [state.room, state.deficit]) {
            self.encoded.extend(&number.to_le_bytes()[..self.width]);
        }
        Ok(())
    }

    fn contains(&mut self, loads: &[Size], budget: &mut Budget) -> Stoppable<bool> {
        if self.seen.len() == 0 {
            return Ok(false);
        }
        self.encode(loads, budget)?;
        Ok(self.seen.contains(&self.encoded[..]))
    }

    fn insert(&mut self, loads: &[Size], budget: &mut Budget) -> Stoppable<()> {
        self.encode(loads, budget)?;
        if !self.seen.insert(&self.encoded) && self.when_full == WhenFull::Refuse {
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
