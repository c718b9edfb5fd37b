//! The pairs under `min_split` and under `leak_below`, from one search where that can list both.

use crate::control::Control;
use crate::error::Result;
use crate::space::Space;
use crate::space::near::ClosePairs;

/// Lists of near pairs, which are searched for when they are first needed.
pub(super) struct LazyPairs<'a> {
    space: &'a Space<'a>,
    conflict_reach: f64,
    /// That of conflicts or that of leaks, whichever is larger.
    reach: f64,
    all: Option<ClosePairs>,
    conflicts: Option<ClosePairs>,
}

impl<'a> LazyPairs<'a> {
    pub fn new(space: &'a Space, conflict_reach: f64, reach: f64) -> Self {
        Self { space, conflict_reach, reach, all: None, conflicts: None }
    }

    /// The pairs within either reach.
    pub fn all(&mut self, control: &Control) -> Result<&ClosePairs> {
        listed(&mut self.all, self.space, self.reach, control)
    }

    /// The pairs within the reach of conflicts, and maybe more. Too many leaking pairs do not keep
    /// this list from being complete.
    pub fn conflicts(&mut self, control: &Control) -> Result<&ClosePairs> {
        if self.reach <= self.conflict_reach || self.all(control)?.is_complete {
            return self.all(control);
        }
        listed(&mut self.conflicts, self.space, self.conflict_reach, control)
    }
}

fn listed<'a>(
    known: &'a mut Option<ClosePairs>,
    space: &Space,
    reach: f64,
    control: &Control,
) -> Result<&'a ClosePairs> {
    let pairs = known.take().map_or_else(|| ClosePairs::new(space, reach, control), Ok)?;
    Ok(known.insert(pairs))
}
