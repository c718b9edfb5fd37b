"""The subcommands that run a solver."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

import numpy as np
import polars as pl

import partita

from .._batch.groups import Grouped
from .._errors import InputError
from .._inputs.table import Table
from .._progress import Progress
from .._results.partition import Partition
from ._arguments import LIMITS, number
from ._folds import class_counts, class_lines, dropped_line
from ._leakage import Leakage
from ._measure import Measure
from ._outcome import Outcome, Panel
from ._report import Report
from ._selection import Selection
from ._units import Unit

_OPTIONS = (
    "n_clusters",
    "max_clusters",
    "min_size",
    "max_size",
    "objective",
    "balance",
    "class_balance",
    "refine",
    "time_limit",
)


def clusters(
    table: Table, selection: Selection, measure: Measure, arguments: Namespace, progress: Progress
) -> Outcome:
    options = _options(measure, arguments, progress)
    if arguments.command == "min-range":
        options.pop("time_limit", None)
    solver = getattr(partita, arguments.command.replace("-", "_"))
    results = Grouped(table, solver, None, selection.weights, options, measure.parts).results()
    unit = Unit() if arguments.command == "fewest-clusters" else measure.unit
    report = Report(table, results, getattr(arguments, "objective", arguments.command), unit)
    labels = table.in_frame_order(report.whole().labels)
    return Outcome(
        pl.Series(labels),
        report.summary(measure.source),
        lambda: report.figures(labels),
        lambda group: Panel(measure.parts[group], results[group], report.title(group)),
    )


def folds(
    table: Table, selection: Selection, measure: Measure, arguments: Namespace, progress: Progress
) -> Outcome:
    options: dict[str, Any] = _options(measure, arguments, progress) | selection.labels
    count = options.pop("n_clusters", 5)
    options["parts"] = count if arguments.shares is None else _shares(arguments.shares)
    grouped = Grouped(table, partita.make_folds, None, selection.weights, options, measure.parts)
    results = grouped.results()
    is_dropping = "min_split" in options
    objective = "folds" if not is_dropping else "weight" if selection.weights else "rows"
    report = Report(table, results, objective, Unit() if is_dropping else measure.unit)
    gathered = report.whole().labels
    labels = table.in_frame_order(gathered)
    split = min(map(_split, results))
    summary = report.summary(measure.source)
    more: dict[str, Any] = {
        "unit": measure.unit.name,
        "split": measure.unit.number(split),
        "dropped": np.flatnonzero(labels < 0).tolist(),
    }
    if is_dropping:
        summary.append(dropped_line(labels, measure.unit.spelled(split)))
    if "stratify" in selection.labels:
        counts = class_counts(selection.frame[selection.labels["stratify"]], labels)
        summary += class_lines(counts)
        more["classes"] = counts
    below = measure.unit.in_ticks(options["leak_below"]) if "leak_below" in options else None
    # Without a threshold, this second pass over all pairs would add little to the split.
    if below is not None:
        leakage = Leakage(measure, table, gathered, progress)
        summary += leakage.summary(below)
        more |= leakage.figures(below)
    return Outcome(
        pl.Series(labels).replace(-1, None),
        summary,
        lambda: report.figures(labels) | more,
        lambda group: Panel(measure.parts[group], results[group].labels, report.title(group)),
        below,
    )


def _split(folds: Partition) -> float:
    assert isinstance(folds, partita.Folds)
    return folds.split


def _options(measure: Measure, arguments: Namespace, progress: Progress) -> dict[str, Any]:
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    options = {name: given[name] for name in _OPTIONS if name in given}
    for name in filter(given.__contains__, LIMITS):
        options[name] = measure.unit.limit(given[name], "--" + name.replace("_", "-"))
    if measure.metric is not None:
        options["metric"] = measure.metric
    return options | {"progress": progress}


def _shares(text: str) -> list[float]:
    try:
        shares = [number(share.strip().removesuffix("%")) for share in text.split(",")]
    except ValueError:
        shares = []
    if len(shares) < 2 or not all(0 < share < np.inf for share in shares):
        raise InputError(
            f"--shares needs two positive numbers or more, such as 80,10,10, not {text!r}"
        )
    return shares
