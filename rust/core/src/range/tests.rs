//! Tests of the parts that Python cannot reach alone. The Python tests hold the solvers to
//! enumeration.

use std::ops::Range;

use fastrand::Rng;

use super::megiddo::{WidthTest, WidthVerdict, least_passing};
use crate::control::Control;
use crate::error::Result;
use crate::space::{Line, Values};

struct AtLeast {
    threshold: u64,
    rows: usize,
    calls: u32,
}

impl WidthTest for AtLeast {
    fn probe(&mut self, width: u64) -> Result<WidthVerdict> {
        self.calls += 1;
        Ok(if width >= self.threshold {
            WidthVerdict::Passes(width)
        } else {
            WidthVerdict::Fails(width)
        })
    }

    fn starts(&mut self, _: u64, _: u64) -> Result<Vec<Range<usize>>> {
        Ok(vec![0..self.rows / 2, self.rows / 2..self.rows])
    }
}

#[test]
fn selection_agrees_with_a_sorted_list_of_all_differences() {
    let mut rng = Rng::with_seed(1);
    let control = Control::default();
    for _ in 0..600 {
        let rows = rng.usize(2..90);
        let top = u64::MAX >> rng.u32(..63);
        let whole: Vec<u64> = (0..rows).map(|_| rng.u64(..=top) >> rng.u32(..3)).collect();
        let reals: Vec<f64> = whole.iter().map(|&value| value as f64 / 7.0 - 3.0).collect();
        let pairs = || (0..rows).flat_map(|a| (0..rows).map(move |b| (a, b)));
        let lists: [(Values, Vec<u64>); 2] = [
            (Values::Unsigned(&whole), pairs().map(|(a, b)| whole[a].abs_diff(whole[b])).collect()),
            (
                Values::Real(&reals),
                pairs().map(|(a, b)| (reals[a] - reals[b]).abs().to_bits()).collect(),
            ),
        ];
        for (values, mut differences) in lists {
            differences.sort();
            let line = Line::new(values, "values", &control).unwrap();
            for halvings in [0, 0, 3, 20, 80] {
                let threshold = differences[rng.usize(..differences.len())];
                let mut test = AtLeast { threshold, rows, calls: 0 };
                assert_eq!(least_passing(&line, &mut test, halvings, &control), Ok(threshold));
                // Each round closes a quarter of the entries.
                let rounds = (differences.len() as f64).log(4.0 / 3.0) as u32;
                assert!(test.calls <= 2 + halvings + rounds);
            }
        }
    }
}
