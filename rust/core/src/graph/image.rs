//! The graph of neighbouring pixels.

use crate::control::Control;
use crate::error::{Result, ensure_indexable, ensure_memory, refuse};

/// Joins the neighbours of an image of this `shape` (planes, rows, columns), in C order, with the
/// weight `strength · exp(−Δ² / 2σ²)`. Neighbours differ by one in up to `connectivity` axes.
///
/// Without a `sigma`, it is the root mean square of all Δ.
pub fn image_graph(
    image: &[f64],
    shape: [usize; 3],
    connectivity: usize,
    (sigma, strength): (Option<f64>, f64),
    control: &Control,
) -> Result<(Vec<[i64; 2]>, Vec<f64>)> {
    if image.is_empty() || Some(image.len()) != shape.into_iter().try_fold(1, usize::checked_mul) {
        refuse!("image has no pixels, or not as many as its shape");
    } else if let Some(pixel) = image.iter().position(|value| !value.is_finite()) {
        refuse!(
            "image holds {} at pixel {pixel}, counted in C order; fill in a finite value",
            image[pixel]
        );
    } else if let Some(sigma) = sigma.filter(|sigma| sigma.is_nan() || *sigma <= 0.0) {
        refuse!("sigma={sigma} must be positive");
    } else if !(0.0..f64::INFINITY).contains(&strength) {
        refuse!("strength={strength} must be finite and not negative");
    }
    ensure_indexable(image.len(), "pixels")?;
    let [planes, rows, columns] = shape.map(|length| length as i64);
    // Of two opposite steps, the one that leads forwards.
    let steps = (14..27).map(|code| [code / 9 - 1, code / 3 % 3 - 1, code % 3 - 1]);
    let is_near =
        |step: &[i64; 3]| step.iter().filter(|&&offset| offset != 0).count() <= connectivity;
    let fits =
        |step: &[i64; 3]| step.iter().zip(shape).all(|(&offset, length)| offset == 0 || length > 1);
    let steps: Vec<_> = steps.filter(is_near).filter(fits).collect();
    ensure_memory(24 * (steps.len() * image.len()) as u128, "the image's graph")?;
    let mut ends = Vec::with_capacity(steps.len() * image.len());
    let mut place = [0; 3];
    for pixel in 0..image.len() as i64 {
        control.tick(pixel as usize)?;
        for step in &steps {
            let [plane, row, column] = [0, 1, 2].map(|axis| place[axis] + step[axis]);
            if plane < planes && (0..rows).contains(&row) && (0..columns).contains(&column) {
                ends.push([pixel, (plane * rows + row) * columns + column]);
            }
        }
        place = match place {
            [plane, row, column] if column + 1 < columns => [plane, row, column + 1],
            [plane, row, _] if row + 1 < rows => [plane, row + 1, 0],
            [plane, ..] => [plane + 1, 0, 0],
        };
    }
    // Halves cannot overflow.
    let half_step = |&[a, b]: &[i64; 2]| (0.5 * image[a as usize] - 0.5 * image[b as usize]).abs();
    let half_sigma = sigma.map_or_else(
        || {
            let largest = ends.iter().map(half_step).fold(f64::MIN_POSITIVE, f64::max);
            let squares: f64 = ends.iter().map(|ends| (half_step(ends) / largest).powi(2)).sum();
            largest * (squares / ends.len() as f64).sqrt()
        },
        |sigma| 0.5 * sigma,
    );
    let weights = control.tabulate(ends.len(), 16, |edge| match half_step(&ends[edge]) {
        0.0 => strength,
        step => strength * (-0.5 * (step / half_sigma).powi(2)).exp(),
    })?;
    Ok((ends, weights))
}
