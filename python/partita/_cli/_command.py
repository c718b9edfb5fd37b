"""One run of the command: read, solve, write, report."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterable
from contextlib import closing
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

import partita

from .._batch.groups import Grouped
from .._errors import InputError, PartitaError
from .._inputs.table import Table
from .._progress import Bar
from . import _files, in_flags
from ._arguments import number
from ._report import Report
from ._selection import Selection, select
from ._sheet import Sheet
from ._times import duration

_OPTIONS = (
    "n_clusters",
    "max_clusters",
    "min_size",
    "max_size",
    "objective",
    "metric",
    "refine",
    "time_limit",
)
_UNITS = {"great_circle": "km", "haversine": "radians"}
_TICKS = {"ms": Fraction(1, 10**3), "us": Fraction(1, 10**6), "ns": Fraction(1, 10**9)}


def run(arguments: Namespace) -> None:
    if arguments.output is not None and str(arguments.output) == "-":
        arguments.output = None
    if arguments.output is not None:
        _files.ensure_writable(arguments.output, _files.EXTENSIONS)
    if arguments.plot is not None:
        from . import _picture

        _files.ensure_writable(arguments.plot, _picture.EXTENSIONS)
    sheet = _files.read(arguments)
    writes_table = arguments.output is not None or not arguments.json
    if writes_table and sheet.matches(arguments.name) and not arguments.replace:
        raise InputError(
            f"the table has a column {arguments.name!r} already; pass --replace to overwrite it, "
            "or give the new one another --name"
        )
    if writes_table:
        _files.ensure_convertible(sheet, arguments)
    selection = select(sheet, arguments)
    try:
        report, X = _solved(sheet, selection, arguments)
    except PartitaError as error:
        raise type(error)(in_flags(str(error))) from error
    labels = report.table.in_frame_order(report.whole().labels)
    outputs: list[tuple[Path | None, Iterable[bytes]]] = []
    if arguments.plot is not None:
        picture = _picture.drawn(
            report, X, selection.columns, arguments.metric, arguments.plot.suffix.lower()
        )
        outputs.append((arguments.plot, [picture]))
    if writes_table:
        outputs.append(
            (
                arguments.output,
                _files.labelled(sheet, pl.Series(labels), selection.values, arguments),
            )
        )
    if arguments.json:
        outputs.append((None, [report.json(labels).encode()]))
    for path, data in outputs:
        _files.write(path, data)
    print(*sheet.notes, *report.summary(selection.columns), sep="\n", file=sys.stderr)


def _solved(sheet: Sheet, selection: Selection, arguments: Namespace) -> tuple[Report, Any]:
    """The report, and the rows that were measured."""
    given = vars(arguments)
    options = {name: given[name] for name in _OPTIONS if given.get(name) is not None}
    dtype = selection.frame[selection.columns[0]].dtype
    tick = Fraction(86_400) if dtype == pl.Date else _TICKS.get(getattr(dtype, "time_unit", ""))
    unit = _UNITS.get(arguments.metric) if tick is None else "seconds"
    if arguments.metric == "precomputed" or (tick and arguments.metric not in (None, "euclidean")):
        raise InputError(f"metric={arguments.metric} does not suit these columns")
    if arguments.command == "min-range":
        options.pop("time_limit", None)
    elif arguments.command == "fewest-clusters":
        options["max_diameter"] = _diameter(arguments.max_diameter, unit)
        unit = tick = None
    table = Table(selection.frame, selection.by or None, sheet.place)
    solver = getattr(partita, arguments.command.replace("-", "_"))
    with closing(Bar(delay=0.5, leave=False)) as bar:
        options["progress"] = bar if sys.stderr.isatty() else False
        grouped = Grouped(table, solver, selection.columns, selection.weights, options)
        results = grouped.results()
    return Report(
        table, results, given.get("objective", arguments.command), unit, tick
    ), grouped.data


def _diameter(text: str, unit: str | None) -> float | np.timedelta64:
    if unit == "seconds":
        if (span := duration(text)) is None:
            raise InputError(
                "the column holds times, so max_diameter needs a duration such as 5min, 2h or "
                f"1d, not {text!r}"
            )
        return span
    try:
        return number(text.removesuffix(unit or ""))
    except ValueError:
        raise InputError(
            f"the columns hold numbers, so max_diameter needs a number, not {text!r}"
        ) from None
