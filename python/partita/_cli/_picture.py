"""The picture of ``--plot``."""

from __future__ import annotations

import io
import math
import warnings
from typing import Any

from matplotlib.figure import Figure
from numpy.typing import NDArray

from .. import plot
from .._errors import InputError
from ._report import Report

EXTENSIONS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_PANELS = 9


def drawn(
    report: Report, X: NDArray[Any], columns: list[str], metric: str | None, extension: str
) -> bytes:
    """One panel for each of the first groups. ``X`` holds their rows one after another."""
    out = io.BytesIO()
    try:
        with warnings.catch_warnings(action="ignore"):
            _figure(report, X, columns, metric).savefig(out, format=extension.removeprefix("."))
    except (ValueError, OverflowError) as error:
        raise InputError(f"these values cannot be drawn ({error}); leave out --plot") from error
    return out.getvalue()


def _figure(report: Report, X: NDArray[Any], columns: list[str], metric: str | None) -> Figure:
    results = report.results[:_PANELS]
    starts = report.table.starts
    across = math.ceil(len(results) ** 0.5)
    down = math.ceil(len(results) / across)
    figure = Figure((1.5 + 5.5 * across, 0.5 + 4.5 * down), layout="constrained")
    for index, result in enumerate(results):
        ax = figure.add_subplot(down, across, index + 1)
        own = X[starts[index] : starts[index + 1]]
        if metric is None or own.dtype.kind in "mM":
            plot.ranges(own, result, ax=ax)
        else:
            plot.clusters(own, result, metric=metric, ax=ax)
        if len(columns) <= 2 and metric not in ("great_circle", "haversine"):
            ax.set_xlabel(columns[0], parse_math=False)
            ax.set_ylabel(columns[1] if columns[1:] else ax.get_ylabel(), parse_math=False)
        name = f"{report.group_name(index)}\n" * bool(report.table.key(0))
        ax.set_title(
            f"{name}{result.n_clusters:,} clusters: {report.value(result)}",
            parse_math=False,
            size=10,
        )
    if len(report.results) > _PANELS:
        figure.suptitle(f"the first {_PANELS} of {len(report.results):,} groups")
    return figure
