//! Lin and Kernighan's variable-depth search, whose step exchanges up to three edges. At a depth
//! of one it is 3-Opt.
//!
//! A chain removes the edge from its `anchor` to a loose end, joins that end to a candidate,
//! removes an edge there, and so on, for as long as more has been removed than added. It succeeds
//! as soon as joining the loose end to the anchor shortens the tour.

use std::collections::VecDeque;

use super::candidates::Candidates;
use super::cycle::Tour;
use crate::control::{Budget, Stoppable};
use crate::space::RowView;

/// A gain below this part of the largest partial sum may be rounding, and could cycle.
const NOISE: f64 = 1e-12;

/// The sites of a step in the order in which the chain meets them, the anchor first.
type Step = [u32; 6];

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

enum Outcome {
    Gained(f64),
    /// No tour is shorter yet; this step leaves the most to spend.
    Open(Step, Join, f64),
    Stuck,
}

#[derive(Clone)]
pub(super) struct Improver<'a> {
    view: &'a RowView<'a>,
    candidates: &'a Candidates,
    /// An edge that must stay, with its lower end first.
    fixed: [u32; 2],
    pub tour: Tour,
    /// The exchanges that can still be taken back.
    journal: Vec<[u32; 4]>,
    /// The sites that are worth a look, and whether each is among them.
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    /// The edges that the current chain has added, and must not remove.
    added: Vec<[u32; 2]>,
    /// Recent lengths by their ends, where measuring is slow.
    memo: Vec<([u32; 2], f64)>,
    work: usize,
}

fn edge(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

impl<'a> Improver<'a> {
    pub fn new(
        view: &'a RowView,
        candidates: &'a Candidates,
        fixed: Option<[u32; 2]>,
        order: Vec<u32>,
    ) -> Self {
        let is_slow = view.cost() > 12 || view.is_rounded();
        let slots = if is_slow { (16 * order.len()).next_power_of_two().min(1 << 20) } else { 0 };
        Self {
            view,
            candidates,
            fixed: fixed.map_or([u32::MAX; 2], |[a, b]| edge(a, b)),
            is_queued: vec![false; order.len()],
            tour: Tour::new(order),
            journal: Vec::new(),
            queue: VecDeque::new(),
            added: Vec::new(),
            memo: vec![([u32::MAX; 2], 0.0); slots],
            work: 0,
        }
    }

    #[inline(always)]
    fn length(&mut self, a: u32, b: u32) -> f64 {
        let ends = edge(a, b);
        self.work += 16;
        if ends == self.fixed {
            return f64::NEG_INFINITY;
        }
        let measured =
            || Some(self.view.distance(a, b)).filter(|&length| length < 1e300).unwrap_or(1e300);
        if self.memo.is_empty() {
            return measured();
        }
        let slot = (ends[0] as usize * 0x9E37_79B1 + ends[1] as usize) & (self.memo.len() - 1);
        if self.memo[slot].0 != ends {
            self.memo[slot] = (ends, measured());
            self.work += 20 + self.view.cost();
        }
        self.memo[slot].1
    }

    pub fn total_length(&self) -> f64 {
        (0..self.view.len() as u32)
            .map(|site| self.view.distance(site, self.tour.step(site, true)))
            .sum()
    }

    /// About the length of a usual edge: the mean of those in a sample, without the longest.
    pub fn mean_length(&mut self) -> f64 {
        let sites = (0..self.view.len() as u32).step_by(self.view.len().div_ceil(256));
        let mut lengths: Vec<f64> =
            sites.map(|site| self.length(site, self.tour.step(site, true))).collect();
        lengths.sort_by(f64::total_cmp);
        lengths.truncate(lengths.len() * 19 / 20);
        lengths.iter().sum::<f64>() / lengths.len() as f64
    }

    fn exchange(&mut self, sites: [u32; 4]) {
        self.tour.exchange(sites);
        self.journal.push(sites);
    }

    fn undo_to(&mut self, length: usize) {
        for [a, b, c, d] in self.journal.drain(length..).rev() {
            self.tour.exchange([a, c, b, d]);
        }
    }

    fn apply(&mut self, [t1, t2, t3, t4, t5, t6]: Step, join: Join) {
        let exchanges: &[_] = match join {
            Join::Nested => &[[t1, t2, t4, t3], [t1, t4, t6, t5]],
            Join::Swapped => &[[t1, t2, t3, t4], [t1, t3, t6, t5], [t3, t5, t2, t4]],
            Join::Turned => &[[t1, t2, t6, t5], [t2, t5, t3, t4]],
        };
        exchanges.iter().for_each(|&sites| self.exchange(sites));
    }

    /// Tries all steps from the edge `t1`-`t2`, with `credit` to spend. Applies one that gains.
    fn step(&mut self, t1: u32, t2: u32, credit: f64, peak: f64) -> Outcome {
        let (candidates, forward) = (self.candidates, self.tour.step(t1, true) == t2);
        let (beyond, mut outcome, mut most) = (self.tour.step(t2, forward), Outcome::Stuck, 0.0);
        for &(t3, joined) in candidates.of(t2).iter().take_while(|link| link.1 < credit) {
            if t3 == t1 || t3 == beyond {
                continue;
            }
            for is_nested in [true, false] {
                let t4 = self.tour.step(t3, forward != is_nested);
                let credit = credit - joined + self.length(t3, t4);
                if self.added.contains(&edge(t3, t4)) {
                    continue;
                }
                let peak = peak.max(credit);
                let gain = if is_nested { credit - self.length(t4, t1) } else { 0.0 };
                if gain > NOISE * peak {
                    self.exchange([t1, t2, t4, t3]);
                    return Outcome::Gained(gain);
                }
                let other = self.tour.step(t4, forward != is_nested);
                for &(t5, joined) in candidates.of(t4).iter().take_while(|link| link.1 < credit) {
                    if t5 == t3 || t5 == other || t5 == t1 {
                        continue;
                    }
                    self.work += 16;
                    let joins: &[_] = match (is_nested, self.tour.between([t2, t5, t3], forward)) {
                        (true, true) => &[(Join::Nested, true)],
                        (true, false) => &[(Join::Nested, false)],
                        (false, true) if t5 == t2 => &[(Join::Swapped, true)],
                        (false, true) => &[(Join::Swapped, true), (Join::Turned, false)],
                        (false, false) => &[],
                    };
                    for &(join, onward) in joins {
                        let t6 = self.tour.step(t5, onward == forward);
                        let credit = credit - joined + self.length(t5, t6);
                        let (gain, step) = (credit - self.length(t6, t1), [t1, t2, t3, t4, t5, t6]);
                        if gain > NOISE * peak.max(credit) {
                            self.apply(step, join);
                            return Outcome::Gained(gain);
                        }
                        if credit > most
                            && credit > candidates.of(t6)[0].1
                            && !self.added.contains(&edge(t5, t6))
                        {
                            (outcome, most) = (Outcome::Open(step, join, credit), credit);
                        }
                    }
                }
            }
        }
        outcome
    }

    /// Follows a chain of at most `depth` steps, and returns by how much it shortened the tour.
    fn chain(&mut self, anchor: u32, mut loose: u32, depth: usize) -> f64 {
        let (mark, mut credit) = (self.journal.len(), self.length(anchor, loose));
        let mut peak = credit;
        self.added.clear();
        for left in (0..depth).rev() {
            match self.step(anchor, loose, credit, peak) {
                Outcome::Gained(gain) => {
                    self.wake_since(mark);
                    return gain;
                }
                Outcome::Open(step, join, rest) if left > 0 => {
                    self.apply(step, join);
                    self.added.extend([edge(step[1], step[2]), edge(step[3], step[4])]);
                    (loose, credit, peak) = (step[5], rest, peak.max(rest));
                }
                _ => break,
            }
        }
        self.undo_to(mark);
        0.0
    }

    fn wake(&mut self, site: u32) {
        if !std::mem::replace(&mut self.is_queued[site as usize], true) {
            self.queue.push_back(site);
        }
    }

    fn wake_since(&mut self, mark: usize) {
        for index in mark..self.journal.len() {
            self.journal[index].into_iter().for_each(|site| self.wake(site));
        }
    }

    /// Looks at the next site in the queue, and returns the gain; nothing if there is none.
    fn look(&mut self, depth: usize, budget: &mut Budget) -> Stoppable<Option<f64>> {
        budget.spend(std::mem::take(&mut self.work) + std::mem::take(&mut self.tour.work))?;
        let Some(site) = self.queue.pop_front() else { return Ok(None) };
        self.is_queued[site as usize] = false;
        let mut gains = [true, false]
            .into_iter()
            .map(|side| self.chain(site, self.tour.step(site, side), depth));
        Ok(Some(gains.find(|&gain| gain > 0.0).unwrap_or(0.0)))
    }

    /// Looks at all sites, and again at those whose edges change. Returns whether any did.
    pub fn descend(&mut self, depth: usize, budget: &mut Budget) -> Stoppable<bool> {
        (0..self.view.len() as u32).for_each(|site| self.wake(site));
        let mut has_gained = false;
        while let Some(gain) = self.look(depth, budget)? {
            has_gained |= gain > 0.0;
            self.journal.clear();
        }
        Ok(has_gained)
    }

    /// Four sites along a random walk over tour edges and candidates.
    fn walk(&mut self, rng: &mut fastrand::Rng) -> [u32; 4] {
        let (mut site, stride) = (rng.u32(..self.view.len() as u32), 2 << rng.u32(..7));
        self.work += 50 * stride;
        [(); 4].map(|()| {
            for _ in 0..stride {
                let links = self.candidates.of(site);
                site = match rng.usize(..links.len() + 2) {
                    side @ 0..2 => self.tour.step(site, side == 0),
                    index => links[index - 2].0,
                };
            }
            site
        })
    }

    /// The start of the longest of some random edges. Those set the order of whole groups.
    fn long_edge(&mut self, rng: &mut fastrand::Rng) -> u32 {
        let sites =
            (0..self.view.len().min(1600) / 8 + 1).map(|_| rng.u32(..self.view.len() as u32));
        let sites: Vec<u32> = sites.collect();
        let lengths =
            sites.into_iter().map(|site| (self.length(site, self.tour.step(site, true)), site));
        lengths.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, site)| site)
    }

    /// Makes a double bridge between four nearby or long edges, mends around it, and keeps the result
    /// unless it is longer by more than `slack`.
    pub fn kick(
        &mut self,
        depth: usize,
        slack: f64,
        rng: &mut fastrand::Rng,
        budget: &mut Budget,
    ) -> Stoppable<()> {
        let mut starts = match rng.u32(..16) {
            0 => [(); 4].map(|()| self.long_edge(rng)),
            _ => self.walk(rng),
        };
        budget.spend(100)?;
        starts.sort_by_key(|&site| self.tour.key(site));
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
        self.wake_since(0);
        let outcome = loop {
            match self.look(depth, budget) {
                Ok(Some(more)) => gain += more,
                other => break other.map(drop),
            }
        };
        self.undo_to(if gain < -slack || outcome.is_err() && gain < 0.0 {
            0
        } else {
            self.journal.len()
        });
        self.journal.clear();
        outcome
    }
}
