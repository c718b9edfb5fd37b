"""Which columns the command uses, and their values."""

from __future__ import annotations

import csv
import re
import unicodedata
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import polars as pl

from .._errors import InputError
from .._inputs.places import is_spherical, place_columns
from ._arguments import LIMITS
from ._misreads import check_measured
from ._numbers import is_numeric, read_numbers
from ._sheet import Sheet, folded, is_placeholder, is_value
from ._times import duration, is_temporal, read_times

_LABELS = ("groups", "stratify", "folds")
_TOTAL = re.compile(r"(grand |sub)?(total|totals|totale?|totaal|sum|summe|gesamt)\W*")


class Selection(NamedTuple):
    #: The columns below, as numbers, times or keys.
    frame: pl.DataFrame
    #: Empty where the distances are given.
    columns: list[str]
    weights: str | None
    by: list[str]
    #: The same values, by the sheet's numbers for them.
    values: dict[int, pl.Series]
    #: The columns of ``groups``, ``stratify`` and ``folds``, as far as they are given.
    labels: dict[str, str]
    #: The sheet's number for the column of ``--id``, or -1.
    id_column: int
    #: The sheet's numbers for the columns that hold no distances or coordinates.
    taken: list[int]


def listed(names: str | None) -> list[str]:
    """The names in a flag's value, which may be quoted as in a CSV."""
    parts = next(
        csv.reader([(names or "").replace("\n", " ").replace("\r", " ")], skipinitialspace=True)
    )
    return [name for name in parts if name.strip()]


def named_in_flags(arguments: Namespace) -> list[str]:
    """Some names that the header must hold."""
    flags = (getattr(arguments, flag, None) for flag in ("id", *_LABELS))
    return listed(arguments.columns) or [name for name in flags if name is not None]


def select(sheet: Sheet, arguments: Namespace) -> Selection:
    if not len(sheet.lines):
        raise InputError("the table has no rows" + sheet.other_sheets)
    by = found(sheet, arguments.by, "--by")
    weights = _one(sheet, arguments, "weights")
    ids = _one(sheet, arguments, "id")
    labels = {flag: at for flag in _LABELS for at in _one(sheet, arguments, flag)}
    taken = [*by, *weights, *labels.values(), *sheet.matches(arguments.name)]
    columns = []
    if arguments.metric != "precomputed":
        columns = found(sheet, arguments.columns, "--columns") or _usable(sheet, taken, arguments)
    if is_spherical(arguments.metric):
        places = place_columns([sheet.names[at] for at in columns], arguments.columns is None)
        columns = [columns[at] for at in places]
    sheet.ensure_computed([*columns, *weights, *by, *ids, *labels.values()])
    check_measured(sheet, columns, arguments)
    names = {
        index: sheet.names[index].strip() for index in [*columns, *weights, *by, *labels.values()]
    }
    if len(set(names.values())) < len(names):
        raise InputError(f"several of the columns {list(names.values())} share a name; rename one")
    if arguments.command == "min-range" and len(columns) > 1:
        raise InputError(
            f"min-range takes one column; choose among {[names[at] for at in columns]} with "
            "--columns"
        )
    with ThreadPoolExecutor(min(4, len(columns + weights)) or 1) as pool:
        read = pool.map(lambda index: _values(sheet, index, arguments), columns + weights)
        values = dict(zip(columns + weights, read, strict=True))
    _ensure_no_total(sheet, values)
    for index in weights:
        if values[index].dtype.is_numeric() and (values[index] < 0).any():
            raise sheet.fault(index, values[index] < 0, "is negative, which a weight cannot be")
    keys = {index: _keys(sheet.cells[index]) for index in by}
    keys |= {index: _labels(sheet, index, flag) for flag, index in labels.items()}
    # Where no column is used, the frame still needs the rows.
    frame = pl.DataFrame(
        {names[index]: column for index, column in (keys | values).items()} or {"line": sheet.lines}
    )
    measured, weighed, grouped = (
        [names[index] for index in chosen] for chosen in (columns, weights, by)
    )
    return Selection(
        frame=frame,
        columns=measured,
        weights=weighed[0] if weighed else None,
        by=grouped,
        values=values,
        labels={flag: names[index] for flag, index in labels.items()},
        id_column=ids[0] if ids else -1,
        taken=taken,
    )


def _one(sheet: Sheet, arguments: Namespace, flag: str) -> list[int]:
    """The column of a flag, if that was given."""
    columns = found(sheet, getattr(arguments, flag, None), f"--{flag}")
    if len(columns) > 1:
        raise InputError(f"--{flag} takes one column")
    return columns


def found(sheet: Sheet, names: str | None, flag: str) -> list[int]:
    if names is None:
        return []
    columns = []
    for name in [names] if sheet.matches(names) and names.strip() else listed(names) or [names]:
        matches = sheet.matches(name) if name.strip() else []
        if len(matches) != 1:
            count = "several columns are" if matches else "no column is"
            raise InputError(
                f"{flag}: {count} called {name!r}; there are {list(map(str.strip, sheet.names))}"
                + sheet.other_sheets
            )
        if matches[0] in sheet.unreadable:
            raise InputError(f"column {name!r} cannot be read: {sheet.unreadable[matches[0]]}")
        if matches[0] in columns:
            raise InputError(f"{flag} names {name!r} twice")
        columns += matches
    return columns


def _usable(sheet: Sheet, taken: list[int], arguments: Namespace) -> list[int]:
    """The numeric columns; or those of times, if a duration is given or there are no others.

    Columns of vectors come last, except in folds and leaks, where they come first.
    """
    named = (
        at
        for at, name in enumerate(sheet.names)
        if name.strip() and not name.startswith("__index_level_")
    )
    free = [index for index in named if index not in taken]
    limits = (getattr(arguments, name, None) for name in LIMITS)
    wants_times = any(duration(limit or "") is not None for limit in limits)
    vectors = [index for index in free if not wants_times and _holds_vectors(sheet.cells[index])]
    columns = vectors if arguments.command in ("folds", "leaks") else []
    columns = columns or [index for index in free if not wants_times and is_numeric(sheet, index)]
    columns = columns or [index for index in free if is_temporal(sheet, index)] or vectors
    if not columns:
        kind = "dates or times" if wants_times else "numbers"
        raise InputError(
            f"none of the columns {sheet.names} holds {kind}; name some with --columns, or check "
            "the --separator" + sheet.other_sheets
        )
    titles = [sheet.names[index].strip() for index in columns]
    # NA alone may well name a column.
    is_data = titles != ["NA"] and all(is_value(title) or is_placeholder(title) for title in titles)
    if sheet.has_guessed_header(arguments.header_line) and is_data:
        raise InputError(
            f"the header {sheet.names} looks like data; pass --header-line 0 if there is no "
            "header, or else name the columns with --columns"
        )
    if unused := [sheet.names[index].strip() for index in free if index not in columns]:
        sheet.notes.append(f"Not measured: {', '.join(unused[:12])}{', ...' * (len(unused) > 12)}.")
    if vectors and vectors != columns:
        sheet.notes.append(f"--columns {sheet.names[vectors[0]]} would measure its vectors.")
    return columns


def _holds_vectors(cells: pl.Series) -> bool:
    if not isinstance(cells.dtype, pl.List | pl.Array):
        return False
    return cells.dtype.inner.is_numeric() or cells.dtype.inner == pl.Boolean


def _labels(sheet: Sheet, column: int, flag: str) -> pl.Series:
    """Groups, classes or folds. Only a fold may be missing."""
    cells = sheet.cells[column]
    if cells.dtype.is_nested():
        raise InputError(f"--{flag}: column {sheet.names[column]!r} holds lists or records")
    keys = _keys(cells.cast(pl.String) if cells.dtype in (pl.Categorical, pl.Enum) else cells)
    is_missing = keys.is_null() | keys.is_nan() if keys.dtype.is_float() else keys.is_null()
    if flag != "folds" and is_missing.any():
        raise sheet.fault(column, is_missing, "is no label; fill it in, or delete the row")
    if flag == "stratify" and keys.dtype == pl.String and keys.str.contains(r"^[-+\d.,eE]+$").all():
        numbers = keys.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
        is_fraction = (numbers != numbers.floor()).fill_null(False)
        # A few values such as 0.5 and 1.5 can be classes, but measurements are not.
        if is_fraction.any() and 2 * keys.n_unique() > len(keys):
            raise sheet.fault(column, is_fraction, "is no class; bin continuous values first")
    return keys


def plain_name(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip())


def as_names(sheet: Sheet, column: int) -> pl.Series:
    """A column of names as text, each as `plain_name` has it, and null where it is empty."""
    cells = sheet.cells[column]
    if cells.dtype.is_nested() or cells.dtype == pl.Binary:
        raise InputError(f"column {sheet.names[column]!r} holds {cells.dtype}, not names")
    text = cells.cast(pl.String)
    return _keys(text.str.strip_suffix(".0") if cells.dtype.is_float() else text)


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
    for numbers in (each.cast(pl.Float64) for each in values.values() if each.dtype.is_numeric()):
        if abs(numbers.head(-1).sum() - numbers[-1]) < 0.01 * abs(numbers[-1]):
            raise InputError(
                f"{sheet.place(len(numbers) - 1)} holds totals, not data; delete that row"
            )


def _keys(cells: pl.Series) -> pl.Series:
    return (
        cells.str.strip_chars().str.normalize("NFC").replace("", None)
        if cells.dtype == pl.String
        else cells
    )
