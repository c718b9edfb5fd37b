//! Colouring by a SAT solver, which learns from the dead ends that backtracking would repeat.
//!
//! One variable says that a vertex has a colour. One clause for each vertex asks for some colour,
//! and one for each edge and colour forbids that both ends have it.

use std::cell::RefCell;

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};

use super::Colouring;
use super::conflicts::Conflicts;
use crate::control::{Budget, Halt, Stoppable};
use crate::error::ensure_memory;

/// Charges the solver's conflicts to a budget, and keeps the reason for stopping it.
struct Meter<'a, 'b> {
    /// The budget that pays for the search.
    budget: &'a mut Budget<'b>,
    /// The time that one conflict takes, roughly, in nanoseconds.
    cost: usize,
    /// Why the solver must stop, once it must.
    halt: &'a RefCell<Option<Halt>>,
}

impl Callbacks for Meter<'_, '_> {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt)
            && let Err(halt) = self.budget.spend(self.cost)
        {
            self.halt.replace(Some(halt));
        }
    }

    fn stop(&self) -> bool {
        self.halt.borrow().is_some()
    }
}

/// Decides whether the graph has a proper colouring. The vertices of the `clique` get the first
/// colours, which loses no solution.
pub(super) fn search(
    graph: &Conflicts,
    colours: usize,
    clique: &[usize],
    budget: &mut Budget,
) -> Stoppable<Colouring> {
    let count = graph.len();
    let is_allowed = |vertex: usize, colour: usize| {
        clique.get(colour).is_none_or(|&member| !graph.has(vertex, member))
    };
    // For each colour, the vertices that the clique does not keep from taking it.
    let allowed: Vec<Vec<usize>> = (0..colours)
        .map(|colour| (0..count).filter(|&vertex| is_allowed(vertex, colour)).collect())
        .collect();
    let pairs: usize = allowed.iter().map(|vertices| vertices.len().pow(2) / 2).sum();
    budget.spend(60 * pairs + 10 * count * colours)?;
    ensure_memory(64 * pairs as u128, "the exact search")?;
    let halt = RefCell::new(None);
    let control = budget.control;
    let meter = Meter { budget, cost: 5000 + pairs / 2, halt: &halt };
    let mut solver = Solver::new(SolverOpts::default(), meter);
    // The colours that each vertex may take, each with the literal that says that it does.
    let mut options: Vec<Vec<(u32, Lit)>> = vec![Vec::new(); count];
    let mut clause = Vec::new();
    for (colour, vertices) in allowed.iter().enumerate() {
        let literals: Vec<_> =
            vertices.iter().map(|_| Lit::new(solver.new_var_default(), true)).collect();
        for (index, (&vertex, &literal)) in vertices.iter().zip(&literals).enumerate() {
            control.check()?;
            options[vertex].push((colour as u32, literal));
            for (_, &other) in vertices[..index]
                .iter()
                .zip(&literals)
                .filter(|(other, _)| graph.has(vertex, **other))
            {
                [!literal, !other][..].clone_into(&mut clause);
                solver.add_clause_reuse(&mut clause);
            }
        }
    }
    for (vertex, options) in options.iter_mut().enumerate() {
        if let Some(fixed) = clique.iter().position(|&member| member == vertex) {
            options.retain(|&(colour, _)| colour as usize == fixed);
        }
        solver.add_clause_reuse(&mut options.iter().map(|&(_, literal)| literal).collect());
    }
    let answer = solver.solve_limited(&[]);
    match halt.take() {
        Some(Halt::Failed(error)) => Err(error.into()),
        _ if answer == lbool::FALSE => Ok(Colouring::Refuted),
        _ if answer == lbool::TRUE => {
            let taken = |options: &Vec<(u32, Lit)>| {
                options
                    .iter()
                    .find(|&&(_, literal)| solver.value_lit(literal) == lbool::TRUE)
                    .map(|&(colour, _)| colour)
            };
            Ok(Colouring::Found(
                options
                    .iter()
                    .map(|options| taken(options).expect("a clause asks for a colour"))
                    .collect(),
            ))
        }
        _ => Err(Halt::Spent),
    }
}
