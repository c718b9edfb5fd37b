import math
from functools import partial
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from partita import Graph, InfeasibleError, InputError, image_graph, min_cut, min_range_cut
from reference.cuts import best_range_cut, best_range_cut_in_floats, range_cut_value
from support.checks import CAPACITY_KINDS, as_graph, edge_lists, value_lists
from support.conditions import Conditions, conditions

UNSTOPPED = Conditions()


def hold(values, edges, count, seeds, norm, under=UNSTOPPED):
    graph, expected = (
        as_graph(edges, len(values)),
        best_range_cut(values, edges, count, seeds, norm),
    )
    options = {
        "seeds": seeds,
        "normalized": norm is not None,
        "norm": norm,
    }
    if expected is None:
        with pytest.raises(InfeasibleError, match="would work"):
            min_range_cut(values, graph, count, **options)
        return
    result = under.solve(min_range_cut, values, graph, count, **options)
    labels = result.labels.tolist()
    order = list(dict.fromkeys(labels))
    assert (order if max(seeds) < 0 else sorted(order)) == list(range(count))
    assert all(seed in (-1, label) for seed, label in zip(seeds, labels, strict=True))
    assert result.optimal or under.may_stop
    reached = range_cut_value(values, edges, labels, norm)
    if norm is None and all(
        isinstance(number, int) for number in [*values, *(w for *_, w in edges)]
    ):
        assert (type(result.objective), result.objective) == (int, reached)
        assert result.bound <= expected
    else:
        assert result.objective == pytest.approx(float(reached), rel=1e-13, abs=0)
        assert result.bound <= float(expected) * (1 + 1e-13)


@pytest.mark.parametrize(("count", "normalized"), [(2, False), (2, True), (3, False), (3, True)])
@pytest.mark.parametrize("seeded", [False, True])
@given(data=st.data(), under=conditions)
def test_against_enumeration(count, normalized, seeded, data, under):
    values = data.draw(value_lists(count))[: 9 - count]
    edges = data.draw(edge_lists(len(values), data.draw(st.sampled_from(CAPACITY_KINDS))))
    pins = st.sampled_from([-1, -1, -1, *range(count if seeded else 0)])
    seeds = [data.draw(pins) for _ in values]
    norm = data.draw(st.sampled_from(["linear", "sqrt", "log"])) if normalized else None
    hold(values, edges, count, seeds, norm, under)


def test_rounding_beside_huge_weights_does_not_reach_the_bound():
    edges = [(0, 1, 1.0), (0, 2, 1e200), (0, 4, 1.0), (0, 5, 1e200), (1, 3, 1e200)]
    hold([0] * 6, edges, 3, [-1] * 6, "linear", Conditions(time_limit=0))


@pytest.mark.parametrize("seed", range(40))
def test_larger_graphs_against_enumeration(seed):
    rng = np.random.default_rng(seed)
    count, vertices = [(2, 11), (2, 11), (4, 6), (1, 4)][seed % 4]
    values = rng.integers(0, rng.choice([2, 8, 40]), vertices).tolist()
    edges = [
        (a, b, int(rng.integers(1, 5)))
        for a, b in combinations(range(vertices), 2)
        if rng.random() < 0.4
    ]
    seeds = np.where(
        rng.random(vertices) < 0.2 * (seed % 3), rng.integers(count, size=vertices), -1
    )
    hold(values, edges, count, seeds.tolist(), None)


@pytest.mark.parametrize(("count", "vertices"), [(2, 13), (3, 9), (4, 7)])
@pytest.mark.parametrize("normalized", [False, True])
def test_graphs_on_which_the_heuristics_often_miss(count, vertices, normalized):
    for rng in map(np.random.default_rng, range(150)):
        values = rng.random(vertices).round(rng.integers(1, 4))
        weights = rng.random(2 * vertices) * 10 ** rng.uniform(-2.5, 0)
        edges = [(*rng.integers(vertices, size=2), weight) for weight in weights]
        seeds = np.full(vertices, -1)
        pinned = rng.integers(4)
        seeds[:pinned] = rng.integers(count, size=pinned)
        expected, _ = best_range_cut_in_floats(values, edges, count, seeds, normalized)
        solve = partial(
            min_range_cut,
            values,
            as_graph(edges, vertices),
            count,
            seeds=seeds,
            normalized=normalized,
        )
        assert (solve().objective, solve().optimal) == (pytest.approx(expected, rel=1e-12), True)
        assert solve(time_limit=0).bound <= expected * (1 + 1e-12)


@pytest.mark.parametrize(
    ("values", "edges", "optimum"),
    [
        ([1, 3, 6, 8], [(0, 2, 7)], 5),
        ([4, 7, 8, 11], [(0, 2, 8), (0, 3, 1), (1, 3, 6)], 9),
        ([1, 5, 8, 11], [(0, 3, 8), (1, 2, 8)], 13),
        ([2, 4, 10, 11], [(0, 1, 7), (0, 3, 7), (1, 2, 4), (1, 3, 4)], 13),
    ],
    ids=["apart", "crossing", "nested", "one inner vertex"],
)
def test_the_four_ways_that_ranges_lie(values, edges, optimum):
    result = min_range_cut(values, as_graph(edges, 4))
    assert (result.objective, result.optimal) == (optimum, True)


@pytest.mark.parametrize("seed", range(5))
def test_constant_values_give_the_global_minimum_cut(seed):
    rng = np.random.default_rng(seed)
    halves = rng.integers(2, size=80)
    weights = np.triu(
        rng.integers(1, 9, (80, 80))
        * (rng.random((80, 80)) < np.where(halves[:, None] == halves, 0.5, 0.01)),
        1,
    )
    matrix = sparse.csr_array(weights + weights.T)
    expected = min(min_cut(matrix, 0, sink).value for sink in range(1, 80))
    assert min_range_cut(np.zeros(80, int), matrix).objective == expected


@pytest.mark.parametrize("seed", range(4))
def test_pruning_agrees_with_one_cut_for_every_pair_of_windows(seed):
    rng = np.random.default_rng(seed)
    image = (np.add.outer(np.arange(9), np.arange(9)) // 2 + rng.integers(4, size=(9, 9))) * 4
    graph = Graph(image_graph(image).edges, rng.integers(0, 4, 144))
    seeds = np.full((9, 9), -1)
    seeds[2, 2], seeds[rng.integers(3, 9), 6] = 0, 1
    values, levels = image.ravel(), np.unique(image)
    windows = [(low, high) for low, high in product(levels, levels) if low <= high]
    best = math.inf
    for pair in product(windows, windows):
        if min(pair)[0] == levels[0] and max(high for _, high in pair) == levels[-1]:
            barred = [
                (values < low) | (values > high) | (seeds.ravel() == 1 - label)
                for label, (low, high) in enumerate(pair)
            ]
            if not (barred[0] & barred[1]).any():
                cut = min_cut(graph, barred[1] * 99, barred[0] * 99)
                best = min(best, cut.value + np.diff(pair).sum())
    results = [min_range_cut(image, graph, seeds=seeds, n_jobs=jobs) for jobs in (1, 3)]
    assert results[0] == results[1]
    assert (results[0].objective, results[0].optimal, results[0].labels.shape) == (
        best,
        True,
        (9, 9),
    )


@pytest.mark.parametrize("normalized", [False, True])
def test_three_noisy_regions_are_found(normalized):
    truth = np.arange(60).repeat(40).reshape(60, 40) // 20
    image = 40 * truth + np.random.default_rng(0).normal(0, 4, truth.shape)
    seeds = np.full(truth.shape, -1)
    seeds[10::20, 5:35] = truth[10::20, 5:35]
    graph = image_graph(image, strength=5)
    result = min_range_cut(image, graph, 3, seeds=seeds, normalized=normalized)
    np.testing.assert_array_equal(result.labels, truth)
    edges = [(a, b, w) for (a, b), w in zip(graph.edges, graph.weights.tolist(), strict=True)]
    norm = "linear" if normalized else None
    planted = float(range_cut_value(image.ravel().tolist(), edges, truth.ravel().tolist(), norm))
    assert 0 < result.bound <= result.objective == pytest.approx(planted, rel=1e-12)


@pytest.mark.parametrize(
    ("shape", "connectivity"),
    [((3, 4), 1), ((3, 4), 2), ((1, 1), 1), ((2, 3, 4), 1), ((3, 1, 2), 2), ((2, 3, 2), 3)],
)
def test_image_graph(shape, connectivity):
    image = np.random.default_rng(0).integers(0, 256, shape, dtype=np.uint8)
    steps = {}
    for (a, first), (b, second) in combinations(enumerate(np.ndindex(shape)), 2):
        offsets = np.abs(np.subtract(first, second))
        if offsets.max() == 1 and offsets.sum() <= connectivity:
            steps[a, b] = int(image[first]) - int(image[second])
    estimate = math.sqrt(sum(step**2 for step in steps.values()) / max(len(steps), 1))
    for sigma in (50, None):
        graph = image_graph(image, sigma=sigma, strength=3, connectivity=connectivity)
        expected = {
            ends: 3 * math.exp(-(step**2) / (2 * (sigma or estimate) ** 2))
            for ends, step in steps.items()
        }
        assert dict(
            zip(map(tuple, graph.edges.tolist()), graph.weights, strict=True)
        ) == pytest.approx(expected)
        assert (graph.n_vertices, len(graph.edges)) == (image.size, len(steps))


def test_a_constant_image_has_full_strength():
    assert image_graph(np.ones((2, 2))).weights.tolist() == [1] * 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"image": [1, 2]}, "2 or 3 dimensions"),
        ({"image": [[]]}, "no pixels"),
        ({"image": [[1, np.nan]]}, "NaN at pixel 1"),
        ({"sigma": 0}, "positive"),
        ({"strength": -1}, "strength"),
        ({"connectivity": 3}, "at most"),
    ],
)
def test_bad_images(arguments, message):
    with pytest.raises(InputError, match=message):
        image_graph(**{"image": [[1, 2]]} | arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"graph": [[0, 1, 0], [2, 0, 0], [0, 0, 0]]}, r"not symmetric: entry \(0, 1\) is 1"),
        ({"graph": sparse.csr_array(np.triu(np.ones((3, 3))))}, "not symmetric"),
        ({"graph": -np.ones((3, 3))}, "not negative"),
        ({"graph": Graph([(0, 2)], [1], directed=True)}, "undirected"),
        ({"graph": Graph([(0, 1)], [1])}, "2 vertices.*3 values"),
        ({"values": [0, np.nan, 1]}, "NaN at row 1"),
        ({"n_clusters": 4}, "3 values"),
        ({"seeds": [0, 2, -1]}, "2 at vertex 1"),
        ({"seeds": [0, 0.5, -1]}, "0.5 at vertex 1"),
        ({"seeds": [[0, 1, -1]]}, "shape"),
        ({"seeds": [True, False, False]}, "bools"),
        ({"norm": "sqrt"}, "normalized=True"),
        ({"normalized": "yes"}, "True or False"),
    ],
)
def test_bad_range_cuts(arguments, message):
    with pytest.raises(InputError, match=message):
        min_range_cut(**{"values": [0, 1, 5], "graph": Graph([(0, 2)], [1])} | arguments)
