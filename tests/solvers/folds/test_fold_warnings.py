"""Folds that keep every limit and still mislead draw a warning, whose remedy works."""

import re
from ast import literal_eval

import numpy as np
import polars as pl
import pytest
from sklearn.datasets import load_diabetes, make_blobs

from partita import frames, make_folds
from partita.sklearn import MaxSplitKFold, train_test_split

BLOBS, CLASSES = make_blobs(300, 8, centers=10, random_state=0)


def warning_of(call, *arguments, match, **options):
    with pytest.warns(UserWarning, match=match) as seen:
        call(*arguments, **options)
    assert (len(seen), seen[0].filename) == (1, __file__)
    return str(seen[0].message)


def advised(message):
    """The arguments that a message names, each with its last value."""
    return {
        name: literal_eval(value) for name, value in re.findall(r"(\w+)=(True|[\d.]*\d)", message)
    }


def splits(X, y, groups=None, **options):
    return list(MaxSplitKFold(5, **options).split(X, y, groups))


@pytest.mark.parametrize("y", [CLASSES, CLASSES * 1.0, CLASSES.astype(str), CLASSES[:, None]])
def test_a_training_set_that_lacks_a_class(y):
    message = warning_of(splits, BLOBS, y, match="training set for fold . has no row of the class")
    assert "lie close together" in message
    assert "9 more of the 10 classes" in message
    assert "stratify=True and a small min_split" in message
    for remedy in (advised(message), {"stratify": True, "min_split": 0.1}):
        assert all(len(set(CLASSES[train])) == 10 for train, _ in splits(BLOBS, y, **remedy))


def test_the_training_part_of_a_single_split_lacks_a_class():
    match = "training set has no row of the class.*pass stratify=y and class_balance"
    message = warning_of(train_test_split, BLOBS, CLASSES, test_size=0.2, match=match)
    parts = train_test_split(BLOBS, CLASSES, test_size=0.2, stratify=CLASSES, **advised(message))
    assert len(set(parts[2])) == 10


def test_a_class_within_one_group_cannot_be_stratified():
    groups = np.where(CLASSES == 3, -1, np.arange(300))
    X = np.random.default_rng(0).random((300, 8))
    warning_of(splits, X, CLASSES, groups, match="class '3'.*all share a group.*merge that class")


def test_targets_that_are_no_classes_draw_no_warning():
    X, y = load_diabetes(return_X_y=True)
    counts = np.random.default_rng(0).geometric(0.1, len(y))
    for target in (y, y.astype(int), y / 7, counts, np.c_[y, y], [None] * len(y), y[:5], None):
        assert len(splits(X, target)) == 5
    assert len(train_test_split(BLOBS, CLASSES, groups=CLASSES, test_size=0.2)) == 4
    assert len(train_test_split(BLOBS, [f"id{row}" for row in range(300)])) == 4


def test_mixed_classes_draw_no_warning():
    y = np.random.default_rng(0).integers(4, size=300)
    assert len(splits(BLOBS, y)) == len(splits(BLOBS, y, stratify=True)) == 5


@pytest.mark.parametrize("parts", [2, 3, 5, [0.8, 0.2]], ids=str)
def test_a_class_mostly_in_one_fold(parts):
    X = np.r_[np.arange(60) / 100, 10 + np.arange(540) * 10]
    y = np.arange(600) < 60
    y[100::100] = parts != [0.8, 0.2]
    extent = "All" if parts == [0.8, 0.2] else "Most"
    match = f"the class of row 0.*{extent} of its rows are in fold ., because they lie close"
    message = warning_of(make_folds, X, parts, stratify=y, match=match)
    folds = make_folds(X, parts, stratify=y, **advised(message))
    assert np.all(np.bincount(folds.labels[y]) >= 0.4 * y.mean() * folds.sizes)


def test_under_min_split_the_advice_does_not_drop_the_class():
    X, y = np.r_[np.arange(20) * 10.0, 500 + np.arange(6) / 100], np.arange(26) >= 20
    options = {"stratify": y, "balance": 0.2}
    match = "class_balance may be met by dropping rows of the class.*as leak_below"
    message = warning_of(make_folds, X, 5, min_split=1, **options, match=match)
    folds = make_folds(X, 5, leak_below=1, **options, **advised(message))
    assert sorted(set(folds.labels[y])) == [0, 1, 2, 3, 4]


def test_a_class_that_is_dropped_whole():
    X = np.r_[np.arange(20) / 100, 1, 1, 2 + np.arange(20) / 100]
    y = np.r_[np.arange(20) % 2, 2, 2, np.arange(20) % 2]
    match = "2 of them dropped; min_split has cost all its rows.*No model is trained"
    message = warning_of(make_folds, X, 2, stratify=y, min_split=1.5, match=match)
    assert set(make_folds(X, 2, stratify=y, **advised(message)).labels[y == 2]) == {0, 1}
    splitter = MaxSplitKFold(2, min_split=1.5)
    warning_of(list, splitter.split(X, y), match="no fold has a row of the class '2'")


def test_a_class_in_too_few_groups():
    groups, y = np.arange(100) // 5, np.arange(100) < 15
    match = "in only 3 of the groups.*merge rare classes"
    warning_of(make_folds, np.arange(100), groups=groups, stratify=y, match=match)


def test_groups_that_leave_no_room_for_the_usual_advice():
    groups = np.r_[[0] * 16, 1 + np.arange(84)]
    y = np.arange(100) < 20
    options = {"groups": groups, "stratify": y}
    message = warning_of(make_folds, np.arange(100), **options, match="needs more room.*would work")
    with pytest.warns(UserWarning, match="share groups"):
        assert make_folds(np.arange(100), **options, **advised(message)).optimal


def test_a_table_names_the_class():
    df = pl.DataFrame({"x": [0, 1, 10, 11], "kind": list("aabb")})
    match = "no row of the class 'a', which has 2"
    warning_of(frames.assign, df, make_folds, "x", parts=2, stratify="kind", match=match)


def test_most_rows_dropped_for_the_distance():
    X = np.r_[np.random.default_rng(0).random((100, 2)), [[9, 9], [9, -9], [-9, 9], [-9, -9]]]
    match = "98 of the 104 rows were dropped.*lower min_split"
    message = warning_of(make_folds, X, min_split=2, match=match)
    assert make_folds(X, leak_below=2, **advised(message)).objective == 0


def test_most_rows_dropped_for_a_large_group():
    options = {"groups": np.repeat(np.arange(5), [90, 4, 3, 2, 1]), "min_split": 0.5}
    match = "rows were dropped.*the groups, of up to 90 rows, do not fit balance=0.05"
    message = warning_of(make_folds, np.arange(100), **options, match=match)
    assert make_folds(np.arange(100), **options, **advised(message)).objective == 0


def test_all_weight_dropped():
    options = {"weights": np.where(np.arange(100) < 3, 1.5, 0), "min_split": 1}
    message = warning_of(make_folds, np.arange(100), **options, match="100% of the weight")
    assert make_folds(np.arange(100), **options, **advised(message)).sizes.sum() == 4.5


def test_a_quarter_dropped_draws_no_warning():
    assert make_folds(range(8), 2, min_split=3).objective == 2
