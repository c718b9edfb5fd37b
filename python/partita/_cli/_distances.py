"""Cells that hold distances or similarities, in a square table or a list of pairs."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._inputs.arrays import core_floats
from .._inputs.scale import Decimals
from ._numbers import read_numbers
from ._sheet import Sheet

INFINITY = r"(?i)^\s*\+?(inf|infinity|∞)\s*$"
#: So many values are converted at once, which keeps the arrays of one step in the cache.
_CHUNK = 2**15


class Values(NamedTuple):
    #: As the cells have them.
    written: NDArray[np.float64]
    distances: NDArray[np.float64]


def read_values(sheet: Sheet, column: int, arguments: Namespace) -> Values:
    values = _values(sheet, column, arguments.decimal)
    most = arguments.similarity
    return Values(values, values if most is None else _subtracted(most, values))


def checked_distances(
    sheet: Sheet, column: int, read: Values, is_self: NDArray[np.bool_], arguments: Namespace
) -> NDArray[np.float64]:
    """A column's distances. ``is_self`` marks the cells that compare a row with itself."""
    values, distances = read
    most = arguments.similarity
    if most is None:
        faulty = ~(values >= 0)
        complaint = "is negative, which a distance cannot be"
    else:
        faulty = values > most
        complaint = f"is above --similarity {most}, which must be the largest possible value"
    if (faulty := faulty & ~is_self).any():
        raise sheet.fault(column, pl.Series(faulty), complaint)
    _ensure_direction(sheet, column, distances, is_self, most)
    return distances


def _values(sheet: Sheet, column: int, mark: str | None) -> NDArray[np.float64]:
    cells = sheet.typed.get(column, sheet.cells[column])
    if cells.dtype == pl.String:
        cells = _parsed(sheet, column, mark)
    elif not cells.dtype.is_numeric():
        raise InputError(f"column {sheet.names[column]!r} holds {cells.dtype}, not numbers")
    elif cells.dtype == pl.Decimal:
        cells = cells.cast(pl.String).cast(pl.Float64)
    faulty = cells.is_null() | cells.is_nan() if cells.dtype.is_float() else cells.is_null()
    if faulty.any():
        raise sheet.fault(column, faulty, "is not a number")
    return core_floats(cells.to_numpy(), f"column {sheet.names[column]!r}")


def _parsed(sheet: Sheet, column: int, mark: str | None) -> pl.Series:
    cells = sheet.cells[column]
    try:
        return read_numbers(sheet, column, mark)
    except InputError:
        is_infinite = cells.str.contains(INFINITY).fill_null(False)
        if not is_infinite.any():
            raise
    finite = replace(sheet, cells=list(sheet.cells))
    finite.cells[column] = cells.set(is_infinite, "0")
    return read_numbers(finite, column, mark).cast(pl.Float64).set(is_infinite, np.inf)


def _subtracted(most: float, similarities: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each difference as decimals have it, so that 100 - 97.3 is 2.7 and not a little more."""
    places = -int(Decimal(str(most)).normalize().as_tuple().exponent)
    distances = np.empty(len(similarities))
    for start in range(0, len(similarities), _CHUNK):
        own = similarities[start : start + _CHUNK]
        decimals = Decimals.of_parsed(own)
        if decimals is None:
            return most - similarities
        per_unit = float(max(decimals.step.denominator, 10 ** min(places, 300)))
        if not max(abs(most), -own.min()) * per_unit < 1e15:
            return most - similarities
        steps = round(most * per_unit) - np.rint(own * per_unit)
        np.divide(steps, per_unit, out=distances[start : start + _CHUNK])
    return distances


def _ensure_direction(
    sheet: Sheet,
    column: int,
    distances: NDArray[np.float64],
    is_self: NDArray[np.bool_],
    most: float | None,
) -> None:
    """Refuses values by which rows are no nearer to themselves than to others."""
    own = distances[is_self]
    if not len(own) or not 0 < (typical := np.median(own)) < np.inf:
        return
    others = distances[~is_self]
    if len(others) and typical < np.median(others[:: len(others) // 10_000 + 1]):
        return
    advice = (
        "these look like similarities, so pass --similarity with their largest possible value"
        if most is None
        else f"with --similarity {most} it should be {most}; leave that flag out for distances"
    )
    faulty = pl.Series(is_self & (distances >= typical))
    raise sheet.fault(column, faulty, f"compares a row with itself; {advice}")
