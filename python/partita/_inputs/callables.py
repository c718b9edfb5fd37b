"""The distances that a caller's own function gives."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError
from .._messages import say, typed
from .._progress import Reporter, report_share
from .arrays import as_array, holds, is_real, is_sequence, real_array, shown, unwrapped
from .columns import column_names, is_column, native, objects_of
from .vectors import holds_rdkit_vectors, read_rows


def objects_in(X: Any) -> list[Any] | None:
    """The rows of ``X`` as they are, unless they are meant as a table of numbers."""
    X = native(X)
    try:
        rows = read_rows(X)
        if holds_rdkit_vectors(rows):
            return _complete(list(rows))
        if real_array(rows, "X").ndim <= 2 or not (is_sequence(X) or is_column(X)):
            return None
    except InputError:
        pass
    if column_names(X) is not None or isinstance(X, np.ndarray):
        array = as_array(X, "X")
        is_one_column = array.ndim == 2 and array.shape[1] == 1
        entries = list(array[:, 0] if is_one_column else array) if array.ndim else []
    elif is_column(X) or is_sequence(X):
        entries = objects_of(X) if is_column(X) else list(X)
    else:
        return None
    if _is_numeric(entries):
        # The check of numbers says what is wrong with them.
        return None
    return _complete(entries)


def _complete(entries: list[Any]) -> list[Any]:
    for row, entry in enumerate(entries):
        if _is_missing(entry):
            raise InputError(
                say("{X} has a missing value at {:row}; drop that row or fill it in", row)
            )
    return entries


def _is_missing(entry: Any) -> bool:
    is_nan = isinstance(entry, float) and math.isnan(entry)
    return is_nan or entry is None or type(entry).__name__ in ("NAType", "NaTType")


def _is_numeric(entries: list[Any]) -> bool:
    """Whether the entries are numbers with gaps, or masked rows."""
    return all(_is_missing(entry) or hasattr(entry, "mask") for entry in entries) or (
        any(map(_is_missing, entries))
        and all(_is_missing(entry) or is_real(entry) for entry in entries)
    )


def finite_rows(table: NDArray[Any]) -> list[Any]:
    """The rows of a table of numbers, which the function cannot write to."""
    _ensure_room(len(table))
    finite = np.isfinite(table)
    if not finite.all():
        index = int(finite.argmin())
        raise InputError(
            holds("X", table.flat[index], index, table.shape)
            + "; drop that row or fill in a finite value"
        )
    view = table.view()
    view.flags.writeable = False
    return list(view)


def _ensure_room(count: int) -> None:
    _core.ensure_memory(4 * count * (count - 1), f"a callable metric on {count} rows")


def condensed_distances(
    rows: list[Any], metric: Callable[..., Any], reporter: Reporter | None
) -> NDArray[np.float64]:
    count = len(rows)
    _ensure_room(count)
    distances = np.empty(count * (count - 1) // 2)
    filled = 0
    for first, row in enumerate(rows):
        report_share(reporter, "distances", filled / max(1, len(distances)))
        for second in range(first + 1, count):
            value = unwrapped(metric(row, rows[second]))
            if not (is_real(value) and 0 <= value < math.inf):
                pair = typed("rows", (first, second), f"rows {first} and {second}")
                raise InputError(
                    say("{metric} gave {} for {}; ", shown(value), pair)
                    + "it must return a finite number that is not negative"
                )
            distances[filled] = value
            filled += 1
    return distances
