"""The advice in an error is safe to follow, and names the caller's own arguments."""

import re

import numpy as np
import pytest
from scipy import sparse

import partita
from partita import Graph, InfeasibleError, InputError
from partita.sklearn import (
    MaxSplitClustering,
    MaxSplitKFold,
    MinDiameterClustering,
    train_test_split,
)

ONE_WAY = np.array([[0, 10], [20, 0.0]])
GIVEN = {"metric": "precomputed"}
DIAMETERS = [
    lambda X: partita.fewest_clusters(X, 15, **GIVEN),
    lambda X: partita.min_diameter(X, 1, **GIVEN),
    lambda X: partita.solve_many(partita.min_diameter, [X], n_clusters=1, **GIVEN),
    lambda X: partita.split_ordering(X, 1, **GIVEN),
    lambda X: partita.split_ordering(X, 1, objective="sum_diameters", **GIVEN),
    lambda X: partita.score(X, [0, 0], "max_diameter", **GIVEN),
    lambda X: MinDiameterClustering(**GIVEN).fit(X),
]
SPLITS = [
    lambda X: partita.max_split(X, 2, **GIVEN),
    lambda X: partita.make_folds(X, 2, **GIVEN),
    lambda X: partita.minimum_spanning_tree(X, **GIVEN),
    lambda X: partita.nearest_outside(X, [0, 1], **GIVEN),
    lambda X: partita.split_ordering(X, 2, objective="split", **GIVEN),
    lambda X: partita.score(X, [0, 1], "split", **GIVEN),
    lambda X: MaxSplitClustering(**GIVEN).fit(X),
    lambda X: next(MaxSplitKFold(2, **GIVEN).split(X)),
]


@pytest.mark.parametrize(
    ("call", "mend"), [(own, "maximum") for own in DIAMETERS] + [(own, "minimum") for own in SPLITS]
)
def test_an_asymmetric_matrix_is_mended_on_the_safe_side(call, mend):
    with pytest.raises(InputError, match=rf"; pass np\.{mend}\(X, X\.T\), so that [a-z ]+$"):
        call(ONE_WAY)


@pytest.mark.parametrize("call", DIAMETERS)
def test_no_advice_leads_to_missing_pairs_where_all_are_needed(call):
    with pytest.raises(InputError, match="-1 as the distance") as refusal:
        call([[0, -1], [-1, 0]])
    assert "sparse" not in str(refusal.value)


@pytest.mark.parametrize("call", DIAMETERS[1:])
def test_no_advice_leads_to_toarray(call):
    with pytest.raises(InputError, match="would put the missing pairs at distance 0"):
        call(sparse.csr_array(ONE_WAY))


@pytest.mark.parametrize(
    ("form", "mend"),
    [(np.array, "np.maximum(graph, graph.T)"), (sparse.csr_array, "graph.maximum(graph.T)")],
)
def test_similarities_are_not_doubled(form, mend):
    with pytest.raises(InputError, match=re.escape(mend)):
        partita.min_range_cut([0, 1], form(ONE_WAY))


@pytest.mark.parametrize(
    ("array", "options", "message"),
    [
        (
            [0, 1],
            {"distances": ONE_WAY, **GIVEN},
            r"^distances is not.*\(distances, distances\.T\)",
        ),
        ([0, 1], {"distances": [0, np.nan]}, "^distances holds NaN"),
        ([0, 1], {"distances": [None, "X"]}, "^distances holds None"),
        ([0, np.nan], {}, r"^arrays\[0\] holds NaN"),
        ([0, 1], {"stratify": [1, np.nan]}, "^stratify holds nan"),
        ([0, 1], {"stratify": [1]}, "^stratify has 1 entries"),
        ([1] * 6, GIVEN, "condensed matrix.*pass it as distances"),
        (Graph([(0, 1)], [1]), GIVEN, "is a Graph.*pass it as distances"),
        ({0, 1}, {"distances": [0, 1]}, r"^arrays\[0\] is not valid"),
        (3, {}, r"^arrays\[0\] must have rows"),
    ],
)
def test_a_splitter_names_its_own_arguments(array, options, message):
    with pytest.raises(InputError, match=message):
        train_test_split(array, **options)


@pytest.mark.parametrize("seed", range(20))
def test_the_balance_that_is_advised_works(seed):
    rng = np.random.default_rng(seed)
    groups = np.repeat(np.arange(6), [100, *rng.integers(1, 6, 5)])
    X, n_splits, test_size = rng.random(len(groups)), rng.integers(2, 7), rng.uniform(0.3, 0.7)
    for parts in (
        lambda balance: [
            own for _, own in MaxSplitKFold(n_splits, balance=balance).split(X, None, groups)
        ],
        lambda balance: partita.make_folds(X, n_splits, groups=groups, balance=balance).clusters(),
        lambda balance: train_test_split(X, groups=groups, test_size=test_size, balance=balance),
    ):
        with pytest.raises(InfeasibleError, match=r"do not fit balance=0\.05") as refusal:
            parts(0.05)
        assert "_size" not in str(refusal.value)
        advised = float(re.search(r"balance=(\S+) would work", str(refusal.value))[1])
        assert sum(map(len, parts(advised))) == len(X)
