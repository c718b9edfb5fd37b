//! The order along the principal axis, the direction in which the rows vary most.
//!
//! The axis is the leading eigenvector of the covariance matrix. The restarted Lanczos method finds
//! it by passes over the rows, without forming that matrix.

use super::tuning;
use crate::control::{Control, NUMBERS_PER_TASK};
use crate::error::Result;
use crate::sizes::power_of_two_scale;
use crate::sort;
use crate::space::{Space, real_key};

/// The rows, centred and scaled so that no square overflows.
struct Centred<'a> {
    /// The space that holds the coordinates.
    space: &'a Space<'a>,
    /// The rows to order.
    rows: &'a [u32],
    /// The power of two by which every coordinate is multiplied.
    scale: f64,
    /// The mean of the scaled rows.
    mean: Vec<f64>,
    control: &'a Control<'a>,
}

/// What one round of the Lanczos method found.
struct Estimate {
    /// The direction of most variance in the subspace that the round spanned.
    direction: Vec<f64>,
    /// Whether that is the principal axis, within the tolerance.
    has_converged: bool,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Adds `factor` times `term` to `sum`.
fn add(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
}

/// Scales a vector to length one, and returns the length that it had.
fn normalise(vector: &mut [f64]) -> f64 {
    let scale = power_of_two_scale(vector.iter().fold(0.0, |most, value| value.abs().max(most)), 0);
    vector.iter_mut().for_each(|value| *value *= scale);
    let length = dot(vector, vector).sqrt();
    vector.iter_mut().for_each(|value| *value /= length.max(f64::MIN_POSITIVE));
    length / scale
}

impl Centred<'_> {
    /// Folds each task's rows into a value of its own. The tasks do not depend on the threads, so
    /// neither does the rounding.
    fn fold<T: Send>(
        &self,
        start: impl Fn() -> T + Sync,
        step: impl Fn(&mut T, &[f64]) + Sync,
    ) -> Result<Vec<T>> {
        let tasks: Vec<_> = self
            .rows
            .chunks((NUMBERS_PER_TASK / self.mean.len()).max(tuning::AXIS_ROWS_PER_TASK))
            .collect();
        self.control.map(tasks.len(), usize::MAX, |task| {
            let mut value = start();
            let mut point = self.mean.clone();
            for &row in tasks[task] {
                self.space.coordinates(row as usize, &mut point);
                point
                    .iter_mut()
                    .zip(&self.mean)
                    .for_each(|(value, mean)| *value = *value * self.scale - mean);
                step(&mut value, &point);
            }
            Ok(value)
        })
    }

    /// The sum of the rows, each times its `factor`.
    fn sum(&self, factor: impl Fn(&[f64]) -> f64 + Sync) -> Result<Vec<f64>> {
        let zero = || vec![0.0; self.mean.len()];
        let mut sum = zero();
        self.fold(zero, |sum, point| add(sum, factor(point), point))?
            .iter()
            .for_each(|part| add(&mut sum, 1.0, part));
        Ok(sum)
    }

    /// One round of the Lanczos method, which starts from `direction`.
    fn refine(&self, direction: Vec<f64>) -> Result<Estimate> {
        let mut basis = vec![direction];
        let mut products = Vec::new();
        let residual = loop {
            let mut image = self.sum(|point| dot(point, &basis[products.len()]))?;
            products.push(basis.iter().map(|vector| dot(vector, &image)).collect::<Vec<_>>());
            let length = normalise(&mut image);
            // Orthogonalising twice removes what rounding left the first time.
            for vector in basis.iter().chain(&basis) {
                let overlap = dot(vector, &image);
                add(&mut image, -overlap, vector);
            }
            let left = normalise(&mut image);
            if left < tuning::LANCZOS_TOLERANCE
                || basis.len() == tuning::LANCZOS_VECTORS.min(image.len())
            {
                break left * length;
            }
            basis.push(image);
        };
        // Squaring a matrix again and again leaves only its largest eigenvector. Each time
        // separates eigenvalues that are twice as close.
        let squarings = -tuning::LANCZOS_TOLERANCE.log2().floor() as usize;
        let size = basis.len();
        let entry = |index: usize| {
            products[(index / size).max(index % size)][(index / size).min(index % size)]
        };
        let mut power: Vec<f64> = (0..size * size).map(entry).collect();
        let magnitude = normalise(&mut power);
        for _ in 0..squarings {
            let lines: Vec<_> = power.chunks(size).collect();
            power = (0..size * size)
                .map(|index| dot(lines[index / size], lines[index % size]))
                .collect();
            normalise(&mut power);
        }
        let mut shares = power
            .chunks(size)
            .max_by(|a, b| dot(a, a).total_cmp(&dot(b, b)))
            .unwrap_or(&[])
            .to_vec();
        normalise(&mut shares);
        let mut best = vec![0.0; self.mean.len()];
        shares.iter().zip(&basis).for_each(|(&share, vector)| add(&mut best, share, vector));
        let has_converged =
            residual * shares[size - 1].abs() <= tuning::LANCZOS_TOLERANCE * magnitude;
        Ok(Estimate { direction: best, has_converged })
    }
}

/// Returns indices into `rows`, in their order along the principal axis. Of the axis's two
/// directions, the one whose largest entry is positive is used. The space must have axes.
pub(super) fn principal(space: &Space, rows: &[u32], control: &Control) -> Result<Vec<u32>> {
    let axes = space.axes().unwrap_or(0);
    let mut centred = Centred { space, rows, scale: 1.0, mean: vec![0.0; axes], control };
    let largest = centred.fold(
        || 0.0,
        |most, point| *most = point.iter().fold(*most, |most, value| value.abs().max(most)),
    )?;
    centred.scale = power_of_two_scale(largest.into_iter().fold(0.0, f64::max), 0);
    // The second round takes off what the first lost to rounding.
    for _ in 0..2 {
        let shift = centred.sum(|_| 1.0)?;
        add(&mut centred.mean, 1.0 / rows.len() as f64, &shift);
    }
    let mut rng = fastrand::Rng::with_seed(0);
    let mut direction: Vec<f64> = (0..axes).map(|_| rng.f64() - 0.5).collect();
    normalise(&mut direction);
    for _ in 0..tuning::LANCZOS_ROUNDS {
        let estimate = centred.refine(direction)?;
        direction = estimate.direction;
        if estimate.has_converged {
            break;
        }
    }
    let sign = direction
        .iter()
        .max_by(|a, b| a.abs().total_cmp(&b.abs()))
        .map_or(1.0, |entry| entry.signum());
    let keys =
        centred.fold(Vec::new, |keys, point| keys.push(real_key(sign * dot(point, &direction))))?;
    let mut keyed: Vec<(u64, u32)> = keys.into_iter().flatten().zip(0..).collect();
    sort::ascending(&mut keyed, control)?;
    control.tabulate(keyed.len(), 1, |position| keyed[position].1)
}
