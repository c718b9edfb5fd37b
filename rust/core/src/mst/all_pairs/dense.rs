//! The screen for dense rows in high dimension: float32 tiles under a proven error bound.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::{Span, Stage, pieces};
use crate::control::Control;
use crate::error::Result;
use crate::graph::Edge;
use crate::sizes::power_of_two_scale;
use crate::space::kernels::{
    Hull, Panels, TILE_COLUMNS, TILE_ROWS, tile_floors, vectorised, with_vectors,
};
use crate::space::{Distances, Norm, Points};

/// Coordinates in the block of columns that a task keeps in its cache.
const BLOCK: usize = 1 << 16;

/// Beyond this width the float32 error bound is too weak to rule anything out.
const WIDEST: usize = 1 << 20;

/// Beyond this width boxes overlap, even those of clusters.
const WIDEST_HULL: usize = 96;

/// Panels in a [`Group`].
const GROUP: usize = 4;

/// Consecutive entries of a stage, which on clustered data lie close together.
struct Group<const WIDTH: usize> {
    whole: Span,
    hull: Option<Hull>,
    /// One for each panel.
    spans: Vec<Span>,
    panels: Panels<WIDTH>,
}

/// Moves and scales the rows to where float32 holds them best. The error of a key grows with
/// its rows' distance from the origin, so the origin goes among them.
struct Frame<'a> {
    points: &'a Points<'a>,
    norm: Norm,
    /// Already scaled.
    origin: Vec<f64>,
    scale: f64,
}

impl<'a> Frame<'a> {
    fn new(points: &'a Points<'a>, norm: Norm, control: &Control) -> Result<Self> {
        let (rows, columns) = (points.rows(), points.columns());
        let read = |row| {
            let mut point = vec![0.0; columns];
            points.coordinates(row, &mut point);
            point
        };
        let share = BLOCK.div_ceil(columns);
        let magnitudes = control.tabulate(rows.div_ceil(share), BLOCK, |task| {
            let mut point = vec![0.0; columns];
            let mut largest = vec![0.0; columns];
            for row in task * share..rows.min((task + 1) * share) {
                points.coordinates(row, &mut point);
                for (largest, value) in largest.iter_mut().zip(&point) {
                    *largest = if value.abs() > *largest { value.abs() } else { *largest };
                }
            }
            largest.into_iter().fold(0.0, f64::max)
        })?;
        let scale = power_of_two_scale(magnitudes.into_iter().fold(0.0, f64::max), 39);
        // The median of a sample, which an outlier does not drag away.
        let samples = rows.div_ceil(16).min(31);
        let sample: Vec<_> = (0..samples).map(|index| read(index * rows / samples)).collect();
        let origin = control.tabulate(columns, 8 * samples, |column| {
            let mut values: Vec<f64> = sample.iter().map(|point| point[column]).collect();
            *values.select_nth_unstable_by(samples / 2, f64::total_cmp).1 * scale
        })?;
        Ok(Self { points, norm, origin, scale })
    }

    #[inline(always)]
    fn group<const WIDTH: usize>(&self, stage: &Stage, entries: Range<usize>) -> Group<WIDTH> {
        let panels = Panels::new(
            entries.len(),
            self.origin.len(),
            self.norm,
            #[inline(always)]
            |index, out| {
                self.points.coordinates(stage.row(entries.start + index), out);
                for (value, origin) in out.iter_mut().zip(&self.origin) {
                    *value = *value * self.scale - origin;
                }
            },
        );
        let (whole, spans) = (stage.span(entries.clone()), stage.spans(entries, WIDTH));
        let hull =
            if self.origin.len() <= WIDEST_HULL { Some(panels.hull(self.norm)) } else { None };
        Group { whole, hull, spans, panels }
    }

    /// A key that no pair nearer than `distance` exceeds; below all keys if there is no such pair.
    fn limit(&self, distance: f64) -> f32 {
        if distance == 0.0 {
            return f32::NEG_INFINITY;
        }
        let length = self.points.metric.length_at(distance) * self.scale;
        let key = if self.norm == Norm::Squares { length * length } else { length };
        (key as f32).next_up().next_up()
    }
}

pub(crate) fn tree(points: &Points, norm: Norm, control: &Control) -> Result<Vec<Edge>> {
    let columns = points.columns();
    if columns > WIDEST {
        return super::direct::tree(points, control);
    }
    let frame = Frame::new(points, norm, control)?;
    let block = (BLOCK / columns / TILE_COLUMNS).clamp(1, 32) * TILE_COLUMNS;
    super::tree(points, control, |stage| {
        let limits: Vec<f32> =
            stage.tree.weights.iter().map(|&weight| frame.limit(weight)).collect();
        let groups: Vec<_> = pieces(0..stage.batch, GROUP * TILE_ROWS).collect();
        let batch = control.tabulate(groups.len(), GROUP * TILE_ROWS * columns, |group| {
            vectorised(
                #[inline(always)]
                || frame.group(stage, groups[group].clone()),
            )
        })?;
        control.for_each(pieces(0..stage.places.len(), block), |entries| {
            with_vectors(Task { frame: &frame, stage, batch: &batch, limits: &limits, entries })
        })
    })
}

/// The whole batch against one block of `entries`.
struct Task<'a> {
    frame: &'a Frame<'a>,
    stage: &'a Stage<'a>,
    batch: &'a [Group<TILE_ROWS>],
    /// By rank.
    limits: &'a [f32],
    entries: Range<usize>,
}

impl WithSimd for Task<'_> {
    type Output = Result<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Result<()> {
        // Each arm is compiled for its own constant norm.
        match self.frame.norm {
            Norm::Squares => self.run(simd, Norm::Squares),
            Norm::Sum => self.run(simd, Norm::Sum),
            Norm::Max => self.run(simd, Norm::Max),
        }
    }
}

impl Task<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, norm: Norm) -> Result<()> {
        let Self { stage, limits, .. } = self;
        let mut block: Vec<Group<TILE_COLUMNS>> = Vec::new();
        for entries in pieces(self.entries.clone(), GROUP * TILE_COLUMNS) {
            block.push(self.frame.group(stage, entries));
        }
        let mut floors = [[0.0; TILE_COLUMNS]; TILE_ROWS];
        let mut passed = Vec::new();
        let batch = self.batch.iter().take_while(|rows| rows.whole.first < self.entries.end);
        for (index, rows) in batch.enumerate() {
            for columns in &block {
                let limit = limits[stage.rank_between(&rows.whole, &columns.whole)];
                if let (Some(own), Some(other)) = (&rows.hull, &columns.hull)
                    && own.floor(other, norm) > limit
                {
                    continue;
                }
                for (down, rows) in rows.spans.iter().zip(rows.panels.panels()) {
                    for (along, columns) in columns.spans.iter().zip(columns.panels.panels()) {
                        let limit = limits[stage.rank_between(down, along)];
                        if down.first < along.end
                            && limit > f32::NEG_INFINITY
                            && tile_floors(simd, norm, rows, columns, limit, &mut floors)
                        {
                            self.recheck((down, along), &floors, limit, &mut passed);
                        }
                    }
                }
            }
            if index % 4 == 3 {
                stage.collect(&mut passed)?;
            }
        }
        stage.collect(&mut passed)
    }

    /// Holds the pairs under the tile's limit to their own, and measures what is left.
    #[inline(always)]
    fn recheck(
        &self,
        (down, along): (&Span, &Span),
        floors: &[[f32; TILE_COLUMNS]; TILE_ROWS],
        limit: f32,
        passed: &mut Vec<Edge>,
    ) {
        for (first, floors) in (down.first..down.end).zip(floors) {
            let mut under = 0_u32;
            for (lane, &floor) in floors.iter().enumerate() {
                under |= u32::from(floor <= limit) << lane;
            }
            under &= (1 << (along.end - along.first)) - 1;
            while under != 0 {
                let lane = under.trailing_zeros() as usize;
                under &= under - 1;
                let rank = self.stage.rank(first, along.first + lane);
                if floors[lane] <= self.limits[rank] {
                    self.stage.measure(
                        self.frame.points,
                        (first, along.first + lane),
                        rank,
                        passed,
                    );
                }
            }
        }
    }
}
