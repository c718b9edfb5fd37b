"""Tables as delimited text."""

from __future__ import annotations

import codecs
import csv
import io
import re
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import polars as pl

from .._errors import InputError
from .._messages import say
from ._sheet import Dialect, HeaderFinder, Record, Sheet, filled, is_value, title_note
from ._times import with_printable_zone

#: The mark of UTF-32 begins with that of UTF-16.
_MARKED = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")
_LINE = re.compile(r"[^\r\n]*(\r*\n|\r)|[^\r\n]+")
_HEAD = 2**20
_SEPARATORS = "\t;,|"


class Text(NamedTuple):
    #: In UTF-8, whatever the file's encoding.
    data: bytes
    encoding: str
    #: The byte-order mark with which the data begin, if any.
    mark: str
    notes: list[str]


def read(data: bytes, find_header: HeaderFinder, arguments: Namespace) -> Sheet:
    sheet = parsed(decoded(data, arguments.encoding), find_header, arguments)
    if not len(sheet.lines):
        raise InputError("the table has no rows")
    return sheet


def decoded(data: bytes, named_encoding: str | None) -> Text:
    encoding, notes = _encoding(data, named_encoding)
    try:
        if encoding != "utf-8" or named_encoding:
            data = data.decode(encoding).encode()
    except UnicodeError as error:
        raise _undecodable(encoding, error) from error
    if b"\0" in data:
        raise InputError("the file is not a CSV, TSV, Parquet or xlsx table")
    mark = "\ufeff" * data.startswith(codecs.BOM_UTF8)
    return Text(data.removesuffix(b"\x1a"), encoding, mark, notes)


def _undecodable(encoding: str, error: UnicodeError) -> InputError:
    return InputError(f"the file is not {encoding} ({error}); name its --encoding")


def head(data: bytes) -> bytes:
    """Whole lines from the beginning, which tell the dialect. Empty ones do not count."""
    two_lines = re.match(rb"\s*+[^\n]*+\s*+", data)
    return data[: data.find(b"\n", _HEAD + (two_lines.end() if two_lines else 0)) + 1 or None]


def parsed(
    source: Text, find_header: HeaderFinder, arguments: Namespace, emptied: Sequence[int] = ()
) -> Sheet:
    """The table, which may have no rows. The ``emptied`` lines held comments."""
    data = source.data
    try:
        text = head(data).decode()
        if text.count('"') % 2:
            text = data.decode()
    except UnicodeError as error:
        raise _undecodable(source.encoding, error) from error
    body = text.lstrip("\ufeff")
    declared = re.match(r'"?sep=(.)"?[,;\t ]*(\r*\n|\r)', body, re.IGNORECASE)
    start, first = (declared.end(), 2) if declared else (0, 1)
    separator = (
        _named_separator(arguments.separator)
        or (declared and declared[1])
        or _separator(body, arguments.decimal)
    )
    records = (record for record in _records(body, start, first, separator) if record[1])
    top = list(islice(records, 100 + (arguments.header_line or 0)))
    header = find_header(top)
    names = (
        header[1]
        if header
        else [str(at + 1) for at in range(max((len(cells) for _, cells in top), default=0))]
    )
    # A quoted cell of the header may span lines.
    below = header[0] + len(re.findall(r"\r*\n|\r", ",".join(header[1]))) + 1 if header else first
    begin = next((line for line, _ in top if line >= below), below)
    offsets = [0, *(match.end() for match in islice(_LINE.finditer(body), begin - 1))]
    above = text[: len(text) - len(body) + offsets[-1]].encode()
    cells, lines = _regular(data, above, begin, separator, len(names)) or _any(
        data[len(above) :], begin, separator, len(names)
    )
    if emptied:
        is_kept = pl.Series(~np.isin(lines.to_numpy(), emptied, kind="table"))
        cells, lines = [column.filter(is_kept) for column in cells], lines.filter(is_kept)
    newline = re.search(r"\r\n|\r|\n|$", body)
    preamble = body[: offsets[header[0] - 1] if header else start]
    dialect = Dialect(
        separator, source.encoding, source.mark, (newline and newline[0]) or "\n", preamble
    )
    sheet = Sheet(
        names,
        cells,
        lines,
        dialect=dialect,
        has_header=header is not None,
        notes=source.notes + title_note(top, header),
    )
    sheet.drop_blanks()
    return sheet


def _encoding(data: bytes, named: str | None) -> tuple[str, list[str]]:
    for encoding in _MARKED:
        if data.startswith("\ufeff".encode(encoding)):
            return encoding, []
    if named is not None:
        try:
            "".encode(named)
        except LookupError as error:
            raise InputError(f"--encoding {named} is unknown") from error
        return codecs.lookup(named).name.removesuffix("-sig"), []
    even, odd = (data[start:2000:2].count(0) for start in (0, 1))
    if max(even, odd) > len(data[:2000]) // 8:
        return "utf-16-le" if odd > even else "utf-16-be", []
    try:
        data.isascii() or data.decode()
        return "utf-8", []
    except UnicodeError:
        # The few bytes that Windows-1252 leaves out still have to come back unchanged.
        encoding = "latin-1" if re.search(b"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
        return encoding, [
            f"The file is not UTF-8, and was read as {encoding}; --encoding names another."
        ]


def _named_separator(name: str | None) -> str | None:
    separator = "\t" if name in ("tab", r"\t") else name
    if separator is not None and (
        len(separator.encode(errors="replace")) != 1 or separator in '"\r\n'
    ):
        raise InputError(say("{separator} must be one character or tab, not {!r}", name))
    return separator


def _separator(text: str, mark: str | None) -> str:
    """The one that gives the most lines the same number of cells."""
    text = re.sub(r"\n\r?\n[\r\n]*", "\n", text)

    def regularity(separator: str) -> float:
        if separator == mark and '"' not in text:
            return 0
        records = []
        try:
            for _, cells in islice(_records(text, 0, 1, separator), 200):
                records += [cells] * bool(filled(cells))
        except InputError:
            return len(records[:1]) * (len(records[-1:] and records[-1]) > 1) / 1000
        widths = Counter(len(cells) for cells in records if len(cells) > 1)
        if not widths:
            return 0
        width, count = widths.most_common(1)[0]
        first = next(cells for cells in records if len(cells) == width)
        # One column of numbers with decimal commas has no separator at all.
        is_one_column = separator == "," and len(records[0]) < width and all(map(is_value, first))
        is_title = (
            count == 1
            and len(records) > 2
            and all(len(cells) == 1 and is_value(cells[0]) for cells in records[2:])
        )
        return 0 if is_one_column or is_title else count / len(records)

    best = max(_SEPARATORS, key=regularity)
    return best if regularity(best) else ";" if re.search(r"\d,\d", text[:100_000]) else ","


def _unpadded(text: str, start: int, separator: str) -> Iterator[str]:
    """The lines from an offset on, without spaces around quoted cells."""
    pad = "[ ]*" if separator != " " else ""
    escaped = re.escape(separator)
    end = rf"{pad}(?={escaped}|[\r\n]|\Z)"
    # Cell by cell, so that no quote inside a cell is taken for the start of one. A padded quote
    # opens no cell of several lines: a stray one would swallow rows.
    cell = re.compile(
        rf'{pad}("(?:[^"\r\n]|"")*+"){end}|("(?:[^"]|"")*+"){end}|([^{escaped}\r\n]++)'
    )
    record = re.compile(rf"(?:{cell.pattern}|{escaped})*(?:\r*\n|\r|\Z)")
    while line := _LINE.match(text, start):
        if '"' in line[0] and (whole := record.match(text, start)):
            line = whole
            is_padded = ' "' in whole[0] or '" ' in whole[0]
            unpadded = cell.sub(r"\1\2\3", whole[0]) if is_padded else whole[0]
            yield from (match[0] for match in _LINE.finditer(unpadded))
        else:
            yield line[0]
        start = line.end()


def _records(text: str, start: int, first: int, separator: str) -> Iterator[Record]:
    """The records from an offset on, whose line has the number ``first``."""
    csv.field_size_limit(2**31 - 1)
    reader = csv.reader(_unpadded(text, start, separator), delimiter=separator, strict=True)
    line = first
    try:
        for cells in reader:
            yield line, cells
            line = first + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"line {line}: a quoted cell does not end at a separator; close its quote, and "
            "double any quote inside it"
        ) from error


def _regular(
    data: bytes, above: bytes, first: int, separator: str, width: int
) -> tuple[list[pl.Series], pl.Series] | None:
    """The cells and lines by Polars, if every line after those ``above`` is one plain record."""
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        return None
    if data.startswith(codecs.BOM_UTF8, len(above)):
        return None
    schema = {str(index): pl.String for index in range(width)}
    try:
        if data.find(b'"', len(above)) >= 0:
            escaped = rf"\x{{{ord(separator):x}}}"
            cell = rf'(?:"(?:[^"\n]|"")*"|[^"\r\n{escaped}]*)'
            lines = pl.Series([data[len(above) :]]).cast(pl.String)
            if not lines.str.contains(rf"\A(?:{cell}(?:{escaped}|\r?\n|\z))*\z")[0]:
                return None
        # Polars takes some text that begins with an x, such as x^2, for a zlib stream.
        lead = b"\n" * data.startswith((b"x\x01", b"x^", b"x\x9c", b"x\xda"))
        frame = pl.read_csv(
            lead + data,
            has_header=False,
            skip_lines=len(lead) + first - 1,
            separator=separator,
            schema=schema,
        )
    except pl.exceptions.PolarsError:
        return None
    # In pieces that stay in the cache; bytes.count is several times slower.
    body = np.frombuffer(data, np.uint8, offset=len(above))
    pieces = np.array_split(body, len(body) // 2**17 + 1)
    breaks = sum(np.count_nonzero(piece == ord("\n")) for piece in pieces)
    if len(frame) != breaks + (not data.endswith(b"\n")):
        return None
    return frame.get_columns(), pl.int_range(first, first + len(frame), eager=True)


def _any(data: bytes, first: int, separator: str, width: int) -> tuple[list[pl.Series], pl.Series]:
    try:
        records = list(_records(data.decode(), 0, first, separator))
    except UnicodeError as error:
        raise InputError(f"the file is not UTF-8 ({error}); name its --encoding") from error
    for line, cells in records:
        if len(cells) > width and filled(cells[width:]):
            raise InputError(
                f"line {line} has {len(cells)} cells, but the header has {width}; quote any cell "
                + say("that holds {!r}, or name the {separator} or the {header_line}", separator)
            )
    columns = (
        [cells[at] or None if at < len(cells) else None for _, cells in records]
        for at in range(width)
    )
    return [pl.Series(column, dtype=pl.String) for column in columns], pl.Series(
        [line for line, _ in records], dtype=pl.Int64
    )


def written(names: list[str] | None, cells: list[pl.Series], dialect: Dialect) -> Iterator[bytes]:
    """The table in pieces."""
    separator = dialect.separator
    newline = dialect.newline
    first = io.StringIO()
    if names is not None:
        # The writer quotes a line break only if it is in its own line ending.
        csv.writer(first, delimiter=separator, lineterminator="\r\n").writerow(names)
    header = first.getvalue().removesuffix("\r\n") + newline * (names is not None)
    before = dialect.mark + dialect.preamble + header
    plain = (
        column.dt.to_string() if column.dtype == pl.Duration else with_printable_zone(column)
        for column in cells
    )
    frame = pl.DataFrame([column.alias(str(at)) for at, column in enumerate(plain)])
    try:
        for rows in frame.iter_slices(100_000):
            out = io.BytesIO()
            out.write(before.encode())
            rows.write_csv(out, include_header=False, separator=separator, line_terminator=newline)
            data = out.getvalue()
            before = ""
            yield data if dialect.encoding == "utf-8" else data.decode().encode(dialect.encoding)
    except (pl.exceptions.PolarsError, UnicodeError) as error:
        raise InputError(
            f"the table cannot be written as text ({error}); use -o with .parquet"
        ) from error
