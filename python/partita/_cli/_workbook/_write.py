"""A new workbook of values."""

from __future__ import annotations

import datetime as dt
import io
import math
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import openpyxl
import polars as pl
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils.datetime import MAC_EPOCH

from ..._errors import InputError
from .._times import with_printable_zone
from ._cells import Cell
from ._escapes import escaped
from ._read import Source
from ._worksheet import LAST_COLUMN, LAST_ROW

_LONGEST_TEXT = 32_767


def written(
    names: list[str], has_header: bool, cells: list[pl.Series], source: Source | None, new: int
) -> bytes:
    """All columns but the ``new`` one come from the ``source``, if there is one."""
    if len(cells[0]) + has_header > LAST_ROW or len(cells) > LAST_COLUMN:
        raise InputError("the table is too large for xlsx; write .csv or .parquet")
    columns = [
        [Cell(name or None)] * has_header
        + (source.columns[at] if source and at != new else list(map(Cell, _objects(name, column))))
        for at, (name, column) in enumerate(zip(names, cells, strict=True))
    ]
    # Every cell is checked first, since openpyxl leaves a temporary file behind after an error.
    stored = [[_storable(cell) for cell in column] for column in columns]
    book = openpyxl.Workbook(write_only=True)
    if source and source.package.counts_from_1904:
        book.epoch = MAC_EPOCH
    sheet = book.create_sheet(escaped(source.title) if source else "Sheet1")
    for row in zip(*stored, strict=True):
        sheet.append([_placed(sheet, cell) for cell in row])
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def _objects(name: str, cells: pl.Series) -> list[object]:
    """Python's times hold neither nanoseconds nor every year, so those become text."""
    if all(map(_fits_python, _leaves(cells))):
        return cells.to_list()
    if cells.dtype.is_nested():
        raise InputError(f"xlsx cannot hold the nested times of column {name!r}; write .parquet")
    return with_printable_zone(cells).dt.to_string().to_list()


def _leaves(cells: pl.Series) -> Iterator[pl.Series]:
    if cells.dtype == pl.Struct:
        for field in cells.struct.unnest():
            yield from _leaves(field)
    elif cells.dtype in (pl.List, pl.Array):
        yield from _leaves(cells.explode())
    else:
        yield cells


def _fits_python(cells: pl.Series) -> bool:
    if cells.dtype.is_nested():
        # A map, which only some versions of Polars can take apart.
        return not re.search("Date|Time|Duration", str(cells.dtype))
    is_fine = getattr(cells.dtype, "time_unit", "") == "ns" or cells.dtype == pl.Time
    if is_fine and (cells.to_physical() % 1000 != 0).any():
        return False
    return cells.dtype not in (pl.Date, pl.Datetime) or cells.dt.year().is_between(1, 9999).all()


def _storable(cell: Cell) -> Cell:
    """Stores a value so that nothing is rounded, and no text turns into a formula."""
    value = cell.value
    if cell.stored or value is None or _is_plain_time(value):
        return cell
    if isinstance(value, float) and math.isfinite(value):
        return Cell(value, cell.number_format, ("n", repr(value)))
    if isinstance(value, int | Decimal) and len(str(value).strip("-").replace(".", "")) <= 15:
        return cell
    if len(text := escaped(str(value))) > _LONGEST_TEXT:
        raise InputError(f"the cell {text[:40]!r} is too long for xlsx; write .csv or .parquet")
    return Cell(value, cell.number_format, ("s", text))


def _is_plain_time(value: Any) -> bool:
    """Whether it is a time that xlsx holds: no zone, whole milliseconds, and not before 1900."""
    if isinstance(value, dt.timedelta):
        # The writer keeps 16 digits, which reach the millisecond in this range.
        return value.microseconds % 1000 == 0 and abs(value.days) < 10**7
    return (
        isinstance(value, dt.date | dt.time)
        and getattr(value, "tzinfo", None) is None
        and getattr(value, "microsecond", 0) % 1000 == 0
        and getattr(value, "year", 1900) >= 1900
    )


def _placed(sheet: Any, cell: Cell) -> Any:
    target: Any = WriteOnlyCell(sheet, cell.stored[1] if cell.stored else cell.value)
    if cell.stored:
        target.data_type = cell.stored[0]
    if cell.number_format is not None:
        target.number_format = cell.number_format
    return target
