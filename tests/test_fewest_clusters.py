import datetime as dt
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from checks import assert_well_formed, value_lists
from partita import InfeasibleError, InputError, fewest_clusters
from reference.ranges import groupings


@given(value_lists(), st.integers(0, 3), st.none() | st.integers(3, 5) | st.just(0), st.data())
def test_against_enumeration(values, low, high, data):
    limit = abs(data.draw(st.sampled_from(values)) - data.draw(st.sampled_from(values)))
    bounds = {"min_size": low, "max_size": high if high != 0 else max(low, 1)}

    def is_narrow(groups):
        return all(max(group) - min(group) <= limit for group in groups)

    allowed = list(filter(is_narrow, groupings(values, **bounds)))
    if not allowed:
        with pytest.raises(InfeasibleError, match="would work") as caught:
            fewest_clusters(values, limit, **bounds)
        for wider in re.findall(r"max_diameter=(\S+)", str(caught.value)):
            assert fewest_clusters(values, type(limit)(wider), **bounds).optimal
        return
    result = fewest_clusters(values, limit, **bounds)
    assert_well_formed(result, [1] * len(values))
    assert [[values[row] for row in rows] for rows in result.clusters()] in allowed
    assert result.objective == result.bound == result.n_clusters == min(map(len, allowed))


@pytest.mark.parametrize(
    ("values", "limit", "count"),
    [
        ([0, 2, 5], 2.9, 2),
        ([0, 2**64 - 1], np.inf, 1),
        ([0, 2**63 + 1], 2**63, 2),
        ([0.0, 2.0**63], 2**63 - 1, 2),
        ([-1e308, 1e308], 1e308, 2),
        (np.array([0, 60, 61], "M8[s]"), np.timedelta64(1, "m"), 2),
        (np.array([0, 1], "M8[D]"), dt.timedelta(hours=23, minutes=59), 2),
        (np.array([0, 1001], "M8[ns]"), pd.Timedelta(1001), 1),
        (np.array([0, 1001], "M8[ns]"), dt.timedelta(microseconds=1), 2),
        (np.array([-(2**62), 2**62], "M8[ns]"), dt.timedelta.max, 1),
        (np.array([0, 3], "m8[10s]"), np.timedelta64(29, "s"), 2),
        (np.array([0, 12], "M8[M]"), np.timedelta64(1, "Y"), 1),
    ],
)
def test_limits_are_exact(values, limit, count):
    assert fewest_clusters(values, limit).objective == count


@pytest.mark.parametrize(
    ("values", "limit", "message"),
    [
        ([0, 1], -1, "not negative"),
        ([0, 1], np.nan, "not negative"),
        ([0, 1], np.timedelta64(1, "s"), "must be a number"),
        ([0, np.nan], 1, "X holds NaN at row 1"),
        (np.array([0, 1], "M8[s]"), 5, "must be a timedelta"),
        (np.array([0, 1], "M8[s]"), np.timedelta64("NaT", "s"), "NaT"),
        (np.array([0, 1], "M8[s]"), np.timedelta64(1, "M"), "no fixed length"),
    ],
)
def test_bad_input(values, limit, message):
    with pytest.raises(InputError, match=message):
        fewest_clusters(values, limit)
