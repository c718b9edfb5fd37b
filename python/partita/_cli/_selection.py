"""Which columns the command uses, and their values."""

from __future__ import annotations

import csv
import re
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import polars as pl

from .._errors import InputError
from .._inputs.places import is_spherical, place_columns
from ._numbers import is_numeric, read_numbers
from ._sheet import Sheet, folded, is_value
from ._times import duration, is_temporal, read_times

_TOTAL = re.compile(r"(grand |sub)?(total|totals|totale?|totaal|sum|summe|gesamt)\W*")


class Selection(NamedTuple):
    #: The columns below, as numbers, times or keys.
    frame: pl.DataFrame
    columns: list[str]
    weights: str | None
    by: list[str]
    #: The same values, by the sheet's numbers for them.
    values: dict[int, pl.Series]


def listed(names: str | None) -> list[str]:
    """The names in a flag's value, which may be quoted as in a CSV."""
    parts = next(
        csv.reader([(names or "").replace("\n", " ").replace("\r", " ")], skipinitialspace=True)
    )
    return [name for name in parts if name.strip()]


def select(sheet: Sheet, arguments: Namespace) -> Selection:
    if not len(sheet.lines):
        raise InputError(f"the table has no rows{sheet.other_sheets}")
    by = _found(sheet, arguments.by, "--by")
    weights = _found(sheet, arguments.weights, "--weights")
    if len(weights) > 1:
        raise InputError("--weights takes one column")
    columns = _found(sheet, arguments.columns, "--columns") or _usable(
        sheet, by + weights, arguments
    )
    if is_spherical(arguments.metric):
        places = place_columns([sheet.names[at] for at in columns], arguments.columns is None)
        columns = [columns[at] for at in places]
    names = {index: sheet.names[index].strip() for index in columns + weights + by}
    if len(set(names.values())) < len(names):
        raise InputError(f"several of the columns {list(names.values())} share a name; rename one")
    if arguments.command == "min-range" and len(columns) > 1:
        raise InputError(
            f"min-range takes one column; choose among {[names[at] for at in columns]} with "
            "--columns"
        )
    with ThreadPoolExecutor(min(4, len(columns + weights))) as pool:
        read = pool.map(lambda index: _values(sheet, index, arguments), columns + weights)
        values = dict(zip(columns + weights, read, strict=True))
    _ensure_no_total(sheet, values)
    for index in weights:
        if values[index].dtype.is_numeric() and (values[index] < 0).any():
            raise sheet.fault(index, values[index] < 0, "is negative, which a weight cannot be")
    keys = {index: _keys(sheet.cells[index]) for index in by}
    frame = pl.DataFrame({names[index]: own for index, own in (keys | values).items()})
    measured, weighed, grouped = ([names[index] for index in own] for own in (columns, weights, by))
    return Selection(frame, measured, weighed[0] if weighed else None, grouped, values)


def _found(sheet: Sheet, names: str | None, flag: str) -> list[int]:
    if names is None:
        return []
    columns = []
    for name in [names] if sheet.matches(names) and names.strip() else listed(names) or [names]:
        matches = sheet.matches(name) if name.strip() else []
        if len(matches) != 1:
            count = "several columns are" if matches else "no column is"
            raise InputError(
                f"{flag}: {count} called {name!r}; there are {[own.strip() for own in sheet.names]}"
                + sheet.other_sheets
            )
        if matches[0] in sheet.unreadable:
            raise InputError(f"column {name!r} cannot be read: {sheet.unreadable[matches[0]]}")
        if matches[0] in columns:
            raise InputError(f"{flag} names {name!r} twice")
        columns += matches
    return columns


def _usable(sheet: Sheet, taken: list[int], arguments: Namespace) -> list[int]:
    """The numeric columns; or those of times, if a duration is given or there are no others."""
    taken = taken + sheet.matches(arguments.name)
    named = (
        at
        for at, name in enumerate(sheet.names)
        if name.strip() and not name.startswith("__index_level_")
    )
    free = [index for index in named if index not in taken]
    wants_times = duration(getattr(arguments, "max_diameter", "")) is not None
    columns = [index for index in free if not wants_times and is_numeric(sheet, index)]
    columns = columns or [index for index in free if is_temporal(sheet, index)]
    if not columns:
        kind = "dates or times" if wants_times else "numbers"
        raise InputError(
            f"none of the columns {sheet.names} holds {kind}; name some with --columns, or check "
            f"the --separator{sheet.other_sheets}"
        )
    is_guess = sheet.has_header and arguments.header_line is None and sheet.unit == "line"
    if is_guess and all(is_value(sheet.names[index]) for index in columns):
        raise InputError(
            f"the header {sheet.names} looks like data; pass --header-line 0 if there is no "
            "header, or else name the columns with --columns"
        )
    if unused := [sheet.names[index].strip() for index in free if index not in columns]:
        sheet.notes.append(f"Not measured: {', '.join(unused[:12])}{', ...' * (len(unused) > 12)}.")
    return columns


def _values(sheet: Sheet, column: int, arguments: Namespace) -> pl.Series:
    cells = sheet.typed.get(column, sheet.cells[column])
    if cells.dtype in (pl.Categorical, pl.Enum):
        raise InputError(f"column {sheet.names[column]!r} holds categories, not numbers or times")
    if cells.dtype == pl.String:
        if is_temporal(sheet, column):
            return read_times(sheet, column, arguments.date_order)
        return read_numbers(sheet, column, arguments.decimal)
    faulty = cells.is_null() | ~cells.is_finite() if cells.dtype.is_float() else cells.is_null()
    if faulty.any():
        raise sheet.fault(column, faulty, "is not a finite number")
    return cells.cast(pl.Int64).cast(pl.Duration("ns")) if cells.dtype == pl.Time else cells


def _ensure_no_total(sheet: Sheet, values: dict[int, pl.Series]) -> None:
    """Refuses a last row that is called a total, and is one."""
    labels = [cells[-1] for cells in sheet.cells if cells.dtype == pl.String and cells[-1]]
    if len(sheet.lines) < 3 or not any(_TOTAL.fullmatch(folded(label)) for label in labels):
        return
    for own in (own.cast(pl.Float64) for own in values.values() if own.dtype.is_numeric()):
        if abs(own.head(-1).sum() - own[-1]) < 0.01 * abs(own[-1]):
            raise InputError(f"{sheet.place(len(own) - 1)} holds totals, not data; delete that row")


def _keys(cells: pl.Series) -> pl.Series:
    return (
        cells.str.strip_chars().str.normalize("NFC").replace("", None)
        if cells.dtype == pl.String
        else cells
    )
