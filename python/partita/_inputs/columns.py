"""The columns of pandas, Polars and PyArrow, read by their own types.

NumPy's conversion of them hides nulls, rounds integers and turns times into numbers, so it comes
last. None of these libraries is imported here: its objects exist only if the caller has done so.
"""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

_PLAIN_POLARS = {"Boolean", "Float32", "Float64"} | {
    f"{kind}{bits}" for kind in ("Int", "UInt") for bits in (8, 16, 32, 64)
}


def _is(value: object, library: str, *classes: str) -> bool:
    module = sys.modules.get(library)
    if module is not None:
        for name in classes:
            if isinstance(value, getattr(module, name, ())):
                return True
    return False


def native(value: Any) -> Any:
    """The frame or column in a narwhals wrapper; anything else as it is."""
    return value.to_native() if _is(value, "narwhals", "DataFrame", "Series") else value


def is_column(value: object) -> bool:
    return (
        _is(value, "pandas", "Series", "Index")
        or _is(value, "pandas.api.extensions", "ExtensionArray")
        or _is(value, "polars", "Series")
        or _is(value, "pyarrow", "Array", "ChunkedArray")
    )


def is_polars_text(value: Any) -> bool:
    return _is(value, "polars", "Series") and _is(value.dtype, "polars", "String")


def is_polars_list(value: Any) -> bool:
    return _is(value, "polars", "Series") and _is(value.dtype, "polars", "List", "Array")


def objects_of(column: Any) -> list[Any]:
    """A column's entries as Python's objects."""
    if _is(column, "polars", "Series"):
        return list(column.to_list())
    return list(column.to_pylist() if hasattr(column, "to_pylist") else column)


def column_names(value: Any) -> list[Any] | None:
    """The names of a frame's columns, or None if ``value`` is no frame."""
    value = native(value)
    if _is(value, "pandas", "DataFrame"):
        return list(value.columns.tolist())
    if _is(value, "polars", "DataFrame"):
        return list(value.columns)
    if _is(value, "pyarrow", "Table", "RecordBatch"):
        return list(value.schema.names)
    if _is(value, "polars", "Series") and _is(value.dtype, "polars", "Struct"):
        return list(value.struct.fields)
    return None


def columns_of(frame: Any) -> list[Any]:
    if _is(frame, "pandas", "DataFrame"):
        return [column for _, column in frame.items()]
    if _is(frame, "polars", "Series"):
        frame = frame.struct.unnest()
    return list(frame.get_columns() if _is(frame, "polars", "DataFrame") else frame.columns)


def is_uniform(frame: Any) -> bool:
    """Whether all columns have one plain type and no nulls, so that NumPy may take them at once."""
    if _is(frame, "pandas", "DataFrame"):
        types = set(frame.dtypes.tolist())
        return len(types) == 1 and isinstance(types.pop(), np.dtype)
    if _is(frame, "polars", "DataFrame"):
        types = set(map(type, frame.dtypes))
        is_plain = len(types) == 1 and types.pop().__name__ in _PLAIN_POLARS
        return is_plain and not any(frame.null_count().row(0))
    return False


def as_arrow(column: Any) -> Any:
    """A column that Arrow holds, without dictionary or run-end encoding; otherwise None."""
    if _is(getattr(column, "dtype", None), "pandas", "ArrowDtype"):
        column = getattr(column, "array", column).__arrow_array__()
    if not _is(column, "pyarrow", "Array", "ChunkedArray"):
        return None
    pa = sys.modules["pyarrow"]

    def decoded(chunk: Any) -> Any:
        if pa.types.is_dictionary(chunk.type):
            return decoded(chunk.dictionary).take(chunk.indices)
        if pa.types.is_run_end_encoded(chunk.type):
            rows = np.arange(chunk.offset, chunk.offset + len(chunk))
            return decoded(chunk.values).take(chunk.run_ends.to_numpy().searchsorted(rows, "right"))
        # Arrow can take no rows from a view of text.
        return chunk.cast(pa.large_string()) if str(chunk.type) == "string_view" else chunk

    chunks = getattr(column, "chunks", [column]) or [pa.nulls(0, column.type)]
    return pa.chunked_array([decoded(chunk) for chunk in chunks])


class NullError(Exception):
    """A column has a null. Its reader knows what to call the column and the row."""

    def __init__(self, nulls: Any) -> None:
        self.row = int(np.asarray(nulls, bool).argmax())


def read_column(column: Any) -> NDArray[Any]:
    """A column's exact values, with times in UTC. A NaN or a None that is no null stays."""
    if (arrow := as_arrow(column)) is not None:
        if arrow.null_count:
            raise NullError(arrow.is_null())
        array = np.asarray(arrow)
        if str(arrow.type) == "date64[ms]" and hasattr(column, "dtype"):
            # To pandas these are days.
            return array.astype("datetime64[D]")
        is_decimal = sys.modules["pyarrow"].types.is_decimal(arrow.type)
        return _decimals(array) if is_decimal else array
    if _is(column, "polars", "Series"):
        return _read_polars(column)
    return _read_pandas(column)


def _read_polars(column: Any) -> NDArray[Any]:
    if column.null_count():
        raise NullError(column.is_null())
    entry = column.dtype
    while _is(entry, "polars", "Array"):
        entry = entry.inner
    if _is(entry, "polars", "Int128", "UInt128"):
        return np.array(column.to_list(), object)
    array = np.asarray(column)
    return _decimals(array) if _is(column.dtype, "polars", "Decimal") else array


def _read_pandas(column: Any) -> NDArray[Any]:
    dtype = column.dtype
    if isinstance(dtype, np.dtype):
        return np.asarray(column)
    if (nulls := np.asarray(column.isna())).any():
        raise NullError(nulls)
    if _is(dtype, "pandas", "CategoricalDtype"):
        codes: NDArray[np.int64] = getattr(column, "array", column).codes
        return read_column(dtype.categories)[codes]
    if _is(dtype, "pandas", "DatetimeTZDtype"):
        return np.asarray(column, f"datetime64[{dtype.unit}]")
    if _is(dtype, "pandas", "SparseDtype"):
        # The fill value may be a NaN that no row holds, and would still make floats of integers.
        values = getattr(column, "array", column)
        return np.asarray(values.sp_values if values.npoints == len(values) else values)
    return np.asarray(column, getattr(dtype, "numpy_dtype", None))


def _decimals(numbers: NDArray[Any]) -> NDArray[Any]:
    """As integers if they all are."""
    if all(number == int(number) and abs(number) < 2**63 for number in numbers):
        return numbers.astype(np.int64)
    return numbers
