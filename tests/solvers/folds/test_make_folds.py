"""What ``make_folds`` claims, against enumeration and planted answers."""

import math

import numpy as np
import pytest
from hypothesis import given

from partita import Graph, InfeasibleError, SearchLimitError, make_folds
from reference.distances import distance_matrix
from support.checks import fewer, remedy
from support.conditions import Conditions, conditions, generators, lowerings, stops
from support.fold_problems import checked_folds, outcome, pick, random_problem, rules_of

either_problem = pytest.mark.parametrize("drops", [False, True], ids=["split", "dropping"])


def assert_advice_works(error, arguments, matrix, may_stop):
    advice = remedy(error, may_stop)
    assert advice
    left_out = {"min_split": None} if "leave out min_split" in str(error) else {}
    result = checked_folds(arguments | left_out | advice, matrix)
    assert "min_split" not in advice or result.objective == 0


def assert_brackets(result, expected, drops):
    if drops:
        # Sums of fractional weights are rounded.
        slack = 0 if isinstance(result.objective, int) else expected * 1e-12
        assert result.bound - slack <= expected <= result.objective + slack
    else:
        assert result.objective <= expected <= result.bound


@either_problem
@given(rng=generators, under=conditions, other=stops)
def test_against_enumeration(drops, rng, under, other):
    arguments, matrix = random_problem(rng, pick(rng, [2, 4, 5, 6, 6, 7, 7]), drops)
    expected = rules_of(arguments, matrix).best()
    for own in {Conditions(), under, other}:
        result = outcome(arguments, matrix, own)
        if isinstance(result, SearchLimitError):
            assert own.may_stop
        elif isinstance(result, InfeasibleError):
            assert expected is None
            assert_advice_works(result, arguments, matrix, own.may_stop)
        else:
            assert_brackets(result, expected, drops)
            assert result.optimal or own.may_stop


@either_problem
@given(rng=generators, lowering=lowerings)
def test_a_search_until_proof_ends_with_one(drops, rng, lowering):
    arguments, matrix = random_problem(rng, int(rng.integers(4, 8)), drops)
    expected = rules_of(arguments, matrix).best()
    result = outcome(arguments, matrix, Conditions(math.inf, lowering=lowering))
    if expected is None:
        assert isinstance(result, InfeasibleError)
    else:
        assert_brackets(result, expected, drops)
        assert result.optimal


@either_problem
@given(rng=generators, one=stops, other=stops)
def test_stopped_searches_of_more_rows_agree(drops, rng, one, other):
    arguments, matrix = random_problem(rng, int(rng.integers(8, 70)), drops)
    shuffled = arguments | {"random_state": 1000, "refine": not arguments["refine"]}
    outcomes = [outcome(arguments, matrix, one), outcome(shuffled, matrix, other)]
    results = [own for own in outcomes if not isinstance(own, Exception)]
    assert not (results and any(isinstance(own, InfeasibleError) for own in outcomes))
    if results:
        best = (min if drops else max)(result.objective for result in results)
        for result in results:
            assert_brackets(result, best, drops)


@fewer
@given(generators)
def test_twenty_rows_are_proven_on_the_default_budget(rng):
    X = rng.random((20, 2))
    matrix = distance_matrix(X)
    min_split = np.quantile(matrix, rng.uniform(0.15, 0.3))
    arguments = {"X": X, "parts": pick(rng, [2, 3, [3, 1]]), "min_split": min_split}
    assert checked_folds(arguments, matrix).optimal


def bridged_communities(rng, count, size, bridges):
    """Well-knit communities, each of which the last ``bridges`` rows join to the next."""
    rows = np.arange(count * size)
    edges = [
        np.column_stack([rows, rows - rows % size + (rows + step) % size])
        for step in (1, 2, 3, 5, 8, 13, 21, 34)
    ]
    for bridge in range(bridges):
        for community in (bridge % count, (bridge + 1) % count):
            ends = community * size + rng.choice(size, 4, replace=False)
            edges.append(np.column_stack([ends, [len(rows) + bridge] * 4]))
    order = rng.permutation(len(rows) + bridges)
    edges = order[np.concatenate(edges)]
    return Graph(edges, np.ones(len(edges))), np.sort(order[len(rows) :])


@pytest.mark.parametrize(("count", "size", "bridges"), [(2, 60, 2), (3, 200, 9), (5, 800, 25)])
def test_planted_bridges_are_dropped(count, size, bridges):
    graph, planted = bridged_communities(np.random.default_rng(size), count, size, bridges)
    under = Conditions(work=200_000_000)
    result = under.solve(make_folds, graph, count, min_split=2, metric="precomputed")
    assert result.dropped.tolist() == planted.tolist()
    assert 1 <= result.bound <= result.objective == bridges
    assert (result.split, result.sizes.tolist()) == (math.inf, [size] * count)


@pytest.mark.parametrize(("min_split", "dropped"), [(1, 0), (1.5, 4), (2, 4), (3, 8)])
def test_a_line_loses_the_rows_at_its_borders(min_split, dropped):
    result = Conditions(work=10**8).solve(make_folds, np.arange(200), 5, min_split=min_split)
    assert (result.objective, result.split) == (dropped, math.ceil(min_split))


def test_the_most_even_of_equal_drops_is_chosen():
    assert make_folds([0, 1, 3, 5, 6], 2, min_split=3).labels.tolist() == [0, 0, -1, 1, 1]


@pytest.mark.parametrize("clumps", [1, 4])
def test_fewer_clumps_than_folds_are_proven_infeasible(clumps):
    X = np.arange(200) % clumps * 10 + np.random.default_rng(0).random(200)
    with pytest.raises(InfeasibleError, match="whichever rows are dropped") as refusal:
        make_folds(X, 5, min_split=2)
    assert make_folds(X, 5, **remedy(refusal.value)).objective == 0


def test_a_light_bridge_is_dropped_before_a_heavy_one():
    weights = [5, 5, 3, 1, 3, 5, 5]
    result = make_folds(range(7), 2, min_split=2, weights=weights, balance=0.5)
    assert (result.dropped.tolist(), result.objective, result.optimal) == ([3], 1, True)


@pytest.mark.parametrize("light", [1e-20, 1e-40, 1e-300])
@pytest.mark.parametrize("lightest", [2, 3, 4])
def test_tiny_weights_give_no_false_bound(light, lightest):
    weights = np.array([1, 1, 2 * light, 2 * light, 2 * light, 1, 1])
    weights[lightest] = light
    result = make_folds(range(7), 2, min_split=2, weights=weights)
    assert result.bound <= light <= result.objective


def test_rows_too_crowded_to_list_their_pairs_keep_the_limit():
    X = np.random.default_rng(0).random((300, 2))
    arguments = {"X": X, "parts": 3, "min_split": 0.2}
    checked_folds(arguments, distance_matrix(X), Conditions(work=10**7, lowering=0))


@pytest.mark.parametrize("metric", ["cosine", "correlation", "jaccard", "great_circle"])
@pytest.mark.parametrize("quantile", [None, 0.25])
@pytest.mark.filterwarnings("ignore:.* dropped, so a score")
def test_metrics_that_round(metric, quantile):
    rng = np.random.default_rng(1)
    X = rng.random((7, 30)) < 0.4 if metric == "jaccard" else rng.uniform(-80, 80, (7, 4))
    X = X[:, :2] if metric == "great_circle" else X
    matrix = distance_matrix(X, metric)
    min_split = quantile and np.quantile(matrix[matrix > 0], quantile) + 1e-6
    arguments = {"parts": 2, "balance": 0, "min_split": min_split}
    result = make_folds(X, metric=metric, **arguments)
    assert result.bound == result.objective == pytest.approx(rules_of(arguments, matrix).best())


def test_class_balance_lowers_the_split_as_far_as_it_must():
    X, classes = [0, 1, 3, 6, 20, 21, 23, 26], list("aaaabbbb")
    with pytest.warns(UserWarning, match="class_balance"):
        assert make_folds(X, 2, stratify=classes).split == 14
    for class_balance, split in [(0.5, 3), (0, 2)]:
        result = make_folds(X, 2, balance=0, stratify=classes, class_balance=class_balance)
        assert (result.split, result.optimal) == (split, True)
