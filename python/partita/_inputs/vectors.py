"""Columns that hold one vector a row, such as embeddings."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._messages import argument, say
from .arrays import as_array, is_real, is_sequence, shown, side_by_side
from .columns import (
    NullError,
    as_arrow,
    column_names,
    columns_of,
    is_column,
    is_polars_list,
    is_uniform,
    native,
    read_column,
)

_VECTORS = (np.ndarray, list, tuple)


class VectorError(Exception):
    """A row's vector does not fit. Its reader knows what to call the column and the row."""

    def __init__(self, row: int, fault: str) -> None:
        self.row = row
        self.fault = fault


def is_rdkit_vector(value: object) -> bool:
    kind = type(value)
    is_bits = kind.__name__ in ("ExplicitBitVect", "SparseBitVect")
    return is_bits and kind.__module__.startswith("rdkit.")


def holds_rdkit_vectors(array: NDArray[Any]) -> bool:
    return array.dtype.kind == "O" and array.ndim == 1 and is_rdkit_vector(_first(array))


def _first(entries: Any) -> Any:
    """The first entry that is there. A molecule that did not parse leaves a None."""
    return next((entry for entry in entries if entry is not None), None)


def read_rows(X: Any, name: str = "X") -> NDArray[Any]:
    """`as_array`, with the vectors of a column spread over columns. RDKit's stay objects."""
    if type(X) is np.ndarray and X.dtype.kind != "O":
        return X
    if is_sequence(X):
        return np.fromiter(X, object, len(X)) if is_rdkit_vector(_first(X)) else as_array(X, name)
    X = native(X)
    if column_names(X) is None:
        columns = [X[:, 0] if isinstance(X, np.ndarray) and X.shape[1:] == (1,) else X]
    else:
        is_plain = is_uniform(X) and str(next(iter(X.dtypes))) != "object"
        columns = [] if is_plain else columns_of(X)
    try:
        found = [vectors_of(column) for column in columns]
    except VectorError as error:
        raise InputError(
            argument(name) + say(" {} at {:row}; drop that row or mend it", error.fault, error.row)
        ) from None
    if all(vectors is None for vectors in found):
        array = as_array(X, name)
        return (
            array[:, 0] if array.shape[1:] == (1,) and holds_rdkit_vectors(array[:, 0]) else array
        )
    return joined(
        [
            as_array(column, name) if vectors is None else vectors
            for column, vectors in zip(columns, found, strict=True)
        ]
    )


def joined(parts: list[NDArray[Any]]) -> NDArray[Any]:
    """Columns and tables side by side."""
    if len(parts) == 1:
        return parts[0]
    return side_by_side(
        [column for part in parts for column in (part.T if part.ndim == 2 else [part])]
    )


def vectors_of(column: Any) -> NDArray[Any] | None:
    """A column's vectors as rows, without a copy where they lie in one piece; None if it has none.

    Raises `VectorError` unless all are there, of one length and made of numbers.
    """
    if not (is_column(column) or (isinstance(column, np.ndarray) and column.ndim == 1)):
        return None
    if not len(column):
        return None
    try:
        if (arrow := as_arrow(column)) is not None:
            return _from_arrow(arrow)
        if is_polars_list(column):
            return _from_polars(column)
    except NullError as null:
        raise VectorError(null.row, "has no vector") from None
    return _from_objects(np.asarray(column)) if str(column.dtype).lower() == "object" else None


def _from_arrow(column: Any) -> NDArray[Any] | None:
    # A tensor is an extension of a list.
    chunks = [getattr(chunk, "storage", chunk) for chunk in column.chunks if len(chunk)]
    if not str(chunks[0].type).startswith(("list", "large_list", "fixed_size_list")):
        return None
    if column.null_count:
        raise NullError(column.is_null())
    width = _width(np.concatenate([np.asarray(chunk.value_lengths()) for chunk in chunks]))
    parts: list[NDArray[Any]] = []
    for chunk in chunks:
        parts.append(_rows(chunk.flatten(), width, sum(map(len, parts))))
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _from_polars(column: Any) -> NDArray[Any]:
    if column.null_count():
        raise NullError(column.is_null())
    size = getattr(column.dtype, "size", None)
    width = _width(column.list.len().to_numpy() if size is None else np.array([size]))
    return _rows(column.explode(), width, 0)


def _from_objects(entries: NDArray[Any]) -> NDArray[Any] | None:
    first = next((entry for entry in entries if not _is_missing(entry)), None)
    if not isinstance(first, _VECTORS):
        return None
    vectors = entries.tolist()
    for row, vector in enumerate(vectors):
        if not isinstance(vector, _VECTORS) or getattr(vector, "ndim", 1) != 1:
            what = "no vector" if _is_missing(vector) else f"{shown(vector)}, which is no vector,"
            raise VectorError(row, f"has {what}")
    width = _width(np.fromiter(map(len, vectors), np.int64, len(vectors)))
    try:
        rows = as_array(vectors, "X")
    except InputError:
        rows = None
    if rows is None or rows.ndim != 2 or rows.dtype.kind not in "biuf":
        rows = np.fromiter((entry for vector in vectors for entry in vector), object)
    return _numbers(rows.reshape(-1, width), 0)


def _is_missing(entry: object) -> bool:
    return entry is None or isinstance(entry, float) or type(entry).__name__ == "NAType"


def _width(lengths: NDArray[Any]) -> int:
    if (differs := lengths != lengths[0]).any():
        row = int(differs.argmax())
        raise VectorError(
            row, f"has vectors of length {lengths[0]}, but one of length {lengths[row]}"
        )
    if not lengths[0]:
        raise VectorError(0, "has an empty vector")
    return int(lengths[0])


def _rows(entries: Any, width: int, first_row: int) -> NDArray[Any]:
    """A column of the entries of some vectors, one after another, as rows."""
    try:
        array = read_column(entries)
    except NullError as null:
        row = first_row + null.row // width
        raise VectorError(row, "has a missing value in the vector") from None
    if array.ndim != 1:
        raise VectorError(first_row, "has a matrix, not a vector,")
    return _numbers(array.reshape(-1, width), first_row)


def _numbers(rows: NDArray[Any], first_row: int) -> NDArray[Any]:
    if rows.dtype.kind not in "biuf":
        for index, entry in enumerate(rows.flat):
            if not is_real(entry):
                fault = f"has {shown(entry)}, which is not a number, in the vector"
                raise VectorError(first_row + index // rows.shape[1], fault)
    return rows
