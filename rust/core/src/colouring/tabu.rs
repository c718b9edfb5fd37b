//! Mends a colouring that is nearly right, by tabu search (Hertz and de Werra, 1987).

use super::Colours;
use super::conflicts::Conflicts;
use crate::control::{Budget, Stoppable};

/// Completes the colouring `own`, and changes it for some `steps`. Returns whether it is proper.
pub(super) fn mend(
    graph: &Conflicts,
    colours: usize,
    own: &mut Colours,
    steps: usize,
    budget: &mut Budget,
) -> Stoppable<bool> {
    let count = graph.len();
    budget.spend(count * (count + colours))?;
    // For each colour and vertex, its neighbours of that colour, and until when it is barred.
    let (mut clashes, mut barred) = (vec![0_i32; count * colours], vec![0; count * colours]);
    for vertex in 0..count {
        if own.len() == vertex {
            own.push(
                (0..colours).min_by_key(|colour| clashes[colour * count + vertex]).unwrap_or(0)
                    as u32,
            );
        }
        graph
            .neighbours(vertex)
            .for_each(|other| clashes[own[vertex] as usize * count + other] += 1);
    }
    let mut rng = fastrand::Rng::with_seed(budget.used());
    for step in 0..steps {
        let (mut best, mut troubled) = (None, 0);
        for vertex in 0..count {
            let now = clashes[own[vertex] as usize * count + vertex];
            if now == 0 {
                continue;
            }
            troubled += 1;
            for colour in (0..colours).filter(|&colour| colour != own[vertex] as usize) {
                let change = clashes[colour * count + vertex] - now;
                if barred[colour * count + vertex] <= step
                    && best.is_none_or(|(least, _, _, _)| change <= least)
                {
                    let offer = (change, rng.u32(..), vertex, colour);
                    best = Some(best.map_or(offer, |best| offer.min(best)));
                }
            }
        }
        if troubled == 0 {
            return Ok(true);
        }
        budget.spend(3 * count + 3 * troubled * colours)?;
        let Some((_, _, vertex, colour)) = best else { continue };
        let former = std::mem::replace(&mut own[vertex], colour as u32) as usize;
        barred[former * count + vertex] = step + 2 + troubled + rng.usize(..10);
        for other in graph.neighbours(vertex) {
            clashes[former * count + other] -= 1;
            clashes[colour * count + other] += 1;
        }
    }
    Ok(false)
}
