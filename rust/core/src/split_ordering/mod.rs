//! The best partition into intervals of an order (Alpert and Kahng, 1997).

mod costs;
mod dp_rp;
pub(crate) mod max_diameter;
mod max_sum;
mod nets;
mod score;
mod sequence;
mod split;

pub use costs::ClusterCost;
pub use dp_rp::Combine;
pub use nets::NetObjective;
pub(crate) use score::finite;
pub use score::{Objective, score, widest_pair};
pub(crate) use sequence::Sequence;

use crate::control::{Budget, Control};
use crate::error::{Result, ensure_memory, refuse};
use crate::graph::Edge;
use crate::mst::minimum_spanning_tree;
use crate::partition::{Partition, ensure_count};
use crate::sizes::{Amount, SizeBounds, Weights};
use crate::space::RowView;

/// The rows in a line or a cycle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Order<'a> {
    rows: Option<&'a [i64]>,
    cyclic: bool,
}

impl<'a> Order<'a> {
    /// `rows` must list each row once; by default they stand as they are.
    pub fn new(rows: Option<&'a [i64]>, cyclic: bool) -> Self {
        Self { rows, cyclic }
    }

    /// The row at each position and the position of each row; both empty for the default.
    fn checked(&self, count: usize, control: &Control) -> Result<(Vec<u32>, Vec<u32>)> {
        let Some(rows) = self.rows else { return Ok(Default::default()) };
        if rows.len() != count {
            refuse!("order has {} entries, but X has {count} rows; list each row once", rows.len());
        }
        let mut positions = control.filled(count, u32::MAX)?;
        for (position, &row) in rows.iter().enumerate() {
            control.tick(position)?;
            match positions.get_mut(row as usize) {
                Some(slot @ &mut u32::MAX) => *slot = position as u32,
                Some(_) => refuse!("order lists row {row} twice; list each row once"),
                None => refuse!("order holds {row}, but the rows of X are 0 to {}", count - 1),
            }
        }
        Ok((control.tabulate(count, 1, |position| rows[position] as u32)?, positions))
    }
}

/// Splits an `order` into exactly `clusters` intervals of the best `objective`, which are
/// numbered along it. The result is always optimal for that order.
pub fn split_ordering(
    objective: Objective,
    clusters: usize,
    order: Order,
    weights: &Weights,
    bounds: SizeBounds,
    control: &Control,
) -> Result<Partition> {
    let rows = objective.ensure_rows()?;
    weights.ensure_rows(rows)?;
    ensure_count(clusters, rows)?;
    ensure_memory(48 * rows as u128, "splitting the order")?;
    let window = weights.window(bounds)?;
    let (listed, positions) = order.checked(rows, control)?;
    let sequence = Sequence::new(&listed, (clusters, order.cyclic), weights, window);
    let first =
        sequence.first_cuts(control)?.ok_or_else(|| sequence.infeasible(weights, bounds))?;
    let spelled =
        |map: &[u32]| if map.is_empty() { (0..rows as u32).collect() } else { map.to_vec() };
    let labels_of = |cuts: &[usize]| labels::<u32>(cuts, &positions, control);
    let scored = |best: Option<(f64, Vec<usize>)>| {
        let Some((_, cuts)) = best else {
            return finite(Amount::Real(f64::INFINITY)).map(|value| (Vec::new(), value));
        };
        score(objective, &labels_of(&cuts)?, control).map(|value| (cuts, value))
    };
    control.report("splitting", None, None);
    let sums = (Combine::Sum, true);
    let (cuts, value) = match objective {
        Objective::MaxDiameter(space) => {
            let view = RowView::new(space, spelled(&listed), control)?;
            let best = max_diameter::solve(
                &view,
                &sequence,
                first,
                None,
                &mut Budget::unlimited(control),
            )?;
            let (cuts, diameter) = best.unwrap_or((Vec::new(), f64::INFINITY));
            (cuts, finite(Amount::Real(diameter))?)
        }
        Objective::SumDiameters(space) => {
            let view = RowView::new(space, spelled(&listed), control)?;
            scored(dp_rp::solve(|| costs::Diameters(&view), sums, &sequence, control)?)?
        }
        Objective::Split(space) => {
            let (edges, positions) = (minimum_spanning_tree(space, control)?, spelled(&positions));
            let chord = |edge: &Edge| {
                Edge::new(positions[edge.low as usize], positions[edge.high as usize], edge.weight)
            };
            let chords: Vec<Edge> = edges.iter().map(chord).collect();
            let cuts = split::solve(&chords, &sequence, first, control)?;
            let value = score::split(&edges, &labels_of(&cuts)?);
            (cuts, value)
        }
        Objective::Nets(graph, objective) => {
            nets::ensure_defined(objective, clusters)?;
            let pins = nets::Pins::new(graph, &spelled(&positions), objective, control)?;
            scored(dp_rp::solve(|| pins.cost(), sums, &sequence, control)?)?
        }
        Objective::MaxSum(values) => {
            let loads = max_sum::Loads::new(values, control)?;
            let (cuts, value) = max_sum::solve(&loads, &listed, &sequence, first, control)?;
            (cuts, finite(value)?)
        }
        Objective::Custom(_, cost, combine) => {
            let rows = spelled(&listed).repeat(2);
            let best = dp_rp::solve(
                || costs::Custom { cost, rows: &rows },
                (combine, false),
                &sequence,
                control,
            )?;
            let (value, cuts) = best.unwrap_or((f64::INFINITY, first));
            (cuts, Amount::Real(value))
        }
    };
    if weights.are_ones() {
        let mut counts: Vec<usize> = cuts.windows(2).map(|ends| ends[1] - ends[0]).collect();
        counts.rotate_right(usize::from(cuts[0] > 0));
        let labels = labels(&cuts, &positions, control)?;
        return Ok(Partition::of_counts(labels, counts, window, (value, value), control));
    }
    Partition::new(labels_of(&cuts)?, weights, |_| window, (value, value), control)
}

/// Each row's interval, given its position; without `positions`, each position's. The interval
/// that holds position 0 is the first.
pub(crate) fn labels<L: From<u32> + Copy + Default + Send + Sync>(
    cuts: &[usize],
    positions: &[u32],
    control: &Control,
) -> Result<Vec<L>> {
    const SHARE: usize = 1 << 18;
    let (clusters, starts) = (cuts.len() - 1, &cuts[usize::from(cuts[0] == 0)..cuts.len() - 1]);
    let mut along = vec![L::default(); cuts[clusters] - cuts[0]];
    control.for_each(
        (0..).step_by(SHARE).zip(along.chunks_mut(SHARE)),
        |(mut position, mut rest)| {
            let mut label = starts.partition_point(|&start| start <= position);
            while !rest.is_empty() {
                let length =
                    starts.get(label).map_or(rest.len(), |start| rest.len().min(start - position));
                let (own, later) = rest.split_at_mut(length);
                own.fill(L::from((label % clusters) as u32));
                (position, label, rest) = (position + length, label + 1, later);
            }
            Ok(())
        },
    )?;
    if positions.is_empty() {
        return Ok(along);
    }
    control.tabulate(along.len(), 4, |row| along[positions[row] as usize])
}
