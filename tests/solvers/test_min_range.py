import datetime as dt
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from partita import InfeasibleError, InputError, min_range
from reference.ranges import are_intervals, best_intervals, groupings, parts_ties, range_value
from support.checks import assert_well_formed, value_lists


def stairs(count):
    return 1 + count // 3


def constant(count):
    return 2


def groups_of(result, values):
    """The clusters' values, after checking what every result promises."""
    assert_well_formed(result, [1] * len(values), by_appearance=False)
    groups = [[values[row] for row in rows] for rows in result.clusters()]
    assert result.low.tolist() == list(map(min, groups))
    assert result.high.tolist() == list(map(max, groups))
    assert np.all(result.high[:-1] <= result.low[1:])
    assert result.optimal
    return groups


def hold(values, count, bounds, **goal):
    allowed = [groups for groups in groupings(values, **bounds) if len(groups) == count]
    if not allowed:
        with pytest.raises(InfeasibleError, match="would work"):
            min_range(values, count, **bounds, **goal)
        return
    result = min_range(values, count, **bounds, **goal)
    groups = groups_of(result, values)
    assert sorted(map(sorted, groups)) in [sorted(map(sorted, other)) for other in allowed]
    best = min(range_value(other, **goal) for other in allowed)
    is_whole = isinstance(values[0], int)
    slack = 0 if is_whole and goal["objective"] != "normalized" else Fraction(1, 10**14)
    assert range_value(groups, **goal) <= best * (1 + slack)
    if slack == 0 and goal.get("gamma", 1) == 1:
        assert (type(result.objective), result.objective) == (int, best)
    assert result.objective == pytest.approx(float(best), rel=1e-14, abs=0)
    if parts_ties(groups):
        optima = [other for other in allowed if range_value(other, **goal) == best]
        assert all(map(parts_ties, filter(are_intervals, optima)))


@pytest.mark.parametrize("objective", ["max", "sum"])
@given(value_lists(), st.data())
def test_plain_objectives(objective, values, data):
    hold(values, data.draw(st.integers(1, len(values))), {}, objective=objective)


@pytest.mark.parametrize("objective", ["max", "sum"])
@given(value_lists(), st.data())
def test_size_bounds(objective, values, data):
    count = data.draw(st.integers(1, min(4, len(values))))
    low = data.draw(st.integers(0, len(values) // count + 1))
    high = data.draw(st.none() | st.integers(max(low, len(values) // count), len(values) + 1))
    hold(values, count, {"min_size": low, "max_size": high}, objective=objective)


@given(value_lists(2), st.sampled_from([1, 0.5, 0.1, 0.999, 1e-30]))
def test_gamma(values, gamma):
    hold(values, 2, {}, objective="sum", gamma=gamma)


@given(value_lists(), st.sampled_from(["linear", "sqrt", "log", stairs, constant]), st.data())
def test_normalized(values, norm, data):
    hold(values, data.draw(st.integers(1, len(values))), {}, objective="normalized", norm=norm)


SAMPLES = {
    "gaussian": lambda rng: rng.normal(size=600),
    "ties": lambda rng: rng.integers(0, 90, 600),
    "lattice": lambda rng: np.arange(600),
    "lumps": lambda rng: rng.integers(9, size=600) ** 3 + rng.exponential(size=600) ** 3,
    "outliers": lambda rng: np.append(rng.random(590) * 1e-100, 1e200 + np.zeros(10)),
}


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize("count", [3, 17, 60])
def test_larger_inputs_against_the_recurrence(sample, count):
    values, share = SAMPLES[sample](np.random.default_rng(count)), 600 // count
    bounds = [
        {},
        {"max_size": share + 2},
        {"min_size": share // 2},
        {"min_size": 2, "max_size": 2 * share},
    ]
    cases = [{"objective": name, **bound} for name in ("max", "sum") for bound in bounds]
    cases += [
        {"objective": "normalized", "norm": norm} for norm in ("linear", "sqrt", "log", constant)
    ]
    for case in cases:
        result = min_range(values, count, **case)
        goal = {name: case[name] for name in case.keys() & {"objective", "norm"}}
        reached = float(range_value(groups_of(result, values.tolist()), **goal))
        expected = best_intervals(values, count, **case)
        assert [result.objective, reached] == pytest.approx([expected] * 2, rel=1e-13, abs=0), case


@pytest.mark.parametrize("objective", ["max", "sum", "normalized"])
@pytest.mark.parametrize("decimals", [1, 12])
def test_order_and_threads_change_nothing(objective, decimals):
    values = np.random.default_rng(0).normal(size=100_000).round(decimals)
    result = min_range(values, 4, objective=objective, n_jobs=3)
    assert result == min_range(values, 4, objective=objective, n_jobs=1)
    ordered = min_range(np.sort(values), 4, objective=objective)
    assert (ordered.objective, ordered.sizes.tolist()) == (result.objective, result.sizes.tolist())
    assert np.bincount(result.labels).tolist() == result.sizes.tolist()
    assert np.all((result.low[result.labels] <= values) & (values <= result.high[result.labels]))


def test_the_slips_of_the_paper():
    assert min_range([0, 4, 5], 2, objective="sum", gamma=0.5).objective == 0.5
    assert min_range([0, 1, 5], 2, objective="sum", gamma=0.5).objective == 0.5
    assert min_range([0, 1, 9, 10], 2).objective == 1
    assert min_range([7, 7, 3, 3], 3).objective == 0
    assert min_range([0, 5, 10, 11], 3).n_clusters == 3
    assert min_range([0, 1, 2, 3, 4], 3, objective="sum").n_clusters == 3


@pytest.mark.parametrize(
    "dtype", ["?", "i1", "u2", ">i4", "u8", "f2", "f4", ">f8", "g", "M8[ns]", ">m8[D]"]
)
def test_ends_keep_the_dtype(dtype):
    values = np.array([1, 9, 0, 9, 1, 9]).astype(dtype)[::2]
    result = min_range(values, 2)
    assert result.low.dtype == result.high.dtype == values.dtype
    assert (result.labels.tolist(), result.low[0], result.high[1]) == (
        [1, 0, 1],
        values[1],
        values[0],
    )


def test_the_whole_range_of_integers():
    assert min_range([-(2**63), 2**63 - 1], 1).objective == 2**64 - 1
    assert min_range([0, 2**64 - 2, 2**64 - 1], 2, objective="sum").objective == 1
    assert min_range(np.array([-128, 127], np.int8), 1).objective == 255


def test_times_in_every_form():
    times = np.datetime64("2026-03-29T00:59:59", "ns") + np.array([7, 0, 10**9, 10**9 + 3])
    zoned = pd.Series(times).dt.tz_localize("UTC").dt.tz_convert("Europe/Berlin")
    for values in (
        times,
        pd.DatetimeIndex(times),
        pl.Series(times),
        zoned,
        list(zoned),
        zoned.to_frame(),
    ):
        result = min_range(values, 2)
        assert (result.objective, result.low.tolist()) == (7, times[1:3].tolist())
    days = [dt.date(2026, 1, day) for day in (1, 3, 20)]
    assert min_range(days, 2).objective == 2
    assert min_range([day - days[0] for day in days], 2).objective == 2 * 86_400 * 10**6


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"values": [1, np.nan, 2]}, "NaN at row 1"),
        ({"values": [1, 2, -np.inf]}, "-inf at row 2"),
        ({"values": np.array([1, "NaT"], "m8[s]")}, "NaT at row 1"),
        ({"values": [dt.date(2026, 1, 1), None]}, "None at row 1"),
        ({"values": [pd.Timestamp(0), pd.NaT]}, "NaT at row 1"),
        ({"values": np.ma.array([1, 2], mask=[0, 1])}, "masked at row 1"),
        ({"values": []}, "no rows"),
        ({"values": [[1, 2], [3, 4]]}, "one value a row"),
        ({"values": ["a", "b"]}, "real numbers"),
        ({"values": [-1e308, 1e308], "n_clusters": 1}, "overflows"),
        ({"n_clusters": 5}, "4 rows"),
        ({"n_clusters": 0}, "n_clusters"),
        ({"objective": "mean"}, "unknown"),
        ({"norm": "sqrt"}, "norm goes only"),
        ({"gamma": 0.5}, "gamma goes only"),
        ({"objective": "sum", "gamma": 0}, "above 0"),
        ({"objective": "sum", "gamma": 1.5}, "at most 1"),
        ({"objective": "sum", "gamma": 0.5, "n_clusters": 3}, "n_clusters=2"),
        ({"objective": "sum", "gamma": 0.5, "min_size": 2}, "intervals"),
        ({"objective": "normalized", "max_size": 3}, "intervals"),
        ({"objective": "normalized", "norm": "cube"}, "unknown"),
        ({"objective": "normalized", "norm": np.log}, r"norm\(1\)"),
        ({"objective": "normalized", "norm": lambda count: 1 / count}, "never fall"),
        ({"min_size": [1, 2]}, "must be a number"),
        ({"min_size": 3, "max_size": 2}, "above max_size"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        min_range(**{"values": [0, 5, 6, 11], "n_clusters": 2} | arguments)


def test_a_callable_norm_is_tabulated_once():
    calls = []
    min_range(range(9), 3, objective="normalized", norm=lambda count: calls.append(count) or 1)
    assert calls == [1, 2, 3, 4, 5, 6, 7]


def test_a_table_beyond_memory_is_refused():
    with pytest.raises(MemoryError, match="GiB"):
        min_range(np.arange(10**7), 5 * 10**6, objective="normalized")


def test_the_largest_gaps_among_many():
    values = np.random.default_rng(0).integers(0, 10**9, 9000)
    gaps = np.sort(np.diff(np.sort(values)))
    assert min_range(values, 40, objective="sum").objective == gaps[:-39].sum()
