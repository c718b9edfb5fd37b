"""The file of ``--pairs`` as a table: its layout, its header, and the three columns in use."""

from __future__ import annotations

import re
from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import polars as pl

from .._errors import InputError
from . import _files, _text
from ._comments import Comments, without_comments
from ._distances import is_number
from ._loading import load
from ._phylip import read_matrix
from ._selection import found, listed
from ._sheet import (
    HeaderFinder,
    Record,
    Sheet,
    counted,
    filled,
    filled_records,
    find_header,
    folded,
    is_placeholder,
    is_value,
    numbered_header,
)
from ._spaces import ensure_no_cell_missing, is_aligned, is_spaced, squeezed
from ._titles import implied_title

#: Text that has a letter, and does not begin as a number.
_WORD = re.compile(r"(?![-+.,]?\d).*[^\W\d_].*")

#: Waits for the names of the table's rows.
_Names = Callable[[], pl.Series]


class PairFile(NamedTuple):
    sheet: Sheet
    #: Those of the two names and of the value.
    columns: list[int]
    #: What the values are called, by the header or by the tool whose layout this is.
    title: str


def read_pair_file(names: _Names, arguments: Namespace) -> PairFile:
    data = load(arguments.pairs)
    wanted = listed(arguments.pair_columns)
    if wanted and len(wanted) != 3:
        raise InputError(f"--pair-columns takes two names and a value, not {wanted}")
    reading = Namespace(
        file=arguments.pairs,
        separator=arguments.pair_separator,
        header_line=arguments.pair_header_line,
        sheet=arguments.pair_sheet,
        encoding=arguments.encoding,
        decimal=arguments.decimal,
    )
    finder: HeaderFinder = partial(find_header, wanted=wanted, line=reading.header_line)
    if reading.header_line is None and all(name.strip().isdecimal() for name in wanted):
        places = [max(int(name), 1) - 1 for name in wanted] or [0, 1, 2]
        finder = partial(_header, names=names, places=places)
    if not _files.is_text(data, arguments.pairs):
        sheet = _files.parse(data, finder, reading)
        if not len(sheet.lines) and sheet.other_sheets and reading.sheet is None:
            raise InputError("the table has no rows" + sheet.other_sheets)
        return _with_columns(sheet, wanted, arguments)
    text = _text.decoded(data, arguments.encoding)
    matrix = None if wanted or reading.header_line is not None else read_matrix(text.data)
    # Two rows of a square have as many cells as two pairs.
    if matrix is not None and not (matrix.is_plain and len(matrix.records) == 2):
        sheet, title = matrix.as_list()
        return PairFile(sheet, [0, 1, 2], title)
    data = text.data.removeprefix(text.mark.encode())
    if b"\n" not in data[: 2**16]:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data, comments = without_comments(data, names, reading.header_line)
    notes = [f"Skipped {counted(len(comments.lines), 'comment line')}."] * bool(comments.lines)
    text = text._replace(data=data, mark="", notes=text.notes + notes)
    if not re.search(rb'[^\s;,"]', data):
        cells = [pl.Series(dtype=pl.String)] * 3
        lines = pl.Series(dtype=pl.Int64)
        sheet = Sheet(["1", "2", "3"], cells, lines, has_header=False, notes=text.notes)
        return PairFile(sheet, [0, 1, 2], "")
    if reading.separator is None:
        reading.separator = _separator(_text.head(data).lstrip()[: 2**16], arguments.separator)
    return _with_columns(_parsed(text, comments, finder, wanted, reading), wanted, arguments)


def _separator(head: bytes, of_table: str | None) -> str | None:
    """That of the main table if this one has it too, or a space where there is no other."""
    if of_table is not None and of_table.encode(errors="replace") in head:
        return of_table
    return " " if is_spaced(head) else None


def _parsed(
    text: _text.Text,
    comments: Comments,
    finder: HeaderFinder,
    wanted: list[str],
    reading: Namespace,
) -> Sheet:
    """The table, with its header from a comment if it has no other."""
    keys = {_unmarked(name) for name in wanted if not name.strip().isdecimal()}
    headers = [cells for cells in comments.headers if keys <= set(map(_unmarked, cells))]
    headers = headers if reading.header_line is None else []

    def header(head: Sequence[Record]) -> Record | None:
        is_in_comment = headers and not any(keys <= set(map(_unmarked, row)) for _, row in head)
        return None if is_in_comment else finder(head)

    is_padded = reading.separator == " " and is_aligned(_text.head(text.data), wanted)
    if is_padded:
        text = text._replace(data=squeezed(text.data))
    sheet = _text.parsed(text, header, reading, comments.lines)
    if is_padded:
        ensure_no_cell_missing(sheet)
    if not sheet.has_header:
        sheet.drop_empty_margin()
        sheet.names = next((row for row in headers if len(row) == len(sheet.names)), sheet.names)
        sheet.has_header = not sheet.names[0].isdecimal()
    return sheet


def _unmarked(name: str) -> str:
    return folded(name.strip().lstrip("#"))


def _header(head: Sequence[Record], names: _Names, places: list[int]) -> Record | None:
    """The line above the first pair, if there is one. Many tools write no header."""
    records = filled_records(head)
    # Empty columns at the left are not counted.
    margin = min(next(at for at, cell in enumerate(row) if cell.strip()) for _, row in records)
    for index, (_, cells) in enumerate(records):
        words = [cell for cell in filled(cells) if could_be_title(cell)]
        if len(words) == len(filled(cells)) >= 3 and not cells[margin].strip():
            # A data frame's header, with no name above its index.
            return records[index]
        first, second, value = ("".join(cells[margin + at :][:1]).strip() for at in places)
        line, above = records[index - 1] if index else (0, [])
        has_header = len(filled(above)) >= min(3, len(filled(cells)))
        # The name of a row gives away a pair with a faulty value, unless only this line can be the
        # header.
        is_titled = could_be_title(value) and not any(map(is_value, value.split()))
        if (first and is_number(value)) or (
            (has_header or not is_titled) and (first in names() or second in names())
        ):
            if index == 0:
                return None
            return (line, above) if has_header else numbered_header(line, records[index:])
    return records[0]


def could_be_title(cell: str) -> bool:
    return bool(_WORD.fullmatch(cell)) and not is_placeholder(cell)


def _with_columns(sheet: Sheet, wanted: list[str], arguments: Namespace) -> PairFile:
    if len(sheet.lines) and (not sheet.has_header or sheet.names[0] == "1"):
        sheet.drop_empty_margin()
    if arguments.pair_columns is not None:
        columns = [at for name in wanted for at in _column(sheet, name)]
        if len(set(columns)) != 3:
            raise InputError("--pair-columns needs three different columns")
    elif len(sheet.names) < 3:
        raise InputError(
            f"a pair needs two names and a value, but there are only the columns "
            f"{sheet.names}; check the --pair-separator" + sheet.other_sheets
        )
    else:
        # A first column without a name is the index of a data frame.
        start = int(len(sheet.names) > 3 and not sheet.names[0].strip())
        columns = [start, start + 1, start + 2]
    title = sheet.names[columns[2]].strip()
    if not len(sheet.lines) and sheet.has_guessed_header(arguments.pair_header_line):
        _ensure_header(sheet, columns)
    is_unnamed = title.isdecimal() or re.fullmatch(r"(column_|V|X)\d+", title)
    return PairFile(sheet, columns, implied_title(sheet, columns[2]) if is_unnamed else title)


def _column(sheet: Sheet, name: str) -> list[int]:
    is_place = name.strip().isdecimal() and 1 <= int(name) <= len(sheet.names)
    if is_place and not (sheet.has_header and sheet.matches(name)):
        return [int(name) - 1]
    if not sheet.matches(name) and _unmarked(name) == _unmarked(sheet.names[0]):
        return [0]
    return found(sheet, name, "--pair-columns")


def _ensure_header(sheet: Sheet, columns: list[int]) -> None:
    """A lone line that is a faulty pair must not pass for a list without pairs."""
    titles = [sheet.names[at].strip() for at in columns]
    if not all(map(could_be_title, titles)) or any(map(is_value, sheet.names)):
        raise InputError(
            f"the only line, {sheet.names}, is neither a header nor two names and a number; check "
            "--pair-columns and the --pair-separator"
        )
