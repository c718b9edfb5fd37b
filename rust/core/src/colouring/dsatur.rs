//! Brélaz's branch and bound, with bounds on the weight of each colour.
//!
//! The next vertex is the one with the fewest colours left, relative to how often it has failed.
//! Unused colours are alike, so only the first of them is tried.

use super::conflicts::{Conflicts, ones, toggle};
use super::{Colours, UNCOLOURED};
use crate::control::{Budget, Stoppable};
use crate::error::ensure_memory;
use crate::sizes::{Size, Window};

/// A weight for each vertex, and the window of each colour's total.
pub(crate) type Loading<'a> = (&'a [Size], Window);

struct State<'a> {
    graph: &'a Conflicts,
    loading: Option<Loading<'a>>,
    colours: usize,
    own: Colours,
    open: Vec<u64>,
    /// For each open vertex and colour, its neighbours of that colour.
    clashes: Vec<u32>,
    /// For each open vertex, the colours without such a neighbour.
    choices: Vec<u32>,
    failures: Vec<u32>,
    members: Vec<u32>,
    loads: Vec<Size>,
}

impl State<'_> {
    /// Gives `vertex` a colour, or takes it back again.
    fn change<const GIVE: bool>(&mut self, vertex: usize, colour: usize) {
        toggle(&mut self.open, vertex);
        self.own[vertex] = if GIVE { colour as u32 } else { UNCOLOURED };
        for other in self.graph.among(vertex, &self.open) {
            let clashes = &mut self.clashes[other * self.colours + colour];
            if GIVE {
                self.choices[other] -= u32::from(*clashes == 0);
                *clashes += 1;
            } else {
                *clashes -= 1;
                self.choices[other] += u32::from(*clashes == 0);
            }
        }
        let weight = self.loading.map_or(0, |(weights, _)| weights[vertex]);
        let (members, load) = (self.members[colour], self.loads[colour]);
        (self.members[colour], self.loads[colour]) =
            if GIVE { (members + 1, load + weight) } else { (members - 1, load - weight) };
    }

    fn allows(&self, vertex: usize, colour: usize) -> bool {
        self.clashes[vertex * self.colours + colour] == 0
            && self
                .loading
                .is_none_or(|(weights, window)| self.loads[colour] + weights[vertex] <= window.max)
    }

    /// The vertex to colour next, or nothing at a dead end. Some vertex must be open.
    fn choose(&mut self) -> Option<usize> {
        let (mut best, mut most) = (None, 0.0);
        let mut offered = vec![0; if self.loading.is_some() { self.colours } else { 0 }];
        let (mut forced, mut rest) = (offered.clone(), 0);
        for vertex in ones(self.open.iter().copied()) {
            let (mut choices, mut bulk) = (self.choices[vertex], 0.0);
            if let Some((weights, window)) = self.loading {
                let (weight, mut last) = (weights[vertex], 0);
                choices = 0;
                for colour in (0..self.colours).filter(|&colour| self.allows(vertex, colour)) {
                    offered[colour] += weight;
                    (choices, last) = (choices + 1, colour);
                }
                forced[last] += if choices == 1 { weight } else { 0 };
                rest += weight;
                bulk = (weight >> 32) as u64 as f64 / ((window.max >> 32) as u64 + 1) as f64;
            }
            let urgency = match choices {
                0 => {
                    self.failures[vertex] += 1;
                    return None;
                }
                1 => f64::INFINITY,
                _ => (f64::from(self.failures[vertex]) + bulk) / f64::from(choices * choices),
            };
            if urgency > most {
                (best, most) = (Some(vertex), urgency);
            }
        }
        let Some((_, window)) = self.loading else { return best };
        let (mut needed, mut room) = (0, 0);
        for colour in 0..self.colours {
            let need = window.min.saturating_sub(self.loads[colour]).max(forced[colour]);
            let most = offered[colour].min(window.max - self.loads[colour]);
            if need > most {
                return None;
            }
            (needed, room) = (needed + need, room + most);
        }
        best.filter(|_| (needed..=room).contains(&rest))
    }
}

/// A colouring that gives the vertices of a `clique` the first colours, if there is one.
pub(super) fn search(
    graph: &Conflicts,
    colours: usize,
    clique: &[usize],
    loading: Option<Loading>,
    budget: &mut Budget,
) -> Stoppable<Option<Colours>> {
    let count = graph.len();
    ensure_memory(4 * (count * colours) as u128, "the exact search")?;
    budget.spend(count * colours)?;
    let mut state = State {
        graph,
        loading,
        colours,
        own: vec![UNCOLOURED; count],
        open: graph.all(),
        clashes: vec![0; count * colours],
        choices: vec![colours as u32; count],
        failures: vec![1; count],
        members: vec![0; colours],
        loads: vec![0; colours],
    };
    for (colour, &vertex) in clique.iter().enumerate() {
        if colour == colours || !state.allows(vertex, colour) {
            return Ok(None);
        }
        state.change::<true>(vertex, colour);
    }
    let mut path: Vec<usize> = Vec::new();
    loop {
        let left = count - clique.len() - path.len();
        budget.spend(40 + left * if loading.is_some() { 10 + 3 * colours } else { 7 })?;
        if left == 0
            && loading.is_none_or(|(_, window)| state.loads.iter().all(|&load| load >= window.min))
        {
            return Ok(Some(state.own));
        }
        let mut next = if left == 0 { None } else { state.choose().map(|vertex| (vertex, 0)) };
        loop {
            if let Some((vertex, from)) = next {
                let unused =
                    state.members.iter().position(|&members| members == 0).unwrap_or(colours - 1);
                if let Some(colour) = (from..=unused).find(|&colour| state.allows(vertex, colour)) {
                    state.change::<true>(vertex, colour);
                    path.push(vertex);
                    break;
                }
            }
            let Some(vertex) = path.pop() else { return Ok(None) };
            let colour = state.own[vertex] as usize;
            state.change::<false>(vertex, colour);
            next = Some((vertex, colour + 1));
        }
    }
}
