import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from partita import Graph, InfeasibleError, InputError, SearchLimitError, max_split, nearest_outside
from reference.distances import distance_matrix
from reference.partitions import is_within
from reference.separation import best_split, largest_linked_sets, split_of
from support.checks import assert_well_formed, bounds_near, remedy, weight_lists
from support.conditions import conditions


@st.composite
def spaces(draw):
    """Arguments for grid points or a sparse graph, with the full matrix."""
    rows = draw(st.integers(2, 7))
    if draw(st.booleans()):
        X = draw(arrays(np.int64, (rows, 2), elements=st.integers(0, 4), fill=st.nothing()))
        return {"X": X}, distance_matrix(X)
    pairs = np.column_stack(np.triu_indices(rows, 1))
    choices = st.sampled_from([0, 1, 2, 3, 4, np.inf, np.inf, np.inf])
    lengths = draw(arrays(float, len(pairs), elements=choices, fill=st.nothing()))
    matrix = np.zeros((rows, rows))
    matrix[tuple(pairs.T)] = lengths
    graph = Graph(pairs[lengths < np.inf], lengths[lengths < np.inf], rows)
    return {"X": graph, "metric": "precomputed"}, matrix + matrix.T


@st.composite
def problems(draw, mode):
    arguments, matrix = draw(spaces())
    rows = len(matrix)
    weights = draw(st.just([1] * rows) | weight_lists(rows))
    count = draw(st.integers(2 if mode != "exactly" else 1, min(rows, 4)))

    def bound(share):
        low, high = sorted(draw(bounds_near(weights)) for _ in range(2))
        if draw(st.booleans()):
            # Bounds around the sizes of a real partition can be met.
            low, high = min(low, *share), max(share)
        return draw(st.sampled_from([low, None])), draw(st.sampled_from([high, high, None]))

    labels = draw(st.permutations([row % count for row in range(rows)]))
    sizes = [sum(w for w, at in zip(weights, labels, strict=True) if at == c) for c in range(count)]
    bounds = [bound([size]) for size in sizes] if mode == "each" else [bound(sizes)]
    lows, highs = zip(*bounds, strict=True) if mode == "each" else bounds[0]
    arguments |= {"weights": weights, "min_size": lows, "max_size": highs}
    if mode == "any":
        return arguments, matrix, range(2, rows + 1), bounds
    if mode == "at_most":
        return arguments | {"max_clusters": count}, matrix, range(2, count + 1), bounds
    return arguments | {"n_clusters": count}, matrix, [count], bounds


@pytest.mark.parametrize("mode", ["exactly", "each", "at_most", "any"])
@given(data=st.data(), under=conditions)
def test_against_enumeration(mode, data, under):
    arguments, matrix, counts, bounds = data.draw(problems(mode))
    weights = arguments["weights"]
    expected = best_split(matrix, counts, weights, bounds)
    try:
        result = under.solve(max_split, **arguments)
    except InfeasibleError as error:
        advice = remedy(error)
    except SearchLimitError:
        assert under.may_stop
        return
    else:
        assert_well_formed(result, weights, by_appearance=mode != "each")
        assert result.n_clusters in counts
        for label, rows in enumerate(result.clusters()):
            assert is_within(rows, weights, *bounds[label % len(bounds)])
        assert result.objective == split_of(matrix, result.clusters())
        assert result.objective <= expected <= result.bound
        assert result.optimal or under.may_stop
        return
    assert expected is None
    assert advice
    arguments |= advice
    mended = max_split(**arguments)
    # The advice may leave one side with a bound for each cluster.
    sides = (np.array(arguments[name], object, ndmin=1) for name in ("min_size", "max_size"))
    bounds = list(np.broadcast(*sides))
    assert mended.bound == mended.objective == best_split(matrix, counts, weights, bounds)


@given(spaces(), st.data())
def test_no_count_gives_the_largest_linked_clusters_that_fit(space, data):
    arguments, matrix = space
    weights = data.draw(weight_lists(len(matrix)))
    high = data.draw(st.none() | bounds_near(weights).map(lambda bound: max(bound, *weights)))
    result = max_split(**arguments, weights=weights, max_size=high)
    assert set(map(frozenset, result.clusters())) == largest_linked_sets(matrix, weights, high)
    optimum = best_split(matrix, range(2, len(matrix) + 1), weights, [(None, high)])
    assert result.bound == result.objective == optimum


def blocks(sizes):
    """Groups of identical values, 10 apart."""
    return np.repeat(10.0 * np.arange(len(sizes)), sizes)


def test_the_papers_two_packings_which_first_fit_misses():
    weights = [5.5, 5, 3.5, 3.5, 3.5, 3, 2.5, 2]
    halves = np.repeat(weights, 2) / 2
    assert max_split(blocks([2] * 8), 3, weights=halves, max_size=10).objective == 10
    result = max_split(blocks([4, 3, 3, *[2] * 7]), 3, max_size=8)
    assert (result.objective, result.optimal, result.sizes.tolist()) == (10, True, [8, 8, 8])


def test_a_split_of_zero_is_an_answer():
    result = max_split(np.ones((6, 3)), 3, max_size=2)
    assert (result.objective, result.optimal, result.sizes.tolist()) == (0, True, [2, 2, 2])


def test_one_bin_would_do_but_two_clusters_are_due():
    result = max_split([0, 1, 5], max_clusters=3, max_size=100)
    assert (result.labels.tolist(), result.objective) == ([0, 0, 1], 4)


def test_one_cluster():
    for X in ([[1, 2]], [0, 1, 2]):
        result = max_split(X, 1)
        assert (result.n_clusters, result.objective, result.gap) == (1, math.inf, 0)


def test_optimal_answers_are_even():
    assert max_split(np.arange(1000), 4).sizes.tolist() == [250] * 4
    assert max_split(np.arange(1000), 4, max_size=900).sizes.tolist() == [250] * 4
    # Largest first gives 7 and 5.
    assert max_split(blocks([3, 3, 2, 2, 2]), 2).sizes.tolist() == [6, 6]


@pytest.mark.parametrize("copies", [1, 2])
def test_exact_folds_of_many_rows(copies):
    X = np.random.default_rng(0).normal(size=(100_000 // copies, 2)).repeat(copies, axis=0)
    for sizes in ([20_000] * 5, [80_000, 10_000, 10_000], [10] * 10_000):
        result = max_split(X, len(sizes), min_size=sizes, max_size=sizes)
        assert result.sizes.tolist() == sizes
        assert result.bound == result.objective == nearest_outside(X, result.labels).min() > 0


def test_odd_folds_must_part_a_pair_of_duplicates():
    X = np.random.default_rng(0).normal(size=(20_002, 2)).repeat(2, axis=0)
    result = max_split(X, 4, min_size=10_001, max_size=10_001)
    assert (result.objective, result.optimal) == (0, True)


def test_equal_folds_of_real_weights():
    rng = np.random.default_rng(1)
    weights = rng.random(5000)
    share = weights.sum() / 5
    result = max_split(
        rng.normal(size=(5000, 2)), 5, weights=weights, min_size=share, max_size=share
    )
    np.testing.assert_allclose(np.bincount(result.labels, weights), share, rtol=1.001e-9)


def test_a_free_count_among_hundreds():
    rng = np.random.default_rng(0)
    result = max_split(
        rng.random(20_000), weights=rng.integers(1, 100, 20_000), min_size=150, max_size=170
    )
    assert 150 <= result.sizes.min() <= result.sizes.max() <= 170


def hard_weights():
    """Large random numbers, so that an exact half is unlikely and hard to rule out."""
    weights = np.random.default_rng(0).integers(2**60, 2**61, 56).tolist()
    weights[0] += sum(weights) % 2
    return weights


def test_an_unfinished_search_keeps_a_true_bound():
    weights = hard_weights()
    half = sum(weights) // 2
    # Two rows at the same place make up a weight, so parting them gives exact halves.
    X = blocks([2] * len(weights))
    parts = [part for w in weights for part in (w // 2, w - w // 2)]
    result = max_split(X, 2, weights=parts, max_size=half + 2**20, time_limit=0)
    assert (result.objective, result.bound, result.optimal, result.gap) == (0, 10, False, 1)
    assert max(result.sizes) <= half + 2**20


@pytest.mark.parametrize("time_limit", [None, 0.05])
def test_nothing_found_is_not_infeasible(time_limit):
    weights = hard_weights()
    with pytest.raises(SearchLimitError, match="time_limit"):
        max_split(
            np.arange(56), 2, weights=weights, max_size=sum(weights) // 2, time_limit=time_limit
        )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"weights": [1, 9, 1, 1], "max_size": 8}, "row 1 weighs 9.*max_size=9 would work"),
        ({"max_size": 1.9}, "total size is 4.*2 clusters hold only 2; max_size=2 would work"),
        ({"min_size": 3}, "min_size=3 cannot.*total size is 4.*min_size=2 would work"),
        ({"min_size": [2, 3]}, "total size is 4, but min_size asks for 5"),
        ({"weights": [3, 3, 3, 1], "max_size": 5}, "max_size=5 cannot.*max_size=6 would work"),
        ({"min_size": 1.2, "max_size": 1.8}, "max_size=2 would work"),
    ],
)
def test_infeasible_names_the_limit_and_a_value(arguments, message):
    with pytest.raises(InfeasibleError, match=message):
        max_split([0, 1, 2, 3], 2, **arguments)


def test_a_tables_column_names_are_no_size_bounds():
    with pytest.raises(InputError, match="max_size is a table"):
        max_split([0, 1, 5, 6], 2, max_size=pd.DataFrame([[2, 2], [2, 2]], columns=[1, 3]))
