"""Finds the rows that a list of pairs names, also where a tool has respelled their names."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._inputs.names import rows_among
from ._selection import as_names
from ._sheet import Sheet, counted

#: The accession in a FASTA identifier of NCBI's standard, such as sp|P01308|INS_HUMAN.
_ACCESSION = re.compile(
    r"(?:gi\|\d+\|)?(?:(?:sp|tr|ref|gb|emb|dbj|pdb|lcl|tp[gde])|(?:gnl|pat|pir|prf)\|[^|]*)"
    r"\|([^|]+)"
)
_FILE = re.compile(
    r"(.+?)(\.(?:fn?a|faa|fas|fasta|ffn|fsa|fq|fastq|gbk?|gbff|msh|sig|pdb|cif))"
    r"(?:\.(?:gz|bz2|xz|zst))?",
    re.IGNORECASE,
)


class Rows(NamedTuple):
    """The names of the table's rows."""

    names: pl.Series
    #: The column that holds them, in words.
    source: str


def row_names(sheet: Sheet, column: int) -> pl.Series:
    names = as_names(sheet, column)
    if names.null_count():
        raise sheet.fault(column, names.is_null(), "is no name")
    if names.n_unique() < len(names):
        is_repeat = ~names.is_first_distinct()
        earlier = sheet.place((names == names.filter(is_repeat)[0]).arg_true()[0])
        raise sheet.fault(column, is_repeat, f"is on {earlier} too; each row needs its own name")
    return names


def exact_rows(sheet: Sheet, names: pl.Series, column: int) -> NDArray[np.uint32]:
    """The row that each cell spells exactly, or a number beyond the rows."""
    cells = sheet.cells[column]
    return rows_among(names, cells if cells.dtype == pl.String else as_names(sheet, column))


def complete(
    sheet: Sheet, rows: Rows, columns: Sequence[int], sides: Sequence[NDArray[np.uint32]]
) -> None:
    """Fills in the rows that `exact_rows` has missed in these ``columns``, or refuses the list."""
    if all(side.max(initial=0) < len(rows.names) for side in sides):
        return
    matcher = _Matcher(rows)
    for column, side in zip(columns, sides, strict=True):
        # Equal cells have equal numbers, so each spelling is looked at once.
        places = np.full(int(side.max()) + 1, -1)
        places[side] = np.arange(len(side))
        numbers = np.flatnonzero(places >= 0)
        distinct = replace(sheet, cells=[sheet.cells[column].gather(places[numbers])])
        found, complaints = matcher.match(as_names(distinct, 0).fill_null(""))
        lookup = np.zeros(len(places), np.uint32)
        lookup[numbers] = found
        if complaints:
            faulty = np.isin(side, numbers[list(complaints)])
            at = int(numbers.searchsorted(side[faulty.argmax()]))
            is_hopeless = len(side) > 1 and bool(found.min() >= len(rows.names))
            advice = complaints[at] or matcher.advice(str(distinct.cells[0][at]), is_hopeless)
            raise sheet.fault(
                column, pl.Series(faulty), f"is not a name in {rows.source}; {advice}"
            )
        side[:] = lookup[side]
    matcher.ensure_none_hidden(sides)
    if matcher.respelled:
        row, spelling = next(iter(matcher.respelled.items()))
        sheet.notes.append(
            f"Matched {counted(len(matcher.respelled), 'row')} by a shorter or longer name, such "
            f"as {rows.names[row]!r} by {spelling!r}."
        )


def shortened(name: str) -> set[str]:
    """What tools and people make of a name: its first word, its accession, or its file's name."""
    word = name.split(maxsplit=1)[0] if name.strip() else name
    forms = {word}
    if "|" in word and (accession := _ACCESSION.match(word)):
        forms.add(accession[1])
    if "." in name and (file := _FILE.fullmatch(name)):
        # A space in a path cuts off no description.
        forms = set()
        for whole in (name, file[1] + file[2], file[1]):
            forms |= {whole, *(whole[slash.end() :] for slash in re.finditer(r"[/\\]", whole))}
    return forms - {name, ""}


class _Matcher:
    """Matches a spelling only if one row fits it, and nothing speaks for a missing row instead."""

    def __init__(self, rows: Rows) -> None:
        self._rows = rows
        self._names: list[str] = []
        self._numbers: dict[str, int] = {}
        self._by_form: dict[str, list[int]] = defaultdict(list)
        #: For each row that is matched by another spelling, that spelling.
        self.respelled: dict[int, str] = {}

    def _index(self) -> None:
        if self._names:
            return
        self._names = self._rows.names.to_list()
        for row, name in enumerate(self._names):
            self._numbers[name] = row
            for form in shortened(name):
                self._by_form[form].append(row)

    def match(self, cells: pl.Series) -> tuple[NDArray[np.uint32], dict[int, str]]:
        """The rows of one column's spellings, and for those without a row any known reason."""
        found = rows_among(self._rows.names, cells)
        is_exact = found < len(self._rows.names)
        if is_exact.all():
            return found, {}
        self._index()
        spellings = cells.to_list()
        taken = {int(found[at]): spellings[at] for at in np.flatnonzero(is_exact)}
        keeps_spaces = any(" " in name for name in taken.values())
        is_mostly_exact = 2 * is_exact.sum() > len(cells)
        complaints = {}
        for at in np.flatnonzero(~is_exact).tolist():
            cell = spellings[at]
            longer = self._by_form.get(cell, [])
            shorter = [] if longer else [self._numbers.get(form) for form in shortened(cell)]
            fitting = longer or sorted(row for row in shorter if row is not None)
            if len(fitting) != 1:
                names = " or ".join(repr(self._names[row]) for row in fitting[:2])
                complaints[at] = (
                    names and f"it could stand for {names}, so spell it as the row does"
                )
                continue
            row = fitting[0]
            name, rival = self._names[row], self.respelled.get(row, cell)
            # A tool spells a row in one way within a column, and treats all names alike.
            is_odd = keeps_spaces and " " in name + cell if longer else is_mostly_exact
            is_rivalled = taken.setdefault(row, cell) != cell or not _is_chain(cell, rival)
            if is_odd or is_rivalled:
                complaints[at] = _resemblance(name)
                continue
            found[at] = row
            self.respelled[row] = cell
        return found, complaints

    def ensure_none_hidden(self, sides: Sequence[NDArray[np.uint32]]) -> None:
        """Where names are shortened, a row's short name must not be the full name of another."""
        if not any(cell in self._by_form for cell in self.respelled.values()):
            return
        is_listed = np.zeros(len(self._names), bool)
        for side in sides:
            is_listed[side] = True
        for name in sorted(self._by_form.keys() & self._numbers.keys()):
            hidden = [row for row in self._by_form[name] if not is_listed[row]]
            if hidden and is_listed[self._numbers[name]]:
                raise InputError(
                    f"the names are shortened, so {name!r} could stand for the row of that name "
                    f"or for {self._names[hidden[0]]!r}; rename one, and search again"
                )

    def advice(self, cell: str, is_hopeless: bool) -> str:
        """For a cell that fits no row, in a column where perhaps none does."""
        parts = {cell.strip(), *shortened(cell.strip())} - {""}
        for part in sorted(parts, key=lambda part: (-len(part), part)):
            escaped = re.sub(r"([\\.+*?()|\[\]{}^$])", r"\\\1", part)
            holds = self._rows.names.str.contains(rf"(?i)(^|[\W_]){escaped}($|[\W_])")
            if holds.any() and not part.replace(".", "").isdecimal():
                return _resemblance(self._rows.names.filter(holds)[0])
        if is_hopeless:
            return "nor is any other cell of this column, so check --id and --pair-columns"
        return "add that row, or delete this pair"


def _is_chain(first: str, second: str) -> bool:
    return first == second or first in shortened(second) or second in shortened(first)


def _resemblance(name: str) -> str:
    return f"if it stands for the row {name!r}, spell both alike, and otherwise add its row"
