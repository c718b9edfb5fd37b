//! Evens out the classes among the folds, without lowering their split.
//!
//! Whole blocks are moved and swapped to lower the chi-square of the class counts. That is done
//! from the given folds and from a fresh deal, and the better result wins.
//!
//! Without the swaps, the chi-square is 13 % higher, and without the fresh deal, up to 7 %.

use super::tuning;
use crate::control::{Budget, Control, Stage};
use crate::error::{Result, ensure_memory, refuse};
use crate::graph_partitioning::{Demands, Loads, PartLimits, deal, even_by_swaps, fills_all};
use crate::max_split::{Blocks, shorter_than, split_at, uncut_edges};
use crate::mst::minimum_spanning_tree;
use crate::partition::checked_members;
use crate::sizes::{Size, Window, real};
use crate::space::Space;

/// Changes the `labels` of blocks. If they are within the `limits`, they stay so.
pub(super) fn even_classes(
    demands: &Demands,
    limits: &PartLimits,
    labels: &mut Vec<u32>,
    control: &Control,
) -> Result<()> {
    control.report("stratifying", None, None);
    let rng = &mut control.rng();
    let budget = &mut Budget::unlimited(control);
    let all: Vec<u32> = (0..demands.len() as u32).collect();
    let work = tuning::SIDE_WORK / 2 + tuning::WORK_PER_BLOCK * all.len() as u64;
    let badness = |labels: &[u32]| {
        let loads = Loads::new(demands, limits.parts, labels);
        (!fills_all(labels, limits.parts), loads.violation(limits), loads.unevenness(limits))
    };
    let mut candidates = vec![labels.clone()];
    if control.runs(Stage::FreshDeal) {
        let mut dealt = labels.clone();
        deal(demands, limits, &mut dealt, &all, rng, budget)?;
        candidates.push(dealt);
    }
    for mut candidate in candidates {
        if control.runs(Stage::ClassSwaps) {
            even_by_swaps(demands, limits, &mut candidate, &all, work, rng, budget)?;
        }
        if badness(&candidate) <= badness(labels) {
            *labels = candidate;
        }
    }
    Ok(())
}

/// Narrows the windows of the classes to what lies between their `loads` and their targets.
pub(super) fn hold_classes(limits: &mut PartLimits, loads: &Loads) {
    for index in (0..limits.windows.len()).filter(|index| !index.is_multiple_of(limits.measures)) {
        let target = limits.targets[index];
        let load = real(loads.amounts[index]);
        let slack = (tuning::CLASS_SLACK * target).floor();
        // A class that is in a fold stays in it.
        let min = (load.min(target.floor()) - slack).max(load.min(1.0));
        let window = &mut limits.windows[index];
        window.min = window.min.max(min as Size);
        window.max = window.max.min((load.max(target.ceil()) + slack) as Size);
    }
}

/// Changes `labels` so that the classes are spread more evenly, and the split is no smaller.
///
/// Each of the `samples` is a row of the space and a class; several samples may share a row.
/// Cluster `i` must hold from `windows[i][0]` to `windows[i][1]` samples, and its fair share of
/// each class is proportional to the mean of those two numbers. If the given labels meet the
/// windows, so does the result. The evenness is a heuristic's and comes with no bound. The cost is
/// one minimum spanning tree and a limited number of passes over the samples.
///
/// # Errors
/// - [`Error::Input`](crate::Error::Input) if `labels` are not one for each row or skip a number,
///   if `windows` are not one for each cluster, or if a sample's row or class is out of range.
/// - [`Error::Memory`](crate::Error::Memory) or [`Error::Cancelled`](crate::Error::Cancelled) if
///   the call cannot finish.
pub fn balance_classes(
    space: &Space,
    labels: &[u32],
    samples: &[[u32; 2]],
    windows: &[[u64; 2]],
    control: &Control,
) -> Result<Vec<u32>> {
    let clusters = checked_members(labels, space.rows(), control)?.len();
    if clusters != windows.len() {
        refuse!(
            "windows has {} entries, but labels has {clusters} clusters; give one window a cluster",
            windows.len()
        );
    }
    let is_out_of_range = |&&[row, class]: &&[u32; 2]| {
        row as usize >= labels.len() || class as usize >= samples.len()
    };
    if let Some([row, class]) = samples.iter().find(is_out_of_range) {
        refuse!(
            "a sample has row {row} and class {class}, but its row must be below {} and its class below {}",
            labels.len(),
            samples.len()
        );
    }
    let tree = minimum_spanning_tree(space, control)?;
    let split = split_at(&tree, uncut_edges(&tree, labels, control)?);
    let blocks = Blocks::linked(labels.len(), [shorter_than(&tree, split)], control)?;
    let classes: Vec<u32> = samples.iter().map(|&[_, class]| class).collect();
    let block_of: Vec<u32> = samples.iter().map(|&[row, _]| blocks.of_row[row as usize]).collect();
    let demands =
        Demands::new(vec![1; samples.len()], &[&classes], &[]).contract(&block_of, blocks.count);
    ensure_memory(128 * (demands.measures * clusters) as u128, "stratifying")?;
    let totals = demands.totals();
    let share = |&[min, max]: &[u64; 2]| min as f64 + max as f64;
    let all_shares = windows.iter().map(share).sum::<f64>().max(1.0);
    let mut all_windows = Vec::new();
    let mut targets = Vec::new();
    for window in windows {
        all_windows.push(Window { min: window[0].max(1).into(), max: window[1].into() });
        all_windows.extend(totals[1..].iter().map(|_| Window::ANY));
        targets.extend(totals.iter().map(|&total| real(total) * share(window) / all_shares));
    }
    let limits = PartLimits::new(demands.measures, all_windows, targets, samples.len().max(1));
    let mut block_labels = blocks.gather(labels);
    even_classes(&demands, &limits, &mut block_labels, control)?;
    Ok(blocks.spread(&block_labels))
}
