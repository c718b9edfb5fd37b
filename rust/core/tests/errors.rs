//! Errors as a user of the crate sees them, and as the bindings do.

use partita_core::message::{Part, Value, keep_parts, parts};
use partita_core::{
    Amount, ClusterCount, Control, DiameterMethod, Error, Metric, Numbers, SizeBounds, Space,
    Table, Weights, ensure_memory, max_split, min_diameter,
};

/// One error of each kind that has a text. The first two come from a constructor and a parser.
fn errors() -> [Error; 5] {
    let control = &Control::default();
    let table = Table::new(Numbers::F64(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0]), 1).unwrap();
    let space = Space::dense(table, Metric::Euclidean, control).unwrap();
    let weights = Weights::whole(&[1, 1, 4, 4, 2, 2], control).unwrap();
    let at_most = |size| SizeBounds::new(None, Some(Amount::Whole(size)));
    [
        Space::matrix(Numbers::F64(&[0.0, 1.0, 2.0, 0.0]), 2, false, control).err(),
        "\u{2}\u{3}".parse::<Metric>().err(),
        max_split(&space, ClusterCount::Exactly(2), &weights, &[at_most(2)], control).err(),
        min_diameter(&space, 2, &weights, at_most(7), DiameterMethod::DpRp, control).err(),
        ensure_memory(1 << 70, "this").err(),
    ]
    .map(Option::unwrap)
}

fn words(parts: &[Part]) -> String {
    let words_of = |part: &Part| match part {
        Part::Words(text) => text.to_string(),
        Part::Typed(_, _, inner) => words(inner),
    };
    parts.iter().map(words_of).collect()
}

/// This is one test, because `keep_parts` holds for the rest of the process.
#[test]
fn variants_hold_plain_english_unless_parts_are_kept() {
    let [
        Error::Input(asymmetry),
        Error::Input(metric),
        Error::Infeasible(heavy),
        Error::SearchLimit(undecided),
        Error::Memory(memory),
    ] = errors()
    else {
        panic!("a variant is not the documented one: {:?}", errors());
    };
    assert_eq!(
        asymmetry,
        "X is not symmetric: X[0, 1] is 1 but X[1, 0] is 2; pass np.minimum(X, X.T) or (X + X.T) / 2"
    );
    assert!(metric.starts_with(r#"metric="\u{2}\u{3}" is unknown; use one of"#), "{metric}");
    assert_eq!(
        heavy,
        "max_size=2 cannot be met: row 2 weighs 4, more than max_size; max_size=7 would work"
    );
    assert!(undecided.contains("has a split that meets max_size=7; use"), "{undecided}");
    assert!(memory.starts_with("this needs about"), "{memory}");

    keep_parts();
    let kept = errors().map(|error| error.to_string());
    let same_words = kept.each_ref().map(|text| words(&parts(text)));
    assert_eq!(same_words, [asymmetry, metric, heavy, undecided, memory]);
    let typed = parts(&kept[2]).into_iter().filter_map(|part| match part {
        Part::Typed(kind, value, _) => Some((kind, value)),
        Part::Words(_) => None,
    });
    let max_size = |kind| (kind, Value::Name("max_size"));
    let row = ("rows", Value::Rows(vec![2]));
    assert_eq!(
        typed.collect::<Vec<_>>(),
        [max_size("setting"), row, max_size("argument"), max_size("setting")]
    );
}
