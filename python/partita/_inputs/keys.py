"""The groups of a table's rows: equal keys are alike, and so are all missing ones."""

from __future__ import annotations

import sys
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .columns import as_arrow


def first_rows(keys: list[nw.Series[Any]]) -> NDArray[np.int64]:
    """For each row, the first with the same keys."""
    columns = [key.to_native() for key in keys]
    rows = len(keys[0])
    try:
        if keys[0].implementation.is_polars():
            return _polars_first_rows(columns)
        codes = [_codes(column) for column in columns]
    except Exception as error:
        raise InputError(f"the rows cannot be grouped by these columns: {error}") from error
    groups = np.zeros(rows, np.int64)
    for key_codes in codes:
        groups = groups * (int(key_codes.max()) + 2) + (key_codes + 1)
        if groups.max() > 2 * rows:
            groups = np.unique(groups, return_inverse=True)[1]
    firsts = np.full(groups.max() + 1, rows, np.int64)
    np.minimum.at(firsts, groups, np.arange(rows))
    return firsts[groups]


def _polars_first_rows(columns: list[Any]) -> NDArray[np.int64]:
    pl = sys.modules["polars"]
    keys = {
        f"key {index}": column.fill_nan(None) if column.dtype.is_float() else column
        for index, column in enumerate(columns)
    }
    firsts = pl.DataFrame(keys).with_row_index("row").select(pl.col("row").min().over(list(keys)))
    return np.array(firsts["row"], np.int64)


def _codes(column: Any) -> NDArray[Any]:
    """A number from 0 for each distinct key of a pandas or Arrow column, or -1 for a null."""
    arrow = as_arrow(column)
    if arrow is None:
        # Nullable floats tell NaN from a null, and NumPy's floats do not.
        plain = column.astype(np.float64) if column.dtype.kind == "f" else column
        return np.asarray(plain.factorize()[0])
    pa = sys.modules["pyarrow"]
    if pa.types.is_floating(arrow.type):
        # Arrow compares bits, in which the two zeros differ, and so may two NaNs.
        floats = np.asarray(arrow, np.float64)
        arrow = pa.chunked_array([np.where(np.isnan(floats), np.nan, floats + 0.0)])
    # All chunks of the encoded column share one dictionary.
    chunks = arrow.dictionary_encode().chunks
    return np.concatenate([chunk.indices.fill_null(-1).to_numpy() for chunk in chunks])
