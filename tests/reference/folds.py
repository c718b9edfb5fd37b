"""Folds by enumeration, with their limits in exact arithmetic."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations
from operator import le

from .partitions import TOLERANCE, set_partitions
from .separation import split_of


@cache
def window(total, share, stray, is_whole):
    """The least and the greatest amount that a fold may hold of a ``total``."""
    stray = Fraction(str(stray))
    low, high = total * share * (1 - stray), total * share * (1 + stray)
    if is_whole:
        return math.floor(low), math.ceil(high)
    return low * (1 - TOLERANCE), high * (1 + TOLERANCE)


@dataclass
class FoldRules:
    """The arguments of ``make_folds`` that decide which folds are valid, and how good they are."""

    matrix: object
    parts: object = 5
    balance: float = 0.05
    groups: object = None
    stratify: object = None
    class_balance: float | None = None
    min_split: float | None = None
    weights: object = None

    def __post_init__(self):
        given = [1] * self.parts if isinstance(self.parts, int) else self.parts
        shares = [Fraction(str(share)) for share in given]
        self.shares = tuple(share / sum(shares) for share in shares)
        weights = [1] * len(self.matrix) if self.weights is None else self.weights
        self.sizes = list(map(Fraction, weights))
        #: Each quantity that is limited: its amount in each row, and how far it may stray.
        self.measures = [(self.sizes, self.balance)]
        if self.class_balance is not None:
            self.measures += [
                ([int(label == kind) for label in self.stratify], self.class_balance)
                for kind in set(self.stratify)
            ]

    def keeps_groups(self, folds):
        if self.groups is None:
            return True
        held = [{self.groups[row] for row in rows} for rows in folds]
        return sum(map(len, held)) == len(set().union(*held))

    def is_balanced(self, folds):
        for amounts, stray in self.measures:
            is_whole = all(amount.denominator == 1 for amount in amounts)
            loads = [sum(amounts[row] for row in rows) for rows in folds]
            for load, share in zip(loads, self.shares, strict=True):
                low, high = window(sum(loads), share, stray, is_whole)
                if not low <= load <= high:
                    return False
        return True

    def dropped_weight(self, folds):
        return sum(self.sizes) - sum(self.sizes[row] for rows in folds for row in rows)

    def best(self):
        """The largest split, or with ``min_split`` the least dropped weight; None if infeasible."""
        rows, count = len(self.matrix), len(self.shares)
        if self.min_split is None:
            choices = [folds for folds in set_partitions(rows) if len(folds) == count]
        else:
            # The rows that share a set with one more, imaginary row are dropped.
            choices = [
                [choice for choice in sets if rows not in choice]
                for sets in set_partitions(rows + 1)
                if len(sets) == count + 1
            ]
            choices = [
                choice for choice in choices if split_of(self.matrix, choice) >= self.min_split
            ]
        valid = [
            folds
            for folds in choices
            if self.keeps_groups(folds) and any(map(self.is_balanced, self._orders(folds)))
        ]
        if self.min_split is None:
            return max((split_of(self.matrix, folds) for folds in valid), default=None)
        return min(map(self.dropped_weight, valid), default=None)

    def _orders(self, folds):
        return [folds] if len(set(self.shares)) == 1 else permutations(folds)

    def best_runs(self, values):
        """The fewest rows to drop so that each fold lies in a stretch of the ``values`` of its own.

        It serves rows that weigh 1 and have no groups or classes. None if no such folds are valid.
        """
        ordered, count = sorted(values), len(self.shares)
        stretches = set()
        for lasts in combinations(sorted(set(values)), count - 1):
            firsts = [ordered[0], *(last + self.min_split for last in lasts)]
            ends = zip(firsts, [*lasts, ordered[-1]], strict=True)
            stretches.add(tuple(sum(a <= value <= b for value in values) for a, b in ends))
        for kept in range(len(values), count - 1, -1):
            for shares in set(permutations(self.shares)):
                windows = [window(kept, share, self.balance, True) for share in shares]
                lows = [max(low, 1) for low, _ in windows]
                for sizes in stretches:
                    highs = [
                        min(size, high) for size, (_, high) in zip(sizes, windows, strict=True)
                    ]
                    if all(map(le, lows, highs)) and sum(lows) <= kept <= sum(highs):
                        return len(values) - kept
        return None
