"""How ``make_folds`` meets its callers: results, tables, warnings and errors."""

import pickle
import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.dummy import DummyRegressor
from sklearn.model_selection import cross_validate

from partita import (
    Folds,
    InfeasibleError,
    InputError,
    Partition,
    SearchLimitError,
    frames,
    make_folds,
    solve_many,
)
from support.checks import remedy

BRIDGED = [0, 1, 3, 5, 6]


def test_a_dropped_row_belongs_to_no_fold():
    result = make_folds(BRIDGED, 2, min_split=4)
    for folds in (result, pickle.loads(pickle.dumps(result))):
        assert (type(folds), isinstance(folds, Partition)) == (Folds, True)
        assert (folds.labels.tolist(), folds.dropped.tolist()) == ([0, 0, -1, 1, 1], [2])
        assert (folds.n_clusters, folds.sizes.tolist(), folds.split) == (2, [2, 2], 4)
        assert (folds.objective, folds.bound, type(folds.objective)) == (1, 1, int)
        np.testing.assert_equal(folds.splits(), [([3, 4], [0, 1]), ([0, 1], [3, 4])])


def test_splits_serve_as_cv():
    cv = make_folds(BRIDGED, 2, min_split=4).splits()
    X, y = np.zeros((5, 1)), [1, 1, 100, 3, 3]
    scores = cross_validate(DummyRegressor(), X, y, cv=cv, scoring="neg_mean_absolute_error")
    assert scores["test_score"].tolist() == [-2, -2]


@pytest.mark.filterwarnings("ignore:.* dropped, so a score")
def test_a_threshold_is_not_rounded_down():
    X = [0, 2**53, 2**55]
    assert make_folds(X, 2, weights=[1, 1, 0], balance=0, min_split=2**53).objective == 0
    assert make_folds(X, 2, weights=[1, 1, 0], balance=0, min_split=2**53 + 1).objective == 1


def test_a_batch_has_its_own_arguments_errors_and_warnings():
    problems = [
        {"X": BRIDGED, "groups": list("abcab")},
        {"X": BRIDGED, "min_split": 9},
        {"X": BRIDGED, "stratify": list("aaabb"), "min_split": 4},
    ]
    with pytest.warns(UserWarning, match="class_balance"):
        grouped, refused, dropping = solve_many(make_folds, problems, parts=2, on_error="return")
    assert grouped == make_folds(parts=2, **problems[0])
    assert (type(refused), dropping.dropped.tolist()) == (InfeasibleError, [2])


@pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])
@pytest.mark.parametrize("by", [None, "site"])
def test_a_table_names_its_groups_and_classes(library, by):
    rng = np.random.default_rng(0)
    columns = {
        "x": rng.random(60),
        "site": np.array(["north", "south"] * 30),
        "patient": np.array([f"p{row // 4}" for row in range(60)]),
        "kind": np.arange(60) // 2 % 2,
    }
    options = {"parts": 2, "class_balance": 0.3, "balance": 0.2}
    df = library.DataFrame({name: values.tolist() for name, values in columns.items()})
    table = frames.assign(df, make_folds, "x", by=by, groups="patient", stratify="kind", **options)
    for rows in [slice(None)] if by is None else [slice(0, None, 2), slice(1, None, 2)]:
        x, _, groups, classes = (values[rows] for values in columns.values())
        expected = make_folds(x, groups=groups, stratify=classes, **options)
        assert table["cluster"].to_numpy()[rows].tolist() == expected.labels.tolist()


def test_a_table_marks_dropped_rows():
    df = pd.DataFrame({"x": np.repeat(BRIDGED, 2), "site": list("ab") * 5})
    table = frames.assign(df, make_folds, "x", by="site", parts=2, min_split=4)
    assert table["cluster"].tolist() == np.repeat([0, 0, -1, 1, 1], 2).tolist()


@pytest.mark.parametrize("parts", [2, 3, 5, [0.8, 0.2], [7, 2, 1]], ids=str)
@pytest.mark.parametrize("members", [10, 11, 15])
def test_the_class_balance_that_a_warning_names_works(parts, members):
    classes = np.arange(100) < members
    X = np.where(classes, np.arange(100) / 100, 10 * np.arange(100))
    with pytest.warns(UserWarning, match=f"row 0, which has {members} in all; class_b") as seen:
        make_folds(X, parts, stratify=classes)
    advised = float(re.search(r"class_balance=(\S+)", str(seen[0].message))[1])
    folds = make_folds(X, parts, stratify=classes, class_balance=advised)
    assert len(set(folds.labels[classes])) == folds.n_clusters


@pytest.mark.parametrize(("parts", "members"), [(5, 4), ([9, 1], 9)])
def test_a_warning_says_when_no_class_balance_helps(parts, members):
    classes = np.arange(100) < members
    X = np.where(classes, 0, np.arange(100))
    with pytest.warns(UserWarning, match="too few for class_balance.*merge rare classes"):
        make_folds(X, parts, stratify=classes)


def test_a_warning_counts_the_dropped_rows_of_a_class():
    with pytest.warns(UserWarning, match="row 2, which has 1 in all, 1 of them dropped"):
        make_folds(BRIDGED, 2, min_split=4, stratify=list("aabaa"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parts": 1}, "parts.*2"),
        ({"parts": 2.5}, "parts"),
        ({"parts": 6}, "parts=6 is more than the 5 rows"),
        ({"parts": [1] * 6}, "parts asks for 6 folds.*5 rows"),
        ({"parts": [1]}, "two shares or more"),
        ({"parts": [[1, 1], [1, 1]]}, r"shape \(2, 2\)"),
        ({"parts": [1, 0]}, "every share must be positive"),
        ({"parts": [1, -1]}, r"parts\[1\]"),
        ({"parts": [np.inf, 1]}, r"parts\[0\] must be finite"),
        ({"balance": -0.1}, "balance"),
        ({"balance": np.inf}, "balance must be finite"),
        ({"class_balance": 0.1}, "pass stratify too"),
        ({"class_balance": np.nan, "stratify": [0] * 5}, "class_balance"),
        ({"min_split": -1}, "min_split"),
        ({"leak_below": np.nan}, "leak_below"),
        ({"groups": [0, 1]}, "groups has 2 entries, but there are 5 rows"),
        ({"groups": ["a"] * 5}, "1 groups, too few for 2 parts"),
        ({"stratify": [0, 1]}, "stratify has 2 entries"),
        ({"stratify": [0.5, 1, 1, 1, 1]}, "continuous values; bin them"),
        ({"weights": [1, 1]}, "weights has 2"),
        ({"refine": "no"}, "refine"),
    ],
    ids=str,
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        make_folds(BRIDGED, **{"parts": 2} | options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": list("aaaab")}, r"groups, of up to 4 rows, do not fit balance=0\.05;"),
        ({"weights": [9, 1, 1, 1, 1]}, "rows, of up to 9 in weight, do not fit"),
        (
            {"groups": list("aabbc"), "stratify": [1, 1, 0, 0, 0], "class_balance": 0},
            "do not fit balance=0.05 and class_balance=0;",
        ),
        ({"min_split": 7}, "no 2 folds that lie min_split=7 apart.*min_split=2 would work"),
    ],
)
@pytest.mark.filterwarnings("ignore:fold .* has no row of the class")
def test_infeasible_names_the_limit_and_what_would_work(options, message):
    with pytest.raises(InfeasibleError, match=message) as refusal:
        make_folds(BRIDGED, 2, **options)
    assert make_folds(BRIDGED, 2, **options | remedy(refusal.value)).optimal


@pytest.mark.parametrize("min_split", [None, 0.5])
def test_nothing_found_is_not_infeasible(min_split):
    weights = np.random.default_rng(0).random(30)
    options = {"weights": weights, "balance": 0, "min_split": min_split, "time_limit": 0}
    with pytest.raises(SearchLimitError, match=r"ruled out.*time_limit") as refusal:
        make_folds(range(30), 3, **options)
    advised = float(re.findall(r"balance=([\d.]+)", str(refusal.value))[-1])
    assert make_folds(range(30), 3, weights=weights, balance=advised).optimal
