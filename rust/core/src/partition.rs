//! What every solver returns.

use crate::control::Control;
use crate::error::{Result, refuse};
use crate::message::{X, setting};
use crate::sizes::{Amount, Size, Sizes, Weights, Window};

/// The label of a row that is in no cluster. A result shows it as -1.
pub(crate) const DROPPED: u32 = u32::MAX;

/// The cuts of a partition into runs, ascending: one more than it has clusters.
pub(crate) type Boundaries = Vec<usize>;

/// Clusters, the value that they have, and a bound that no other clusters beat.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Partition {
    /// Each row's cluster, or -1 for a row that `make_folds` has dropped. No cluster is empty.
    pub labels: Vec<i64>,
    /// Each cluster's total weight.
    pub sizes: Sizes,
    /// The value of these labels.
    pub objective: Amount,
    /// No partition within the constraints does better. It is optimal if this is `objective`.
    pub bound: Amount,
}

impl Partition {
    /// Takes `labels` as they are, and checks each cluster against its window.
    ///
    /// # Panics
    /// If a size limit is broken: a loud failure is better than that answer.
    pub(crate) fn new(
        labels: Vec<u32>,
        weights: &Weights,
        window: impl Fn(usize) -> Window,
        values: (Amount, Amount),
        control: &Control,
    ) -> Result<Self> {
        let count = labels.iter().map(|label| label.wrapping_add(1)).max().unwrap_or(0) as usize;
        let loads = weights.loads(&labels, count, control)?;
        ensure_within(&loads, window);
        let sizes = weights.sizes(&labels, loads);
        let labels = control.tabulate(labels.len(), 1, |row| (labels[row] as i32).into())?;
        Ok(Self::reported(labels, sizes, values, control))
    }

    /// The same for unweighted rows whose `counts` are known.
    pub(crate) fn of_counts(
        labels: Vec<i64>,
        counts: Vec<usize>,
        window: Window,
        values: (Amount, Amount),
        control: &Control,
    ) -> Self {
        let loads: Vec<Size> = counts.into_iter().map(|count| count as Size).collect();
        ensure_within(&loads, |_| window);
        Self::reported(labels, Sizes::Whole(loads), values, control)
    }

    fn reported(
        labels: Vec<i64>,
        sizes: Sizes,
        (objective, bound): (Amount, Amount),
        control: &Control,
    ) -> Self {
        control.report("done", Some(objective.to_f64()), Some(bound.to_f64()));
        Self { labels, sizes, objective, bound }
    }
}

fn ensure_within(loads: &[Size], window: impl Fn(usize) -> Window) {
    for (cluster, &load) in loads.iter().enumerate() {
        assert_eq!(window(cluster).violation(load), 0, "cluster {cluster} breaks a size limit");
    }
}

/// Renumbers `labels` from zero, by first appearance, and returns what each label was.
pub(crate) fn renumber<L>(labels: &mut [L], control: &Control) -> Result<Vec<usize>>
where
    L: Copy + Ord + Into<i64> + From<u32>,
{
    let span = labels.iter().max().map_or(0, |&last| last.into() as usize + 1);
    let mut numbers = control.filled(span, u32::MAX)?;
    let mut former = Vec::new();
    for (row, label) in labels.iter_mut().enumerate() {
        control.tick(row)?;
        let old = (*label).into() as usize;
        if numbers[old] == u32::MAX {
            numbers[old] = former.len() as u32;
            former.push(old);
        }
        *label = numbers[old].into();
    }
    Ok(former)
}

/// The members of each cluster, ascending.
pub(crate) fn members(labels: &[u32], control: &Control) -> Result<Vec<Vec<u32>>> {
    members_of(labels, |_| true, control)
}

/// The same, with the clusters that are not `wanted` left empty.
pub(crate) fn members_of(
    labels: &[u32],
    wanted: impl Fn(usize) -> bool,
    control: &Control,
) -> Result<Vec<Vec<u32>>> {
    let mut clusters = vec![Vec::new(); labels.iter().max().map_or(0, |&last| last as usize + 1)];
    for (member, &label) in labels.iter().enumerate() {
        control.tick(member)?;
        if wanted(label as usize) {
            clusters[label as usize].push(member as u32);
        }
    }
    Ok(clusters)
}

/// Refuses a number of `clusters` that so many `rows` cannot fill.
pub(crate) fn ensure_count(clusters: usize, rows: usize) -> Result<()> {
    if !(1..=rows).contains(&clusters) {
        refuse!("{} must be from 1 to the {rows} rows of {X}", setting("n_clusters", clusters));
    }
    Ok(())
}

/// The rows of each cluster of a caller's `labels`.
pub(crate) fn checked_members(
    labels: &[u32],
    rows: usize,
    control: &Control,
) -> Result<Vec<Vec<u32>>> {
    if labels.len() != rows {
        refuse!(
            "labels has {} entries, but {X} has {rows} rows; give one label a row",
            labels.len()
        );
    }
    let is_dense = labels.iter().all(|&label| (label as usize) < rows);
    let clusters = members(if is_dense { labels } else { &[] }, control)?;
    if !is_dense || clusters.iter().any(Vec::is_empty) {
        refuse!("labels must use every number from 0 to the largest");
    }
    Ok(clusters)
}
