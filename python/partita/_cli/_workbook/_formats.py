"""The number formats that a workbook names by a number alone (ECMA-376 part 1, 18.8.30)."""

from __future__ import annotations

from openpyxl.styles.numbers import BUILTIN_FORMATS

_DATE = "yyyy-mm-dd"
_TIME = "h:mm:ss"
#: Stands for the formats that are a date in some languages and a time of day in others.
_DATE_OR_TIME = f"[<1]{_TIME};{_DATE}"

#: The Chinese, Japanese, Korean and Thai ones depend on the language of the program, which the
#: file does not tell. Each has a format of the same kind in its place.
BUILT_IN = {
    **dict.fromkeys([*range(27, 32), 36, 50, 51, 54, 57, 58, *range(71, 75), 81], _DATE),
    **dict.fromkeys([34, 35, 52, 53, 55, 56], _DATE_OR_TIME),
    **dict.fromkeys([32, 75], "h:mm"),
    **dict.fromkeys([33, 76], _TIME),
    77: f"{_DATE} h:mm",
    78: "mm:ss",
    79: "[h]:mm:ss",
    80: "mm:ss.0",
    **BUILTIN_FORMATS,
}


def format_for(number: float, code: str) -> str:
    """The format ``code``, with the choice between a date and a time made by the ``number``."""
    if code != _DATE_OR_TIME:
        return code
    return _TIME if number < 1 else _DATE
