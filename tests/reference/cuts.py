"""Cuts and range cuts by enumeration, in exact arithmetic."""

import math
from fractions import Fraction
from itertools import product

import numpy as np

from .ranges import range_value


def exact_sum(numbers):
    numbers = list(numbers)
    return math.inf if math.inf in numbers else sum(map(Fraction, numbers))


def cut_value(arcs, source, sink, side):
    """``arcs`` are (tail, head, capacity); ``source`` and ``sink`` hold terminal capacities."""
    inner = [capacity for tail, head, capacity in arcs if side[tail] and not side[head]]
    return exact_sum(inner + [sink[v] if is_in else source[v] for v, is_in in enumerate(side)])


def smallest_min_cut(arcs, source, sink):
    sides = product([False, True], repeat=len(source))
    value, _, side = min((cut_value(arcs, source, sink, side), sum(side), side) for side in sides)
    return value, list(side)


def range_cut_value(values, edges, labels, norm=None):
    groups = [
        [v for v, at in zip(values, labels, strict=True) if at == label] for label in set(labels)
    ]
    ranges = range_value(groups, "sum") if norm is None else range_value(groups, "normalized", norm)
    return exact_sum([ranges, *(weight for a, b, weight in edges if labels[a] != labels[b])])


def best_range_cut(values, edges, count, seeds, norm=None):
    choices = [range(count) if seed < 0 else [seed] for seed in seeds]
    labellings = (labels for labels in product(*choices) if len(set(labels)) == count)
    return min(
        (range_cut_value(values, edges, labels, norm) for labels in labellings), default=None
    )


def best_range_cut_in_floats(values, edges, count, seeds, normalized):
    """The same with the linear norm, and its labels. All labellings at once reach larger graphs."""
    labels = np.indices([count] * len(values), np.int8).reshape(len(values), -1)
    labels = labels[:, ((labels == seeds[:, None]) | (seeds[:, None] < 0)).all(axis=0)]
    costs = sum((weight * (labels[a] != labels[b]) for a, b, weight in edges), 0.0)
    for label in range(count):
        members = labels == label
        high = np.where(members, values[:, None], -np.inf).max(axis=0)
        low = np.where(members, values[:, None], np.inf).min(axis=0)
        # An empty cluster's range comes out as infinite.
        costs = costs + np.abs(high - low) / (members.sum(axis=0).clip(1) if normalized else 1)
    return costs.min(), labels[:, costs.argmin()]
