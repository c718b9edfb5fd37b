"""Tables in xlsx workbooks."""

from __future__ import annotations

import datetime as dt
import io
import math
import re
import warnings
import zipfile
from argparse import Namespace
from decimal import Decimal
from typing import Any, NamedTuple

import openpyxl
import polars as pl
from openpyxl.cell import WriteOnlyCell

from .._errors import InputError
from ._sheet import Sheet, filled, find_header, folded, title_note

#: The parts of a workbook that openpyxl would not write back.
_FRAGILE = re.compile(
    r"xl/(charts|media|drawings/drawing|pivot|slicer|vba|embeddings|threaded|query)"
)
_HIDDEN = re.compile(rb"mergeCell |</f>\s*(<v ?/>|<v></v>|</c>)")
_ILLEGAL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Cell(NamedTuple):
    value: Any = None
    number_format: str | None = None


class Source(NamedTuple):
    data: bytes
    title: str
    header_line: int
    #: The workbook's own number of each column, and its cells.
    numbers: list[int]
    columns: list[list[Cell]]


def read(data: bytes, wanted: list[str], arguments: Namespace) -> Sheet:
    title, grid, notes = _grid(data, arguments.sheet)
    width = max(map(len, grid))
    grid = [row + [Cell()] * (width - len(row)) for row in grid]
    records = [(line, [_text(cell) for cell in row]) for line, row in enumerate(grid, 1)]
    head = [record for record in records if filled(record[1])][: 100 + (arguments.header_line or 0)]
    header = find_header(head, wanted, arguments.header_line)
    names, above = (header[1], header[0]) if header else ([str(at + 1) for at in range(width)], 0)
    cells = [
        pl.Series([row[at] or None for _, row in records[above:]], dtype=pl.String)
        for at in range(width)
    ]
    lines = pl.int_range(above + 1, len(grid) + 1, eager=True)
    sheet = Sheet(
        names, cells, lines, has_header=header is not None, notes=notes + title_note(head, header)
    )
    kept = sheet.drop_blanks()
    columns = [[grid[line - 1][at] for line in sheet.lines] for at in kept]
    for index, column in enumerate(columns):
        values = [cell.value for cell in column]
        kinds = set(map(type, values)) - {type(None)}
        is_code = any(_digits(cell) > 1 for cell in column)
        if kinds in ({dt.timedelta}, {dt.datetime}, {bool}) or (
            float in kinds and kinds <= {int, float} and not is_code
        ):
            sheet.typed[index] = pl.Series(values, strict=False)
        elif float in kinds:
            sheet.partly_typed[index] = pl.Series(
                [own if type(own) is float else None for own in values], dtype=pl.Float64
            )
    sheet.workbook = Source(data, title, above, [at + 1 for at in kept], columns)
    return sheet


def _load(data: bytes, **options: bool) -> Any:
    with warnings.catch_warnings(action="ignore"):
        return openpyxl.load_workbook(io.BytesIO(data), **options)


def _grid(data: bytes, name: str | None) -> tuple[str, list[list[Cell]], list[str]]:
    """The named sheet, or else the first that holds anything."""
    try:
        sheets = _load(data, read_only=True, data_only=True).worksheets
        titles = [sheet.title for sheet in sheets]
        for sheet in sheets:
            if name is None or folded(name) == folded(sheet.title):
                # The size that a file states may be wrong, which would cut off rows.
                sheet.reset_dimensions()
                with warnings.catch_warnings(action="ignore"):
                    grid = [
                        [Cell(cell.value, cell.number_format) for cell in row]
                        for row in sheet.iter_rows()
                    ]
                if any(cell.value is not None for row in grid for cell in row):
                    note = f"Read the sheet {sheet.title!r} of {titles}; --sheet names another."
                    notes = [note] * (name is None and len(titles) > 1)
                    return sheet.title, grid, notes + _completed(grid, data, sheet.title)
    except Exception as error:
        raise InputError(f"the file is no readable xlsx workbook: {error}") from error
    raise InputError(
        f"no sheet{'' if name is None else ' ' + repr(name)} holds a table; there are {titles}"
    )


def _completed(grid: list[list[Cell]], data: bytes, title: str) -> list[str]:
    """Fills in what only looks empty: merged rows, and formulas without a saved value."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    sheets = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    if not any(map(_HIDDEN.search, sheets)):
        return []
    sheet, saved = _load(data)[title], _load(data, data_only=True)[title]
    notes: dict[str, None] = {}

    def put(line: int, column: int, cell: Cell, note: str) -> None:
        grid.extend([] for _ in range(line - len(grid)))
        grid[line - 1].extend([Cell()] * (column - len(grid[line - 1])))
        grid[line - 1][column - 1], notes[note] = cell, None

    for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
        own = saved[cell.coordinate]
        if own.value is None and own.data_type == "n":
            note = "Formulas without a saved value were read as text; open and save the workbook."
            put(cell.row, cell.column, Cell(str(getattr(cell.value, "text", cell.value))), note)
    for merged in sheet.merged_cells.ranges:
        top = saved.cell(merged.min_row, merged.min_col)
        for line in range(merged.min_row + 1, merged.max_row + 1) if top.value is not None else ():
            put(
                line,
                merged.min_col,
                Cell(top.value, top.number_format),
                "A merged cell counts for each of its rows.",
            )
    return list(notes)


def _digits(cell: Cell) -> int:
    """To how many digits the cell's format pads a whole number."""
    own = cell.number_format or ""
    return len(own) if set(own) == {"0"} and type(cell.value) is int else 0


def _text(cell: Cell) -> str:
    value = cell.value
    if (
        isinstance(value, dt.datetime)
        and value.time() == dt.time()
        and "h" not in (cell.number_format or "").lower()
    ):
        value = value.date()
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is None else str(value).zfill(_digits(cell))


def written(names: list[str] | None, columns: list[list[Cell]], title: str) -> bytes:
    """A new workbook of values."""
    rows = [[Cell(name or None) for name in names]] if names else []
    if len(columns[0]) + len(rows) > 2**20 or len(columns) > 2**14:
        raise InputError("the table is too large for xlsx; write .csv or .parquet")
    for column in (*rows, *columns):
        for text in (cell.value for cell in column if isinstance(cell.value, str)):
            if len(text) > 32_767 or _ILLEGAL.search(text):
                raise InputError(f"xlsx cannot hold the cell {text[:40]!r}; write .csv or .parquet")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet(title)
    for row in (*rows, *zip(*columns, strict=True)):
        sheet.append([_filled(WriteOnlyCell(sheet), cell) for cell in row])
    return _saved(book)


def amended(
    source: Source, lines: pl.Series, name: str, labels: pl.Series, replaced: int | None
) -> bytes:
    """The same workbook with one more column, so that its other sheets and its formulas stay."""
    if any(map(_FRAGILE.match, zipfile.ZipFile(io.BytesIO(source.data)).namelist())):
        raise InputError(
            "the workbook holds charts, pictures or the like that would be lost; write to "
            "another file"
        )
    book = _load(source.data, rich_text=True)
    sheet = book[source.title]
    for cell in (cell for own in book.worksheets for row in own.iter_rows() for cell in row):
        if type(cell.value) is float:
            _filled(cell, Cell(cell.value))
    # A formula that was never worked out reads as empty, but its column is taken.
    taken = max(cell.column for row in sheet.iter_rows() for cell in row if cell.value is not None)
    taken = max(
        [
            taken,
            *(
                merged.max_col
                for merged in sheet.merged_cells.ranges
                if merged.max_row >= source.header_line
            ),
        ]
    )
    column = taken + 1 if replaced is None else source.numbers[replaced]
    for line, value in [(source.header_line, name), *zip(lines, labels, strict=True)]:
        if line > 0:
            _filled(sheet.cell(line, column), Cell(value))
    return _saved(book)


def _filled(target: Any, cell: Cell) -> Any:
    """Sets a cell so that nothing is rounded, and no text turns into a formula."""
    value = cell.value
    if isinstance(value, float) and math.isfinite(value):
        target.value, target.data_type = repr(value), "n"
    elif (
        isinstance(value, int | Decimal) and len(str(value).strip("-").replace(".", "")) <= 15
    ) or (isinstance(value, dt.date | dt.time | dt.timedelta) and _is_plain_time(value)):
        target.value = value
    elif value is not None:
        target.value, target.data_type = str(value), "s"
    if cell.number_format is not None:
        target.number_format = cell.number_format
    return target


def _is_plain_time(value: Any) -> bool:
    """Whether xlsx can hold it: no zone, nothing finer than a millisecond, and not before 1900."""
    fraction = getattr(value, "microsecond", 0) or getattr(value, "microseconds", 0)
    return (
        getattr(value, "tzinfo", None) is None
        and fraction % 1000 == 0
        and getattr(value, "year", 1900) >= 1900
    )


def _saved(book: Any) -> bytes:
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
