"""Arrow's columns as those of Polars, with no value changed on the way."""

from __future__ import annotations

import re
from types import SimpleNamespace

import polars as pl
import pyarrow as pa

#: A time zone that is a fixed offset, which Polars does not have.
OFFSET = re.compile(r"([-+])(\d\d):?(\d\d)")
_TEXT = (pa.string(), pa.large_string())


def series(cells: pa.ChunkedArray) -> pl.Series:
    """Raises ``ValueError`` if Polars cannot hold the cells."""
    kind = cells.type
    if pa.types.is_integer(kind) or kind in (pa.float32(), pa.float64(), *_TEXT):
        # Polars would import pyarrow.compute for a ChunkedArray, which delays the start.
        return pl.Series("", SimpleNamespace(__arrow_c_stream__=cells.__arrow_c_stream__))
    _ensure_known(kind)
    if pa.types.is_duration(kind) and kind.unit == "s":
        # Polars has no seconds either, and would not notice an overflow.
        cells = cells.cast(pa.duration("ms"))
    converted = pl.Series(cells)
    if pa.types.is_time(kind) and converted.null_count() > cells.null_count:
        raise ValueError("it has times of day outside the 24 hours")
    return converted


def _ensure_known(kind: pa.DataType) -> None:
    """Polars panics on these types."""
    if pa.types.is_decimal256(kind) or OFFSET.fullmatch(getattr(kind, "tz", None) or ""):
        raise ValueError(f"it has the type {kind}")
    for at in range(kind.num_fields):
        _ensure_known(kind.field(at).type)
