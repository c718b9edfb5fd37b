"""Distances for some pairs only: graphs, names, infinite entries and sparse similarities."""

import math
import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

import partita
from partita import Graph, InfeasibleError, InputError, SearchLimitError
from partita.sklearn import MaxSplitClustering, MaxSplitKFold, MinDiameterClustering
from reference.compactness import feasible
from reference.partitions import is_within
from support.checks import assert_minimum_tree, size_options
from support.conditions import conditions, generators, lowerings, overridden

GIVEN = {"metric": "precomputed"}


def holey(rng, rows):
    """A matrix full of ties, in which some share of the pairs is infinite."""
    entries = rng.integers(0, 5, rows * (rows - 1) // 2).astype(float)
    entries[rng.random(len(entries)) < rng.choice([0.1, 0.5, 0.9, 1])] = np.inf
    return squareform(entries)


def listed(rng, matrix):
    """Its pairs in any direction and order, with loops, farther repeats and infinite edges."""
    ends = np.argwhere(np.triu(np.isfinite(matrix) | (rng.random(matrix.shape) < 0.2)))
    distances = matrix[tuple(ends.T)]
    again = rng.random(len(ends)) < 0.4
    ends = rng.permuted(np.vstack([ends, ends[again]]), axis=1)
    distances = np.r_[distances, distances[again] + rng.integers(0, 3, again.sum())]
    order = rng.permutation(len(ends))
    return Graph(ends[order], distances[order], len(matrix))


def as_sparse(_, matrix):
    ends = np.nonzero(np.isfinite(matrix))
    return sparse.coo_array((matrix[ends], ends), shape=matrix.shape)


DENSE = [
    lambda _, matrix: matrix,
    lambda _, matrix: squareform(matrix, checks=False).astype(np.float32),
]
FORMS = [listed, listed, as_sparse, *DENSE]


@given(generators, st.integers(1, 8), st.sampled_from(FORMS), st.data(), conditions)
def test_cliques_against_all_partitions(rng, rows, form, data, under):
    matrix = holey(rng, rows)
    limit = data.draw(st.sampled_from([0, 2, 4, math.inf]))
    sizes, weights = data.draw(size_options(rows))
    low, high = sizes["min_size"], sizes["max_size"]
    widths = feasible(np.minimum(matrix, 99), weights, low, high)
    counts = [count for count, width in widths if width <= min(limit, 98)]
    try:
        result = under.solve(partita.fewest_clusters, form(rng, matrix), limit, **GIVEN, **sizes)
    except InfeasibleError:
        assert not counts
    except SearchLimitError:
        assert under.may_stop
    else:
        for own in result.clusters():
            assert matrix[np.ix_(own, own)].max() <= min(limit, 98)
            assert is_within(own, weights, low, high)
        assert result.bound <= min(counts) <= result.objective == result.n_clusters
        assert result.optimal or under.may_stop


@pytest.mark.usefixtures("either_cutoffs")
@pytest.mark.parametrize("bounds", [{}, {"max_size": 6}, {"min_size": 3}])
def test_a_large_graph_is_covered_about_as_well_as_its_points(bounds):
    points = np.random.default_rng(0).random((900, 2))
    matrix = squareform(pdist(points))
    graph = as_sparse(None, np.where(matrix <= 0.12, matrix, np.inf))
    with overridden(work=10**8):
        result = partita.fewest_clusters(graph, 0.1, **GIVEN, **bounds)
        assert result == partita.fewest_clusters(graph, 0.1, **GIVEN, **bounds, n_jobs=1)
        usual = partita.fewest_clusters(points, 0.1, **bounds)
    for own in result.clusters():
        assert matrix[np.ix_(own, own)].max() <= 0.1
        assert bounds.get("min_size", 1) <= len(own) <= bounds.get("max_size", 900)
    assert result.bound <= usual.objective
    assert usual.bound <= result.objective <= 1.1 * usual.objective


def test_a_graph_too_large_for_a_matrix():
    rows = 300_000
    path = Graph(np.c_[: rows - 1, 1:rows], np.ones(rows - 1))
    tracemalloc.start()
    result = partita.fewest_clusters(path, 1, **GIVEN)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.objective, result.optimal) == (rows // 2, True)
    assert peak < 100 * rows


@given(generators, st.integers(2, 40), st.sampled_from(FORMS), lowerings)
def test_an_infinite_pair_is_a_missing_one(rng, rows, form, lowering):
    matrix = holey(rng, rows)
    X = form(rng, matrix)
    labels = rng.integers(0, 3, rows)
    with overridden(lowering=lowering):
        assert_minimum_tree(partita.minimum_spanning_tree(X, **GIVEN), matrix)
        outside = np.where(labels[:, None] != labels, matrix, np.inf).min(axis=1)
        assert partita.nearest_outside(X, labels, **GIVEN).tolist() == outside.tolist()
        filled = np.minimum(matrix, 99)
        for solver in (partita.max_split, partita.make_folds):
            result = solver(X, 2, **GIVEN)
            split = matrix[result.labels[:, None] != result.labels].min()
            assert result.objective == split
            assert min(split, 99) == solver(filled, 2, **GIVEN).objective


@given(generators, st.integers(3, 12), st.sampled_from(DENSE), lowerings)
def test_solvers_of_all_pairs_avoid_infinite_ones_or_say_so(rng, rows, form, lowering):
    matrix = holey(rng, rows)
    X = form(rng, matrix)
    with overridden(lowering=lowering):
        assert sorted(partita.ordering(X, **GIVEN)) == list(range(rows))
        for solver, options in [
            (partita.min_diameter, {}),
            (partita.split_ordering, {}),
            (partita.split_ordering, {"objective": "sum_diameters"}),
            (partita.split_ordering, {"objective": "split"}),
        ]:
            expected = solver(np.minimum(matrix, 99), 3, **GIVEN, **options).objective
            if expected < 99 or options == {"objective": "split"}:
                assert min(solver(X, 3, **GIVEN, **options).objective, 99) == expected
            else:
                with pytest.raises(InputError, match="a pair at distance inf"):
                    solver(X, 3, **GIVEN, **options)


@pytest.mark.parametrize("matrix", [[[0, np.inf], [1, 0]], [[0, 1], [np.inf, 0]]])
def test_infinity_must_be_mirrored(matrix):
    with pytest.raises(InputError, match="not symmetric"):
        partita.max_split(matrix, 2, **GIVEN)


@pytest.mark.parametrize("form", [list, tuple, np.array, pd.Series, pl.Series, pa.array])
@pytest.mark.parametrize("ids", [list("abcde"), [50, 40, 30, 20, 2**62]])
def test_pairs_by_name(form, ids):
    first, second = form([ids[at] for at in (3, 1, 1, 0)]), form([ids[at] for at in (1, 3, 1, 3)])
    graph, names = Graph.from_pairs(first, second, [2, 1, 0, 5], names=form(ids))
    assert graph == Graph([(3, 1), (1, 3), (1, 1), (0, 3)], [2, 1, 0, 5], 5)
    assert names.tolist() == ids
    assert partita.fewest_clusters(graph, 1, **GIVEN).labels.tolist() == [0, 1, 2, 1, 3]
    graph, names = Graph.from_pairs(first, second, [2, 1, 0, 5])
    assert names.tolist() == [ids[3], ids[1], ids[0]]
    assert graph.edges.tolist() == [[0, 1], [1, 0], [1, 1], [2, 0]]


def test_names_of_several_kinds_stay_apart():
    graph, names = Graph.from_pairs([1, "1"], [(1, 2), "long name"], [1, 1])
    assert names.tolist() == [1, (1, 2), "1", "long name"]
    assert Graph.from_pairs([], [], [], names=names)[0].n_vertices == graph.n_vertices


@pytest.mark.parametrize(
    ("arguments", "names", "message"),
    [
        ((["a", "b"], ["b", "z"], [1, 1]), ["a", "b"], "second holds 'z' at row 1"),
        ((["a"], ["b"], [1]), ["a", "b", "a"], "'a' at rows 0 and 2"),
        ((["a", None], ["b", "a"], [1, 1]), None, "first has no name at row 1"),
        ((["a"], [np.nan], [1]), None, "second has no name at row 0"),
        ((["a"], ["b", "c"], [1]), None, "first has 1 names, but second has 2"),
        ((["a"], ["b"], [1, 2]), None, "one weight an edge"),
        ((["a"], ["b"], [-1]), None, "not negative"),
        (([["a"]], ["b"], [1]), None, "hashable"),
        (("ab", "cd", [1, 1]), None, "list of names"),
    ],
)
def test_bad_pairs(arguments, names, message):
    with pytest.raises(InputError, match=message):
        Graph.from_pairs(*arguments, names=names)


@given(st.lists(st.tuples(*[st.text("aé ", max_size=2)] * 2), max_size=12), st.data())
def test_polars_strings_are_numbered_as_lists_are(pairs, data):
    first, second = ([pair[side] for pair in pairs] for side in (0, 1))
    listed = data.draw(st.permutations(sorted({*first, *second, "alone"})))
    names = data.draw(st.sampled_from([None, listed, listed[1:], listed + listed[:1]]))

    def outcome(form):
        try:
            graph, found = Graph.from_pairs(
                form(first), form(second), [1] * len(pairs), names=names and form(names)
            )
        except InputError as error:
            return str(error)
        return graph.edges.tolist(), graph.n_vertices, found.tolist()

    assert outcome(lambda own: pl.Series(own, dtype=pl.String)) == outcome(list)


def test_names_as_edges_point_to_from_pairs():
    for edges in ([("a", "b")], pd.DataFrame({"first": ["a"], "second": ["b"]})):
        with pytest.raises(InputError, match=r"Graph\.from_pairs"):
            Graph(edges, [1])


def test_sparse_similarities_draw_a_warning():
    similar = np.array([[1, 0.99, 0.5], [0.99, 1, 0], [0.5, 0, 1]])
    with pytest.warns(UserWarning, match=r"X\[0, 0\] is 1.*similarities") as caught:
        result = partita.max_split(sparse.csr_array(similar), 2, **GIVEN)
    assert caught[0].filename == __file__
    # A diagonal of rounding errors draws none.
    np.fill_diagonal(similar, 1e-9)
    assert result == partita.max_split(sparse.csr_array(similar), 2, **GIVEN)


@pytest.mark.parametrize("rows", [3, 4, 30])
def test_the_lower_triangle_is_the_same_matrix(rows):
    matrix = squareform(np.random.default_rng(rows).integers(1, 9, rows * (rows - 1) // 2))
    lower = [float(matrix[row, column]) for row in range(rows) for column in range(row)]
    for call in (
        lambda X, **metric: partita.max_split(X, 2, **metric).labels,
        lambda X, **metric: partita.fewest_clusters(X, 4, **metric).labels,
        lambda X, **metric: partita.nearest_outside(X, np.arange(rows) % 2, **metric),
        lambda X, **metric: partita.score(X, np.arange(rows) % 2, "sum_diameters", **metric),
        lambda X, **metric: partita.split_ordering(X, 2, objective=len, **metric).labels,
        lambda X, **metric: MaxSplitClustering(**metric).fit(X).labels_,
        lambda X, **metric: MinDiameterClustering(**metric).fit(X).labels_,
        lambda X, **metric: next(MaxSplitKFold(2, distances=X, **metric).split(matrix))[0],
    ):
        expected = call(squareform(matrix), **GIVEN)
        assert np.array_equal(call(lower, metric="precomputed_lower"), expected)
    with pytest.raises(InputError, match="must be the flat list"):
        partita.max_split(matrix, 2, metric="precomputed_lower")
