//! Distances that are given for some pairs only.

use super::matrix::not_a_distance;
use super::near::{Neighbours, keep_shortest};
use crate::control::Control;
use crate::error::{Result, ensure_memory, refuse};
use crate::graph::Edge;
use crate::message::X;

/// A checked list of pairs. Direction does not count. Loops and infinite distances are ignored.
pub(crate) struct PairList<'a> {
    pairs: &'a [[i64; 2]],
    distances: &'a [f64],
    /// Each row's partners, ascending by row, if the list is to answer for single pairs.
    index: Option<Neighbours>,
}

impl<'a> PairList<'a> {
    pub fn new(
        rows: usize,
        pairs: &'a [[i64; 2]],
        distances: &'a [f64],
        control: &Control,
    ) -> Result<Self> {
        if pairs.len() != distances.len() {
            refuse!("{X} has {} edges but {} weights", pairs.len(), distances.len());
        }
        for (index, (&[a, b], &distance)) in pairs.iter().zip(distances).enumerate() {
            control.tick(index)?;
            if a.min(b) < 0 || a.max(b) >= rows as i64 {
                refuse!("edge {index} of {X} is ({a}, {b}), but {X} has {rows} vertices");
            }
            if a != b && (distance.is_nan() || distance < 0.0) {
                return Err(not_a_distance(a as usize, b as usize, distance));
            }
        }
        Ok(Self { pairs, distances, index: None })
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        let edges = self.pairs.iter().zip(self.distances);
        let edges = edges.filter(|([a, b], distance)| a != b && distance.is_finite());
        edges.map(|(&[a, b], &distance)| Edge::new(a as u32, b as u32, distance))
    }

    /// The pairs that are at most `limit` apart, each once at its least distance, sorted by their
    /// ends.
    pub fn within(&self, limit: f64, control: &Control) -> Result<Vec<Edge>> {
        let mut count = 0;
        control.each(self.edges(), |pair| count += usize::from(pair.weight <= limit))?;
        // The pairs, and two lists that hold each of them under both of its ends.
        ensure_memory(80 * count as u128, "reading the pairs")?;
        let mut pairs = Vec::with_capacity(count);
        control.each(self.edges(), |pair| pairs.extend((pair.weight <= limit).then_some(pair)))?;
        keep_shortest(&mut pairs, control)?;
        Ok(pairs)
    }

    /// A copy that answers for single pairs, and to which all but these `pairs` from
    /// [`Self::within`] are infinitely far.
    pub(super) fn indexed(&self, rows: usize, pairs: &[Edge], control: &Control) -> Result<Self> {
        Ok(Self {
            index: Some(Neighbours::of_pairs(rows, pairs.iter().copied(), control)?),
            ..*self
        })
    }

    pub(super) fn is_indexed(&self) -> bool {
        self.index.is_some()
    }

    /// The distance of two rows of an indexed list.
    pub(super) fn distance(&self, a: usize, b: usize) -> f64 {
        let index = self.index.as_ref().expect("a pair list without an index is read edge by edge");
        let partners = index.of(a as u32);
        match partners.binary_search_by_key(&(b as u32), |partner| partner.other) {
            Ok(place) => partners[place].distance,
            Err(_) if a == b => 0.0,
            Err(_) => f64::INFINITY,
        }
    }
}
