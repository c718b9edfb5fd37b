"""``partita leaks``, which audits the folds that a table has."""

from __future__ import annotations

import math
from argparse import Namespace
from typing import Any

import numpy as np
import polars as pl

from .._errors import InputError
from .._inputs.limits import warn_of_limits_under
from .._inputs.table import Table
from .._progress import Progress
from ._leakage import Leakage, percent
from ._measure import Measure
from ._outcome import Outcome, Panel
from ._report import SHOWN, group_title, heading
from ._selection import Selection, as_names
from ._sheet import Sheet, counted

_PAIRS_SHOWN = 5


def leaks(
    sheet: Sheet,
    table: Table,
    selection: Selection,
    measure: Measure,
    arguments: Namespace,
    progress: Progress,
) -> Outcome:
    unit = measure.unit
    below = None
    if arguments.leak_below is not None:
        below = unit.in_ticks(unit.limit(arguments.leak_below, "--leak-below"))
        n_columns = math.prod(getattr(measure.parts[0], "shape", ())[1:])
        warn_of_limits_under(measure.metric or "", n_columns, {"leak_below": below})
    cells = selection.frame[selection.labels["folds"]]
    cells = cells.fill_nan(None) if cells.dtype.is_float() else cells
    names = [str(name) for name in cells.drop_nulls().unique().sort()]
    if len(names) < 2:
        raise InputError(f"--folds needs two folds or more, but column {cells.name!r} has {names}")
    labels = cells.rank("dense").fill_null(0).to_numpy().astype(np.int64) - 1
    gathered = labels if table.order is None else labels[table.order]
    leakage = Leakage(measure, table, gathered, progress)
    sizes = np.bincount(gathered[gathered >= 0]).tolist()
    pairs = leakage.nearest_pairs(_PAIRS_SHOWN)
    ids = None if arguments.pairs is None else as_names(sheet, selection.id_column)

    def described(place: int) -> str:
        row = table.row(place)
        name = "" if ids is None else f"{ids[row]}, "
        return f"{sheet.place(row)} ({name}fold {names[labels[row]]})"

    summary = [heading(table, measure.source), *_fold_lines(names, sizes, leakage, below)]
    if lone := int((labels < 0).sum()):
        summary.append(f"{counted(lone, 'row')} without a fold left out.")
    if "-1" in names:
        summary.append("-1 counts as a fold; an empty cell would leave its row out.")
    summary += leakage.summary(below)
    summary.append("Nearest pairs:" if pairs else "No two rows of different folds have a distance.")
    summary += [
        f"  {unit.spelled(distance)}: {described(first)} and {described(second)}"
        for distance, first, second in pairs
    ]
    distances = table.in_frame_order(leakage.distances)
    if unit.tick is not None:
        distances = distances * unit.tick.numerator / unit.tick.denominator

    def figures() -> dict[str, Any]:
        return {
            "distances": [
                distance if distance < np.inf else None for distance in distances.tolist()
            ],
            "folds": names,
            "sizes": sizes,
            "split": unit.number(leakage.quantiles()[0]),
            "unit": unit.name,
            **leakage.figures(below),
            "nearest_pairs": [
                {"rows": [table.row(first), table.row(second)], "distance": unit.number(distance)}
                for distance, first, second in pairs
            ],
        }

    def panel(group: int) -> Panel:
        group_labels = gathered[table.starts[group] : table.starts[group + 1]]
        title = f"{group_title(table, group)}folds of column {cells.name}"
        return Panel(measure.parts[group], group_labels, title)

    return Outcome(pl.Series(distances, nan_to_null=True), summary, figures, panel, below)


def _fold_lines(
    names: list[str], sizes: list[int], leakage: Leakage, below: float | None
) -> list[str]:
    lines = [f"{counted(len(names), 'fold')}:"]
    for fold, (name, size) in enumerate(zip(names[:SHOWN], sizes, strict=False)):
        line = f"  {name}: {counted(size, 'row')}"
        if below is not None:
            count = int((leakage.leaking(below) & (leakage.labels == fold)).sum())
            line += f", {count:,} leaking ({percent(count, size)})"
        lines.append(line)
    return lines + ["  ..."] * (len(names) > SHOWN)
