"""Comment lines in a list of pairs, such as those of BLAST's ``-outfmt 7``."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import polars as pl

from ._selection import plain_name
from ._sheet import is_value

#: A spreadsheet quotes a comment that holds the separator.
_COMMENT = re.compile(rb'\n( *"?#[^\r\n]*)')
_SEPARATORS = "\t;, |"
#: A header is looked for among so many comments above the first pair.
_NEAR = 100


class Comments(NamedTuple):
    lines: list[int]
    #: Each way to read a comment as the names of the columns, the likeliest first.
    headers: list[list[str]]


def without_comments(
    data: bytes, row_names: Callable[[], pl.Series], header_line: int | None
) -> tuple[bytes, Comments]:
    """UTF-8 text whose comment lines are emptied, so that the other lines keep their numbers."""
    if b"#" not in data:
        return data, Comments([], [])
    names = row_names()
    known = cache(lambda: set(names.to_list()))
    has_marked_names = names.str.starts_with("#").any()
    # The pieces alternate between other text and a line that begins with the mark.
    pieces = _COMMENT.split(b"\n" + data)
    lines: list[int] = []
    leading: list[str] = []
    line, is_leading = 0, True
    for at in range(1, len(pieces), 2):
        line += pieces[at - 1].count(b"\n") + 1
        is_leading = is_leading and not pieces[at - 1].strip()
        text = plain_name(pieces[at].decode(errors="replace"))
        may_be_pair = has_marked_names or not text.startswith("# ")
        if line == header_line or (may_be_pair and _is_pair(text, known())):
            pieces[at] = b"\n" + pieces[at]
            is_leading = False
            continue
        pieces[at] = b"\n"
        lines.append(line)
        leading += [text] * is_leading
    headers = list(filter(None, map(_as_header, reversed(leading[-_NEAR:]))))
    return b"".join(pieces)[1:], Comments(lines, headers)


def _as_header(comment: str) -> list[str]:
    if comment.startswith("# Fields: "):
        return comment.removeprefix("# Fields: ").split(", ")
    cells = _cells(comment, next((mark for mark in _SEPARATORS if mark in comment), " "))
    return [] if len(cells) < 3 or any(map(is_value, cells)) else cells[cells[0] == "#" :]


def _cells(line: str, separator: str) -> list[str]:
    reader = csv.reader([line.rstrip(separator)], delimiter=separator)
    return [cell.strip() for cell in next(reader) if cell or separator != " "]


def _is_pair(line: str, names: set[str]) -> bool:
    """Whether a line with the mark is a pair. If its name is unknown, that is then an error."""
    for separator in filter(line.__contains__, _SEPARATORS):
        first, *rest = _cells(line, separator)
        if first in names and (first != "#" or not names.isdisjoint(rest[:1])):
            return True
        is_set_aside = first[1:2] in ("", " ", "#") or first[1:] in names
        has_partner = separator == "\t" or not names.isdisjoint(rest[:-1])
        if has_partner and not is_set_aside and any(map(is_value, rest[1:])):
            return True
    return False
