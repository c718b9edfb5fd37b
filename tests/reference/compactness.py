"""Compact clusters by enumeration, and the heuristics as their definitions read."""

from bisect import bisect_left
from itertools import combinations, product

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
            place(index + 1, [*clusters[:at], [*own, row], *clusters[at + 1 :]])
            for at, own in enumerate(options)
            if all(matrix[row, other] <= limit for other in own)
        )
        return next(filter(None, tries), None)

    return place(0, [])


def narrowest_clusters(matrix, count):
    """The least diameter of ``count`` clusters, and at most so many that have it."""
    limits = sorted(set(matrix.flat))
    index = bisect_left(limits, True, key=lambda own: bool(clusters_within(matrix, count, own)))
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
        [[row for row, side in zip(rows, sides, strict=True) if side == own] for own in (0, 1)]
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
