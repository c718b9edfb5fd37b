//! The best partition of an order into intervals.
//!
//! The rows stand in a line or in a cycle, and each cluster must be a run of consecutive rows whose
//! size is within the bounds. That restriction makes even hard objectives solvable exactly in
//! polynomial time. The source is C. J. Alpert and A. B. Kahng (1997), "Splitting an ordering into
//! a partition to minimize diameter".
//!
//! There are two methods. If the objective is set by the worst cluster or pair, a bisection
//! searches for the best limit that some cuts can meet, and a greedy rule decides each limit. Any
//! other objective takes the paper's dynamic program for restricted partitioning, DP-RP.
//!
//! The files, in reading order:
//!
//! - [`mod@score`] defines the objectives, and measures any labels by them.
//! - [`sequence`] holds the size bounds along the order, and the greedy rule, Decide_Cluster.
//! - [`max_diameter`], [`split`] and [`max_sum`] are the bisections, one for each objective.
//! - [`dp_rp`] is the dynamic program.
//! - [`costs`] and [`nets`] give it the costs of intervals: diameters, a caller's function, and the
//!   objectives of a hypergraph.
//! - [`tuning`] holds the tuning constants.

mod costs;
mod dp_rp;
pub(crate) mod max_diameter;
mod max_sum;
mod nets;
mod score;
mod sequence;
mod split;
mod tuning;

pub use costs::ClusterCost;
pub use dp_rp::Combine;
pub use nets::NetObjective;
pub(crate) use score::finite;
pub use score::{Objective, score, widest_pair};
pub(crate) use sequence::{Optimum, Sequence};

use crate::control::{Budget, Control, NUMBERS_PER_TASK};
use crate::error::{Result, ensure_memory, refuse};
use crate::graph::Edge;
use crate::message::{self, X};
use crate::mst::minimum_spanning_tree;
use crate::partition::{Partition, ensure_count};
use crate::sizes::{Amount, SizeBounds, Weights};
use crate::space::RowView;
use dp_rp::Threads;

/// The rows in a line or a cycle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Order<'a> {
    /// The row at each position, or `None` if the rows stand as they are.
    rows: Option<&'a [i64]>,
    /// Whether an interval may wrap around from the last position to the first.
    cyclic: bool,
}

/// A checked order and its inverse. Both are empty if the rows stand as they are.
#[derive(Default)]
struct Permutation {
    /// The row at each position.
    listed: Vec<u32>,
    /// The position of each row.
    positions: Vec<u32>,
}

impl<'a> Order<'a> {
    /// `rows` must list each row once; with `None`, the rows stand as they are. If the order is
    /// `cyclic`, an interval may wrap around from its end to its start.
    pub fn new(rows: Option<&'a [i64]>, cyclic: bool) -> Self {
        Self { rows, cyclic }
    }

    /// Checks that the order lists each of `count` rows once.
    fn checked(&self, count: usize, control: &Control) -> Result<Permutation> {
        let Some(rows) = self.rows else { return Ok(Permutation::default()) };
        if rows.len() != count {
            refuse!(
                "order has {} entries, but {X} has {count} rows; list each row once",
                rows.len()
            );
        }
        let mut positions = control.filled(count, u32::MAX)?;
        for (position, &row) in rows.iter().enumerate() {
            control.tick(position)?;
            match positions.get_mut(row as usize) {
                Some(slot @ &mut u32::MAX) => *slot = position as u32,
                Some(_) => refuse!("order lists {} twice; list each row once", message::row(row)),
                None => refuse!("order holds {row}, but the rows of {X} are 0 to {}", count - 1),
            }
        }
        let listed = control.tabulate(count, 1, |position| rows[position] as u32)?;
        Ok(Permutation { listed, positions })
    }
}

/// Splits an `order` into exactly `clusters` intervals with the best `objective`, each of a size
/// within the `bounds`. The intervals are numbered along the order.
///
/// The result is always optimal for that order, and its bound says nothing about other partitions.
/// With U the most rows that a cluster may hold, the largest diameter takes O(nU log n) time at
/// worst. The objectives of the dynamic program take O(nk) memory and O(knU) time, and U times that
/// on a cycle.
///
/// # Errors
/// [`Input`](crate::Error::Input) if the order, the count or the weights do not fit the rows, or if
/// the objective overflows. [`Infeasible`](crate::Error::Infeasible) if no intervals meet the
/// bounds. [`Memory`](crate::Error::Memory) if the table does not fit.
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
    let Permutation { listed, positions } = order.checked(rows, control)?;
    let sequence = Sequence::new(&listed, clusters, order.cyclic, weights, window);
    let first =
        sequence.first_cuts(control)?.ok_or_else(|| sequence.infeasible(weights, bounds))?;
    let or_identity =
        |map: &[u32]| if map.is_empty() { (0..rows as u32).collect() } else { map.to_vec() };
    let labels_of = |cuts: &[usize]| labels::<u32>(cuts, &positions, control);
    // The program's own sums are rounded, so its cuts are measured again.
    let scored = |best: Option<Optimum>| {
        let Some(Optimum { cuts, .. }) = best else {
            return finite(Amount::Real(f64::INFINITY)).map(|value| (Vec::new(), value));
        };
        score(objective, &labels_of(&cuts)?, control).map(|value| (cuts, value))
    };
    control.report("splitting", None, None);

    let (cuts, value) = match objective {
        Objective::MaxDiameter(space) => {
            let view = RowView::new(space, or_identity(&listed), control)?;
            let best = max_diameter::solve(
                &view,
                &sequence,
                first,
                None,
                &mut Budget::unlimited(control),
            )?;
            let Optimum { value, cuts } =
                best.unwrap_or(Optimum { value: f64::INFINITY, cuts: Vec::new() });
            (cuts, finite(Amount::Real(value))?)
        }
        Objective::SumDiameters(space) => {
            let view = RowView::new(space, or_identity(&listed), control)?;
            scored(dp_rp::solve(
                || costs::Diameters(&view),
                Combine::Sum,
                Threads::All,
                &sequence,
                control,
            )?)?
        }
        Objective::Split(space) => {
            let edges = minimum_spanning_tree(space, control)?;
            let positions = or_identity(&positions);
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
            let pins = nets::Pins::new(graph, &or_identity(&positions), objective, control)?;
            scored(dp_rp::solve(|| pins.cost(), Combine::Sum, Threads::All, &sequence, control)?)?
        }
        Objective::MaxSum(values) => {
            let loads = max_sum::ScaledLoads::new(values, control)?;
            let (cuts, value) = max_sum::solve(&loads, &listed, &sequence, first, control)?;
            (cuts, finite(value)?)
        }
        Objective::Custom(_, cost, combine) => {
            let rows = or_identity(&listed).repeat(2);
            let best = dp_rp::solve(
                || costs::Custom { cost, rows: &rows },
                combine,
                Threads::Calling,
                &sequence,
                control,
            )?;
            let Optimum { value, cuts } =
                best.unwrap_or(Optimum { value: f64::INFINITY, cuts: first });
            (cuts, Amount::Real(value))
        }
    };
    if weights.are_ones() {
        let mut counts: Vec<usize> = cuts.windows(2).map(|ends| ends[1] - ends[0]).collect();
        // An interval that wraps around holds position 0, and so has the label 0.
        counts.rotate_right(usize::from(cuts[0] > 0));
        let labels = labels(&cuts, &positions, control)?;
        return Ok(Partition::of_counts(labels, counts, window, (value, value), control));
    }
    Partition::new(labels_of(&cuts)?, weights, |_| window, (value, value), control)
}

/// The interval of each row, given the rows' `positions`. If those are empty, each row's position
/// is its index. The interval that holds position 0 gets the label 0.
pub(crate) fn labels<L: From<u32> + Copy + Default + Send + Sync>(
    cuts: &[usize],
    positions: &[u32],
    control: &Control,
) -> Result<Vec<L>> {
    let clusters = cuts.len() - 1;
    let starts = &cuts[usize::from(cuts[0] == 0)..cuts.len() - 1];
    let mut along = vec![L::default(); cuts[clusters] - cuts[0]];
    control.for_each(
        (0..).step_by(NUMBERS_PER_TASK).zip(along.chunks_mut(NUMBERS_PER_TASK)),
        |(mut position, mut rest)| {
            let mut label = starts.partition_point(|&start| start <= position);
            while !rest.is_empty() {
                let length =
                    starts.get(label).map_or(rest.len(), |start| rest.len().min(start - position));
                let (interval, later) = rest.split_at_mut(length);
                interval.fill(L::from((label % clusters) as u32));
                position += length;
                label += 1;
                rest = later;
            }
            Ok(())
        },
    )?;
    if positions.is_empty() {
        return Ok(along);
    }
    control.tabulate(along.len(), 4, |row| along[positions[row] as usize])
}
