//! What each vertex brings to a part, and the part that it is fixed to.
//!
//! A *measure* is one quantity to be balanced. Measure 0 is the size, and each further one is the
//! count of one class. The classes belong to *labellings*, such as the tasks of a data set, each of
//! which gives a row one class or none.

use std::ops::Range;

use crate::control::Control;
use crate::error::Result;
use crate::lists::Lists;
use crate::sizes::{Size, real};

/// In place of a part: the vertex is fixed to none, or none has taken it yet.
pub(crate) const FREE: u32 = u32::MAX;

/// In place of a class: the labelling says nothing about this row.
pub(crate) const NO_CLASS: u32 = u32::MAX;

/// The classes of one labelling.
#[derive(Clone)]
pub(crate) struct Labelling {
    pub measures: Range<usize>,
    /// The number of rows that have one of them.
    pub rows: usize,
}

/// How much of each measure each vertex has, and which vertices may not move.
#[derive(Clone)]
pub(crate) struct Demands {
    pub sizes: Vec<Size>,
    /// The number of measures, the size included.
    pub measures: usize,
    pub labellings: Vec<Labelling>,
    /// Each vertex's measures of classes, ascending, with their counts. Without classes, there are
    /// no lists.
    counts: Lists<[u32; 2]>,
    /// Each vertex's part or [`FREE`]. It is empty if all are free.
    fixed: Vec<u32>,
}

impl Demands {
    /// Vertices that are single rows of these `sizes`.
    ///
    /// Each of the `labellings` is empty, or holds each row's class or [`NO_CLASS`]. They must have
    /// fewer than 2³² entries in all. `fixed` is empty, or holds each row's part or [`FREE`].
    pub fn new(sizes: Vec<Size>, labellings: &[&[u32]], fixed: &[u32]) -> Self {
        let mut demands = Self {
            sizes,
            measures: 1,
            labellings: Vec::new(),
            counts: Lists::default(),
            fixed: if fixed.iter().all(|&part| part == FREE) { Vec::new() } else { fixed.to_vec() },
        };
        // Each labelling that has any class, and the measure of its class 0.
        let mut columns = Vec::new();
        for classes in labellings {
            let given = || classes.iter().filter(|&&class| class != NO_CLASS);
            let Some(&last) = given().max() else { continue };
            let measures = demands.measures..demands.measures + last as usize + 1;
            columns.push((classes, measures.start as u32));
            demands.measures = measures.end;
            demands.labellings.push(Labelling { measures, rows: given().count() });
        }
        for row in 0..if columns.is_empty() { 0 } else { demands.len() } {
            for (classes, first) in columns.iter().filter(|(classes, _)| classes[row] != NO_CLASS) {
                demands.counts.push_entry([first + classes[row], 1]);
            }
            demands.counts.end_list();
        }
        demands
    }

    pub fn len(&self) -> usize {
        self.sizes.len()
    }

    /// The measure and the count of each class that a `vertex` holds.
    #[inline(always)]
    pub fn classes(&self, vertex: usize) -> &[[u32; 2]] {
        if self.measures == 1 { &[] } else { self.counts.of(vertex) }
    }

    /// The part that a `vertex` must be in, or [`FREE`].
    #[inline(always)]
    pub fn fixed_part(&self, vertex: usize) -> u32 {
        self.fixed.get(vertex).copied().unwrap_or(FREE)
    }

    #[inline(always)]
    pub fn is_fixed(&self, vertex: usize) -> bool {
        self.fixed_part(vertex) != FREE
    }

    pub fn has_fixed(&self) -> bool {
        !self.fixed.is_empty()
    }

    /// Gives each fixed vertex its part as its label.
    pub fn place_fixed(&self, labels: &mut [u32]) {
        for (label, &part) in labels.iter_mut().zip(&self.fixed).filter(|(_, part)| **part != FREE)
        {
            *label = part;
        }
    }

    /// All that sets a `vertex` apart from others, as far as the loads go.
    pub fn content(&self, vertex: usize) -> (Size, &[[u32; 2]], u32) {
        (self.sizes[vertex], self.classes(vertex), self.fixed_part(vertex))
    }

    /// Calls `visit` with each measure that a `vertex` may have some of, and the amount.
    #[inline(always)]
    pub fn each(&self, vertex: usize, mut visit: impl FnMut(usize, Size)) {
        visit(0, self.sizes[vertex]);
        for &[measure, count] in self.classes(vertex) {
            visit(measure as usize, count.into());
        }
    }

    /// How many rows of the class of a `measure` a `vertex` holds.
    pub fn count(&self, vertex: usize, measure: usize) -> u32 {
        let classes = self.classes(vertex);
        let place = classes.binary_search_by_key(&(measure as u32), |entry| entry[0]);
        place.map_or(0, |place| classes[place][1])
    }

    /// For each measure, the vertices that have some of it, ascending.
    pub fn holders(&self, control: &Control) -> Result<Lists<u32, usize>> {
        let held = |vertex: usize| {
            let classes = self.classes(vertex).iter().map(|entry| entry[0] as usize);
            let measures = (self.sizes[vertex] > 0).then_some(0).into_iter().chain(classes);
            measures.map(move |measure| (measure, vertex as u32))
        };
        Lists::grouped(self.measures, (0..self.len()).flat_map(held), control)
    }

    /// The sum of each measure over all vertices.
    pub fn totals(&self) -> Vec<Size> {
        let mut totals = vec![0; self.measures];
        for vertex in 0..self.len() {
            self.each(vertex, |measure, amount| totals[measure] += amount);
        }
        totals
    }

    /// The demands of so many `groups`, given each vertex's. Those of no group are left out. A group
    /// with a fixed vertex is fixed.
    ///
    /// # Panics
    /// If two vertices of a group are fixed to different parts.
    pub fn contract(&self, group_of: &[u32], groups: usize) -> Self {
        let mut sizes = vec![0; groups];
        let mut fixed = vec![FREE; if self.has_fixed() { groups } else { 0 }];
        let mut entries = Vec::with_capacity(self.counts.entries().len());
        for (vertex, &group) in group_of.iter().enumerate() {
            let Some(size) = sizes.get_mut(group as usize) else { continue };
            *size += self.sizes[vertex];
            entries.extend(
                self.classes(vertex).iter().map(|&[measure, count]| [group, measure, count]),
            );
            if self.is_fixed(vertex) {
                let part = self.fixed[vertex];
                let known = std::mem::replace(&mut fixed[group as usize], part);
                assert!(known == FREE || known == part, "a group is fixed to two parts");
            }
        }
        entries.sort_unstable();
        let mut runs = entries.chunk_by(|a, b| a[..2] == b[..2]).peekable();
        let mut counts = Lists::default();
        for group in 0..if self.measures == 1 { 0 } else { groups as u32 } {
            while let Some(run) = runs.next_if(|run| run[0][0] == group) {
                counts.push_entry([run[0][1], run.iter().map(|entry| entry[2]).sum()]);
            }
            counts.end_list();
        }
        Self { sizes, measures: self.measures, labellings: self.labellings.clone(), counts, fixed }
    }

    /// For each vertex, a positive number that grows with its size and its counts of classes.
    pub fn bulks(&self) -> Vec<f64> {
        let totals = self.totals();
        let counts = real(totals[1..].iter().sum()).max(1.0);
        let size = real(totals[0]).max(1.0);
        let bulk = |vertex: usize| {
            let count: u32 = self.classes(vertex).iter().map(|entry| entry[1]).sum();
            f64::max(real(self.sizes[vertex]) / size, f64::from(count) / counts)
                + 1e-3 / self.len() as f64
        };
        (0..self.len()).map(bulk).collect()
    }
}
