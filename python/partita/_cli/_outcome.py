"""What a subcommand has found, ready to be written."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._results.partition import Partition


class Panel(NamedTuple):
    """One group, for ``--plot``."""

    X: Any
    #: A result, or for a leakage curve each row's fold.
    labels: Partition | NDArray[np.int64]
    title: str


class Outcome(NamedTuple):
    #: The new column, in the order of the table.
    column: pl.Series
    summary: list[str]
    #: These two are made only if they are asked for.
    figures: Callable[[], dict[str, Any]]
    panel: Callable[[int], Panel]
    #: The distance below which rows leak, in the solver's unit.
    leak_below: float | None = None
