"""Distances that the caller has measured: matrices, condensed vectors and lists of pairs."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError, warn
from .._messages import argument, say
from .arrays import core_floats, core_numbers, flat, is_sparse, real_array
from .graph import Graph
from .sparse import canonical_rows
from .vectors import read_rows

if TYPE_CHECKING:
    from .._records import Space

#: A diagonal up to this part of a typical entry may be rounding, by the width of a float.
_DIAGONAL_NOISE = {8: 1e-5, 4: 1e-3}


def is_precomputed(metric: object) -> bool:
    return isinstance(metric, str) and metric in ("precomputed", "precomputed_lower")


def check_precomputed(X: Any, metric: object) -> Space:
    is_listed = isinstance(X, Graph) or is_sparse(X)
    if metric == "precomputed_lower":
        lower = None if is_listed else real_array(X, "X")
        if lower is None or lower.ndim != 1:
            raise InputError(
                say(
                    'with {metric=}"precomputed_lower", {X} must be the flat list d10, d20, d21, '
                    'd30, ...; a matrix or a Graph goes with {metric=}"precomputed"'
                )
            )
        n_rows = condensed_rows(len(lower))
        return matrix_space(_upper(core_numbers(lower, "X"), n_rows), n_rows, condensed=True)
    if is_listed:
        return _graph(X.edges, X.weights, X.n_vertices) if isinstance(X, Graph) else _sparse(X)
    array = real_array(read_rows(X), "X")
    if array.ndim == 1:
        return matrix_space(core_numbers(array, "X"), condensed_rows(len(array)), condensed=True)
    _ensure_square(array.shape)
    # The matrix is symmetric, so its transpose serves without a copy.
    array = array.T if array.flags.f_contiguous else array
    return matrix_space(core_numbers(array, "X"), len(array), condensed=False)


def matrix_space(distances: NDArray[Any], n_rows: int, *, condensed: bool) -> Space:
    return {"kind": "matrix", "distances": distances, "n_rows": n_rows, "condensed": condensed}


def condensed_rows(entries: int) -> int:
    rows = (1 + math.isqrt(1 + 8 * entries)) // 2
    if rows * (rows - 1) // 2 != entries:
        raise InputError(
            argument("X") + f" has {entries} entries, but a condensed matrix has n * (n - 1) / 2"
        )
    return rows


def _upper(lower: NDArray[Any], n_rows: int) -> NDArray[Any]:
    """The lower triangle by rows, in SciPy's order, so that ties fall as they do there."""
    _core.ensure_memory(lower.nbytes, "a copy of the input")
    upper = np.empty_like(lower)
    starts = np.arange(n_rows) * (np.arange(n_rows) - 1) // 2
    filled = 0
    for row in range(n_rows - 1):
        later = starts[row + 1 :]
        upper[filled : filled + len(later)] = lower[row:][later]
        filled += len(later)
    return upper


def _ensure_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            say('with {metric=}"precomputed", {X} must be a square matrix or a condensed vector, ')
            + f"not of shape {shape}"
        )


def _graph(ends: NDArray[Any], distances: NDArray[Any], n_rows: int) -> Space:
    return {
        "kind": "graph",
        "ends": flat(ends, np.int64),
        "distances": core_floats(distances, "X"),
        "n_rows": n_rows,
    }


def _sparse(X: Any) -> Space:
    _ensure_square(X.shape)
    entries = canonical_rows(X, "X").tocoo(copy=False)
    space = _graph(np.column_stack([entries.row, entries.col]), entries.data, X.shape[0])
    _warn_of_similarities(entries)
    return space


def _warn_of_similarities(entries: Any) -> None:
    values = entries.data
    is_positive = (values > 0) & (values < np.inf)
    is_diagonal = entries.row == entries.col
    diagonal = np.flatnonzero(is_diagonal & is_positive)
    if not len(diagonal):
        return
    largest = diagonal[values[diagonal].argmax()]
    others = values[is_positive & ~is_diagonal].astype(np.float64)
    noise = _DIAGONAL_NOISE.get(values.itemsize, 0) if values.dtype.kind == "f" else 0
    if len(others) and values[largest] <= noise * np.median(others):
        return
    row = entries.row[largest]
    warn(
        argument("X")
        + f"[{row}, {row}] is {values[largest]}, but distances have a zero diagonal; if these are "
        + "similarities, turn the stored entries into distances first, as by "
        + say("{X}.data = 1 - {X}.data")
    )
