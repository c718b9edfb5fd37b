//! Kernels over whole rows, written so that the compiler vectorises them.

/// Rows up to this width are summed in column order, as the k-d tree sums them.
pub(crate) const SEQUENTIAL: usize = 16;

/// Sparse rows that one pass over another row's entries serves.
pub(crate) const SPARSE_TILE: usize = 16;

/// Two dense rows of one length.
pub(crate) struct Columns<'a, T>(pub &'a [T], pub &'a [T]);

impl<T: Copy + Into<f64>> Columns<'_, T> {
    /// The grouping is fixed by the width alone, so every processor rounds alike.
    #[inline(always)]
    fn fold(&self, term: impl Fn(f64, f64) -> f64, join: impl Fn(f64, f64) -> f64) -> f64 {
        let (mut left, mut right) = (self.0, self.1);
        let mut total = 0.0;
        if left.len() > SEQUENTIAL {
            let (left_blocks, left_rest) = left.as_chunks::<16>();
            let (right_blocks, right_rest) = right.as_chunks::<16>();
            let mut lanes = [0.0; 16];
            for (a, b) in left_blocks.iter().zip(right_blocks) {
                for lane in 0..16 {
                    lanes[lane] = join(lanes[lane], term(a[lane].into(), b[lane].into()));
                }
            }
            total = join_lanes(lanes, &join);
            (left, right) = (left_rest, right_rest);
        }
        for (&a, &b) in left.iter().zip(right) {
            total = join(total, term(a.into(), b.into()));
        }
        total
    }

    #[inline(always)]
    pub fn sum(&self, term: impl Fn(f64, f64) -> f64) -> f64 {
        self.fold(term, |a, b| a + b)
    }

    #[inline(always)]
    pub fn largest(&self, term: impl Fn(f64, f64) -> f64) -> f64 {
        self.fold(term, |a, b| if a > b { a } else { b })
    }
}

/// Out of line: seen together with the loop, this leads the compiler to use half-width vectors.
#[inline(never)]
fn join_lanes(lanes: [f64; 16], join: impl Fn(f64, f64) -> f64) -> f64 {
    let quarter = |lane: usize| {
        join(join(lanes[lane], lanes[lane + 4]), join(lanes[lane + 8], lanes[lane + 12]))
    };
    join(join(quarter(0), quarter(2)), join(quarter(1), quarter(3)))
}

/// The number of positions at which both rows hold a one.
#[inline(always)]
pub(crate) fn shared_ones(a: &[u64], b: &[u64]) -> u32 {
    a.iter().zip(b).map(|(a, b)| u64::from((a & b).count_ones())).sum::<u64>() as u32
}

/// Calls `visit(index, entry)` on every entry that lies below `floor` or below its ceiling.
#[inline(always)]
pub(crate) fn scan_below<T: Copy + Into<f64>>(
    entries: &[T],
    floor: f64,
    ceilings: &[f64],
    mut visit: impl FnMut(usize, f64),
) {
    const BLOCK: usize = 32;
    let passes = |entry: T, ceiling: f64| (entry.into() < floor) | (entry.into() < ceiling);
    super::vectorised(
        #[inline(always)]
        || {
            let (blocks, _) = entries.as_chunks::<BLOCK>();
            let (ceiling_blocks, _) = ceilings.as_chunks::<BLOCK>();
            for (block, (entries, ceilings)) in blocks.iter().zip(ceiling_blocks).enumerate() {
                let mut passed = 0_u64;
                for lane in 0..BLOCK {
                    passed |= u64::from(passes(entries[lane], ceilings[lane])) << lane;
                }
                while passed != 0 {
                    let lane = passed.trailing_zeros() as usize;
                    visit(block * BLOCK + lane, entries[lane].into());
                    passed &= passed - 1;
                }
            }
            for index in blocks.len() * BLOCK..entries.len() {
                if passes(entries[index], ceilings[index]) {
                    visit(index, entries[index].into());
                }
            }
        },
    );
}

/// The inner products of one sparse row with a tile of rows that are stored column by column.
/// `slots` says where `tile` holds a column.
#[inline(always)]
pub(crate) fn sparse_products(
    columns: &[u32],
    values: &[f32],
    slots: &[u32],
    tile: &[[f32; SPARSE_TILE]],
) -> [f32; SPARSE_TILE] {
    let mut products = [0.0; SPARSE_TILE];
    for (&column, &value) in columns.iter().zip(values) {
        let others = &tile[slots[column as usize] as usize];
        for lane in 0..SPARSE_TILE {
            products[lane] += value * others[lane];
        }
    }
    products
}

/// The least of `join(values[i], costs[i])`, and the first `i` that gives it.
pub(crate) fn least_joined(
    values: &[f64],
    costs: &[f64],
    join: impl Fn(f64, f64) -> f64,
) -> (f64, usize) {
    super::vectorised(
        #[inline(always)]
        || {
            const CHUNK: usize = 128;
            let lesser = |a: f64, b: f64| if b < a { b } else { a };
            let (mut best, mut offset) = (f64::INFINITY, 0);
            for (chunk, (values, costs)) in
                values.chunks(CHUNK).zip(costs.chunks(CHUNK)).enumerate()
            {
                let ((blocks, rest), (cost_blocks, cost_rest)) =
                    (values.as_chunks::<8>(), costs.as_chunks::<8>());
                let mut lanes = [f64::INFINITY; 8];
                for (values, costs) in blocks.iter().zip(cost_blocks) {
                    for lane in 0..8 {
                        lanes[lane] = lesser(lanes[lane], join(values[lane], costs[lane]));
                    }
                }
                let rest = rest.iter().zip(cost_rest).map(|(&value, &cost)| join(value, cost));
                let least = rest.chain(lanes).fold(f64::INFINITY, lesser);
                if least < best {
                    (best, offset) = (least, chunk * CHUNK);
                }
            }
            let mut pairs = values[offset..].iter().zip(&costs[offset..]);
            (
                best,
                offset + pairs.position(|(&value, &cost)| join(value, cost) == best).unwrap_or(0),
            )
        },
    )
}
