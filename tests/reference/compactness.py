"""Compact clusters by enumeration, and the heuristics as their definitions read."""

from bisect import bisect_left
from functools import cache
from itertools import combinations, product

import numpy as np

from .intervals import diameter
from .partitions import is_within, set_partitions


def feasible(matrix, weights, low, high):
    """The count and the largest diameter of every partition within the size bounds."""
    return ((len(blocks), width) for blocks, width in partitions(matrix, weights, low, high))


def partitions(matrix, weights, low, high):
    """Every partition within the size bounds, with its largest diameter."""
    widths = {}
    for blocks in set_partitions(len(matrix)):
        for block in blocks:
            if block not in widths:
                fits = is_within(block, weights, low, high)
                widths[block] = diameter(matrix, block) if fits else None
        if all(widths[block] is not None for block in blocks):
            yield blocks, max(widths[block] for block in blocks)


def clusters_within(matrix, count, limit):
    """At most ``count`` clusters that keep within ``limit``, or None, by plain backtracking."""
    rows = sorted(range(len(matrix)), key=lambda row: -(matrix[row] > limit).sum())

    def place(index, clusters):
        if index == len(rows):
            return clusters
        row = rows[index]
        options = clusters + [[]] * int(len(clusters) < count)
        tries = (
            place(index + 1, [*clusters[:at], [*members, row], *clusters[at + 1 :]])
            for at, members in enumerate(options)
            if all(matrix[row, other] <= limit for other in members)
        )
        return next(filter(None, tries), None)

    return place(0, [])


def narrowest_clusters(matrix, count):
    """The least diameter of ``count`` clusters, and at most so many that have it."""
    limits = sorted(set(matrix.flat))
    index = bisect_left(limits, True, key=lambda limit: bool(clusters_within(matrix, count, limit)))
    return limits[index], clusters_within(matrix, count, limits[index])


def complete_linkage(matrix, count):
    clusters = [[row] for row in range(len(matrix))]
    while len(clusters) > count:
        a, b = min(combinations(clusters, 2), key=lambda pair: diameter(matrix, pair[0] + pair[1]))
        clusters = [cluster for cluster in clusters if cluster not in (a, b)] + [a + b]
    return clusters


def best_halves(matrix, rows):
    """The least diameter of two clusters."""
    halves = (
        [[row for row, side in zip(rows, sides, strict=True) if side == half] for half in (0, 1)]
        for sides in product((0, 1), repeat=len(rows))
    )
    return min(max(diameter(matrix, half) for half in pair) for pair in halves if all(pair))


def farthest_first(matrix, count):
    """The clusters, and how far the next centre would lie from the others."""
    centres, rows = [0], range(len(matrix))
    while len(centres) <= count:
        centres.append(max(rows, key=lambda row: matrix[row, centres].min()))
    nearest = matrix[:, centres[:-1]].argmin(axis=1)
    clusters = [[row for row in rows if nearest[row] == index] for index in range(count)]
    return clusters, matrix[centres[-1], centres[:-1]].min()


def most_pairs(matrix, limit):
    """The most disjoint pairs within a limit, by recursion over the sets of rows that are left."""

    @cache
    def among(rows):
        if len(rows) < 2:
            return 0
        first, *rest = rows
        partners = [other for other in rest if matrix[first][other] <= limit]
        paired = [1 + among(tuple(row for row in rest if row != other)) for other in partners]
        return max([among(tuple(rest)), *paired])

    return among(tuple(range(len(matrix))))


def most_pairs_by_rank(matrix, limit):
    """The same for many rows: half the rank of a random Tutte matrix, modulo a prime."""
    prime = 2**31 - 1
    entries = np.triu(
        np.random.default_rng(0).integers(1, prime, matrix.shape) * (matrix <= limit), 1
    )
    rows = (entries - entries.T) % prime
    rank = 0
    for column in range(len(rows)):
        if len(holders := rank + np.flatnonzero(rows[rank:, column])):
            rows[[rank, holders[0]]] = rows[[holders[0], rank]]
            pivot = rows[rank] * pow(int(rows[rank, column]), -1, prime) % prime
            rank += 1
            rows[rank:] = (rows[rank:] - rows[rank:, [column]] * pivot) % prime
    return rank // 2


def sum_of_squares(X, labels, weights=None):
    X = np.asarray(X, float).reshape(len(X), -1)
    weights = np.ones(len(X)) if weights is None else np.asarray(weights, float)
    total = 0
    for is_member in (labels == label for label in np.unique(labels)):
        mean = np.average(X[is_member], axis=0, weights=weights[is_member])
        total += weights[is_member] @ ((X[is_member] - mean) ** 2).sum(axis=1)
    return total
