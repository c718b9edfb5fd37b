"""Grouping as an integer program, for more rows than can be enumerated."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def can_group(weights, windows, together=(), apart=(), may_be_empty=False):
    """Whether the rows fit one cluster for each (low, high); None if HiGHS cannot tell."""
    rows, count = len(weights), len(windows)
    # The last row of variables says which clusters are in use.
    used, rules = rows, []

    def rule(low, high, *terms):
        line = np.zeros((rows + 1, count))
        for place, factor in terms:
            line[place] += factor
        rules.append((line.ravel(), low, high))

    for row in range(rows):
        rule(1, 1, (row, 1))
    for cluster, (low, high) in enumerate(windows):
        members, is_used = (slice(rows), cluster), (used, cluster)
        rule(0, np.inf, (members, 1), (is_used, -1))
        rule(-np.inf, 0, (members, 1), (is_used, -rows))
        rule(0, np.inf, (members, weights), (is_used, -low))
        rule(-np.inf, 0, (members, weights), (is_used, -high))
        for a, b in together:
            rule(0, 0, ((a, cluster), 1), ((b, cluster), -1))
        for a, b in apart:
            rule(0, 1, ((a, cluster), 1), ((b, cluster), 1))
    least, most = np.zeros((rows + 1, count)), np.ones((rows + 1, count))
    least[used] = not may_be_empty
    if len(set(windows)) == 1:
        # Alike clusters can be numbered by first appearance.
        most[:rows] = np.tri(rows, count)
    lines, lows, highs = map(np.array, zip(*rules, strict=True))
    outcome = milp(
        np.zeros(least.size),
        integrality=1,
        bounds=Bounds(least.ravel(), most.ravel()),
        constraints=LinearConstraint(lines, lows, highs),
        options={"node_limit": 300},
    )
    return {0: True, 2: False}.get(outcome.status)
