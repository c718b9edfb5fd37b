"""The values that a worksheet's cells stand for."""

from __future__ import annotations

import datetime as dt
import re
from functools import cache
from typing import Any, NamedTuple

from openpyxl.formula.translate import Translator
from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601

from .._sheet import RECALCULATE
from ._formats import format_for
from ._package import Package
from ._worksheet import Area, Formula, Stored, Worksheet, address

_is_date = cache(is_date_format)
_is_duration = cache(is_timedelta_format)
#: A serial number of 15 digits misses its time by up to a hundredth of a millisecond.
_NOISE = 0.01


class Cell(NamedTuple):
    value: Any = None
    number_format: str | None = None
    #: The type and text that a workbook stores for a number, a date or an error.
    stored: tuple[str, str] | None = None


class Values:
    """Reads the cells of a workbook, and notes where a value is not quite what is stored."""

    def __init__(self, package: Package) -> None:
        self._strings = package.shared_strings()
        self._formats = package.number_formats()
        self._epoch = MAC_EPOCH if package.counts_from_1904 else WINDOWS_EPOCH
        self._awaits_calculation = package.awaits_calculation
        self.notes: dict[str, str] = {}
        #: The text of each formula that has no result.
        self.uncomputed: set[str] = set()

    def of(self, sheet: Worksheet, totals: list[Area]) -> dict[tuple[int, int], Cell]:
        """The cells that hold something, by line and column, other than the ``totals``."""
        placeholders = _placeholders(sheet, totals) if self._awaits_calculation else {}
        cells: dict[tuple[int, int], Cell] = {}
        shared: dict[str | None, tuple[str, str]] = {}
        for line, row in sheet.rows.items():
            for column, stored in row.cells.items():
                formula = stored.formula
                if formula and formula.text and formula.attributes.get("t") == "shared":
                    shared[formula.attributes.get("si")] = formula.text, address(line, column)
                if totals and any(area.holds(line, column) for area in totals):
                    continue
                if stored.text is not None and (line, column) not in placeholders:
                    cells[line, column] = self._cell(stored, stored.text, line, column)
                elif (formula := placeholders.get((line, column), formula)) and stored.kind == "n":
                    text = self._formula(formula, shared, line, column)
                    cells[line, column] = Cell(text)
                    self.uncomputed.add(text)
        for area in totals:
            self.notes[str(area)] = f"Left out {area}, the totals row of a table."
        for area in sheet.merged:
            if (top := cells.get((area.top, area.left))) and area.bottom > area.top:
                cells |= {(line, area.left): top for line in range(area.top, area.bottom + 1)}
                self.notes["merged"] = "A merged cell counts for each of its rows."
        return cells

    def _formula(
        self, formula: Formula, shared: dict[str | None, tuple[str, str]], line: int, column: int
    ) -> str:
        self.notes.setdefault(
            "formula",
            f"Formulas without a saved value, as in {address(line, column)}, were read as text; "
            f"{RECALCULATE}.",
        )
        if formula.text or formula.attributes.get("si") not in shared:
            return "=" + formula.text
        text, origin = shared[formula.attributes.get("si")]
        return str(Translator("=" + text, origin).translate_formula(address(line, column)))

    def _cell(self, stored: Stored, text: str, line: int, column: int) -> Cell:
        code = self._formats.get(stored.style, "General")
        if stored.kind == "n":
            number = int(text) if text.lstrip("+-").isdigit() else float(text)
            code = format_for(number, code)
            value = self._time(number, code, line, column) if _is_date(code) else number
            return Cell(value, code, ("n", text))
        if stored.kind == "s":
            return Cell(self._strings[int(text)], code)
        if stored.kind == "b":
            return Cell(text not in ("0", "false"), code)
        if stored.kind == "d":
            return Cell(_from_iso(text), code)
        return Cell(text, code, ("e", text) if stored.kind == "e" else None)

    def _time(self, serial: float, code: str, line: int, column: int) -> Any:
        """The date, time or duration of a serial number, or the number if it has none."""
        is_duration = _is_duration(code)
        try:
            value = from_excel(serial, self._epoch, timedelta=is_duration)
        except (OverflowError, ValueError):
            value = None
        # Day 60 is 29 February 1900, which only spreadsheets have.
        if value is None or (
            self._epoch == WINDOWS_EPOCH and serial // 1 == 60 and not is_duration
        ):
            self.notes.setdefault(
                "no date",
                f"Numbers that have a date format but are no dates, as in {address(line, column)}, "
                "were read as numbers.",
            )
            return serial
        milliseconds = serial % 1 * 86_400_000
        if abs(milliseconds - round(milliseconds)) > _NOISE:
            self.notes.setdefault(
                "rounded",
                f"Times were read to the nearest millisecond, as in {address(line, column)}.",
            )
        if isinstance(value, dt.time) and self._epoch == MAC_EPOCH and "yy" in code.lower():
            return dt.datetime.combine(MAC_EPOCH, value)
        return value


def _placeholders(sheet: Worksheet, totals: list[Area]) -> dict[tuple[int, int], Formula]:
    """The cells of formulas whose saved 0 only stands in for a result, with their formulas.

    A writer that computes nothing saves 0 unless it is given the result. So in a column where some
    formula has another value, the zeros are results too.
    """
    formulas = {
        (line, column): cell.formula
        for line, row in sheet.rows.items()
        for column, cell in row.cells.items()
        if cell.formula and not any(area.holds(line, column) for area in totals)
    }
    # Only the first cell of an array holds its formula.
    for top, left, area, kind in sheet.formula_areas():
        if kind == "array" and (top, left) in formulas:
            for line in filter(sheet.rows.__contains__, range(area.top, area.bottom + 1)):
                for column in sheet.rows[line].cells:
                    if area.holds(line, column):
                        formulas[line, column] = formulas[top, left]
    computed = set()
    for line, column in formulas:
        cell = sheet.rows[line].cells[column]
        if cell.kind != "n" or cell.text not in (None, "0"):
            computed.add(column)
    return {place: formula for place, formula in formulas.items() if place[1] not in computed}


def _from_iso(text: str) -> Any:
    """As a time if the reader keeps all of it, or else as text."""
    is_plain = re.fullmatch(r"(\d{4}-\d\d-\d\d)?T?(\d\d:\d\d(:\d\d(\.\d{1,3}0*)?)?)?Z?|PT.*", text)
    return from_ISO8601(text) if is_plain else text


def digits(cell: Cell) -> int:
    """To how many digits the cell's format pads a whole number."""
    code = cell.number_format or ""
    return len(code) if type(cell.value) is int and set(code) == {"0"} else 0


def as_text(cell: Cell) -> str:
    value = cell.value
    if (
        isinstance(value, dt.datetime)
        and value.time() == dt.time()
        and "h" not in (cell.number_format or "").lower()
    ):
        value = value.date()
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is None else str(value).zfill(digits(cell))
