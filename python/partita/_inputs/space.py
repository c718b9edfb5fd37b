"""Checks of ``X`` and ``metric``, which yield a plain description for the core."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError
from .._progress import Reporter
from .arrays import (
    as_array,
    ensure_exact_floats,
    exceeds_floats,
    flat,
    is_real,
    is_sparse,
    is_whole,
    position,
    real_array,
    unwrapped,
)
from .columns import column_names
from .graph import Graph
from .places import is_longitude_first, is_spherical
from .sparse import canonical_rows, dense_rows

if TYPE_CHECKING:
    from .._records import Space

Metric: TypeAlias = str | Callable[[NDArray[Any], NDArray[Any]], float]
_Array: TypeAlias = NDArray[Any]

#: The types that the core reads in place, by kind and width. All others become float64.
_NATIVE = {
    ("b", 1): np.uint8,
    ("u", 1): np.uint8,
    ("i", 1): np.int8,
    ("u", 2): np.uint16,
    ("i", 2): np.int16,
    ("i", 4): np.int32,
    ("f", 2): np.float32,
    ("f", 4): np.float32,
}
_FLOAT = np.dtype(np.float64)
_SHIFT_INVARIANT = {"euclidean", "sqeuclidean", "manhattan", "cityblock", "chebyshev", "hamming"}

#: Sparse rows up to this width are made dense, which opens the k-d tree to them.
_NARROW = 16


def check_space(X: Any, metric: Metric, reporter: Reporter | None) -> Space:
    # The usual input needs none of the checks below, which take longer than a small problem.
    if type(X) is np.ndarray and type(metric) is str and metric in _SHIFT_INVARIANT:
        shape = X.shape
        flags = X.flags
        if (
            len(shape) == 2
            and X.dtype == _FLOAT
            and X.size
            and flags.aligned
            and flags.c_contiguous
        ):
            return {"kind": "dense", "numbers": X.ravel(), "n_columns": shape[1], "metric": metric}
    if not (callable(metric) or (isinstance(metric, str) and metric.isascii())):
        raise InputError(f"metric must be a name or a callable, not {metric!r}")
    if metric == "precomputed":
        return _precomputed(X)
    if isinstance(X, Graph):
        raise InputError('X is a Graph of distances, so pass metric="precomputed"')
    if is_sparse(X):
        if isinstance(metric, str) and X.ndim == 2 and X.shape[1] > _NARROW:
            return _sparse_rows(X, metric)
        X = dense_rows(X, "X")
    array = _coordinates(latitude_first(as_array(X, "X"), X, metric), metric)
    if array.ndim not in (1, 2):
        raise InputError(f"X must have shape (rows, columns) or (rows,), not {array.shape}")
    if len(array) == 0:
        raise InputError("X has no rows")
    table = array.reshape(len(array), 1) if array.ndim == 1 else array
    if not isinstance(metric, str):
        return _callable_distances(table, metric, reporter)
    if metric in _SHIFT_INVARIANT and exceeds_floats(table):
        # Large integers, such as times in nanoseconds, often lie close together.
        table = table.astype(np.uint64) - table.min(axis=0).astype(np.uint64)
    return {
        "kind": "dense",
        "numbers": _numbers(table),
        "n_columns": table.shape[1],
        "metric": metric,
    }


def latitude_first(array: _Array, X: Any, metric: object) -> _Array:
    """The ``array`` of ``X``; on the sphere, with the latitude first if the names tell."""
    is_swapped = is_spherical(metric) and is_longitude_first(column_names(X))
    return array[:, ::-1] if is_swapped else array


def _coordinates(array: _Array, metric: Metric) -> _Array:
    try:
        return real_array(array, "X")
    except InputError:
        if not (
            array.dtype.kind == "O" and array.ndim == 2 and is_named(metric, *_SHIFT_INVARIANT)
        ):
            raise
    # Large integers beside floats may still be exact when counted from their least.
    shifted = array.copy()
    for column in shifted.T:
        if all(map(is_whole, column)):
            least = min(map(int, column))
            column[:] = [int(entry) - least for entry in column]
    return real_array(shifted, "X")


def is_named(metric: object, *names: str) -> bool:
    return isinstance(metric, str) and metric in names


def check_complete_space(X: Any, metric: Metric, reporter: Reporter | None) -> Space:
    """The same for solvers that need a distance between every two rows."""
    if isinstance(X, Graph) or (is_sparse(X) and is_named(metric, "precomputed")):
        raise InputError(
            "X is sparse and gives distances for some pairs only, which suits max_split and "
            "minimum_spanning_tree alone; pass a dense or a condensed matrix with a distance for "
            "every pair (toarray() would put the missing pairs at distance 0)"
        )
    return check_space(X, metric, reporter)


def _numbers(array: _Array) -> _Array:
    ensure_exact_floats(array, "X")
    if array.dtype.kind == "b" and array.flags.c_contiguous:
        view = array.view(np.uint8)
        # A bool that came from raw bytes may hold any nonzero byte.
        array = view if view.max(initial=0) <= 1 else view != 0
    return flat(array, _NATIVE.get((array.dtype.kind, array.itemsize), np.float64))


def _floats(values: _Array) -> _Array:
    values = real_array(values, "X")
    ensure_exact_floats(values, "X")
    return flat(values, np.float64)


def _sparse_rows(X: Any, metric: str) -> Space:
    if X.shape[1] > 2**32:
        raise InputError(f"X has {X.shape[1]} columns, more than 2**32; drop the unused ones")
    rows = canonical_rows(X, "X")
    stored = slice(rows.nnz)
    return {
        "kind": "sparse",
        "starts": flat(rows.indptr, np.int64),
        "columns": flat(rows.indices[stored], np.uint32),
        "numbers": _floats(rows.data[stored]),
        "n_columns": X.shape[1],
        "metric": metric,
    }


def _matrix(distances: _Array, n_rows: int, *, condensed: bool) -> Space:
    return {"kind": "matrix", "distances": distances, "n_rows": n_rows, "condensed": condensed}


def _graph(ends: _Array, distances: _Array, n_rows: int) -> Space:
    return {
        "kind": "graph",
        "ends": flat(ends, np.int64),
        "distances": _floats(distances),
        "n_rows": n_rows,
    }


def _precomputed(X: Any) -> Space:
    if isinstance(X, Graph):
        return _graph(X.edges, X.weights, X.n_vertices)
    if is_sparse(X):
        return _sparse_distances(X)
    array = real_array(X, "X")
    if array.ndim == 1:
        return _matrix(_numbers(array), condensed_rows(len(array)), condensed=True)
    _ensure_square(array.shape)
    # The matrix is symmetric, so its transpose serves without a copy.
    array = array.T if array.flags.f_contiguous else array
    return _matrix(_numbers(array), len(array), condensed=False)


def count_rows(X: Any, name: str = "X") -> int:
    if isinstance(X, Graph):
        return X.n_vertices
    try:
        return int(X.shape[0]) if is_sparse(X) else len(X)
    except TypeError as error:
        raise InputError(f"{name} must have rows, but is a {type(X).__name__}") from error


def rows_of(space: Space) -> int:
    if space["kind"] == "dense":
        return len(space["numbers"]) // max(1, space["n_columns"])
    return len(space["starts"]) - 1 if space["kind"] == "sparse" else space["n_rows"]


def condensed_rows(entries: int) -> int:
    rows = (1 + math.isqrt(1 + 8 * entries)) // 2
    if rows * (rows - 1) // 2 != entries:
        raise InputError(f"X has {entries} entries, but a condensed matrix has n * (n - 1) / 2")
    return rows


def _ensure_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f'with metric="precomputed", X must be a square matrix or a condensed vector, '
            f"not of shape {shape}"
        )


def _sparse_distances(X: Any) -> Space:
    _ensure_square(X.shape)
    entries = canonical_rows(X, "X").tocoo(copy=False)
    ends = np.column_stack([entries.row, entries.col])
    return _graph(ends, entries.data, X.shape[0])


def _callable_distances(
    table: _Array, metric: Callable[..., Any], reporter: Reporter | None
) -> Space:
    """The condensed matrix of a callable metric."""
    count = len(table)
    _core.ensure_memory(4 * count * (count - 1), f"a callable metric on {count} rows")
    finite = np.isfinite(table)
    if not finite.all():
        index = int(finite.argmin())
        raise InputError(
            f"X holds {table.flat[index]} at {position(index, table.shape)}; "
            "drop that row or fill in a finite value"
        )
    view = table.view()
    view.flags.writeable = False
    rows = list(view)
    distances = np.empty(count * (count - 1) // 2)
    filled = 0
    for first, row in enumerate(rows):
        if reporter is not None:
            reporter("distances", None, None)
        for second in range(first + 1, count):
            value = unwrapped(metric(row, rows[second]))
            if not (is_real(value) and 0 <= value < math.inf):
                raise InputError(
                    f"metric gave {value!r} for rows {first} and {second}; "
                    "it must return a finite number that is not negative"
                )
            distances[filled] = value
            filled += 1
    return _matrix(distances, count, condensed=True)
