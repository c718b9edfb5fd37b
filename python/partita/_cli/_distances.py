"""Cells that hold distances or similarities, in a square table or a list of pairs."""

from __future__ import annotations

import re
from argparse import Namespace
from dataclasses import replace
from decimal import Decimal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._inputs.arrays import core_floats
from .._inputs.scale import Decimals
from ._numbers import read_numbers
from ._sheet import Sheet, is_value

_INFINITY = r"(?i)^\s*[-+]?(inf|infinity|∞)\s*$"
#: So many values are converted at once, which keeps the arrays of one step in the cache.
_CHUNK = 2**15


def is_number(cell: str) -> bool:
    return is_value(cell) or bool(re.match(_INFINITY, cell))


def read_values(
    sheet: Sheet, column: int, arguments: Namespace
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """A column's values as the cells have them, and as distances."""
    values = _values(sheet, column, arguments.decimal) if len(sheet.cells[column]) else np.empty(0)
    most = arguments.similarity
    if most is None:
        return values, values
    if (is_infinite := np.isinf(values)).any():
        # The other differences stay exact.
        return values, np.where(
            is_infinite, -values, _subtracted(most, np.where(is_infinite, 0, values))
        )
    return values, _subtracted(most, values)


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
        is_infinite = cells.str.contains(_INFINITY).fill_null(False)
        if not is_infinite.any():
            raise
    finite = replace(sheet, cells=list(sheet.cells))
    finite.cells[column] = cells.set(is_infinite, "0")
    numbers = read_numbers(finite, column, mark).cast(pl.Float64).set(is_infinite, np.inf)
    return numbers.set(is_infinite & cells.str.contains("-", literal=True), -np.inf)


def _subtracted(most: float, similarities: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each difference as decimals have it, so that 100 - 97.3 is 2.7 and not a little more."""
    places = -int(Decimal(str(most)).normalize().as_tuple().exponent)
    distances = np.empty(len(similarities))
    for start in range(0, len(similarities), _CHUNK):
        chunk = similarities[start : start + _CHUNK]
        decimals = Decimals.of_parsed(chunk)
        if decimals is None:
            return most - similarities
        per_unit = float(max(decimals.step.denominator, 10 ** min(places, 300)))
        if not max(abs(most), -chunk.min()) * per_unit < 1e15:
            return most - similarities
        steps = round(most * per_unit) - np.rint(chunk * per_unit)
        np.divide(steps, per_unit, out=distances[start : start + _CHUNK])
    return distances
