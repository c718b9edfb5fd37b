//! The objectives of a hypergraph (the paper's footnote 1): their costs and their values.

use std::ops::Range;

use super::dp_rp::Cost;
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
    /// The same over each cluster's count of vertices, all over n (k - 1).
    ScaledCost,
    /// For each net and each cluster that it touches, (pins inside - 1) / (pins - 1). Maximised.
    Absorption,
}

/// A pin, with how far back along the cycle its net's nearest and farthest other pins lie.
#[derive(Clone, Copy)]
struct Pin {
    position: u32,
    nearest: u32,
    farthest: u32,
    /// The net's weight in units, and that over its pins but one.
    weight: Size,
    share: f64,
}

/// All pins, in order.
pub(super) struct Pins {
    pins: Vec<Pin>,
    vertices: usize,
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
        let (weights, vertices) = (&graph.weights, graph.vertices as u32);
        let lightest =
            (0..weights.rows()).map(|net| weights.get(net)).filter(|&weight| weight > 0).min();
        if lightest.is_some_and(|weight| weights.is_blurred(weight)) {
            refuse!("net_weights spans too many orders of magnitude; round the tiniest to 0");
        }
        let mut pins = Vec::new();
        graph.for_each_net(positions, control, |net, own| {
            let weight = weights.get(net);
            let share = weight as f64 / (own.len() - 1) as f64;
            for (index, &position) in own.iter().enumerate() {
                let back = |steps: usize| {
                    (position + vertices - own[(index + steps) % own.len()]) % vertices
                };
                pins.push(Pin {
                    position,
                    nearest: back(own.len() - 1),
                    farthest: back(1),
                    weight,
                    share,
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

    pub fn cost(&self) -> NetCost<'_> {
        NetCost { pins: self, cuts: vec![0; 2 * self.vertices], changes: Vec::new() }
    }
}

pub(super) struct NetCost<'a> {
    pins: &'a Pins,
    /// The weight that is cut from each start. Integers, because they are also subtracted from.
    cuts: Vec<i128>,
    /// What changes for the intervals that reach back so far: the cut, and the absorption.
    changes: Vec<(u32, i128, f64)>,
}

impl Cost for NetCost<'_> {
    fn extend(
        &mut self,
        first: usize,
        end: usize,
        wanted: Range<usize>,
        costs: &mut [f64],
    ) -> Result<()> {
        let (all, position) = (&self.pins.pins, ((end - 1) % self.pins.vertices) as u32);
        let own = all[all.partition_point(|pin| pin.position < position)..].iter();
        self.changes.clear();
        for pin in own.take_while(|pin| pin.position == position) {
            // The net is newly cut unless it was touched before, and is whole with all its pins.
            let weight = pin.weight as i128;
            self.changes.extend([
                (0, weight, 0.0),
                (pin.nearest, -weight, pin.share),
                (pin.farthest, -weight, 0.0),
            ]);
        }
        self.changes.sort_by_key(|change| change.0);
        let (mut cut, mut absorbed) = (0, 0.0);
        for (index, &(back, weight, share)) in self.changes.iter().enumerate() {
            (cut, absorbed) = (cut + weight, absorbed + share);
            let until = self.changes.get(index + 1).map_or(end, |next| next.0 as usize);
            let [from, to] = [until, back as usize].map(|back| end.saturating_sub(back).max(first));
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

/// The value of `labels`, which number so many `clusters` from zero.
pub(super) fn value(
    graph: &Hypergraph,
    (labels, clusters): (&[u32], usize),
    objective: NetObjective,
    control: &Control,
) -> Result<Amount> {
    ensure_defined(objective, clusters)?;
    let weights = &graph.weights;
    let (mut whole_cut, mut terms, mut counts) = (0, Vec::new(), vec![0_u32; clusters]);
    labels.iter().for_each(|&label| counts[label as usize] += 1);
    graph.for_each_net(labels, control, |net, labels| {
        let (weight, touched) = (weights.given(net), labels.chunk_by(u32::eq));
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

pub(super) fn ensure_defined(objective: NetObjective, clusters: usize) -> Result<()> {
    if objective == NetObjective::ScaledCost && clusters < 2 {
        refuse!("scaled_cost divides by the number of clusters minus one, so it needs two or more");
    }
    Ok(())
}
