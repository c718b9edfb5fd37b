//! Rows and the distances between them.
//!
//! A [`Space`] holds checked rows in one of several forms, and gives the *direct* float64 distance
//! of any two, which decides every comparison and is what results report. Everything else here
//! makes that cheaper, by ruling out pairs under a proven bound.
//!
//! - `metric` names the metrics and holds their arithmetic.
//! - `table`, `points`, `sphere`, `bits`, `sparse`, `matrix` and `pair_list` are the forms of rows.
//! - `line` holds sorted values with exact differences, for the range problems.
//! - `row_view` numbers chosen rows as *sites*, and gives them *keys* that stand in for distances.
//!   `nesting` orders the sites so that near ones follow each other.
//! - `boxtree` and `kdtree` are trees of bounding boxes.
//! - `near` is the search for near pairs, by tree or by tiles.
//! - `kernels` holds all vector code.
//!
//! A new metric needs a name and a formula in `metric`, and then works in every solver. It becomes
//! fast once it has a [`Norm`], or else a screen in `near/tiles`.

mod bits;
pub(crate) mod boxtree;
pub(crate) mod kdtree;
pub(crate) mod kernels;
mod line;
mod matrix;
mod metric;
pub(crate) mod near;
mod nesting;
mod pair_list;
mod points;
mod row_view;
mod sparse;
mod sphere;
mod table;

pub(crate) use bits::BitRows;
pub use line::Values;
pub(crate) use line::{Line, real_key};
pub(crate) use matrix::Matrix;
pub use metric::Metric;
pub(crate) use metric::Norm;
pub(crate) use pair_list::PairList;
pub(crate) use points::Points;
pub(crate) use row_view::{RowView, Threshold};
pub(crate) use sparse::SparseRows;
pub use sparse::SparseTable;
pub(crate) use sphere::Sphere;
pub use table::{Numbers, Table};

use crate::control::Control;
use crate::error::{Result, ensure_indexable, refuse};
use crate::graph::Edge;
use crate::message::X;

/// The direct float64 distance, which decides every comparison and is what results report.
pub(crate) trait Distances: Sync {
    fn rows(&self) -> usize;

    /// Symmetric, never negative, never NaN; infinite only by overflow or for a missing pair.
    fn distance(&self, a: usize, b: usize) -> f64;

    /// Loads some rows into the cache, without waiting for any one of them.
    fn warm(&self, _rows: impl Iterator<Item = u32>) {}

    /// About how many numbers one distance touches, to size the tasks of a loop.
    fn cost(&self) -> usize;
}

pub(crate) enum Kind<'a> {
    Points(Points<'a>),
    Sphere(Sphere<'a>),
    Bits(BitRows),
    Sparse(SparseRows<'a>),
    Matrix(Matrix<'a>),
    PairList(PairList<'a>),
}

/// Checked rows with a distance between every two of them.
pub struct Space<'a> {
    pub(crate) kind: Kind<'a>,
    rows: usize,
    pub(crate) known: KnownPairs,
}

/// What passes over all pairs have found elsewhere, so that they need not be made here.
#[derive(Default)]
pub(crate) struct KnownPairs {
    /// The pairs of the spanning tree, and of each row with its nearest rows.
    pub near: Option<Vec<Edge>>,
    /// A distance, and all pairs that are nearer.
    pub close: Option<(f64, Vec<Edge>)>,
}

impl<'a> Space<'a> {
    fn checked(rows: usize, kind: impl FnOnce() -> Result<Kind<'a>>) -> Result<Self> {
        if rows == 0 {
            refuse!("{X} has no rows");
        }
        ensure_indexable(rows, format_args!("rows of {X}"))?;
        Ok(Self { kind: kind()?, rows, known: KnownPairs::default() })
    }

    /// The rows of a dense table, read in place.
    pub fn dense(table: Table<'a>, metric: Metric, control: &Control) -> Result<Self> {
        control.report("reading", None, None);
        Self::checked(table.rows, || {
            table.ensure_finite(control)?;
            if matches!(metric, Metric::Haversine | Metric::GreatCircle) {
                return Ok(Kind::Sphere(Sphere::new(table, metric, control)?));
            }
            Ok(match BitRows::from_table(&table, metric, control)? {
                Some(bits) => Kind::Bits(bits),
                None => Kind::Points(Points::new(table, metric, control)?),
            })
        })
    }

    /// The rows of a sparse table, read in place.
    pub fn sparse(table: SparseTable<'a>, metric: Metric, control: &Control) -> Result<Self> {
        control.report("reading", None, None);
        Self::checked(table.rows(), || {
            let rows = SparseRows::new(table, metric, control)?;
            Ok(BitRows::from_sparse(&rows, control)?.map_or(Kind::Sparse(rows), Kind::Bits))
        })
    }

    /// Rows of `bits` bits, each packed into `width` of the `bytes`, under the Hamming or the
    /// Jaccard distance.
    ///
    /// The bits may be in any order that all rows share. The rest of a row must be zero, and lie in
    /// or after the last 8 bytes that the bits need.
    pub fn bits(
        bytes: &[u8],
        width: usize,
        bits: usize,
        metric: Metric,
        control: &Control,
    ) -> Result<Self> {
        control.report("reading", None, None);
        let rows = Table::new(Numbers::U8(bytes), width)?.rows;
        Self::checked(rows, || {
            Ok(Kind::Bits(BitRows::from_packed(bytes, width, bits, metric, control)?))
        })
    }

    /// A square matrix of distances, or its upper triangle row by row if `condensed`. An infinite
    /// entry stands for a pair that is too far apart for any limit.
    pub fn matrix(
        entries: Numbers<'a>,
        rows: usize,
        condensed: bool,
        control: &Control,
    ) -> Result<Self> {
        control.report("reading", None, None);
        Self::checked(rows, || Ok(Kind::Matrix(Matrix::new(entries, rows, condensed, control)?)))
    }

    /// Distances for the listed pairs alone; all other pairs are infinitely far apart.
    pub fn network(
        rows: usize,
        pairs: &'a [[i64; 2]],
        distances: &'a [f64],
        control: &Control,
    ) -> Result<Self> {
        control.report("reading", None, None);
        Self::checked(rows, || Ok(Kind::PairList(PairList::new(rows, pairs, distances, control)?)))
    }

    /// The same as an indexed `list`, which gives the distance of any two rows: that of one of
    /// these `pairs` from [`PairList::within`], or else infinity.
    pub(crate) fn indexed(
        rows: usize,
        list: &PairList<'a>,
        pairs: &[Edge],
        control: &Control,
    ) -> Result<Self> {
        let kind = Kind::PairList(list.indexed(rows, pairs, control)?);
        Ok(Self { kind, rows, known: KnownPairs::default() })
    }

    /// Whether an infinite distance stands for a missing pair, rather than for an overflow.
    pub(crate) fn has_missing_pairs(&self) -> bool {
        match &self.kind {
            Kind::Matrix(matrix) => matrix.has_infinity(),
            kind => matches!(kind, Kind::PairList(_)),
        }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Refuses a list of pairs without an index, for the solvers that need every distance.
    pub(crate) fn ensure_complete(&self) -> Result<()> {
        if matches!(&self.kind, Kind::PairList(list) if !list.is_indexed()) {
            refuse!(
                "{X} gives distances for some pairs only, which suits max_split, make_folds, \
                 fewest_clusters, nearest_outside and minimum_spanning_tree alone; pass a dense \
                 or a condensed matrix"
            );
        }
        Ok(())
    }

    /// How many coordinates a row has, if it has any that are stored in full.
    pub(crate) fn axes(&self) -> Option<usize> {
        match &self.kind {
            Kind::Points(points) => Some(points.columns()),
            Kind::Sphere(_) => Some(3),
            _ => None,
        }
    }

    /// True only if every row is as far from `a` as from `b`, and those two are 0 apart.
    pub(crate) fn are_copies(&self, a: usize, b: usize) -> bool {
        match &self.kind {
            Kind::Points(points) => points.given(a).eq(points.given(b)),
            Kind::Sphere(sphere) => sphere.place(a) == sphere.place(b),
            Kind::Bits(bits) => bits.row(a) == bits.row(b),
            Kind::Sparse(rows) => rows.row(a) == rows.row(b),
            Kind::Matrix(matrix) => {
                (0..self.rows).all(|row| matrix.distance(a, row) == matrix.distance(b, row))
            }
            Kind::PairList(_) => false,
        }
    }

    /// Writes those coordinates: as given, or of unit vectors where only the direction counts.
    #[inline(always)]
    pub(crate) fn coordinates(&self, row: usize, out: &mut [f64]) {
        match &self.kind {
            Kind::Points(points) => points.coordinates(row, out),
            Kind::Sphere(sphere) => out.copy_from_slice(&sphere.coordinates(row)),
            _ => {}
        }
    }
}

/// For the pairs that no coordinates have ruled out. A pair list needs its index for this.
impl Distances for Space<'_> {
    fn rows(&self) -> usize {
        self.rows
    }

    fn distance(&self, a: usize, b: usize) -> f64 {
        match &self.kind {
            Kind::Points(points) => points.distance(a, b),
            Kind::Sphere(sphere) => sphere.distance(a, b),
            Kind::Bits(bits) => kernels::vectorised(
                #[inline(always)]
                || bits.distance(a, b),
            ),
            Kind::Sparse(rows) => rows.distance(a, b),
            Kind::Matrix(matrix) => matrix.distance(a, b),
            Kind::PairList(list) => list.distance(a, b),
        }
    }

    fn warm(&self, rows: impl Iterator<Item = u32>) {
        if let Kind::Points(points) = &self.kind {
            points.warm(rows);
        }
    }

    fn cost(&self) -> usize {
        match &self.kind {
            Kind::Points(points) => points.cost(),
            Kind::Sphere(sphere) => sphere.cost(),
            Kind::Bits(bits) => 2 * bits.cost(),
            Kind::Sparse(rows) => 8 * rows.cost(),
            Kind::Matrix(_) => 1,
            Kind::PairList(_) => 24,
        }
    }
}
