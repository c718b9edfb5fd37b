//! Nets, and the weight of those that a partition cuts.
//!
//! A net is a vertex, its *owner*, with some others, its *pins*. It is cut if any pin lies in
//! another part than the owner. With a row as the owner and its near rows as the pins, the cut
//! nets are the rows that leak.

use crate::control::Control;
use crate::error::Result;
use crate::lists::{ListSizes, Lists};
use crate::sort;

/// Nets in the order of their owners. None is without pins, and no two are alike.
pub(crate) struct Nets {
    owners: Vec<u32>,
    weights: Vec<u32>,
    pins: Lists<u32, usize>,
    /// For each vertex, the span of the nets that it owns.
    owned: Lists<()>,
    /// For each vertex, the nets of which it is a pin.
    pinned: Lists<u32, usize>,
}

impl Nets {
    /// Merges `count` nets over so many `vertices`. `read(net, pins)` appends a net's pins, in any
    /// order and with any repeats, and returns its owner and its weight.
    pub fn new(
        vertices: usize,
        count: usize,
        read: impl Fn(usize, &mut Vec<u32>) -> (u32, u32),
        control: &Control,
    ) -> Result<Self> {
        let mut all = Lists::<u32, usize>::default();
        // Each net's owner, a hash of its pins, its number in `all`, and its weight.
        let mut keys: Vec<(u32, u64, u32, u32)> = Vec::new();
        let mut seen = vec![usize::MAX; vertices];
        let mut pins = Vec::new();
        for net in 0..count {
            control.tick(net << 4 | 15)?;
            pins.clear();
            let (owner, weight) = read(net, &mut pins);
            seen[owner as usize] = net;
            pins.retain(|&pin| std::mem::replace(&mut seen[pin as usize], net) != net);
            if !pins.is_empty() {
                let hash = |pin: &u32| fastrand::Rng::with_seed((*pin).into()).u64(..);
                keys.push((
                    owner,
                    pins.iter().map(hash).fold(0, u64::wrapping_add),
                    all.len() as u32,
                    weight,
                ));
                all.push(&pins);
            }
        }
        sort::ascending(&mut keys, control)?;
        let (mut owners, mut weights, mut pins) = (Vec::new(), Vec::new(), Lists::default());
        // Two different nets with one hash would only blur the cost, which proves nothing.
        for alike in keys.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (owner, _, number, _) = alike[0];
            owners.push(owner);
            weights.push(alike.iter().map(|&(.., weight)| weight).sum());
            pins.push(all.of(number as usize));
        }
        let owned = owners.iter().map(|&owner| (owner as usize, ()));
        let owned = Lists::grouped(vertices, owned, control)?;
        let mut sizes = ListSizes::new(vertices, control)?;
        pins.entries().iter().for_each(|&pin| sizes.add(pin as usize, 1));
        let mut pinned = sizes.into_filler(0, control)?;
        for net in 0..pins.len() {
            pins.of(net).iter().for_each(|&pin| pinned.push(pin as usize, net as u32));
        }
        Ok(Self { owners, weights, pins, owned, pinned: pinned.finish() })
    }

    /// The nets over so many `groups`, given each vertex's.
    pub fn contract(&self, group_of: &[u32], groups: usize, control: &Control) -> Result<Self> {
        let read = |net: usize, pins: &mut Vec<u32>| {
            pins.extend(self.pins.of(net).iter().map(|&pin| group_of[pin as usize]));
            (group_of[self.owners[net] as usize], self.weights[net])
        };
        Self::new(groups, self.owners.len(), read, control)
    }

    /// The number of pins in all nets.
    pub fn pin_count(&self) -> usize {
        self.pins.entries().len()
    }

    /// The cost under some `labels`.
    pub(super) fn under(&self, labels: &[u32]) -> CutNets<'_> {
        let state = |net: usize| {
            let part = labels[self.owners[net] as usize];
            NetState { part, foreign: self.foreign(labels, net, part), weight: self.weights[net] }
        };
        CutNets { nets: self, states: (0..self.owners.len()).map(state).collect() }
    }

    /// The number of a net's pins outside a `part`.
    #[inline(always)]
    fn foreign(&self, labels: &[u32], net: usize, part: u32) -> u32 {
        self.pins.of(net).iter().map(|&pin| u32::from(labels[pin as usize] != part)).sum()
    }

    #[inline(always)]
    fn owned_by(&self, vertex: usize) -> std::ops::Range<usize> {
        self.owned.span(vertex)
    }
}

#[derive(Clone, Copy)]
struct NetState {
    /// The owner's part.
    part: u32,
    /// The number of pins outside that part.
    foreign: u32,
    weight: u32,
}

/// Nets, with what it takes to price a move quickly.
pub(super) struct CutNets<'a> {
    nets: &'a Nets,
    states: Vec<NetState>,
}

impl CutNets<'_> {
    pub fn total(&self) -> i64 {
        self.states.iter().filter(|net| net.foreign > 0).map(|net| i64::from(net.weight)).sum()
    }

    #[inline(always)]
    pub fn change(&self, labels: &[u32], vertex: usize, to: u32, work: &mut usize) -> i64 {
        let from = labels[vertex];
        let mut change = 0;
        for &net in self.nets.pinned.of(vertex) {
            let net = self.states[net as usize];
            let is_cut = (net.part == from) & (net.foreign == 0);
            let is_mended = (net.part == to) & (net.foreign == 1);
            change += i64::from(net.weight) * (i64::from(is_cut) - i64::from(is_mended));
        }
        for net in self.nets.owned_by(vertex) {
            let NetState { foreign, weight, .. } = self.states[net];
            let pins = self.nets.pins.of(net);
            if foreign == 0 {
                change += i64::from(weight);
            } else if foreign as usize == pins.len()
                && pins.iter().all(|&pin| labels[pin as usize] == to)
            {
                change -= i64::from(weight);
            }
        }
        *work += 2 * self.nets.pinned.of(vertex).len() + 5 * self.nets.owned_by(vertex).len();
        change
    }

    #[inline(always)]
    pub fn apply(&mut self, labels: &mut [u32], vertex: usize, to: u32, work: &mut usize) {
        let from = std::mem::replace(&mut labels[vertex], to);
        for &net in self.nets.pinned.of(vertex) {
            let net = &mut self.states[net as usize];
            net.foreign = net.foreign + u32::from(net.part == from) - u32::from(net.part == to);
        }
        for net in self.nets.owned_by(vertex) {
            self.states[net].part = to;
            self.states[net].foreign = self.nets.foreign(labels, net, to);
            *work += 5 + self.nets.pins.of(net).len();
        }
        *work += self.nets.pinned.of(vertex).len();
    }
}
