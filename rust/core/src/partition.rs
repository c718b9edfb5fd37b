//! What every solver returns.

use crate::control::Control;
use crate::error::Result;
use crate::sizes::{Amount, Sizes, Weights, Window};

/// Clusters, the value that they have, and a bound that no other clusters beat.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Partition {
    /// Each row's cluster. No cluster is empty.
    pub labels: Vec<u32>,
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
        (objective, bound): (Amount, Amount),
        control: &Control,
    ) -> Result<Self> {
        let count = labels.iter().max().map_or(0, |&last| last as usize + 1);
        let loads = weights.loads(&labels, count, control)?;
        for (cluster, &load) in loads.iter().enumerate() {
            assert_eq!(window(cluster).violation(load), 0, "cluster {cluster} breaks a size limit");
        }
        control.report("done", Some(objective.to_f64()), Some(bound.to_f64()));
        Ok(Self { sizes: weights.sizes(&labels, loads), labels, objective, bound })
    }
}

/// Renumbers `labels` from zero, by first appearance.
pub(crate) fn renumber(labels: &mut [u32], control: &Control) -> Result<()> {
    let span = labels.iter().max().map_or(0, |&last| last as usize + 1);
    let mut numbers = control.filled(span, u32::MAX)?;
    let mut count = 0;
    for (row, label) in labels.iter_mut().enumerate() {
        control.tick(row)?;
        let number = &mut numbers[*label as usize];
        if *number == u32::MAX {
            *number = count;
            count += 1;
        }
        *label = *number;
    }
    Ok(())
}
