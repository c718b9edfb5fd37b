"""Comment lines in a list of pairs, such as those of BLAST's ``-outfmt 7``."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import polars as pl

from ._sheet import is_value

#: A spreadsheet quotes a comment that holds the separator.
_COMMENT = re.compile(rb'\n( *"?#[^\r\n]*)')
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
        text = pieces[at].decode(errors="replace").strip()
        may_be_pair = has_marked_names or not text.startswith("# ")
        if line == header_line or (may_be_pair and _is_pair(_cells(text), known())):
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
    cells = _cells(comment)
    return [] if len(cells) < 3 or any(map(is_value, cells)) else cells[cells[0] == "#" :]


def _cells(line: str) -> list[str]:
    separator = next((mark for mark in "\t;," if mark in line), None)
    if separator is None and " " not in line:
        separator = "|"
    return [cell.strip().strip('"') for cell in line.rstrip("\t;,").split(separator)]


def _is_pair(cells: list[str], names: set[str]) -> bool:
    """Whether a line with the mark is a pair. If its name is unknown, that is then an error."""
    has_value = len(cells) > 2 and any(map(is_value, cells[2:]))
    if cells[0] in names:
        return cells[0] != "#" or (len(cells) > 2 and cells[1] in names)
    is_set_aside = cells[0][1:].strip() in names or cells[0][1:2] in ("", " ", "#")
    return has_value and not is_set_aside and (is_value(cells[2]) or not names.isdisjoint(cells))
