//! The caller's capacities from the source and to the sink: their checks, their value at each step,
//! and what they add to each cut.

use std::ops::Range;

use super::totals::StepTotals;
use super::units::{LARGEST, Number};
use crate::control::Control;
use crate::error::{Result, refuse};

/// Terminal capacities in the caller's type `T`. The source's never fall, the sink's never rise.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Terminals<'a, T> {
    /// The capacities of every step, as a table with one row for each step and one column for each
    /// vertex, row after row.
    Steps {
        /// The capacities from the source.
        source: &'a [T],
        /// The capacities to the sink.
        sink: &'a [T],
    },
    /// Capacities that are linear in a parameter, and the ascending parameters, one for each step.
    Linear(Slopes<'a, T>, &'a [T]),
}

/// At λ, the capacities are `max(0, source + λ·source_slope)` and `max(0, sink − λ·sink_slope)`.
#[derive(Clone, Copy, Debug)]
pub struct Slopes<'a, T> {
    /// Each vertex's capacity from the source at λ = 0, before it is cut off at zero.
    pub(super) source: &'a [T],
    /// The same to the sink.
    pub(super) sink: &'a [T],
    /// How fast each capacity from the source rises.
    pub(super) source_slope: &'a [T],
    /// How fast each capacity to the sink falls.
    pub(super) sink_slope: &'a [T],
}

impl<'a, T> Slopes<'a, T> {
    /// Takes the capacities at λ = 0, and their slopes. Each array has one entry for each vertex,
    /// and no slope may be negative.
    pub fn new([source, sink]: [&'a [T]; 2], [source_slope, sink_slope]: [&'a [T]; 2]) -> Self {
        Self { source, sink, source_slope, sink_slope }
    }
}

impl<T: Copy> Slopes<'_, T> {
    /// The capacities from the source and to the sink, before they are cut off at zero.
    #[inline(always)]
    fn lines<N: Number + From<T>>(&self, parameter: N, vertex: usize) -> [N; 2] {
        let at = |numbers: &[T]| N::from(numbers[vertex]);
        [
            at(self.source) + parameter * at(self.source_slope),
            at(self.sink) - parameter * at(self.sink_slope),
        ]
    }

    /// A vertex's capacities from the source and to the sink at one `parameter`.
    #[inline(always)]
    pub(super) fn at<N: Number + From<T>>(&self, parameter: N, vertex: usize) -> [N; 2] {
        self.lines(parameter, vertex).map(|capacity| capacity.at_least(N::ZERO))
    }

    /// Refuses slopes and `parameters` that are malformed, or whose products could overflow.
    pub(super) fn check<N: Number + From<T>>(
        &self,
        vertices: usize,
        parameters: &[T],
        control: &Control,
    ) -> Result<()> {
        let real = |number: T| N::from(number).to_f64();
        if let Some(index) = parameters.iter().position(|&parameter| !real(parameter).is_finite()) {
            refuse!("parameter {index} is {}, but must be finite", real(parameters[index]));
        }
        if let Some(index) =
            parameters.windows(2).position(|pair| N::from(pair[1]) < N::from(pair[0]))
        {
            refuse!(
                "parameters must ascend, but entry {} is below entry {index}; sort them",
                index + 1
            );
        }
        let reach = parameters.iter().map(|&parameter| real(parameter).abs()).fold(0.0, f64::max);
        let largest = (N::UNLIMITED.to_f64() / 2_f64.powi(34)).min(LARGEST);
        for (name, bases, slopes) in
            [("source", self.source, self.source_slope), ("sink", self.sink, self.sink_slope)]
        {
            if bases.len() != vertices || slopes.len() != vertices {
                refuse!(
                    "{name} and {name}_slope must have one entry for each of the {vertices} vertices"
                );
            }
            for (vertex, (&base, &slope)) in bases.iter().zip(slopes).enumerate() {
                control.tick(vertex)?;
                let base = real(base);
                let slope = real(slope);
                if base.is_nan() {
                    refuse!("{name} holds NaN at vertex {vertex}");
                } else if !(0.0..f64::INFINITY).contains(&slope) {
                    refuse!(
                        "{name}_slope is {slope} at vertex {vertex}, but slopes must be finite and not negative"
                    );
                } else if slope * reach > largest {
                    refuse!(
                        "{name}_slope times a parameter overflows at vertex {vertex}; rescale them"
                    );
                }
            }
        }
        Ok(())
    }
}

impl<T: Copy> Terminals<'_, T> {
    /// The number of steps.
    pub(super) fn steps(&self, vertices: usize) -> usize {
        match self {
            Self::Steps { source, .. } => source.len() / vertices,
            Self::Linear(_, parameters) => parameters.len(),
        }
    }

    /// A vertex's capacities from the source and to the sink at one `step`.
    #[inline(always)]
    pub(super) fn at<N: Number + From<T>>(
        &self,
        step: usize,
        vertex: usize,
        vertices: usize,
    ) -> [N; 2] {
        match self {
            Self::Steps { source, sink } => {
                [source, sink].map(|rows| rows[step * vertices + vertex].into())
            }
            Self::Linear(slopes, parameters) => slopes.at(parameters[step].into(), vertex),
        }
    }

    /// Refuses capacities that do not fit the graph, are negative, or are not monotone.
    pub(super) fn check<N: Number + From<T>>(
        &self,
        vertices: usize,
        control: &Control,
    ) -> Result<()> {
        let (source, sink) = match *self {
            Self::Linear(slopes, parameters) => {
                return slopes.check::<N>(vertices, parameters, control);
            }
            Self::Steps { source, sink } => (source, sink),
        };
        if source.len() != sink.len() || !source.len().is_multiple_of(vertices) {
            refuse!(
                "source and sink must have one entry a step for each of the {vertices} vertices"
            );
        }
        for (name, rows, rises) in [("source", source, true), ("sink", sink, false)] {
            // One step has no order to keep, and a loop without branches clears it quickly.
            let is_valid = |valid: bool, &capacity: &T| valid & (N::from(capacity) >= N::ZERO);
            if rows.len() == vertices && rows.iter().fold(true, is_valid) {
                continue;
            }
            for (index, &capacity) in rows.iter().enumerate() {
                control.tick(index)?;
                let capacity = N::from(capacity);
                let before =
                    index.checked_sub(vertices).map_or(capacity, |index| rows[index].into());
                if capacity.partial_cmp(&N::ZERO).is_none_or(std::cmp::Ordering::is_lt) {
                    refuse!(
                        "{name} holds {capacity} at vertex {}, but capacities must not be negative or NaN",
                        index % vertices
                    );
                } else if before != capacity && (before < capacity) != rises {
                    refuse!(
                        "{name} goes from {before} to {capacity} at step {}, vertex {}, but source \
                         must never fall and sink must never rise",
                        index / vertices,
                        index % vertices
                    );
                }
            }
        }
        Ok(())
    }

    /// Adds to `totals` what the terminal arcs of the `charged` vertices cost in each cut.
    /// `entries` has the step at which each vertex of the graph joins the source side.
    #[inline(always)]
    pub(super) fn charge<N: Number + From<T>>(
        &self,
        charged: Range<usize>,
        entries: &[u32],
        totals: &mut StepTotals<N>,
        control: &Control,
    ) -> Result<()> {
        let vertices = entries.len();
        let steps = self.steps(vertices);
        let entry = |vertex: usize| steps.min(entries[vertex] as usize);
        if steps != 1 {
            return control.each(charged, |vertex| {
                self.charge_vertex(vertex, entry(vertex), vertices, totals)
            });
        }
        // A plain sum is much quicker than the tree of totals.
        let mut sum = N::ZERO;
        control.each(charged, |vertex| {
            sum = sum + self.at::<N>(0, vertex, vertices)[1 - entry(vertex)]
        })?;
        totals.add(0..1, [sum, N::ZERO]);
        Ok(())
    }

    /// A `vertex` pays for its arc from the source before step `entry`, and for its arc to the sink
    /// from then on.
    #[inline(always)]
    fn charge_vertex<N: Number + From<T>>(
        &self,
        vertex: usize,
        entry: usize,
        vertices: usize,
        totals: &mut StepTotals<N>,
    ) {
        let steps = self.steps(vertices);
        let Self::Linear(slopes, parameters) = self else {
            for step in 0..steps {
                totals.add(
                    step..step + 1,
                    [self.at(step, vertex, vertices)[usize::from(step >= entry)], N::ZERO],
                );
            }
            return;
        };
        let line = |parameter: T, side: usize| slopes.lines::<N>(parameter.into(), vertex)[side];
        let opens = parameters[..entry].partition_point(|&parameter| line(parameter, 0) <= N::ZERO);
        let closes =
            entry + parameters[entry..].partition_point(|&parameter| line(parameter, 1) > N::ZERO);
        totals
            .add(opens..entry, [slopes.source[vertex].into(), slopes.source_slope[vertex].into()]);
        totals.add(
            entry..closes,
            [slopes.sink[vertex].into(), N::ZERO - slopes.sink_slope[vertex].into()],
        );
    }

    /// The value of each step.
    pub(super) fn values<N: Number + From<T>>(&self, totals: StepTotals<N>) -> Vec<N> {
        let value = |(step, [base, slope]): (usize, [N; 2])| match self {
            Self::Steps { .. } => base,
            Self::Linear(_, parameters) => {
                (base + slope * parameters[step].into()).at_least(N::ZERO)
            }
        };
        totals.finish().enumerate().map(value).collect()
    }
}
