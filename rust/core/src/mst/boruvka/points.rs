//! Prepares points in low dimension, and on the sphere, for Borůvka's algorithm on a k-d tree.

use super::{Choose, TieBreaker, choose_by_distance, choose_by_key};
use crate::control::Control;
use crate::error::{Result, ensure_memory};
use crate::graph::{Components, Edge};
use crate::mst::tuning;
use crate::sizes::power_of_two_scale;
use crate::sort;
use crate::space::kdtree::{Point, bounds};
use crate::space::kernels::SEQUENTIAL;
use crate::space::{Distances, Norm, Points, Sphere};

/// Whether a k-d tree beats a pass over all pairs, going by Gaussian data, its worst case.
pub(crate) fn suits(points: &Points) -> bool {
    let columns = points.columns();
    columns <= tuning::KD_TREE_AXES
        || (columns <= SEQUENTIAL && points.rows() >= 1 << (columns + tuning::KD_TREE_ROWS_SHIFT))
}

/// The tree in any order. Each point's pairs with its few nearest are added to `near_pairs`.
pub(crate) fn of_points(
    points: &Points,
    norm: Norm,
    mut near_pairs: Option<&mut Vec<Edge>>,
    control: &Control,
) -> Result<Vec<Edge>> {
    // Columns of zeros change no key, so a few widths serve all.
    let tree: PaddedTree = match points.columns() {
        ..=2 => padded::<2>,
        3 => padded::<3>,
        4 => padded::<4>,
        5 => padded::<5>,
        6 => padded::<6>,
        7..=8 => padded::<8>,
        9..=10 => padded::<10>,
        11..=12 => padded::<12>,
        _ => padded::<SEQUENTIAL>,
    };
    let mut edges = tree(points, None, norm, near_pairs.as_deref_mut(), control)?;
    resolve_underflow(&mut edges, tree, points, norm, control)?;
    crate::mst::weigh(&mut edges, points, control)?;
    if let Some(pairs) = near_pairs {
        crate::mst::weigh(pairs, points, control)?;
    }
    Ok(edges)
}

/// [`padded`] for some width.
type PaddedTree =
    fn(&Points, Option<&[u32]>, Norm, Option<&mut Vec<Edge>>, &Control) -> Result<Vec<Edge>>;

/// The tree of some `rows`, or else of all, weighted by keys.
fn padded<const D: usize>(
    points: &Points,
    rows: Option<&[u32]>,
    norm: Norm,
    near_pairs: Option<&mut Vec<Edge>>,
    control: &Control,
) -> Result<Vec<Edge>> {
    let count = rows.map_or(points.rows(), <[u32]>::len);
    ensure_memory((count * (130 + 12 * D)) as u128, "the spanning tree")?;
    let read = |index: usize| {
        let row = rows.map_or(index as u32, |rows| rows[index]);
        let mut point = Point::<D> { row, ..Point::default() };
        points.coordinates(row as usize, &mut point.at);
        point
    };
    scaled_tree(control.tabulate(count, D, read)?, norm, near_pairs, control)
}

/// Beside a far outlier, the keys of close rows can underflow and be ordered wrongly. Each group
/// that such `edges` join gets a `tree` again, on a scale of its own.
fn resolve_underflow(
    edges: &mut Vec<Edge>,
    tree: PaddedTree,
    points: &Points,
    norm: Norm,
    control: &Control,
) -> Result<()> {
    let read = |row: u32| {
        let mut coordinates = [0.0; SEQUENTIAL];
        points.coordinates(row as usize, &mut coordinates);
        coordinates
    };
    let mut unchecked = 0;
    loop {
        let is_blurred =
            |edge: &mut Edge| edge.weight < 1e-250 && read(edge.low) != read(edge.high);
        let mut blurred = false;
        for (index, edge) in edges[unchecked..].iter_mut().enumerate() {
            control.tick(index)?;
            blurred |= is_blurred(edge);
        }
        if !blurred {
            return Ok(());
        }
        let mut groups = Components::new(points.rows());
        let mut members = Vec::new();
        for edge in edges.extract_if(unchecked.., |edge| edge.weight < 1e-250) {
            control.tick(members.len() + 1)?;
            groups.join(edge.low, edge.high);
            members.extend([edge.low, edge.high]);
        }
        let mut members: Vec<_> = members.into_iter().map(|row| (groups.root(row), row)).collect();
        sort::ascending(&mut members, control)?;
        members.dedup();
        unchecked = edges.len();
        for group in members.chunk_by(|a, b| a.0 == b.0) {
            let rows: Vec<u32> = group.iter().map(|&(_, row)| row).collect();
            edges.extend(tree(points, Some(&rows), norm, None, control)?);
        }
    }
}

/// The tree of `points`, scaled by a power of two so that the largest keys just stay finite.
/// The weights are those keys.
fn scaled_tree<const D: usize>(
    mut points: Vec<Point<D>>,
    norm: Norm,
    near_pairs: Option<&mut Vec<Edge>>,
    control: &Control,
) -> Result<Vec<Edge>> {
    let (low, high) = bounds(&points);
    let extent = (0..D).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
    let scale = power_of_two_scale(extent, 500);
    // A constant column may be too large to scale, and tells nothing.
    let scales: [f64; D] =
        std::array::from_fn(|axis| if low[axis] < high[axis] { scale } else { 0.0 });
    control.update(&mut points, D, |_, point| {
        point.at = std::array::from_fn(|axis| point.at[axis] * scales[axis]);
        Ok(())
    })?;
    super::tree(points, norm, &choose_by_key, near_pairs, control)
}

/// As [`of_points`], on the sphere.
pub(crate) fn of_sphere(
    sphere: &Sphere,
    mut near_pairs: Option<&mut Vec<Edge>>,
    control: &Control,
) -> Result<Vec<Edge>> {
    // The tie breaker looks at all nearly tied pairs, so repeated places are joined beforehand.
    let mut places = control.tabulate(sphere.rows(), 2, |row| {
        (sphere.place(row).map(|angle| (angle + 0.0).to_bits()), row as u32)
    })?;
    sort::ascending(&mut places, control)?;
    let mut repeats = Vec::new();
    places.dedup_by(|later, first| {
        let repeated = later.0 == first.0;
        repeats.extend(repeated.then(|| Edge::new(first.1, later.1, 0.0)));
        repeated
    });
    let points = control.tabulate(places.len(), 64, |index| {
        let row = places[index].1;
        Point { at: sphere.coordinates(row as usize), row }
    })?;
    drop(places);
    let tie_breaker = TieBreaker { distance: &|a, b| sphere.distance(a, b), widen: Sphere::widen };
    let choose: Choose<3> = &|round, nearest_foreign, choices, control| {
        choose_by_distance(round, nearest_foreign, tie_breaker, choices, control)
    };
    let mut edges = super::tree(points, Norm::Squares, choose, near_pairs.as_deref_mut(), control)?;
    crate::mst::weigh(&mut edges, sphere, control)?;
    if let Some(pairs) = near_pairs {
        crate::mst::weigh(pairs, sphere, control)?;
    }
    edges.append(&mut repeats);
    Ok(edges)
}
