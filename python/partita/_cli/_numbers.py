"""Numbers as people write them."""

from __future__ import annotations

import re
from fractions import Fraction

import polars as pl

from .._inputs.scale import Decimals
from ._sheet import Sheet

_OTHER = {".": ",", ",": "."}
#: What could be thousands as well as three decimals.
_DOUBTFUL = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_SAMPLE = 1000


def _pattern(mark: str) -> str:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{_OTHER[mark]} \xa0\u202f'\u2019][0-9]{{3}})+"
    return rf"^[-+]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?$"


def _cleaned(cells: pl.Series) -> pl.Series:
    return cells.str.strip_chars().str.replace("\u2212", "-", literal=True).fill_null("")


def _evidence(cells: pl.Series) -> dict[str, int]:
    """For each mark, how many cells are numbers under it alone."""
    point, comma = (cells.str.contains(_pattern(mark)) for mark in ".,")
    return {".": int((point & ~comma).sum()), ",": int((comma & ~point).sum())}


def sample(cells: pl.Series) -> pl.Series:
    """Some of the cells that are not empty."""
    present = cells.drop_nulls()
    present = _cleaned(present.gather_every(len(present) // _SAMPLE + 1))
    return present.filter(present != "")


def is_code(cells: pl.Series) -> bool:
    """Whether digits here are names: with leading zeros, or more than a spreadsheet keeps."""
    return bool(cells.str.contains(r"^\s*(?:0[0-9]+|[0-9]{16,})\s*$").any())


def is_numeric(sheet: Sheet, column: int) -> bool:
    """Whether a column is meant as numbers. A few bad cells must not hide it."""
    cells = sheet.typed.get(column, sheet.cells[column])
    if cells.dtype != pl.String:
        return cells.dtype.is_numeric()
    sampled = sample(cells)
    count = (sampled.str.contains(_pattern(".")) | sampled.str.contains(_pattern(","))).sum()
    return 2 * count >= len(sampled) > 0 and not is_code(sampled)


def read_numbers(sheet: Sheet, column: int, mark: str | None) -> pl.Series:
    """A column of text as integers or floats; ``mark`` is the decimal mark, if that was named."""
    cells = sheet.cells[column]
    known = sheet.partly_typed.get(column)
    if known is not None:
        cells = cells.set(known.is_not_null(), "0")
        return known.fill_null(_read(sheet, column, cells, mark).cast(pl.Float64))
    return _read(sheet, column, cells, mark)


def _read(sheet: Sheet, column: int, cells: pl.Series, mark: str | None) -> pl.Series:
    plain = _parsed(cells)
    is_plain = not plain.null_count() and plain.is_finite().all()
    if is_plain and (
        plain.dtype.is_integer()
        or mark == "."
        or (mark is None and (_evidence(sample(cells))["."] or _suggests_point(sheet)))
    ):
        return plain
    cells = _cleaned(cells)
    mark = mark or _mark(sheet, column, cells)
    faulty = ~cells.str.contains(_pattern(mark))
    if faulty.any():
        is_foreign = cells.filter(faulty).head(1).str.contains(_pattern(_OTHER[mark]))[0]
        raise sheet.fault(
            column,
            faulty,
            f"is not a number with the decimal mark {mark!r}" if is_foreign else "is not a number",
        )
    numbers = _parsed(
        cells.str.replace_all(rf"[^-+0-9eE{mark}]", "").str.replace(",", ".", literal=True)
    )
    if not numbers.is_finite().all():
        raise sheet.fault(column, ~numbers.is_finite(), "is too large")
    return numbers


def _parsed(cells: pl.Series) -> pl.Series:
    for dtype in (pl.Int64, pl.UInt64):
        if not cells.head(20).cast(dtype, strict=False).null_count():
            whole = cells.cast(dtype, strict=False)
            if not whole.null_count():
                return whole
    return cells.cast(pl.Float64, strict=False)


def _mark(sheet: Sheet, column: int, cells: pl.Series) -> str:
    """The decimal mark, by the column's own cells, or else by those of the others."""
    evidence = _evidence(cells)
    doubtful = cells.str.contains(_DOUBTFUL)
    if any(evidence.values()) or not doubtful.any():
        return max(evidence, key=evidence.__getitem__)
    marks = _marks_in(sheet)
    if len(marks) == 1:
        return marks[0]
    if not (marks or _has_semicolons(sheet) or cells.filter(doubtful).str.contains(",").any()):
        return "."
    raise sheet.fault(
        column,
        doubtful,
        "could have a decimal mark or a thousands separator; pass --decimal . or --decimal ,",
    )


def _marks_in(sheet: Sheet) -> list[str]:
    """The decimal marks for which some column of text has evidence."""
    others = [
        _evidence(sample(other))
        for index, other in enumerate(sheet.cells)
        if other.dtype == pl.String and is_numeric(sheet, index)
        if index not in sheet.typed and index not in sheet.partly_typed
    ]
    return [mark for mark in ".," if any(counts[mark] for counts in others)]


def _has_semicolons(sheet: Sheet) -> bool:
    return sheet.dialect is not None and sheet.dialect.separator == ";"


def _suggests_point(sheet: Sheet) -> bool:
    """Whether `_mark` would choose the point for any column without commas."""
    marks = _marks_in(sheet)
    return marks == ["."] or not (marks or _has_semicolons(sheet))


def as_decimals(cells: pl.Series, numbers: pl.Series) -> Decimals | None:
    """The exact values of ``cells``, which were read as these floats, if 64 bits hold them."""
    floats = numbers.to_numpy()
    if (decimals := Decimals.of_parsed(floats)) is not None:
        return decimals
    # More digits than a float holds, as in seconds since 1970 to the microsecond.
    first = re.fullmatch(r"-?[0-9]+[.,]([0-9]{1,18})", (cells[0] or "").strip())
    if first is None:
        return None
    pattern = rf"^\s*-?[0-9]{{1,{max(1, 18 - len(first[1]))}}}[.,][0-9]{{{len(first[1])}}}\s*$"
    if not (cells.head(_SAMPLE).str.contains(pattern).all() and cells.str.contains(pattern).all()):
        return None
    steps = cells.str.replace_all(r"[.,\s]", "").cast(pl.Int64, strict=False)
    if steps.null_count():
        return None
    return Decimals(floats, steps.to_numpy(), Fraction(1, 10 ** len(first[1])))


def as_stored(cells: pl.Series, numbers: pl.Series | None) -> pl.Series:
    """A column of text for a typed format: as numbers only where that changes no cell's meaning."""
    if cells.dtype != pl.String or is_code(cells):
        return cells
    if numbers is not None and numbers.dtype.is_numeric():
        return numbers if numbers.dtype.is_integer() or _keeps_digits(cells, numbers) else cells
    is_doubtful = cells.str.contains(_DOUBTFUL).any() and not _evidence(cells)["."]
    for dtype in () if is_doubtful else (pl.Int64, pl.Float64):
        numbers = cells.cast(dtype, strict=False)
        text = numbers.cast(pl.String)
        if (
            text.eq_missing(cells) | text.str.strip_suffix(".0").eq_missing(cells)
        ).all() and numbers.is_finite().all():
            return numbers
    return cells


def _keeps_digits(cells: pl.Series, numbers: pl.Series) -> bool:
    """Whether each float gives its cell's digits when it is printed with as many."""

    def digits(texts: pl.Series) -> pl.Series:
        return texts.str.replace_all(r"[eE].*|[^0-9]", "").str.strip_chars("0")

    # A float holds any 15 digits, unless it is tiny.
    is_open = (cells.str.len_bytes() > 15) | (numbers.abs() < 1e-300)
    numbers = numbers.filter(is_open).abs()
    given = digits(cells.filter(is_open))
    differs = given != digits(numbers.cast(pl.String))
    return all(
        f"{number:.{len(written) - 1}e}".partition("e")[0].replace(".", "") == written
        for number, written in zip(numbers.filter(differs), given.filter(differs), strict=True)
    )
