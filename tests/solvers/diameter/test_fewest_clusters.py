import datetime as dt
import math
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from partita import InfeasibleError, InputError, SearchLimitError, fewest_clusters
from reference.compactness import clusters_within, feasible
from reference.distances import distance_matrix
from reference.partitions import is_within
from reference.ranges import groupings
from support.checks import assert_well_formed, remedy, size_options, spaces, value_lists
from support.conditions import conditions


@given(value_lists(), st.integers(0, 3), st.none() | st.integers(3, 5) | st.just(0), st.data())
def test_against_enumeration(values, low, high, data):
    limit = abs(data.draw(st.sampled_from(values)) - data.draw(st.sampled_from(values)))
    bounds = {"min_size": low, "max_size": high if high != 0 else max(low, 1)}

    def is_narrow(groups):
        return all(max(group) - min(group) <= limit for group in groups)

    allowed = list(filter(is_narrow, groupings(values, **bounds)))
    if not allowed:
        with pytest.raises(InfeasibleError, match="would work") as caught:
            fewest_clusters(values, limit, **bounds)
        for wider in re.findall(r"max_diameter=(\S+)", str(caught.value)):
            limit = type(limit)(wider)
            fewest = min(map(len, filter(is_narrow, groupings(values, **bounds))))
            assert fewest_clusters(values, limit, **bounds).objective == fewest
        return
    result = fewest_clusters(values, limit, **bounds)
    assert_well_formed(result, [1] * len(values))
    assert [[values[row] for row in rows] for rows in result.clusters()] in allowed
    assert result.objective == result.bound == result.n_clusters == min(map(len, allowed))


@pytest.mark.parametrize(
    ("values", "limit", "count"),
    [
        ([0, 2, 5], 2.9, 2),
        ([0, 2**64 - 1], np.inf, 1),
        ([0, 2**63 + 1], 2**63, 2),
        ([0.0, 2.0**63], 2**63 - 1, 2),
        ([-1e308, 1e308], 1e308, 2),
        (np.array([0, 60, 61], "M8[s]"), np.timedelta64(1, "m"), 2),
        (np.array([0, 1], "M8[D]"), dt.timedelta(hours=23, minutes=59), 2),
        (np.array([0, 1001], "M8[ns]"), pd.Timedelta(1001), 1),
        (np.array([0, 1001], "M8[ns]"), dt.timedelta(microseconds=1), 2),
        (np.array([-(2**62), 2**62], "M8[ns]"), dt.timedelta.max, 1),
        (np.array([0, 3], "m8[10s]"), np.timedelta64(29, "s"), 2),
        (np.array([0, 12], "M8[M]"), np.timedelta64(1, "Y"), 1),
    ],
)
def test_limits_are_exact(values, limit, count):
    assert fewest_clusters(values, limit).objective == count


@pytest.mark.parametrize(
    ("values", "limit", "message"),
    [
        ([0, 1], -1, "not negative"),
        ([0, 1], np.nan, "not negative"),
        ([0, 1], np.timedelta64(1, "s"), "must be a number"),
        ([0, np.nan], 1, "X holds NaN at row 1"),
        (np.array([0, 1], "M8[s]"), 5, "must be a timedelta"),
        (np.array([0, 1], "M8[s]"), np.timedelta64("NaT", "s"), "NaT"),
        (np.array([0, 1], "M8[s]"), np.timedelta64(1, "M"), "no fixed length"),
    ],
)
def test_bad_input(values, limit, message):
    with pytest.raises(InputError, match=message):
        fewest_clusters(values, limit)


def assert_within_limits(result, matrix, limit, weights, low=None, high=None):
    assert_well_formed(result, weights)
    assert result.bound <= result.objective == result.n_clusters
    for rows in result.clusters():
        assert matrix[np.ix_(rows, rows)].max() <= limit
        assert is_within(rows, weights, low, high)


@given(spaces(8), st.data(), conditions)
def test_points_against_all_partitions(space, data, under):
    X, metric, matrix = space
    limit = data.draw(st.sampled_from(sorted({*matrix.flat, 0.5, math.inf})))
    sizes, weights = data.draw(size_options(len(matrix)))
    low, high = sizes["min_size"], sizes["max_size"]
    counts = [count for count, width in feasible(matrix, weights, low, high) if width <= limit]
    try:
        result = under.solve(fewest_clusters, X, limit, metric=metric, **sizes)
    except InfeasibleError:
        assert not counts
    except SearchLimitError:
        assert under.may_stop
    else:
        assert_within_limits(result, matrix, limit, weights, low, high)
        assert result.bound <= min(counts) <= result.objective
        assert result.optimal or under.may_stop


@pytest.mark.parametrize("seed", range(20))
def test_proofs_against_backtracking(seed):
    X = np.random.default_rng(seed).integers(0, 12, (20, 3))
    result, matrix = fewest_clusters(X, 8), distance_matrix(X)
    assert_within_limits(result, matrix, 8, [1] * 20)
    assert result.optimal
    assert not clusters_within(matrix, result.n_clusters - 1, 8)


@pytest.mark.parametrize(("metric", "limit"), [("manhattan", 9), ("great_circle", 800)])
@pytest.mark.parametrize(("low", "high"), [(None, None), (None, 14), (6, None), (8, 16)])
def test_larger_searches_keep_their_limits(metric, limit, low, high):
    rng = np.random.default_rng(0)
    X, weights = rng.integers(0, 50, (1500, 2)), rng.uniform(0.5, 1.5, 1500)
    options = {"min_size": low, "max_size": high, "weights": weights, "metric": metric}
    result = fewest_clusters(X, limit, **options)
    assert_within_limits(result, distance_matrix(X, metric), limit, weights, low, high)
    assert result.gap < 0.4
    assert low or high or result == fewest_clusters(X, limit, n_jobs=1, **options)


def test_an_isolated_row_is_named_with_a_remedy():
    X = [[0, 0], [1, 0], [9, 9]]
    with pytest.raises(InfeasibleError, match="row 2") as caught:
        fewest_clusters(X, 2, min_size=2)
    assert fewest_clusters(X, 2, **remedy(caught.value)).n_clusters == 2


def test_weighted_times_are_exact_over_centuries():
    start = np.datetime64("1900-01-01", "ns")
    times = start + np.array([0, 3, 4, 2**62 + 1, 2**62 + 5], "m8[ns]")
    result = fewest_clusters(times, np.timedelta64(3, "ns"), weights=[2, 1, 1, 1, 1], max_size=2)
    assert result.labels.tolist() == [0, 1, 1, 2, 3]
