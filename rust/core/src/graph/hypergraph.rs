//! A caller's list of nets.

use crate::control::Control;
use crate::error::{Result, ensure_indexable, ensure_memory, refuse};
use crate::sizes::Weights;

/// Checked nets, read in place. A pin that is repeated within a net counts once.
#[derive(Clone, Debug)]
pub struct Hypergraph<'a> {
    pub(crate) vertices: usize,
    starts: &'a [i64],
    pins: &'a [i64],
    pub(crate) weights: Weights<'a>,
}

impl<'a> Hypergraph<'a> {
    /// Net `i` joins the vertices `pins[starts[i]..starts[i + 1]]`, and has weight `i`.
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

    /// Calls `visit` on the number of each net of two pins or more, and on the `image` of each of
    /// its vertices, ascending.
    pub(crate) fn for_each_net(
        &self,
        image: &[u32],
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
                pins.iter_mut().for_each(|pin| *pin = image[*pin as usize]);
                pins.sort_unstable();
                visit(net, &pins);
            }
        }
        Ok(())
    }
}
