//! Distances that are given for some pairs only.

use super::matrix::not_a_distance;
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::graph::Edge;

/// A checked list of pairs. Direction does not count, and loops are ignored.
pub(crate) struct PairList<'a> {
    pairs: &'a [[i64; 2]],
    distances: &'a [f64],
}

impl<'a> PairList<'a> {
    pub fn new(
        rows: usize,
        pairs: &'a [[i64; 2]],
        distances: &'a [f64],
        control: &Control,
    ) -> Result<Self> {
        if pairs.len() != distances.len() {
            refuse!("X has {} edges but {} weights", pairs.len(), distances.len());
        }
        for (index, (&[a, b], &distance)) in pairs.iter().zip(distances).enumerate() {
            control.tick(index)?;
            if a.min(b) < 0 || a.max(b) >= rows as i64 {
                refuse!("edge {index} of X is ({a}, {b}), but X has {rows} vertices");
            }
            if a != b && !(0.0..f64::INFINITY).contains(&distance) {
                return Err(not_a_distance(a as usize, b as usize, distance));
            }
        }
        Ok(Self { pairs, distances })
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        let edges = self.pairs.iter().zip(self.distances).filter(|([a, b], _)| a != b);
        edges.map(|(&[a, b], &distance)| Edge::new(a as u32, b as u32, distance))
    }
}
