//! Least cuts around a set that must merely not be empty, by a sweep of sources (Hao and Orlin).
//!
//! Each vertex in turn sends flow to the *outside*, then joins it. The flow stays: it runs between
//! outside vertices, so it changes no cut, and it keeps later paths short.

use super::network::Network;
use crate::control::Control;
use crate::error::Result;

pub(crate) struct SourceSweep<'a> {
    network: Network<i128>,
    pub is_outside: Vec<bool>,
    /// The vertices of the latest search, and the arc by which each of them was reached.
    queue: Vec<u32>,
    arrivals: Vec<u32>,
    /// Arcs visited.
    pub work: usize,
    control: &'a Control<'a>,
}

const UNSEEN: u32 = u32::MAX;

impl<'a> SourceSweep<'a> {
    /// The `network` must be undirected.
    pub fn new(network: Network<i128>, is_outside: Vec<bool>, control: &'a Control) -> Self {
        let arrivals = vec![UNSEEN; network.vertices()];
        Self { network, is_outside, queue: Vec::new(), arrivals, work: 0, control }
    }

    /// The least cut between `source` and the outside, and the vertices on its side; or, with no
    /// vertices, a lower bound that is at least `enough`. Then `source` joins the outside.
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

    /// Breadth first, sending flow along the search tree whenever it touches the outside.
    fn search(&mut self, source: u32, enough: i128, sent: &mut i128) -> Result<()> {
        self.queue.clear();
        self.queue.push(source);
        self.arrivals[source as usize] = 0;
        let (mut next, mut end) = (0, usize::MAX);
        while let Some(&vertex) = self.queue.get(next).filter(|_| *sent < enough && next < end) {
            next += 1;
            for index in self.network.span(vertex as usize) {
                self.work += 1;
                self.control.tick(self.work)?;
                let arc = self.network.arcs[index];
                if arc.capacity == 0 {
                    continue;
                } else if self.is_outside[arc.head as usize] {
                    let amount = self.augment(source, index as u32);
                    *sent += amount;
                    // The tree is going stale, so it is used only a little further.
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

    fn augment(&mut self, source: u32, last: u32) -> i128 {
        let before = |this: &Self, arc: u32| {
            let tail = this.network.arcs[this.network.arcs[arc as usize].reverse as usize].head;
            (tail != source).then(|| this.arrivals[tail as usize])
        };
        let path = std::iter::successors(Some(last), |&arc| before(self, arc));
        let amount = path.map(|arc| self.network.arcs[arc as usize].capacity).min().unwrap_or(0);
        let mut next = Some(last).filter(|_| amount > 0);
        while let Some(arc) = next {
            self.network.send(arc, amount);
            next = before(self, arc);
        }
        amount
    }
}
