//! DSATUR, the branch and bound of Brélaz (1979), with optional bounds on each colour's weight.
//!
//! The search colours one vertex at a time, and backtracks at a dead end. The next vertex is the
//! one with the fewest colours left, relative to how often it has caused a dead end. Unused colours
//! are interchangeable, so only the first of them is tried.

use super::conflicts::{Conflicts, ones, toggle};
use super::{Colouring, Colours, UNCOLOURED};
use crate::control::{Budget, Stoppable};
use crate::error::ensure_memory;
use crate::sizes::{Size, Window};

/// Bounds on the total weight of each colour.
#[derive(Clone, Copy)]
pub(super) struct WeightLimits<'a> {
    /// The weight of each vertex.
    pub weights: &'a [Size],
    /// The bounds that the total of every colour must meet.
    pub window: Window,
}

/// A proper colouring of some vertices, with the counts that guide the search.
struct PartialColouring<'a> {
    /// The graph that is being coloured.
    graph: &'a Conflicts,
    /// The bounds on the weight of each colour, if there are any.
    limits: Option<WeightLimits<'a>>,
    /// The number of colours.
    colours: usize,
    /// Each vertex's colour, or [`UNCOLOURED`].
    assigned: Colours,
    /// The vertices without a colour, one bit each.
    uncoloured: Vec<u64>,
    /// For each uncoloured vertex and each colour, the number of its neighbours of that colour.
    clashes: Vec<u32>,
    /// For each uncoloured vertex, the number of colours that none of its neighbours has.
    choices: Vec<u32>,
    /// For each vertex, one more than the number of times that it had no colour left.
    failures: Vec<u32>,
    /// The number of vertices of each colour.
    members: Vec<u32>,
    /// The total weight of each colour.
    loads: Vec<Size>,
}

impl PartialColouring<'_> {
    /// Gives `vertex` a colour if `GIVE`, and otherwise takes that colour back.
    fn change<const GIVE: bool>(&mut self, vertex: usize, colour: usize) {
        toggle(&mut self.uncoloured, vertex);
        self.assigned[vertex] = if GIVE { colour as u32 } else { UNCOLOURED };
        for other in self.graph.among(vertex, &self.uncoloured) {
            let clashes = &mut self.clashes[other * self.colours + colour];
            if GIVE {
                self.choices[other] -= u32::from(*clashes == 0);
                *clashes += 1;
            } else {
                *clashes -= 1;
                self.choices[other] += u32::from(*clashes == 0);
            }
        }
        let weight = self.limits.map_or(0, |limits| limits.weights[vertex]);
        if GIVE {
            self.members[colour] += 1;
            self.loads[colour] += weight;
        } else {
            self.members[colour] -= 1;
            self.loads[colour] -= weight;
        }
    }

    /// Whether no neighbour of `vertex` has the `colour`, and the colour has room for its weight.
    fn allows(&self, vertex: usize, colour: usize) -> bool {
        self.clashes[vertex * self.colours + colour] == 0
            && self.limits.is_none_or(|limits| {
                self.loads[colour] + limits.weights[vertex] <= limits.window.max
            })
    }

    /// The vertex to colour next, or `None` at a dead end. Some vertex must be uncoloured.
    fn choose(&mut self) -> Option<usize> {
        let mut best = None;
        let mut highest_urgency = 0.0;
        // For each colour, the uncoloured weight that may take it, and that can take no other.
        let mut available = vec![0; if self.limits.is_some() { self.colours } else { 0 }];
        let mut forced = available.clone();
        let mut uncoloured_weight = 0;
        for vertex in ones(self.uncoloured.iter().copied()) {
            let mut choices = self.choices[vertex];
            let mut relative_weight = 0.0;
            if let Some(WeightLimits { weights, window }) = self.limits {
                let weight = weights[vertex];
                let mut last_allowed = 0;
                choices = 0;
                for colour in (0..self.colours).filter(|&colour| self.allows(vertex, colour)) {
                    available[colour] += weight;
                    choices += 1;
                    last_allowed = colour;
                }
                forced[last_allowed] += if choices == 1 { weight } else { 0 };
                uncoloured_weight += weight;
                // The shifts bring both sizes into 64 bits, which convert to floats quickly.
                relative_weight =
                    (weight >> 32) as u64 as f64 / ((window.max >> 32) as u64 + 1) as f64;
            }
            let urgency = match choices {
                0 => {
                    self.failures[vertex] += 1;
                    return None;
                }
                1 => f64::INFINITY,
                _ => {
                    (f64::from(self.failures[vertex]) + relative_weight)
                        / f64::from(choices * choices)
                }
            };
            if urgency > highest_urgency {
                best = Some(vertex);
                highest_urgency = urgency;
            }
        }
        let Some(WeightLimits { window, .. }) = self.limits else { return best };
        // The uncoloured weight must cover what the colours still need, and fit into their room.
        let mut total_need = 0;
        let mut total_room = 0;
        for colour in 0..self.colours {
            let need = window.min.saturating_sub(self.loads[colour]).max(forced[colour]);
            let room = available[colour].min(window.max - self.loads[colour]);
            if need > room {
                return None;
            }
            total_need += need;
            total_room += room;
        }
        best.filter(|_| (total_need..=total_room).contains(&uncoloured_weight))
    }
}

/// Decides whether the graph has a proper colouring within the `limits`. The vertices of the
/// `clique` get the first colours, which loses no solution.
pub(super) fn search(
    graph: &Conflicts,
    colours: usize,
    clique: &[usize],
    limits: Option<WeightLimits>,
    budget: &mut Budget,
) -> Stoppable<Colouring> {
    let count = graph.len();
    ensure_memory(4 * (count * colours) as u128, "the exact search")?;
    budget.spend(count * colours)?;
    let mut state = PartialColouring {
        graph,
        limits,
        colours,
        assigned: vec![UNCOLOURED; count],
        uncoloured: graph.all(),
        clashes: vec![0; count * colours],
        choices: vec![colours as u32; count],
        failures: vec![1; count],
        members: vec![0; colours],
        loads: vec![0; colours],
    };
    for (colour, &vertex) in clique.iter().enumerate() {
        if colour == colours || !state.allows(vertex, colour) {
            return Ok(Colouring::Refuted);
        }
        state.change::<true>(vertex, colour);
    }
    let mut path: Vec<usize> = Vec::new();
    loop {
        let left = count - clique.len() - path.len();
        budget.spend(40 + left * if limits.is_some() { 10 + 3 * colours } else { 7 })?;
        if left == 0
            && limits.is_none_or(|limits| state.loads.iter().all(|&load| load >= limits.window.min))
        {
            return Ok(Colouring::Found(state.assigned));
        }
        let mut next = if left == 0 { None } else { state.choose() };
        let mut first_untried = 0;
        loop {
            if let Some(vertex) = next {
                let unused =
                    state.members.iter().position(|&members| members == 0).unwrap_or(colours - 1);
                let allowed = (first_untried..=unused).find(|&colour| state.allows(vertex, colour));
                if let Some(colour) = allowed {
                    state.change::<true>(vertex, colour);
                    path.push(vertex);
                    break;
                }
            }
            let Some(vertex) = path.pop() else { return Ok(Colouring::Refuted) };
            let colour = state.assigned[vertex] as usize;
            state.change::<false>(vertex, colour);
            next = Some(vertex);
            first_untried = colour + 1;
        }
    }
}
