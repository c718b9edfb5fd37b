"""Reads a table in whatever format it has, and writes one by its extension."""

from __future__ import annotations

import io
import os
import stat
import sys
import tempfile
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

import polars as pl

from .._errors import InputError, requires_extra
from . import _text
from ._numbers import as_stored
from ._sheet import Dialect, HeaderFinder, Sheet
from ._times import is_on_calendar

EXTENSIONS = (".csv", ".tsv", ".txt", ".parquet", ".xlsx", ".xlsm")
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a locked workbook; save it as xlsx or CSV",
    b"\x1f\x8b": "compressed; unpack it first",
}


def is_text(data: bytes, file: str) -> bool:
    is_parquet = (data.startswith(b"PAR1") and b"\0" in data) or file.lower().endswith(".parquet")
    return not (is_parquet or data.startswith((b"PK\x03\x04", *_UNREADABLE)))


def parse(data: bytes, find_header: HeaderFinder, arguments: Namespace) -> Sheet:
    for magic, what in _UNREADABLE.items():
        if data.startswith(magic):
            raise InputError(f"the file is {what}")
    if data.startswith(b"PK\x03\x04"):
        with requires_extra("cli", "xlsx"):
            from . import _workbook
        return _workbook.read(data, find_header, arguments)
    if is_text(data, arguments.file):
        return _text.read(data, find_header, arguments)
    with requires_extra("cli", "Parquet"):
        from . import _parquet
    return _parquet.read(data)


def ensure_writable(path: Path, extensions: tuple[str, ...]) -> None:
    """Fails before the work rather than after it."""
    if path.suffix.lower() not in extensions:
        raise InputError(f"{path} must end in one of {', '.join(extensions)}")
    if path.is_dir() or not path.resolve().parent.is_dir():
        raise InputError(
            f"{path} is a folder" if path.is_dir() else f"the folder of {path} does not exist"
        )
    if not os.access(path if path.exists() else path.resolve().parent, os.W_OK):
        raise InputError(f"{path} may not be written")


def _extension(arguments: Namespace) -> str:
    return "" if arguments.output is None else str(arguments.output.suffix.lower())


def _is_in_place(sheet: Sheet, arguments: Namespace) -> bool:
    path: Path | None = arguments.output
    if path is None or not path.is_file():
        return False
    if arguments.file != "-":
        return path.samefile(arguments.file)
    # A workbook may have come through a pipe from the file that it is about to replace.
    return sheet.workbook is not None and path.read_bytes() == sheet.workbook.package.data


def ensure_convertible(sheet: Sheet, arguments: Namespace) -> None:
    """Refuses, before the work, an output whose format would lose some of the input."""
    extension = _extension(arguments)
    if extension == ".xlsm" and not (sheet.workbook and sheet.workbook.package.allows_macros()):
        raise InputError("only an xlsm workbook can be written as .xlsm; write .xlsx")
    is_converted = (sheet.workbook and extension not in (".xlsx", ".xlsm")) or (
        sheet.parquet and extension != ".parquet"
    )
    if not is_converted:
        return
    if _is_in_place(sheet, arguments):
        raise InputError(
            f"{arguments.output} is {'a workbook' if sheet.workbook else 'a Parquet file'}, of "
            f"which {extension} would keep only the values; write to another file"
        )
    for at, reason in sheet.unreadable.items():
        raise InputError(
            f"column {sheet.names[at]!r} would be lost ({reason}); use -o with .parquet"
        )
    for name, cells in zip(sheet.names, sheet.cells, strict=True):
        if cells.dtype.is_nested() and extension != ".xlsx":
            raise InputError(
                f"column {name!r} holds lists or records, which cannot be written as text; use -o "
                "with .parquet, or --json"
            )
        if cells.dtype in (pl.Date, pl.Datetime) and not is_on_calendar(cells):
            raise InputError(
                f"column {name!r} has dates too far away to be written out; use -o with .parquet"
            )
    sheet.notes += [
        f"Column {sheet.names[at]!r} has the type {kind}, and is written as Parquet stores it."
        for at, kind in sheet.extension_types.items()
    ]


def labelled(
    sheet: Sheet, labels: pl.Series, values: dict[int, pl.Series], arguments: Namespace
) -> Iterable[bytes]:
    """The table with its new column, in the format of the output."""
    path: Path | None = arguments.output
    extension = _extension(arguments)
    is_in_place = _is_in_place(sheet, arguments)
    replaced = next(iter(sheet.matches(arguments.name)), None)
    if sheet.parquet and extension == ".parquet":
        from . import _parquet

        return [_parquet.amended(sheet, arguments.name, labels, replaced)]
    if sheet.workbook and (is_in_place or extension == ".xlsm"):
        from . import _workbook

        return [_workbook.amended(sheet, arguments.name, labels, replaced)]
    names = list(sheet.names)
    cells = list(sheet.cells)
    if extension in (".parquet", ".xlsx") and not sheet.parquet:
        cells = [
            sheet.typed[at] if at in sheet.typed else as_stored(column, values.get(at))
            for at, column in enumerate(cells)
        ]
    at = len(names) if replaced is None else replaced
    names[at : at + 1], cells[at : at + 1] = [arguments.name], [labels]
    if extension == ".parquet":
        if len(set(names)) < len(names):
            raise InputError("Parquet needs a name of its own for each column; write .csv or .xlsx")
        out = io.BytesIO()
        pl.DataFrame(dict(zip(names, cells, strict=True))).write_parquet(out)
        return [out.getvalue()]
    if extension == ".xlsx":
        with requires_extra("cli", "xlsx"):
            from . import _workbook
        if sheet.workbook:
            sheet.notes.append(f"{path} holds only the values of the sheet that was read.")
        return [_workbook.written(names, sheet.has_header, cells, sheet.workbook, at)]
    dialect = sheet.dialect or Dialect()
    if path is None:
        dialect = Dialect(dialect.separator)
    elif not is_in_place:
        is_tabbed = dialect.separator == "\t" and arguments.file.lower().endswith(".tsv")
        separator = (
            "\t"
            if extension == ".tsv"
            else ","
            if is_tabbed and extension == ".csv"
            else dialect.separator
        )
        dialect = dialect._replace(separator=separator, preamble="")
    return _text.written(names if sheet.has_header else None, cells, dialect)


def write(path: Path | None, pieces: Iterable[bytes]) -> None:
    """To standard output, or to a file that appears whole or not at all."""
    if path is None:
        for piece in pieces:
            rest = memoryview(piece)
            while rest:
                rest = rest[sys.stdout.buffer.write(rest) :]
        sys.stdout.buffer.flush()
        return
    target = path.resolve()
    if target.exists() and not target.is_file():
        target.write_bytes(b"".join(pieces))
        return
    mask = os.umask(0)
    os.umask(mask)
    mode = stat.S_IMODE(target.stat().st_mode) if target.exists() else 0o666 & ~mask
    handle, name = tempfile.mkstemp(dir=target.parent, prefix=".partita-")
    try:
        with open(handle, "wb") as out:
            out.writelines(pieces)
            out.flush()
            os.fsync(handle)
        os.chmod(name, mode)
        os.replace(name, target)
    finally:
        Path(name).unlink(missing_ok=True)
