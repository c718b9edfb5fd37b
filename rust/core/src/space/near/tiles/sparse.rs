//! The screen for sparse rows: float32 inner products under a proven error bound.
//!
//! Each metric has *features*, as sparse as the rows, whose squared Euclidean distance bounds it:
//! the values, unit vectors for the angular metrics, ones for Hamming and Jaccard, and for
//! Manhattan the roots of the magnitudes, as `(√a - √b)² ≤ |a - b|`.

use super::{Block, Candidate, Limits, Screen, collect};
use crate::control::Control;
use crate::error::{Result, ensure_memory};
use crate::lists::Lists;
use crate::sizes::power_of_two_scale;
use crate::sort;
use crate::space::kernels::{SPARSE_TILE, sparse_products, vectorised};
use crate::space::{Distances, Metric, SparseRows};

pub(super) struct Features<'a> {
    sparse: &'a SparseRows<'a>,
    /// The columns of each index, renumbered so that none is unused: hashed features can span
    /// billions of columns.
    columns: Lists<u32, usize>,
    /// The number of columns in use.
    width: usize,
    /// One for each entry of `columns`.
    values: Vec<f32>,
    /// Each row's squared length, less its share of the rounding error of a key.
    biases: Vec<f64>,
    /// What centring takes from the product of two rows is the product of their shifts.
    shifts: Vec<f64>,
    /// The power of two by which all features are multiplied.
    scale: f64,
}

impl<'a> Features<'a> {
    pub fn new(sparse: &'a SparseRows<'a>, rows: &[u32], control: &Control) -> Result<Self> {
        let all_columns = || rows.iter().flat_map(|&row| sparse.row(row as usize).0);
        let stored = all_columns().count();
        ensure_memory(12 * stored as u128, "the search for near pairs")?;
        let feature = |row: usize, value: f64| match sparse.metric {
            Metric::Manhattan => value.abs().sqrt(),
            Metric::Hamming => f64::from(value != 0.0),
            _ => sparse.coordinate(row, value) - sparse.coordinate(row, 0.0),
        };
        let magnitudes = control.tabulate(rows.len(), sparse.cost(), |index| {
            let row = rows[index] as usize;
            sparse.row(row).1.iter().map(|&value| feature(row, value).abs()).fold(0.0, f64::max)
        })?;
        let scale = power_of_two_scale(magnitudes.into_iter().fold(0.0, f64::max), 40);
        let mut used: Vec<u32> = all_columns().copied().collect();
        sort::by_key(&mut used, |&column| column, control)?;
        used.dedup();
        let mut features = Self {
            sparse,
            columns: Lists::with_capacity(rows.len(), stored),
            width: used.len(),
            values: Vec::with_capacity(stored),
            biases: Vec::new(),
            shifts: Vec::new(),
            scale,
        };
        for row in rows.iter().map(|&row| row as usize) {
            control.check()?;
            let (columns, entries) = sparse.row(row);
            let mut squares = 0.0;
            for (column, &entry) in columns.iter().zip(entries) {
                let value = feature(row, entry) * scale;
                squares += value * value;
                features.values.push(value as f32);
                features.columns.push_entry(used.partition_point(|other| other < column) as u32);
            }
            features.columns.end_list();
            let shift = sparse.coordinate(row, 0.0) * scale * (sparse.columns() as f64).sqrt();
            // A product has no more terms than either row has entries; the rest is as for floats.
            let terms = (entries.len() + 8) as f64;
            let error =
                terms * (2.0 * f64::from(f32::EPSILON) * squares + f64::from(f32::MIN_POSITIVE));
            features.biases.push(squares - shift * shift - error);
            features.shifts.push(shift);
        }
        Ok(features)
    }

    #[inline(always)]
    fn row(&self, index: usize) -> (&[u32], &[f32]) {
        (self.columns.of(index), &self.values[self.columns.span(index)])
    }
}

impl Screen for Features<'_> {
    fn block_length(&self) -> usize {
        SPARSE_TILE
    }

    fn limit(&self, distance: f64) -> f32 {
        let length = match self.sparse.metric {
            Metric::Manhattan => distance.sqrt(),
            Metric::Hamming => (distance * self.sparse.columns() as f64).sqrt(),
            Metric::Jaccard => return (distance as f32).next_up().next_up(),
            metric => metric.length_at(distance),
        };
        ((length * self.scale).powi(2) as f32).next_up().next_up()
    }

    fn pack<'a>(&'a self, block: &[u32]) -> Box<dyn Block + 'a> {
        let mut packed = Packed {
            features: self,
            slots: vec![0; self.width],
            tile: vec![[0.0; SPARSE_TILE]],
            biases: [0.0; SPARSE_TILE],
            shifts: [0.0; SPARSE_TILE],
        };
        for (lane, index) in block.iter().map(|&index| index as usize).enumerate() {
            let (columns, values) = self.row(index);
            for (&column, &value) in columns.iter().zip(values) {
                let slot = &mut packed.slots[column as usize];
                if *slot == 0 {
                    *slot = packed.tile.len() as u32;
                    packed.tile.push([0.0; SPARSE_TILE]);
                }
                packed.tile[*slot as usize][lane] = value;
            }
            packed.biases[lane] = self.biases[index];
            packed.shifts[lane] = self.shifts[index];
        }
        Box::new(packed)
    }

    fn cost(&self) -> usize {
        1000 + 100 * self.values.len() / self.biases.len()
    }
}

struct Packed<'a> {
    features: &'a Features<'a>,
    /// Where `tile` holds each column. Slot 0 stays zero, for the columns that no row here stores.
    slots: Vec<u32>,
    tile: Vec<[f32; SPARSE_TILE]>,
    biases: [f64; SPARSE_TILE],
    shifts: [f64; SPARSE_TILE],
}

impl Packed<'_> {
    #[inline(always)]
    fn floors(&self, index: usize) -> [f32; SPARSE_TILE] {
        let features = self.features;
        let (columns, values) = features.row(index);
        let products = sparse_products(columns, values, &self.slots, &self.tile);
        let mut floors = [0.0; SPARSE_TILE];
        for lane in 0..SPARSE_TILE {
            let product = f64::from(products[lane]);
            let centred = product - self.shifts[lane] * features.shifts[index];
            let mut floor = self.biases[lane] + features.biases[index] - 2.0 * centred;
            if features.sparse.metric == Metric::Jaccard {
                floor /= (floor + product).max(features.scale * features.scale);
            }
            floors[lane] = floor as f32;
        }
        floors
    }
}

impl Block for Packed<'_> {
    fn scan(&self, strip: &[u32], limits: Limits, found: &mut Vec<Candidate>) {
        vectorised(
            #[inline(always)]
            || {
                for (down, &index) in strip.iter().enumerate() {
                    collect(&self.floors(index as usize), down, 0, limits, found);
                }
            },
        );
    }
}
