"""The square table of distances of ``--metric precomputed``."""

from __future__ import annotations

import re
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError, message_of
from .._messages import value_in
from .._solvers.nearest_outside import nearest_outside
from . import _files, _text
from ._arguments import NEW_COLUMNS
from ._contradictions import ensure_consistent
from ._distances import is_number, read_values
from ._doubts import warn_of_doubts
from ._given import Given
from ._loading import load
from ._numbers import is_numeric
from ._phylip import Square, read_matrix
from ._selection import as_names, found, named_in_flags, plain_name
from ._sheet import (
    Record,
    Sheet,
    counted,
    filled,
    filled_records,
    find_header,
    folded,
    numbered_header,
)
from ._spaces import is_aligned, is_spaced, squeezed

_NO_COLUMN = "has no column of its own; rows and columns need the same names"


def read_sheet(arguments: Namespace) -> Sheet:
    """The table, whose header may be missing or may hold numbers."""
    data = load(arguments.file)
    read = partial(_files.parse, data)
    if _files.is_text(data, arguments.file):
        text = _text.decoded(data, arguments.encoding)
        matrix = read_matrix(text.data) if arguments.header_line is None else None
        if matrix is not None and not matrix.is_plain:
            return matrix.as_square(text, arguments.similarity)
        head = _text.head(text.data)
        if arguments.separator is None and is_spaced(head):
            arguments.separator = " "
        if arguments.separator == " " and is_aligned(head):
            mark = text.mark.encode()
            text = text._replace(data=mark + squeezed(text.data.removeprefix(mark)))
        read = partial(_text.parsed, text)
    if arguments.header_line is not None:
        return read(partial(_given_header, line=arguments.header_line), arguments)
    sheet = read(partial(_header, wanted=named_in_flags(arguments)), arguments)
    if sheet.parquet is not None or (sheet.has_header and sheet.names[0] != "1"):
        return sheet
    sheet.drop_empty_margin()
    # Names that are numbers show only in the count of lines.
    has_names = not is_number(sheet.cells[0][0] or "") if len(sheet.lines) else False
    if len(sheet.lines) == len(sheet.names) - has_names + 1 > 2:
        return read(partial(_given_header, line=sheet.lines[0]), arguments)
    return sheet


def _given_header(head: Sequence[Record], line: int) -> Record | None:
    header = find_header(head, [], line)
    return header and _with_corner(header, head)


def _with_corner(header: Record, head: Sequence[Record]) -> Record:
    """R writes no cell above the names of the rows."""
    line, cells = header
    below = next((row for at, row in head if at > line and filled(row)), [])
    lacks_corner = len(below) == len(cells) + 1 and below[-1].strip() and cells[0].strip()
    return (line, ["", *cells]) if lacks_corner else header


def _header(head: Sequence[Record], wanted: list[str]) -> Record | None:
    records = filled_records(head)
    # The rows are the fullest lines, and a header lacks at most its corner.
    width = len(filled(records[-1][1]))
    index = next(at for at, (_, cells) in enumerate(records) if len(filled(cells)) >= width - 1)
    while index + 1 < len(records) and records[index + 1][0] > records[index][0] + 1:
        # An empty line sets off a title, unless that is a full line of the table.
        if len(filled(records[index][1])) >= width or len(filled(records[index][1])) > 2:
            break
        index += 1
    cells = filled(records[index][1])
    is_header = (
        len(cells) < width
        or 2 * sum(map(is_number, cells[1:])) < len(cells) - 1
        or bool(
            set(map(folded, wanted)) & set(map(folded, cells)) - set(map(str, range(width + 1)))
        )
        or not is_number(cells[-1])
    )
    if is_header:
        return _with_corner(records[index], records)
    return numbered_header(records[index - 1][0], records[index:]) if index else None


@dataclass
class _Stacked(Sheet):
    """The columns of a square table one below the other, so that all are read at once and alike."""

    table: Sheet | None = None
    columns: list[int] = field(default_factory=list)

    def fault(self, column: int, faulty: pl.Series, complaint: str) -> InputError:
        assert self.table is not None
        by_row = faulty.to_numpy().reshape(len(self.columns), -1).T
        at = int(by_row.argmax()) % len(self.columns)
        return self.table.fault(self.columns[at], pl.Series(by_row[:, at]), complaint)


def read_square(sheet: Sheet, taken: list[int], arguments: Namespace) -> NDArray[Any]:
    """The distances in the order of the rows. The ``taken`` columns hold other things."""
    columns = _columns(sheet, taken, arguments)
    count = len(columns)
    stacked = _Stacked(
        ["distances"], [], sheet.lines, dialect=sheet.dialect, table=sheet, columns=columns
    )
    cells = [sheet.cells[at] for at in columns]
    if sheet.parquet is None:
        stacked.cells = [pl.concat(cells, rechunk=True)]
        # The numbers of a workbook need no decimal mark.
        known = [sheet.typed.get(at, sheet.partly_typed.get(at)) for at in columns]
        if any(numbers is not None for numbers in known):
            unknown = pl.repeat(None, count, dtype=pl.Float64, eager=True)
            stacked.partly_typed[0] = pl.concat(
                [numbers.cast(pl.Float64) if numbers is not None else unknown for numbers in known]
            )
    else:
        for at, column in zip(columns, cells, strict=True):
            if not (column.dtype.is_numeric() or column.dtype == pl.String):
                raise InputError(f"column {sheet.names[at]!r} holds {column.dtype}, not numbers")
        types = {column.dtype for column in cells}
        common = pl.String if types & {pl.String} else pl.Float64
        stacked.cells = [
            pl.concat([column.cast(common) if len(types) > 1 else column for column in cells])
        ]
    rows = np.tile(np.arange(count, dtype=np.uint32), count)
    given = Given(*read_values(stacked, 0, arguments), rows, np.eye(count, dtype=bool).ravel())
    ensure_consistent(stacked, 0, given, arguments.similarity)
    matrix = given.distances.reshape(count, count).T
    # Narrow floats are symmetric only up to their own rounding.
    checked = matrix.astype(np.float32) if stacked.cells[0].dtype == pl.Float32 else matrix
    _ensure_distances(sheet, columns, checked, arguments)
    if isinstance(sheet, Square) and not sheet.layout.has_diagonal:
        # A diagonal that was filled in says nothing about the scale.
        given = Given._make(field[~given.is_self] for field in given)
    warn_of_doubts(given, sheet.title if isinstance(sheet, Square) else "", "the table", arguments)
    return checked


def _ensure_distances(
    sheet: Sheet, columns: list[int], matrix: NDArray[Any], arguments: Namespace
) -> None:
    """Has the library judge the matrix, which allows for rounding, and names the cell at fault."""

    def fault(row: int, column: int, complaint: str) -> InputError:
        return sheet.fault(columns[column], pl.Series(np.arange(len(matrix)) == row), complaint)

    if (matrix.diagonal() < 0).any():
        row = int(matrix.diagonal().argmin())
        raise fault(row, row, "gives a row a negative distance from itself")
    try:
        # With a single label, nothing is measured.
        nearest_outside(np.ascontiguousarray(matrix.T), np.zeros(len(matrix)), metric="precomputed")
    except InputError as error:
        remedy, entry = (value_in(message_of(error), kind) for kind in ("remedy", "entry"))
        if remedy == "to_distances":
            complaint = (
                "is on the diagonal, which must be 0; for similarities, pass --similarity"
                if arguments.similarity is None
                else f"is on the diagonal, which must equal --similarity {arguments.similarity}"
            )
            raise fault(entry[0], entry[1], complaint) from None
        if remedy == "symmetrize":
            row, other = entry
            mirror = f"{sheet.place(other)}, column {sheet.names[columns[row]].strip()!r}"
            complaint = (
                f"differs from {sheet.cells[columns[row]][other]!r} in {mirror}, so the table is "
                "not symmetric; make them equal, or list both in --pairs, where the least counts"
            )
            raise fault(row, other, complaint) from None
        raise


def _columns(sheet: Sheet, taken: list[int], arguments: Namespace) -> list[int]:
    """The column of each row in turn."""
    count = len(sheet.lines)
    chosen = found(sheet, arguments.columns, "--columns")
    free = chosen or [at for at in range(len(sheet.names)) if at not in taken]
    candidates = [at for at in (0, len(sheet.names) - 1) if at not in chosen]
    if sheet.has_header:
        for at in candidates:
            if by_name := columns_named_in(sheet, at, free):
                unused = [sheet.names[other].strip() for other in {*free} - {at, *by_name}]
                _ensure_no_rows_missing(sheet, {*free} - {at, *by_name})
                sheet.notes += [f"Not measured: {', '.join(sorted(unused)[:12])}."] * bool(unused)
                return by_name
    has_names = sheet.has_header and not is_numeric(sheet, free[0]) if free else False
    if (len(free) == count + 1 or (has_names and len(free) > 1)) and not chosen:
        is_indexed = sheet.names[free[-1]].startswith("__index_level_")
        _ensure_same_order(sheet, free.pop(-is_indexed), free)
    if len(free) != count:
        raise InputError(
            f"with --metric precomputed the table must be square, but it has "
            f"{counted(count, 'row')} and {counted(len(free), 'column')}; a list of pairs goes "
            f"with --pairs, and --header-line or --separator may mend the reading"
            + sheet.other_sheets
        )
    return free


def columns_named_in(sheet: Sheet, column: int, among: Sequence[int]) -> list[int] | None:
    """For each row, the column that its cell names, if each names one of its own."""
    cells = sheet.cells[column]
    if len(cells) > len(among) or not (cells.dtype.is_integer() or _is_text(cells)):
        return None
    names = as_names(sheet, column)
    for key in () if names.null_count() else (plain_name, _loose_name):
        places = {key(sheet.names[at]): at for at in among if at != column}
        columns = [places.get(key(name), -1) for name in names]
        if -1 not in columns and len(set(columns)) == len(columns):
            return columns
    return None


def _loose_name(name: str) -> str:
    """A name in any letter case, and as R writes it in a header: 1-a becomes X1.a."""
    return re.sub(r"\W", ".", re.sub(r"^x(?=\d)", "", folded(name)))


def _is_text(cells: pl.Series) -> bool:
    return cells.dtype in (pl.String, pl.Categorical, pl.Enum)


def _ensure_no_rows_missing(sheet: Sheet, unused: set[int]) -> None:
    """A further column of numbers may be distances to a row that is gone."""
    for at in sorted(unused):
        if is_numeric(sheet, at) and sheet.names[at].strip() not in NEW_COLUMNS:
            raise InputError(
                f"column {sheet.names[at].strip()!r} has no row of that name, so the table is not "
                "square; add that row, or delete the column"
            )


def _ensure_same_order(sheet: Sheet, column: int, columns: list[int]) -> None:
    """Columns that lack the names of the rows go by position, if nothing speaks against that."""
    header = [plain_name(sheet.names[at]) for at in columns]
    if not sheet.has_header or _is_running(header):
        return
    names = as_names(sheet, column).fill_null("").to_list()
    if _is_running(names) and not set(names) & set(header):
        return
    # A header may repeat a name, in the same order as the rows do.
    if names == header or (len(names) != len(header) and set(names) <= set(header)):
        return
    known = set(header)
    faulty = (
        pl.Series([name not in known for name in names]) | ~pl.Series(names).is_first_distinct()
    )
    if faulty.any():
        raise sheet.fault(column, faulty, _NO_COLUMN)
    raise InputError("the names of the rows and of the columns do not match one to one")


def _is_running(names: list[str]) -> bool:
    """Whether these are a program's default names, such as V1, V2, V3."""
    first = re.fullmatch(r"(\D*)([0-2])", names[0]) if names else None
    return bool(first and names == [f"{first[1]}{int(first[2]) + at}" for at in range(len(names))])


def ensure_not_phylip(data: bytes) -> None:
    if read_matrix(data) is not None:
        raise InputError("this is a matrix in a PHYLIP layout; pass --metric precomputed")


def ensure_not_square(sheet: Sheet) -> None:
    """Refuses to measure the rows of a table of distances as if they were coordinates."""
    if not sheet.has_header or len(sheet.lines) < 2:
        return
    everything = range(len(sheet.names))
    if any(columns_named_in(sheet, at, everything) for at in (0, everything[-1])):
        raise InputError(
            "the header repeats the names of the rows, so this looks like a table of distances; "
            "pass --metric precomputed, or name --columns to measure them as coordinates"
        )
