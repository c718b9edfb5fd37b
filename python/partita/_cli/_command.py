"""One run of the command: read, solve, write, report."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Iterable
from contextlib import closing
from functools import partial
from pathlib import Path

from .._errors import InputError
from .._inputs.table import Table
from .._progress import Bar
from . import _files, _solve, _square
from ._flags import in_flags
from ._leaks import leaks
from ._loading import load
from ._measure import Measure, measure
from ._outcome import Outcome
from ._pairs import separator_of_names
from ._selection import Selection, named_in_flags, select
from ._sheet import Sheet, find_header

_LISTED_ONLY = (
    "The guarantee covers the listed pairs only: any other pair counts as infinitely far."
)


def run(arguments: Namespace) -> None:
    if arguments.output is not None and str(arguments.output) == "-":
        arguments.output = None
    if arguments.output is not None:
        _files.ensure_writable(arguments.output, _files.EXTENSIONS)
    if arguments.plot is not None:
        from . import _picture

        _files.ensure_writable(arguments.plot, _picture.EXTENSIONS)
    sheet = _read(arguments)
    writes_table = arguments.output is not None or not arguments.json
    if writes_table and sheet.matches(arguments.name) and not arguments.replace:
        raise InputError(
            f"the table has a column {arguments.name!r} already; pass --replace to overwrite it, "
            "or give the new one another --name"
        )
    if writes_table:
        _files.ensure_convertible(sheet, arguments)
    selection = select(sheet, arguments)
    table = Table(selection.frame, selection.by or None, sheet.place)
    measured = measure(sheet, selection, table, arguments)
    outcome = _outcome(sheet, table, selection, measured, arguments)
    outputs: list[tuple[Path | None, Iterable[bytes]]] = []
    if arguments.plot is not None:
        picture = _picture.drawn(outcome, measured, selection.columns, arguments)
        outputs.append((arguments.plot, [picture]))
    if writes_table:
        outputs.append(
            (arguments.output, _files.labelled(sheet, outcome.column, selection.values, arguments))
        )
    if arguments.json:
        outputs.append((None, [json.dumps(outcome.figures(), default=str).encode(), b"\n"]))
    for path, data in outputs:
        _files.write(path, data)
    notes = [in_flags(note, arguments) for note in sheet.notes]
    lines = notes + outcome.summary + [_LISTED_ONLY] * measured.is_listed
    print(*lines, sep="\n", file=sys.stderr)


def _read(arguments: Namespace) -> Sheet:
    if arguments.metric == "precomputed" and arguments.pairs is None:
        return _square.read_sheet(arguments)
    header = partial(find_header, wanted=named_in_flags(arguments), line=arguments.header_line)
    data = load(arguments.file)
    reading = Namespace(**vars(arguments))
    if arguments.pairs is not None and arguments.separator is None:
        reading.separator = separator_of_names(data, arguments)
    measures_all = arguments.metric not in (None, "precomputed") and arguments.columns is None
    if measures_all and arguments.header_line is None:
        _square.ensure_not_phylip(data)
    sheet = _files.parse(data, header, reading)
    if measures_all:
        _square.ensure_not_square(sheet)
    return sheet


def _outcome(
    sheet: Sheet, table: Table, selection: Selection, measured: Measure, arguments: Namespace
) -> Outcome:
    with closing(Bar(delay=0.5, leave=False)) as bar:
        progress = bar if sys.stderr.isatty() else False
        if arguments.command == "leaks":
            return leaks(sheet, table, selection, measured, arguments, progress)
        solve = _solve.folds if arguments.command == "folds" else _solve.clusters
        return solve(table, selection, measured, arguments, progress)
