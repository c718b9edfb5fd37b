//! Nets, and the weight of those that a partition cuts.
//!
//! A net is a vertex, its *owner*, with some others, its *pins*. It is cut if any pin lies in
//! another part than the owner. With a row as the owner and its near rows as the pins, the cut
//! nets are the rows that leak.

use super::annealing::Cost;
use crate::control::Control;
use crate::error::Result;
use crate::sort;

/// Lists of numbers, one after another.
#[derive(Default)]
struct Lists {
    /// List `i` ends at `ends[i]`.
    ends: Vec<usize>,
    entries: Vec<u32>,
}

impl Lists {
    #[inline(always)]
    fn of(&self, list: usize) -> &[u32] {
        let start = if list == 0 { 0 } else { self.ends[list - 1] };
        &self.entries[start..self.ends[list]]
    }

    fn push(&mut self, list: &[u32]) {
        self.entries.extend(list);
        self.ends.push(self.entries.len());
    }

    /// For each of so many `values`, the lists that hold it.
    fn inverse(&self, values: usize) -> Self {
        let mut ends = vec![0; values + 1];
        self.entries.iter().for_each(|&value| ends[value as usize + 1] += 1);
        (1..ends.len()).for_each(|value| ends[value] += ends[value - 1]);
        ends.pop();
        let mut entries = vec![0; self.entries.len()];
        for list in 0..self.ends.len() {
            for &value in self.of(list) {
                entries[ends[value as usize]] = list as u32;
                ends[value as usize] += 1;
            }
        }
        Self { ends, entries }
    }
}

/// Nets in the order of their owners. None is without pins, and no two are alike.
pub(crate) struct Nets {
    owners: Vec<u32>,
    weights: Vec<u32>,
    pins: Lists,
    /// The nets that vertex `v` owns begin at `owned[v]`.
    owned: Vec<u32>,
    /// For each vertex, the nets of which it is a pin.
    pinned: Lists,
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
        let mut all = Lists::default();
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
                    all.ends.len() as u32,
                    weight,
                ));
                all.push(&pins);
            }
        }
        sort::ascending(&mut keys, control)?;
        let mut nets = Self {
            owners: Vec::new(),
            weights: Vec::new(),
            pins: Lists::default(),
            owned: vec![0; vertices + 1],
            pinned: Lists::default(),
        };
        // Two different nets with one hash would only blur the cost, which proves nothing.
        for alike in keys.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (owner, _, number, _) = alike[0];
            nets.owners.push(owner);
            nets.weights.push(alike.iter().map(|&(.., weight)| weight).sum());
            nets.pins.push(all.of(number as usize));
            nets.owned[owner as usize + 1] += 1;
        }
        (1..=vertices).for_each(|vertex| nets.owned[vertex] += nets.owned[vertex - 1]);
        nets.pinned = nets.pins.inverse(vertices);
        Ok(nets)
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
        self.pins.entries.len()
    }

    /// The cost under some `labels`.
    pub fn under(&self, labels: &[u32]) -> CutNets<'_> {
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
        self.owned[vertex] as usize..self.owned[vertex + 1] as usize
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
pub(crate) struct CutNets<'a> {
    nets: &'a Nets,
    states: Vec<NetState>,
}

impl Cost for CutNets<'_> {
    fn total(&self, _: &[u32]) -> i64 {
        self.states.iter().filter(|net| net.foreign > 0).map(|net| i64::from(net.weight)).sum()
    }

    #[inline(always)]
    fn change(&self, labels: &[u32], vertex: usize, to: u32, work: &mut usize) -> i64 {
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
    fn apply(&mut self, labels: &mut [u32], vertex: usize, to: u32, work: &mut usize) {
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
