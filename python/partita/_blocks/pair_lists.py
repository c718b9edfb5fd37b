"""Combines the lists of pairs that the blocks give."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .. import _core

if TYPE_CHECKING:
    from .._records import EdgeList, Settings


def restored(pairs: EdgeList, block: NDArray[np.int64], n_rows: int) -> EdgeList:
    """The pairs of a block, with the numbers that their ends have among all rows."""
    return {"ends": block[pairs["ends"]], "weights": pairs["weights"], "n_vertices": n_rows}


def joined(lists: list[EdgeList], n_rows: int) -> EdgeList:
    return {
        "ends": np.concatenate([np.empty(0, np.int64), *(pairs["ends"] for pairs in lists)]),
        "weights": np.concatenate([np.empty(0), *(pairs["weights"] for pairs in lists)]),
        "n_vertices": n_rows,
    }


def distinct(pairs: EdgeList) -> EdgeList:
    ends = pairs["ends"].reshape(-1, 2)
    firsts = np.unique(ends[:, 0] * pairs["n_vertices"] + ends[:, 1], return_index=True)[1]
    return {**pairs, "ends": ends[firsts].ravel(), "weights": pairs["weights"][firsts]}


class NearPairs:
    """The spanning tree and each row's nearest rows, among the pairs of the blocks so far."""

    def __init__(self, n_rows: int, n_neighbours: int, settings: Settings) -> None:
        self._n_rows = n_rows
        self._n_neighbours = n_neighbours
        self._settings = settings
        self._lists: list[EdgeList] = []

    def add(self, block: NDArray[np.int64], pairs: EdgeList) -> bool:
        self._lists.append(restored(pairs, block, self._n_rows))
        # A merge leaves at most half as many, so it costs a constant for each new pair.
        most = 2 * (self._n_neighbours + 1) * self._n_rows
        if sum(len(held["weights"]) for held in self._lists) > most:
            self._lists = [self.merged()]
        return True

    def merged(self) -> EdgeList:
        pairs = joined(self._lists, self._n_rows)
        return _core.merge_near_pairs(pairs, self._n_neighbours, self._settings)
