"""The table on one sheet of a workbook."""

from __future__ import annotations

import datetime as dt
from argparse import Namespace
from typing import NamedTuple

import polars as pl

from ..._errors import InputError, message_of
from ..._messages import say
from .._sheet import RECALCULATE, HeaderFinder, Sheet, counted, folded, title_note
from ._cells import Cell, Values, as_text, digits
from ._package import Package
from ._worksheet import Worksheet

#: Without a header, empty columns keep their places, unless a stray cell makes more than this.
_MOST_EMPTY_COLUMNS = 100


class Source(NamedTuple):
    package: Package
    title: str
    worksheet: Worksheet
    header_line: int
    #: The workbook's own number of each column, and its cells.
    numbers: list[int]
    columns: list[list[Cell]]
    #: The line and column of each cell that holds only white space.
    blanks: set[tuple[int, int]]


class _Chosen(NamedTuple):
    title: str
    worksheet: Worksheet
    #: The cells that hold something, by line and column.
    cells: dict[tuple[int, int], Cell]
    notes: list[str]
    uncomputed: set[str]


def read(data: bytes, find_header: HeaderFinder, arguments: Namespace) -> Sheet:
    try:
        package = Package(data)
        title, worksheet, found, notes, uncomputed = _chosen(package, arguments.sheet)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"the file is no readable xlsx workbook: {error}") from error
    # One stray cell can lie a million rows away, so only what is filled is ever visited.
    texts = {place: as_text(cell) for place, cell in found.items()}
    blanks = {place for place, text in texts.items() if not text.strip()}
    lines = sorted({place[0] for place in texts if place not in blanks})
    used = {place[1] for place in texts if place not in blanks}
    numbers = list(range(1, max(used, default=0) + 1))
    head = [
        (line, [texts.get((line, number), "") for number in numbers])
        for line in lines[: 100 + (arguments.header_line or 0)]
    ]
    others = [other for other in package.sheets if other != title]
    hint = say("; this is the sheet {!r}, and {sheet} chooses another of {}", title, others)
    hint *= bool(others)
    hint += f"; its formulas have no saved values, so {RECALCULATE}" * bool(uncomputed)
    try:
        header = find_header(head)
    except InputError as error:
        raise InputError(message_of(error) + hint) from None
    is_gappy = len(numbers) - len(used) > _MOST_EMPTY_COLUMNS
    numbered = [str(number) * (number in used or not is_gappy) for number in numbers]
    above, names = header or (0, numbered)
    numbers = [number for number in numbers if number in used or names[number - 1].strip()]
    lines = [line for line in lines if line > above]
    notes += title_note(head, header)
    if skipped := max(lines, default=above) - above - len(lines):
        notes.append(f"Skipped {counted(skipped, 'empty row')}.")
    sheet = Sheet(
        [names[number - 1] for number in numbers],
        [
            pl.Series([texts.get((line, number)) or None for line in lines], dtype=pl.String)
            for number in numbers
        ],
        pl.Series(lines, dtype=pl.Int64),
        has_header=header is not None,
        notes=notes,
        uncomputed=uncomputed,
        other_sheets=hint,
    )
    numbers = [numbers[at] for at in sheet.drop_blanks()]
    lines, empty = sheet.lines.to_list(), Cell()
    columns = [[found.get((line, number), empty) for line in lines] for number in numbers]
    for index, column_cells in enumerate(columns):
        _add_types(sheet, index, column_cells)
    sheet.workbook = Source(package, title, worksheet, above, numbers, columns, blanks)
    return sheet


def _chosen(package: Package, name: str | None) -> _Chosen:
    """The named sheet, or else the first that holds anything. Hidden sheets come last."""
    titles = list(package.sheets)
    named = [title for title in titles if name is None or folded(name) == folded(title)]
    for title in [name] if name in titles else sorted(named, key=package.hidden.__contains__):
        worksheet = Worksheet(package.read(package.sheets[title]))
        values = Values(package)
        cells = values.of(worksheet, package.totals(title))
        if any(as_text(cell).strip() for cell in cells.values()):
            notes = [_choice_note(package, title)] * (name is None and len(titles) > 1)
            notes += values.notes.values()
            return _Chosen(title, worksheet, cells, notes, values.uncomputed)
    raise InputError(
        f"no sheet{'' if name is None else ' ' + repr(name)} holds a table; there are {titles}"
    )


def _choice_note(package: Package, title: str) -> str:
    titles = list(package.sheets)
    if title in package.hidden:
        return f"Read the hidden sheet {title!r} of {titles}, since no visible one holds anything."
    hidden = [other for other in titles if other in package.hidden]
    aside = f" (hidden: {', '.join(map(repr, hidden))})" * bool(hidden)
    return say("Read the sheet {!r} of {}{}; {sheet} names another.", title, titles, aside)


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
            [value if type(value) is float else None for value in values], dtype=pl.Float64
        )
