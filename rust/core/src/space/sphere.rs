//! Latitudes and longitudes.

use std::f64::consts::{FRAC_PI_2, PI};

use super::{Distances, Metric, Table};
use crate::control::Control;
use crate::error::{Result, ensure_memory, refuse};
use crate::message::{self, X};

/// The mean radius of the Earth in kilometres.
const EARTH_RADIUS: f64 = 6371.0088;

/// See [`Sphere::widen`].
const CHORD_ERROR: f64 = 128.0 * f64::EPSILON;

/// Points on a sphere, read in place.
pub(crate) struct Sphere<'a> {
    table: Table<'a>,
    /// Radians in one unit of the input.
    unit: f64,
    radius: f64,
    latitude_cosines: Vec<f64>,
}

impl<'a> Sphere<'a> {
    pub fn new(table: Table<'a>, metric: Metric, control: &Control) -> Result<Self> {
        let (unit, radius, expected) = match metric {
            Metric::GreatCircle => {
                (PI / 180.0, EARTH_RADIUS, "great_circle takes (latitude, longitude) in degrees")
            }
            _ => (1.0, 1.0, "haversine takes (latitude, longitude) in radians"),
        };
        if table.columns != 2 {
            refuse!("{expected}, but {X} has {} columns", table.columns);
        }
        // A pole that was rounded to float32 lies a little beyond a quarter turn.
        let pole = f64::from(FRAC_PI_2 as f32);
        ensure_memory(8 * table.rows as u128, "reading the rows")?;
        let mut latitude_cosines = control.filled(table.rows, 0.0)?;
        control.update(&mut latitude_cosines, 16, |row, cosine| {
            let [latitude, longitude] = [0, 1].map(|column| table.numbers.get(2 * row + column));
            if (latitude * unit).abs() > pole || (longitude * unit).abs() > 4.0 * pole {
                refuse!(
                    "{expected}, but {} of {X} is ({latitude}, {longitude}); check the order of \
                     the columns, and use great_circle for degrees",
                    message::row(row)
                );
            }
            // The cosine of the float nearest a quarter turn is not quite zero.
            *cosine =
                if (latitude * unit).abs() == FRAC_PI_2 { 0.0 } else { (latitude * unit).cos() };
            Ok(())
        })?;
        Ok(Self { table, unit, radius, latitude_cosines })
    }

    /// The latitude and longitude of `row`, as given; but a pole has only one longitude.
    pub fn place(&self, row: usize) -> [f64; 2] {
        let [latitude, longitude] = [0, 1].map(|column| self.table.numbers.get(2 * row + column));
        [latitude, if self.latitude_cosines[row] == 0.0 { 0.0 } else { longitude }]
    }

    /// The unit vector of `row`.
    pub fn coordinates(&self, row: usize) -> [f64; 3] {
        let [latitude, longitude] = self.place(row).map(|angle| angle * self.unit);
        let (sine, cosine) = longitude.sin_cos();
        let across = self.latitude_cosines[row];
        [across * cosine, across * sine, latitude.sin()]
    }

    /// Every pair that is no farther apart than some pair whose computed chord has the square
    /// `squared_chord` has a computed chord whose square is at most the value returned.
    ///
    /// The vectors and the haversine formula each stray from the true chord by a few roundings
    /// of numbers up to a full turn, under 32 ε in all; this allows both pairs twice that.
    pub fn widen(squared_chord: f64) -> f64 {
        (squared_chord.sqrt() + CHORD_ERROR).powi(2)
    }

    /// Computed squared chords up to the first are within `distance`; above the second, beyond.
    pub fn squared_chords_around(&self, distance: f64) -> (f64, f64) {
        if distance >= 2.0 * self.radius * FRAC_PI_2 {
            return (f64::INFINITY, f64::INFINITY);
        }
        let chord = 2.0 * (0.5 * distance / self.radius).sin();
        let (short, long) = (chord - CHORD_ERROR, chord + CHORD_ERROR);
        (short * short.abs(), long * long)
    }
}

impl Distances for Sphere<'_> {
    fn rows(&self) -> usize {
        self.table.rows
    }

    fn distance(&self, a: usize, b: usize) -> f64 {
        let (from, to) = (self.place(a), self.place(b));
        let [north, east] =
            [0, 1].map(|axis| (0.5 * self.unit * (from[axis] - to[axis]).abs()).sin());
        let across = self.latitude_cosines[a] * self.latitude_cosines[b];
        let squares = north * north + across * east * east;
        let half_chord = match squares < 1e-280 {
            true => north.hypot(across.abs().sqrt() * east),
            false => squares.min(1.0).sqrt(),
        };
        2.0 * self.radius * half_chord.asin()
    }

    fn cost(&self) -> usize {
        64
    }
}
