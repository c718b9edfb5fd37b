"""Finds the rows of millions of names, several times as fast as a join on the text."""

from __future__ import annotations

import numpy as np
import polars as pl
from numpy.typing import NDArray

#: So many cells are looked up at once, which keeps the arrays of one step in the cache.
_CHUNK = 2**16


class NameIndex:
    """Distinct names, sorted by a hash whose leading bits tell where to start looking.

    A cell counts as a name if they agree in two hashes of 64 bits. Should two names share the first
    hash, one of them is not found, so the caller checks any miss against the text itself.
    """

    def __init__(self, names: pl.Series) -> None:
        hashes, checks = _hashes(names)
        order = hashes.argsort()
        # A last entry ends every search.
        self._hashes = np.append(hashes[order], np.uint64(2**64 - 1))
        self._checks = np.append(checks[order], np.uint64(0))
        self._rows = np.append(order, -1).astype(np.int32)
        bits = len(names).bit_length() + 1
        self._shift = np.uint64(64 - bits)
        lowest = np.arange(2**bits, dtype=np.uint64) << self._shift
        self._starts = self._hashes.searchsorted(lowest).astype(np.int32)

    def rows_of(self, cells: pl.Series) -> NDArray[np.int32]:
        """Each cell's row among the names, or -1."""
        hashes, checks = _hashes(cells)
        rows = np.empty(len(cells), np.int32)
        for start in range(0, len(cells), _CHUNK):
            part = slice(start, start + _CHUNK)
            rows[part] = self._find(hashes[part], checks[part])
        return rows

    def _find(self, hashes: NDArray[np.uint64], checks: NDArray[np.uint64]) -> NDArray[np.int32]:
        places = self._starts.take((hashes >> self._shift).view(np.int64)).astype(np.intp)
        found = self._hashes.take(places)
        behind = np.flatnonzero(found < hashes)
        while len(behind):
            places[behind] += 1
            found[behind] = self._hashes.take(places[behind])
            behind = behind[found[behind] < hashes[behind]]
        is_match = (found == hashes) & (self._checks.take(places) == checks)
        return np.where(is_match, self._rows.take(places), -1)


def _hashes(cells: pl.Series) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    return cells.hash(1).to_numpy(), cells.hash(2).to_numpy()
