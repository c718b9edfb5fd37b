"""Dates, times and durations as people write them."""

from __future__ import annotations

import re
from fractions import Fraction

import numpy as np
import polars as pl

from .._errors import InputError
from ._numbers import sample
from ._sheet import MOMENT, Sheet

_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    spelling: str(number)
    for number, name in enumerate(_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_SECOND = 10**9
#: Nanoseconds, by each unit's spellings.
_UNITS = {
    "w week weeks": 604_800 * _SECOND,
    "d day days": 86_400 * _SECOND,
    "h hr hour hours": 3600 * _SECOND,
    "min m mins minute minutes": 60 * _SECOND,
    "s sec secs second seconds": _SECOND,
    "ms": 10**6,
    "us µs": 1000,
    "ns": 1,
}
_TERM = re.compile(r"\s*([0-9]+\.?[0-9]*|\.[0-9]+)\s*([a-zµ]+)\s*")


def _cleaned(cells: pl.Series) -> pl.Series:
    return (
        cells.str.strip_chars()
        .str.to_lowercase()
        .str.replace_all(r"[\xa0\u202f]", " ")
        .replace("", None)
    )


def is_temporal(sheet: Sheet, column: int) -> bool:
    cells = sheet.typed.get(column, sheet.cells[column])
    if cells.dtype != pl.String:
        return cells.dtype.is_temporal()
    sampled = _cleaned(sample(cells))
    # 1 234 567 and 1.234.567 do not have the pattern, whose middle part has two digits at most.
    return 2 * sampled.str.contains(MOMENT).sum() >= len(sampled) > 0


def read_times(sheet: Sheet, column: int, order: str | None) -> pl.Series:
    """A column of text as moments, in UTC if they have zones, or as times of day."""
    parts = _cleaned(sheet.cells[column]).str.extract_groups(MOMENT).struct.unnest()

    def ensure_none(faulty: pl.Series, complaint: str) -> None:
        if faulty.any():
            raise sheet.fault(column, faulty.fill_null(False), complaint)

    def whole(name: str) -> pl.Series:
        return parts[name].cast(pl.Int64).fill_null(0)

    is_dated = parts["a"].is_not_null()
    has_zone = parts["zone"].is_not_null()
    hour = whole("hour")
    ensure_none(~is_dated & parts["hour"].is_null(), "is not a date or a time")
    ensure_none(~is_dated & is_dated.any(), "has no date, but other cells have one")
    ensure_none(~has_zone & has_zone.any(), "has no time zone, but other cells have one")
    has_half = parts["half"].is_not_null()
    ensure_none((has_half & (hour > 12)) | (is_dated & (hour > 23)), "has no such hour")
    hour = (hour % 12 + 12 * (parts["half"] == "pm").cast(pl.Int64)).zip_with(has_half, hour)
    sign = 1 - 2 * parts["zone_hour"].str.starts_with("-").fill_null(False).cast(pl.Int64)
    seconds = 60 * (
        60 * (hour - whole("zone_hour")) + whole("minute") - sign * whole("zone_minute")
    ) + whole("second")
    if is_dated.any():
        days = _days(sheet, column, parts, order)
        ensure_none(days.is_null(), "is not a date")
        seconds += 86_400 * days
    fraction = parts["fraction"].str.pad_end(9, "0").cast(pl.Int64).fill_null(0)
    if not (fraction % 1000).cast(pl.Boolean).any():
        return (10**6 * seconds + fraction // 1000).cast(
            pl.Datetime("us") if is_dated.any() else pl.Duration("us")
        )
    ensure_none(seconds.abs() >= 2**63 // _SECOND, "is too far from 1970 for nanoseconds")
    return (_SECOND * seconds + fraction).cast(
        pl.Datetime("ns") if is_dated.any() else pl.Duration("ns")
    )


def _days(sheet: Sheet, column: int, parts: pl.DataFrame, order: str | None) -> pl.Series:
    """Days since 1970; null where there is no such date."""
    a, b, c = (parts[name] for name in "abc")
    first, second = (part.cast(pl.Int64, strict=False) for part in (a, b))
    year_first = first.is_not_null() & (
        (a.str.len_bytes() == 4) | ((c.str.len_bytes() < 4) & (order == "ymd"))
    )
    is_open = ~year_first & first.is_not_null() & second.is_not_null()
    if order not in ("dmy", "mdy") and is_open.any():
        is_short = is_open & (c.str.len_bytes() < 4)
        by_day = (is_open & (first > 12)).any()
        by_month = (is_open & (second > 12)).any()
        doubtful = is_open & (first != second) & (parts["gap"] != ".") & (not (by_day or by_month))
        if (doubtful | is_short).any():
            raise sheet.fault(
                column,
                doubtful | is_short,
                "could be read in more than one order; pass --date-order dmy, mdy or ymd",
            )
        order = "mdy" if by_month and not by_day else "dmy"
    month_first = first.is_null() | (is_open & (order == "mdy"))
    year = a.zip_with(year_first, c)
    month = a.zip_with(month_first, b).replace(_MONTHS)
    day = c.zip_with(year_first, b.zip_with(month_first, a))
    # As in a spreadsheet, two digits stand for 1930 to 2029.
    century = (year < "30").replace_strict({True: "20", False: "19"}, return_dtype=pl.String)
    year = (century + year).zip_with(year.str.len_bytes() == 2, year)
    dates = (year + "-" + month + "-" + day).str.to_date("%Y-%m-%d", strict=False)
    return dates.cast(pl.Int64).zip_with(
        year.str.len_bytes() == 4, pl.repeat(None, len(year), dtype=pl.Int64, eager=True)
    )


def is_on_calendar(cells: pl.Series) -> bool:
    """Whether Polars can print these dates. Databases store infinity as a date beyond that."""
    return bool((cells.to_physical().cast(pl.Float64).abs() < 9e7 * _ticks_a_day(cells)).all())


def with_printable_zone(cells: pl.Series) -> pl.Series:
    """In UTC if an offset has seconds, as those of past centuries do; Polars would omit them."""
    if not getattr(cells.dtype, "time_zone", None):
        return cells
    offsets = cells.dt.replace_time_zone(None).to_physical() - cells.to_physical()
    is_whole = (offsets % (_ticks_a_day(cells) // 1440) == 0).all()
    return cells if is_whole else cells.dt.convert_time_zone("UTC")


def _ticks_a_day(cells: pl.Series) -> int:
    per_second = {"ms": 10**3, "us": 10**6, "ns": _SECOND}
    return 86_400 * per_second[cells.dtype.time_unit] if isinstance(cells.dtype, pl.Datetime) else 1


def duration(text: str) -> np.timedelta64 | None:
    """A duration such as ``5min`` or ``1h 30min``, if it is one."""
    terms = _TERM.findall(text.lower())
    units = {name: size for names, size in _UNITS.items() for name in names.split()}
    if not terms or _TERM.sub("", text.lower()) or any(unit not in units for _, unit in terms):
        return None
    total = int(sum(Fraction(count) * units[unit] for count, unit in terms))
    if total >= 2**63 * 1000:
        raise InputError(f"the duration {text} is too long")
    return np.timedelta64(total, "ns") if total < 2**63 else np.timedelta64(total // 1000, "us")


def spelled(seconds: Fraction) -> str:
    """A duration in the units that `duration` reads."""
    terms = []
    for name, size in (("d", 86_400), ("h", 3600), ("min", 60)):
        count, seconds = divmod(seconds, size)
        terms += [f"{count}{name}"] * bool(count)
    return " ".join(terms + [f"{float(seconds):.9g}s"] * (bool(seconds) or not terms))
