//! The screen for sparse rows: float32 inner products under a proven error bound.
//!
//! Each metric has *features*, as sparse as the rows, whose squared Euclidean distance bounds it:
//! the values, unit vectors for the angular metrics, ones for Hamming and Jaccard, and for
//! Manhattan the roots of the magnitudes, as `(√a - √b)² ≤ |a - b|`.

use super::{Span, Stage};
use crate::control::Control;
use crate::error::{Result, ensure_memory};
use crate::graph::Edge;
use crate::sizes::power_of_two_scale;
use crate::sort;
use crate::space::kernels::{SPARSE_TILE, sparse_products, vectorised};
use crate::space::{Distances, Metric, SparseRows};

struct Features<'a> {
    rows: &'a SparseRows<'a>,
    starts: Vec<usize>,
    /// Renumbered so that none is unused: hashed features can span billions of columns.
    columns: Vec<u32>,
    width: usize,
    values: Vec<f32>,
    /// Each row's squared length, less its share of the rounding error of a key.
    biases: Vec<f64>,
    /// What centring takes from the product of two rows is the product of their shifts.
    shifts: Vec<f64>,
    scale: f64,
}

impl<'a> Features<'a> {
    fn new(rows: &'a SparseRows<'a>, control: &Control) -> Result<Self> {
        let count = rows.rows();
        let stored: usize = (0..count).map(|row| rows.row(row).0.len()).sum();
        ensure_memory(12 * stored as u128, "the spanning tree")?;
        let feature = |row: usize, value: f64| match rows.metric {
            Metric::Manhattan => value.abs().sqrt(),
            Metric::Hamming => f64::from(value != 0.0),
            _ => rows.coordinate(row, value) - rows.coordinate(row, 0.0),
        };
        let magnitudes = control.tabulate(count, rows.cost(), |row| {
            rows.row(row).1.iter().map(|&value| feature(row, value).abs()).fold(0.0, f64::max)
        })?;
        let scale = power_of_two_scale(magnitudes.into_iter().fold(0.0, f64::max), 40);
        let mut used: Vec<u32> = (0..count).flat_map(|row| rows.row(row).0).copied().collect();
        sort::by_key(&mut used, |&column| column, control)?;
        used.dedup();
        let (mut starts, mut biases, mut shifts) = (vec![0], Vec::new(), Vec::new());
        let (mut columns, mut values) = (Vec::with_capacity(stored), Vec::with_capacity(stored));
        for row in 0..count {
            control.check()?;
            let (indices, entries) = rows.row(row);
            let mut squares = 0.0;
            for (index, &entry) in indices.iter().zip(entries) {
                let value = feature(row, entry) * scale;
                squares += value * value;
                values.push(value as f32);
                columns.push(used.partition_point(|column| column < index) as u32);
            }
            starts.push(values.len());
            let shift = rows.coordinate(row, 0.0) * scale * (rows.columns() as f64).sqrt();
            // A product has no more terms than either row has entries; as in the dense tiles.
            let terms = (entries.len() + 8) as f64;
            let error =
                terms * (2.0 * f64::from(f32::EPSILON) * squares + f64::from(f32::MIN_POSITIVE));
            biases.push(squares - shift * shift - error);
            shifts.push(shift);
        }
        Ok(Self { rows, starts, columns, width: used.len(), values, biases, shifts, scale })
    }

    #[inline(always)]
    fn row(&self, row: usize) -> (&[u32], &[f32]) {
        let span = self.starts[row]..self.starts[row + 1];
        (&self.columns[span.clone()], &self.values[span])
    }

    /// A key that no pair nearer than `distance` exceeds.
    fn limit(&self, distance: f64) -> f64 {
        let length = match self.rows.metric {
            Metric::Manhattan => distance.sqrt(),
            Metric::Hamming => (distance * self.rows.columns() as f64).sqrt(),
            Metric::Jaccard => return distance * (1.0 + f64::from(f32::EPSILON)),
            metric => metric.length_at(distance),
        };
        (length * self.scale).powi(2) * (1.0 + f64::from(f32::EPSILON))
    }

    /// Screens the entries `down` against all later ones.
    #[inline(always)]
    fn screen(&self, stage: &Stage, down: &Span, across: &[Span], limits: &[f64]) -> Result<()> {
        // Slot 0 of the tile stays zero, for the columns that none of its rows stores.
        let mut slots = vec![0; self.width];
        let mut tile = vec![[0.0; SPARSE_TILE]];
        let (mut biases, mut shifts) = ([f64::INFINITY; SPARSE_TILE], [0.0; SPARSE_TILE]);
        for (lane, row) in (down.first..down.end).map(|entry| stage.row(entry)).enumerate() {
            let (columns, values) = self.row(row);
            for (&column, &value) in columns.iter().zip(values) {
                let slot = &mut slots[column as usize];
                if *slot == 0 {
                    *slot = tile.len() as u32;
                    tile.push([0.0; SPARSE_TILE]);
                }
                tile[*slot as usize][lane] = value;
            }
            (biases[lane], shifts[lane]) = (self.biases[row], self.shifts[row]);
        }
        let jaccard = self.rows.metric == Metric::Jaccard;
        let mut passed = Vec::new();
        for along in across.iter().filter(|along| along.end > down.first) {
            let limit = limits[stage.rank_between(down, along)];
            for second in along.first..along.end {
                let row = stage.row(second);
                let (columns, values) = self.row(row);
                let products = sparse_products(columns, values, &slots, &tile).map(f64::from);
                let mut floors = [0.0; SPARSE_TILE];
                for lane in 0..SPARSE_TILE {
                    let centred = products[lane] - shifts[lane] * self.shifts[row];
                    floors[lane] = biases[lane] + self.biases[row] - 2.0 * centred;
                    if jaccard {
                        floors[lane] /=
                            (floors[lane] + products[lane]).max(self.scale * self.scale);
                    }
                }
                if floors.iter().fold(false, |under, &floor| under | (floor <= limit)) {
                    for (first, floor) in (down.first..down.end).zip(floors) {
                        let rank = stage.rank(first, second);
                        if floor <= limits[rank] {
                            stage.measure(self.rows, (first, second), rank, &mut passed);
                        }
                    }
                }
            }
            stage.collect(&mut passed)?;
        }
        Ok(())
    }
}

pub(crate) fn tree(rows: &SparseRows, control: &Control) -> Result<Vec<Edge>> {
    let features = Features::new(rows, control)?;
    super::tree(rows, control, |stage| {
        let limits: Vec<f64> =
            stage.tree.weights.iter().map(|&weight| features.limit(weight)).collect();
        let across = stage.spans(0..stage.places.len(), 4 * SPARSE_TILE);
        control.for_each(stage.spans(0..stage.batch, SPARSE_TILE).iter(), |down| {
            vectorised(
                #[inline(always)]
                || features.screen(stage, down, &across, &limits),
            )
        })
    })
}
