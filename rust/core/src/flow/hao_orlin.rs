//! Least cuts around a set that has no given vertex, but must not be empty (Hao and Orlin).
//!
//! The *outside* is the vertices that the set may not hold. Each other vertex in turn sends flow to
//! the outside along augmenting paths, and then joins it. The flow is kept: it runs between outside
//! vertices, so it changes no cut, and it keeps later paths short.

use super::network::Network;
use crate::control::Control;
use crate::error::Result;

/// The flow so far, and the state of the search for augmenting paths.
pub(crate) struct HaoOrlin<'a> {
    /// The residual network.
    network: Network<i128>,
    /// Whether each vertex is outside.
    pub is_outside: Vec<bool>,
    /// The vertices that the latest search reached.
    queue: Vec<u32>,
    /// The arc by which the current search reached each vertex, or [`UNSEEN`].
    arrivals: Vec<u32>,
    /// The number of arcs visited.
    pub work: usize,
    /// The control of the call.
    control: &'a Control<'a>,
}

const UNSEEN: u32 = u32::MAX;

impl<'a> HaoOrlin<'a> {
    /// The `network` must be undirected.
    pub fn new(network: Network<i128>, is_outside: Vec<bool>, control: &'a Control) -> Self {
        let arrivals = vec![UNSEEN; network.vertices()];
        Self { network, is_outside, queue: Vec::new(), arrivals, work: 0, control }
    }

    /// Returns the least cut between `source` and the outside, and the vertices on the source's
    /// side. If the cut is at least `enough`, it returns a lower bound of at least that, and no
    /// vertices. Either way, `source` then joins the outside.
    pub fn cut(&mut self, source: u32, enough: i128) -> Result<(i128, &[u32])> {
        let mut sent = 0;
        loop {
            let before = sent;
            self.search(source, enough, &mut sent)?;
            self.queue.iter().for_each(|&vertex| self.arrivals[vertex as usize] = UNSEEN);
            if sent >= enough || sent == before {
                self.is_outside[source as usize] = true;
                return Ok((sent, if sent < enough { &self.queue } else { &[] }));
            }
        }
    }

    /// Searches breadth first, and sends flow along the search tree whenever it touches the
    /// outside.
    fn search(&mut self, source: u32, enough: i128, sent: &mut i128) -> Result<()> {
        self.queue.clear();
        self.queue.push(source);
        self.arrivals[source as usize] = 0;
        let mut next = 0;
        let mut end = usize::MAX;
        while let Some(&vertex) = self.queue.get(next).filter(|_| *sent < enough && next < end) {
            next += 1;
            for index in self.network.span(vertex as usize) {
                self.work += 1;
                self.control.tick(self.work)?;
                let arc = self.network.arcs()[index];
                if arc.capacity == 0 {
                    continue;
                } else if self.is_outside[arc.head as usize] {
                    let amount = self.augment(source, index as u32);
                    *sent += amount;
                    // Flow saturates arcs of the tree, so the search goes on only a little further.
                    end = end.min(2 * next + 4);
                    if amount == 0 || *sent >= enough {
                        break;
                    }
                } else if self.arrivals[arc.head as usize] == UNSEEN {
                    self.arrivals[arc.head as usize] = index as u32;
                    self.queue.push(arc.head);
                }
            }
        }
        Ok(())
    }

    /// Sends as much as fits along the tree's path that ends with the arc `last`, and returns that.
    fn augment(&mut self, source: u32, last: u32) -> i128 {
        let before = |this: &Self, arc: u32| {
            let tail = this.network.arcs()[this.network.arcs()[arc as usize].reverse as usize].head;
            (tail != source).then(|| this.arrivals[tail as usize])
        };
        let path = std::iter::successors(Some(last), |&arc| before(self, arc));
        let amount = path.map(|arc| self.network.arcs()[arc as usize].capacity).min().unwrap_or(0);
        let mut next = Some(last).filter(|_| amount > 0);
        while let Some(arc) = next {
            self.network.send(arc, amount);
            next = before(self, arc);
        }
        amount
    }
}
