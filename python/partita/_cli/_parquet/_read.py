"""The table in a Parquet file."""

from __future__ import annotations

import io
from typing import NamedTuple

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from ..._errors import InputError
from .._sheet import Sheet
from ._int96 import exact_times
from ._series import OFFSET, series

_POLARS_ERRORS = (pl.exceptions.PolarsError, pl.exceptions.PanicException)


class Source(NamedTuple):
    data: bytes
    table: pa.Table | pl.DataFrame


def read(data: bytes) -> Sheet:
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        table = file.read()
    except (pa.ArrowException, OSError, ValueError) as error:
        if isinstance(error, MemoryError):
            raise
        return _read_with_polars(data, error)
    sheet = _sheet(table.column_names, [], Source(data, table))
    int96 = {leaf.path for leaf in file.schema if leaf.physical_type == "INT96"}
    intervals = {leaf.path for leaf in file.schema if leaf.converted_type == "INTERVAL"}
    for at, field in enumerate(table.schema):
        try:
            cells = _storage(table.column(at))
            if field.name in int96 and pa.types.is_timestamp(cells.type):
                cells = exact_times(data, field.name, cells)
            _add(sheet, at, cells)
        except (*_POLARS_ERRORS, pa.ArrowException, ValueError) as error:
            sheet.cells[at:] = [pl.repeat(None, len(table), eager=True)]
            sheet.unreadable[at] = str(error).partition("\n")[0]
        name = (field.metadata or {}).get(b"ARROW:extension:name", b"").decode(errors="replace")
        if name := getattr(field.type, "extension_name", name):
            sheet.extension_types[at] = name
        elif field.name in intervals:
            sheet.extension_types[at] = "INTERVAL"
    return sheet


def _sheet(names: list[str], cells: list[pl.Series], source: Source) -> Sheet:
    lines = pl.int_range(1, len(source.table) + 1, eager=True)
    return Sheet(names, cells, lines, "row", parquet=source)


def _read_with_polars(data: bytes, cause: Exception) -> Sheet:
    """Polars writes types that Arrow lacks, such as integers of 128 bits."""
    try:
        if b"Polars" in data[-(2**16) :]:
            frame = pl.read_parquet(io.BytesIO(data))
            return _sheet(frame.columns, frame.get_columns(), Source(data, frame))
    except _POLARS_ERRORS as error:
        raise InputError(f"the file is no readable Parquet table: {error}") from error
    raise InputError(f"the file is no readable Parquet table: {cause}") from cause


def _storage(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    if not isinstance(cells.type, pa.BaseExtensionType):
        return cells
    return pa.chunked_array([chunk.storage for chunk in cells.chunks], cells.type.storage_type)


def _add(sheet: Sheet, at: int, cells: pa.ChunkedArray) -> None:
    offset = OFFSET.fullmatch(getattr(cells.type, "tz", None) or "")
    if offset is None:
        sheet.cells.append(series(cells))
        return
    # Polars has no zones of fixed offset, so such times are measured in UTC and shown as text.
    moments = pl.Series(cells.cast(pa.timestamp(cells.type.unit, "UTC")))
    sign, hours, minutes = offset.groups()
    local = moments.dt.replace_time_zone(None).dt.offset_by(f"{sign}{hours}h{minutes}m".lstrip("+"))
    sheet.cells.append(local.dt.to_string("iso:strict") + f"{sign}{hours}:{minutes}")
    sheet.typed[at] = moments
