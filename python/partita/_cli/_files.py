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

from .._errors import InputError, needing
from . import _text
from ._numbers import as_stored
from ._selection import listed
from ._sheet import Dialect, Sheet

EXTENSIONS = (".csv", ".tsv", ".txt", ".parquet", ".xlsx")
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a locked workbook; save it as xlsx or CSV",
    b"\x1f\x8b": "compressed; unpack it first",
}


def read(arguments: Namespace) -> Sheet:
    data = sys.stdin.buffer.read() if arguments.file == "-" else Path(arguments.file).read_bytes()
    wanted = listed(arguments.columns)
    for magic, what in _UNREADABLE.items():
        if data.startswith(magic):
            raise InputError(f"the file is {what}")
    if data.startswith(b"PK\x03\x04"):
        with needing("cli", "xlsx"):
            from . import _workbook
        return _workbook.read(data, wanted, arguments)
    if not (data.startswith(b"PAR1") and b"\0" in data) and not arguments.file.lower().endswith(
        ".parquet"
    ):
        return _text.read(data, wanted, arguments)
    try:
        frame = pl.read_parquet(io.BytesIO(data))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise InputError(f"the file is no readable Parquet table: {error}") from error
    return Sheet(
        frame.columns, frame.get_columns(), pl.int_range(1, len(frame) + 1, eager=True), "row"
    )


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


def labelled(
    sheet: Sheet, labels: pl.Series, values: dict[int, pl.Series], arguments: Namespace
) -> Iterable[bytes]:
    """The table with its new column, in the format of the output."""
    path: Path | None = arguments.output
    extension = "" if path is None else path.suffix.lower()
    is_in_place = (
        path is not None
        and path.exists()
        and arguments.file != "-"
        and path.samefile(arguments.file)
    )
    replaced = next(iter(sheet.matches(arguments.name)), None)
    names, cells = list(sheet.names), list(sheet.cells)
    if extension in (".parquet", ".xlsx") and sheet.unit == "line":
        cells = [
            sheet.typed.get(at, as_stored(own, values.get(at))) for at, own in enumerate(cells)
        ]
    at = len(names) if replaced is None else replaced
    names[at : at + 1], cells[at : at + 1] = [arguments.name], [labels]
    header = names if sheet.has_header else None
    if extension == ".parquet":
        if len(set(names)) < len(names):
            raise InputError("Parquet needs a name of its own for each column; write .csv or .xlsx")
        out = io.BytesIO()
        pl.DataFrame(dict(zip(names, cells, strict=True))).write_parquet(out)
        return [out.getvalue()]
    if extension == ".xlsx":
        with needing("cli", "xlsx"):
            from ._workbook import Cell, amended, written
        source = sheet.workbook
        if is_in_place and source:
            return [amended(source, sheet.lines, arguments.name, labels, replaced)]
        columns = [
            source.columns[index] if source and index != at else list(map(Cell, _objects(own)))
            for index, own in enumerate(cells)
        ]
        return [written(header, columns, source.title if source else "Sheet1")]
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
    return _text.written(header, cells, dialect)


def _objects(cells: pl.Series) -> list[object]:
    """Python's times hold neither nanoseconds nor every year, so those become text."""
    if cells.dtype.is_temporal():
        is_fine = getattr(cells.dtype, "time_unit", "") == "ns" or cells.dtype == pl.Time
        is_dated = cells.dtype in (pl.Date, pl.Datetime)
        if (is_fine and (cells.to_physical() % 1000 != 0).any()) or (
            is_dated and not cells.dt.year().is_between(1, 9999).all()
        ):
            cells = cells.dt.to_string()
    return cells.to_list()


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
