from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from partita import Hypergraph, InfeasibleError, InputError, score, split_ordering
from reference.distances import distance_matrix
from reference.intervals import diameter, least_widest, of_distances, of_nets, splits
from reference.partitions import is_within
from support.checks import assert_well_formed, remedy, size_options, spaces
from support.conditions import lowerings, overridden


def check(data, X, rows, value, best=min, exact=True, fewest=1, **options):
    """Holds one call, on a drawn order, count and sizes, to all splits of that order."""
    order = data.draw(st.none() | st.permutations(range(rows)), "order")
    count, cyclic = data.draw(st.integers(fewest, rows), "count"), data.draw(st.booleans())
    sizes, weights = data.draw(size_options(rows), "sizes")
    options |= sizes | {"order": order, "cyclic": cyclic}
    allowed = [
        clusters
        for clusters in splits(order or range(rows), count, cyclic)
        if all(is_within(c, weights, sizes["min_size"], sizes["max_size"]) for c in clusters)
    ]
    if not allowed:
        with pytest.raises(InfeasibleError) as caught:
            split_ordering(X, count, **options)
        options |= remedy(caught.value)
        for rows in split_ordering(X, count, **options).clusters():
            assert is_within(rows, weights, options["min_size"], options["max_size"])
        return None
    with overridden(lowering=data.draw(lowerings, "lowering")):
        result = split_ordering(X, count, **options)
    assert_well_formed(result, weights, by_appearance=False)
    found = [rows.tolist() for rows in result.clusters()]
    (own,) = [clusters for clusters in allowed if list(map(sorted, clusters)) == found][:1]
    optimum = best(map(value, allowed))
    expected = optimum if exact else pytest.approx(float(optimum), rel=1e-13, abs=0)
    assert (result.objective, result.bound, value(own)) == (expected,) * 3
    if isinstance(options["objective"], str):
        metric = options.get("metric", "euclidean")
        assert score(X, result.labels, options["objective"], metric=metric) == float(
            result.objective
        )
    return result


@pytest.mark.parametrize("name", ["max_diameter", "sum_diameters", "split"])
@given(space=spaces(9), data=st.data())
def test_objectives_of_distances(name, space, data):
    X, metric, matrix = space
    best, exact = max if name == "split" else min, name != "sum_diameters"
    options = {"objective": name, "metric": metric}
    check(data, X, len(matrix), lambda c: of_distances(name, matrix, c), best, exact, **options)


@pytest.mark.parametrize("name", ["cut", "scaled_cost", "absorption"])
@given(rows=st.integers(2, 8), data=st.data())
def test_objectives_of_nets(name, rows, data):
    nets = data.draw(st.lists(st.lists(st.integers(0, rows - 1), max_size=6), max_size=9))
    kind = data.draw(st.sampled_from([st.integers(0, 3), st.sampled_from([0.1, 1 / 3, 1e9, 0.0])]))
    weights = [data.draw(kind) for _ in nets]
    X = Hypergraph(nets, rows, net_weights=weights or None)
    is_whole = name == "cut" and X.net_weights.dtype.kind == "i"
    result = check(
        data,
        X,
        rows,
        lambda clusters: of_nets(name, nets, weights, clusters),
        max if name == "absorption" else min,
        is_whole,
        fewest=1 + (name == "scaled_cost"),
        objective=name,
    )
    assert result is None or isinstance(result.objective, int) == is_whole


LOADS = [st.integers(0, 3), st.integers(2**63 - 4, 2**63 - 1), st.floats(0, 1e300), st.floats(0, 9)]


@given(
    st.sampled_from(LOADS).flatmap(lambda kind: st.lists(kind, min_size=1, max_size=9)), st.data()
)
def test_the_heaviest_part(loads, data):
    def heaviest(clusters):
        return max(sum(Fraction(loads[row]) for row in rows) for rows in clusters)

    check(data, loads, len(loads), heaviest, exact=isinstance(loads[0], int), objective="max_sum")


@given(st.integers(1, 8), st.sampled_from([sum, max]), st.integers(0, 99), st.data())
def test_a_function_that_is_neither_monotone_nor_positive(rows, combine, salt, data):
    def cost(members):
        return hash((salt, *sorted(map(int, members)))) % 9 - 3 or np.inf

    options = {"objective": cost, "combine": combine.__name__}
    check(data, [None] * rows, rows, lambda clusters: combine(map(cost, clusters)), **options)


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "great_circle", "hamming"])
@pytest.mark.parametrize("seed", range(4))
def test_longer_orders_against_the_recurrence(metric, seed):
    rng = np.random.default_rng(seed)
    X = 40 + rng.integers(-1, 2, (90, 2)).cumsum(axis=0)
    matrix, count = distance_matrix(X, metric), int(rng.integers(2, 9))
    for low, high in [(1, 90), (70 // count, 120 // count)]:
        result = split_ordering(X, count, min_size=low, max_size=high, metric=metric)
        assert result.objective == pytest.approx(least_widest(matrix, count, low, high), rel=1e-9)
        widths = [diameter(matrix, rows) for rows in result.clusters()]
        assert result.objective == pytest.approx(max(widths), rel=1e-9)


@pytest.mark.parametrize("name", ["max_diameter", "sum_diameters", "split", "max_sum"])
@pytest.mark.parametrize("sizes", [{}, {"min_size": 25, "max_size": 60}])
def test_a_cycle_is_the_best_of_its_turns(name, sizes):
    rng = np.random.default_rng(0)
    X = rng.random(200) if name == "max_sum" else rng.normal(size=(200, 2)).cumsum(axis=0)
    turns = [split_ordering(np.roll(X, by, 0), 5, objective=name, **sizes) for by in range(200)]
    best = (max if name == "split" else min)(turn.objective for turn in turns)
    results = [
        split_ordering(X, 5, objective=name, cyclic=True, n_jobs=jobs, **sizes) for jobs in (1, 3)
    ]
    assert results[0] == results[1]
    assert results[0].objective == pytest.approx(best, rel=1e-14)


def test_many_loads_meet_the_greedy_certificate():
    loads = np.random.default_rng(0).integers(0, 1000, 300_000)
    result, totals = split_ordering(loads, 7, objective="max_sum"), np.cumsum([0, *loads])
    assert result.objective == np.bincount(result.labels, loads).max()
    end = 0
    for _ in range(7):
        end = np.searchsorted(totals, totals[end] + result.objective) - 1
    assert end < len(loads)


def test_a_cycle_of_sums_may_be_cut_anywhere():
    result = split_ordering([3, 8, 1, 5, 7, 8, 5], 2, cyclic=True, objective="sum_diameters")
    assert result.objective == 5


def test_slack_is_spread_evenly():
    assert split_ordering(np.zeros(12), 4).sizes.tolist() == [3, 3, 3, 3]


def test_durations_are_summed_exactly():
    result = split_ordering(np.array([2**60, 1, 2**60 + 2], "m8[ns]"), 2, objective="max_sum")
    assert result.objective == 2**60 + 2


def test_vertex_weights_are_the_default_weights():
    X = Hypergraph([(0, 1), (1, 2), (2, 3)], vertex_weights=[3, 1, 1, 1])
    assert split_ordering(X, 2, objective="cut", max_size=3).sizes.tolist() == [3, 3]
    assert split_ordering(X, 2, objective="cut", max_size=2, weights=[1] * 4).sizes.tolist() == [
        2,
        2,
    ]


def test_a_function_is_asked_only_what_is_needed_and_may_raise():
    asked = []
    split_ordering(range(50), 2, objective=lambda rows: asked.append(rows) or 0)
    assert len(asked) == 2 * 49
    with pytest.raises(ZeroDivisionError):
        split_ordering(range(5), 2, objective=lambda rows: 1 // 0)


@pytest.mark.parametrize("metric", ["euclidean", "chebyshev", "correlation", "hamming"])
@pytest.mark.parametrize("columns", [3, 20, 70])
def test_scores_of_any_labels(metric, columns):
    rng = np.random.default_rng(columns)
    X, labels = rng.normal(size=(300, columns)).round(1), rng.choice([-1, 7, 40], 300)
    matrix, clusters = (
        distance_matrix(X, metric),
        [np.flatnonzero(labels == k) for k in (-1, 7, 40)],
    )
    for name in ("max_diameter", "sum_diameters", "split"):
        expected = of_distances(name, matrix, clusters)
        assert score(X, labels, name, metric=metric) == pytest.approx(expected, abs=1e-12)


NETS = Hypergraph([(0, 1), (1, 2)])


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        ([1, 2, 3], {"order": [0, 1, 1]}, "row 1 twice"),
        ([1, 2, 3], {"order": [0, 1, -1]}, "holds -1"),
        ([1, 2, 3], {"order": [0, 1]}, "2 entries"),
        ([1, 2, 3], {"order": [0.0, 1.0, 2.0]}, "row numbers"),
        ([1], {}, "n_clusters=2"),
        ([], {"objective": "max_sum"}, "no rows"),
        ([1, 2], {"cyclic": "no"}, "cyclic"),
        ([1, 2], {"objective": "cut"}, "needs a Hypergraph"),
        ([1, 2], {"objective": "widest"}, "unknown"),
        ([1, 2], {"objective": "sum_diameters", "combine": "max"}, "callable"),
        ([1, 2], {"objective": lambda rows: np.nan}, "NaN"),
        ([1, 2], {"objective": lambda rows: "1"}, "must give a float64"),
        ([1, -2], {"objective": "max_sum"}, "-2 at row 1"),
        ([1, np.nan], {"objective": "max_sum"}, "NaN at row 1"),
        ([1e308] * 4, {"objective": "max_sum"}, "overflows"),
        ([-1e308, 1e308] * 2, {}, "overflows"),
        ([-1e308, 1e308] * 2, {"objective": "sum_diameters"}, "overflows"),
        ([[1, 2], [3]], {"objective": len, "metric": "precomputed"}, "not a rectangular array"),
        (NETS, {}, "X is a Hypergraph"),
        (Hypergraph([(0, 1)], net_weights=[2**60]), {"objective": "cut"}, "too large"),
        (Hypergraph([(0, 1)] * 2, net_weights=[1e200, 1]), {"objective": "cut"}, "magnitude"),
    ],
)
def test_refusals(X, options, message):
    with pytest.raises(InputError, match=message):
        split_ordering(X, 2, **options)


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([0, 1], "2 entries"),
        ([0, 0, 0], "two or more"),
        ([0, 1, np.nan], "nan at row 2"),
        ([0, None, 1], "missing"),
        ([0, "0", 1], "several kinds"),
    ],
)
def test_refused_labels(labels, message):
    with pytest.raises(InputError, match=message):
        score(NETS, labels, "scaled_cost")


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_shortcuts_for_repeats_agree_with_the_plain_matrix(cyclic, seed):
    rng = np.random.default_rng(seed)
    X = rng.integers(0, 4, (2500, 2)) + np.sort(rng.integers(0, 9, 2500))[:, None]
    expected = split_ordering(distance_matrix(X), 7, cyclic=cyclic, metric="precomputed")
    assert split_ordering(X, 7, cyclic=cyclic) == expected
    X = rng.integers(0, 5, (2500, 2))
    expected = split_ordering(distance_matrix(X), 600, cyclic=cyclic, metric="precomputed")
    assert split_ordering(X, 600, cyclic=cyclic) == expected
