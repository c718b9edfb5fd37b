"""Refinement of compact clusters, and the searches and bounds for many of them."""

import math
import pickle
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist, squareform
from sklearn.cluster import KMeans

from partita import InfeasibleError, InputError, SearchLimitError, fewest_clusters, min_diameter
from partita.sklearn import MinDiameterClustering
from reference.compactness import most_pairs, most_pairs_by_rank, sum_of_squares
from reference.distances import distance_matrix
from support.checks import as_sets, fewer
from support.conditions import Conditions, conditions, generators, lowerings, stops


def widest(matrix, result):
    return max(matrix[np.ix_(rows, rows)].max() for rows in result.clusters())


def random_space(rng, rows):
    """Lattice points full of ties, or a matrix that is no metric."""
    top = int(rng.choice([3, 10, 1000]))
    if rng.random() < 0.4:
        entries = rng.integers(top, size=rows * (rows - 1) // 2)
        return entries, "precomputed", squareform(entries).astype(float)
    X = rng.integers(top, size=(rows, int(rng.choice([2, 3, 70]))))
    metric = str(rng.choice(["euclidean", "manhattan"]))
    return X, metric, distance_matrix(X, metric)


def blobs(rng, count, size, spacing=12):
    """Blobs of unit spread on a jittered grid, and the blob of each row."""
    side = math.ceil(math.sqrt(count))
    centres = spacing * np.column_stack(divmod(np.arange(count), side)) + rng.random((count, 2))
    truth = rng.permutation(np.repeat(np.arange(count), size))
    return centres[truth] + rng.normal(size=(len(truth), 2)), truth


@given(generators, conditions)
def test_pairs_against_all_matchings(rng, under):
    rows = int(rng.integers(3, 14))
    X, metric, matrix = random_space(rng, rows)
    count = int(rng.choice([math.ceil(rows / 2), rng.integers(math.ceil(rows / 2), rows)]))
    sizes = {"min_size": 2} if rows == 2 * count and rng.random() < 0.5 else {"max_size": 2}
    result = under.solve(min_diameter, X, count, metric=metric, **sizes)
    assert (result.n_clusters, result.sizes.max()) == (count, 2)
    assert result.objective == widest(matrix, result)
    assert most_pairs(matrix, math.nextafter(result.bound, -1)) < rows - count
    assert result.optimal or under.may_stop

    limit = rng.choice(matrix.ravel())
    fewest = under.solve(fewest_clusters, X, limit, metric=metric, max_size=2)
    assert fewest.bound <= rows - most_pairs(matrix, limit) <= fewest.objective
    assert fewest.sizes.max() <= 2
    assert widest(matrix, fewest) <= limit
    assert fewest.optimal or under.may_stop


@fewer
@given(generators, lowerings)
def test_many_pairs_against_the_rank_of_a_tutte_matrix(rng, lowering):
    rows = 2 * int(rng.integers(20, 70))
    X, metric, matrix = random_space(rng, rows)
    count = rows // 2 + int(rng.choice([0, 0, 1, 7]))
    under = Conditions(lowering=lowering)
    result = under.solve(min_diameter, X, count, metric=metric, max_size=2)
    assert result.bound == result.objective == widest(matrix, result)
    below = math.nextafter(result.objective, -1)
    assert most_pairs_by_rank(matrix, below) < rows - count

    limit = max(below, 0) * rng.choice([1, 0.7])
    fewest = under.solve(fewest_clusters, X, limit, metric=metric, max_size=2)
    assert fewest.bound == fewest.objective == rows - most_pairs_by_rank(matrix, limit)


def test_pairs_that_cannot_be_matched_are_infeasible():
    star = [[0, 0], [1, 0], [-1, 0], [0, 1]]
    with pytest.raises(InfeasibleError):
        fewest_clusters(star, 1, min_size=2, max_size=2)


@fewer
@given(generators, stops)
def test_bounds_for_many_small_groups_hold_against_planted_ones(rng, under):
    size = int(rng.integers(3, 7))
    count = int(rng.integers(4, 80))
    planted = rng.integers(int(rng.choice([10, 60])), size=(count, 1, 2))
    planted = planted + rng.integers(4, size=(count, size, 2))
    width = max(distance_matrix(group).max() for group in planted)
    X = rng.permutation(planted.reshape(-1, 2))
    sizes = [{"max_size": size}, {"min_size": size}, {"max_size": size + 1}, {}][rng.integers(4)]
    result = under.solve(min_diameter, X, count, **sizes)
    assert result.n_clusters == count
    assert result.objective == widest(distance_matrix(X), result)
    assert result.bound <= width
    assert sizes.get("min_size", 1) <= result.sizes.min()
    assert result.sizes.max() <= sizes.get("max_size", len(X))


@pytest.mark.parametrize("seed", range(3))
def test_a_proof_for_groups_of_three_rests_on_a_row_without_narrower_partners(seed):
    X = np.random.default_rng(seed).random((1500, 2))
    matrix = cdist(X, X)
    nearest = np.argsort(matrix, axis=1)[:, 1:25]
    narrowest = []
    for row, others in enumerate(nearest):
        sides = np.maximum.outer(matrix[row, others], matrix[row, others])
        triangles = np.maximum(sides, matrix[np.ix_(others, others)])
        narrowest.append(triangles[np.triu_indices(len(others), 1)].min())
    result = min_diameter(X, 500, max_size=3)
    assert 0.99 * max(narrowest) <= result.bound <= result.objective <= 1.15 * max(narrowest)
    assert result.objective == pytest.approx(widest(matrix, result))


@fewer
@given(generators, stops, st.booleans())
def test_refinement_keeps_every_limit_and_lowers_the_spread(rng, under, is_by_count):
    rows = int(rng.integers(10, 300))
    X = rng.integers(int(rng.choice([8, 1000])), size=(rows, int(rng.choice([1, 2, 5]))))
    matrix = distance_matrix(X)
    count = int(rng.integers(2, 9))
    weights = rng.integers(1, int(rng.choice([2, 9])), size=rows)
    share = weights.sum() / count
    low, high = math.floor(share * rng.choice([0, 0.7])), math.ceil(share * 1.2) + 8
    sizes = {"weights": weights, "min_size": low, "max_size": high} if rng.random() < 0.6 else {}
    solver, goal = (min_diameter, count) if is_by_count else (fewest_clusters, matrix.max() * 0.6)
    # On several threads, where a deadline strikes is a matter of timing.
    solver = partial(solver, n_jobs=1)
    try:
        plain = under.solve(solver, X, goal, refine=False, **sizes)
    except (InfeasibleError, SearchLimitError) as error:
        with pytest.raises(type(error)):
            under.solve(solver, X, goal, **sizes)
        return
    result = under.solve(solver, X, goal, **sizes)
    assert (result.n_clusters, result.bound) == (plain.n_clusters, plain.bound)
    assert widest(matrix, result) <= (plain.objective if is_by_count else goal) * (1 + 1e-12)
    if sizes:
        loads = np.bincount(result.labels, weights)
        assert low <= loads.min() <= loads.max() <= high
    masses = weights if sizes and (low > 0 or high < weights.sum()) else None
    before, after = (sum_of_squares(X, own.labels, masses) for own in (plain, result))
    assert after <= before * (1 + 1e-9)


@pytest.mark.parametrize("form", ["points", "matrix", "wide"])
def test_blobs_stay_whole_where_the_diameter_allows_it(form):
    X, truth = blobs(np.random.default_rng(0), 9, 60, spacing=10)
    # A far pair sets the diameter, which then says little about the blobs.
    X = np.vstack([X, [[200, 0], [200, 6.9]]])
    truth = np.append(truth, [9, 9])
    data = {"points": X, "matrix": cdist(X, X), "wide": np.pad(X, ((0, 0), (0, 80)))}[form]
    metric = "precomputed" if form == "matrix" else "euclidean"
    expected = as_sets(np.flatnonzero(truth == blob) for blob in range(10))
    assert as_sets(fewest_clusters(data, 9.5, metric=metric).clusters()) == expected
    plain = fewest_clusters(data, 9.5, metric=metric, refine=False)
    assert as_sets(plain.clusters()) != expected


@pytest.mark.parametrize("seed", range(4))
def test_equal_sizes_are_assigned_nearly_as_well_as_their_centres_allow(seed):
    X = np.random.default_rng(seed).random((400, 2))
    # The far group sets the diameter, so that only the sizes constrain the others.
    X[:40] = 100 + 3 * X[:40]
    labels = min_diameter(X, 10, max_size=40).labels[40:]
    centres = np.array([X[40:][labels == label].mean(axis=0) for label in np.unique(labels)])
    costs = np.repeat(cdist(X[40:], centres, "sqeuclidean"), 40, axis=1)
    assert sum_of_squares(X[40:], labels) <= 1.01 * costs[linear_sum_assignment(costs)].sum()


def test_values_are_cut_at_their_gaps():
    values = [0, 1, 2, 9, 10, 11, 12, 19, 20]
    assert fewest_clusters(values, 9, refine=False).labels.tolist() == [0] * 4 + [1] * 4 + [2]
    assert fewest_clusters(values, 9).labels.tolist() == [0] * 3 + [1] * 4 + [2] * 2


@pytest.mark.parametrize("seed", range(2))
def test_many_blobs_are_no_wider_than_by_k_means_or_their_own_labels(seed):
    X, truth = blobs(np.random.default_rng(seed), 80, 60, spacing=8)
    result = min_diameter(X, 80)
    for labels in (truth, KMeans(80, n_init=1, random_state=0).fit_predict(X)):
        width = max(cdist(X[labels == own], X[labels == own]).max() for own in range(80))
        assert result.objective <= width * (1 + 1e-12)
    assert fewest_clusters(X, result.objective).n_clusters <= 83


@pytest.mark.parametrize("limit", [0.17, 0.2, 0.25, 0.5])
@pytest.mark.parametrize("sizes", [(15, 16), (20, 20), (18, None)])
def test_tight_sizes_are_met_under_a_generous_diameter(limit, sizes):
    X = np.random.default_rng(1).random((1100, 2))
    limit *= math.sqrt(sizes[0] / 15)
    result = fewest_clusters(X, limit, min_size=sizes[0], max_size=sizes[1])
    assert sizes[0] <= result.sizes.min() <= result.sizes.max() <= (sizes[1] or len(X))
    assert widest(cdist(X, X), result) <= limit


@pytest.mark.parametrize("sizes", [{}, {"max_size": 6}, {"min_size": 4, "max_size": 7}])
def test_many_clusters_do_not_depend_on_the_threads(sizes):
    X = np.random.default_rng(0).random((400, 3))
    under = Conditions(work=60_000_000)
    first, second = (under.solve(min_diameter, X, 70, n_jobs=own, **sizes) for own in (1, 3))
    assert first == second


def test_refine_must_be_a_flag():
    for solver in (min_diameter, fewest_clusters):
        with pytest.raises(InputError, match="refine"):
            solver([[0, 0], [1, 1]], 1, refine="no")


def test_an_estimator_that_was_pickled_without_refine_gets_its_default():
    model = MinDiameterClustering()
    del model.refine
    assert pickle.loads(pickle.dumps(model)).get_params()["refine"] is True
