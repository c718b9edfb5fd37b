"""Tours by brute force, and Sierpinski's curve by halving triangles."""

from itertools import combinations, permutations

import numpy as np


def length(matrix, tour):
    return matrix[tour, np.roll(tour, 1)].sum()


def shortest(matrix):
    return min(length(matrix, [0, *rest]) for rest in permutations(range(1, len(matrix))))


def three_exchanges(tour):
    """Every tour that differs in at most three edges, none of them the closing one."""
    for i, j, k in combinations(range(1, len(tour)), 3):
        for first, second in permutations([tour[i:j], tour[j:k]]):
            for a in (first, first[::-1]):
                for b in (second, second[::-1]):
                    yield tour[:i] + a + b + tour[k:]


def sierpinski_place(point):
    """The halves that hold a point of the unit square, for a curve that starts at the origin."""
    corner = (1, 0) if point[0] > point[1] else (0, 1)
    place = [corner == (1, 0)]
    entry, apex, exit_ = np.array([(1, 1), corner, (0, 0)][:: 1 if place[0] else -1], float)
    for _ in range(40):
        middle = (entry + exit_) / 2
        place.append(np.dot(point - middle, exit_ - entry) > 0)
        entry, apex, exit_ = (apex, middle, exit_) if place[-1] else (entry, middle, apex)
    return place
