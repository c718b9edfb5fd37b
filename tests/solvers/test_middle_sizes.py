"""Bounds and proofs on 10 to 28 rows, where the searches branch, against integer programs."""

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform

from partita import (
    InfeasibleError,
    SearchLimitError,
    fewest_clusters,
    max_split,
    min_diameter,
    pack_bins,
)
from reference.programs import can_group
from support.checks import fewer
from support.conditions import Conditions, generators, stops

cases = given(generators, st.sampled_from([None, 0]).map(Conditions) | stops)


def distances(rng):
    """Whole numbers, so that no comparison hangs on rounding."""
    rows, top = rng.integers(10, 29), rng.choice([4, 30, 1000])
    if rng.random() < 0.25:
        matrix = squareform(rng.integers(top, size=rows * (rows - 1) // 2))
        return matrix, "precomputed", matrix
    X = rng.integers(top, size=(rows, rng.choice([2, 3, 20])))
    X += rng.integers(3) * top * rng.integers(3, size=(rows, 1))
    return X, "sqeuclidean", squareform(pdist(X, "sqeuclidean"))


def sizes(rng, rows, count):
    """Weights, and a window around an even share that leaves little or no slack."""
    weights = rng.integers(*[(1, 2), (0, 6), (20, 60)][rng.integers(3)], rows)
    share, slack = weights.sum() / count, rng.choice([0, 0.03, 0.2, 1], 2)
    return weights, (int(share * (1 - slack[0])), int(np.ceil(share * (1 + slack[1]))))


def pairs(mask):
    return np.argwhere(np.triu(mask, 1))


def refute(*arguments, **options):
    verdict = can_group(*arguments, **options)
    assume(verdict is not None)
    assert not verdict


def attempt(under, solver, *arguments, **options):
    """The result, or None if it is said to be infeasible."""
    try:
        return under.solve(solver, *arguments, **options)
    except InfeasibleError:
        return None
    except SearchLimitError:
        assume(False)


def same_cluster(result, weights, windows):
    """Which pairs share a cluster, once the sizes are seen to hold."""
    loads, (low, high) = np.bincount(result.labels, weights), np.transpose(windows)
    assert ((low <= loads) & (loads <= high)).all()
    return result.labels[:, None] == result.labels


def test_the_reference_finds_what_exists():
    weights, windows = np.array([3, 3, 2, 2, 2]), [(6, 6)] * 2
    assert can_group(weights, windows, together=[(0, 1)], apart=[(1, 2)]) is True
    assert can_group(weights, windows, apart=[(0, 1)]) is False
    assert can_group(weights, [(6, 6)] * 3) is False
    assert can_group(weights, [(6, 6)] * 3, may_be_empty=True) is True


@fewer
@cases
def test_max_split(rng, under):
    (X, metric, matrix), count = distances(rng), rng.integers(2, 7)
    weights, (low, high) = sizes(rng, len(X), count)
    shifts = rng.integers(2) * (np.arange(count) * 2 - count + 1) * (low // 8)
    windows = [(low + shift, high + shift) for shift in shifts]
    lows, highs = np.transpose(windows) if shifts.any() else (low, high)
    options = {"weights": weights, "metric": metric}
    result = attempt(under, max_split, X, count, min_size=lows, max_size=highs, **options)
    if result is None:
        return refute(weights, windows)
    assert result.objective == matrix[~same_cluster(result, weights, windows)].min()
    refute(weights, windows, together=pairs(matrix <= result.bound))


@fewer
@cases
def test_min_diameter(rng, under):
    (X, metric, matrix), count = distances(rng), rng.integers(2, 6)
    weights, (low, high) = sizes(rng, len(X), count)
    windows = [(low, high)] * count
    options = {"weights": weights, "metric": metric}
    result = attempt(under, min_diameter, X, count, min_size=low, max_size=high, **options)
    if result is None:
        return refute(weights, windows)
    assert result.objective == matrix[same_cluster(result, weights, windows)].max()
    refute(weights, windows, apart=pairs(matrix >= result.bound))


@fewer
@cases
def test_fewest_clusters(rng, under):
    X, metric, matrix = distances(rng)
    weights, (low, high) = sizes(rng, len(X), rng.integers(2, 6))
    low, limit = low // rng.integers(1, 4), np.quantile(matrix, rng.uniform(0.4, 0.95))
    options = {"weights": weights, "metric": metric}
    result = attempt(under, fewest_clusters, X, limit, min_size=low, max_size=high, **options)
    if result is None:
        too_few = min(len(X), weights.sum() // low) if low else len(X)
    else:
        assert matrix[same_cluster(result, weights, [(low, high)])].max() <= limit
        too_few = result.bound - 1
    if too_few:
        refute(weights, [(low, high)] * too_few, apart=pairs(matrix > limit), may_be_empty=True)


@fewer
@cases
def test_pack_bins(rng, under):
    capacity = rng.choice([20, 100, 1000])
    weights = rng.integers(capacity // 6, capacity * rng.uniform(0.4, 0.8), rng.integers(10, 23))
    result = under.solve(pack_bins, weights, capacity)
    same_cluster(result, weights, [(0, capacity)])
    refute(np.sort(weights)[::-1], [(0, capacity)] * (result.bound - 1), may_be_empty=True)
