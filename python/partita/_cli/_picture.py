"""The picture of ``--plot``."""

from __future__ import annotations

import io
import math
import warnings
from argparse import Namespace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import plot
from .._errors import InputError
from .._results.partition import Partition
from ._measure import Measure
from ._outcome import Outcome, Panel

EXTENSIONS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_PANELS = 9


def drawn(outcome: Outcome, measure: Measure, columns: list[str], arguments: Namespace) -> bytes:
    """One panel for each of the first groups."""
    out = io.BytesIO()
    extension = arguments.plot.suffix.lower().removeprefix(".")
    try:
        with warnings.catch_warnings(action="ignore"):
            _figure(outcome, measure, columns).savefig(out, format=extension)
    except (ValueError, OverflowError) as error:
        raise InputError(f"these values cannot be drawn ({error}); leave out --plot") from error
    return out.getvalue()


def _figure(outcome: Outcome, measure: Measure, columns: list[str]) -> Figure:
    count = min(len(measure.parts), _PANELS)
    across = math.ceil(count**0.5)
    down = math.ceil(count / across)
    figure = Figure((1.5 + 5.5 * across, 0.5 + 4.5 * down), layout="constrained")
    for index in range(count):
        ax = figure.add_subplot(down, across, index + 1)
        panel = outcome.panel(index)
        if isinstance(panel.labels, Partition) and measure.metric != "precomputed":
            _draw_clusters(ax, panel.X, panel.labels, measure, columns)
        else:
            _draw_leakage(ax, panel, measure, outcome.leak_below)
        ax.set_title(panel.title, parse_math=False, size=10)
    if len(measure.parts) > _PANELS:
        figure.suptitle(f"the first {_PANELS} of {len(measure.parts):,} groups")
    return figure


def _draw_clusters(
    ax: Axes, X: Any, result: Partition, measure: Measure, columns: list[str]
) -> None:
    if measure.metric is None or measure.unit.tick is not None:
        plot.ranges(np.asarray(X), result, ax=ax)
    else:
        plot.clusters(X, result, metric=measure.metric, ax=ax)
    is_named = np.shape(X)[1:] in ((), (len(columns),)) and len(columns) <= 2
    if is_named and measure.metric not in ("great_circle", "haversine"):
        ax.set_xlabel(columns[0], parse_math=False)
        ax.set_ylabel(columns[1] if columns[1:] else ax.get_ylabel(), parse_math=False)


def _draw_leakage(ax: Axes, panel: Panel, measure: Measure, below: float | None) -> None:
    X = panel.X
    tick = measure.unit.tick
    if tick is not None:
        X = (X - X.min()) / np.timedelta64(1, "s")
    plot.leakage(X, panel.labels, metric=measure.metric or "euclidean", ax=ax)
    if tick is not None:
        ax.set_xlabel(f"{ax.get_xlabel()} (seconds)")
    if below is not None and below < math.inf:
        ax.axvline(below * float(tick or 1), color="0.3", linestyle="--")
