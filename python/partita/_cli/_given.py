"""Given distances or similarities, as the checks of their scale and direction see them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

#: Estimates and masked residues put a row's similarity to itself up to this share off the scale.
SLACK = 0.25
#: A distance below this is a rounding error, or the E-value of a perfect hit.
TINY = 1e-6
_SAMPLE = 100_000


class Given(NamedTuple):
    """The values of some pairs."""

    #: As the cells have them.
    written: NDArray[np.float64]
    distances: NDArray[np.float64]
    #: The first row of each pair.
    rows: NDArray[np.uint32]
    #: Marks the pairs of a row with itself.
    is_self: NDArray[np.bool_]

    def sampled(self) -> NDArray[np.intp]:
        """The places of some pairs of two different rows."""
        places = np.arange(0, len(self.rows), len(self.rows) // _SAMPLE + 1)
        return places[~self.is_self[places]]

    def self_hits(self, *, farthest: bool = False) -> NDArray[np.intp]:
        """The place of each row's nearest hit on itself. BLAST also lists partial ones."""
        places = np.flatnonzero(self.is_self)
        order = np.lexsort((self.distances[places] * (-1 if farthest else 1), self.rows[places]))
        return places[order[np.diff(self.rows[places[order]].astype(np.int64), prepend=-1) > 0]]


def similarity_flag(top: float, title: str = "") -> str:
    """``--similarity`` for values up to ``top``, in a column of this ``title``."""
    if top <= 0.5 and "kinship" in title.casefold():
        return "--similarity 0.5"
    if top <= 1.01:
        return "--similarity 1"
    if top <= 101:
        return "--similarity 100 (or whatever the largest possible value is)"
    return f"--similarity with the largest possible value, at least {top:.15g}"


def greatest(values: NDArray[np.float64]) -> float:
    """The greatest finite value."""
    top = values.max(initial=-np.inf)
    return float(top if top < np.inf else values.max(initial=-np.inf, where=values < np.inf))
