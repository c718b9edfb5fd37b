//! The step at which each vertex joins the source side, as its excess rises from step to step.
//!
//! One pseudoflow can sweep all steps, but must touch every vertex that changes in each. Where
//! that is the larger cost, the middle step is solved first. Its two sides are then independent
//! problems on half the steps each, which keep the flow and can run on different threads.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::network::{Capacity, Network};
use super::pseudoflow::{NEVER, Pseudoflow};
use crate::control::{Control, Cutoff};
use crate::error::Result;
use crate::sort;

/// Pairs of a vertex and a step that estimate how many changes a sweep would make.
const SAMPLE: usize = 256;

/// What halving costs for each arc and vertex, in changes of one excess.
const HALVING_COST: Cutoff = Cutoff { usual: 6, lowered: 0 };

/// Vertices that are known to stay on the sink side before some steps.
struct Piece<C> {
    /// With residual capacities.
    network: Network<C>,
    /// Each vertex's number in the whole, and the flow that has entered it by its arcs.
    members: Vec<(u32, C)>,
    steps: Range<usize>,
}

struct Series<'a, E> {
    /// By step and vertex.
    excess: E,
    entries: Vec<AtomicU32>,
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
    let members = control.tabulate(vertices, 1, |vertex| (vertex as u32, C::ZERO))?;
    let series = Series { excess, entries, control };
    let mut pieces = vec![Piece { network, members, steps: 0..steps }];
    while !pieces.is_empty() {
        // The largest go first, so that no thread is left alone with one at the end.
        pieces.sort_by_key(|piece| std::cmp::Reverse(piece.members.len()));
        let mut halves: Vec<_> = pieces.iter().map(|_| Vec::new()).collect();
        control.for_each(pieces.into_iter().zip(&mut halves), |(piece, halves)| {
            if !series.is_worth_halving(&piece) {
                return series.sweep(piece);
            }
            series.halve(piece).map(|own| *halves = own)
        })?;
        pieces = halves.into_iter().flatten().collect();
    }
    Ok(series.entries.into_iter().map(AtomicU32::into_inner).collect())
}

impl<C: Capacity, E: Fn(usize, usize) -> C + Sync> Series<'_, E> {
    #[inline(always)]
    fn at(&self, step: usize, (vertex, inflow): (u32, C)) -> C {
        (self.excess)(step, vertex as usize) + inflow
    }

    fn is_worth_halving(&self, Piece { network, members, steps }: &Piece<C>) -> bool {
        let mut rng = fastrand::Rng::with_seed(0);
        let changes = |_: &usize| {
            let member = members[rng.usize(..members.len())];
            let step = rng.usize(steps.start + 1..steps.end);
            self.at(step - 1, member) != self.at(step, member)
        };
        let size = (network.arcs.len() + members.len()) as f64 / members.len() as f64;
        let enough = HALVING_COST.get(self.control) as f64 * size / steps.len() as f64;
        steps.len() > 1
            && enough < 1.0
            && (0..SAMPLE).filter(changes).count() as f64 > enough * SAMPLE as f64
    }

    /// Notes the `entries` of some `members`, counted from the step `first`.
    fn note(&self, members: &[(u32, C)], first: usize, entries: &[u32]) {
        for (&(vertex, _), &entry) in members.iter().zip(entries) {
            if entry != NEVER {
                self.entries[vertex as usize].store(first as u32 + entry, Relaxed);
            }
        }
    }

    /// Solves the middle step, and returns what is left to do on its two sides.
    fn halve(&self, Piece { network, members, steps }: Piece<C>) -> Result<Vec<Piece<C>>> {
        let (middle, control) = (steps.start.midpoint(steps.end), self.control);
        let excess = control.tabulate(members.len(), 4, |own| self.at(middle, members[own]))?;
        let mut flow = Pseudoflow::new(network, excess, control)?;
        flow.solve()?;
        self.note(&members, middle, &flow.entries);
        let (network, excess, entries) = flow.into_residual();
        let side = |own: usize| usize::from(entries[own] == NEVER);
        let mut sides = [Vec::new(), Vec::new()];
        for (own, &(vertex, _)) in members.iter().enumerate() {
            control.tick(own)?;
            sides[side(own)].push((vertex, excess[own] - self.at(middle, (vertex, C::ZERO))));
        }
        let ranges = [steps.start..middle, middle + 1..steps.end];
        let halves = network.divided(side, control)?.into_iter().zip(sides).zip(ranges);
        Ok(halves
            .map(|((network, members), steps)| Piece { network, members, steps })
            .filter(|piece| !(piece.members.is_empty() || piece.steps.is_empty()))
            .collect())
    }

    /// Solves the steps in turn, on one forest and one set of labels.
    fn sweep(&self, Piece { network, members, steps }: Piece<C>) -> Result<()> {
        let (first, control) = (steps.start, self.control);
        let excess = control.tabulate(members.len(), 4, |own| self.at(first, members[own]))?;
        let mut flow = Pseudoflow::new(network, excess, control)?;
        flow.solve()?;
        // Each vertex, the first step at which its excess changes, and how much it has had.
        let later: Vec<usize> = (first + 1..steps.end).collect();
        let mut changing = control.tabulate(members.len(), 32, |own| {
            let (had, is_open) = (self.at(first, members[own]), flow.entries[own] == NEVER);
            let sleeps = |&step: &usize| !is_open || self.at(step, members[own]) == had;
            let asleep =
                if later.first().is_some_and(sleeps) { later.partition_point(sleeps) } else { 0 };
            (own as u32, (first + 1 + asleep) as u32, had)
        })?;
        changing.retain(|&(_, wakes, _)| (wakes as usize) < steps.end);
        changing.reverse();
        // Those that wake last come first, so that each step takes its own from the end.
        sort::by_key(&mut changing, |&(own, wakes, _)| (!wakes, !own), control)?;
        let mut awake: Vec<(u32, C)> = Vec::new();
        for step in later {
            let asleep = changing.partition_point(|&(_, wakes, _)| wakes as usize > step);
            awake.extend(changing.drain(asleep..).rev().map(|(own, _, had)| (own, had)));
            if (step - first) % 8 == 0 {
                awake.retain(|&(own, _)| flow.entries[own as usize] == NEVER);
                awake.sort_by_key(|&(own, _)| own);
            }
            for (index, (own, had)) in awake.iter_mut().enumerate() {
                control.tick(index)?;
                let now = self.at(step, members[*own as usize]);
                if now > *had {
                    flow.add(*own, now - std::mem::replace(had, now));
                }
            }
            flow.solve()?;
        }
        self.note(&members, first, &flow.entries);
        Ok(())
    }
}
