"""``min_split`` on copies, large groups, single columns and crowded rows."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import sparse
from scipy.spatial.distance import pdist

from partita import (
    InfeasibleError,
    InputError,
    SearchLimitError,
    make_folds,
    nearest_outside,
)
from reference.distances import distance_matrix
from support.checks import fewer
from support.conditions import Conditions, conditions, generators, lowerings, stops
from support.fold_problems import checked_folds, outcome, pick, random_problem, rules_of

pytestmark = pytest.mark.filterwarnings("ignore:.* dropped, so a score")

SHORT = Conditions(work=10**8)


def on_a_grid(rng, rows, columns):
    """Points in the unit cube whose squares add up exactly, in any order."""
    return rng.integers(1024, size=(rows, columns)) / 1024


@given(generators, conditions)
def test_copies_may_be_dropped_one_by_one(rng, under):
    places = rng.integers(0, 6, (pick(rng, [2, 3, 4]), pick(rng, [1, 2])))
    X = places[np.minimum(*rng.integers(len(places), size=(2, 7)))]
    arguments = {"X": X, "parts": pick(rng, [2, 3, [2, 1]]), "min_split": pick(rng, [0.5, 2, 3])}
    arguments["weights"] = pick(rng, [None, rng.integers(1, 5, 7).tolist()])
    arguments["groups"] = pick(rng, [None, None, [0, 1, 2, *rng.integers(5, size=4)]])
    matrix = distance_matrix(X)
    expected = rules_of(arguments, matrix).best()
    try:
        result = checked_folds(arguments, matrix, under)
    except InfeasibleError:
        assert expected is None
    except SearchLimitError:
        assert under.may_stop
    else:
        assert result.bound <= expected <= result.objective
        assert result.optimal or under.may_stop


@pytest.mark.parametrize("form", ["points", "sphere", "bits", "sparse", "matrix"])
def test_many_readings_cost_what_their_stations_do(form):
    """With lowered cutoffs, the stations' pairs can be listed and the rows' pairs cannot."""
    steps = np.arange(24)
    stations, metric, min_split = {
        "points": (np.c_[steps, steps % 2 / 10], "euclidean", 1.5),
        "sphere": (np.c_[steps, steps * 0], "great_circle", 150),
        "bits": (steps[:, None] > np.arange(64), "hamming", 1.5 / 64),
        "sparse": (np.c_[steps, steps * 0], "manhattan", 1.5),
        "matrix": (np.c_[steps, steps * 0], "precomputed", 1.5),
    }[form]
    X = np.random.default_rng(0).permutation(np.repeat(stations, 30, axis=0))
    X = sparse.csr_array(X) if form == "sparse" else pdist(X) if form == "matrix" else X
    under = Conditions(work=10**8, lowering=0)
    result = under.solve(make_folds, X, 5, min_split=min_split, metric=metric)
    assert (result.objective, result.sizes.tolist()) == (4 * 30, [4 * 30] * 5)


def test_a_station_with_most_readings_loses_just_its_surplus():
    counts = [5000, *[20] * 40]
    X = np.repeat(np.c_[np.arange(41) * 10, np.arange(41) % 2], counts, axis=0)
    result = SHORT.solve(make_folds, X, 5, min_split=1)
    assert (sorted(result.sizes), result.optimal) == ([200, 200, 200, 200, 213], True)


@pytest.mark.parametrize("groups", [False, True])
def test_a_panel_loses_the_days_at_its_borders(groups):
    dates = pd.Series(np.repeat(pd.bdate_range("2020-01-06", periods=500), 100))
    result = make_folds(dates, 5, min_split=pd.Timedelta("8D"), groups=dates if groups else None)
    assert (result.objective, result.optimal, result.sizes.tolist()) == (2000, True, [9600] * 5)


@pytest.mark.parametrize(("parts", "borders"), [(5, 4), (30, 29), ([80, 10, 10], 2)], ids=str)
def test_dense_times_lose_one_embargo_at_each_border(parts, borders):
    minutes = np.random.default_rng(0).permutation(100_000)
    result = make_folds(minutes, parts, min_split=1440)
    assert (result.objective, result.optimal) == (borders * 1439, True)
    assert np.ptp(result.sizes / np.array(parts)) <= 1


@given(generators)
def test_a_column_drops_no_more_than_its_best_runs(rng):
    distinct = np.cumsum(rng.integers(1, pick(rng, [2, 4, 9]), int(rng.integers(4, 16))))
    values = np.repeat(distinct, rng.integers(1, pick(rng, [2, 5, 30]), len(distinct)))
    values = rng.permutation(np.r_[values, [pick(rng, distinct)] * pick(rng, [0, 0, 40])])
    arguments = {
        "X": values,
        "parts": pick(rng, [2, 3, 4, [4, 1], [6, 3, 1], [2, 1, 1]]),
        "balance": pick(rng, [0, 0.05, 0.25]),
        "min_split": int(rng.integers(1, 8)),
    }
    matrix = distance_matrix(values)
    expected = rules_of(arguments, matrix).best_runs(values.tolist())
    if expected is not None:
        assert checked_folds(arguments, matrix, Conditions(work=0)).objective <= expected


@given(generators, stops)
def test_clumps_that_lie_apart_always_give_folds(rng, under):
    count = int(rng.integers(2, 6))
    sizes = rng.integers(1, [pick(rng, [2, 10, 150]) for _ in range(count)])
    clumps = rng.permutation(np.repeat(np.arange(count), sizes))
    X = 100.0 * clumps[:, None] + on_a_grid(rng, len(clumps), pick(rng, [1, 2, 20]))
    arguments = {"X": X, "parts": count, "min_split": pick(rng, [0.2, 10])}
    arguments |= {"groups": pick(rng, [None, clumps]), "balance": pick(rng, [0, 0.05])}
    result = checked_folds(arguments, distance_matrix(X), under)
    assert result.bound <= len(X) - count * sizes.min()


def test_a_large_group_is_trimmed_to_fit():
    groups = np.repeat(np.arange(5), [900, 40, 30, 20, 10])
    X = np.random.default_rng(0).normal(size=(1000, 2)) + 100 * groups[:, None]
    arguments = {"X": X, "groups": groups, "min_split": 0.5}
    result = checked_folds(arguments, distance_matrix(X))
    assert (result.objective, result.optimal, result.sizes.min()) == (943, True, 10)


@pytest.mark.parametrize("lowering", [None, 0])
def test_groups_that_cross_all_stations_leave_each_fold_its_block(lowering):
    stations, dates = np.divmod(np.arange(400), 20)
    X = np.c_[stations, stations % 2]
    arguments = {"X": X, "parts": 4, "groups": dates, "min_split": 0.5}
    result = checked_folds(arguments, distance_matrix(X), Conditions(work=10**7, lowering=lowering))
    assert result.sizes.sum() >= 80


@pytest.mark.parametrize("seed", range(9))
def test_folds_that_the_advice_finds_are_returned(seed):
    arguments = {
        "X": np.arange(9),
        "parts": [1, 9],
        "weights": [1, 1, 0, 0, 0, 0, 0, 1, 1],
        "stratify": [3, 3, 0, 2, 1, 3, 1, 2, 0],
        "class_balance": 0,
        "random_state": seed,
    }
    checked_folds(arguments, distance_matrix(arguments["X"]), Conditions(time_limit=0))


@pytest.mark.parametrize("drops", [False, True], ids=["split", "dropping"])
@given(rng=generators, under=stops)
def test_advice_never_repeats_the_arguments(drops, rng, under):
    arguments, matrix = random_problem(rng, int(rng.integers(5, 30)), drops)
    arguments["balance"] = 0
    limit = arguments.get("class_balance")
    given = "balance=0" + f" and class_balance={limit}" * (limit is not None)
    said = str(outcome(arguments, matrix, under))
    assert not said.endswith((f"pass {given}", f"; {given} would work"))


@fewer
@given(generators, lowerings)
def test_crowded_rows_keep_every_limit(rng, lowering):
    rows = int(rng.integers(100, 300))
    X = on_a_grid(rng, rows, pick(rng, [1, 2, 3, 12]))
    matrix = distance_matrix(X)
    arguments = {"X": X, "parts": pick(rng, [2, 3, [3, 1]])}
    arguments["min_split"] = np.quantile(matrix, rng.uniform(0.03, 0.1))
    arguments["groups"] = pick(rng, [None, (20 * X[:, 0]).astype(int), np.arange(rows) % 50])
    arguments["weights"] = pick(rng, [None, rng.random(rows).tolist()])
    if rng.random() < 0.3:
        arguments |= {"stratify": rng.integers(3, size=rows).tolist(), "class_balance": 0.2}
    checked_folds(arguments, matrix, Conditions(work=10**7, lowering=lowering))


def test_rows_with_too_many_pairs_lose_little_more_than_the_borders():
    """Three stripes of the unit square have two borders, of which each takes a tenth."""
    X = np.random.default_rng(0).random((32_000, 2))
    result = SHORT.solve(make_folds, X, 3, min_split=0.1)
    assert nearest_outside(X, result).min() == result.split >= 0.1
    assert result.objective <= 0.18 * len(X)


@pytest.mark.parametrize("columns", [1, 2])
def test_one_crowd_is_proven_infeasible(columns):
    X = np.random.default_rng(0).random((300, columns))
    with pytest.raises(InfeasibleError, match="whichever rows are dropped"):
        Conditions(lowering=0).solve(make_folds, X, 5, min_split=2)


@pytest.mark.parametrize("share", [10**12, 2**53, 2**63 - 5])
def test_huge_whole_weights_meet_balance_exactly(share):
    with pytest.raises(InfeasibleError, match=r"balance=0\.001 would work"):
        make_folds([0, 5], 2, weights=[share, share + 2], balance=0)
    assert make_folds([0, 5], 2, weights=[share, share + 1], balance=0).optimal
    unit = share // 100
    assert make_folds([0, 5], 2, weights=[19 * unit, 21 * unit], balance=0.05).optimal
    with pytest.raises(InfeasibleError):
        make_folds([0, 5], 2, weights=[19 * unit - 1, 21 * unit + 1], balance=0.05)


@pytest.mark.parametrize("heavy", [1e25, 1e30, 1e300])
@pytest.mark.parametrize("time_limit", [0, None, math.inf])
def test_weights_too_uneven_to_balance_are_refused(heavy, time_limit):
    weights = [heavy, 0.1, 0.1, 0.1, 0.1, 5.5, 5.5, 5.5, 70.5]
    with pytest.raises(InputError, match=r"weights holds 1e\d+ at row 0"):
        make_folds(np.arange(9) * 10.0, 2, weights=weights, min_split=1, time_limit=time_limit)
