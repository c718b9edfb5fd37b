"""Every split of an order into intervals, and each objective from its definition."""

from fractions import Fraction
from itertools import combinations, pairwise
from math import inf


def splits(order, count, cyclic):
    """Each as a list of clusters, from the one that holds the first row of the order."""
    rows = len(order)
    for starts in combinations(range(rows), count):
        if cyclic or starts[0] == 0:
            ends = pairwise([*starts, starts[0] + rows])
            clusters = [[order[at % rows] for at in range(*pair)] for pair in ends]
            yield clusters if starts[0] == 0 else clusters[-1:] + clusters[:-1]


def diameter(matrix, rows):
    return max(matrix[a][b] for a in rows for b in rows)


def of_distances(name, matrix, clusters):
    if name == "split":
        between = (matrix[a][b] for x, y in combinations(clusters, 2) for a in x for b in y)
        return min(between, default=inf)
    return {"max_diameter": max, "sum_diameters": sum}[name](diameter(matrix, c) for c in clusters)


def of_nets(name, nets, weights, clusters):
    total = sum(net_term(name, nets, map(Fraction, weights), cluster) for cluster in clusters)
    scale = sum(map(len, clusters)) * (len(clusters) - 1) if name == "scaled_cost" else 1
    return Fraction(total) / scale


def least_widest(matrix, count, low, high):
    """The least largest diameter of intervals of ``low`` to ``high`` rows, by the recurrence."""
    rows = len(matrix)
    best = [0] + [inf] * rows
    widths = {(a, b): matrix[a:b, a:b].max() for b in range(rows + 1) for a in range(b)}
    for _ in range(count):
        best = [
            min(
                (max(best[a], widths[a, b]) for a in range(b) if low <= b - a <= high),
                default=inf,
            )
            for b in range(rows + 1)
        ]
    return best[rows]


def least_sum(order, count, cost, low, high):
    """The least sum of ``cost`` over intervals of ``low`` to ``high`` rows, by the recurrence."""
    best = [0] + [inf] * len(order)
    for _ in range(count):
        best = [
            min(
                (best[a] + cost(frozenset(order[a:b])) for a in range(b) if low <= b - a <= high),
                default=inf,
            )
            for b in range(len(order) + 1)
        ]
    return best[-1]


def net_term(name, nets, weights, cluster):
    """One cluster's term of ``of_nets``, before the scaled cost's common factor."""
    total = 0
    for net, weight in zip(map(set, nets), weights, strict=True):
        inside = len(net.intersection(cluster))
        if name == "absorption":
            total += weight * (inside - 1) / (len(net) - 1) if inside > 1 else 0
        elif 0 < inside < len(net):
            total += weight / (len(cluster) if name == "scaled_cost" else 1)
    return total
