//! Turns the cuts of the sorted values into a label for each row.

use crate::control::Control;
use crate::error::Result;
use crate::space::Line;

/// Each row's cluster. Where a cut parts equal values, the earlier rows get the lower label.
pub(super) fn ascending(line: Line, cuts: &[usize], control: &Control) -> Result<Vec<i64>> {
    let Line { values, keys } = line;
    let clusters = cuts.len() - 1;
    let highs = control.tabulate(clusters, 1, |cluster| keys[cuts[cluster + 1] - 1])?;
    // For each cluster whose highest value runs on into the next: how often it holds that value.
    let is_shared = |cluster: usize| keys.get(cuts[cluster + 1]) == Some(&highs[cluster]);
    let mut room = control.tabulate(clusters, 4, |cluster| {
        let members = &keys[cuts[cluster]..cuts[cluster + 1]];
        if is_shared(cluster) {
            (members.len() - members.partition_point(|&key| key < highs[cluster])) as u32
        } else {
            u32::MAX
        }
    })?;
    drop(keys);
    let mut labels =
        values.map_keys(control, |key| highs.partition_point(|&high| high < key) as i64)?;
    if room.iter().any(|&room| room != u32::MAX) {
        // The cluster that takes the next copy of each cluster's highest value.
        let mut next_cluster: Vec<u32> = (0..clusters as u32).collect();
        for (row, label) in labels.iter_mut().enumerate() {
            control.tick(row)?;
            let first = *label as usize;
            if values.key(row) == highs[first] {
                let cluster = next_cluster[first] as usize;
                *label = cluster as i64;
                if highs[cluster] == highs[first] {
                    room[cluster] -= 1;
                    next_cluster[first] += u32::from(room[cluster] == 0);
                }
            }
        }
    }
    Ok(labels)
}
