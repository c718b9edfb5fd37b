"""A table as it was saved, and where its header is."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import polars as pl

from .._errors import InputError
from .._messages import say, typed

#: A number in any notation, or a date or a time in digits.
_VALUE = re.compile(r"[-+\u2212]?[.,]?\d[\d.,:/' \xa0\u202fTZ+-]*([eE][-+]?\d+)?")
#: What programs write in place of a value: a word for a missing one, or a spreadsheet's error.
_PLACEHOLDER = re.compile(r"na|n/a|#n/a|nan|null|none|#[\w/]+[!?]", re.IGNORECASE)

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
#: A date, a time or both, in lower case.
MOMENT = (
    rf"^(?:(?P<a>[0-9]{{1,4}}|{_MONTH})(?P<gap>[-/. ]) ?(?P<b>[0-9]{{1,2}}|{_MONTH})[-/., ]+"
    r"(?P<c>[0-9]{1,4})(?:[t, ]+|$))?"
    r"(?:(?P<hour>[0-9]{1,2}):(?P<minute>[0-5][0-9])"
    r"(?::(?P<second>[0-5][0-9])(?:[.,](?P<fraction>[0-9]{1,9}))?)? ?(?P<half>[ap]m)? ?"
    r"(?P<zone>z|utc|gmt|(?P<zone_hour>[-+][0-9]{2}):?(?P<zone_minute>[0-5][0-9])?)?)?$"
)

RECALCULATE = "open the workbook in a spreadsheet program, recalculate it and save it"

#: The number of a line, and its cells.
Record = tuple[int, list[str]]
#: Picks the header among the first records, or None if there is none.
HeaderFinder = Callable[[Sequence[Record]], Record | None]


class Dialect(NamedTuple):
    separator: str = ","
    encoding: str = "utf-8"
    #: The byte-order mark, as text.
    mark: str = ""
    newline: str = "\n"
    #: All that stands above the header.
    preamble: str = ""


@dataclass
class Sheet:
    names: list[str]
    #: The cells as they go back out. Columns go by number, since names may repeat.
    cells: list[pl.Series]
    #: Each row's line in the file.
    lines: pl.Series
    unit: str = "line"
    #: For some columns, the numbers or times that the file itself says they hold.
    typed: dict[int, pl.Series] = field(default_factory=dict)
    #: For columns that mix numbers with text, those numbers.
    partly_typed: dict[int, pl.Series] = field(default_factory=dict)
    dialect: Dialect | None = None
    #: The file itself, if it has one of these formats.
    workbook: Any = None
    parquet: Any = None
    #: Why a column cannot be read. It is null in `cells`, and can only be copied to Parquet.
    unreadable: dict[int, str] = field(default_factory=dict)
    #: The names of types such as Arrow's extensions, of which `cells` has only the stored values.
    extension_types: dict[int, str] = field(default_factory=dict)
    #: The text of each formula of a workbook that has no result, as it stands in `cells`.
    uncomputed: set[str] = field(default_factory=set)
    #: In a workbook, how an error ends that says what the table lacks.
    other_sheets: str = ""
    has_header: bool = True
    notes: list[str] = field(default_factory=list)

    def place(self, row: int) -> str:
        return f"{self.unit} {self.lines[row]}"

    def has_guessed_header(self, named_line: int | None) -> bool:
        """Whether the header was told from the content, with no flag that names its line."""
        return self.has_header and named_line is None and self.unit == "line"

    def fault(self, column: int, faulty: pl.Series, complaint: str) -> InputError:
        """The error for the first of a column's ``faulty`` cells."""
        row = faulty.arg_true()[0]
        cell = self.cells[column][row]
        text = "the cell is empty; fill it in, or delete the row"
        if isinstance(cell, str) and cell in self.uncomputed:
            text = f"{cell[:40]!r} is a formula without a saved value; {RECALCULATE}"
        elif cell is not None and str(cell).strip():
            text = f"{str(cell)[:40]!r} {complaint}"
            if (
                row < 3
                and self.unit == "line"
                and not any(is_value(cells[row] or "") for cells in self.cells)
                and not is_placeholder(cell)
            ):
                advice = say("; if this line is the header, pass {header_line} {}", self.lines[row])
                text += typed("remedy", "header_line", advice)
        return InputError(f"{self.place(row)}, column {self.names[column].strip()!r}: " + text)

    def ensure_computed(self, columns: list[int]) -> None:
        """Refuses formulas without a result, whose text would otherwise pass for labels."""
        for column in columns if self.uncomputed else ():
            if (is_formula := self.cells[column].is_in(list(self.uncomputed))).any():
                raise self.fault(column, is_formula, "")

    def matches(self, name: str) -> list[int]:
        exact = [index for index, title in enumerate(self.names) if title.strip() == name.strip()]
        return exact or [
            index for index, title in enumerate(self.names) if folded(title) == folded(name)
        ]

    def drop_blanks(self) -> list[int]:
        """Drops empty rows, and empty columns without a name. Returns the columns that stay."""

        def is_blank(cells: pl.Series) -> pl.Series:
            # Two quick passes show that every cell begins with a visible character.
            if (
                len(cells)
                and not cells.null_count()
                and "!" <= str(cells.min()) <= str(cells.max()) < "\x7f"
            ):
                return pl.repeat(False, len(cells), eager=True)
            return ~cells.str.contains(r"\S").fill_null(False)

        kept = [
            at
            for at, name in enumerate(self.names)
            if name.strip() or not is_blank(self.cells[at]).all()
        ]
        self.names = [self.names[at] for at in kept]
        self.cells = [self.cells[at] for at in kept]
        empty = pl.repeat(True, len(self.lines), eager=True)
        for cells in self.cells:
            empty = empty & is_blank(cells) if empty.any() else empty
        if empty.any():
            if inner := int(empty.head(len(empty) - ((~empty).reverse().arg_max() or 0)).sum()):
                self.notes.append(f"Skipped {counted(inner, 'empty row')}.")
            self.cells = [cells.filter(~empty) for cells in self.cells]
            self.lines = self.lines.filter(~empty)
        return kept

    def drop_empty_margin(self) -> None:
        """Drops the empty columns at both ends, which only had a number for a name."""
        for end in (0, -1):
            while self.dialect and len(self.cells) > 1 and self.cells[end].is_null().all():
                del self.cells[end], self.names[end]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_value(cell: str) -> bool:
    return bool(_VALUE.fullmatch(cell.strip()) or (cell.strip() and re.match(MOMENT, folded(cell))))


def is_placeholder(cell: str) -> bool:
    return bool(_PLACEHOLDER.fullmatch(cell.strip()))


def filled(cells: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in cells if cell.strip()]


def filled_records(head: Sequence[Record]) -> list[Record]:
    """Those that hold anything, among which a header is sought."""
    records = [record for record in head if filled(record[1])]
    if not records:
        raise InputError("the file is empty")
    return records


def find_header(head: Sequence[Record], wanted: Sequence[str], line: int | None) -> Record | None:
    """The header among the first records, given some names that it should hold, or its line."""
    if line == 0:
        return None
    if line is not None:
        named = next((record for record in head if record[0] == line and filled(record[1])), None)
        if named is None:
            raise InputError(f"line {line} holds no header")
        return named
    records = filled_records(head)
    names = set(map(folded, wanted))
    header = records[0]
    for record in records[1:20]:
        texts = filled(record[1])
        best = filled(header[1])
        if names and names <= set(map(folded, best)) and len(best) >= len(texts):
            break
        # A row that lacks its values must not pass for the header, which would drop it.
        has_values = any(map(is_value, texts)) or all(map(is_placeholder, texts[1:] or texts))
        if (len(texts) > len(best) and (not has_values or (len(best) == 1 and len(texts) > 2))) or (
            len(texts) == len(best) and not has_values and _is_title(header, record, names)
        ):
            header = record
        elif (
            has_values
            and len(texts) >= len(best)
            and len(texts) * 2 > max(len(filled(r[1])) for r in records)
        ):
            break
    # A header that names only some of the columns can look like a title.
    above = (
        record
        for record in records
        if record[0] <= header[0] and names <= set(map(folded, record[1]))
    )
    return [header, *above][-1]


def numbered_header(line: int, records: Sequence[Record]) -> Record:
    """A header for ``records`` that have none, in the place of a title's last ``line``."""
    return line, [str(at + 1) for at in range(max(len(cells) for _, cells in records))]


def _is_title(upper: Record, lower: Record, names: set[str]) -> bool:
    """Whether the upper of two equally full lines of text is a title."""
    if names:
        return names <= set(map(folded, lower[1]))
    if len(filled(upper[1])) > 1:
        return (
            lower[0] > upper[0] + 1
            and not any(map(is_value, lower[1]))
            and any(map(is_value, upper[1]))
        )
    return lower[0] > upper[0] + 1 or len(filled(upper[1])[0].split()) > 2


def title_note(head: Sequence[Record], header: Record | None) -> list[str]:
    above = [filled(cells) for line, cells in head if header and line < header[0] and filled(cells)]
    if not (header and above):
        return []
    return [
        f"The header is on line {header[0]}, below the title {above[0][0][:40]!r}; "
        + say("{header_line} names another.")
    ]
