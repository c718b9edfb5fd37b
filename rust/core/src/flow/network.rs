//! A flow network: pairs of opposite arcs with integer capacities, in compressed adjacency arrays.

use std::ops::{Add, AddAssign, Neg, Range, Sub, SubAssign};

use super::part::ArrayPart;
use crate::control::Control;
use crate::error::Result;
use crate::lists::{ListSizes, Lists};

/// The integer type of a flow. Integers make flows exact, and make every search end.
pub(crate) trait Capacity:
    Copy
    + Ord
    + Send
    + Sync
    + Into<i128>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
{
    const ZERO: Self;
    const ONE: Self;

    /// Converts an integer that the caller knows to fit.
    fn from_whole(whole: i128) -> Self;

    /// Truncates a float, but never to zero, so that no arc vanishes. It saturates at a value that
    /// can be negated, and takes NaN as zero.
    fn from_real(real: f64) -> Self;

    /// Keeps an excess within `-limit..=limit`. Beyond the total of its vertex's arcs, more excess
    /// changes no cut, and might overflow.
    #[inline(always)]
    fn limited_to(self, limit: Self) -> Self {
        self.min(limit).max(-limit)
    }
}

macro_rules! capacity {
    ($($integer:ty),*) => {$(
        impl Capacity for $integer {
            const ZERO: Self = 0;
            const ONE: Self = 1;

            #[inline(always)]
            fn from_whole(whole: i128) -> Self {
                whole as Self
            }

            #[inline(always)]
            fn from_real(real: f64) -> Self {
                match real as Self {
                    0 => Self::from(real > 0.0) - Self::from(real < 0.0),
                    whole => whole.max(-Self::MAX),
                }
            }
        }
    )*};
}
capacity!(i64, i128);

/// An arc, which is stored with the vertex that it leaves.
#[derive(Clone, Copy)]
pub(crate) struct Arc<C> {
    /// The vertex that it enters.
    pub head: u32,
    /// The index of the arc that leads back.
    pub reverse: u32,
    /// What it can still carry.
    pub capacity: C,
}

/// Pairs of opposite arcs, grouped by the vertex that they leave.
pub(crate) struct Network<C> {
    /// A list for each vertex.
    arcs: Lists<Arc<C>>,
}

impl<C: Capacity> Network<C> {
    /// Each edge is its two ends, which differ, and its capacity forwards and backwards.
    pub fn new(
        vertices: usize,
        edges: impl Iterator<Item = ([u32; 2], [C; 2])> + Clone,
        control: &Control,
    ) -> Result<Self> {
        let mut degrees = ListSizes::new(vertices, control)?;
        control.each(edges.clone(), |(ends, _)| {
            ends.into_iter().for_each(|end| degrees.add(end as usize, 1));
        })?;
        let mut arcs =
            degrees.into_filler(Arc { head: 0, reverse: 0, capacity: C::ZERO }, control)?;
        control.each(edges, |([tail, head], [forwards, backwards])| {
            let [out, back] = [tail, head].map(|end| arcs.next_place(end as usize) as u32);
            arcs.push(tail as usize, Arc { head, reverse: back, capacity: forwards });
            arcs.push(head as usize, Arc { head: tail, reverse: out, capacity: backwards });
        })?;
        Ok(Self { arcs: arcs.finish() })
    }

    /// A clone that is made on all threads, and can be cancelled.
    pub fn copy(&self, control: &Control) -> Result<Self> {
        let arcs = control.tabulate(self.arcs().len(), 1, |arc| self.arcs()[arc])?;
        Ok(Self { arcs: self.arcs.with_entries(arcs) })
    }

    /// The same with every arc turned around.
    pub(super) fn reversed(&self, control: &Control) -> Result<Self> {
        let turned = |arc: &Arc<C>| Arc { capacity: self.backwards(arc), ..*arc };
        let arcs = control.tabulate(self.arcs().len(), 2, |arc| turned(&self.arcs()[arc]))?;
        Ok(Self { arcs: self.arcs.with_entries(arcs) })
    }

    /// Splits the network into those on the vertices of `side` 0 and of `side` 1, each renumbered
    /// in order. Arcs between the sides are dropped.
    pub fn divided(
        mut self,
        side: impl Fn(usize) -> usize,
        control: &Control,
    ) -> Result<[Self; 2]> {
        let mut counts = [0; 2];
        let mut degrees = [0; 2];
        let mut numbers = Vec::with_capacity(self.vertices());
        for vertex in 0..self.vertices() {
            numbers.push(counts[side(vertex)] as u32);
            counts[side(vertex)] += 1;
            degrees[side(vertex)] += self.span(vertex).len();
        }
        let mut halves = [0, 1].map(|side| Lists::with_capacity(counts[side], degrees[side]));
        for vertex in 0..self.vertices() {
            control.tick(vertex)?;
            let half: &mut Lists<Arc<C>> = &mut halves[side(vertex)];
            for index in self.span(vertex) {
                let Arc { head, mut reverse, capacity } = self.arcs()[index];
                if side(head as usize) != side(vertex) {
                    continue;
                }
                // The earlier arc of a pair leaves its new place behind for the later one.
                let place = half.entries().len() as u32;
                self.arcs_mut()[index].reverse = place;
                if (head as usize) < vertex {
                    reverse = self.arcs()[reverse as usize].reverse;
                    half.entries_mut()[reverse as usize].reverse = place;
                }
                half.push_entry(Arc { head: numbers[head as usize], reverse, capacity });
            }
            half.end_list();
        }
        Ok(halves.map(|arcs| Self { arcs }))
    }

    pub fn vertices(&self) -> usize {
        self.arcs.len()
    }

    /// All arcs, in the order of the vertices that they leave.
    #[inline(always)]
    pub fn arcs(&self) -> &[Arc<C>] {
        self.arcs.entries()
    }

    #[inline(always)]
    pub fn arcs_mut(&mut self) -> &mut [Arc<C>] {
        self.arcs.entries_mut()
    }

    /// Where each vertex's arcs begin, and the arcs to be changed.
    pub(super) fn starts_and_arcs(&mut self) -> (&[u32], &mut [Arc<C>]) {
        self.arcs.starts_and_entries()
    }

    /// The indices of the arcs that leave `vertex`.
    #[inline(always)]
    pub fn span(&self, vertex: usize) -> Range<usize> {
        self.arcs.span(vertex)
    }

    /// The arcs that leave `vertex`.
    #[inline(always)]
    pub fn leaving(&self, vertex: usize) -> &[Arc<C>] {
        self.arcs.of(vertex)
    }

    /// The capacity of the arc opposite to `arc`.
    #[inline(always)]
    pub fn backwards(&self, arc: &Arc<C>) -> C {
        self.arcs()[arc.reverse as usize].capacity
    }

    /// The total capacity of the arcs that leave `vertex`.
    pub fn degree(&self, vertex: usize) -> C {
        self.leaving(vertex).iter().fold(C::ZERO, |sum, arc| sum + arc.capacity)
    }

    /// One more than the arcs of `vertex` can carry in or out. More excess changes no cut.
    #[inline(always)]
    pub(super) fn excess_limit(&self, vertex: usize) -> C {
        let both =
            |[out, back]: [C; 2], arc: &Arc<C>| [out + arc.capacity, back + self.backwards(arc)];
        let [out, back] = self.leaving(vertex).iter().fold([C::ONE; 2], both);
        out.max(back)
    }

    /// Sends `amount` along `arc`, which turns capacities into residual ones.
    #[inline(always)]
    pub fn send(&mut self, arc: u32, amount: C) {
        ArrayPart::whole(self.arcs_mut()).send(arc, amount);
    }
}

impl<C: Capacity> ArrayPart<'_, Arc<C>> {
    /// [`Network::send`] for an `arc` that lies in this part, as its reverse must.
    #[inline(always)]
    pub fn send(&mut self, arc: u32, amount: C) {
        self[arc].capacity -= amount;
        let reverse = self[arc].reverse;
        self[reverse].capacity += amount;
    }
}
