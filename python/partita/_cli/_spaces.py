"""Text whose cells are separated by single spaces, or aligned with runs of them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .._errors import InputError
from ._sheet import Sheet, is_value

_QUOTED = re.compile(r'"[^"\r\n]*"')


def is_spaced(head: bytes) -> bool:
    """Whether only spaces can separate the cells. Names such as sp|P01308| may hold bars."""
    return b" " in head and not re.search(rb"[\t;,]|^[^ \n]*\|[^ \n]*$", head, re.MULTILINE)


def is_aligned(head: bytes, columns: Sequence[str] = ()) -> bool:
    """Whether runs of spaces are padding, and no empty cells between single spaces.

    The last of the ``columns`` holds numbers, and may be given by its place from 1.
    """
    text = _QUOTED.sub("x", head.decode("utf-8-sig", "replace"))
    lines = [line for line in text.splitlines()[:1000] if len(line.split()) > 1]
    if not any("  " in line or line[0] == " " for line in lines):
        return False
    if len({line.count(" ") for line in lines}) > 1:
        return True
    if columns and columns[-1].strip().isdecimal():
        cell = lines[-1].strip().split(" ")[int(columns[-1]) - 1 :][:1]
        if int(columns[-1]) > len(lines[-1].split()) and any(map(is_value, cell)):
            return False
    return len({len(line.split()) for line in lines}) == 1


def squeezed(data: bytes) -> bytes:
    """Aligned text with one space between cells, and none around a line."""
    pieces = (b"\n" + data + b"\n").split(b'"')
    # Every second piece is quoted.
    for at in range(0, len(pieces), 2):
        piece = pieces[at]
        while b"  " in piece:
            piece = piece.replace(b"    ", b" ").replace(b"  ", b" ")
        for end in (b"\n", b"\r"):
            piece = piece.replace(end + b" ", end).replace(b" " + end, end)
        pieces[at] = piece
    return b'"'.join(pieces)[1:-1]


def ensure_no_cell_missing(sheet: Sheet) -> None:
    """In aligned text an empty cell leaves no trace, and moves the later ones to the left."""
    if (is_short := sheet.cells[-1].is_null()).any():
        raise InputError(
            f"{sheet.place(is_short.arg_true()[0])} has fewer than {len(sheet.cells)} cells, and "
            "spaces do not show which is missing; write NA for it, or separate the cells by tabs"
        )
