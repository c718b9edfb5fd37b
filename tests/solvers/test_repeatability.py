"""Without a deadline, a result depends on the input and the seed, and not on threads or timing."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given

from partita import (
    SearchLimitError,
    fewest_clusters,
    image_graph,
    make_folds,
    max_split,
    min_diameter,
    min_range,
    min_range_cut,
    minimum_spanning_tree,
    nearest_outside,
    ordering,
    pack_bins,
    parametric_cut,
    split_ordering,
)
from reference.padding import planted_packing
from support.conditions import Conditions, generators, overridden


def repeated(call, threads=(1, 2, 2, 3)):
    """The result, which must be the same on any ``threads``; None if the search found nothing."""

    def outcome(jobs):
        try:
            result = call(n_jobs=jobs)
        except SearchLimitError:
            return None
        return result.tolist() if isinstance(result, np.ndarray) else result

    first, *others = map(outcome, threads)
    assert all(other == first for other in others)
    return first


def searches(rng, rows):
    """A call of each solver that searches, on so many rows."""
    X = rng.normal(size=(rows, rng.choice([2, 5, 70]))).round(1)
    image = rng.integers(20, size=(rows // 10, 10))
    weights = planted_packing(rng, rows // 3, 10**6)
    limit = np.median(np.linalg.norm(X - X[::-1], axis=1))
    folds = {"weights": weights, "max_size": 10**6 + 10**4}
    return [
        partial(min_diameter, X, 6),
        partial(min_diameter, X, 6, min_size=rows // 7, max_size=rows // 5),
        partial(min_diameter, X, 6, method="dp_rp"),
        partial(fewest_clusters, X, limit),
        partial(fewest_clusters, X, limit, max_size=rows // 5),
        partial(max_split, rng.random(len(weights)), rows // 3, **folds),
        partial(max_split, X, 4, max_size=rows // 3),
        partial(make_folds, X, 3, leak_below=limit / 2),
        partial(make_folds, X, [2, 1], min_split=limit / 3, leak_below=limit / 2),
        partial(make_folds, X, 3, stratify=np.arange(rows) % 2, class_balance=0),
        partial(pack_bins, weights, 10**6),
        partial(min_range_cut, image, image_graph(image), 2),
        partial(min_range_cut, image, image_graph(image), 3),
        partial(ordering, X),
    ]


@given(generators)
def test_searches_repeat_wherever_their_work_ends(rng):
    call = rng.choice(searches(rng, int(rng.integers(30, 200))))
    stop = Conditions(work=int(2 ** rng.uniform(12, 25)), lowering=int(rng.integers(4)))
    repeated(partial(stop.solve, call))


def normal(*shape):
    return np.random.default_rng(3).normal(size=shape)


def noise(side, strength=3):
    image = np.random.default_rng(3).integers(256, size=(side, side))
    return image, image_graph(image, strength=strength)


def tight_folds():
    """Parting the twins gives exact halves; whether whole twins can is number partitioning."""
    weights = np.random.default_rng(3).integers(2**60, 2**61, 56)
    X = np.repeat(np.arange(len(weights)), 2)
    halves = np.column_stack([weights // 2, weights - weights // 2]).ravel()
    return partial(max_split, X, 2, weights=halves, max_size=sum(weights.tolist()) // 2 + 2**10)


OPEN_PROBLEMS = {
    "the pool": lambda: partial(min_diameter, normal(40_000, 2), 12),
    "coarse levels": lambda: partial(min_diameter, normal(9000, 3), 15),
    "equal sizes": lambda: partial(min_diameter, normal(3000, 2), 12, max_size=250),
    "no coordinates": lambda: partial(min_diameter, normal(600, 80), 9),
    "fewest clusters": lambda: partial(fewest_clusters, normal(9000, 2), 0.4, max_size=60),
    "bins": lambda: partial(
        pack_bins, planted_packing(np.random.default_rng(3), 300, 10**9), 10**9
    ),
    "folds": tight_folds,
    "dropped rows": lambda: partial(make_folds, normal(500, 3), min_split=0.6),
    "three regions": lambda: partial(min_range_cut, *noise(25, strength=0.3), 3),
}


@pytest.mark.parametrize("name", OPEN_PROBLEMS)
def test_a_default_search_that_ends_with_a_gap_repeats(name):
    assert repeated(OPEN_PROBLEMS[name](), (1, 2, 2)).gap > 0


@pytest.mark.parametrize(("rows", "lowering"), [(150, 0), (2000, None)])
@pytest.mark.parametrize("columns", [1, 3, 12, 80])
def test_the_polynomial_solvers_repeat(rows, lowering, columns):
    X = normal(rows, columns).round(1)
    image, graph = noise(int(rows**0.5))
    with overridden(lowering=lowering):
        repeated(partial(minimum_spanning_tree, X))
        repeated(partial(make_folds, X))
        repeated(partial(nearest_outside, X, np.arange(rows) % 3))
        repeated(partial(min_range, X.ravel(), 9))
        repeated(partial(min_range, X[:, 0], 9, objective="normalized"))
        repeated(partial(split_ordering, X[:300], 5, objective="sum_diameters", cyclic=True))
        values = image.ravel()
        sweep = partial(parametric_cut, graph, -values, values, range(0, 300, 10), source_slope=1)
        repeated(sweep)
