//! The parts of an error's text that another interface may word in its own way.
//!
//! A text is written with `format!`, and names its arguments, rows, distances and remedies through
//! the items here. For a user of the crate, each is just its English words. An [`Error`] can carry
//! only a `String`, so an interface that has called [`keep_parts`] gets the parts encoded in that
//! string, and [`parts`] gives them back as values.
//!
//! [`Error`]: crate::Error

use std::fmt::{self, Display};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A part is encoded as `OPEN kind GAP value GAP words CLOSE`. A caller's text is quoted with
/// `{:?}`, which escapes these characters.
const OPEN: char = '\u{2}';
const GAP: char = '\u{1f}';
const CLOSE: char = '\u{3}';

static KEEPS_PARTS: AtomicBool = AtomicBool::new(false);

/// Makes every later error of this process keep its [`parts`].
pub fn keep_parts() {
    KEEPS_PARTS.store(true, Relaxed);
}

/// A piece of an error's text.
#[derive(Debug, PartialEq)]
pub enum Part<'a> {
    /// Words that are the same in every interface.
    Words(&'a str),
    /// A kind, a value, and the words for it that serve unless the interface has others.
    Typed(&'a str, Value<'a>, Vec<Part<'a>>),
}

/// What a typed part stands for.
#[derive(Debug, PartialEq)]
pub enum Value<'a> {
    /// For the kinds `argument`, `setting` and `remedy`.
    Name(&'a str),
    /// For `rows` and `entry`.
    Rows(Vec<usize>),
    /// For `distance` and `number`.
    Number(f64),
}

/// The parts of an error's text.
pub fn parts(mut text: &str) -> Vec<Part<'_>> {
    decode(&mut text)
}

/// Reads up to the end of the enclosing part.
fn decode<'a>(rest: &mut &'a str) -> Vec<Part<'a>> {
    let mut parts = Vec::new();
    loop {
        let (words, tail) = rest.split_at(rest.find([OPEN, CLOSE]).unwrap_or(rest.len()));
        parts.extend((!words.is_empty()).then_some(Part::Words(words)));
        let opened = tail.strip_prefix(OPEN).and_then(|tail| tail.split_once(GAP));
        let Some((kind, (value, tail))) =
            opened.and_then(|(kind, tail)| Some((kind, tail.split_once(GAP)?)))
        else {
            *rest = tail.strip_prefix(CLOSE).unwrap_or(tail);
            return parts;
        };
        let value = match kind {
            "rows" | "entry" => Value::Rows(value.split(' ').flat_map(str::parse).collect()),
            "distance" | "number" => Value::Number(value.parse().unwrap_or(f64::NAN)),
            _ => Value::Name(value),
        };
        *rest = tail;
        parts.push(Part::Typed(kind, value, decode(rest)));
    }
}

#[cold]
fn encode(kind: &str, value: &dyn Display, words: &dyn Display) -> String {
    match KEEPS_PARTS.load(Relaxed) {
        true => format!("{OPEN}{kind}{GAP}{value}{GAP}{words}{CLOSE}"),
        false => words.to_string(),
    }
}

/// An argument, by its name in Python.
pub(crate) struct Argument<'a>(pub &'a str);

/// The rows, or their distances.
pub(crate) const X: Argument = Argument("X");

impl Display for Argument<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&encode("argument", &self.0, &self.0))
    }
}

/// An argument with a value, such as `max_size=3`.
pub(crate) fn setting(name: &str, value: impl Display) -> String {
    format!("{}{value}", encode("setting", &name, &format_args!("{name}=")))
}

/// One row, such as `row 3`.
pub(crate) fn row(row: impl Display) -> String {
    encode("rows", &row, &format_args!("row {row}"))
}

/// Two rows, such as `rows 3 and 5`.
pub(crate) fn rows(a: impl Display, b: impl Display) -> String {
    encode("rows", &format_args!("{a} {b}"), &format_args!("rows {a} and {b}"))
}

/// An entry of a matrix of distances, such as `X[3, 5]`.
pub(crate) fn entry(row: usize, column: usize) -> String {
    encode("entry", &format_args!("{row} {column}"), &format_args!("{X}[{row}, {column}]"))
}

/// A distance in the unit that the core was given, which may not be the caller's.
pub(crate) fn distance(distance: impl Display) -> String {
    encode("distance", &distance, &distance)
}

/// The number in the input that is at fault.
pub(crate) fn number(number: f64) -> String {
    encode("number", &number, &number)
}

/// Advice that an interface may replace by its `name`, where other advice suits its caller better.
pub(crate) fn remedy(name: &str, words: impl Display) -> String {
    encode("remedy", &name, &words)
}

/// The remedy for distances that overflow.
pub(crate) fn rescale() -> String {
    remedy("rescale", format_args!("rescale {X}"))
}
