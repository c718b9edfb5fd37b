"""Maximum split and bin packing by enumeration."""

from functools import cache
from itertools import combinations, permutations

import numpy as np

from .partitions import is_within, set_partitions
from .trees import linked_sets


def split_of(matrix, blocks):
    pairs = ((a, b) for one, other in combinations(blocks, 2) for a in one for b in other)
    return min((matrix[pair] for pair in pairs), default=np.inf)


def best_split(matrix, counts, weights, bounds):
    """``bounds`` is one (low, high) for all clusters, or one for each. None if infeasible."""
    fits = cache(lambda rows, bound: is_within(rows, weights, *bound))

    def is_allowed(blocks):
        orders = [bounds * len(blocks)] if len(bounds) == 1 else permutations(bounds)
        return len(blocks) in counts and any(all(map(fits, blocks, order)) for order in orders)

    allowed = filter(is_allowed, set_partitions(len(matrix)))
    return max((split_of(matrix, blocks) for blocks in allowed), default=None)


def largest_linked_sets(matrix, weights, high):
    """The single-linkage clusters that fit, and lie in no larger one that does."""
    thresholds = [-1, *np.unique(matrix[matrix < np.inf])]
    sets = set().union(*(linked_sets(matrix, threshold) for threshold in thresholds))
    fitting = [
        rows for rows in sets if len(rows) < len(matrix) and is_within(rows, weights, None, high)
    ]
    return {rows for rows in fitting if not any(rows < other for other in fitting)}


def fewest_bins(weights, capacity):
    fits = cache(lambda rows: is_within(rows, weights, None, capacity))
    packings = (blocks for blocks in set_partitions(len(weights)) if all(map(fits, blocks)))
    return min(map(len, packings), default=None)


def distances_outside(matrix, labels):
    """From each row to the nearest with another label."""
    return np.where(np.not_equal.outer(labels, labels), matrix, np.inf).min(axis=1)
