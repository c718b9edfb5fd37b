//! One minimum cut, by the method that suits the network.
//!
//! - Where many vertices have a terminal arc, flow is mostly local. [`search_trees`] finds it, and
//!   pseudoflow finishes if that takes too long.
//! - Where few have one and the arcs lead both ways, as in an image with seeds, either method can
//!   be several times quicker than the other, and nothing cheap tells which. Two threads try both.
//! - Other networks, such as those of transport, are left to pseudoflow.
//!
//! The smallest source side is unique, so the choice changes only the time.

use std::sync::OnceLock;

use super::network::{Arc, Capacity, Network};
use super::pseudoflow::{NEVER, Pseudoflow};
use super::search_trees::{self, TreeSide};
use super::tuning;
use crate::control::Control;
use crate::error::Result;

/// Returns 0 for each vertex on the smallest source side, and [`NEVER`] for the others.
/// `excess` is each vertex's capacity from the source less that to the sink.
pub(super) fn entries<C: Capacity>(
    mut network: Network<C>,
    mut excess: Vec<C>,
    control: &Control,
) -> Result<Vec<u32>> {
    let vertices = network.vertices();
    let terminals = excess.iter().filter(|&&excess| excess != C::ZERO).count();
    let has_few_terminals = terminals * tuning::VERTICES_PER_TERMINAL.get(control) < vertices;
    if !has_few_terminals || is_two_way(&network) {
        if has_few_terminals
            && control.threads() > 1
            && vertices >= tuning::RACED_VERTICES.get(control)
        {
            return race(network, excess, control);
        }
        let blocks = vertices / tuning::BLOCK_VERTICES.get(control);
        let passes = tuning::SEARCH_PASSES.get(control);
        let is_over = |work: usize, size: usize| work > passes * size;
        if let Some(sides) =
            search_trees::send_flow(&mut network, &mut excess, blocks, &is_over, control)?
        {
            return entries_of(&sides, 1, control);
        }
    }
    let mut flow = pseudoflow(network, excess, control)?;
    flow.solve().map(|()| flow.entries)
}

/// Whether fewer arcs lead out of the vertices with a deficit than out of those with an excess. The
/// side with the shorter border tends to be the smaller side of the cut.
fn is_sink_side_smaller<C: Capacity>(
    network: &Network<C>,
    excess: &[C],
    control: &Control,
) -> Result<bool> {
    let mut borders = [0; 2];
    control.each(excess.iter().enumerate(), |(vertex, &amount)| {
        if amount != C::ZERO {
            let is_outer = |arc: &&Arc<C>| excess[arc.head as usize] == C::ZERO;
            borders[usize::from(amount < C::ZERO)] +=
                network.leaving(vertex).iter().filter(is_outer).count();
        }
    })?;
    Ok(borders[1] < borders[0])
}

/// Whether, in a sample, few pairs of opposite arcs have capacity in one direction only.
fn is_two_way<C: Capacity>(network: &Network<C>) -> bool {
    // An odd stride, and whole vertices, keep the sample from following a grid's period.
    let vertices =
        (0..network.vertices()).step_by((network.vertices() / tuning::SAMPLED_VERTICES) | 1);
    let arcs = vertices.flat_map(|vertex| network.leaving(vertex));
    let is_one_way = |arc: &Arc<C>| (arc.capacity > C::ZERO) != (network.backwards(arc) > C::ZERO);
    let (count, one_way) = arcs
        .fold((0, 0), |(count, one_way), arc| (count + 1, one_way + usize::from(is_one_way(arc))));
    one_way * tuning::ARCS_PER_ONE_WAY <= count
}

fn entries_of(sides: &[TreeSide], source_side: TreeSide, control: &Control) -> Result<Vec<u32>> {
    control.tabulate(sides.len(), 1, |vertex| if sides[vertex] == source_side { 0 } else { NEVER })
}

/// Starts a pseudoflow, with no more excess than its sums can hold.
fn pseudoflow<'a, C: Capacity>(
    network: Network<C>,
    mut excess: Vec<C>,
    control: &'a Control,
) -> Result<Pseudoflow<'a, C>> {
    // Reading a vertex's reverse arcs is slow, and most vertices often have no excess.
    control.update(&mut excess, 8, |vertex, amount| {
        if *amount != C::ZERO {
            *amount = amount.limited_to(network.excess_limit(vertex));
        }
        Ok(())
    })?;
    Pseudoflow::new(network, excess, control)
}

/// Runs both methods at once, until one of them has the cut.
fn race<C: Capacity>(network: Network<C>, excess: Vec<C>, control: &Control) -> Result<Vec<u32>> {
    // Pseudoflow is quicker from the smaller side.
    let backwards = is_sink_side_smaller(&network, &excess, control)?;
    let copy = if backwards { network.reversed(control)? } else { network.copy(control)? };
    let winner = OnceLock::new();
    let is_decided = || winner.get().is_some();
    let by_trees = |mut network, mut excess: Vec<C>, source_side| {
        let sides =
            search_trees::send_flow(&mut network, &mut excess, 1, &|_, _| is_decided(), control)?;
        sides.map(|sides| entries_of(&sides, source_side, control)).transpose()
    };
    let by_pseudoflow = |network| {
        let signed = |vertex: usize| if backwards { -excess[vertex] } else { excess[vertex] };
        let mut flow = pseudoflow(network, control.tabulate(excess.len(), 1, signed)?, control)?;
        if !flow.solve_unless(tuning::PASSES_BETWEEN_RACED_RELABELLINGS, &is_decided)? {
            return Ok(None);
        }
        let (residual, excess, entries) = flow.into_residual();
        // No flow is left to send, so the trees only find what reaches the reversed deficits.
        if backwards { by_trees(residual, excess, -1) } else { Ok(Some(entries)) }
    };
    // Pseudoflow comes first, because it always ends even if no second thread is free.
    control.for_each(
        [(true, copy), (false, network)].into_iter(),
        |(is_pseudoflow, network)| {
            let entries = if is_pseudoflow {
                by_pseudoflow(network)?
            } else {
                by_trees(network, excess.clone(), 1)?
            };
            if let Some(entries) = entries {
                winner.get_or_init(|| entries);
            }
            Ok(())
        },
    )?;
    Ok(winner.into_inner().expect("pseudoflow, and trees that only grow, stop only for a winner"))
}
