//! Many attempts: first from scratch, and then from the best result so far.
//!
//! If all attempts start from scratch, 1 % more rows leak.

use fastrand::Rng;

use super::tuning;
use crate::control::{Budget, Stage};
use crate::error::Result;

/// A partition, and how good it is.
#[derive(Clone)]
pub(crate) struct Outcome {
    /// How far its loads lie outside their windows, in rows. It is valid if this is zero.
    pub violation: f64,
    pub cost: u128,
    pub labels: Vec<u32>,
}

impl Outcome {
    pub fn is_better(&self, other: &Self) -> bool {
        (self.violation, self.cost) < (other.violation, other.cost)
    }

    pub fn is_perfect(&self) -> bool {
        self.violation == 0.0 && self.cost == 0
    }
}

/// Makes one partition from about so much work: afresh, or from the labels of a parent.
type Attempt<'a> =
    &'a (dyn Fn(Option<&[u32]>, u64, &mut Rng, &mut Budget) -> Result<Outcome> + Sync);

/// How long a search goes on.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    /// For this much work, whatever the caller's limit.
    Fixed(u64),
    /// For a `share` of what is left of the caller's limit. Without a deadline, it is at `most`
    /// this much work.
    Share { share: f64, most: u64 },
}

/// The best of a `first` outcome and of those of many attempts, on a graph of this `size`.
pub(crate) fn evolve(
    first: Outcome,
    size: usize,
    effort: Effort,
    budget: &mut Budget,
    attempt: Attempt,
) -> Result<Outcome> {
    let control = budget.control;
    let at_once = tuning::ATTEMPTS_AT_ONCE as u64;
    let seconds = budget.seconds_left();
    // Attempts that run side by side count once against the caller's limit.
    let (total, time_share) = match (effort, seconds) {
        (Effort::Fixed(work), _) => (work, None),
        (Effort::Share { share, .. }, Some(seconds)) => {
            ((seconds * share * 1e9 * at_once as f64) as u64, Some(share))
        }
        (Effort::Share { most, .. }, None) if control.needs_proof() => (most, None),
        (Effort::Share { share, most }, None) => {
            (most.min((budget.left() as f64 * share * at_once as f64) as u64), None)
        }
    };
    let width = if total < tuning::PARALLEL_WORK.get(control) as u64 { 1 } else { at_once };
    let [least, most] = tuning::ATTEMPT_WORK.map(|work| work * size as u64);
    let work = (total / tuning::PLANNED_ATTEMPTS).clamp(least.min(most), most).min(total / width);
    let mut rng = Rng::with_seed(control.rng().u64(..) ^ budget.used());
    let mut best = first;
    let mut used = 0;
    let [fewest, most] = tuning::MOST_ATTEMPTS;
    let attempts = (size / tuning::SIZE_PER_ATTEMPT).clamp(fewest, most);
    for wave in 0..attempts / width as usize {
        let by_time = time_share.zip(seconds.zip(budget.seconds_left()));
        let progress =
            by_time.map_or(used as f64 / total.max(1) as f64, |(share, (before, now))| {
                if now > 0.0 { (before - now) / (share * before) } else { 1.0 }
            });
        // The next wave is not begun if most of it would come too late.
        if best.is_perfect() || (wave > 0 && progress * (1.0 + 0.7 / wave as f64) >= 1.0) {
            break;
        }
        let progress = progress.max((wave * width as usize) as f64 / attempts as f64);
        // Where nothing valid has come of fresh starts, the first outcome is the one to improve.
        let is_fresh =
            wave == 0 || progress < tuning::FRESH_SHARE || !control.runs(Stage::Restarts);
        let parent = (!is_fresh).then_some(&best.labels[..]);
        let seed = rng.u64(..);
        let outcomes = control.map(width as usize, usize::MAX, |task| {
            let mut rng = Rng::with_seed(seed ^ task as u64);
            let mut allotted = if time_share.is_some() {
                budget.fork(u64::MAX)
            } else {
                Budget::unlimited(control)
            };
            Ok((attempt(parent, work, &mut rng, &mut allotted)?, allotted.used()))
        })?;
        for (outcome, spent) in outcomes {
            used += spent.max(1);
            budget.charge((spent / width) as usize)?;
            if outcome.is_better(&best) {
                best = outcome;
            }
        }
    }
    Ok(best)
}
