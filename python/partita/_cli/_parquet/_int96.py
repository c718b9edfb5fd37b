"""Spark's INT96 times, which readers wrap around outside the years 1677 to 2262."""

from __future__ import annotations

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from . import _layout as layout
from ._thrift import I32

_INT96 = 3
_FIXED_BYTES = 7
_JULIAN_DAY_OF_1970 = 2_440_588
_MICROSECONDS_A_DAY = 86_400 * 10**6


def exact_times(data: bytes, name: str, cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """The ``cells`` of a column that was read as nanoseconds, or microseconds if those wrapped."""
    stored = _as_bytes(data, name)
    parts = np.frombuffer(
        b"".join(stored.drop_nulls()), [("nanoseconds", "<i8"), ("julian_day", "<i4")]
    )
    days = parts["julian_day"].astype(np.int64) - _JULIAN_DAY_OF_1970
    if (abs(days) > 10**8).any():
        raise ValueError("it has times that are more than 270,000 years away")
    microseconds = days * _MICROSECONDS_A_DAY + parts["nanoseconds"] // 1000
    if (abs(microseconds) < 2**63 // 1000).all():
        return cells
    if (parts["nanoseconds"] % 1000).any():
        raise ValueError("it has both nanoseconds and years outside 1677 to 2262")
    times = pl.repeat(None, len(stored), dtype=pl.Int64, eager=True)
    times = times.scatter(stored.is_not_null().arg_true(), microseconds)
    return pa.chunked_array([times.to_arrow().cast(pa.timestamp("us", cells.type.tz))])


def _as_bytes(data: bytes, name: str) -> pl.Series:
    """Reads the column under a footer that calls it strings of 12 bytes, which are stored alike."""
    footer = layout.footer_of(data)
    footer.pop(layout.KEY_VALUES, None)
    groups = footer[layout.ROW_GROUPS].items
    for element in footer[layout.SCHEMA].items:
        if element.get(layout.TYPE) == _INT96:
            element.put(layout.TYPE, I32, _FIXED_BYTES).put(layout.TYPE_LENGTH, I32, 12)
    for chunk in (chunk for group in groups for chunk in group[layout.CHUNKS].items):
        if chunk[layout.DETAILS][layout.TYPE] == _INT96:
            chunk[layout.DETAILS][layout.TYPE] = _FIXED_BYTES
    file = pq.ParquetFile(pa.BufferReader(layout.with_footer(data, footer)))
    return pl.Series(file.read([name]).column(name))
