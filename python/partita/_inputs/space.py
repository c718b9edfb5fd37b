"""Checks of ``X`` and ``metric``, which yield a plain description for the core."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._messages import argument, say, typed
from .._progress import Reporter
from .arrays import (
    accept_rounding,
    core_floats,
    core_numbers,
    ensure_exact_floats,
    exceeds_floats,
    flat,
    holds,
    is_sparse,
    is_whole,
    real_array,
)
from .bits import Bits
from .callables import condensed_distances, finite_rows, objects_in
from .columns import column_names
from .fingerprints import SparseBits, from_rdkit
from .graph import Graph
from .places import is_longitude_first, is_spherical, warn_of_x_first
from .precomputed import check_precomputed, is_precomputed, matrix_space
from .sparse import canonical_rows, dense_rows
from .vectors import holds_rdkit_vectors, read_rows

if TYPE_CHECKING:
    from .._records import Space

Metric: TypeAlias = str | Callable[[Any, Any], float]
_Array: TypeAlias = NDArray[Any]

_FLOAT = np.dtype(np.float64)
_SHIFT_INVARIANT = {"euclidean", "sqeuclidean", "manhattan", "cityblock", "chebyshev", "hamming"}
_OF_BITS = ("hamming", "jaccard", "tanimoto")
_AS_BITS = (
    typed("remedy", "bits", say("pass partita.Bits({X})"))
    + ", which gives the results of the unpacked bits"
)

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
        raise InputError(say("{metric} must be a name or a callable, not {!r}", metric))
    if is_precomputed(metric):
        return check_precomputed(X, metric)
    if isinstance(X, Graph):
        raise InputError(say('{X} is a Graph of distances, so pass {metric=}"precomputed"'))
    if is_sparse(X):
        if isinstance(metric, str) and X.ndim == 2 and X.shape[1] > _NARROW:
            return _sparse_rows(X, metric)
        X = dense_rows(X, "X")
    if callable(metric) and (objects := objects_in(X)):
        return _measured(objects, metric, reporter)
    rows = read_features(X)
    if isinstance(rows, Bits) and isinstance(metric, str) and metric in _OF_BITS:
        return _bit_rows(rows, metric)
    if isinstance(rows, SparseBits) and isinstance(metric, str):
        starts, positions = rows.compressed()
        return _sparse_space(starts, positions, np.ones(len(positions)), rows.n_bits, metric)
    warn_of_x_first(column_names(X), metric)
    array = _coordinates(latitude_first(np.asarray(rows), X, metric), metric)
    if array.ndim not in (1, 2):
        raise InputError(
            argument("X") + f" must have shape (rows, columns) or (rows,), not {array.shape}"
        )
    if len(array) == 0:
        raise InputError(argument("X") + " has no rows")
    table = array.reshape(len(array), 1) if array.ndim == 1 else array
    if not isinstance(metric, str):
        return _measured(finite_rows(table), metric, reporter)
    if metric in ("jaccard", "tanimoto"):
        _ensure_unpacked(table)
    if metric in _SHIFT_INVARIANT and exceeds_floats(table):
        # Large integers, such as times in nanoseconds, often lie close together.
        table = table.astype(np.uint64) - table.min(axis=0).astype(np.uint64)
        if exceeds_floats(table):
            _ensure_no_hashes(table, metric)
    return {
        "kind": "dense",
        "numbers": core_numbers(table, "X"),
        "n_columns": table.shape[1],
        "metric": metric,
    }


def read_features(X: Any, name: str = "X") -> _Array | Bits | SparseBits:
    """Dense rows as an array, or as bits if they are packed or are fingerprints."""
    if isinstance(X, Bits | SparseBits):
        return X
    rows = read_rows(X, name)
    return from_rdkit(rows, name) if holds_rdkit_vectors(rows) else rows


def _bit_rows(bits: Bits, metric: str) -> Space:
    words = bits.packed
    return {
        "kind": "bits",
        "packed": flat(words, words.dtype).view(np.uint8),
        "n_bytes": words.itemsize * words.shape[1],
        "n_bits": bits.n_bits,
        "metric": metric,
    }


def _measured(rows: list[Any], metric: Callable[..., Any], reporter: Reporter | None) -> Space:
    return matrix_space(condensed_distances(rows, metric, reporter), len(rows), condensed=True)


def _ensure_unpacked(table: _Array) -> None:
    """The core would advise comparing by presence, which ruins packed bits."""
    if exceeds_floats(table) or (table.dtype.kind == "u" and table.max(initial=0) > 1):
        index = int(((table != 0) & (table != 1)).argmax())
        number = typed("number", float(table.flat[index]), f"{table.flat[index]}")
        raise InputError(
            say(
                "jaccard and tanimoto take rows of 0 and 1, but {}; if these are packed bits, {}; "
                "only if they are counts, {} to compare by presence",
                holds("X", number, index, table.shape),
                _AS_BITS,
                typed("remedy", "presence", say("pass {X} > 0")),
            )
        )


def _ensure_no_hashes(table: _Array, metric: str) -> None:
    """The usual advice on large integers is to round them, which ruins hashes."""
    if metric == "hamming":
        remedy = _AS_BITS + "; if they are codes, number them from 0"
    else:
        remedy = typed("remedy", "bits", say("pass Bits({X})"))
        remedy += say(' and {metric=}"hamming"; otherwise {}', accept_rounding("X"))
    ensure_exact_floats(table, "X", "if these are hashes, " + remedy)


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


def name_of(metric: object) -> str | None:
    """What a result keeps of its metric. A function might keep the result from being pickled."""
    return str(metric) if isinstance(metric, str) else None


def is_named(metric: object, *names: str) -> bool:
    return isinstance(metric, str) and metric in names


def check_complete_space(X: Any, metric: Metric, reporter: Reporter | None) -> Space:
    """The same for solvers that need a distance between every two rows."""
    if isinstance(X, Graph) or (is_sparse(X) and is_named(metric, "precomputed")):
        raise InputError(
            argument("X")
            + " is sparse and gives distances for some pairs only, which suits max_split, "
            "make_folds, fewest_clusters, nearest_outside and minimum_spanning_tree alone; pass a "
            "dense or a condensed matrix, with inf for a pair that is too far apart (toarray() "
            "would put the missing pairs at distance 0)"
        )
    return check_space(X, metric, reporter)


def _sparse_rows(X: Any, metric: str) -> Space:
    if X.shape[1] > 2**32:
        raise InputError(
            argument("X") + f" has {X.shape[1]} columns, more than 2**32; drop the unused ones"
        )
    rows = canonical_rows(X, "X")
    stored = slice(rows.nnz)
    return _sparse_space(rows.indptr, rows.indices[stored], rows.data[stored], X.shape[1], metric)


def _sparse_space(
    starts: _Array, columns: _Array, numbers: _Array, n_columns: int, metric: str
) -> Space:
    return {
        "kind": "sparse",
        "starts": flat(starts, np.int64),
        "columns": flat(columns, np.uint32),
        "numbers": core_floats(numbers, "X"),
        "n_columns": n_columns,
        "metric": metric,
    }


def count_rows(X: Any, name: str = "X") -> int:
    if isinstance(X, Graph):
        return X.n_vertices
    try:
        return int(X.shape[0]) if is_sparse(X) else len(X)
    except TypeError as error:
        raise InputError(
            argument(name) + f" must have rows, but is a {type(X).__name__}"
        ) from error


def rows_of(space: Space) -> int:
    if space["kind"] == "dense":
        return len(space["numbers"]) // max(1, space["n_columns"])
    if space["kind"] == "bits":
        return len(space["packed"]) // space["n_bytes"]
    return len(space["starts"]) - 1 if space["kind"] == "sparse" else space["n_rows"]
