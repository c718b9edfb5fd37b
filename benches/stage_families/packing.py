"""The inputs for the stages of bin packing, by itself and inside ``max_split``."""

from functools import partial

import numpy as np

from inputs import triplets
from partita import InfeasibleError, SearchLimitError, max_split, pack_bins
from stage_families import Family, by_work


def drawn(items: int, low: int, high: int, seed: int) -> np.ndarray:
    return np.random.default_rng([items, low, seed]).integers(low, high + 1, items)


def packed(items: int, low: int, high: int, capacity: int, seed: int) -> bool:
    return pack_bins(drawn(items, low, high, seed), capacity, random_state=seed).optimal


def packed_triplets(bins: int, seed: int) -> bool:
    return pack_bins(triplets(bins, seed), 1000, random_state=seed).optimal


def over_quick_bound(items: int, low: int, high: int, capacity: int, seed: int) -> float:
    result = pack_bins(drawn(items, low, high, seed), capacity, method="first_fit_decreasing")
    return result.objective / result.bound


def is_decided(weights: np.ndarray, bins: int, room: float, seed: int) -> bool:
    """Whether loads within so much `room` of their mean are found or ruled out."""
    mean = weights.sum() / bins
    sizes = {"min_size": max(np.floor(mean - room), 0), "max_size": np.ceil(mean + room)}
    X = np.arange(len(weights))
    try:
        max_split(X, bins, weights=weights, refine=False, random_state=seed, **sizes)
    except (InfeasibleError, SearchLimitError) as error:
        return isinstance(error, InfeasibleError)
    return True


def decided(items: int, low: int, high: int, bins: int, room: float, seed: int) -> bool:
    return is_decided(drawn(items, low, high, seed), bins, room, seed)


def decided_multiples(items: int, step: int, bins: int, seed: int) -> bool:
    """All items but two are multiples of one number, which mostly rules out equal loads."""
    weights = np.append(step * drawn(items, 5, 200, seed), [1, 0])
    weights[-1] = bins + -weights.sum() % bins
    return is_decided(weights, bins, 0, seed)


def heaviest(items: int, high: int, bins: int, seed: int) -> float:
    """The heaviest load over the lightest, where only an upper bound is loosely set."""
    weights = drawn(items, high // 5, high, seed)
    X, cap = np.arange(items), 1.5 * weights.sum() / bins
    result = max_split(X, bins, weights=weights, max_size=cap, refine=False, random_state=seed)
    loads = np.bincount(result.labels, weights)
    return loads.max() / loads.min()


def families() -> list[Family]:
    # The designs of Falkenauer, Scholl and Schwerin, and few heavy items with many digits.
    designs = [(120, 20, 100, 150), (500, 20, 100, 150), (1000, 20, 100, 150), (200, 30, 100, 120)]
    designs += [(200, 100, 300, 1000), (500, 20, 380, 1000), (100, 160, 240, 1000)]
    designs += [(120, 150, 200, 1000), (100, 20_000, 35_000, 100_000), (160, 1, 700, 1000)]
    designs += [
        (30, 10**5, 10**6, 2 * 10**6),
        (40, 250_000, 500_000, 10**6),
        (20_000, 20, 100, 150),
    ]
    bins = {"{:,} items of {:,} to {:,} in {:,}".format(*d): partial(packed, *d) for d in designs}
    bins |= {f"{count} triplets": partial(packed_triplets, count) for count in (20, 40, 83)}
    designs = [(30, 1, 10**6, 2, 0), (60, 1, 10**6, 5, 3), (100, 1, 10**4, 10, 0)]
    designs += [(200, 1, 10**8, 5, 0), (90, 100, 400, 30, 1), (300, 50, 100, 50, 0)]
    designs += [(20, 1, 1000, 5, 2), (1000, 1, 10**5, 100, 0)]
    windows = {
        "{:,} items of {:,} to {:,} in {} bins, within {}".format(*d): partial(decided, *d)
        for d in designs
    }
    windows |= {
        f"{items} multiples of {step}": partial(decided_multiples, items, step, 5)
        for items, step in [(60, 7), (200, 10)]
    }
    evenness = {
        f"{items} items up to {high:,} in {count} bins": partial(heaviest, items, high, count)
        for items, high, count in [
            (12, 100, 3),
            (17, 1000, 5),
            (40, 50, 5),
            (45, 10**4, 20),
            (500, 10, 50),
            (5000, 1000, 1000),
        ]
    }
    designs = [
        (n, low, 100, capacity) for n in (20, 50) for low in (20, 30) for capacity in (120, 150)
    ]
    quick = {
        "{} items of {} to {} in {}".format(*d): partial(over_quick_bound, *d) for d in designs
    }
    searches = ["MinSlack", "BinRemoval", "FindingAim"]
    return [
        by_work("fewest bins", searches, bins),
        Family("no search", "bins / bound", ["DualFeasible"], quick),
        by_work("windows", ["Exchanges", "TightWindows", "Divisibility"], windows),
        Family("loose limits", "heaviest / lightest", ["GreedyEvening", "PairEvening"], evenness),
    ]
