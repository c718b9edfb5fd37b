//! A caller's hypergraph, which is checked once and then read in place.
//!
//! A *net* is an edge that joins any number of vertices, and those are its *pins*.

use crate::control::Control;
use crate::error::{Result, ensure_indexable, ensure_memory, refuse};
use crate::sizes::Weights;

/// Checked nets, read in place. A pin that is repeated within a net counts once.
#[derive(Clone, Debug)]
pub struct Hypergraph<'a> {
    /// The number of vertices, which is at least one.
    pub(crate) vertices: usize,
    /// Where each net begins in `pins`, and where the last one ends.
    starts: &'a [i64],
    /// The vertices of all nets, one net after another.
    pins: &'a [i64],
    /// The weight of each net.
    pub(crate) weights: Weights<'a>,
}

impl<'a> Hypergraph<'a> {
    /// Checks a hypergraph, in linear time. Net `i` joins the vertices `pins[starts[i]..starts[i +
    /// 1]]`, and has entry `i` of the `weights`.
    ///
    /// # Errors
    /// [`Input`](crate::Error::Input) if there are no vertices, if a pin is not a vertex, if
    /// `starts` does not ascend from 0 to the number of pins, or unless each net has one weight.
    /// [`Memory`](crate::Error::Memory) if there is no room to work on it.
    pub fn new(
        vertices: usize,
        starts: &'a [i64],
        pins: &'a [i64],
        weights: Weights<'a>,
    ) -> Result<Self> {
        if vertices == 0 {
            refuse!("X has no vertices");
        }
        ensure_indexable(vertices, "vertices")?;
        ensure_indexable(pins.len(), "pins")?;
        ensure_memory(100 * (vertices + pins.len()) as u128, "the hypergraph")?;
        let ends = (starts.first(), starts.last());
        if ends != (Some(&0), Some(&(pins.len() as i64))) || !starts.is_sorted() {
            refuse!("the starts of the nets must ascend from 0 to the number of pins");
        }
        if weights.rows() != starts.len() - 1 {
            refuse!("X has {} nets but {} net_weights", starts.len() - 1, weights.rows());
        }
        if let Some(pin) = pins.iter().find(|&pin| !(0..vertices as i64).contains(pin)) {
            refuse!("a net of X holds vertex {pin}, but X has {vertices} vertices");
        }
        Ok(Self { vertices, starts, pins, weights })
    }

    /// Calls `visit` for each net of two or more distinct pins. It gets the net's number, and what
    /// `mapping` gives for each of those pins, ascending.
    pub(crate) fn for_each_net(
        &self,
        mapping: &[u32],
        control: &Control,
        mut visit: impl FnMut(usize, &[u32]),
    ) -> Result<()> {
        let mut pins = Vec::new();
        for (net, ends) in self.starts.windows(2).enumerate() {
            control.tick(net)?;
            pins.clear();
            pins.extend(
                self.pins[ends[0] as usize..ends[1] as usize].iter().map(|&pin| pin as u32),
            );
            pins.sort_unstable();
            pins.dedup();
            if pins.len() > 1 {
                pins.iter_mut().for_each(|pin| *pin = mapping[*pin as usize]);
                pins.sort_unstable();
                visit(net, &pins);
            }
        }
        Ok(())
    }
}
