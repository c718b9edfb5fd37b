"""The ``_xHHHH_`` escapes, by which a workbook holds the characters that XML cannot."""

from __future__ import annotations

import re

#: XML forbids all of these but the carriage return, which it reads as a line feed.
_UNFIT = "\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff"
_TO_ESCAPE = re.compile(f"[{_UNFIT}]|_(?=x[0-9A-Fa-f]{{4}}[_{_UNFIT}])")
#: A surrogate is a character only as one of a pair.
_ESCAPE = re.compile("_x((?i:d[89ab][0-9a-f]{2}__xd[c-f][0-9a-f]{2}|(?!d[89a-f])[0-9a-f]{4}))_")


def escaped(text: str) -> str:
    return _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def unescaped(text: str) -> str:
    return _ESCAPE.sub(
        lambda match: bytes.fromhex(match[1][:4] + match[1][7:]).decode("utf-16-be"), text
    )
