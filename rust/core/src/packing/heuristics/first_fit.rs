//! First-fit decreasing in O(n log n) time, with a tournament tree that finds the first bin with
//! room.

use crate::control::Control;
use crate::error::Result;
use crate::packing::Assignment;
use crate::sizes::Size;

/// Puts each item, none above `capacity`, into the first bin that has room.
pub(crate) fn first_fit(items: &[Size], capacity: Size, control: &Control) -> Result<Assignment> {
    // At most one bin ends up half empty, which bounds their number.
    let most = (2 * items.iter().sum::<Size>() / capacity.max(1) + 1).min(items.len() as Size);
    let leaves = (most as usize).next_power_of_two();
    // A heap-ordered tree over the bins, whose nodes hold the most room below them.
    let mut room = control.filled(2 * leaves, capacity)?;
    let mut assignment = Vec::with_capacity(items.len());
    for (item, &size) in items.iter().enumerate() {
        control.tick(item)?;
        let mut node = 1;
        while node < leaves {
            node = 2 * node + usize::from(room[2 * node] < size);
        }
        assignment.push((node - leaves) as u32);
        room[node] -= size;
        while node > 1 {
            node /= 2;
            room[node] = room[2 * node].max(room[2 * node + 1]);
        }
    }
    Ok(assignment)
}
