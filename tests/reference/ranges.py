"""Range objectives over all set partitions, and over intervals for larger inputs."""

import math
from fractions import Fraction

import numpy as np

from .partitions import set_partitions

NORMS = {"linear": float, "sqrt": math.sqrt, "log": math.log1p}


def range_value(groups, objective="max", norm="linear", gamma=None):
    """In exact arithmetic, but for the norm itself."""
    ranges = sorted(Fraction(max(group)) - Fraction(min(group)) for group in groups)
    if objective == "max":
        return ranges[-1]
    if gamma is not None:
        return ranges[0] + Fraction(gamma) * ranges[1]
    if objective == "sum":
        return sum(ranges)
    divide = NORMS.get(norm, norm)
    return sum(range_value([group]) / Fraction(divide(len(group))) for group in groups)


def groupings(values, min_size=None, max_size=None):
    sizes = range(min_size or 0, len(values) + 1 if max_size is None else max_size + 1)
    for blocks in set_partitions(len(values)):
        if all(len(block) in sizes for block in blocks):
            yield [[values[row] for row in block] for block in blocks]


def are_intervals(groups):
    chain = [value for group in sorted(map(sorted, groups)) for value in group]
    return chain == sorted(chain)


def parts_ties(groups):
    return sum(len(set(group)) for group in groups) > len(set().union(*groups))


def best_intervals(values, count, objective, norm="linear", min_size=1, max_size=np.inf):
    """The paper's recurrence, on the full table of intervals."""
    values = np.sort(values)
    sizes = np.arange(len(values)) - np.arange(len(values))[:, None] + 1
    costs = (values - values[:, None]).astype(float)
    if objective == "normalized":
        costs /= np.array([NORMS.get(norm, norm)(size + 1) for size in range(len(values))])[
            sizes.clip(1) - 1
        ]
    costs[(sizes < min_size) | (sizes > max_size)] = np.inf
    combine = np.maximum if objective == "max" else np.add
    best = costs[0]
    for _ in range(count - 1):
        best = combine(best[:-1, None], costs[1:]).min(axis=0)
    return best[-1]
