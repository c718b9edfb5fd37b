import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from partita import InfeasibleError, max_split, pack_bins
from reference.partitions import is_within
from reference.separation import fewest_bins
from support.checks import assert_well_formed, bounds_near, weight_lists
from support.conditions import conditions

EXACT = ["auto", "branch_and_bound", "profiles"]


@pytest.mark.parametrize("method", [*EXACT, "first_fit_decreasing"])
@given(st.integers(1, 8).flatmap(weight_lists), conditions, st.data())
def test_against_enumeration(method, weights, under, data):
    capacity = data.draw(bounds_near(weights) | bounds_near(weights[:3]))
    expected = fewest_bins(weights, capacity)
    if expected is None:
        with pytest.raises(InfeasibleError, match=f"row {np.argmax(weights)} weighs"):
            pack_bins(weights, capacity, method=method)
        return
    if method == "profiles":
        # It refuses to go on without memory, which the lowered cutoff would take from it.
        under = under._replace(lowering=None)
    result = under.solve(pack_bins, weights, capacity, method=method)
    assert_well_formed(result, weights)
    assert all(is_within(rows, weights, None, capacity) for rows in result.clusters())
    assert result.bound <= expected <= result.objective == result.n_clusters
    assert type(result.objective) is type(result.bound) is int
    assert result.optimal or under.may_stop or method not in EXACT


@pytest.mark.parametrize(
    ("weights", "capacity"), [([5.5, 5, 3.5, 3.5, 3.5, 3, 2.5, 2], 10), ([4, 3, 3, *[2] * 7], 8)]
)
def test_the_papers_packings(weights, capacity):
    quick = pack_bins(weights, capacity, method="first_fit_decreasing")
    assert (quick.objective, quick.bound, quick.optimal, quick.gap) == (4, 3, False, 0.25)
    for method in EXACT:
        assert pack_bins(weights, capacity, method=method).objective == 3


def triplets(bins, capacity, seed):
    """Items that fill ``bins`` exactly, three to a bin."""
    rng = np.random.default_rng(seed)
    first = rng.integers(0.38 * capacity, 0.49 * capacity, bins)
    second = rng.integers(0.25 * capacity, (capacity - first) // 2)
    return rng.permutation(np.concatenate([first, second, capacity - first - second]))


@pytest.mark.parametrize(("bins", "capacity"), [(40, 1000), (20, 10**12), (20_000, 200)])
def test_planted_perfect_packings_are_found(bins, capacity):
    result = pack_bins(triplets(bins, capacity, 0), capacity, time_limit=math.inf)
    assert result.sizes.tolist() == [capacity] * bins


def test_the_default_budget_repeats():
    weights = triplets(60, 5000, 1)
    assert pack_bins(weights, 5000, n_jobs=1) == pack_bins(weights, 5000, n_jobs=3)


def test_profiles_refuse_to_fill_the_memory():
    with pytest.raises(MemoryError, match="profiles"):
        pack_bins(triplets(60, 10**15, 2), 10**15, method="profiles", time_limit=math.inf)


@pytest.mark.parametrize(
    ("weights", "capacity", "bins"),
    [
        ([0.1] * 12, 1.2, 1),
        ([1 / 3] * 3000, 1000, 1),
        ([0.5, 0.5 + 0.9e-9], 1, 1),
        ([0.5, 0.5 + 1.1e-9], 1, 2),
        ([10**15, 10**15 + 1], 2 * 10**15, 2),
        ([1e15, 1e15 + 1], 2e15, 2),
        ([10**12, 10**12 + 500], 2 * 10**12 + 0.5, 2),
        ([1e12, 1e12 + 1], 2e12 + 0.999, 2),
        ([2**50, 2**50], 2**51 - 0.5, 2),
        ([5, 5], 10 - 1e-12, 2),
        ([1] * 29, 0.29 * 100, 1),
        ([2**64 - 1, 2**64 - 1, 1], 2**65 - 2, 2),
        ([2**64 - 1, 2**64 - 1, 1], 2**65 - 1, 1),
        ([1e308] * 4, 1.5e308, 4),
        ([5e-324] * 4, 1e-323, 2),
        ([1e-300, 1e300, 1e300], 1e300, 2),
        ([0, 0], 0, 1),
        ([3, 4], math.inf, 1),
    ],
)
def test_the_size_rule(weights, capacity, bins):
    result = pack_bins(weights, capacity)
    assert (result.objective, result.optimal) == (bins, True)
    assert_well_formed(result, weights)


def test_whole_weights_meet_a_fractional_lower_bound_exactly():
    weights = [10**12, 10**12 + 500]
    with pytest.raises(InfeasibleError):
        max_split([0, 1], 2, weights=weights, min_size=10**12 + 0.5)
    assert max_split(range(14), 2, min_size=0.07 * 100).sizes.tolist() == [7, 7]
