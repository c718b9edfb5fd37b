"""The table on one sheet of a workbook."""

from __future__ import annotations

import datetime as dt
from argparse import Namespace
from typing import NamedTuple

import polars as pl

from ..._errors import InputError
from .._sheet import HeaderFinder, Sheet, filled, folded, title_note
from ._cells import Cell, Values, as_text, digits
from ._package import Package
from ._worksheet import Worksheet


class Source(NamedTuple):
    package: Package
    title: str
    worksheet: Worksheet
    header_line: int
    #: The workbook's own number of each column, and its cells.
    numbers: list[int]
    columns: list[list[Cell]]


def read(data: bytes, find_header: HeaderFinder, arguments: Namespace) -> Sheet:
    try:
        package = Package(data)
        title, worksheet, found, notes = _chosen(package, arguments.sheet)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"the file is no readable xlsx workbook: {error}") from error
    height, width = (max(own) for own in zip(*found, strict=True))
    grid = [[Cell()] * width for _ in range(height)]
    for (line, column), cell in found.items():
        grid[line - 1][column - 1] = cell
    records = [(line, [as_text(cell) for cell in row]) for line, row in enumerate(grid, 1)]
    head = [record for record in records if filled(record[1])][: 100 + (arguments.header_line or 0)]
    others = [own for own in package.sheets if own != title]
    hint = f"; this is the sheet {title!r}, and --sheet chooses another of {others}" * bool(others)
    try:
        header = find_header(head)
    except InputError as error:
        raise InputError(f"{error}{hint}") from None
    names, above = (header[1], header[0]) if header else ([str(at + 1) for at in range(width)], 0)
    cells = [
        pl.Series([row[at] or None for _, row in records[above:]], dtype=pl.String)
        for at in range(width)
    ]
    sheet = Sheet(
        names,
        cells,
        pl.int_range(above + 1, len(grid) + 1, eager=True),
        has_header=header is not None,
        notes=notes + title_note(head, header),
        other_sheets=hint,
    )
    kept = sheet.drop_blanks()
    columns = [[grid[line - 1][at] for line in sheet.lines] for at in kept]
    for index, column_cells in enumerate(columns):
        _add_types(sheet, index, column_cells)
    sheet.workbook = Source(package, title, worksheet, above, [at + 1 for at in kept], columns)
    return sheet


def _chosen(
    package: Package, name: str | None
) -> tuple[str, Worksheet, dict[tuple[int, int], Cell], list[str]]:
    """The named sheet, or else the first that holds anything."""
    titles = list(package.sheets)
    values = Values(package)
    named = [title for title in titles if name is None or folded(name) == folded(title)]
    for title in [name] if name in titles else named:
        worksheet = Worksheet(package.read(package.sheets[title]))
        if cells := values.of(worksheet):
            note = f"Read the sheet {title!r} of {titles}; --sheet names another."
            notes = [note] * (name is None and len(titles) > 1)
            return title, worksheet, cells, [*notes, *values.notes.values()]
    raise InputError(
        f"no sheet{'' if name is None else ' ' + repr(name)} holds a table; there are {titles}"
    )


def _add_types(sheet: Sheet, index: int, cells: list[Cell]) -> None:
    values = [cell.value for cell in cells]
    kinds = set(map(type, values)) - {type(None)}
    is_code = any(
        digits(cell) > 1 or (type(cell.value) is int and abs(cell.value) > 2**53) for cell in cells
    )
    if kinds in ({dt.timedelta}, {dt.datetime}, {bool}) or (
        float in kinds and kinds <= {int, float} and not is_code
    ):
        sheet.typed[index] = pl.Series(values, strict=False)
    elif float in kinds:
        sheet.partly_typed[index] = pl.Series(
            [own if type(own) is float else None for own in values], dtype=pl.Float64
        )
