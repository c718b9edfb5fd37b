//! Lin and Kernighan's variable-depth search for a shorter tour. At a depth of one it is 3-Opt.
//!
//! A *chain* removes the edge from its first site `t1` to a neighbour, which leaves a path. It
//! joins the free end of that path to a candidate, removes an edge there, and so on, for as long as
//! more length has been removed than added. It succeeds as soon as joining the free end to `t1`
//! shortens the tour. One *step* of a chain exchanges up to three edges, and the sites that it
//! meets are `t1` to `t6`, as is usual in the literature.
//!
//! A *kick* leaves a local optimum by a random double bridge, which the search then repairs.
//! Repeating that is iterated Lin-Kernighan.
//!
//! Kicks shorten the median tour by 1 %, and that of a circuit board by 11 %.
//! Those at long edges gain nothing on most inputs, and 0.3 % on the circuit board.

use std::collections::VecDeque;

use super::candidates::{Candidate, Candidates, LONGEST};
use super::cycle::Tour;
use super::tuning;
use crate::control::{Budget, Stage, Stoppable};
use crate::space::RowView;

/// A gain below this fraction of the largest partial gain may be rounding. Taking it could make the
/// search cycle.
const NOISE: f64 = 1e-12;

/// The sites `t1` to `t6` of a step, in the order in which the chain meets them.
type ChainStep = [u32; 6];

/// How the three paths that a step leaves are joined again.
#[derive(Clone, Copy)]
enum Join {
    /// By two reversals, of which the first alone would give a tour.
    Nested,
    /// Two paths trade places.
    Swapped,
    /// Two paths are each reversed in place.
    Turned,
}

/// What trying all steps from one edge found.
enum StepOutcome {
    /// A step shortened the tour by this much, and has been applied.
    Gained(f64),
    /// No step shortens the tour yet. This one, not applied, leaves the largest partial gain.
    Open { step: ChainStep, join: Join, partial_gain: f64 },
    /// No step is worth following.
    Stuck,
}

/// A slot of the cache of edge lengths.
#[derive(Clone, Copy)]
struct CachedLength {
    /// The edge, with its lower end first.
    ends: [u32; 2],
    /// The distance between its ends, at most [`LONGEST`].
    length: f64,
}

/// A tour, and the state of the search that shortens it.
#[derive(Clone)]
pub(super) struct LinKernighan<'a> {
    /// The sites and their distances.
    view: &'a RowView<'a>,
    /// The sites that each site may be joined to.
    candidates: &'a Candidates,
    /// An edge that must stay, with its lower end first. Both ends are `u32::MAX` if there is none.
    fixed: [u32; 2],
    /// The current tour.
    pub tour: Tour,
    /// The exchanges that can still be taken back.
    journal: Vec<[u32; 4]>,
    /// The sites from which a chain is worth trying, because an edge of theirs has changed.
    queue: VecDeque<u32>,
    /// Whether each site is in the queue.
    is_queued: Vec<bool>,
    /// The edges that the current chain has added, and must not remove.
    added: Vec<[u32; 2]>,
    /// Recent edge lengths, hashed by their ends. It is empty if measuring is cheap.
    cache: Vec<CachedLength>,
    /// About the nanoseconds spent since the budget was last charged.
    work: usize,
}

/// The edge between two sites, with its lower end first.
fn edge(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

impl<'a> LinKernighan<'a> {
    pub fn new(
        view: &'a RowView,
        candidates: &'a Candidates,
        fixed: Option<[u32; 2]>,
        order: Vec<u32>,
    ) -> Self {
        let is_slow = view.cost() > tuning::CHEAP_DISTANCE_COST || view.is_rounded();
        let wanted = (tuning::CACHED_LENGTHS_PER_SITE * order.len()).next_power_of_two();
        let slots = if is_slow { wanted.min(tuning::MOST_CACHED_LENGTHS) } else { 0 };
        Self {
            view,
            candidates,
            fixed: fixed.map_or([u32::MAX; 2], |[a, b]| edge(a, b)),
            is_queued: vec![false; order.len()],
            tour: Tour::new(order),
            journal: Vec::new(),
            queue: VecDeque::new(),
            added: Vec::new(),
            cache: vec![CachedLength { ends: [u32::MAX; 2], length: 0.0 }; slots],
            work: 0,
        }
    }

    /// The length of an edge. That of the fixed edge is minus infinity, so removing it never gains.
    #[inline(always)]
    fn length(&mut self, a: u32, b: u32) -> f64 {
        let ends = edge(a, b);
        self.work += 16;
        if ends == self.fixed {
            return f64::NEG_INFINITY;
        }
        let measured =
            || Some(self.view.distance(a, b)).filter(|&length| length < LONGEST).unwrap_or(LONGEST);
        if self.cache.is_empty() {
            return measured();
        }
        let slot = (ends[0] as usize * 0x9E37_79B1 + ends[1] as usize) & (self.cache.len() - 1);
        if self.cache[slot].ends != ends {
            self.cache[slot] = CachedLength { ends, length: measured() };
            self.work += 20 + self.view.cost();
        }
        self.cache[slot].length
    }

    pub fn total_length(&self) -> f64 {
        (0..self.view.len() as u32)
            .map(|site| self.view.distance(site, self.tour.step(site, true)))
            .sum()
    }

    fn exchange(&mut self, sites: [u32; 4]) {
        self.tour.exchange(sites);
        self.journal.push(sites);
    }

    /// Takes back the latest exchanges, until the journal has this `length`.
    fn undo_to(&mut self, length: usize) {
        for [a, b, c, d] in self.journal.drain(length..).rev() {
            self.tour.exchange([a, c, b, d]);
        }
    }

    fn apply(&mut self, [t1, t2, t3, t4, t5, t6]: ChainStep, join: Join) {
        let exchanges: &[_] = match join {
            Join::Nested => &[[t1, t2, t4, t3], [t1, t4, t6, t5]],
            Join::Swapped => &[[t1, t2, t3, t4], [t1, t3, t6, t5], [t3, t5, t2, t4]],
            Join::Turned => &[[t1, t2, t6, t5], [t2, t5, t3, t4]],
        };
        exchanges.iter().for_each(|&sites| self.exchange(sites));
    }

    /// Tries all steps that remove the edge `t1`-`t2`, and applies the first that shortens the
    /// tour.
    ///
    /// `partial_gain` is the length that the chain has removed, this edge included, less the length
    /// that it has added. `peak` is the largest partial gain so far.
    fn step(&mut self, t1: u32, t2: u32, partial_gain: f64, peak: f64) -> StepOutcome {
        let candidates = self.candidates;
        let forward = self.tour.step(t1, true) == t2;
        let beyond = self.tour.step(t2, forward);
        let mut outcome = StepOutcome::Stuck;
        let mut most = 0.0;
        for &Candidate { site: t3, length: joined } in
            candidates.of(t2).iter().take_while(|near| near.length < partial_gain)
        {
            if t3 == t1 || t3 == beyond {
                continue;
            }
            for is_nested in [true, false] {
                let t4 = self.tour.step(t3, forward != is_nested);
                let partial_gain = partial_gain - joined + self.length(t3, t4);
                if self.added.contains(&edge(t3, t4)) {
                    continue;
                }
                let peak = peak.max(partial_gain);
                let gain = if is_nested { partial_gain - self.length(t4, t1) } else { 0.0 };
                if gain > NOISE * peak {
                    self.exchange([t1, t2, t4, t3]);
                    return StepOutcome::Gained(gain);
                }
                let other = self.tour.step(t4, forward != is_nested);
                for &Candidate { site: t5, length: joined } in
                    candidates.of(t4).iter().take_while(|near| near.length < partial_gain)
                {
                    if t5 == t3 || t5 == other || t5 == t1 {
                        continue;
                    }
                    self.work += 16;
                    // Each way to reconnect, and whether `t6` then comes after `t5`.
                    let joins: &[_] = match (is_nested, self.tour.between([t2, t5, t3], forward)) {
                        (true, true) => &[(Join::Nested, true)],
                        (true, false) => &[(Join::Nested, false)],
                        (false, true) if t5 == t2 => &[(Join::Swapped, true)],
                        (false, true) => &[(Join::Swapped, true), (Join::Turned, false)],
                        (false, false) => &[],
                    };
                    for &(join, onward) in joins {
                        let t6 = self.tour.step(t5, onward == forward);
                        let partial_gain = partial_gain - joined + self.length(t5, t6);
                        let gain = partial_gain - self.length(t6, t1);
                        let step = [t1, t2, t3, t4, t5, t6];
                        if gain > NOISE * peak.max(partial_gain) {
                            self.apply(step, join);
                            return StepOutcome::Gained(gain);
                        }
                        if partial_gain > most
                            && partial_gain > candidates.of(t6)[0].length
                            && !self.added.contains(&edge(t5, t6))
                        {
                            outcome = StepOutcome::Open { step, join, partial_gain };
                            most = partial_gain;
                        }
                    }
                }
            }
        }
        outcome
    }

    /// Follows a chain of at most `depth` steps, and returns by how much it shortened the tour.
    fn chain(&mut self, t1: u32, mut free_end: u32, depth: usize) -> f64 {
        let mark = self.journal.len();
        let mut partial_gain = self.length(t1, free_end);
        let mut peak = partial_gain;
        self.added.clear();
        for left in (0..depth).rev() {
            match self.step(t1, free_end, partial_gain, peak) {
                StepOutcome::Gained(gain) => {
                    self.enqueue_since(mark);
                    return gain;
                }
                StepOutcome::Open { step, join, partial_gain: reached } if left > 0 => {
                    self.apply(step, join);
                    self.added.extend([edge(step[1], step[2]), edge(step[3], step[4])]);
                    free_end = step[5];
                    partial_gain = reached;
                    peak = peak.max(reached);
                }
                _ => break,
            }
        }
        self.undo_to(mark);
        0.0
    }

    fn enqueue(&mut self, site: u32) {
        if !std::mem::replace(&mut self.is_queued[site as usize], true) {
            self.queue.push_back(site);
        }
    }

    /// Queues the ends of every edge that has changed since the journal had the length `mark`.
    fn enqueue_since(&mut self, mark: usize) {
        for index in mark..self.journal.len() {
            self.journal[index].into_iter().for_each(|site| self.enqueue(site));
        }
    }

    /// Tries both chains from the next site in the queue, and returns the gain, which may be zero.
    /// Returns `None` if the queue is empty.
    fn improve_next(&mut self, depth: usize, budget: &mut Budget) -> Stoppable<Option<f64>> {
        budget.spend(std::mem::take(&mut self.work) + std::mem::take(&mut self.tour.work))?;
        let Some(site) = self.queue.pop_front() else { return Ok(None) };
        self.is_queued[site as usize] = false;
        let mut gains = [true, false]
            .into_iter()
            .map(|side| self.chain(site, self.tour.step(site, side), depth));
        Ok(Some(gains.find(|&gain| gain > 0.0).unwrap_or(0.0)))
    }

    /// Tries chains from all sites, and again from those whose edges change. Returns whether the
    /// tour became shorter.
    pub fn descend(&mut self, depth: usize, budget: &mut Budget) -> Stoppable<bool> {
        (0..self.view.len() as u32).for_each(|site| self.enqueue(site));
        let mut has_gained = false;
        while let Some(gain) = self.improve_next(depth, budget)? {
            has_gained |= gain > 0.0;
            self.journal.clear();
        }
        Ok(has_gained)
    }

    /// Four sites along a random walk over tour edges and candidates.
    fn walk(&mut self, rng: &mut fastrand::Rng) -> [u32; 4] {
        let mut site = rng.u32(..self.view.len() as u32);
        let stride = 2 << rng.u32(..tuning::WALK_SCALES);
        self.work += 50 * stride;
        [(); 4].map(|()| {
            for _ in 0..stride {
                let nearest = self.candidates.of(site);
                site = match rng.usize(..nearest.len() + 2) {
                    side @ 0..2 => self.tour.step(site, side == 0),
                    index => nearest[index - 2].site,
                };
            }
            site
        })
    }

    /// The start of the longest of some random edges. Long edges set the order of whole groups.
    fn long_edge(&mut self, rng: &mut fastrand::Rng) -> u32 {
        let samples = (self.view.len() / tuning::SITES_PER_LONG_EDGE_SAMPLE)
            .min(tuning::MOST_LONG_EDGE_SAMPLES);
        let sites: Vec<u32> = (0..samples + 1).map(|_| rng.u32(..self.view.len() as u32)).collect();
        let lengths =
            sites.into_iter().map(|site| (self.length(site, self.tour.step(site, true)), site));
        lengths.max_by(|(a, _), (b, _)| a.total_cmp(b)).map_or(0, |(_, site)| site)
    }

    /// Makes a double bridge between four nearby or long edges, and repairs the tour around it.
    /// Keeps the result unless it is longer.
    pub fn kick(&mut self, rng: &mut fastrand::Rng, budget: &mut Budget) -> Stoppable<()> {
        let mut starts = match rng.u32(..tuning::LONG_KICK_PERIOD) {
            0 if budget.control.runs(Stage::LongKicks) => [(); 4].map(|()| self.long_edge(rng)),
            _ => self.walk(rng),
        };
        budget.spend(100)?;
        starts.sort_by_key(|&site| self.tour.sequence_number(site));
        let edges = starts.map(|site| [site, self.tour.step(site, true)]);
        if !starts.is_sorted_by(|a, b| a != b)
            || edges.iter().any(|&[a, b]| edge(a, b) == self.fixed)
        {
            return Ok(());
        }
        let [[a1, a2], [b1, b2], [c1, c2], [d1, d2]] = edges;
        let mut gain: f64 = edges.map(|[a, b]| self.length(a, b)).iter().sum();
        gain -= [[a1, c2], [d1, b2], [c1, a2], [b1, d2]]
            .map(|[a, b]| self.length(a, b))
            .iter()
            .sum::<f64>();
        for sites in [[a1, a2, d1, d2], [a1, d1, c2, c1], [d1, c1, b2, b1], [c1, b1, a2, d2]] {
            self.exchange(sites);
        }
        self.enqueue_since(0);
        let outcome = loop {
            match self.improve_next(tuning::CHAIN_DEPTH, budget) {
                Ok(Some(more)) => gain += more,
                other => break other.map(drop),
            }
        };
        if gain < 0.0 {
            self.undo_to(0);
        }
        self.journal.clear();
        outcome
    }
}
