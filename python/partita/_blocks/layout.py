"""Overlapping blocks of rows, such that every two rows share one.

The rows are dealt in turn to the q² cells of a square grid, for a prime q. A block holds the rows
of the cells on one line through that grid, modulo q: a line of the affine plane of order q. Every
two cells lie on exactly one of the q² + q lines. So only the pairs within a cell are measured more
than once, and all blocks together hold 1 + 1/q times the pairs of one pass. Taking every two of
some disjoint parts would hold nearly twice the pairs, and send more rows for as many tasks.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count

import numpy as np
from numpy.typing import NDArray

#: About the most rows in a block. Smaller blocks mean that each row is sent more often.
_BLOCK_ROWS = 2**16
#: The least order, which gives 30 blocks.
_LEAST_ORDER = 5


class Layout:
    """The blocks for some ascending ``rows``."""

    def __init__(self, rows: NDArray[np.int64]) -> None:
        self._rows = rows
        least = max(_LEAST_ORDER, math.ceil(len(rows) / _BLOCK_ROWS))
        #: The prime q. A block holds one row in q.
        self.order = next(q for q in count(least) if all(q % factor for factor in range(2, q)))

    def __len__(self) -> int:
        return self.order * (self.order + 1)

    def __iter__(self) -> Iterator[NDArray[np.int64]]:
        """The rows of each block, ascending, so that ties break as they do among all rows."""
        q = self.order
        steps = np.arange(q)
        for slope in range(q + 1):
            for offset in range(q):
                # The last q lines are those that no slope describes.
                cells = (
                    steps * q + (slope * steps + offset) % q if slope < q else offset * q + steps
                )
                places = np.add.outer(np.arange(0, len(self._rows), q * q), cells).ravel()
                yield self._rows[places[places < len(self._rows)]]
