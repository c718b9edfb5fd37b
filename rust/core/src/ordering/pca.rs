//! The order along the principal axis, by restarted Lanczos steps.

use crate::control::Control;
use crate::error::Result;
use crate::sizes::power_of_two_scale;
use crate::sort;
use crate::space::{Space, real_key};

/// Directions before a restart. With no more columns than this, one round is exact.
const BASIS: usize = 24;
const ROUNDS: usize = 20;

/// The rows, centred and scaled so that no square overflows.
struct Centred<'a> {
    space: &'a Space<'a>,
    rows: &'a [u32],
    scale: f64,
    mean: Vec<f64>,
    control: &'a Control<'a>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
}

/// Scales to length one, and returns the length before.
fn normalise(vector: &mut [f64]) -> f64 {
    let scale = power_of_two_scale(vector.iter().fold(0.0, |most, value| value.abs().max(most)), 0);
    vector.iter_mut().for_each(|value| *value *= scale);
    let length = dot(vector, vector).sqrt();
    vector.iter_mut().for_each(|value| *value /= length.max(f64::MIN_POSITIVE));
    length / scale
}

impl Centred<'_> {
    /// Folds each task's rows into a value of its own. Tasks do not depend on the threads.
    fn fold<T: Send>(
        &self,
        start: impl Fn() -> T + Sync,
        step: impl Fn(&mut T, &[f64]) + Sync,
    ) -> Result<Vec<T>> {
        let tasks: Vec<_> = self.rows.chunks(((1 << 17) / self.mean.len()).max(64)).collect();
        self.control.map(tasks.len(), usize::MAX, |task| {
            let (mut value, mut point) = (start(), self.mean.clone());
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

    /// The best direction among `direction` and its first images, and whether that is the best.
    fn refine(&self, direction: Vec<f64>) -> Result<(Vec<f64>, bool)> {
        let (mut basis, mut products) = (vec![direction], Vec::new());
        let rest = loop {
            let mut image = self.sum(|point| dot(point, &basis[products.len()]))?;
            products.push(basis.iter().map(|vector| dot(vector, &image)).collect::<Vec<_>>());
            let length = normalise(&mut image);
            for vector in basis.iter().chain(&basis) {
                let overlap = dot(vector, &image);
                add(&mut image, -overlap, vector);
            }
            let left = normalise(&mut image);
            if left < 1e-13 || basis.len() == BASIS.min(image.len()) {
                break left * length;
            }
            basis.push(image);
        };
        // Squaring a matrix again and again leaves only its largest eigenvector.
        let size = basis.len();
        let entry = |index: usize| {
            products[(index / size).max(index % size)][(index / size).min(index % size)]
        };
        let mut power: Vec<f64> = (0..size * size).map(entry).collect();
        let magnitude = normalise(&mut power);
        for _ in 0..40 {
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
        Ok((best, rest * shares[size - 1].abs() <= 1e-11 * magnitude))
    }
}

/// Indices into `rows` along their principal axis, whose largest entry is taken as positive. The
/// space must have axes.
pub(crate) fn principal(space: &Space, rows: &[u32], control: &Control) -> Result<Vec<u32>> {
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
    for _ in 0..ROUNDS {
        let is_settled;
        (direction, is_settled) = centred.refine(direction)?;
        if is_settled {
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
    sort::by_key(&mut keyed, |&pair| pair, control)?;
    control.tabulate(keyed.len(), 1, |position| keyed[position].1)
}
