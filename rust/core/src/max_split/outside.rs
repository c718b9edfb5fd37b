//! How far each row lies from the other clusters.

use crate::control::Control;
use crate::error::{Result, ensure_memory};
use crate::partition::checked_members;
use crate::space::{Space, near};

/// Each row's distance to the nearest row with another label; infinite if there is none.
///
/// The distances are exact, and the least of them is the split of `labels`. The cost is about
/// O(n log n) in a few dimensions, and O(n²) at worst.
///
/// # Errors
/// - [`Error::Input`](crate::Error::Input) if `labels` are not one for each row, if they do not use
///   every number from zero to the largest, or if a distance overflows.
/// - [`Error::Memory`](crate::Error::Memory) or [`Error::Cancelled`](crate::Error::Cancelled) if
///   the call cannot finish.
pub fn nearest_outside(space: &Space, labels: &[u32], control: &Control) -> Result<Vec<f64>> {
    ensure_memory(64 * space.rows() as u128, "measuring the rows")?;
    checked_members(labels, space.rows(), control)?;
    near::rows_outside(space, labels, control)
}
