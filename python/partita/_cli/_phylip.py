"""Matrices in PHYLIP's layouts: the number of rows, and then each row's name and values."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from .._errors import InputError
from ._distances import is_number
from ._sheet import Dialect, Record, Sheet, counted, is_placeholder
from ._text import Text
from ._titles import are_high_identities

_COUNT = re.compile(rb'(?:\xef\xbb\xbf)?(\s*)"?(\d{1,9})"?[ \t;,]*[\r\n]')
#: The width of a name in the strict format, where it may hold spaces.
_NAME_WIDTH = 10


class Layout(NamedTuple):
    has_lower: bool
    has_diagonal: bool
    has_upper: bool

    def span(self, row: int, count: int) -> range:
        """The columns for which a row has values."""
        return range(
            0 if self.has_lower else row + (not self.has_diagonal),
            count if self.has_upper else row + self.has_diagonal,
        )


_SQUARE = Layout(True, True, True)
_LAYOUTS = (
    _SQUARE,
    Layout(True, False, False),
    Layout(True, True, False),
    Layout(False, False, True),
    Layout(False, True, True),
)


@dataclass
class Square(Sheet):
    """A matrix filled out to a square table, with the names in its first column."""

    layout: Layout = _SQUARE
    #: What the values are called, if the file shows which tool wrote it.
    title: str = ""
    has_gaps: bool = False

    def fault(self, column: int, faulty: pl.Series, complaint: str) -> InputError:
        row, count = faulty.arg_true()[0], len(self.lines)
        if column and column - 1 not in self.layout.span(row, count):
            # The file has this cell in the other half.
            column, faulty = row + 1, pl.Series(np.arange(count) == column - 1)
        return super().fault(column, faulty, complaint)


class Matrix(NamedTuple):
    #: Each row's line, and its name followed by its values.
    records: list[Record]
    layout: Layout
    #: Whether this is also an ordinary square table below a title.
    is_plain: bool
    #: Mash writes a tab before the number of rows.
    is_of_mash: bool

    def pairs(self) -> pl.DataFrame:
        """Each value with its line, row and column. FastANI writes NA where it found no match."""
        count = len(self.records)
        spans = [self.layout.span(row, count) for row in range(count)]
        rows = np.repeat(np.arange(count), list(map(len, spans)))
        values = pl.concat([pl.Series(cells[1:], dtype=pl.String) for _, cells in self.records])
        frame = pl.DataFrame(
            {
                "line": np.array([line for line, _ in self.records])[rows],
                "row": rows,
                "column": np.concatenate([np.arange(span.start, span.stop) for span in spans]),
                "value": values,
            }
        )
        return frame.filter((values != "NA") | pl.Series(frame["row"] == frame["column"]))

    def names(self) -> pl.Series:
        return pl.Series([cells[0] for _, cells in self.records])

    def title(self, values: pl.Series) -> str:
        """What the values are called, as far as their range and the layout tell."""
        numbers = values.cast(pl.Float64, strict=False)
        if self.is_of_mash and (numbers <= 1).all():
            return "Mash distance"
        # skani writes 0 for genomes that are too far apart.
        return "ANI" if are_high_identities(numbers.filter(numbers > 0).to_numpy()) else ""

    def as_list(self) -> tuple[Sheet, str]:
        """A list of pairs, and what its values are called."""
        pairs, names = self.pairs(), self.names()
        cells = [names.gather(pairs["row"]), names.gather(pairs["column"]), pairs["value"]]
        sheet = Sheet(["row", "column", "value"], cells, pairs["line"], dialect=Dialect("\t"))
        return sheet, self.title(pairs["value"])

    def as_square(self, text: Text, most: float | None) -> Square:
        """A square table of distances, or of similarities up to ``most``."""
        pairs, names, count = self.pairs(), self.names(), len(self.records)
        rows, columns = pairs["row"].to_numpy(), pairs["column"].to_numpy()
        stand_ins = ["inf", "0"] if most is None else ["-inf", str(most)]
        if pairs["value"].str.contains(",", literal=True).any():
            stand_ins[1] = stand_ins[1].replace(".", ",")
        # The place of each cell among the stand-ins and the values, column by column.
        places = np.eye(count, dtype=np.int64)
        if self.layout != _SQUARE:
            places[rows, columns] = np.arange(len(pairs)) + 2
        places[columns, rows] = np.arange(len(pairs)) + 2
        values = pl.concat([pl.Series(stand_ins), pairs["value"]], rechunk=True)
        gaps = int((np.triu(places == 0) | np.tril(places == 0).T).sum())
        return Square(
            ["name", *names],
            [names, *(values.gather(column) for column in places)],
            pl.Series([line for line, _ in self.records]),
            dialect=Dialect("\t", text.encoding, text.mark),
            notes=[
                *text.notes,
                f"Read a PHYLIP {'matrix' if self.layout == _SQUARE else 'triangle'}"
                + f", with NA for {counted(gaps, 'pair')}" * bool(gaps)
                + ".",
            ],
            layout=self.layout,
            title=self.title(pairs["value"]),
            has_gaps=bool(gaps),
        )


def read_matrix(data: bytes) -> Matrix | None:
    """The matrix in UTF-8 text, or None if the text is something else."""
    first = _COUNT.match(data)
    if first is None or (count := int(first[2])) < 2:
        return None
    # Far more lines than rows, none of which continues a row: the number is a title.
    if b"\n " not in data and data.count(b"\n") > 2 * count + 100:
        return None
    numbered = enumerate(re.split(r"\r*\n|\r", data.decode("utf-8-sig", "replace")), 1)
    lines = [(line, text) for line, text in numbered if text.strip(" \t;,")][1:]
    for records, is_plain in _readings(lines, count):
        if len(records) != count or not _begins_with_number(records):
            continue
        for layout in _LAYOUTS:
            if _misfit(records, layout, count) is None:
                is_of_mash = first[1] == b"\t" and layout == _LAYOUTS[1]
                return Matrix(records, layout, is_plain and layout == _SQUARE, is_of_mash)
    _ensure_no_broken_triangle(lines, count)
    return None


def _readings(lines: list[tuple[int, str]], count: int) -> Iterator[tuple[list[Record], bool]]:
    """Each way to split the lines into rows, and whether it is that of an ordinary table."""
    ends = "".join(text for _, text in lines[:1] + lines[-1:])
    for separator in (mark for mark in "\t;," if mark in ends):
        yield [(line, _split(text, separator)) for line, text in lines], True
    joined: list[tuple[int, str]] = []
    for line, text in lines:
        # PHYLIP's programs continue a long row on indented lines.
        if len(lines) > count and joined and text[0] == " ":
            joined[-1] = (joined[-1][0], joined[-1][1] + text)
        else:
            joined.append((line, text))
    is_plain = len(joined) == len(lines) and not any("  " in text for _, text in lines)
    spaced = [(line, text.split()) for line, text in joined]
    strict = (
        (line, [text[:_NAME_WIDTH].strip(), *text[_NAME_WIDTH:].split()]) for line, text in joined
    )
    # Names such as "strain 1" and "strain 2" would pass for a name and a value.
    if len({cells[0] for _, cells in spaced}) == len(spaced):
        yield spaced, is_plain
    if not any(re.match(r"\S\S", text[_NAME_WIDTH - 1 :]) for _, text in joined):
        yield list(strict), False
    yield spaced, is_plain


def _split(text: str, separator: str) -> list[str]:
    cells = text.rstrip(separator + " ").split(separator)
    return [cell.strip().strip('"') for cell in cells] if " " in text or '"' in text else cells


def _begins_with_number(records: list[Record]) -> bool:
    """Whether most rows have a value after their name, and no further word of that name."""
    firsts = [cells[1] for _, cells in records if len(cells) > 1]
    return 2 * sum(is_number(cell) or is_placeholder(cell) for cell in firsts) > len(firsts)


def _misfit(records: list[Record], layout: Layout, count: int) -> int | None:
    """The first row whose number of values does not suit the layout."""
    widths = (len(cells) - 1 for _, cells in records)
    return next((row for row, n in enumerate(widths) if n != len(layout.span(row, count))), None)


def _ensure_no_broken_triangle(lines: list[tuple[int, str]], count: int) -> None:
    for records, _ in _readings(lines, count):
        if [len(cells) for _, cells in records[:2]] == [1, 2] and _begins_with_number(records):
            if (row := _misfit(records, _LAYOUTS[1], count)) is not None:
                line, cells = records[row]
                raise InputError(
                    f"line {line} has {counted(len(cells) - 1, 'value')}, but row {row + 1} of a "
                    f"PHYLIP lower triangle needs {row}"
                )
            raise InputError(
                f"the first line announces a PHYLIP triangle of {count:,} rows, but there are "
                f"{len(records):,}; check that the file is complete"
            )
