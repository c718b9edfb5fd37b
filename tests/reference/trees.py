"""Plain Prim, and single-linkage clusters, on a full matrix where inf is a missing pair."""

import numpy as np


def tree_weights(matrix):
    """The ascending weights of a minimum spanning forest."""
    reach = np.full(len(matrix), np.inf)
    outside = np.arange(len(matrix))
    weights = []
    while len(outside):
        nearest = reach[outside].argmin()
        row, outside = outside[nearest], np.delete(outside, nearest)
        weights.append(reach[row])
        reach = np.minimum(reach, matrix[row])
    return np.sort([weight for weight in weights if weight < np.inf])


def linked_sets(matrix, threshold):
    """The sets of rows that steps of at most ``threshold`` connect."""
    sets = [frozenset([row]) for row in range(len(matrix))]
    for a, b in np.argwhere(matrix <= threshold):
        joined = sets[a] | sets[b]
        sets = [joined if row in joined else rows for row, rows in enumerate(sets)]
    return set(sets)
