"""Refuses given values that contradict their scale or direction, which would void the guarantee."""

from __future__ import annotations

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ._given import SLACK, TINY, Given, greatest, similarity_flag
from ._sheet import Sheet

#: The usual largest similarities: of kinship, of fractions and of per cent.
_SCALES = (0.5, 1, 100)


def ensure_consistent(sheet: Sheet, column: int, given: Given, most: float | None) -> None:
    """Refuses values that contradict ``--similarity``, whose value is ``most``, or its absence."""
    faulty, complaint = _outside_scale(given, most, sheet.names[column])
    if not faulty.any() and given.is_self.any():
        faulty, advice = _as_distances(given) if most is None else _as_similarities(given, most)
        complaint = f"compares a row with itself; {advice}"
    if faulty.any():
        raise sheet.fault(column, pl.Series(faulty), complaint)


def _outside_scale(given: Given, most: float | None, title: str) -> tuple[NDArray[np.bool_], str]:
    is_outside = given.written < 0 if most is None else given.written > most
    if not (faulty := is_outside & ~given.is_self).any():
        return faulty, ""
    top = greatest(given.written)
    if most is None:
        advice = f"for similarities, pass {similarity_flag(top, title)}"
        return faulty, f"is negative, which a distance cannot be; {advice}"
    advice = (
        f"if that is a rounding error, lower such values to {most}"
        if top <= most + 0.01 * abs(most)
        else f"pass {similarity_flag(top)}, or leave the flag out for distances"
    )
    return (
        faulty,
        f"is above --similarity {most}, which must be the largest possible value; {advice}",
    )


def _as_distances(given: Given) -> tuple[NDArray[np.bool_], str]:
    """The self hits, if they show that the values are no distances."""
    hits, top = given.self_hits(), greatest(given.written)
    nearest, farthest = given.written[hits], given.written[given.self_hits(farthest=True)]
    # Partial self hits may lie below all other pairs, but the full ones still top the list.
    is_top = _middle(farthest) >= 0.99 * top and max(0.01 * top, TINY) < _middle(nearest) < np.inf
    is_wrong = is_top or _is_reversed(given, hits, TINY)
    return (
        given.is_self & (given.written >= _middle(farthest)) & is_wrong,
        f"these look like similarities, so pass {similarity_flag(top)}",
    )


def _as_similarities(given: Given, most: float) -> tuple[NDArray[np.bool_], str]:
    """The self hits that contradict ``most``, and the remedy."""
    hits = given.self_hits()
    values = given.written[hits]
    typical, top = _middle(values), greatest(given.written)
    expected = f"with --similarity {most} it should be {most}"
    if most == 100 and top > 1 + SLACK:
        is_fraction = given.is_self & (given.written >= 1 - SLACK) & (given.written <= 1)
        if is_fraction.any() and not _is_reversed(given, hits, 0):
            return is_fraction, f"{expected}; the values mix fractions and per cent, so convert one"
    if abs(typical - most) <= SLACK * abs(most):
        return np.zeros(0, bool), ""
    faulty = np.zeros(len(given.rows), bool)
    faulty[hits[values <= typical if typical < most else values >= typical]] = True
    # Scores such as bit scores differ from row to row, so they name no scale.
    scales = [scale for scale in _SCALES if abs(typical / scale - 1) <= SLACK]
    is_constant = len(values) > 2 and 0 < values.min() == top
    if is_constant or (scales and scales[0] != most and top <= (1 + SLACK) * scales[0]):
        scale = top if is_constant else scales[0]
        return faulty, f"{expected}; pass --similarity {scale:.15g}, and any limit on that scale"
    is_wrong = _is_reversed(given, hits, SLACK * abs(most)) and (
        typical <= TINY or not given.is_self.all()
    )
    return faulty & is_wrong, f"{expected}; leave that flag out for distances"


def _is_reversed(given: Given, hits: NDArray[np.intp], slack: float) -> bool:
    """Whether rows are mostly no nearer to themselves than to others."""
    to_itself = given.distances[hits]
    if not slack < _middle(to_itself) < np.inf:
        return False
    pairs = given.sampled()
    at = given.rows[hits].searchsorted(given.rows[pairs]).clip(max=len(hits) - 1)
    # Scores and E-values depend on a sequence's length, so each row is compared with its own hit.
    bars = np.where(given.rows[hits[at]] == given.rows[pairs], to_itself[at], _middle(to_itself))
    return bool(2 * (given.distances[pairs] <= bars).sum() >= len(pairs))


def _middle(values: NDArray[np.float64]) -> float:
    """A median that is one of the values."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])
