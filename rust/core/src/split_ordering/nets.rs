//! The objectives of a hypergraph, as in footnote 1 of Alpert and Kahng's paper.
//!
//! A *net* is a set of vertices, which are its *pins*. A cluster cuts a net if it holds some of its
//! pins but not all. This file gives the costs of intervals to the dynamic program, and measures
//! any labels.

use std::ops::Range;

use super::dp_rp::IntervalCost;
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::graph::Hypergraph;
use crate::sizes::{Amount, Size, accurate_sum};
use crate::sort;

/// What to optimise over the nets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NetObjective {
    /// The weight of the nets that each cluster cuts, summed.
    Cut,
    /// The sum of each cluster's cut weight over its number of vertices, divided by n (k - 1).
    ScaledCost,
    /// The sum of (pins inside - 1) / (pins - 1) over each net and each cluster that it touches,
    /// times the net's weight. It is maximised.
    Absorption,
}

/// One vertex of one net.
#[derive(Clone, Copy)]
struct Pin {
    /// The vertex's position in the order.
    position: u32,
    /// How many positions back, around the cycle, the net's nearest other pin lies.
    nearest: u32,
    /// How many positions back its farthest other pin lies.
    farthest: u32,
    /// The net's weight, in integer units.
    weight: Size,
    /// What each pin after the first adds to the absorption: the weight over (pins - 1).
    absorption: f64,
}

/// A hypergraph laid out along an order.
pub(super) struct Pins {
    /// The pins of all nets, by position.
    pins: Vec<Pin>,
    /// The number of positions in one lap.
    vertices: usize,
    /// The objective whose costs are wanted.
    objective: NetObjective,
}

impl Pins {
    /// `positions` gives each vertex's place in the order.
    pub fn new(
        graph: &Hypergraph,
        positions: &[u32],
        objective: NetObjective,
        control: &Control,
    ) -> Result<Self> {
        let weights = &graph.weights;
        let vertices = graph.vertices as u32;
        let lightest =
            (0..weights.rows()).map(|net| weights.get(net)).filter(|&weight| weight > 0).min();
        if lightest.is_some_and(|weight| weights.is_blurred(weight)) {
            refuse!("net_weights spans too many orders of magnitude; round the tiniest to 0");
        }
        let mut pins = Vec::new();
        graph.for_each_net(positions, control, |net, members| {
            let weight = weights.get(net);
            let absorption = weight as f64 / (members.len() - 1) as f64;
            for (index, &position) in members.iter().enumerate() {
                let back = |steps: usize| {
                    (position + vertices - members[(index + steps) % members.len()]) % vertices
                };
                pins.push(Pin {
                    position,
                    nearest: back(members.len() - 1),
                    farthest: back(1),
                    weight,
                    absorption,
                });
            }
        })?;
        let most: Size = pins.iter().map(|pin| pin.weight).sum();
        if objective == NetObjective::Cut && weights.are_whole() && most > 1 << 53 {
            refuse!(
                "net_weights is too large for exact cuts, which need a total over all pins of at most 2**53; pass floats"
            );
        }
        sort::by_key(&mut pins, |pin| pin.position, control)?;
        Ok(Self { pins, vertices: graph.vertices, objective })
    }

    /// A fresh state for one pass of the dynamic program.
    pub fn cost(&self) -> NetCost<'_> {
        NetCost { pins: self, cuts: vec![0; 2 * self.vertices], changes: Vec::new() }
    }
}

/// What a new pin changes for the intervals that reach far enough back from it.
#[derive(Clone, Copy)]
struct Change {
    /// The change applies to the intervals that start at least this many positions before the pin.
    back: u32,
    /// What it adds to the weight of the cut nets.
    cut: i128,
    /// What it adds to the absorption.
    absorption: f64,
}

/// The costs of intervals under a [`NetObjective`]. Absorption is negated, so that less is better.
pub(super) struct NetCost<'a> {
    /// The hypergraph.
    pins: &'a Pins,
    /// The weight of the nets that the interval from each start cuts. These are integers, so that
    /// subtracting from them is exact.
    cuts: Vec<i128>,
    /// Scratch space for the changes that the newest vertex brings.
    changes: Vec<Change>,
}

impl IntervalCost for NetCost<'_> {
    fn extend(
        &mut self,
        first: usize,
        end: usize,
        wanted: Range<usize>,
        costs: &mut [f64],
    ) -> Result<()> {
        let all = &self.pins.pins;
        let position = ((end - 1) % self.pins.vertices) as u32;
        let onward = all[all.partition_point(|pin| pin.position < position)..].iter();
        self.changes.clear();
        for pin in onward.take_while(|pin| pin.position == position) {
            // The pin makes its net cut, unless the interval holds another of its pins already. An
            // interval that holds all the others no longer cuts it.
            let weight = pin.weight as i128;
            self.changes.extend([
                Change { back: 0, cut: weight, absorption: 0.0 },
                Change { back: pin.nearest, cut: -weight, absorption: pin.absorption },
                Change { back: pin.farthest, cut: -weight, absorption: 0.0 },
            ]);
        }
        self.changes.sort_by_key(|change| change.back);
        let mut cut = 0;
        let mut absorbed = 0.0;
        for (index, change) in self.changes.iter().enumerate() {
            cut += change.cut;
            absorbed += change.absorption;
            let until = self.changes.get(index + 1).map_or(end, |next| next.back as usize);
            let [from, to] =
                [until, change.back as usize].map(|back| end.saturating_sub(back).max(first));
            match self.pins.objective {
                NetObjective::Absorption => {
                    costs[from..to].iter_mut().for_each(|cost| *cost -= absorbed)
                }
                _ if cut == 0 => {}
                _ => self.cuts[from..to].iter_mut().for_each(|weight| *weight += cut),
            }
        }
        if self.pins.objective != NetObjective::Absorption {
            let is_scaled = self.pins.objective == NetObjective::ScaledCost;
            for start in wanted {
                // Two conversions of signed words are much quicker than one of 128 bits.
                let [high, low] = [self.cuts[start] >> 53, self.cuts[start] & ((1 << 53) - 1)];
                let weight = high as i64 as f64 * (1_u64 << 53) as f64 + low as i64 as f64;
                costs[start] =
                    if is_scaled { weight / (end - start) as i64 as f64 } else { weight };
            }
        }
        Ok(())
    }
}

/// The value of `labels`, which run from zero to `clusters - 1`.
pub(super) fn value(
    graph: &Hypergraph,
    labels: &[u32],
    clusters: usize,
    objective: NetObjective,
    control: &Control,
) -> Result<Amount> {
    ensure_defined(objective, clusters)?;
    let weights = &graph.weights;
    let mut whole_cut = 0;
    let mut terms = Vec::new();
    let mut counts = vec![0_u32; clusters];
    labels.iter().for_each(|&label| counts[label as usize] += 1);
    graph.for_each_net(labels, control, |net, labels| {
        let weight = weights.given(net);
        let touched = labels.chunk_by(u32::eq);
        let count = touched.clone().count();
        if count > 1 {
            whole_cut += weights.get(net) * count as Size;
        }
        terms.push(
            weight
                * match objective {
                    NetObjective::Absorption => {
                        (labels.len() - count) as f64 / (labels.len() - 1) as f64
                    }
                    _ if count == 1 => 0.0,
                    NetObjective::Cut => count as f64,
                    NetObjective::ScaledCost => {
                        touched.map(|run| 1.0 / f64::from(counts[run[0] as usize])).sum()
                    }
                },
        );
    })?;
    let sum = accurate_sum(terms.into_iter());
    Ok(match objective {
        NetObjective::Cut if weights.are_whole() => Amount::Whole(whole_cut),
        NetObjective::ScaledCost => {
            Amount::Real(sum / (graph.vertices as f64 * (clusters - 1) as f64))
        }
        _ => Amount::Real(sum),
    })
}

/// Refuses a number of `clusters` for which the objective has no value.
pub(super) fn ensure_defined(objective: NetObjective, clusters: usize) -> Result<()> {
    if objective == NetObjective::ScaledCost && clusters < 2 {
        refuse!("scaled_cost divides by the number of clusters minus one, so it needs two or more");
    }
    Ok(())
}
