//! Links between rows of neighbouring areas, which make the clusters of a map look like regions.
//!
//! Nearest rows reach only a short way, and least far where rows are dense. To them alone, a
//! cluster in pieces at both ends of a map is as good as one in one piece.
//!
//! Without them, the typical town lies 2 % nearer to another fold, and up to 7 %.

use super::tuning;
use crate::control::{Control, Stage};
use crate::error::Result;
use crate::space::{RowView, Space, near};

/// Pairs of rows for so many `clusters`; none unless the space has few dimensions and many rows.
///
/// A sample of the rows is cut into cells, and each of its rows is linked to one in a near cell.
pub(super) fn find(space: &Space, clusters: usize, control: &Control) -> Result<Vec<[u32; 2]>> {
    let sampled = space.rows().min(tuning::FAR_LINKS);
    let per_cell = sampled / (tuning::CELLS_PER_CLUSTER.get(control) * clusters);
    // On a line, nearest rows give runs already, and random links would only make them uneven.
    if per_cell < 2 || space.axes().is_none_or(|axes| axes == 1 || axes > tuning::MAP_AXES) {
        return Ok(Vec::new());
    }
    if !control.runs(Stage::FarLinks) {
        return Ok(Vec::new());
    }
    let rng = &mut control.rng();
    let stride = space.rows() / sampled;
    let sample = (0..sampled).map(|at| (at * space.rows() / sampled + rng.usize(..stride)) as u32);
    // In nested order, each run of sites lies close together.
    let view = RowView::new(space, sample.collect(), control)?.nested(control)?;
    let cells: Vec<&[u32]> = view.rows.chunks(per_cell).collect();
    let middles = cells.iter().map(|cell| cell[cell.len() / 2]).collect();
    let middles = RowView::new(space, middles, control)?;
    let near = near::nearest(&middles, tuning::NEAR_CELLS, f64::INFINITY, control)?;
    let mut links = Vec::with_capacity(sampled);
    for (index, cell) in (0..).zip(&cells) {
        for (&row, other) in cell.iter().zip(near.of(index).iter().cycle().skip(rng.usize(..64))) {
            let other = cells[other.other as usize];
            links.push([row, other[rng.usize(..other.len())]]);
        }
    }
    Ok(links)
}
