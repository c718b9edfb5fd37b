//! The parametric cut: the step at which each vertex joins the source side as the excesses rise.
//!
//! One pseudoflow can sweep all steps, but in each step it must touch every vertex that changes.
//! Where that is the larger cost, the middle step is solved first. Its two sides are then
//! independent problems on half the steps each, which keep the flow and can run on different
//! threads.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::network::{Capacity, Network};
use super::pseudoflow::{NEVER, Pseudoflow};
use super::tuning::{CHANGE_SAMPLES, HALVING_COST, STEPS_BETWEEN_CLEANUPS};
use crate::control::Control;
use crate::error::Result;
use crate::sort;

/// A run of steps, and the vertices that may join the source side during it.
struct Subproblem<C> {
    /// The residual network among those vertices.
    network: Network<C>,
    /// Those vertices, in the order of their numbers in `network`.
    members: Vec<Member<C>>,
    /// The steps still to solve. Before them, all members are on the sink side.
    steps: Range<usize>,
}

/// A vertex of a subproblem.
#[derive(Clone, Copy)]
struct Member<C> {
    /// Its number in the whole network.
    vertex: u32,
    /// The net flow that has entered it by its arcs, which adds to its excess.
    inflow: C,
}

/// A vertex whose excess rises during a sweep.
#[derive(Clone, Copy)]
struct Rising<C> {
    /// Its number in the subproblem.
    own: u32,
    /// The first step at which its excess changes.
    first_change: u32,
    /// The excess that the flow has been given for it so far.
    excess: C,
}

/// What all subproblems share.
struct Series<'a, E> {
    /// Gives the excess for a step and a vertex.
    excess: E,
    /// The earliest step at which each vertex is known to be on the source side.
    entries: Vec<AtomicU32>,
    /// The control of the call.
    control: &'a Control<'a>,
}

/// Each vertex's first step on the source side, or [`NEVER`], given its `excess` at each step.
pub(super) fn entries<C: Capacity>(
    network: Network<C>,
    steps: usize,
    excess: impl Fn(usize, usize) -> C + Sync,
    control: &Control,
) -> Result<Vec<u32>> {
    let vertices = network.vertices();
    let entries = control.tabulate(vertices, 1, |_| AtomicU32::new(NEVER))?;
    let members = control
        .tabulate(vertices, 1, |vertex| Member { vertex: vertex as u32, inflow: C::ZERO })?;
    let series = Series { excess, entries, control };
    let mut subproblems = vec![Subproblem { network, members, steps: 0..steps }];
    while !subproblems.is_empty() {
        // The largest go first, so that no thread is left alone with one at the end.
        subproblems.sort_by_key(|subproblem| std::cmp::Reverse(subproblem.members.len()));
        let mut halves: Vec<_> = subproblems.iter().map(|_| Vec::new()).collect();
        control.for_each(subproblems.into_iter().zip(&mut halves), |(subproblem, halves)| {
            if !series.is_worth_halving(&subproblem) {
                return series.sweep(subproblem);
            }
            series.halve(subproblem).map(|own| *halves = own)
        })?;
        subproblems = halves.into_iter().flatten().collect();
    }
    Ok(series.entries.into_iter().map(AtomicU32::into_inner).collect())
}

impl<C: Capacity, E: Fn(usize, usize) -> C + Sync> Series<'_, E> {
    /// A member's excess at one step, with the flow so far.
    #[inline(always)]
    fn at(&self, step: usize, Member { vertex, inflow }: Member<C>) -> C {
        (self.excess)(step, vertex as usize) + inflow
    }

    /// Whether a sample shows that a sweep would spend more on changing excesses than halving
    /// costs.
    fn is_worth_halving(&self, Subproblem { network, members, steps }: &Subproblem<C>) -> bool {
        let mut rng = fastrand::Rng::with_seed(0);
        let changes = |_: &usize| {
            let member = members[rng.usize(..members.len())];
            let step = rng.usize(steps.start + 1..steps.end);
            self.at(step - 1, member) != self.at(step, member)
        };
        let size = (network.arcs().len() + members.len()) as f64 / members.len() as f64;
        let enough = HALVING_COST.get(self.control) as f64 * size / steps.len() as f64;
        steps.len() > 1
            && enough < 1.0
            && (0..CHANGE_SAMPLES).filter(changes).count() as f64 > enough * CHANGE_SAMPLES as f64
    }

    /// Records the `entries` of some `members`, which count from the step `first`.
    fn record(&self, members: &[Member<C>], first: usize, entries: &[u32]) {
        for (&Member { vertex, .. }, &entry) in members.iter().zip(entries) {
            if entry != NEVER {
                self.entries[vertex as usize].store(first as u32 + entry, Relaxed);
            }
        }
    }

    /// Solves the middle step, and returns what is left to do on its two sides.
    fn halve(
        &self,
        Subproblem { network, members, steps }: Subproblem<C>,
    ) -> Result<Vec<Subproblem<C>>> {
        let middle = steps.start.midpoint(steps.end);
        let control = self.control;
        let excess = control.tabulate(members.len(), 4, |own| self.at(middle, members[own]))?;
        let mut flow = Pseudoflow::new(network, excess, control)?;
        flow.solve()?;
        self.record(&members, middle, &flow.entries);
        let (network, excess, entries) = flow.into_residual();
        let side = |own: usize| usize::from(entries[own] == NEVER);
        let mut sides = [Vec::new(), Vec::new()];
        for (own, &Member { vertex, .. }) in members.iter().enumerate() {
            control.tick(own)?;
            let inflow = excess[own] - (self.excess)(middle, vertex as usize);
            sides[side(own)].push(Member { vertex, inflow });
        }
        let ranges = [steps.start..middle, middle + 1..steps.end];
        let halves = network.divided(side, control)?.into_iter().zip(sides).zip(ranges);
        Ok(halves
            .map(|((network, members), steps)| Subproblem { network, members, steps })
            .filter(|subproblem| !(subproblem.members.is_empty() || subproblem.steps.is_empty()))
            .collect())
    }

    /// Solves the steps in turn, on one forest and one set of labels.
    fn sweep(&self, Subproblem { network, members, steps }: Subproblem<C>) -> Result<()> {
        let first = steps.start;
        let control = self.control;
        let excess = control.tabulate(members.len(), 4, |own| self.at(first, members[own]))?;
        let mut flow = Pseudoflow::new(network, excess, control)?;
        flow.solve()?;
        let later: Vec<usize> = (first + 1..steps.end).collect();
        let mut waiting = control.tabulate(members.len(), 32, |own| {
            let excess = self.at(first, members[own]);
            let is_open = flow.entries[own] == NEVER;
            let is_unchanged = |&step: &usize| !is_open || self.at(step, members[own]) == excess;
            let unchanged = if later.first().is_some_and(is_unchanged) {
                later.partition_point(is_unchanged)
            } else {
                0
            };
            Rising { own: own as u32, first_change: (first + 1 + unchanged) as u32, excess }
        })?;
        waiting.retain(|rising| (rising.first_change as usize) < steps.end);
        waiting.reverse();
        // Those that change last come first, so that each step takes its own from the end.
        sort::by_key(&mut waiting, |rising| (!rising.first_change, !rising.own), control)?;
        let mut active: Vec<Rising<C>> = Vec::new();
        for step in later {
            let not_yet = waiting.partition_point(|rising| rising.first_change as usize > step);
            active.extend(waiting.drain(not_yet..).rev());
            if (step - first) % STEPS_BETWEEN_CLEANUPS == 0 {
                active.retain(|rising| flow.entries[rising.own as usize] == NEVER);
                active.sort_by_key(|rising| rising.own);
            }
            for (index, Rising { own, excess, .. }) in active.iter_mut().enumerate() {
                control.tick(index)?;
                let now = self.at(step, members[*own as usize]);
                if now > *excess {
                    flow.add(*own, now - std::mem::replace(excess, now));
                }
            }
            flow.solve()?;
        }
        self.record(&members, first, &flow.entries);
        Ok(())
    }
}
