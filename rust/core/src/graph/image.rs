//! The similarity graph of an image, which joins neighbouring pixels by Gaussian weights.

use crate::control::Control;
use crate::error::{Result, ensure_indexable, ensure_memory, refuse};

/// The ends and the weights of the edges between neighbouring pixels of an image.
///
/// The pixels are in C order, and `shape` is the number of planes, rows and columns. Neighbours
/// differ by one in up to `connectivity` axes. Two whose values differ by Δ get the weight
/// `strength · exp(−Δ² / 2σ²)`. Without a `sigma`, σ is the root mean square of all Δ. Time and
/// memory are linear in the pixels.
///
/// # Errors
/// [`Input`](crate::Error::Input) if the image is empty, does not match its shape or holds a value
/// that is not finite, if `sigma` is not positive, or if `strength` is negative or not finite.
/// [`Memory`](crate::Error::Memory) if the edges do not fit.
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
    // The 27 offsets of a cube are numbered in base three. Those after the centre lead forwards, so
    // each pair of neighbours is met once.
    let steps = (14..27).map(|code| [code / 9 - 1, code / 3 % 3 - 1, code % 3 - 1]);
    let is_near =
        |step: &[i64; 3]| step.iter().filter(|&&offset| offset != 0).count() <= connectivity;
    let fits =
        |step: &[i64; 3]| step.iter().zip(shape).all(|(&offset, length)| offset == 0 || length > 1);
    let steps: Vec<_> = steps.filter(is_near).filter(fits).collect();
    ensure_memory(24 * (steps.len() * image.len()) as u128, "the image's graph")?;
    let mut ends = Vec::with_capacity(steps.len() * image.len());
    let mut open = Vec::new();
    for line in 0..planes * rows {
        // The steps that stay in the image but for their column, each with its length.
        let plane = line / rows;
        let row = line % rows;
        let inside = steps
            .iter()
            .filter(|step| plane + step[0] < planes && (0..rows).contains(&(row + step[1])));
        open.clear();
        open.extend(inside.map(|step| (step[2], (step[0] * rows + step[1]) * columns + step[2])));
        for (column, pixel) in (0..columns).zip(line * columns..) {
            control.tick(pixel as usize)?;
            for &(across, length) in &open {
                if (0..columns).contains(&(column + across)) {
                    ends.push([pixel, pixel + length]);
                }
            }
        }
    }
    // The difference of two halved values cannot overflow.
    let mut weights = control.tabulate(ends.len(), 2, |edge| {
        let [a, b] = ends[edge].map(|pixel| image[pixel as usize]);
        (0.5 * a - 0.5 * b).abs()
    })?;
    let half_sigma = sigma.map_or_else(|| root_mean_square(&weights), |sigma| 0.5 * sigma);
    control.update(&mut weights, 16, |_, weight| {
        *weight = match *weight {
            0.0 => strength,
            half_step => strength * (-0.5 * (half_step / half_sigma).powi(2)).exp(),
        };
        Ok(())
    })?;
    Ok((ends, weights))
}

/// The root mean square of numbers that are not negative, without overflow or underflow.
fn root_mean_square(numbers: &[f64]) -> f64 {
    // Eight separate results let the steps run without waiting for each other.
    fn fold(numbers: &[f64], step: impl Fn(f64, f64) -> f64) -> [f64; 8] {
        let (blocks, rest) = numbers.as_chunks::<8>();
        let mut lanes = [0.0; 8];
        for block in blocks {
            lanes = std::array::from_fn(|lane| step(lanes[lane], block[lane]));
        }
        lanes.iter_mut().zip(rest).for_each(|(lane, &number)| *lane = step(*lane, number));
        lanes
    }
    let larger = |a: f64, b: f64| if b > a { b } else { a };
    let largest = fold(numbers, larger).into_iter().fold(f64::MIN_POSITIVE, larger);
    let squares = fold(numbers, |sum, number| sum + (number / largest).powi(2));
    largest * (squares.iter().sum::<f64>() / numbers.len() as f64).sqrt()
}
