"""Claims on inputs too large to enumerate, whose optimum is known by construction.

Each input is solved under many random stops, mostly with lowered cutoffs. Its optimum must lie
between the bound and the value that the labels are measured to have, so a false proof fails.
"""

from functools import cache
from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given
from scipy.spatial import ConvexHull
from scipy.spatial.distance import pdist

from partita import (
    Graph,
    Hypergraph,
    SearchLimitError,
    fewest_clusters,
    max_split,
    min_diameter,
    min_range,
    min_range_cut,
    pack_bins,
    split_ordering,
)
from reference.compactness import clusters_within, narrowest_clusters, partitions
from reference.cuts import best_range_cut_in_floats, range_cut_value
from reference.distances import distance_matrix
from reference.intervals import least_sum, net_term, of_nets
from reference.padding import GRID, blow_up, pad_hulls, pad_regions, planted_packing
from reference.ranges import best_intervals
from support.checks import as_graph, fewer
from support.conditions import Conditions, generators, lowerings, overridden, random_stop


def stopped_results(rng, solver, *arguments, **options):
    """The results under a dozen random stops, without the searches that found nothing."""
    for _ in range(12):
        stop, threads = random_stop(rng), int(rng.integers(1, 3))
        try:
            yield stop.solve(solver, *arguments, n_jobs=threads, **options)
        except SearchLimitError:
            assert options.get("min_size") is not None or options.get("max_size") is not None


def core_points(rng, rows):
    core = GRID * rng.integers(rng.choice([4, 30, 500]), size=(rows, rng.choice([2, 2, 3, 8, 70])))
    metric = str(rng.choice(["euclidean", "sqeuclidean", "manhattan", "chebyshev"]))
    return core, metric, distance_matrix(core, metric)


def widest(matrix, result):
    return matrix[result.labels[:, None] == result.labels].max()


def padded(rng, core, metric, clusters, weights=None):
    """The padded core in random order, its distances, and its weights; the padding has none."""
    X, _ = pad_hulls(rng, core, clusters, rng.integers(20, 300))
    order = rng.permutation(len(X))
    if weights is not None:
        weights = np.pad(weights, (0, len(X) - len(core)))[order]
    return X[order], distance_matrix(X[order], metric), weights


@given(generators)
def test_the_diameter_of_a_padded_core(rng):
    (core, metric, matrix), count = core_points(rng, rng.integers(6, 19)), rng.integers(2, 6)
    optimum, clusters = narrowest_clusters(matrix, count)
    X, matrix, _ = padded(rng, core, metric, clusters)
    for result in stopped_results(rng, min_diameter, X, count, metric=metric):
        assert result.bound <= optimum <= result.objective == widest(matrix, result)
        assert result.n_clusters == count


@given(generators)
def test_the_diameter_within_the_sizes_of_a_planted_answer(rng):
    (core, metric, matrix), count = core_points(rng, rng.integers(6, 15)), rng.integers(2, 5)
    optimum, clusters = narrowest_clusters(matrix, count)
    assume(len(clusters) == count)
    X, labels = pad_hulls(rng, core, clusters, rng.integers(20, 200))
    matrix, sizes = distance_matrix(X, metric), np.bincount(labels)
    options = {"min_size": sizes.min(), "max_size": sizes.max(), "metric": metric}
    for result in stopped_results(rng, min_diameter, X, count, **options):
        assert result.bound <= optimum <= result.objective == widest(matrix, result)
        assert sizes.min() <= np.bincount(result.labels).min()
        assert np.bincount(result.labels).max() <= sizes.max()


@given(generators)
def test_size_bounds_that_decide_the_optimum(rng):
    (core, metric, matrix), count = core_points(rng, 7), int(rng.integers(2, 4))
    weights = rng.integers(1, 6, 7)
    low, high = (
        weights.sum() // count - rng.integers(2),
        weights.sum() // count + rng.integers(1, 3),
    )
    allowed = list(partitions(matrix, weights.tolist(), int(low), int(high)))
    fitting = [(width, blocks) for blocks, width in allowed if len(blocks) == count]
    assume(fitting)
    optimum, clusters = min(fitting)
    # No partition within this diameter has fewer clusters than these.
    fewest = min((blocks for blocks, width in allowed if width <= optimum), key=len)
    for solver, argument, blocks in [
        (min_diameter, count, clusters),
        (fewest_clusters, optimum, fewest),
    ]:
        X, distances, padded_weights = padded(rng, core, metric, blocks, weights)
        options = {"min_size": low, "max_size": high, "weights": padded_weights, "metric": metric}
        for result in stopped_results(rng, solver, X, argument, **options):
            loads = np.bincount(result.labels, padded_weights)
            assert low <= loads.min() <= loads.max() <= high
            if solver is min_diameter:
                assert result.bound <= optimum <= result.objective == widest(distances, result)
            else:
                assert result.bound <= len(fewest) <= result.objective == len(loads)
                assert widest(distances, result) <= optimum


@given(generators)
def test_the_fewest_clusters_of_a_padded_core(rng):
    core, metric, matrix = core_points(rng, rng.integers(6, 15))
    limit = np.quantile(matrix, rng.uniform(0.2, 0.8), method="lower")
    tries = (clusters_within(matrix, count, limit) for count in range(1, len(core) + 1))
    clusters = next(filter(None, tries))
    X, matrix, _ = padded(rng, core, metric, clusters)
    for result in stopped_results(rng, fewest_clusters, X, limit, metric=metric):
        assert result.bound <= len(clusters) <= result.objective == result.n_clusters
        assert widest(matrix, result) <= limit


@pytest.mark.parametrize("seed", range(6))
def test_the_pool_at_its_real_size(seed):
    rng = np.random.default_rng(seed)
    core, count = GRID * rng.integers(1000, size=(20, 2)), 3 + seed % 3
    optimum, clusters = narrowest_clusters(distance_matrix(core), count)
    X, _ = pad_hulls(rng, core, clusters, 45_000)
    stops = [Conditions(work=10**7), Conditions(deadline=10**7), Conditions(deadline=4 * 10**7)]
    for stop in [*stops, Conditions()]:
        result = stop.solve(min_diameter, X, count)
        groups = [X[rows] for rows in result.clusters()]
        hulls = [
            own[ConvexHull(own, qhull_options="QJ").vertices] if len(own) > 3 else own
            for own in groups
        ]
        measured = max(pdist(hull).max(initial=0) for hull in hulls)
        assert result.bound <= optimum <= result.objective == measured
    assert result.bound == result.objective


@given(generators)
def test_planted_packings(rng):
    bins, capacity = int(rng.integers(3, 16)), int(rng.choice([30, 200, 5000, 10**12]))
    weights = planted_packing(rng, bins, capacity)
    method = str(rng.choice(["auto", "auto", "branch_and_bound"]))
    for result in stopped_results(rng, pack_bins, weights, capacity, method=method):
        assert result.bound <= bins <= result.objective == result.n_clusters
        assert np.bincount(result.labels, weights).max() <= capacity
    # Each weight is halved between two rows, 1 apart. Only whole weights lie 9 or more apart.
    X = np.repeat(10 * np.arange(len(weights)), 2) + np.tile([0, 1], len(weights))
    halves = np.column_stack([weights // 2, weights - weights // 2]).ravel()
    count = [{"n_clusters": bins}, {"max_clusters": bins}, {"min_size": capacity}][rng.integers(3)]
    for result in stopped_results(rng, max_split, X, weights=halves, max_size=capacity, **count):
        assert result.objective == np.diff(X)[np.diff(result.labels) != 0].min()
        assert result.objective <= 9 <= result.bound
        assert np.bincount(result.labels, halves).max() <= capacity


def core_graph(rng, vertices):
    values = rng.integers(rng.choice([1, 2, 8, 40]), size=vertices)
    pairs = [pair for pair in combinations(range(vertices), 2) if rng.random() < 0.5]
    return values, [(a, b, int(rng.integers(1, 9))) for a, b in pairs]


def hold_range_cut(rng, values, edges, seeds, count, optimum, normalized=False):
    graph, norm = as_graph(edges, len(values)), "linear" if normalized else None
    options = {"seeds": seeds, "normalized": normalized}
    slack = 1e-12 * optimum * normalized
    for result in stopped_results(rng, min_range_cut, values, graph, count, **options):
        reached = range_cut_value(values.tolist(), edges, result.labels.tolist(), norm)
        assert result.objective == pytest.approx(float(reached), rel=1e-13, abs=0)
        assert result.bound - slack <= optimum <= result.objective + slack
        assert np.all((seeds < 0) | (seeds == result.labels))


@pytest.mark.parametrize("count", [2, 3, 4])
@given(generators)
def test_the_range_cut_of_a_blown_up_core(count, rng):
    values, edges = core_graph(rng, 10 - count)
    seeds, pinned = np.full(len(values), -1), rng.integers(3)
    seeds[:pinned] = rng.integers(count, size=pinned)
    copies, normalized = int(rng.integers(2, 9)), bool(rng.random() < 0.25)
    scaled = values / copies if normalized else values
    optimum, _ = best_range_cut_in_floats(scaled, edges, count, seeds, normalized)
    hold_range_cut(rng, *blow_up(rng, values, edges, seeds, copies), count, optimum, normalized)


@pytest.mark.parametrize("count", [2, 3, 4])
@given(generators)
def test_the_seeded_range_cut_of_a_padded_core(count, rng):
    values, edges = core_graph(rng, 8)
    seeds = np.array([*range(count), *[-1] * (8 - count)])
    optimum, labels = best_range_cut_in_floats(values, edges, count, seeds, False)
    problem = pad_regions(rng, values, edges, seeds, labels, int(rng.integers(3, 40)))
    hold_range_cut(rng, *problem, count, optimum)


@pytest.mark.parametrize(("size", "levels"), [(250, 1), (500, 2)])
def test_a_deadline_inside_a_large_sweep_leaves_its_level_open(size, levels):
    rng = np.random.default_rng(0)
    clique = np.column_stack(np.triu_indices(size, 1))
    ends = np.vstack([clique, clique + size, [[0, 2 * size - 1]]])
    graph = Graph(ends, [*rng.integers(1, 9, 2 * len(clique)), 1])
    values, optimum = rng.integers(levels, size=2 * size), 1 + 2 * (levels - 1)
    stopped = min_range_cut(values, graph, time_limit=0)
    assert stopped.bound <= optimum <= stopped.objective
    finished = min_range_cut(values, graph)
    assert finished.bound == finished.objective == optimum


@pytest.mark.parametrize("name", ["cut", "scaled_cost", "absorption"])
@fewer
@given(generators, lowerings)
def test_the_hypergraph_programs_against_the_recurrence(name, rng, lowering):
    cyclic, count = bool(rng.integers(2)), int(rng.integers(2, 6))
    rows = int(rng.integers(9, 25 if cyclic else 80))
    nets = [rng.integers(rows, size=rng.integers(1, 7)).tolist() for _ in range(rng.integers(40))]
    weights, order = rng.integers(4, size=len(nets)).tolist(), rng.permutation(rows).tolist()
    low, high = [(1, rows), (max(1, rows // count - 2), rows // count + 3)][rng.integers(2)]
    sign = -1 if name == "absorption" else 1
    cost = cache(lambda cluster: sign * net_term(name, nets, weights, cluster))
    turns = [order[by:] + order[:by] for by in range(rows if cyclic else 1)]
    optimum = sign * min(least_sum(turn, count, cost, low, high) for turn in turns)
    optimum /= rows * (count - 1) if name == "scaled_cost" else 1
    X = Hypergraph(nets, rows, net_weights=weights or None)
    options = {"order": order, "cyclic": cyclic, "min_size": low, "max_size": high}
    with overridden(lowering=lowering):
        result = split_ordering(X, count, objective=name, **options)
    measured = float(of_nets(name, nets, weights, [own.tolist() for own in result.clusters()]))
    assert (result.objective, result.bound, measured) == (pytest.approx(optimum, rel=1e-12),) * 3


@given(generators)
def test_megiddos_selection_without_any_bisection(rng):
    rows, count = int(rng.integers(10, 150)), int(rng.integers(3, 10))
    values = rng.integers(rng.choice([5, 100, 10**9]), size=rows)
    values = values / 7 if rng.integers(2) else values
    low = int(rng.choice([1, max(1, rows // count - 3)]))
    high = int(rng.choice([rows, rows // count + 3]))
    with overridden(lowering=0):
        result = min_range(values, count, min_size=low, max_size=high)
    optimum = best_intervals(values, count, "max", min_size=low, max_size=high)
    assert result.bound == result.objective == optimum
    assert optimum == max(np.ptp(values[own]) for own in result.clusters())
