"""A column of decimals or times is measured as its whole steps are."""

import datetime as dt
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import partita
from partita import InfeasibleError, InputError, frames
from partita.sklearn import MaxSplitKFold, train_test_split
from support.checks import fewer

cents = st.lists(st.integers(95, 140), min_size=4, max_size=9).map(lambda own: [101, *own])


def decimals(steps):
    return [Decimal(step).scaleb(-2) for step in steps]


@pytest.mark.parametrize("limit", [0.1, Decimal("0.10"), np.float32(0.1)])
def test_a_decimal_at_the_limit_is_within_it(limit):
    for low in range(1, 1001):
        assert partita.fewest_clusters(decimals([low, low + 10]), limit).n_clusters == 1
        assert partita.fewest_clusters(decimals([low, low + 11]), limit).n_clusters == 2


def test_floats_keep_their_meaning():
    assert partita.fewest_clusters([1.0, 1.1], 0.1).n_clusters == 2


@fewer
@given(cents, st.sampled_from([list, pd.Series, pl.Series, pa.array]), st.integers(0, 30))
def test_decimals_are_their_steps(steps, form, limit):
    X = form(decimals(steps))
    for solver in (partita.max_split, partita.min_diameter, partita.min_range, partita.make_folds):
        result, whole = solver(X, 2), solver(np.array(steps) - min(steps), 2)
        assert result.labels.tolist() == whole.labels.tolist()
        assert (result.objective, result.bound) == (whole.objective / 100, whole.bound / 100)
    assert (
        partita.min_range(X, 2).high.tolist() == (partita.min_range(steps, 2).high / 100).tolist()
    )
    for weights in (None, [1] * len(steps)):
        expected = partita.fewest_clusters(steps, limit, weights=weights).objective
        assert partita.fewest_clusters(X, limit / 100, weights=weights).objective == expected
    labels = np.arange(len(steps)) % 2
    outside = partita.nearest_outside(steps, labels) / 100
    assert partita.nearest_outside(X, labels).tolist() == outside.tolist()
    assert partita.score(X, labels, "split") == outside.min()
    tree = partita.minimum_spanning_tree(steps).weights / 100
    assert partita.minimum_spanning_tree(X).weights.tolist() == tree.tolist()


def test_a_split_of_exactly_the_limit_drops_nothing():
    folds = partita.make_folds(decimals([399, 400, 410, 411]), 2, min_split=0.1)
    assert (folds.objective, folds.split) == (0, 0.1)


@pytest.mark.parametrize("library", [pd.DataFrame, pl.DataFrame, pa.table])
def test_decimals_in_groups(library):
    df = library({"price": decimals([100, 400, 110, 411]), "shop": list("abab")})
    options = {"by": "shop", "max_diameter": 0.1}
    out = frames.assign(df, partita.fewest_clusters, "price", **options)
    assert np.asarray(out["cluster"]).tolist() == [0, 0, 0, 1]
    with pytest.raises(InfeasibleError, match=r"max_diameter=0\.11 would work"):
        frames.assign(df, partita.fewest_clusters, "price", min_size=2, **options)


def test_large_and_long_decimals():
    large = [Decimal("10000000000000000000000" + end) for end in (".10", ".20", ".31")]
    assert partita.fewest_clusters(large, 0.1).labels.tolist() == [0, 0, 1]
    thirds = [Decimal(count) / 3 for count in (1, 2, 9)]
    assert partita.max_split(thirds, 2) == partita.max_split(list(map(float, thirds)), 2)


MINUTES = np.array([0, 1, 2, 30, 31, 32, 5_000_000, 5_000_001, 5_000_002])
TIMES = np.datetime64("2001-01-01", "ns") + MINUTES.astype("m8[m]")
MINUTE = np.timedelta64(1, "m")


@pytest.mark.parametrize(
    ("X", "per_minute"),
    [
        (TIMES, 60 * 10**9),
        (TIMES.astype("M8[s]")[:, None], 60),
        (MINUTES.astype("m8[m]"), 1),
        (pd.Series(TIMES).dt.tz_localize("Asia/Tokyo"), 60 * 10**9),
        (pl.DataFrame({"time": TIMES.astype("M8[ms]")}), 60_000),
        (TIMES.astype("M8[us]").tolist(), 60 * 10**6),
    ],
)
def test_times_are_split_in_their_own_unit(X, per_minute):
    result = partita.max_split(X, 3)
    assert (result.labels.tolist(), result.objective) == (
        [0, 0, 0, 1, 1, 1, 2, 2, 2],
        28 * per_minute,
    )
    assert partita.min_diameter(X, 3).objective == 2 * per_minute
    assert partita.nearest_outside(X, result).min() == 28 * per_minute
    tests = sorted(test.tolist() for _, test in MaxSplitKFold(3, balance=0).split(X))
    assert tests == [[0, 1, 2], [3, 4, 5], [6, 7, 8]]
    assert train_test_split(range(9), distances=X, test_size=3, balance=0)[1] == [6, 7, 8]
    assert partita.make_folds(X, 3, balance=0, min_split=28 * MINUTE).objective == 0
    just_over = dt.timedelta(minutes=28, microseconds=1)
    assert partita.make_folds(X, 3, balance=0, min_split=just_over).objective == 1


def test_a_limit_on_times_in_a_frame():
    df = pd.DataFrame({"time": TIMES})
    out = frames.assign(df, partita.make_folds, "time", parts=3, min_split=29 * MINUTE)
    assert (out["cluster"] == -1).sum() == 1


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        (TIMES, {"min_split": 5}, "must be a timedelta"),
        (MINUTES, {"leak_below": MINUTE}, "must be a number"),
        (np.array([0, "NaT"], "M8[s]"), {}, "NaT at row 1"),
        (np.array([0, 1, 2**62 + 1], "M8[ns]"), {}, "coarser unit"),
        ([Decimal("0.5"), Decimal("NaN")], {}, "NaN at row 1"),
    ],
)
def test_bad_columns(X, options, message):
    with pytest.raises(InputError, match=message):
        partita.make_folds(X, 2, **options)
