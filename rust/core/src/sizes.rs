//! Weights and size bounds as integers. Every solver compares sizes in these units alone.

use crate::control::Control;
use crate::error::{Result, ensure_memory, refuse};
use crate::message::{self, Argument, X, setting};

/// A weight, a total or a bound, in the units of some [`Weights`].
///
/// A total stays under 2⁹⁵, so that its product with any count of rows fits too.
pub(crate) type Size = u128;

/// The nearest float, by a quicker way than a cast for all but huge sizes.
#[inline(always)]
pub(crate) fn real(size: Size) -> f64 {
    Amount::Whole(size).to_f64()
}

/// A size within this fraction of a bound is on it, unless the weights are whole.
pub(crate) const TOLERANCE: f64 = 1e-9;

/// The power of two that brings `magnitude` just under `2^exponent`, as far as floats allow.
pub(crate) fn power_of_two_scale(magnitude: f64, exponent: i32) -> f64 {
    let current = (magnitude.to_bits() >> 52) as i32 - 1022;
    let shift = (exponent - current).clamp(-1022, 1022);
    f64::from_bits(((shift + 1023) as u64) << 52)
}

/// A sum of floats that are not negative, with the rounding of each step carried along.
pub(crate) fn accurate_sum(terms: impl Iterator<Item = f64>) -> f64 {
    let (sum, lost) = terms.fold((0.0_f64, 0.0), |(sum, lost), term| {
        let next = sum + term;
        (next, lost + (sum.max(term) - next) + sum.min(term))
    });
    if sum.is_finite() { sum + lost } else { sum }
}

/// A number in the caller's units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    /// An exact whole number.
    Whole(u128),
    /// Any other number.
    Real(f64),
}

impl Amount {
    /// The nearest float.
    #[inline]
    pub fn to_f64(self) -> f64 {
        // Out of line, or the compiler makes this slow call before it looks at the variant.
        #[cold]
        #[inline(never)]
        fn wide(whole: u128) -> f64 {
            whole as f64
        }
        match self {
            Self::Whole(whole) => {
                i64::try_from(whole).map_or_else(|_| wide(whole), |small| small as f64)
            }
            Self::Real(real) => real,
        }
    }
}

impl std::fmt::Display for Amount {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match *self {
            Self::Whole(whole) => write!(out, "{whole}"),
            Self::Real(real) if real == 0.0 || (1e-5..1e16).contains(&real.abs()) => {
                write!(out, "{real}")
            }
            Self::Real(real) => write!(out, "{real:e}"),
        }
    }
}

/// Inclusive bounds on the size of one cluster, in the caller's units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SizeBounds {
    pub(crate) min: Option<Amount>,
    pub(crate) max: Option<Amount>,
}

impl SizeBounds {
    /// Either bound may be absent.
    pub fn new(min: Option<Amount>, max: Option<Amount>) -> Self {
        Self { min, max }
    }
}

impl std::fmt::Display for SizeBounds {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let named = [("min_size", self.min), ("max_size", self.max)].into_iter();
        let given: Vec<_> = named.filter_map(|(name, bound)| Some(setting(name, bound?))).collect();
        write!(out, "{}", given.join(" and "))
    }
}

/// Inclusive bounds on the size of one cluster, in units. Nothing fits if `min > max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Window {
    pub min: Size,
    pub max: Size,
}

impl Window {
    pub const ANY: Self = Self { min: 0, max: Size::MAX };

    /// How far `size` lies outside.
    #[inline]
    pub fn violation(self, size: Size) -> Size {
        self.min.saturating_sub(size) + size.saturating_sub(self.max)
    }
}

/// The size of each cluster.
#[derive(Clone, Debug, PartialEq)]
pub enum Sizes {
    /// Where the weights were given as integers, or not at all.
    Whole(Vec<u128>),
    /// Where they were given as floats.
    Real(Vec<f64>),
}

/// One weight a row.
#[derive(Clone, Debug)]
pub struct Weights<'a> {
    rows: usize,
    /// Empty if every row weighs one.
    units: Vec<Size>,
    total: Size,
    /// Units in a weight of one, as two factors because it may be beyond the range of a float.
    scale: [f64; 2],
    /// How many rows were rounded up to a whole unit.
    rounded: usize,
    reals: Option<&'a [f64]>,
}

impl<'a> Weights<'a> {
    /// Every row weighs one.
    pub fn ones(rows: usize) -> Self {
        Self {
            rows,
            units: Vec::new(),
            total: rows as Size,
            scale: [1.0; 2],
            rounded: 0,
            reals: None,
        }
    }

    /// Whole weights.
    pub fn whole(weights: &[u64], control: &Control) -> Result<Self> {
        ensure_memory(16 * weights.len() as u128, "reading the weights")?;
        Ok(Self::of(control.tabulate(weights.len(), 1, |row| weights[row].into())?))
    }

    /// Weights that are in units already.
    pub(crate) fn of(units: Vec<Size>) -> Self {
        let rows = units.len();
        Self { total: units.iter().sum(), units, ..Self::ones(rows) }
    }

    /// Finite weights that are not negative.
    ///
    /// The unit is one, else a power of ten, if that makes them all whole, since packing is
    /// much stronger on small integers. Otherwise it is the finest power of two that fits.
    pub fn real(weights: &'a [f64], control: &Control) -> Result<Self> {
        if let Some(row) = weights.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight))
        {
            refuse!(
                "weights holds {} at {}; weights must be finite and not negative",
                weights[row],
                message::row(row)
            );
        }
        ensure_memory(16 * weights.len() as u128, "reading the weights")?;
        let largest = weights.iter().copied().fold(0.0, f64::max);
        for digits in 0..=12 {
            control.check()?;
            let scale = 10_u64.pow(digits) as f64;
            let slack = if digits == 0 { 0.0 } else { 4.0 * f64::EPSILON };
            let nearest = |weight: f64| (weight * scale).round_ties_even();
            let is_whole =
                |&weight: &f64| (weight * scale - nearest(weight)).abs() <= slack * nearest(weight);
            if largest * scale < u64::MAX as f64 && weights.iter().all(is_whole) {
                let units = control
                    .tabulate(weights.len(), 1, |row| Size::from(nearest(weights[row]) as u64))?;
                return Ok(Self { scale: [scale, 1.0], reals: Some(weights), ..Self::of(units) });
            }
        }
        let scale = [power_of_two_scale(largest, 0), 2_f64.powi(92 - weights.len().ilog2() as i32)];
        let exact = |row: usize| weights[row] * scale[0] * scale[1];
        let units = control.tabulate(weights.len(), 8, |row| {
            (exact(row).ceil() as Size).max(Size::from(weights[row] > 0.0))
        })?;
        let is_rounded = |&row: &usize| exact(row) < 1e16 && units[row] as u64 as f64 != exact(row);
        let rounded = (0..weights.len()).filter(is_rounded).count();
        Ok(Self { scale, rounded, reals: Some(weights), ..Self::of(units) })
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    /// Refuses weights that are not one for each of the `rows` of `X`.
    pub(crate) fn ensure_rows(&self, rows: usize) -> Result<()> {
        if self.rows != rows {
            refuse!(
                "weights has {} entries, but {X} has {rows} rows; give one weight a row",
                self.rows
            );
        }
        Ok(())
    }

    /// Whether no weights were given.
    pub(crate) fn are_ones(&self) -> bool {
        self.units.is_empty()
    }

    /// Whether they were given as integers, or not at all.
    pub(crate) fn are_whole(&self) -> bool {
        self.reals.is_none()
    }

    /// Whether they are all whole numbers, be it as floats.
    pub(crate) fn have_unit_one(&self) -> bool {
        self.scale == [1.0; 2]
    }

    pub(crate) fn total(&self) -> Size {
        self.total
    }

    #[inline]
    pub(crate) fn get(&self, row: usize) -> Size {
        self.units.get(row).copied().unwrap_or(1)
    }

    /// The weight of `row` as the caller gave it.
    pub(crate) fn given(&self, row: usize) -> f64 {
        self.reals.map_or_else(|| self.get(row) as f64, |reals| reals[row])
    }

    /// The arguments that turn the `asked` window into one that covers a `reachable` one.
    pub(crate) fn remedy(&self, asked: Window, reachable: Window) -> String {
        let least = if self.is_blurred(reachable.min) { 0 } else { reachable.min };
        let (min, max) = (self.amount(least), self.amount(reachable.max));
        match (asked.min <= reachable.min, asked.max >= reachable.max) {
            (true, _) => setting("max_size", max),
            (_, true) => setting("min_size", min),
            _ => format!("{} and {}", setting("min_size", min), setting("max_size", max)),
        }
    }

    /// The first of the heaviest rows.
    pub(crate) fn heaviest(&self) -> usize {
        (0..self.units.len()).rev().max_by_key(|&row| self.units[row]).unwrap_or(0)
    }

    /// A size in the caller's units, for messages.
    pub(crate) fn amount(&self, size: Size) -> Amount {
        match self.scale {
            [1.0, 1.0] => Amount::Whole(size),
            [first, second] => Amount::Real(size as f64 / second / first),
        }
    }

    /// Whether the rounding of tiny weights could matter beside a bound of this size.
    pub(crate) fn is_blurred(&self, size: Size) -> bool {
        (size as f64) * TOLERANCE < 16.0 * self.rounded as f64
    }

    /// The bound called `name` in units, where `outwards` is 1 for an upper bound and -1 for a
    /// lower one. Any bound above the total becomes the total plus one.
    fn bound(&self, name: &str, bound: Amount, outwards: f64) -> Result<Size> {
        if bound.to_f64().is_nan() || bound.to_f64() < 0.0 {
            refuse!("{} is {bound}, but must be a number that is not negative", Argument(name));
        }
        let units = match bound {
            Amount::Whole(whole) if self.scale == [1.0; 2] => whole,
            Amount::Real(real) if self.scale == [1.0; 2] => {
                // A bound such as 0.29 * 100 misses the whole number that it means by rounding.
                let noise = (2.0 * f64::EPSILON * real).min(1e-6);
                let real = if (real - real.round()).abs() <= noise { real.round() } else { real };
                (if outwards > 0.0 { real.floor() } else { real.ceil() }) as Size
            }
            _ => {
                let units =
                    bound.to_f64() * self.scale[0] * self.scale[1] * (1.0 + outwards * TOLERANCE);
                let rounded = if outwards > 0.0 { units.floor() } else { units.ceil().max(1.0) };
                if bound.to_f64() == 0.0 { 0 } else { rounded as Size }
            }
        };
        if bound.to_f64() > 0.0 && self.is_blurred(units) {
            refuse!(
                "{} is too small beside the largest of the weights to be checked; round the \
                 tiniest weights to 0",
                setting(name, bound)
            );
        }
        Ok(units.min(self.total + 1))
    }

    /// An upper bound called `name`, in units.
    pub(crate) fn capacity(&self, name: &str, bound: Amount) -> Result<Size> {
        Ok(self.bound(name, bound, 1.0)?.min(self.total))
    }

    pub(crate) fn window(&self, bounds: SizeBounds) -> Result<Window> {
        let window = Window {
            min: bounds.min.map_or(Ok(0), |min| self.bound("min_size", min, -1.0))?,
            max: bounds.max.map_or(Ok(self.total), |max| self.capacity("max_size", max))?,
        };
        if let (Some(min), Some(max)) = (bounds.min, bounds.max)
            && window.min > window.max
            && min.to_f64() > max.to_f64()
        {
            refuse!("{} is above {}", setting("min_size", min), setting("max_size", max));
        }
        Ok(window)
    }

    /// The size of each of `count` clusters, in units. Rows with another label count nowhere.
    pub(crate) fn loads(
        &self,
        labels: &[u32],
        count: usize,
        control: &Control,
    ) -> Result<Vec<Size>> {
        let mut loads = control.filled(count, 0)?;
        for (row, &label) in labels.iter().enumerate() {
            control.tick(row)?;
            if let Some(load) = loads.get_mut(label as usize) {
                *load += self.get(row);
            }
        }
        Ok(loads)
    }

    /// The same in the caller's units.
    pub(crate) fn sizes(&self, labels: &[u32], loads: Vec<Size>) -> Sizes {
        match self.reals {
            None => Sizes::Whole(loads),
            Some(reals) if self.rounded > 0 => {
                let mut sums = vec![0.0; loads.len()];
                for (&label, weight) in labels.iter().zip(reals) {
                    if let Some(sum) = sums.get_mut(label as usize) {
                        *sum += weight;
                    }
                }
                Sizes::Real(sums)
            }
            Some(_) => {
                Sizes::Real(loads.into_iter().map(|load| self.amount(load).to_f64()).collect())
            }
        }
    }
}
