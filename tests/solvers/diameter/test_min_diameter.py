import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import cut_tree, linkage
from scipy.sparse import csr_array
from scipy.spatial import ConvexHull
from scipy.spatial.distance import squareform
from sklearn.datasets import load_iris

from partita import (
    InfeasibleError,
    InputError,
    SearchLimitError,
    min_diameter,
    minimum_spanning_tree,
)
from reference.compactness import (
    best_halves,
    clusters_within,
    complete_linkage,
    farthest_first,
    feasible,
    narrowest_clusters,
)
from reference.distances import distance_matrix
from reference.intervals import diameter
from reference.padding import GRID, pad_hulls
from reference.partitions import is_within
from support.checks import as_sets, assert_well_formed, remedy, size_options, spaces
from support.conditions import Conditions, conditions

HEURISTICS = ["dp_rp", "complete", "divisive", "farthest_first"]


def assert_honest(result, matrix, count, weights=None, low=None, high=None):
    weights = [1] * len(matrix) if weights is None else weights
    assert_well_formed(result, weights)
    assert result.n_clusters == count
    assert all(is_within(rows, weights, low, high) for rows in result.clusters())
    widest = max(matrix[np.ix_(rows, rows)].max() for rows in result.clusters())
    assert result.objective == pytest.approx(widest, rel=1e-12, abs=1e-15)


@given(spaces(8), st.data(), conditions)
def test_against_all_partitions(space, data, under):
    X, metric, matrix = space
    count = data.draw(st.integers(1, len(matrix)))
    sizes, weights = data.draw(size_options(len(matrix)))
    low, high = sizes["min_size"], sizes["max_size"]
    widths = [width for own, width in feasible(matrix, weights, low, high) if own == count]
    try:
        result = under.solve(min_diameter, X, count, metric=metric, **sizes)
    except InfeasibleError as error:
        assert not widths
        sizes |= remedy(error)
        allowed = feasible(matrix, weights, sizes["min_size"], sizes["max_size"])
        optimum = min(width for own, width in allowed if own == count)
        mended = min_diameter(X, count, metric=metric, **sizes)
        assert mended.bound == mended.objective == optimum
    except SearchLimitError:
        assert under.may_stop
    else:
        assert_honest(result, matrix, count, weights, low, high)
        assert result.bound <= min(widths) <= result.objective
        assert result.optimal or under.may_stop


@given(spaces(), st.data(), st.sampled_from(HEURISTICS))
def test_heuristics_have_true_bounds(space, data, method):
    X, metric, matrix = space
    count, ones = data.draw(st.integers(1, len(matrix))), [1] * len(matrix)
    result = min_diameter(X, count, metric=metric, method=method)
    assert_honest(result, matrix, count)
    assert result.bound <= min(w for own, w in feasible(matrix, ones, None, None) if own == count)


@pytest.mark.parametrize("seed", range(30))
def test_proofs_against_backtracking(seed):
    rng = np.random.default_rng(seed)
    X = rng.integers(0, 12, (22, 3))
    matrix = distance_matrix(X) if seed % 2 else squareform(rng.integers(1, 50, 231)).astype(float)
    count = int(rng.integers(2, 6))
    result = min_diameter(
        *((X, count) if seed % 2 else (matrix, count)),
        metric=["precomputed", "euclidean"][seed % 2],
    )
    assert_honest(result, matrix, count)
    assert result.optimal
    assert not clusters_within(matrix, count, math.nextafter(result.objective, 0))


@pytest.mark.parametrize("seed", range(8))
def test_the_baselines_follow_their_definitions(seed):
    X = np.random.default_rng(seed).random((12, 3))
    matrix, former = distance_matrix(X), [range(12)]
    for count in range(2, 7):
        linked = min_diameter(X, count, method="complete")
        assert as_sets(linked.clusters()) == as_sets(complete_linkage(matrix, count))
        spread, (clusters, gap) = (
            min_diameter(X, count, method="farthest_first"),
            farthest_first(matrix, count),
        )
        assert (as_sets(spread.clusters()), spread.bound) == (as_sets(clusters), gap)
        divided = min_diameter(X, count, method="divisive").clusters()
        (parted,) = as_sets(former) - as_sets(divided)
        halves = as_sets(divided) - as_sets(former)
        assert diameter(matrix, parted) == max(diameter(matrix, rows) for rows in former)
        assert max(diameter(matrix, half) for half in halves) == best_halves(matrix, list(parted))
        former = divided


def test_the_baselines_on_many_rows():
    X = np.random.default_rng(0).normal(size=(900, 3))
    labels = cut_tree(linkage(X, "complete"), 20).ravel()
    assert np.array_equal(min_diameter(X, 20, method="complete").labels, labels)
    clusters, gap = farthest_first(distance_matrix(X), 20)
    spread = min_diameter(X, 20, method="farthest_first")
    assert (as_sets(spread.clusters()), spread.bound) == (as_sets(clusters), gap)


def test_iris_beats_the_published_heuristics():
    X = load_iris().data
    result = min_diameter(X, 3)
    assert (result.optimal, result.objective) == (True, pytest.approx(2.5846, abs=1e-4))
    assert min_diameter(X, 3, method="complete").objective == pytest.approx(3.211, abs=1e-3)
    assert min_diameter(X, 3, method="dp_rp").objective <= 2.745


@pytest.mark.parametrize("metric", ["euclidean", "chebyshev", "cosine", "great_circle", "jaccard"])
@pytest.mark.parametrize("bounded", [False, True])
def test_larger_searches_keep_their_word(metric, bounded):
    rng = np.random.default_rng(1)
    X = rng.random((1500, 30)) < 0.3 if metric == "jaccard" else rng.integers(1, 60, (1500, 2))
    weights = rng.exponential(size=1500)
    low, high = np.array([0.97, 1.03]) * weights.sum() / 7 if bounded else (None, None)
    options = {"weights": weights, "min_size": low, "max_size": high, "metric": metric}
    under = Conditions(deadline=200_000_000)
    result = under.solve(min_diameter, X, 7, **options)
    matrix = distance_matrix(X, metric)
    assert_honest(result, matrix, 7, weights, low, high)
    # Any other clusters within the size bounds would refute a bound above their diameter.
    other = under.solve(min_diameter, X, 7, random_state=1, **options)
    assert_honest(other, matrix, 7, weights, low, high)
    assert max(result.bound, other.bound) <= min(result.objective, other.objective)


def test_the_search_repeats_on_any_threads_and_beats_dp_rp():
    X = np.random.default_rng(2).random((1200, 2))
    results = [min_diameter(X, 12, max_size=105, n_jobs=jobs) for jobs in (1, 3)]
    assert results[0] == results[1]
    assert results[0].objective < min_diameter(X, 12, max_size=105, method="dp_rp").objective


def test_blobs_are_proven_at_size():
    rng = np.random.default_rng(3)
    core = GRID * rng.integers(1000, size=(24, 3))
    optimum, clusters = narrowest_clusters(distance_matrix(core), 6)
    result = min_diameter(pad_hulls(rng, core, clusters, 30_000)[0], 6)
    assert result.bound == result.objective == optimum


def test_a_pool_of_many_rows_gives_the_answer_of_all():
    rng = np.random.default_rng(4)
    X = rng.random((60_000, 2)) + rng.uniform(0, 9, (5, 2))[rng.integers(0, 5, 60_000)]
    seen = []
    result = min_diameter(X, 7, time_limit=math.inf, progress=lambda _, *pair: seen.append(pair))
    assert all((bound or 0) <= result.objective <= (best or math.inf) for best, bound in seen)
    hulls = [X[rows][ConvexHull(X[rows]).vertices] for rows in result.clusters()]
    assert result.bound == result.objective == max(distance_matrix(hull).max() for hull in hulls)


def test_a_lone_row_needs_company():
    X = [[0, 0], [5, 0], [9, 0], [9, 1], [9, 2], [9, 3]]
    result = min_diameter(X, 3, min_size=2, time_limit=0)
    assert result.bound == 5


def test_weights_that_no_interval_fits_are_packed():
    X, weights = np.arange(6.0), [5, 5, 5, 1, 1, 1]
    with pytest.raises(SearchLimitError, match="auto"):
        min_diameter(X, 3, weights=weights, max_size=6, method="dp_rp")
    result = min_diameter(X, 3, weights=weights, max_size=6)
    assert (result.objective, result.optimal) == (3, True)


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        ([1, 2, 3], {"method": "complete", "max_size": 3}, "no min_size or max_size"),
        ([1, 2, 3], {"method": "ward"}, "unknown"),
        ([1, 2, 3], {"max_size": [2, 2]}, "must be a number"),
        ([1, 2, 3], {"weights": [1, 1]}, "2 entries"),
        ([1], {}, "n_clusters=2"),
        (csr_array(np.eye(3)), {"metric": "precomputed"}, "some pairs only"),
        (np.eye(3) * 1.7e308, {}, "overflows"),
    ],
)
def test_refusals(X, options, message):
    with pytest.raises(InputError, match=message):
        min_diameter(X, 2, **options)


@pytest.mark.parametrize(
    ("X", "metric"),
    [
        ([[29.69, 53.51], [29.690000000000005, 53.51]], "great_circle"),
        ([[0, 0], [0, 1e-200]], "euclidean"),
    ],
)
def test_rows_too_close_for_their_keys(X, metric):
    (distance,) = minimum_spanning_tree(X, metric=metric).weights
    result = min_diameter([*X, [1, 1]], 2, metric=metric)
    assert result.objective == result.bound == distance > 0
